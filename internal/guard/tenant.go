package guard

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// Tenant is the policies at one moment, and tags to lay over the devices. Its methods return copies.
type Tenant struct {
	Policies []*policy.Policy
	Tags     inventory.Tags
	// Unlisted says why the tenant may have other policies too, or is nil.
	Unlisted error
	// Planned is nil if the directory is as the facts have it. Only the lock-out guard looks at it.
	Planned *PlannedDirectory
}

// PlannedDirectory is the directory as a finished plan leaves it.
type PlannedDirectory struct {
	Directory
	// Ghosts are the accounts, groups and locations that the plan takes away.
	Ghosts []Ghost
}

// Find returns nil if there is no policy with the id.
func (t Tenant) Find(id string) *policy.Policy {
	if i := slices.IndexFunc(t.Policies, func(p *policy.Policy) bool { return p.ID == id }); i >= 0 {
		return t.Policies[i]
	}
	return nil
}

// Put adds the policy, or replaces the one with its id.
func (t Tenant) Put(p *policy.Policy) Tenant {
	t = t.Remove(p.ID)
	t.Policies = append(t.Policies, p)
	return t
}

// PutIfMissing takes nil for no policy.
func (t Tenant) PutIfMissing(p *policy.Policy) Tenant {
	if p == nil || t.Find(p.ID) != nil {
		return t
	}
	return t.Put(p)
}

// Remove takes out the policy with the id, if there is one.
func (t Tenant) Remove(id string) Tenant {
	t.Policies = policy.Where(t.Policies, func(p *policy.Policy) bool { return p.ID != id })
	return t
}

// Retag lays more tags over the devices.
func (t Tenant) Retag(tags inventory.Tags) Tenant {
	t.Tags = t.Tags.Plus(tags)
	return t
}

// Testing returns the policies that may be enabled, and whose filter looks at one of the tags.
func (t Tenant) Testing(tags inventory.Tags) []*policy.Policy {
	return policy.Where(t.Policies, func(p *policy.Policy) bool { return p.MayBeEnforced() && Tests(p, tags) })
}

// Change is a step from one tenant to another. A policy that stays as it is, is the same pointer in both.
type Change struct{ Before, After Tenant }

// Edit returns the two forms of one policy.
func (c Change) Edit(policyID string) policy.Edit {
	return policy.Edit{Before: c.Before.Find(policyID), After: c.After.Find(policyID)}
}

// Retagged returns the tags that the change writes.
func (c Change) Retagged() inventory.Tags {
	written := maps.Clone(c.After.Tags)
	maps.DeleteFunc(written, func(tag inventory.Tag, value string) bool {
		was, isKnown := c.Before.Tags[tag]
		return isKnown && was == value
	})
	return written
}

func (c Change) side(s analysis.Side) Tenant {
	if s == analysis.Before {
		return c.Before
	}
	return c.After
}

// only leaves out the policies that do not count.
func (c Change) only(counts func(*policy.Policy) bool) Change {
	c.Before.Policies = policy.Where(c.Before.Policies, counts)
	c.After.Policies = policy.Where(c.After.Policies, counts)
	return c
}

// edited leaves out the policies that stay as they are.
func (c Change) edited() Change {
	return c.only(func(p *policy.Policy) bool {
		return !slices.Contains(c.Before.Policies, p) || !slices.Contains(c.After.Policies, p)
	})
}

// mayClose is false if the edited policies are proved to refuse no more than they did.
func (c Change) mayClose() bool {
	e := c.edited()
	return len(e.After.Policies) > 0 && analysis.MayClose(e.Before.Policies, e.After.Policies)
}

// widenedStandIn returns a policy that was not read, and whose filter may take in further devices; or nil.
func (c Change) widenedStandIn() *policy.Policy {
	retagged := c.Retagged()
	for _, p := range c.After.Policies {
		if p.IsStandIn() && (Tests(p, retagged) || !p.DeviceFilter().Within(c.Before.Find(p.ID).DeviceFilter())) {
			return p
		}
	}
	return nil
}

func awaitsAny(policies []*policy.Policy) bool {
	return slices.ContainsFunc(policies, func(p *policy.Policy) bool { return len(p.Awaited) > 0 })
}
