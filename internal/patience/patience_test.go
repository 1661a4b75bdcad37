package patience

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestFailuresUseUpOneBudgetForAllReads(t *testing.T) {
	var b Budget
	throttled := errors.New("429")
	first, done := b.WhileGraphAnswers(t.Context())
	if !Lose(first, Most-time.Second, throttled) || !errors.Is(done(throttled), throttled) {
		t.Error("it gave up too soon")
	}

	second, done := b.Briefly(t.Context())
	if Lose(second, time.Second, throttled) || second.Err() == nil {
		t.Error("it did not give up")
	}
	if err := done(throttled); !errors.Is(err, throttled) || !errors.Is(err, ErrGaveUp) {
		t.Errorf("got %v", err)
	}

	third, done := b.Briefly(t.Context())
	Watch(third)()
	Lose(third, 0, context.Cause(third))
	if err := done(third.Err()); !errors.Is(err, ErrGaveUp) || errors.Is(err, throttled) || !strings.Contains(err.Error(), "429") {
		t.Errorf("a read that was never sent does not tell of the others' failure, or takes it for its own: %v", err)
	}

	if needed, _ := Unbounded(t.Context()); !Lose(needed, time.Hour, throttled) {
		t.Error("it gave up on a read that is needed")
	}
}

// These run on synctest's clock.
func TestHowLongReadsMayTake(t *testing.T) {
	// request takes a time, unless its context ends first.
	request := func(ctx context.Context, d time.Duration) error {
		defer Watch(ctx)()
		select {
		case <-ctx.Done():
		case <-time.After(d):
		}
		return ctx.Err()
	}
	for name, c := range map[string]struct {
		isBrief bool
		each    time.Duration
		want    time.Duration
	}{
		"slow pages":          {false, 2 * time.Second, 60 * time.Second},
		"slow pages, briefly": {true, 2 * time.Second, Most},
		"no answer":           {false, time.Hour, Most},
		"no answer, briefly":  {true, time.Hour, Most},
	} {
		synctest.Test(t, func(t *testing.T) {
			var b Budget
			bound := Bound(b.WhileGraphAnswers)
			if c.isBrief {
				bound = b.Briefly
			}
			started := time.Now()
			for range 3 {
				ctx, done := bound(t.Context())
				var err error
				for page := 0; page < 10 && err == nil; page++ {
					err = request(ctx, c.each)
				}
				if errors.Is(done(err), ErrGaveUp) != (c.want == Most) {
					t.Errorf("%s: got %v", name, err)
				}
			}
			if got := time.Since(started); got != c.want {
				t.Errorf("%s: three reads took %s", name, got)
			}
		})
	}
}
