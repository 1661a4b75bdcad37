package report

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

var stateWords = map[string]string{policy.StateEnabled: "enabled", policy.StateDisabled: "disabled", policy.StateReportOnly: "report-only"}

// title names a policy, and says what it does.
func title(p *policy.Policy) string {
	state := stateWords[p.State]
	if p.Awaits(policy.StatePath) {
		state = "state not known until apply"
	}
	if state == "" {
		return p.QuotedName()
	}
	return p.QuotedName() + " (" + joined([]string{state, demandOf(p)}, ", ") + ")"
}

func editTitle(e policy.Edit) string {
	if e.After == nil {
		return e.Before.QuotedName() + " (to be deleted)"
	}
	return title(e.After)
}

func demandOf(p *policy.Policy) string {
	g := p.GrantControls
	switch {
	case p.Blocks():
		return "blocks access"
	case g == nil && p.SessionControls != nil:
		return "limits the session"
	case g == nil:
		return ""
	}

	var names []string
	for _, control := range g.BuiltIn {
		names = append(names, controlName(control, ""))
	}
	if g.AuthenticationStrength != nil {
		names = append(names, controlName(access.ControlStrength, builtInStrength(p)))
	}
	if len(g.TermsOfUse) > 0 {
		names = append(names, controlName(access.ControlTerms, ""))
	}
	if len(g.CustomFactors) > 0 {
		names = append(names, controlName(access.ControlCustom, ""))
	}
	if g.Operator == "AND" {
		return "requires " + prose.JoinWords(names, "and")
	}
	return "requires " + prose.JoinWords(names, "or")
}

func controlName(name, id string) string {
	return analysis.Words{}.Control(access.Control{Name: name, ID: id})
}

// builtInStrength is "" for a custom one, whose id would say nothing.
func builtInStrength(p *policy.Policy) string {
	if policy.StrengthsOf()[p.StrengthID()] == nil {
		return ""
	}
	return p.StrengthID()
}

func deviceName(d *devicefilter.Device) string {
	if name := d.Get(devicefilter.DisplayName); name != "" {
		return prose.Shorten(name, 40)
	}
	return d.Get(devicefilter.DeviceID)
}

// tagsOf takes a subject whose cause is ByTags.
func tagsOf(s review.Subject) string {
	switch {
	case s.DeviceID == "" || guard.IsSomeDevice(s.DeviceID):
		return "the tags of a device that is not known yet"
	case s.Device == nil:
		return "the tags of device " + s.DeviceID
	}
	return "the tags of " + deviceName(s.Device)
}

// changeOf names a change, as in "max_newly_in_scope stops the change to X".
func changeOf(s review.Subject) string {
	switch {
	case s.Cause == review.ByTags:
		return "the change to " + tagsOf(s)
	case s.Cause == review.ByOthers, s.Latest() == nil:
		return "this plan"
	}
	return "the change to " + s.Latest().QuotedName()
}

// actorOf starts a sentence, as in "X would lock everyone out".
func actorOf(s review.Subject) string {
	switch {
	case s.Cause == review.ByTags && s.Destroys:
		return "Clearing " + tagsOf(s)
	case s.Cause == review.ByTags:
		return "Changing " + tagsOf(s)
	case s.Cause == review.ByPolicy:
		return s.Latest().QuotedName()
	}
	return "This plan"
}
