package review

import (
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// writes are some changes, to lay over a tenant. They are never changed, only replaced.
type writes struct {
	policies []policyWrite
	tags     inventory.Tags
}

// policyWrite creates, changes or deletes the policy with one id.
type policyWrite struct {
	id      string
	created *policy.Policy
	changes []policy.Change
	awaited []string
	deletes bool
}

func (pw policyWrite) isCreate() bool { return pw.created != nil }

func creating(id string, p *policy.Policy) writes {
	return writes{policies: []policyWrite{{id: id, created: withID(p, id)}}}
}

func deleting(id string) writes { return writes{policies: []policyWrite{{id: id, deletes: true}}} }

func withID(p *policy.Policy, id string) *policy.Policy {
	changed := *p
	changed.ID = id
	return &changed
}

func (w writes) plus(later writes) writes {
	return writes{policies: slices.Concat(w.policies, later.policies), tags: w.tags.Plus(later.tags)}
}

// where leaves out the tags too.
func (w writes) where(counts func(policyWrite) bool) writes {
	return writes{policies: slices.DeleteFunc(slices.Clone(w.policies), func(pw policyWrite) bool { return !counts(pw) })}
}

// to returns the writes to one policy, which may be nil.
func (w writes) to(p *policy.Policy) writes {
	return w.where(func(pw policyWrite) bool { return p != nil && pw.id == p.ID })
}

func (w writes) isEmpty() bool { return len(w.policies)+len(w.tags) == 0 }

// on returns the tenant once the writes are made.
func (w writes) on(t guard.Tenant) guard.Tenant {
	t = t.Retag(w.tags)
	for _, pw := range w.policies {
		switch current := t.Find(pw.id); {
		case pw.deletes:
			t = t.Remove(pw.id)
		case pw.created != nil:
			t = t.Put(pw.created)
		case current != nil:
			t = t.Put(current.With(pw.changes).Awaiting(pw.awaited...))
		}
	}
	return t
}

// from returns the change that the writes make to a tenant.
func (w writes) from(before guard.Tenant) guard.Change {
	return guard.Change{Before: before, After: w.on(before)}
}

// planSoFar holds the creates and updates, which run in dependency order, apart from the destroys, which run in none.
type planSoFar struct{ ordered, destroys writes }

func (p planSoFar) plus(w writes, isDestroy bool) planSoFar {
	if isDestroy {
		p.destroys = p.destroys.plus(w)
	} else {
		p.ordered = p.ordered.plus(w)
	}
	return p
}

// tags has a tag as set if one resource destroys it and another sets it.
func (p planSoFar) tags() inventory.Tags { return p.destroys.tags.Plus(p.ordered.tags) }

// on returns the tenant once the whole plan is applied.
func (p planSoFar) on(live guard.Tenant) guard.Tenant {
	return writes{policies: slices.Concat(p.ordered.policies, p.destroys.policies), tags: p.tags()}.on(live)
}

// bareCreates returns the new policies that could block any device until something gives them a filter.
func (p planSoFar) bareCreates() (bare []*policy.Policy) {
	for _, pw := range p.ordered.policies {
		if MayBlockBare(pw.created) {
			bare = append(bare, pw.created)
		}
	}
	return bare
}
