package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// Requirement is what must stay true of a tenant, whatever policies bring it about.
// A gap is a sign-in that it covers, that the policies allow, and that is short of a need.
type Requirement struct {
	Name string
	// It covers a sign-in that meets all of When, and none of Except.
	When, Except Criteria
	// Needs are among NeedNames. A blocked sign-in meets them all.
	Needs []string
}

// Criteria pick sign-ins. A nil list is no criterion, and an empty one picks none. Ids are bare GUIDs in lower case.
type Criteria struct {
	// These four are one criterion, as in a policy.
	UserIDs, GroupIDs, RoleIDs, GuestTypes []string
	// These two are one as well. An application may be a bundle's keyword.
	ApplicationIDs, UserActions []string

	LocationIDs     []string
	TrustedLocation *bool
	// Values are those of the client, the flow, the platform and the risks, among ValuesOf.
	Values [access.AspectCount][]string
	// Device is a rule that the prover can model, or "".
	Device string
}

// ValuesOf returns what a sign-in can have for the client, the flow, the platform or a risk.
func ValuesOf(a access.Aspect) []string { return enumValues[a] }

const needsBlock = "block"

// NeedNames are what a requirement can need.
var NeedNames = []string{needsBlock, "mfa", "passwordless_mfa", "phishing_resistant_mfa", "compliant_device", "managed_device"}

var grantsByNeed = map[string]*policy.GrantControls{
	needsBlock:               {Operator: "OR", BuiltIn: []string{"block"}},
	"mfa":                    {Operator: "OR", BuiltIn: []string{access.ControlMFA}},
	"passwordless_mfa":       {Operator: "OR", AuthenticationStrength: &policy.Reference{ID: policy.PasswordlessStrength}},
	"phishing_resistant_mfa": {Operator: "OR", AuthenticationStrength: &policy.Reference{ID: policy.PhishingResistantStrength}},
	"compliant_device":       {Operator: "OR", BuiltIn: []string{access.ControlCompliant}},
	"managed_device":         {Operator: "OR", BuiltIn: []string{access.ControlCompliant, access.ControlHybrid}},
}

// statement is a requirement in the form of policies. So access says what it means, and
// a change to a group or a location is restated in it as in any policy.
type statement struct {
	Requirement
	// needs have one policy for each need. All have the same conditions: as much of the requirement as one policy can hold.
	needs []*policy.Policy
	// exempt has the applications and the devices of Except, and trust has what is said of trusted locations.
	exempt, trust *policy.Policy
}

// requiredID is that of a statement's policies. Graph's ids are GUIDs.
const requiredID = "requirement"

var everything = []string{"All"}

// Policies have all that the requirement refers to.
func (r Requirement) Policies() []*policy.Policy { return r.statement().policies() }

func (s statement) policies() []*policy.Policy { return and(s.needs, s.exempt, s.trust) }

func (r Requirement) statement() statement {
	made := func(c policy.Conditions, grant *policy.GrantControls) *policy.Policy {
		p := &policy.Policy{ID: requiredID, DisplayName: r.Name, State: policy.StateEnabled, Conditions: c, GrantControls: grant}
		p.Normalize()
		return p
	}

	needs := distinct(r.Needs)
	if slices.Contains(needs, needsBlock) {
		needs = []string{needsBlock}
	}

	s := statement{Requirement: r}
	for _, need := range needs {
		s.needs = append(s.needs, made(r.conditions(), grantsByNeed[need]))
	}
	s.exempt = made(policy.Conditions{Applications: policy.Applications{Include: r.Except.ApplicationIDs}, Devices: r.Except.devices(devicefilter.Exclude)}, nil)
	s.trust = made(policy.Conditions{Locations: r.trust()}, nil)
	return s
}

func (s statement) restated(restate func(*policy.Policy) *policy.Policy) statement {
	s.needs = mapped(s.needs, restate)
	s.trust = restate(s.trust)
	return s
}

func (r Requirement) conditions() policy.Conditions {
	when, except := r.When, r.Except
	c := policy.Conditions{Devices: when.devices(devicefilter.Include)}

	c.Users = policy.Users{
		IncludeUsers: when.UserIDs, IncludeGroups: when.GroupIDs, IncludeRoles: when.RoleIDs, IncludeGuests: &policy.Guests{Types: when.GuestTypes},
		ExcludeUsers: except.UserIDs, ExcludeGroups: except.GroupIDs, ExcludeRoles: except.RoleIDs, ExcludeGuests: &policy.Guests{Types: except.GuestTypes},
	}
	if !when.picksUsers() {
		c.Users.IncludeUsers = everything
	}

	c.Applications = policy.Applications{Include: when.ApplicationIDs, UserActions: when.UserActions}
	if when.ApplicationIDs == nil && when.UserActions == nil {
		c.Applications.Include = everything
	}

	c.Locations = &policy.Locations{Include: when.LocationIDs, Exclude: except.LocationIDs}
	switch {
	case when.LocationIDs == nil:
		c.Locations.Include = everything
	case len(when.LocationIDs) == 0:
		c.Locations = &policy.Locations{Include: everything, Exclude: everything}
	}
	return c
}

func (c Criteria) picksUsers() bool {
	return c.UserIDs != nil || c.GroupIDs != nil || c.RoleIDs != nil || c.GuestTypes != nil
}

func (c Criteria) devices(mode devicefilter.Mode) *policy.Devices {
	if c.Device == "" {
		return nil
	}
	return &policy.Devices{Filter: &devicefilter.Filter{Mode: mode, Rule: c.Device}}
}

func (r Requirement) trust() *policy.Locations {
	covers := func(isTrusted bool) bool {
		when, except := r.When.TrustedLocation, r.Except.TrustedLocation
		isMeant := when == nil || *when == isTrusted
		isExempt := except != nil && *except == isTrusted
		return isMeant && !isExempt
	}

	allTrusted := []string{"AllTrusted"}
	l := &policy.Locations{Include: allTrusted}
	if covers(false) {
		l.Include = everything
	}
	if !covers(true) {
		l.Exclude = allTrusted
	}
	return l
}
