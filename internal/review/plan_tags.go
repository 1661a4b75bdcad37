package review

import (
	"context"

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
	g.plan.noteRefreshed(s.tags(s.Before))
	if len(s.written()) == 0 {
		return Report{}
	}
	return g.inTurn(ctx, func(r *reader) Report { return g.planTags(r, s) })
}

func (g *Gate) planTags(r *reader, s TagStep) (report Report) {
	written := s.written()
	p := planned{facts: r, live: r.live(), earlier: g.plan.soFar(), writes: writes{tags: written}, isDestroy: s.Destroys}
	final := p.including().on(p.live)
	report.Notices = g.previewTags(p, s, final.Testing(written))

	// A policy that the plan changes counts in both its forms, since either may meet the tag.
	testsThem := func(own standingGuards) bool {
		return guard.Tests(final.Find(own.policyID), written) || guard.Tests(own.start(p.live).Find(own.policyID), written)
	}
	for _, own := range g.plan.standingWhere(testsThem) {
		// A tag that is planned after the resource is also written after it.
		isJudgedAgain := own.isWritten && !own.settings.awaitsOwn() && len(guard.AwaitedTags(written)) == 0
		report.Verdicts = append(report.Verdicts, p.judgeStanding(own, s.subject(), isJudgedAgain)...)
	}
	report.Verdicts = append(report.Verdicts, p.judgeTenant(s.AllowLockout, s.subject(), nil)...)

	if !report.Refused() {
		report.Err = g.plan.checkStrandsNone(p.isDestroy, report.Verdicts)
	}
	if !report.Refused() {
		g.plan.add(p.writes, p.isDestroy)
		g.plan.noteIfMayBeRefused("", report.Verdicts)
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
	ordered := writes{policies: g.plan.soFar().ordered.policies}

	live := guard.Tenant{Policies: policies}
	tag := inventory.Tags{{Attribute: a}: ""}
	return len(live.Testing(tag)) > 0 || len(ordered.on(live).Testing(tag)) > 0
}
