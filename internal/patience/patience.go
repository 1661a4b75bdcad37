// Package patience bounds the time that a run waits for reads which no guard needs, so that an outage holds up no repair.
// A read carries its bound in its context. The client that sends it calls Watch and Lose.
package patience

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// Most is what one run may wait in all. With the three seconds for policy plans, that makes ten.
const Most = 7 * time.Second

// leastBrief lets a brief read have what is in memory or in a small file, however much time has gone.
const leastBrief = time.Second

// ErrGaveUp ends the context of a read that has run out of patience.
var ErrGaveUp = errors.New("the run waits no longer, as this read cannot stop a change")

// Budget is one run's. The zero value is full. It is safe for concurrent use.
type Budget struct {
	mu sync.Mutex
	// lost is the time spent on failed requests, and on the pauses after them.
	lost time.Duration
	// failure is the latest of those.
	failure error
	// brief is the time during which some brief read was under way. The latest such stretch began at briefSince.
	brief      time.Duration
	briefReads int
	briefSince time.Time
}

// Bound gives a read its context. The read must call done with its error, and return the error that done gives.
type Bound func(ctx context.Context) (bounded context.Context, done func(error) error)

// Unbounded is for a read that a guard needs.
func Unbounded(ctx context.Context) (context.Context, func(error) error) {
	return ctx, func(err error) error { return err }
}

// WhileGraphAnswers is a Bound that counts only the time lost to failures, so a large fleet may take as long as it takes.
func (b *Budget) WhileGraphAnswers(ctx context.Context) (context.Context, func(error) error) {
	r := b.start(ctx, false)
	return r.ctx, r.finish
}

// Briefly is a Bound that counts all the time that the read takes.
func (b *Budget) Briefly(ctx context.Context) (context.Context, func(error) error) {
	r := b.start(ctx, true)
	timer := time.AfterFunc(max(r.left(), leastBrief), r.giveUp)
	b.countBrief(+1)
	return r.ctx, func(err error) error {
		timer.Stop()
		b.countBrief(-1)
		return r.finish(err)
	}
}

func (b *Budget) countBrief(reads int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.brief = b.briefSoFar()
	b.briefSince = time.Now()
	b.briefReads += reads
}

func (b *Budget) briefSoFar() time.Duration {
	if b.briefReads == 0 {
		return b.brief
	}
	return b.brief + time.Since(b.briefSince)
}

// read is one bounded read.
type read struct {
	budget  *Budget
	isBrief bool
	ctx     context.Context
	cancel  context.CancelCauseFunc
}

type readKey struct{}

func (b *Budget) start(ctx context.Context, isBrief bool) *read {
	r := &read{budget: b, isBrief: isBrief}
	r.ctx, r.cancel = context.WithCancelCause(context.WithValue(ctx, readKey{}, r))
	return r
}

func (r *read) left() time.Duration {
	b := r.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if r.isBrief {
		return Most - max(b.lost, b.briefSoFar())
	}
	return Most - b.lost
}

func (r *read) giveUp() { r.cancel(ErrGaveUp) }

func (r *read) finish(err error) error {
	gaveUp := errors.Is(context.Cause(r.ctx), ErrGaveUp)
	r.cancel(nil)
	switch {
	case err == nil, !gaveUp:
		return err
	case errors.Is(err, context.Canceled), errors.Is(err, ErrGaveUp):
		return fmt.Errorf("%s; %w", r.budget.whyNoAnswer(), ErrGaveUp)
	}
	return fmt.Errorf("%w; %w", err, ErrGaveUp)
}

// whyNoAnswer is for a read with no failure of its own. Other reads may have used up the time.
func (b *Budget) whyNoAnswer() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failure == nil {
		return "no answer has come from Graph in time"
	}
	return "time has run out after an earlier read failed: " + b.failure.Error()
}

// Watch ends a bounded context if the request that follows takes longer than the time left. Call stop once that is answered.
func Watch(ctx context.Context) (stop func()) {
	r, isBounded := ctx.Value(readKey{}).(*read)
	if !isBounded {
		return func() {}
	}
	left := r.left()
	if left <= 0 {
		r.giveUp()
		return func() {}
	}
	timer := time.AfterFunc(left, func() {
		r.budget.lose(left, nil)
		r.giveUp()
	})
	return func() { timer.Stop() }
}

// Lose counts a failed request and the pause that is to follow it. If that uses up the budget, it ends a bounded context and returns false.
func Lose(ctx context.Context, d time.Duration, failure error) (goOn bool) {
	r, isBounded := ctx.Value(readKey{}).(*read)
	if !isBounded {
		return true
	}
	if ctx.Err() != nil {
		return false // the request was cut short, so its error says nothing of Graph
	}
	r.budget.lose(d, failure)
	if r.left() <= 0 {
		r.giveUp()
		return false
	}
	return true
}

// lose takes nil for a request that got no answer.
func (b *Budget) lose(d time.Duration, failure error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.lost += d
	b.failure = cmp.Or(failure, b.failure)
}
