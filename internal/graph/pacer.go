package graph

import (
	"context"
	"time"

	"terraform-provider-entra/internal/lock"

	"terraform-provider-entra/internal/clock"
)

const (
	// documentedPace is Graph's one request a second, with room for jitter.
	documentedPace = 1020 * time.Millisecond
	slowestPace    = 15 * time.Second
	// probeAfter successes in a row, the pacer tries whether it may go faster.
	probeAfter = 10
)

// pacer sends Conditional Access requests one at a time. The burst that Graph
// tolerates is not known, so it holds nothing back until the first 429; further
// ones in a row mean that another client shares the tenant's limit.
type pacer struct {
	clock clock.Clock

	turn      lock.Mutex
	interval  time.Duration
	sent      time.Time
	answered  time.Time
	next      time.Time
	successes int
}

// wait blocks until a request may be sent. After nil, done must be called.
func (p *pacer) wait(ctx context.Context) error {
	if err := p.turn.Acquire(ctx); err != nil {
		return err
	}
	if err := p.clock.Sleep(ctx, p.next.Sub(p.clock.Now())); err != nil {
		p.turn.Release()
		return err
	}
	p.sent = p.clock.Now()
	return nil
}

// aside sends a request that is never repeated, and so must not be refused: it keeps the documented
// second from the last answer, as the request before may have reached Graph late. Its own answer
// does not change the pace.
func (p *pacer) aside(ctx context.Context, send func()) error {
	if err := p.turn.Acquire(ctx); err != nil {
		return err
	}
	defer p.turn.Release()
	if !p.answered.IsZero() {
		if err := p.clock.Sleep(ctx, p.answered.Add(documentedPace).Sub(p.clock.Now())); err != nil {
			return err
		}
	}
	send()
	p.answered = p.clock.Now()
	return nil
}

func (p *pacer) done(throttled bool, retryAfter time.Duration) {
	defer p.turn.Release()
	p.answered = p.clock.Now()
	switch {
	case throttled && p.successes == 0:
		p.interval = min(max(documentedPace, p.interval*3/2), slowestPace)
	case throttled:
		p.interval, p.successes = max(documentedPace, p.interval), 0
	case p.interval > documentedPace:
		p.interval, p.successes = max(documentedPace, p.interval*3/4), 1
	default:
		p.successes++
		if p.successes > probeAfter {
			p.interval, p.successes = p.interval/2, 1
		}
	}
	p.next = p.sent.Add(p.interval)
	if asked := p.clock.Now().Add(retryAfter); asked.After(p.next) {
		p.next = asked
	}
}
