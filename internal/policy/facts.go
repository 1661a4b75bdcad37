package policy

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// Grants reports whether a built-in control is among the policy's.
func (p *Policy) Grants(control string) bool {
	return p.GrantControls != nil && slices.Contains(p.GrantControls.BuiltIn, control)
}

// Blocks reports whether the policy's control is to block access.
func (p *Policy) Blocks() bool { return p.Grants("block") }

// Enforced reports whether the policy acts on sign-ins.
func (p *Policy) Enforced() bool { return p.State == StateEnabled }

// IsNeverEvaluated is true of a report-only policy on a user action, for which Entra logs no true result.
func (p *Policy) IsNeverEvaluated() bool {
	return p.State == StateReportOnly && len(p.Conditions.Applications.UserActions) > 0
}

func hasAll(list []string) bool {
	return slices.ContainsFunc(list, func(s string) bool { return strings.EqualFold(s, "all") })
}

// CoversAllApplications reports whether no application is left out.
func (a Applications) CoversAllApplications() bool {
	return hasAll(a.Include) && len(a.Exclude) == 0 && a.Filter == nil
}

// OtherConditions names the conditions, besides users, applications and devices,
// that narrow the policy.
func (c Conditions) OtherConditions() []string {
	// Browsers and modern clients are how an administrator would get back in.
	modern := slices.Contains(c.ClientAppTypes, "browser") && slices.Contains(c.ClientAppTypes, "mobileAppsAndDesktopClients")
	var names []string
	for name, narrows := range map[string]bool{
		"client_app_types":                     !hasAll(c.ClientAppTypes) && !modern,
		"platforms":                            c.Platforms != nil && (!hasAll(c.Platforms.Include) || len(c.Platforms.Exclude) > 0),
		"locations":                            c.Locations != nil && (!hasAll(c.Locations.Include) || len(c.Locations.Exclude) > 0),
		"sign_in_risk_levels":                  len(c.SignInRiskLevels) > 0,
		"user_risk_levels":                     len(c.UserRiskLevels) > 0,
		"service_principal_risk_levels":        len(c.ServicePrincipalRiskLevels) > 0,
		"insider_risk_levels":                  len(c.InsiderRiskLevels) > 0,
		"authentication_flow_transfer_methods": c.AuthenticationFlows != nil,
	} {
		if narrows {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// QuotedName is the policy's name, fit for a message.
func (p *Policy) QuotedName() string { return `"` + prose.Shorten(p.DisplayName, 256) + `"` }

// FilterFindings returns the findings of a policy's device filter, in its context.
func (p *Policy) FilterFindings(ignore []devicefilter.Code) []devicefilter.Finding {
	f := p.DeviceFilter()
	return devicefilter.Analyze(f.Rule, devicefilter.Options{Ignore: ignore, Mode: devicefilter.Mode(f.Mode), Blocks: p.Blocks()}).Findings
}

// IncludesNobody reports whether no list names a user or a workload identity.
func (c Conditions) IncludesNobody() bool {
	u := c.Users
	return len(u.IncludeUsers)+len(u.IncludeGroups)+len(u.IncludeRoles) == 0 && u.IncludeGuests == nil && c.ClientApplications == nil
}

// IncludesBesidesRoles reports whether users, groups or guests are included. "None" is nobody.
func (u Users) IncludesBesidesRoles() bool {
	return adds(nil, u.IncludeUsers) || len(u.IncludeGroups) > 0 || u.IncludeGuests != nil
}

// IsEmpty reports whether nothing is targeted.
func (a Applications) IsEmpty() bool {
	return len(a.Include)+len(a.UserActions)+len(a.AuthenticationContexts) == 0 && a.Filter == nil
}

// HasControl reports whether the policy has a grant or session control, modelled or not.
func (p *Policy) HasControl() bool {
	return p.GrantControls != nil || p.UnreadAt("grantControls") != nil || p.HasSessionControls()
}

// HasSessionControls counts those that the provider does not model too.
func (p *Policy) HasSessionControls() bool {
	return p.SessionControls != nil || p.UnreadAt("sessionControls") != nil
}

// IsForWorkloads reports whether the policy names workload identities or agents.
func (p *Policy) IsForWorkloads() bool {
	return p.Conditions.ClientApplications != nil || p.UnreadAt("conditions.clientApplications") != nil || p.UnreadAt("conditions.agents") != nil
}
