package review

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// A filter resource follows its policy through a replacement: the successor is created bare, and gets the filter a moment later.
// The resource's guards compare the old policy with where that ends. The plan settles all that it can, as a refusal
// during apply leaves the successor bare.

// PlanFollowingFilter judges a filter whose policy_id is not known, if the plan creates a successor to the policy that it has.
func (g *Gate) PlanFollowingFilter(ctx context.Context, f AwaitedFilter) Report {
	if !slices.ContainsFunc(g.plan.soFar().ordered.policies, policyWrite.isCreate) {
		return Report{}
	}
	return g.inTurn(ctx, func(r *reader) Report {
		p := planned{facts: r, live: r.live(), earlier: g.plan.soFar()}
		old := p.live.Find(f.Former.ID)
		successor := g.bareSuccessorOf(old, p)
		if successor == nil {
			return Report{}
		}
		if successor.Enforced() && successor.CanBlock() {
			if err := g.plan.noteFollowed(old); err != nil {
				return Report{Err: err}
			}
		}

		_, p.writes = g.writesOf(Step{Before: successor, After: withFilter(successor, f.Filter)})
		own := standingGuards{policyID: successor.ID, predecessor: old, settings: f.Guards}
		verdicts := p.judgeStanding(own, Subject{Cause: ByPolicy}, false)
		return Report{Verdicts: verdicts, Err: g.acceptPolicy(p, own, verdicts)}
	})
}

// bareSuccessorOf returns the planned policy that takes the old one's place and has no filter yet, or nil. old may be nil.
func (g *Gate) bareSuccessorOf(old *policy.Policy, p planned) (lookalike *policy.Policy) {
	if old.DeviceFilter() == nil {
		return nil
	}
	final := p.earlier.on(p.live)
	for _, pw := range p.earlier.ordered.where(policyWrite.isCreate).policies {
		created := final.Find(pw.id)
		if created.DeviceFilter() != nil || created.Awaits(policy.DevicesPath) {
			continue
		}
		switch predecessorID := g.plan.predecessorID(created.ID); {
		case predecessorID == old.ID:
			return created
		case predecessorID == "" && differsOnlyInFilter(created, old):
			lookalike = created
		}
	}
	return lookalike
}

// withFilter takes nil for a filter that is not known.
func withFilter(p *policy.Policy, f *devicefilter.Filter) *policy.Policy {
	if f == nil {
		return p.Awaiting(policy.DevicesPath)
	}
	return p.WithDeviceFilter(f)
}

func bareSuccessorError(old *policy.Policy) error {
	return fmt.Errorf("%s is deleted, and the policy in its place would be enabled without its device filter, so it would apply to every device until that is written again. "+
		"If the resource only has a new address, add a moved block. "+
		"Otherwise create the new policy in report-only mode, and enable it in a second apply", old.QuotedName())
}

// isFirstFilter is true of a step that gives a filter to an enabled policy which this run has created.
// No device escapes by that: it was in scope only for a moment.
func (g *Gate) isFirstFilter(s Step) bool {
	isBare := s.Before.Enforced() && s.Before.DeviceFilter() == nil
	return isBare && s.After.DeviceFilter() != nil && g.apply.hasCreated(s.Before)
}

// formerOf returns the policy that a first filter comes from, or nil. That is a deleted one, or a twin whose delete may be yet to come.
func (r *reader) formerOf(first Step) *policy.Policy {
	deleted := r.gate.apply.deletedWithFilter()
	for _, matches := range []func(*policy.Policy) bool{
		func(old *policy.Policy) bool { return old.DisplayName == first.After.DisplayName },
		func(old *policy.Policy) bool { return differsInNothing(first.After, old) },
		func(old *policy.Policy) bool { return differsOnlyInFilter(first.After, old) },
	} {
		if i := slices.IndexFunc(deleted, matches); i >= 0 {
			return deleted[i]
		}
	}
	return twinOf(first.After, r.briefly().live().Remove(first.Before.ID))
}

// asFirstFilter leaves out the guards that would take the bare policy for the starting point.
func (s Step) asFirstFilter(former *policy.Policy) Step {
	s.Guards.MaxNewlyOutOfScope = nil
	if former != nil {
		s.Guards.NewlyProtected = nil // the plan has checked them
	}
	return s
}

// firstFilter counts the devices that leave from the policy that the filter comes from.
func (p *Pass) firstFilter(ctx context.Context, s Step) (report Report) {
	r := p.gate.newReader(ctx, AtWrite)
	former := r.formerOf(s)
	if former != nil {
		id := s.Before.ID
		c := guard.Change{Before: r.unlisted().Put(withID(former, id)), After: r.unlisted().Put(s.After)}
		limit := r.options.ownGuards(Guards{MaxNewlyOutOfScope: s.Guards.MaxNewlyOutOfScope}, id)
		report.Verdicts = r.judge(comparison{Change: c, guards: limit, subject: s.subject(c.Edit(id))})
		report.Notices = r.notices
	}
	if !report.Refused() {
		report.add(p.judgePolicy(ctx, s.asFirstFilter(former)))
	}
	return report
}
