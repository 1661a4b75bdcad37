// Package lock has mutexes that a context can give up waiting for.
package lock

import (
	"context"
	"sync"
)

// Mutex is first come, first served. The zero value is free.
type Mutex struct {
	once sync.Once
	held chan struct{}
}

// Acquire waits for the mutex. After nil, Release must be called.
func (m *Mutex) Acquire(ctx context.Context) error {
	m.once.Do(func() { m.held = make(chan struct{}, 1) })
	select {
	case m.held <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Release frees the mutex.
func (m *Mutex) Release() { <-m.held }

// Keyed is a mutex for each key.
type Keyed struct {
	mu    sync.Mutex
	byKey map[string]*Mutex
}

// Of returns the key's mutex.
func (k *Keyed) Of(key string) *Mutex {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.byKey == nil {
		k.byKey = map[string]*Mutex{}
	}
	if k.byKey[key] == nil {
		k.byKey[key] = &Mutex{}
	}
	return k.byKey[key]
}
