package graph

import (
	"context"
	"sync"
)

// lock is a first-come, first-served mutex that a context can give up on.
type lock struct {
	once sync.Once
	held chan struct{}
}

func (l *lock) acquire(ctx context.Context) error {
	l.once.Do(func() { l.held = make(chan struct{}, 1) })
	select {
	case l.held <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *lock) release() { <-l.held }

// locks is a lock for each key.
type locks struct {
	mu    sync.Mutex
	byKey map[string]*lock
}

func (l *locks) of(key string) *lock {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byKey == nil {
		l.byKey = map[string]*lock{}
	}
	if l.byKey[key] == nil {
		l.byKey[key] = &lock{}
	}
	return l.byKey[key]
}
