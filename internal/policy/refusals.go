package policy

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
	// NeedsNoExclusion is true if any excluded user or device would end the refusal.
	NeedsNoExclusion bool
	// OnlyOfWrites is true if a tenant might hold such a policy all the same.
	OnlyOfWrites bool
}

// IsInvalid reports whether a configuration is wrong even if nothing is to be written.
func (r Refusal) IsInvalid() bool { return r.Documented && !r.OnlyOfWrites }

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
	changesPassword, remediates := p.Grants("passwordChange"), p.Grants("riskRemediation")
	further := slices.DeleteFunc(c.OtherConditions(), func(name string) bool { return name == "user_risk_levels" })
	workloadExtras := slices.DeleteFunc(c.OtherConditions(), func(name string) bool { return name == "locations" || name == "service_principal_risk_levels" })
	controls := len(grant.BuiltIn) + len(grant.CustomFactors) + len(grant.TermsOfUse)
	everyTime := session.SignInFrequency != nil && session.SignInFrequency.FrequencyInterval == EveryTime
	grantsMoreThanMFA := controls > 1 || (controls == 1 && !p.Grants("mfa"))
	limitsSession := p.SessionControls != nil && !everyTime
	asksForMFA := p.Grants("mfa") || grant.AuthenticationStrength != nil

	candidates := []struct {
		applies bool
		Refusal
	}{
		{hasFilter && registers, Refusal{
			Summary:     "A device filter cannot be used with urn:user:registerdevice",
			Detail:      "A device that is being registered has no attributes yet. Remove the filter or that user action.",
			Documented:  true,
			AboutFilter: true,
		}},
		{hasFilter && changesPassword, Refusal{
			Summary:     "A device filter cannot be used with passwordChange",
			Detail:      "A password change policy takes no condition but users, all applications and user risk. Put the filter in a policy of its own.",
			Documented:  true,
			AboutFilter: true,
		}},
		{hasFilter && c.ClientApplications != nil, Refusal{
			Summary:     "A workload identity policy may not accept a device filter",
			Detail:      "Microsoft documents only location and risk as its conditions.",
			AboutFilter: true,
		}},
		{registers && !hasAll(c.ClientAppTypes), Refusal{
			Summary:    "urn:user:registerdevice allows no client app condition",
			Detail:     `Set client_app_types = ["all"].`,
			Documented: true,
		}},
		{registers && (grantsMoreThanMFA || limitsSession), Refusal{
			Summary:    "urn:user:registerdevice allows only MFA as its control",
			Detail:     "Use mfa or an authentication strength, and nothing else.",
			Documented: true,
		}},
		{changesPassword && (grant.Operator != "AND" || !asksForMFA), Refusal{
			Summary:    "passwordChange needs mfa with AND",
			Detail:     `Set operator = "AND" and built_in_controls = ["mfa", "passwordChange"]. An authentication strength may stand for mfa.`,
			Documented: true,
		}},
		{changesPassword && (len(c.UserRiskLevels) == 0 || !apps.CoversAllApplications()), Refusal{
			Summary:    "passwordChange needs user risk and all applications",
			Detail:     `Set user_risk_levels, and included_applications = ["All"] with no exclusion.`,
			Documented: true,
		}},
		{changesPassword && len(further) > 0, Refusal{
			Summary:      "passwordChange allows no further condition",
			Detail:       "Remove " + strings.Join(further, ", ") + ".",
			Documented:   true,
			OnlyOfWrites: true,
		}},
		{changesPassword && len(further) == 0 && !hasAll(c.ClientAppTypes), Refusal{
			Summary: "passwordChange is reported to need all client apps",
			Detail:  `Set client_app_types = ["all"].`,
		}},
		{remediates && hasFilter, Refusal{
			Summary:     "A device filter cannot be used with riskRemediation",
			Detail:      "A risk remediation policy takes no condition but users, all applications and user risk. Put the filter in a policy of its own.",
			Documented:  true,
			AboutFilter: true,
		}},
		{remediates && changesPassword, Refusal{
			Summary:      "passwordChange and riskRemediation cannot be combined",
			Detail:       "Keep one of the two.",
			Documented:   true,
			OnlyOfWrites: true,
		}},
		{remediates && (grant.Operator != "AND" || grant.AuthenticationStrength == nil), Refusal{
			Summary:      "riskRemediation needs an authentication strength with AND",
			Detail:       `Set operator = "AND" and authentication_strength_policy_id.`,
			Documented:   true,
			OnlyOfWrites: true,
		}},
		{remediates && (len(c.UserRiskLevels) == 0 || !apps.CoversAllApplications()), Refusal{
			Summary:      "riskRemediation needs user risk and all applications",
			Detail:       `Set user_risk_levels, and included_applications = ["All"] with no exclusion.`,
			Documented:   true,
			OnlyOfWrites: true,
		}},
		{remediates && len(further) > 0, Refusal{
			Summary:      "riskRemediation allows no further condition",
			Detail:       "Remove " + strings.Join(further, ", ") + ".",
			Documented:   true,
			OnlyOfWrites: true,
		}},
		{namesGuestsTwice(c.Users.IncludeUsers, c.Users.IncludeGuests) || namesGuestsTwice(c.Users.ExcludeUsers, c.Users.ExcludeGuests), Refusal{
			Summary: "GuestsOrExternalUsers is reported not to go with a guest block",
			Detail:  "Keep the block, and take the keyword out of the list of users.",
		}},
		{c.ClientApplications != nil && len(workloadExtras) > 0, Refusal{
			Summary: "A workload identity policy may not accept " + strings.Join(workloadExtras, " or "),
			Detail:  "Microsoft documents only location and risk as its conditions.",
		}},
		{p.Enforced() && p.Blocks() && !hasFilter && c.coverEveryone(), Refusal{
			Summary:          "A policy that blocks everyone is reported to be refused",
			Detail:           "Exclude your break-glass accounts.",
			NeedsNoExclusion: true,
		}},
		{c.ClientApplications != nil && controls > 0 && !p.Blocks(), Refusal{
			Summary:    "A workload identity policy can only block",
			Detail:     `With client_applications, set built_in_controls = ["block"].`,
			Documented: true,
		}},
		{session.PersistentBrowser != nil && !apps.CoversAllApplications(), Refusal{
			Summary: "persistent_browser_mode is reported to need all applications",
			Detail:  `Set included_applications = ["All"] with no exclusion.`,
		}},
		{everyTime && (session.ApplicationEnforced != nil || session.DisableResilienceDefaults), Refusal{
			Summary: "everyTime is reported not to go with these session controls",
			Detail:  "Leave out application_enforced_restrictions_enabled and disable_resilience_defaults.",
		}},
		{p.Grants("mfa") && grant.AuthenticationStrength != nil, Refusal{
			Summary: "mfa is reported not to go with an authentication strength",
			Detail:  "Keep one of the two.",
		}},
		{p.Blocks() && (controls > 1 || grant.AuthenticationStrength != nil), Refusal{
			Summary: "block is reported to stand alone",
			Detail:  "Remove the other grant controls.",
		}},
		{len(apps.AuthenticationContexts) > 0 && len(apps.Include)+len(apps.UserActions) > 0, Refusal{
			Summary: "Authentication contexts are reported not to go with applications or user actions",
			Detail:  "Keep one of the three.",
		}},
	}

	var found []Refusal
	for _, candidate := range candidates {
		if candidate.applies {
			found = append(found, candidate.Refusal)
		}
	}
	return found
}

func namesGuestsTwice(users []string, guests *Guests) bool {
	return guests != nil && slices.Contains(users, "GuestsOrExternalUsers")
}

func (c Conditions) coverEveryone() bool {
	u := c.Users
	excludesNobody := len(u.ExcludeUsers)+len(u.ExcludeGroups)+len(u.ExcludeRoles) == 0 && u.ExcludeGuests == nil
	return hasAll(u.IncludeUsers) && excludesNobody && c.Applications.CoversAllApplications() && c.OtherConditions() == nil
}

// RefusesEdit returns why Graph would not let before (nil for a create) become
// after, although it tolerates such a policy as it is.
func RefusesEdit(before, after *Policy) *Refusal {
	if !after.Grants("approvedApplication") {
		return nil
	}
	if before != nil {
		changes := Diff(before, after)
		onlyDisables := len(changes) == 1 && changes[0].Path == "state" && after.State == StateDisabled
		if len(changes) == 0 || onlyDisables {
			return nil
		}
	}
	return &Refusal{
		Summary:    "A policy with approvedApplication can no longer be created or edited",
		Detail:     "Since 2026-06-30 such a policy can only be disabled or deleted. Replace the control with compliantApplication.",
		Documented: true,
	}
}
