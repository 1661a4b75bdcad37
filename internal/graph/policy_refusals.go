package graph

import (
	"slices"
	"strings"
)

// Refusal is a combination of settings that Graph does not accept.
type Refusal struct {
	Summary, Detail string
	// Documented is true if Microsoft says so; otherwise it is only reported,
	// and must not stop a plan.
	Documented bool
	// AboutFilter is true if the refusal rests on the device filter.
	AboutFilter bool
}

// Refusals lists what Graph would hold against writing the policy.
func (p *Policy) Refusals() []Refusal {
	c, apps := p.Conditions, p.Conditions.Applications
	var grant GrantControls
	var session SessionControls
	if p.GrantControls != nil {
		grant = *p.GrantControls
	}
	if p.SessionControls != nil {
		session = *p.SessionControls
	}
	hasFilter := p.DeviceFilter() != nil
	registers := slices.Contains(apps.UserActions, "urn:user:registerdevice")
	changesPassword := p.Grants("passwordChange")
	further := slices.DeleteFunc(c.OtherConditions(), func(name string) bool { return name == "user_risk_levels" })
	controls := len(grant.BuiltIn) + len(grant.CustomFactors) + len(grant.TermsOfUse)
	everyTime := session.SignInFrequency != nil && session.SignInFrequency.FrequencyInterval == EveryTime

	const documented, reported = true, false
	var found []Refusal
	add := func(applies, isDocumented, aboutFilter bool, summary, detail string) {
		if applies {
			found = append(found, Refusal{summary, detail, isDocumented, aboutFilter})
		}
	}
	add(hasFilter && registers, documented, true, "A device filter cannot be used with urn:user:registerdevice",
		"A device that is being registered has no attributes yet. Remove the filter or that user action.")
	add(hasFilter && changesPassword, documented, true, "A device filter cannot be used with passwordChange",
		"A password change policy takes no condition but users, all applications and user risk. Put the filter in a policy of its own.")
	add(hasFilter && c.ClientApplications != nil, reported, true, "A workload identity policy may not accept a device filter",
		"Microsoft documents only location and risk as its conditions.")
	add(registers && !hasAll(c.ClientAppTypes), documented, false, "urn:user:registerdevice allows no client app condition",
		`Set client_app_types = ["all"].`)
	add(registers && (controls > 1 || controls == 1 && !p.Grants("mfa") || p.SessionControls != nil && !everyTime), documented, false,
		"urn:user:registerdevice allows only MFA as its control", "Use mfa or an authentication strength, and nothing else.")
	add(changesPassword && (grant.Operator != "AND" || !p.Grants("mfa") && grant.AuthenticationStrength == nil), documented, false,
		"passwordChange needs mfa with AND", `Set operator = "AND" and built_in_controls = ["mfa", "passwordChange"].`)
	add(changesPassword && (len(c.UserRiskLevels) == 0 || !apps.CoversAllApplications()), documented, false,
		"passwordChange needs user risk and all applications", `Set user_risk_levels, and included_applications = ["All"] with no exclusion.`)
	add(changesPassword && len(further) > 0, documented, false, "passwordChange allows no further condition",
		"Remove "+strings.Join(further, ", ")+".")
	add(c.ClientApplications != nil && controls > 0 && !p.Blocks(), documented, false, "A workload identity policy can only block",
		`With client_applications, set built_in_controls = ["block"].`)
	add(session.PersistentBrowser != nil && !apps.CoversAllApplications(), reported, false, "persistent_browser_mode is reported to need all applications",
		`Set included_applications = ["All"] with no exclusion.`)
	add(everyTime && (session.ApplicationEnforced != nil || session.DisableResilienceDefaults), reported, false,
		"everyTime is reported not to go with these session controls", "Leave out application_enforced_restrictions_enabled and disable_resilience_defaults.")
	add(p.Grants("mfa") && grant.AuthenticationStrength != nil, reported, false, "mfa is reported not to go with an authentication strength",
		"Keep one of the two.")
	add(p.Blocks() && (controls > 1 || grant.AuthenticationStrength != nil), reported, false, "block is reported to stand alone",
		"Remove the other grant controls.")
	add(len(apps.AuthenticationContexts) > 0 && len(apps.Include)+len(apps.UserActions) > 0, reported, false,
		"Authentication contexts are reported not to go with applications or user actions", "Keep one of the three.")
	return found
}

// RefusesEdit returns why Graph would not let before (nil for a create) become
// after, although it tolerates such a policy as it is.
func RefusesEdit(before, after *Policy) *Refusal {
	if !after.Grants("approvedApplication") {
		return nil
	}
	if before != nil {
		changes := Diff(before, after)
		if len(changes) == 0 || len(changes) == 1 && changes[0].Path == "state" && after.State == StateDisabled {
			return nil
		}
	}
	return &Refusal{
		Summary:    "A policy with approvedApplication can no longer be created or edited",
		Detail:     "Since 2026-06-30 such a policy can only be disabled or deleted. Replace the control with compliantApplication.",
		Documented: true,
	}
}
