// Package review is the gate that every plan and every write passes. It picks the two tenants to compare, has the guards
// judge them, and says how grave their answers are. Its results are data: package report has the words for them.
package review

import (
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/patience"
)

// Gate serves one plan or one apply. It is safe for concurrent use.
type Gate struct {
	source   Source
	options  Options
	patience patience.Budget

	// planning makes reviews take turns, so that of two changes the second sees the first.
	planning lock.Mutex
	// turns is held whole by a write that others could matter to, and in part by any other that is judged.
	turns *semaphore.Weighted

	plan   *planLog
	apply  *applyLog
	counts counter
	// exportDoubt is set once it is known whether the export is this tenant's.
	exportDoubt atomic.Pointer[error]
}

const allTurns = 1 << 30

// NewGate does no I/O.
func NewGate(source Source, options Options) *Gate {
	return &Gate{source: source, options: options, turns: semaphore.NewWeighted(allTurns), plan: newPlanLog(), apply: newApplyLog()}
}

// counter is safe for concurrent use.
type counter struct {
	mu     sync.Mutex
	counts map[string]int
}

// next returns how often something has been counted, this time included.
func (c *counter) next(what string) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts = map[string]int{}
	}
	c.counts[what]++
	return c.counts[what]
}
