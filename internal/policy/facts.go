package policy

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

// Grants reports whether a built-in control is among the policy's.
func (p *Policy) Grants(control string) bool {
	return p.GrantControls != nil && slices.Contains(p.GrantControls.BuiltIn, control)
}

// Blocks reports whether the policy's control is to block access.
func (p *Policy) Blocks() bool { return p.Grants("block") }

// Enforced reports whether the policy acts on sign-ins. It is false of nil.
func (p *Policy) Enforced() bool { return p != nil && p.State == StateEnabled }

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
// A planned policy has no name while that is not known.
func (p *Policy) QuotedName() string {
	if p.DisplayName == "" {
		return "(name not known)"
	}
	return `"` + prose.Shorten(p.DisplayName, 256) + `"`
}

// FilterFindings returns the findings of a policy's device filter, in its context.
func (p *Policy) FilterFindings(ignore []finding.Code) []finding.Finding {
	f := p.DeviceFilter()
	return devicefilter.Analyze(f.Rule, devicefilter.Options{Ignore: ignore, Mode: f.Mode, Blocks: p.Blocks()}).Findings
}

// IncludesNobody reports whether no list names a user or a workload identity.
func (c Conditions) IncludesNobody() bool {
	u := c.Users
	return len(u.IncludeUsers)+len(u.IncludeGroups)+len(u.IncludeRoles) == 0 && u.IncludeGuests == nil && c.ClientApplications == nil
}

// IncludesBesidesRoles reports whether users, groups or guests are included. "None" is nobody.
func (u Users) IncludesBesidesRoles() bool {
	return hasOtherThan(u.IncludeUsers, "None") || len(u.IncludeGroups) > 0 || u.IncludeGuests != nil
}

// IsEmpty reports whether nothing is targeted.
func (a Applications) IsEmpty() bool {
	return len(a.Include)+len(a.UserActions)+len(a.AuthenticationContexts) == 0 && a.Filter == nil
}

// HasControl reports whether the policy has a grant or session control, modelled or not.
func (p *Policy) HasControl() bool {
	return p.HasGrantControls() || p.HasSessionControls()
}

// HasSessionControls counts those that the provider does not model too.
func (p *Policy) HasSessionControls() bool {
	return p.SessionControls != nil || p.UnreadAt("sessionControls") != nil
}

// IsForWorkloads reports whether the policy names workload identities or agents.
func (p *Policy) IsForWorkloads() bool {
	return p.Conditions.ClientApplications != nil || p.UnreadAt("conditions.clientApplications") != nil || p.UnreadAt("conditions.agents") != nil
}

// MayBeEnforced is also true of a state that is not known. It is false of nil, a policy that does not exist.
func (p *Policy) MayBeEnforced() bool {
	return p != nil && p.State != StateDisabled && p.State != StateReportOnly
}

// HasGrantControls counts those that cannot be read too.
func (p *Policy) HasGrantControls() bool {
	return p.GrantControls != nil || p.UnreadAt(GrantPath) != nil
}

// StandIn returns a policy of which nothing but the id is known.
func StandIn(id, name string) *Policy { return &Policy{ID: id, DisplayName: name} }

// IsStandIn is true of a StandIn, also once it has been given a filter.
func (p *Policy) IsStandIn() bool { return p != nil && p.State == "" && !p.Awaits(StatePath) }

// CanBlock reports whether the controls can turn away a modern client, and not only prompt it.
func (p *Policy) CanBlock() bool {
	needsManagedDevice := p.Grants("compliantDevice") || p.Grants("domainJoinedDevice")
	if p.Blocks() || needsManagedDevice || p.UnreadAt(GrantPath) != nil {
		return true
	}
	if p.NeedsManagedApp() && !p.isForPhonesOnly() {
		return true
	}
	return p.GrantControls != nil && hasOtherThan(p.GrantControls.BuiltIn, BuiltInControls...)
}

// MayBeOutOfReach reports whether it asks for something that a user with a phone may not have.
func (p *Policy) MayBeOutOfReach() bool {
	strength := p.StrengthID()
	return p.NeedsManagedApp() || (strength != "" && strength != MultifactorStrength)
}

// NeedsManagedApp reports whether app protection or an approved app is among the controls.
func (p *Policy) NeedsManagedApp() bool {
	return p.Grants("compliantApplication") || p.Grants("approvedApplication")
}

func (p *Policy) isForPhonesOnly() bool {
	platforms := p.Conditions.Platforms
	if platforms == nil || p.UnreadAt("conditions.platforms") != nil {
		return false
	}
	return !hasOtherThan(platforms.Include, "iOS", "android")
}

// hasOtherThan ignores letter case.
func hasOtherThan(list []string, known ...string) bool {
	return slices.ContainsFunc(list, func(entry string) bool {
		return !slices.ContainsFunc(known, func(other string) bool { return strings.EqualFold(entry, other) })
	})
}

// Where returns the policies that count, in a new slice. It returns nil if none does.
func Where(policies []*Policy, counts func(*Policy) bool) (found []*Policy) {
	for _, p := range policies {
		if counts(p) {
			found = append(found, p)
		}
	}
	return found
}
