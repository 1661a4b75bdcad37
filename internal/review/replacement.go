package review

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// A refusal must not leave the tenant with less than the run found; the guards guide lists where it still can.
// Terraform shows a provider the two halves of a rename as strangers, in either order.
// So the gate pairs them by name or by content:
//
//   - A create that is refused first keeps its predecessor from being deleted.
//   - A create that comes second is judged as an update of its predecessor.
//   - If that is refused, the provider puts the predecessor back.

// deletion is a policy that this process deletes. The gate's mutex guards it.
type deletion struct {
	// policy is as it was deleted, and found as this process found it.
	policy, found *policy.Policy
	// successor is the policy that Terraform is to create in its place, or nil if none is known.
	successor *policy.Policy

	done      chan struct{}
	hasFailed bool
	// isTaken is true once a create has been paired with it.
	isTaken bool
}

func (d *deletion) end(failure error) {
	d.hasFailed = failure != nil
	close(d.done)
}

func (d *deletion) wasEnabled() bool { return d.policy.Enforced() || d.found.Enforced() }

func (d *deletion) awaitsSuccessor() bool { return d.successor != nil && !d.isTaken && !d.hasFailed }

// expected is the successor, or the old policy while some of that is not known.
func (d *deletion) expected() *policy.Policy {
	if len(d.successor.Awaited) > 0 {
		return d.policy
	}
	return d.successor
}

// makesUpFor goes by the name of the successor if the plan knew it, or else by the old name. It goes by content
// only if the new policy's name is new to the tenant, as it otherwise succeeds the policy of that name.
// It must be called with the mutex held.
func (a *applySoFar) makesUpFor(created *policy.Policy, d *deletion) bool {
	switch name := created.DisplayName; {
	case d.isTaken, d.hasFailed:
		return false
	case d.successor != nil && d.successor.DisplayName != "":
		return name == d.successor.DisplayName
	case name == d.policy.DisplayName:
		return true
	}
	return !a.foundNames[created.DisplayName] && differsInNothing(created, d.policy)
}

// predecessorOf prefers a deletion of the very same policy, and then one of an enabled policy. It must be called with the mutex held.
func (a *applySoFar) predecessorOf(created *policy.Policy) *deletion {
	var likeliest *deletion
	for _, d := range a.deletions {
		switch {
		case !a.makesUpFor(created, d):
		case differsInNothing(created, cmp.Or(d.successor, d.policy)):
			return d
		case likeliest == nil, d.wasEnabled():
			likeliest = d
		}
	}
	return likeliest
}

func (g *Gate) hasDeletedPredecessorOf(created *policy.Policy) (has bool) {
	g.locked(func() { has = g.apply.predecessorOf(created) != nil })
	return has
}

// Deleted returns the enabled policies that this run has deleted, and that no new one has taken the place of.
func (g *Gate) Deleted() (policies []*policy.Policy) {
	g.locked(func() {
		for _, d := range g.apply.deletions {
			if d.wasEnabled() && !d.hasFailed && !d.isTaken {
				policies = append(policies, d.found)
			}
		}
	})
	return policies
}

// mayRefuseCreate keeps the new policy's predecessor from being deleted. It returns false if it is too late for that.
// A plan must then leave the refusal to the write, which can put the predecessor back.
func (g *Gate) mayRefuseCreate(created *policy.Policy) (isInTime bool) {
	g.locked(func() {
		isInTime = g.apply.predecessorOf(created) == nil
		g.apply.refusedCreates = append(g.apply.refusedCreates, created)
	})
	return isInTime
}

// findPredecessor pairs a create with a deletion, once that has succeeded.
func (p *Pass) findPredecessor() {
	if p.predecessor != nil {
		return
	}
	var d *deletion
	p.gate.locked(func() {
		if d = p.gate.apply.predecessorOf(p.created); d != nil {
			d.isTaken = true
		}
	})
	if d == nil {
		return
	}
	<-d.done // it has a timeout of its own, and the create must know of it even once its time is up
	if !d.hasFailed {
		p.predecessor = d
	}
}

// Lost takes a create that a guard or Graph has refused. It returns the policy that this run deleted to make way for it.
// To put that back, take it through Policy on the same pass. If it returns nil, no such policy will be deleted from now on.
func (p *Pass) Lost() *policy.Policy {
	p.gate.mayRefuseCreate(p.created)
	p.findPredecessor()
	if p.predecessor == nil {
		return nil
	}
	return p.predecessor.found
}

// replacing is the update that a replacement amounts to.
func (g *Gate) replacing(old *policy.Policy, create Step, t guard.Tenant) comparison {
	create.Guards.NewlyProtected = nil // the plan has checked them
	return g.comparisonOf(create, old.ID, guard.Change{Before: t.Put(old), After: t.Put(withID(create.After, old.ID))})
}

func (p *Pass) judgeCreate(r *reader, s Step, id string, t guard.Tenant) []Verdict {
	if p.predecessor == nil {
		c := creating(id, s.After).from(t)
		own := standingGuards{policyID: id, settings: s.Guards}.succeeding(s, t)
		subject := s.subject(c.Edit(id))
		return slices.Concat(
			r.judge(comparison{Change: guard.Change{Before: own.start(t), After: c.After}, guards: r.ownGuards(own.settings, id), subject: subject}),
			r.judge(comparison{Change: c, guards: r.tenantGuards(s.Guards.AllowLockout), subject: subject}),
		)
	}

	old := p.predecessor.policy
	update := r.replacing(old, s, t)
	verdicts := r.judge(update)
	if refuses(verdicts) {
		return verdicts
	}

	// While the old policy was gone, other writes were judged without it. Together with them, the
	// new one must be harmless either in the tenant as it is, or against the tenant as this run found it.
	together := update
	together.guards = r.tenantGuards(s.Guards.AllowLockout)
	together.Before = r.asFound(t)
	if sinceStart := r.judge(together); refuses(sinceStart) {
		together.Before = t.Remove(old.ID)
		if refuses(r.judge(together)) {
			return sinceStart
		}
	}
	return verdicts
}
