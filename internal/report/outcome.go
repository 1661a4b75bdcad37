package report

import (
	"slices"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// Change is one resource's, in words.
type Change struct {
	Address, Action       string
	RuleSensitive, IsTags bool
	// IsReferent is true of a location, a strength, a group or a role, and IsMembership of the last two.
	IsReferent, IsMembership bool
	Values                   []Value

	Findings []finding.Finding
	// Remarks say what could not be worked out.
	Remarks []string
	Effects []review.Effect
	// DevicesKnown and SignInsKnown are as in review.Outcome.
	DevicesKnown, SignInsKnown bool
}

// ChangeOf words an outcome. It leaves its RuleFindings to the caller, who knows whether the rule may be shown.
func (d *Document) ChangeOf(o review.Outcome) Change {
	c := Change{Findings: Findings(o.Report, d.Now), Effects: o.Effects, DevicesKnown: o.DevicesKnown, SignInsKnown: o.SignInsKnown}
	for _, caution := range o.Cautions {
		summary, detail := cautionWords(caution)
		c.Remarks = append(c.Remarks, summary+". "+detail)
	}
	for _, r := range o.Remarks {
		if text := remarkWords(r); !slices.Contains(c.Remarks, text) {
			c.Remarks = append(c.Remarks, text)
		}
	}
	return c
}

// AddWhole words what is said of a plan as a whole.
func (d *Document) AddWhole(w review.Whole) {
	d.Access = w.Access
	for _, n := range w.Notices {
		_, isStale := n.(review.StaleReferent)
		d.hasStaleReferent = d.hasStaleReferent || isStale
	}
	d.lacksMembers = slices.ContainsFunc(w.Unread, isFailure)
	if w.Requirements != nil {
		d.addRequirements(w.Requirements)
	}
	d.Findings = append(d.Findings, accessFindings(w.Access)...)
	d.addUnread(w.Unread)
	d.Findings = append(d.Findings, Findings(w.Report, d.Now)...)
	d.Notes = append(d.Notes, verdictNotes(w.Report, d.Now)...)
}

// AddPolicyPlans makes a failure only a note, so that a beta endpoint fails no pipeline.
func (d *Document) AddPolicyPlans(p review.PolicyPlans) {
	summary, detail := policyPlansWords(p)
	switch {
	case p.Failure != nil:
		d.Notes = append(d.Notes, summary+". "+detail)
		d.policyPlansUnknown = true
	case p.Names != nil:
		d.Findings = append(d.Findings, finding.Warn(p.Code(), summary, detail))
	}
}

func remarkWords(r review.Remark) string {
	policies := analysis.PolicyNames(r.Policies)
	switch r.Kind {
	case review.AwaitsPolicyID:
		return "policy_id is not known until apply."
	case review.AwaitsFilter:
		return "The filter is not known until apply."
	case review.AwaitsTag:
		return "A tag that the filter tests, or its device, is not known until apply."
	case review.AwaitsOwnTag:
		return "The device or a value is not known until apply."
	case review.MayKeepFilter:
		return "A filter in this plan may be for this policy, so its devices and sign-ins were not counted."
	case review.MayGetFilter:
		return "A filter in this plan may be for this policy. The figures are for the policy without it."
	case review.PolicyNotInPlan:
		return "The policy is not in the plan and was not read, so its state, users and controls are not known."
	case review.DoesNotLast:
		return "What this resource does to " + policies + " does not last: the policy is replaced, or another resource takes the filter over."
	case review.DependsOnOrder:
		return "Another resource writes " + policies + " too, so what on_destroy leaves depends on which goes first, and the apply may stop between them. " +
			"Apply the two changes one at a time."
	case review.HasPredecessor:
		return "It takes the place of " + policies + ", which the plan deletes, and is reviewed as an update of that. " +
			"If the resource only has a new address, add a moved block: the policy then stays in force throughout."
	case review.HasSuccessor:
		return "The plan creates " + policies + " in its place. The figures for both are given there."
	case review.NeedsDevice:
		return "These tags are tested by " + policies + ". Without the device, it is not known whether it moves."
	case review.NoPreview:
		return noPreview(r.Err)
	case review.NoReplay:
		return noReplay(r.Err)
	case review.MoveNotKnown:
		return "What " + policies + " makes of the device is not known. " + prose.Sentence(r.Err)
	case review.DevicesInDoubt:
	}
	return prose.Sentence(r.Err)
}

// formerTitle is "" unless the policy's name, state or controls change.
func formerTitle(e review.Effect) string {
	if e.Before == nil || e.After == nil || title(e.Before) == title(e.After) {
		return ""
	}
	return title(e.Before)
}

// effectLines say which devices an effect moves.
func effectLines(e review.Effect, now time.Time) []string {
	switch {
	case e.Devices != nil:
		return e.Devices.Moves.Summary(now, deviceNotes(e.Devices)...)
	case e.Tag != nil:
		return []string{deviceName(e.Fleet.Device(e.TagRow)) + ": " + moveWords(*e.Tag)}
	}
	return nil
}
