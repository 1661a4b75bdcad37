package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Attempt is a set of sign-ins: those that differ only in what it leaves open.
type Attempt struct {
	// SignIn leaves open its platform, its location and its home tenant unless it gives them.
	// Its Device, Has and MembershipsUnknown do not count.
	access.SignIn
	// The user may be any, and may have groups and roles besides those of the SignIn.
	UserIsOpen, GroupsAreOpen, RolesAreOpen bool
	// Platforms, unless it is nil, are those that an open platform may be.
	Platforms []string
	// Absent are users, groups and locations that no sign-in has.
	Absent []Principal
	// Locations, if LocationsAreRead, are all that the tenant has.
	Locations        []policy.NamedLocation
	LocationsAreRead bool

	// Services are those whose policies the sign-in meets too, among Search.Services.
	Services []string
	// The user can meet every prompt, but for what they lack. With MeansAreOpen, they may lack anything.
	LacksManagedApp, LacksStrongMethod, MeansAreOpen bool
	// MayLackStrongMethod leaves open which methods such as a passkey they have.
	MayLackStrongMethod bool
	// Ignored are the ids of policies to leave out.
	Ignored []string
}

// assumptions are all but the attempt's services.
func (s *space) assumptions(a Attempt) []sat.Literal {
	return slices.Concat(s.assumeChoices(a), s.assumeUser(a), s.assumePlace(a), s.assumeMeans(a))
}

func targetOf(signIn access.SignIn) string {
	switch {
	case signIn.UserAction != "":
		return actionPrefix + strings.ToLower(signIn.UserAction)
	case signIn.AuthenticationContext != "":
		return contextPrefix + strings.ToLower(signIn.AuthenticationContext)
	}
	return signIn.ApplicationID
}

func (s *space) assumeChoices(a Attempt) []sat.Literal {
	assumed := []sat.Literal{s.is(access.Applications, targetOf(a.SignIn))}
	assume := func(aspect access.Aspect, value string) {
		if value == "" {
			value = enumValues[aspect][0]
		}
		assumed = append(assumed, s.is(aspect, value))
	}
	assume(access.ClientApp, a.ClientApp)
	assume(access.Flow, a.AuthenticationFlow)
	assume(access.SignInRisk, a.SignInRisk)
	assume(access.UserRisk, a.UserRisk)
	assume(access.InsiderRisk, a.InsiderRisk)

	switch {
	case a.Platform != "":
		assume(access.Platform, a.Platform)
	case a.Platforms != nil:
		assumed = append(assumed, s.oneOf(access.Platform, a.Platforms))
	}
	return assumed
}

func (s *space) assumeUser(a Attempt) []sat.Literal {
	return slices.Concat(
		s.who.having(User, a.UserIsOpen, a.UserID),
		s.who.having(Group, a.GroupsAreOpen, a.GroupIDs...),
		s.who.having(Role, a.RolesAreOpen, a.RoleIDs...),
		s.who.having(Guest, false, a.GuestType),
		s.who.having(HomeTenant, a.HomeTenantID == "", a.HomeTenantID),
		sat.Negated(s.who.literals(among(a.Absent, s.who.list))),
	)
}

// having says that a sign-in has the ids, and unless isOpen no other of their kind. OtherID stands in for one that no policy names.
func (ps *principals) having(kind PrincipalKind, isOpen bool, ids ...string) (assumed []sat.Literal) {
	ids = without(ids, "")
	isUnnamed := func(id string) bool { return !slices.Contains(ps.list, Principal{Kind: kind, ID: id}) }
	if slices.ContainsFunc(ids, isUnnamed) {
		ids = and(ids, OtherID)
	}
	for _, p := range ps.ofKind(kind) {
		has := slices.Contains(ids, p.ID)
		if has || !isOpen {
			assumed = append(assumed, signed(ps.is[p], has))
		}
	}
	return assumed
}

func (s *space) assumePlace(a Attempt) []sat.Literal {
	trusted := s.where.is[trustedLocation]
	assumed := s.where.having(Location, !a.LocationsKnown, a.LocationIDs...)
	assumed = append(assumed, sat.Negated(s.where.literals(among(a.Absent, s.where.list)))...)
	if a.TrustedLocation != nil {
		assumed = append(assumed, signed(trusted, *a.TrustedLocation))
	}
	if !a.LocationsAreRead {
		return assumed
	}

	var existing []Principal
	var inATrustedOne []sat.Literal
	for _, l := range a.Locations {
		p := Principal{Kind: Location, ID: strings.ToLower(l.ID)}
		if !slices.Contains(s.where.list, p) {
			p.ID = OtherID
		}
		existing = append(existing, p)
		if l.IsTrusted {
			inATrustedOne = append(inATrustedOne, s.where.is[p])
		}
	}
	assumed = append(assumed, sat.Negated(s.where.literals(without(s.where.ofKind(Location), existing...)))...)
	return append(assumed, s.If(s.Or(inATrustedOne...), trusted, trusted.Not()))
}

func (s *space) assumeMeans(a Attempt) (assumed []sat.Literal) {
	if a.MeansAreOpen {
		return nil
	}
	for _, entry := range s.heldEntries() {
		if a.MayLackStrongMethod && access.IsStrongMethod(entry) {
			continue
		}
		lacksApp := a.LacksManagedApp && access.IsManagedApp(entry)
		lacksMethod := a.LacksStrongMethod && access.IsStrongMethod(entry)
		assumed = append(assumed, signed(s.has[entry], !lacksApp && !lacksMethod))
	}
	if a.MayLackStrongMethod {
		return assumed
	}
	for _, meets := range s.doubtsOf(access.DoubtStrength) {
		assumed = append(assumed, signed(meets, !a.LacksStrongMethod))
	}
	return assumed
}

// assumeServices rules out the others. With mayNeed, it leaves the attempt's own open.
func (s *space) assumeServices(a Attempt, mayNeed bool) (assumed []sat.Literal) {
	for _, needs := range s.doubtsOf(access.DoubtDependency) {
		isNeeded := slices.Contains(a.Services, s.doubtOf[needs].Subject)
		if !isNeeded || !mayNeed {
			assumed = append(assumed, signed(needs, isNeeded))
		}
	}
	return assumed
}
