package review

import (
	"context"
	"maps"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
)

func (s TagStep) subject() Subject {
	return Subject{Cause: ByTags, DeviceID: s.DeviceID, Device: s.Device, Destroys: s.Destroys, MayAllowLockout: s.MayAllowLockout}
}

// PlanTags reviews a step against the tenant and the rest of the plan so far.
// Call it for a resource that does not change too: its values are newer than an export's.
func (g *Gate) PlanTags(ctx context.Context, s TagStep) Report {
	s = g.placed(s)
	g.locked(func() { maps.Copy(g.refreshedTags, s.tags(s.Before)) })
	if len(s.written()) == 0 {
		return Report{}
	}
	return g.inTurn(ctx, func(r *reader) Report { return r.planTags(s) })
}

func (r *reader) planTags(s TagStep) (report Report) {
	written := s.written()
	p := r.newPlanned(r.live(), writes{tags: written}, s.Destroys)
	final := p.including().on(p.live)
	report.Notices = r.previewTags(s, final.Testing(written), p)

	// A policy that the plan changes counts in both its forms, since either may meet the tag.
	testsThem := func(own standingGuards) bool {
		return guard.Tests(final.Find(own.policyID), written) || guard.Tests(own.start(p.live).Find(own.policyID), written)
	}
	for _, own := range r.standingWhere(testsThem) {
		// A tag that is planned after the resource is also written after it.
		isJudgedAgain := own.isWritten && !own.settings.awaitsOwn() && len(guard.AwaitedTags(written)) == 0
		report.Verdicts = append(report.Verdicts, r.judgeStanding(own, p, s.subject(), isJudgedAgain)...)
	}
	report.Verdicts = append(report.Verdicts, r.judgeTenant(p, r.tenantGuards(s.AllowLockout), s.subject(), nil)...)

	if !report.Refused() {
		report.Err = r.checkStrandsNone(p, report.Verdicts)
	}
	if !report.Refused() {
		r.accept(p)
		r.noteIfMayBeRefused("", report.Verdicts)
	}
	return report
}

// TestsTag reports whether an enabled policy tests the attribute, now or as planned so far.
// It is true too if the policies cannot be read.
func (g *Gate) TestsTag(ctx context.Context, a devicefilter.Attribute) bool {
	policies, err := g.source.Policies(ctx)
	if err != nil {
		return true
	}
	var ordered writes
	g.locked(func() { ordered = writes{policies: g.plan.ordered.policies} })

	live := guard.Tenant{Policies: policies}
	tag := inventory.Tags{{Attribute: a}: ""}
	return len(live.Testing(tag)) > 0 || len(ordered.on(live).Testing(tag)) > 0
}
