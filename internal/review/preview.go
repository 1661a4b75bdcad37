package review

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

// Preview is what a plan shows of a step of one policy.
type Preview struct {
	policy.Edit
	// Each part is nil if there is nothing to show of it.
	Access  *AccessPreview
	Devices *DevicePreview
	Replay  *ReplayPreview
}

// Code implements Notice.
func (Preview) Code() finding.Code { return finding.Preview }

// DevicePreview says which devices an edit moves. It has neither Moves nor Err if the filter is not known until apply.
type DevicePreview struct {
	Moves *impact.Change
	Err   error
	// AssumesEnabled is true if the state is not known until apply, and CountsTags if the plan changes a tag that the filter tests.
	AssumesEnabled, CountsTags bool
}

// ReplayPreview has a Result, or else an Err.
type ReplayPreview struct {
	Policy *policy.Policy
	Result *replay.Result
	Err    error
}

// AwaitedPolicy stands in for the preview of a filter whose policy_id is not known until apply.
type AwaitedPolicy struct {
	// Former is the policy that has the filter now, or nil. Release is what leaving does to it.
	Former  *policy.Policy
	Release Release
	// Bare are the plan's new policies that could block any device until they get a filter.
	Bare []*policy.Policy
}

// Release is a filter resource's on_destroy.
type Release string

// The releases. If none is chosen, the filter is removed unless its policy is an enabled block.
const (
	RemoveFilter  Release = "remove"
	KeepFilter    Release = "keep"
	DisablePolicy Release = "disable_policy"
)

// Code implements Notice.
func (AwaitedPolicy) Code() finding.Code { return finding.Preview }

// PlanAwaitedPolicy stands in for PlanPolicy while a filter's policy is not known. former is nil for a new resource.
func (g *Gate) PlanAwaitedPolicy(former *policy.Policy, release Release) Report {
	notice := AwaitedPolicy{Former: former, Release: release, Bare: g.plan.soFar().bareCreates()}
	return Report{Notices: []Notice{notice}}
}

// describe returns all that a plan says of a step besides the guards' verdicts. isListed is true if p.live has the other policies.
func (p planned) describe(s Step, e policy.Edit, isListed bool) (report Report) {
	if e.Latest() == nil || (p.writes.isEmpty() && !s.SessionUnknown) {
		return report
	}
	wantsPreview := p.facts.options.Preview || s.Guards.areSet()
	if s.isCreate() {
		report.Notices = namesakeOf(s, p, wantsPreview)
	}

	switch {
	case wantsPreview:
		report.add(p.preview(s, e, isListed))
	case e.AwaitsFilter():
		report.Notices = append(report.Notices, Preview{Edit: e, Devices: &DevicePreview{}})
	case e.ChangesFilter() || e.MayEnable() || grows(e):
		report.RuleFindings = findingsInPolicy(e.After, s.Ignore)
	}

	if !p.writes.isEmpty() {
		report.Notices = append(report.Notices, neverApplies(e.After)...)
		if caution, ok := cautionOn(e.After); ok {
			report.Notices = append(report.Notices, caution)
		}
	}
	return report
}

// grows reports whether a policy that stays enabled may ask more, its filter aside.
func grows(e policy.Edit) bool {
	return e.Before.Enforced() && e.After.MayBeEnforced() && analysis.GrowthOf(e.Before, e.After) != analysis.Growth{}
}

// neverApplies takes nil for a policy that is deleted.
func neverApplies(p *policy.Policy) []Notice {
	if p.Enforced() && !p.IsForWorkloads() && analysis.NeverApplies(p) {
		return []Notice{NeverApplies{Policy: p}}
	}
	return nil
}

// preview has none for an edit that is proved harmless, and that neither changes nor enables a filter.
func (p planned) preview(s Step, e policy.Edit, isListed bool) (report Report) {
	preview := Preview{Edit: e}
	preview.Access, p.live = p.previewAccess(s, e, isListed)

	hasFilter := e.After.DeviceFilter() != nil
	writesFilter := e.ChangesFilter() || e.AwaitsFilter()
	isAboutFilter := writesFilter || (hasFilter && e.MayEnable())
	if preview.Access.IsHarmless() && !isAboutFilter && !isReportOnly(e.After) {
		return report
	}

	c := guard.Change{Before: p.live, After: p.including().on(p.live)}
	if isAboutFilter || (hasFilter && preview.Access.Closed.List != nil) {
		preview.Devices, report.RuleFindings = p.facts.previewDevices(s, e, c)
	}
	if p.facts.options.Replay && e.TouchesGrant() {
		c = p.withOwnStrength(s, c)
		preview.Replay = p.facts.previewReplay(c, withStrengthsOf(c, e))
	}
	if preview.Devices != nil || preview.Replay != nil || !preview.Access.IsHarmless() {
		report.Notices = []Notice{preview}
	}
	return report
}

// withStrengthsOf gives an edit's policies what the tenants know of their strengths.
func withStrengthsOf(c guard.Change, e policy.Edit) policy.Edit {
	strengths := policy.StrengthsOf(slices.Concat(c.Before.Policies, c.After.Policies)...)
	return policy.Edit{Before: e.Before.WithStrengthFrom(strengths), After: e.After.WithStrengthFrom(strengths)}
}

// previewDevices also returns the findings about the rule that only the policy or the fleet shows.
func (r *reader) previewDevices(s Step, e policy.Edit, c guard.Change) (*DevicePreview, []finding.Finding) {
	if e.AwaitsFilter() {
		return &DevicePreview{}, nil
	}
	findings := findingsInPolicy(e.After, s.Ignore)
	preview := &DevicePreview{AssumesEnabled: e.MayEnable() && !e.Enables(), CountsTags: guard.Tests(e.After, c.Retagged())}
	preview.Moves, preview.Err = r.measure(e, c)
	if preview.Err == nil {
		preview.Moves.IsSensitive = s.IsSensitive
		findings = append(findings, preview.Moves.Findings(s.Ignore)...)
	}
	return preview, findings
}

func (r *reader) measure(e policy.Edit, c guard.Change) (*impact.Change, error) {
	from, to := impact.SidesOf(e)
	if e.Disables() && !e.ChangesFilter() {
		to = impact.Side{}
	}
	if err := (guard.Device{}).Proves(to.Filter); err != nil {
		return nil, err
	}
	fleet, err := r.previewFleet()
	if err != nil {
		return nil, err
	}
	return impact.MeasureRetagged(fleet.With(c.Before.Tags), fleet.With(c.After.Tags), from, to)
}

// findingsInPolicy are those that validation cannot give, as it does not see the policy.
func findingsInPolicy(p *policy.Policy, ignore []finding.Code) []finding.Finding {
	if p.DeviceFilter() == nil {
		return nil
	}
	return slices.DeleteFunc(p.FilterFindings(ignore), func(f finding.Finding) bool { return f.Code != devicefilter.CodeUnregisteredNotBlocked })
}

func (r *reader) previewReplay(c guard.Change, e policy.Edit) *ReplayPreview {
	preview := &ReplayPreview{Policy: e.Latest()}
	preview.Result, preview.Err = r.replay(c, e, r.previewFleet)
	return preview
}
