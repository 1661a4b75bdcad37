package review

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// PlanAwaitedFilter judges what it can of a filter whose policy_id is not known: all of
// its guards if it follows its policy through a replacement, and else its protected devices.
func (g *Gate) PlanAwaitedFilter(ctx context.Context, f AwaitedFilter) Report {
	g.plan.noteAwaitedFilter()
	if err := g.plan.checkNoBareBlock(); err != nil {
		return Report{Err: err}
	}

	mayFollow := f.Former != nil && slices.ContainsFunc(g.plan.soFar().ordered.policies, policyWrite.isCreate)
	if !mayFollow && f.Guards.ProtectedDeviceIDs == nil {
		return Report{}
	}
	return g.inTurn(ctx, func(r *reader) (report Report) {
		earlier := g.plan.soFar()
		if mayFollow {
			report = g.planFollowing(planned{facts: r, live: r.live(), earlier: earlier}, f)
		}
		if !report.Refused() {
			report.Verdicts = append(report.Verdicts, r.judgeOnAnyPolicy(f, earlier.on(r.unlisted()))...)
		}
		return report
	})
}

// judgeOnAnyPolicy is for protected devices, as the filter alone says whether it spares one. It refuses only a sure breach.
func (r *reader) judgeOnAnyPolicy(f AwaitedFilter, t guard.Tenant) (verdicts []Verdict) {
	if f.Filter == nil {
		return nil
	}
	some := policy.StandIn("awaited policy", "a policy that is not known yet")
	c := comparison{Change: guard.Change{
		Before: t.Put(some.WithDeviceFilter(cmp.Or(f.Former.DeviceFilter(), f.Filter))),
		After:  t.Put(some.WithDeviceFilter(f.Filter)),
	}}
	c.guards = r.options.ownGuards(Guards{ProtectedDeviceIDs: f.Guards.ProtectedDeviceIDs, NewlyProtected: f.Guards.NewlyProtected}, some.ID)
	c.subject = Subject{Cause: ByPolicy, Edit: c.Edit(some.ID)}

	for _, v := range r.whileGraphAnswers().judge(c) {
		switch v.Gap.(type) {
		case nil:
			verdicts = append(verdicts, v)
		case guard.Unreadable, guard.NotInExport: // the apply's identity may read more
			v.Situation = IsNotRuledOut
			verdicts = r.appendVerdict(verdicts, v)
		}
	}
	return verdicts
}

// planFollowing compares the filter's old policy with the successor, once that has the filter.
func (g *Gate) planFollowing(p planned, f AwaitedFilter) Report {
	old := p.live.Find(f.Former.ID)
	successor := g.bareSuccessorOf(old, p)
	if successor == nil {
		return Report{} // the old policy may stay; if it goes, the write compares the two
	}

	// Of several like successors, any may be the one. So a verdict names the old policy.
	filtered := withFilter(successor, f.Filter)
	filtered.DisplayName = old.DisplayName
	_, p.writes = g.writesOf(Step{Before: successor, After: filtered})

	own := standingGuards{policyID: successor.ID, predecessor: old, settings: f.Guards}
	verdicts := p.judgeStanding(own, Subject{Cause: ByPolicy}, f.isJudgedAtWrite(old, successor, p.earlier))
	if !refuses(verdicts) {
		verdicts = append(verdicts, p.facts.briefly().auditOwn(own, p.including().on(p.live), verdicts)...)
	}
	return Report{Verdicts: verdicts, Err: g.acceptPolicy(p, own, verdicts)}
}

// isJudgedAtWrite is true if the write of a successor's first filter can settle what the plan does not know.
// That write is sure to find the old policy only if the new one is its twin. It compares the two filters and nothing else.
func (f AwaitedFilter) isJudgedAtWrite(old, successor *policy.Policy, plan planSoFar) bool {
	isAsItWas := successor.Awaited == nil && IsTwin(successor, old)
	onlyFilterChanges := isAsItWas && len(plan.tags()) == 0 && f.Guards.NewlyProtected == nil
	return successor.Enforced() && onlyFilterChanges
}

// bareSuccessorOf returns the planned policy that takes the old one's place, if it has no filter yet.
// It returns nil if there is none, or if old is nil.
func (g *Gate) bareSuccessorOf(old *policy.Policy, p planned) *policy.Policy {
	if old.DeviceFilter() == nil {
		return nil
	}
	final := p.earlier.on(p.live)
	for _, pw := range p.earlier.ordered.where(policyWrite.isCreate).policies {
		if created := final.Find(pw.id); isBare(created) && g.plan.predecessorID(created.ID) == old.ID {
			return created
		}
	}
	return nil
}

// withFilter returns a copy. It takes nil for a filter that is not known.
func withFilter(p *policy.Policy, f *devicefilter.Filter) *policy.Policy {
	if f == nil {
		return p.Awaiting(policy.DevicesPath)
	}
	return p.WithDeviceFilter(f)
}
