package graph

import (
	"context"
	"maps"
	"slices"
	"time"

	"terraform-provider-entra/internal/policy"
)

// snapshotAge is the oldest listing that a guard may rest on.
const snapshotAge = 30 * time.Second

// Snapshot returns the tenant's policies from a recent listing, with this
// process's own writes laid over them. One that cannot be read is there too,
// with its Unreadable set.
func (c *Client) Snapshot(ctx context.Context) ([]*policy.Policy, error) {
	asked := c.memory.tick()
	l := c.list(ctx, anyListing)
	if l.started < asked && c.clock.Now().Sub(l.at) > snapshotAge {
		l = c.list(ctx, asked)
	}
	if l.err != nil {
		return nil, l.err
	}

	m := &c.memory
	var policies []*policy.Policy
	m.with(func() {
		for _, p := range l.policies {
			policies = append(policies, m.latest[p.ID])
		}
		for _, id := range slices.Sorted(maps.Keys(m.stamps)) {
			if l.find(id) == nil {
				policies = append(policies, m.latest[id])
			}
		}
		policies = slices.DeleteFunc(policies, func(p *policy.Policy) bool { return m.gone[p.ID] })
	})
	return policies, nil
}

// saw keeps the newest state of each policy, since a later read may come from an older replica.
func (m *policyMemory) saw(p *policy.Policy) {
	m.with(func() {
		known := m.latest[p.ID]
		if known == nil || !p.Version.Before(known.Version) && !m.stamps[p.ID].outdates(p) {
			m.latest[p.ID] = p
		}
	})
}

// newerThan returns a later state of the policy that some read has shown, or nil.
func (m *policyMemory) newerThan(p *policy.Policy) (newer *policy.Policy) {
	m.with(func() {
		if known := m.latest[p.ID]; known != nil && known.Version.After(p.Version) && known.Unreadable == nil {
			newer = known
		}
	})
	return newer
}
