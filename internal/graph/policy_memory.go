package graph

import (
	"maps"
	"slices"
	"sync"
	"time"

	"terraform-provider-entra/internal/lock"

	"terraform-provider-entra/internal/policy"
)

// Stamp records the newest state of a policy that we have seen. Kept in private
// state, it lets a later process tell a stale read from an edit.
type Stamp struct {
	Policy  string    `json:"policy"`  // a replaced resource inherits the stamp of another
	At      time.Time `json:"at"`      // by our clock, when that state was first seen
	Version time.Time `json:"version"` // by Graph's
	Digest  string    `json:"digest"`
	// Superseded holds earlier digests, for when Graph's time does not advance.
	Superseded []string `json:"superseded,omitempty"`
	// Lagging is true if reads missed the policy for a whole lagWindow after its create.
	Lagging bool `json:"lagging,omitempty"`
}

const maxSuperseded = 8

// outdates reports whether p is a state from before the stamp.
func (s Stamp) outdates(p *policy.Policy) bool {
	return p.Version.Before(s.Version) || p.Version.Equal(s.Version) && slices.Contains(s.Superseded, p.Digest())
}

func (s Stamp) advancedTo(p *policy.Policy, now time.Time) Stamp {
	next := Stamp{Policy: p.ID, At: now, Version: p.Version, Digest: p.Digest()}
	if next.Version.Equal(s.Version) {
		if next.Digest == s.Digest && !s.Lagging {
			return s
		}
		earlier := append(slices.Clone(s.Superseded[max(0, len(s.Superseded)-maxSuperseded):]), s.Digest)
		next.Superseded = slices.DeleteFunc(earlier, func(digest string) bool { return digest == next.Digest })
	}
	return next
}

// policyMemory is what this process knows of the tenant's policies.
type policyMemory struct {
	listingLock lock.Mutex
	listing     *listing   // guarded by listingLock
	writing     lock.Keyed // by id, or by name for a create

	mu         sync.Mutex
	ticks      int
	serverTime time.Time
	stamps     map[string]Stamp          // of the policies that this process wrote
	latest     map[string]*policy.Policy // the newest state that any read or write has shown
	gone       map[string]bool           // those that it deleted
	unresolved map[string]bool           // names whose create may have happened
}

func (m *policyMemory) with(use func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	use()
}

// tick orders events; a clock would not, when it stands still.
func (m *policyMemory) tick() (n int) {
	m.with(func() { m.ticks++; n = m.ticks })
	return n
}

func (m *policyMemory) noteServerTime(t time.Time) { m.with(func() { m.serverTime = t }) }

func (m *policyMemory) wrote(p *policy.Policy, stamp Stamp) {
	m.with(func() { m.stamps[p.ID], m.latest[p.ID] = stamp, p })
}

func (m *policyMemory) writes() (stamps map[string]Stamp, gone map[string]bool) {
	m.with(func() { stamps, gone = maps.Clone(m.stamps), maps.Clone(m.gone) })
	return stamps, gone
}

func (m *policyMemory) hasDeleted(id string) (gone bool) {
	m.with(func() { gone = m.gone[id] })
	return gone
}

// newest returns the later of the given stamp and this process's own.
func (m *policyMemory) newest(id string, stamp Stamp) Stamp {
	if stamp.Policy != id {
		stamp = Stamp{}
	}
	m.with(func() {
		if own, ok := m.stamps[id]; ok && !own.At.Before(stamp.At) {
			stamp = own
		}
	})
	return stamp
}

// StampOf returns the stamp of a policy that has just been seen for the first time.
func (c *Client) StampOf(p *policy.Policy) Stamp { return Stamp{}.advancedTo(p, c.clock.Now()) }
