package provider

import (
	"slices"

	"terraform-provider-entra/internal/policy"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/validators"
)

// only returns a block's content, or the zero value if it is absent.
func only[T any](blocks []T) (block T) {
	if len(blocks) > 0 {
		return blocks[0]
	}
	return block
}

// fromBlock and toBlock map an optional block to an optional object and back.
func fromBlock[Block, Object any](blocks []Block, convert func(Block) Object) *Object {
	if len(blocks) == 0 {
		return nil
	}
	return new(convert(blocks[0]))
}

func toBlock[Object, Block any](object *Object, convert func(Object) Block) []Block {
	if object == nil {
		return nil
	}
	return []Block{convert(*object)}
}

func expandFilter(f filterModel) devicefilter.Filter {
	return devicefilter.Filter{Mode: devicefilter.Mode(f.Mode), Rule: f.Rule}
}

func flattenFilter(f devicefilter.Filter) filterModel {
	return filterModel{Mode: string(f.Mode), Rule: f.Rule}
}

// policy returns the normalized Graph form; nil for a nil model.
func (m *policyModel) policy() *policy.Policy {
	if m == nil {
		return nil
	}
	p := &policy.Policy{
		ID: m.ObjectID, DisplayName: m.DisplayName, State: m.State, Unmodelled: m.Unmanaged,
		Conditions:      expandConditions(only(m.Conditions)),
		GrantControls:   fromBlock(m.GrantControls, expandGrantControls),
		SessionControls: fromBlock(m.SessionControls, expandSessionControls),
	}
	if f := p.DeviceFilter(); f != nil {
		f.Rule = devicefilter.Normalize(f.Rule)
	}
	p.Normalize()
	return p
}

// adopt replaces the model's policy, and leaves its guards and timeouts.
func (m *policyModel) adopt(p *policy.Policy) {
	m.setID(p.ID)
	m.DisplayName = p.DisplayName
	m.State = p.State
	m.Unmanaged = p.Unmodelled
	m.Conditions = []conditionsModel{flattenConditions(p.Conditions)}
	m.GrantControls = toBlock(p.GrantControls, flattenGrantControls)
	m.SessionControls = toBlock(p.SessionControls, flattenSessionControls)
	// A configuration needs one of the two blocks, also if the policy's only control is one that it cannot name.
	if m.GrantControls == nil && m.SessionControls == nil {
		m.SessionControls = []sessionControlsModel{{}}
	}
}

// bare turns azuread's paths into GUIDs.
func bare(ids []string) []string {
	guids := ids[:0:0]
	for _, id := range ids {
		if guid := policy.BareID(id); !slices.Contains(guids, guid) {
			guids = append(guids, guid)
		}
	}
	return guids
}

func (m *policyModel) setID(guid string) {
	m.ID = string(validators.Policies) + guid
	m.ObjectID = guid
}

func expandConditions(c conditionsModel) policy.Conditions {
	apps, users := only(c.Applications), only(c.Users)
	return policy.Conditions{
		ClientAppTypes:             c.ClientAppTypes,
		SignInRiskLevels:           c.SignInRiskLevels,
		UserRiskLevels:             c.UserRiskLevels,
		ServicePrincipalRiskLevels: c.ServicePrincipalRiskLevels,
		InsiderRiskLevels:          policy.ParseFlags(c.InsiderRiskLevels),
		AuthenticationFlows:        &policy.AuthenticationFlows{TransferMethods: slices.Clone(c.TransferMethods)},
		Devices:                    &policy.Devices{Filter: fromBlock(only(c.Devices).Filter, expandFilter)},
		Locations:                  &policy.Locations{Include: bare(only(c.Locations).Include), Exclude: bare(only(c.Locations).Exclude)},
		Platforms:                  new(policy.Platforms(only(c.Platforms))),
		Applications: policy.Applications{
			Include: apps.Include, Exclude: apps.Exclude, UserActions: apps.UserActions,
			AuthenticationContexts: apps.AuthenticationContexts, Filter: fromBlock(apps.Filter, expandFilter),
		},
		ClientApplications: fromBlock(c.ClientApplications, func(a clientApplicationsModel) policy.ClientApplications {
			return policy.ClientApplications{Include: bare(a.Include), Exclude: bare(a.Exclude), Filter: fromBlock(a.Filter, expandFilter)}
		}),
		Users: policy.Users{
			IncludeUsers: bare(users.IncludeUsers), ExcludeUsers: bare(users.ExcludeUsers),
			IncludeGroups: bare(users.IncludeGroups), ExcludeGroups: bare(users.ExcludeGroups),
			IncludeRoles: bare(users.IncludeRoles), ExcludeRoles: bare(users.ExcludeRoles),
			IncludeGuests: fromBlock(users.IncludeGuests, expandGuests), ExcludeGuests: fromBlock(users.ExcludeGuests, expandGuests),
		},
	}
}

func flattenConditions(c policy.Conditions) conditionsModel {
	apps, users := c.Applications, c.Users
	return conditionsModel{
		ClientAppTypes:             c.ClientAppTypes,
		SignInRiskLevels:           c.SignInRiskLevels,
		UserRiskLevels:             c.UserRiskLevels,
		ServicePrincipalRiskLevels: c.ServicePrincipalRiskLevels,
		InsiderRiskLevels:          c.InsiderRiskLevels.String(),
		TransferMethods:            only(toBlock(c.AuthenticationFlows, func(f policy.AuthenticationFlows) []string { return f.TransferMethods })),
		Devices:                    toBlock(c.Devices, func(d policy.Devices) devicesModel { return devicesModel{toBlock(d.Filter, flattenFilter)} }),
		Locations:                  toBlock(c.Locations, func(l policy.Locations) locationsModel { return locationsModel(l) }),
		Platforms:                  toBlock(c.Platforms, func(p policy.Platforms) platformsModel { return platformsModel(p) }),
		Applications: []applicationsModel{{
			Include: apps.Include, Exclude: apps.Exclude, UserActions: apps.UserActions,
			AuthenticationContexts: apps.AuthenticationContexts, Filter: toBlock(apps.Filter, flattenFilter),
		}},
		ClientApplications: toBlock(c.ClientApplications, func(a policy.ClientApplications) clientApplicationsModel {
			return clientApplicationsModel{Include: a.Include, Exclude: a.Exclude, Filter: toBlock(a.Filter, flattenFilter)}
		}),
		Users: []usersModel{{
			IncludeUsers: users.IncludeUsers, ExcludeUsers: users.ExcludeUsers,
			IncludeGroups: users.IncludeGroups, ExcludeGroups: users.ExcludeGroups,
			IncludeRoles: users.IncludeRoles, ExcludeRoles: users.ExcludeRoles,
			IncludeGuests: toBlock(users.IncludeGuests, flattenGuests), ExcludeGuests: toBlock(users.ExcludeGuests, flattenGuests),
		}},
	}
}

func expandGuests(g guestsModel) policy.Guests {
	return policy.Guests{Types: g.Types, Tenants: fromBlock(g.Tenants, func(t tenantsModel) policy.Tenants {
		return policy.Tenants{MembershipKind: t.MembershipKind, Members: t.Members}
	})}
}

func flattenGuests(g policy.Guests) guestsModel {
	return guestsModel{Types: g.Types, Tenants: toBlock(g.Tenants, func(t policy.Tenants) tenantsModel {
		return tenantsModel{MembershipKind: t.MembershipKind, Members: t.Members}
	})}
}

func expandGrantControls(g grantControlsModel) policy.GrantControls {
	controls := policy.GrantControls{Operator: g.Operator, BuiltIn: g.BuiltIn, CustomFactors: g.CustomFactors, TermsOfUse: g.TermsOfUse}
	if g.AuthenticationStrength != "" {
		controls.AuthenticationStrength = &policy.Reference{ID: validators.AuthenticationStrengths.GUID(g.AuthenticationStrength)}
	}
	return controls
}

func flattenGrantControls(g policy.GrantControls) grantControlsModel {
	controls := grantControlsModel{Operator: g.Operator, BuiltIn: g.BuiltIn, CustomFactors: g.CustomFactors, TermsOfUse: g.TermsOfUse}
	if g.AuthenticationStrength != nil {
		controls.AuthenticationStrength = string(validators.AuthenticationStrengths) + g.AuthenticationStrength.ID
	}
	return controls
}

func expandSessionControls(s sessionControlsModel) policy.SessionControls {
	return policy.SessionControls{
		DisableResilienceDefaults: s.DisableResilienceDefaults,
		ApplicationEnforced:       &policy.SessionControl{IsEnabled: s.ApplicationEnforced},
		CloudAppSecurity:          &policy.SessionControl{IsEnabled: s.CloudAppSecurity != "", CloudAppSecurityType: s.CloudAppSecurity},
		PersistentBrowser:         &policy.SessionControl{IsEnabled: s.PersistentBrowser != "", Mode: s.PersistentBrowser},
		TokenProtection:           &policy.SessionControl{IsEnabled: s.TokenProtection != nil && *s.TokenProtection},
		SignInFrequency: &policy.SessionControl{
			IsEnabled: s.Frequency > 0 || (s.Interval != "" && s.Interval != policy.TimeBased),
			Value:     s.Frequency, Type: s.Period, FrequencyInterval: s.Interval, AuthenticationType: s.AuthenticationType,
		},
	}
}

func flattenSessionControls(s policy.SessionControls) sessionControlsModel {
	controls := sessionControlsModel{DisableResilienceDefaults: s.DisableResilienceDefaults, ApplicationEnforced: s.ApplicationEnforced != nil}
	if s.TokenProtection != nil {
		controls.TokenProtection = new(true)
	}
	if s.CloudAppSecurity != nil {
		controls.CloudAppSecurity = s.CloudAppSecurity.CloudAppSecurityType
	}
	if s.PersistentBrowser != nil {
		controls.PersistentBrowser = s.PersistentBrowser.Mode
	}
	if f := s.SignInFrequency; f != nil {
		controls.Frequency = f.Value
		controls.Period = f.Type
		controls.Interval = f.FrequencyInterval
		controls.AuthenticationType = f.AuthenticationType
	}
	return controls
}
