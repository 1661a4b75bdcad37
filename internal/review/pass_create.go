package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// create judges a new policy, as an update of its predecessor if this run has deleted one.
func (p *Pass) create(ctx context.Context, s Step) Report {
	p.created = s.After
	report := p.judgePolicy(ctx, s)
	if report.Refused() {
		p.gate.apply.refuseCreate(s.After)
		return report
	}

	// One more policy never makes access easier, so the others need not wait to see whether it comes.
	p.release()
	p.findPredecessor()
	return report
}

// findPredecessor pairs a create with a deletion, once that has succeeded.
func (p *Pass) findPredecessor() {
	if p.predecessor != nil {
		return
	}
	d := p.gate.apply.takeDeletionFor(p.created)
	if d == nil {
		return
	}
	<-d.done // it has a timeout of its own, and the create must know of it even once its time is up
	if !d.hasFailed {
		p.predecessor = d
	}
}

// HasPredecessor reports whether this run has deleted a policy to make way for the create.
func (p *Pass) HasPredecessor() bool { return p.predecessor != nil }

// Lost takes a create that a guard or Graph has refused. It returns the policy that this run deleted to make way for it.
// To put that back, take it through Policy on the same pass. If it returns nil, no such policy will be deleted from now on.
func (p *Pass) Lost() *policy.Policy {
	p.gate.apply.refuseCreate(p.created)
	p.findPredecessor()
	if p.predecessor == nil {
		return nil
	}
	return p.predecessor.found
}

// replacing is the update that a replacement amounts to.
func (o Options) replacing(old *policy.Policy, create Step, t guard.Tenant) comparison {
	create.Guards.NewlyProtected = nil // the plan has checked them
	return o.comparisonOf(create, old.ID, guard.Change{Before: t.Put(old), After: t.Put(withID(create.After, old.ID))})
}

func (p *Pass) judgeCreate(r *reader, s Step, id string, t guard.Tenant) []Verdict {
	if p.predecessor == nil {
		c := creating(id, s.After).from(t)
		own := standingGuards{policyID: id, settings: s.Guards}.succeeding(predecessorOf(s, t, nil))
		subject := s.subject(c.Edit(id))
		return slices.Concat(
			r.judge(comparison{Change: guard.Change{Before: own.start(t), After: c.After}, guards: r.options.ownGuards(own.settings, id), subject: subject}),
			r.judge(comparison{Change: c, guards: r.options.tenantGuards(s.Guards.AllowLockout), subject: subject}),
		)
	}

	old := p.predecessor.policy
	update := r.options.replacing(old, s, t)
	verdicts := r.judge(update)
	if refuses(verdicts) {
		return verdicts
	}

	// While the old policy was gone, other writes were judged without it. Together with them, the
	// new one must be harmless either in the tenant as it is, or against the tenant as this run found it.
	together := update
	together.guards = r.options.tenantGuards(s.Guards.AllowLockout)
	together.Before = p.gate.apply.asFound(t)
	if sinceStart := r.judge(together); refuses(sinceStart) {
		together.Before = t.Remove(old.ID)
		if refuses(r.judge(together)) {
			return sinceStart
		}
	}
	return verdicts
}
