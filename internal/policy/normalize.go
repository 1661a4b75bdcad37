package policy

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
)

// Normalize gives each meaning one form: whatever selects or enables nothing is
// nil, and defaults that Graph fills in are filled in.
func (p *Policy) Normalize() {
	c := &p.Conditions
	if len(c.ClientAppTypes) == 0 {
		c.ClientAppTypes = []string{"all"}
	}
	if c.Devices != nil && (c.Devices.Filter == nil || *c.Devices.Filter == devicefilter.Filter{}) {
		c.Devices = nil
	}
	if apps := c.ClientApplications; apps != nil && len(apps.Include)+len(apps.Exclude) == 0 && apps.Filter == nil {
		c.ClientApplications = nil
	}
	if c.Platforms != nil && len(c.Platforms.Include)+len(c.Platforms.Exclude) == 0 {
		c.Platforms = nil
	}
	if c.Locations != nil && len(c.Locations.Include)+len(c.Locations.Exclude) == 0 {
		c.Locations = nil
	}
	if flows := c.AuthenticationFlows; flows != nil {
		flows.TransferMethods = slices.DeleteFunc(flows.TransferMethods, func(m string) bool { return m == "none" })
		if len(flows.TransferMethods) == 0 {
			c.AuthenticationFlows = nil
		}
	}
	c.Users.IncludeGuests, c.Users.ExcludeGuests = c.Users.IncludeGuests.normal(), c.Users.ExcludeGuests.normal()
	if g := p.GrantControls; g != nil && len(g.BuiltIn)+len(g.CustomFactors)+len(g.TermsOfUse) == 0 && g.AuthenticationStrength == nil {
		p.GrantControls = nil
	}
	p.SessionControls = p.SessionControls.normal()
}

func (g *Guests) normal() *Guests {
	if g == nil || (len(g.Types) == 0 && g.Tenants == nil) {
		return nil
	}
	if t := g.Tenants; t != nil {
		switch t.MembershipKind {
		case "all":
			t.ODataType = "#microsoft.graph.conditionalAccessAllExternalTenants"
			t.Members = nil
		case "enumerated":
			t.ODataType = "#microsoft.graph.conditionalAccessEnumeratedExternalTenants"
		default:
			t.ODataType = ""
		}
	}
	return g
}

func (s *SessionControls) normal() *SessionControls {
	if s == nil {
		return nil
	}
	for _, control := range []**SessionControl{&s.ApplicationEnforced, &s.CloudAppSecurity, &s.PersistentBrowser, &s.SignInFrequency, &s.TokenProtection} {
		if *control != nil && !(*control).IsEnabled {
			*control = nil
		}
	}
	if f := s.SignInFrequency; f != nil {
		f.FrequencyInterval, f.AuthenticationType = cmp.Or(f.FrequencyInterval, TimeBased), cmp.Or(f.AuthenticationType, PrimaryAndSecondary)
		if f.FrequencyInterval == EveryTime {
			f.Value = 0
			f.Type = ""
		}
	}
	if *s == (SessionControls{}) {
		return nil
	}
	return s
}
