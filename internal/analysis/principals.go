package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Principal is something that a condition on users or on locations can list.
type Principal struct {
	Kind PrincipalKind
	// ID is a GUID, or a guest type.
	ID string
}

// PrincipalKind says what an ID is of.
type PrincipalKind uint8

// The kinds of principal.
const (
	Group PrincipalKind = iota
	Role
	Guest
	User
	HomeTenant
	Location
	TrustedLocation // it has no ID
)

// OtherID is made up. It stands for any user, group, role, tenant or location that no policy names.
const OtherID = "ffffffff-ffff-4fff-8fff-ffffffffffff"

var globalAdministrator = Principal{Kind: Role, ID: access.GlobalAdministrator}

var guestTypes = slices.Concat([]string{"b2bCollaborationGuest"}, without(policy.GuestTypes, none, "b2bCollaborationGuest"))

// principals are the variables for who signs in, or for where.
type principals struct {
	aspect access.Aspect
	list   []Principal // the plainest first
	is     map[Principal]sat.Literal
	// fewest starts with "none holds" and "at most one does". It is made when it is first needed.
	fewest []sat.Literal
}

func (ps *principals) literals(of []Principal) []sat.Literal {
	return mapped(of, func(p Principal) sat.Literal { return ps.is[p] })
}

func (ps *principals) ofKind(kind PrincipalKind) []Principal {
	return filtered(ps.list, func(p Principal) bool { return p.Kind == kind })
}

func (ps *principals) heldIn(holds func(sat.Literal) bool) []Principal {
	return filtered(ps.list, func(p Principal) bool { return holds(ps.is[p]) })
}

func principalsOf(kind PrincipalKind, ids ...string) []Principal {
	return mapped(ids, func(id string) Principal { return Principal{Kind: kind, ID: id} })
}

func (s *space) addPrincipals(formulas []*formula) {
	var all access.Principals
	for _, f := range formulas {
		for _, named := range []access.Principals{f.probe.Named(false), f.probe.Named(true)} {
			all.Groups = append(all.Groups, named.Groups...)
			all.Roles = append(all.Roles, named.Roles...)
			all.Users = append(all.Users, named.Users...)
			all.HomeTenants = append(all.HomeTenants, named.HomeTenants...)
			all.Locations = append(all.Locations, named.Locations...)
		}
	}
	// The one that stands for the rest comes first, since whatever holds of it holds of all.
	orOther := func(kind PrincipalKind, ids []string) []Principal {
		return principalsOf(kind, slices.Concat([]string{OtherID}, without(sortedSet(ids), OtherID))...)
	}
	roles := orOther(Role, all.Roles)
	if i := slices.Index(roles, globalAdministrator); i > 0 {
		roles[1], roles[i] = roles[i], roles[1]
	}

	guests, tenants := principalsOf(Guest, guestTypes...), principalsOf(HomeTenant, sortedSet(all.HomeTenants)...)
	s.who = s.newPrincipals(access.Users, orOther(Group, all.Groups), roles, guests, orOther(User, all.Users), tenants)
	s.where = s.newPrincipals(access.Location, orOther(Location, all.Locations), principalsOf(TrustedLocation, ""))

	for _, kind := range []PrincipalKind{Guest, User, HomeTenant} {
		s.AtMostOne(s.who.literals(s.who.ofKind(kind))...)
	}
	s.Require(s.anyOfKind(s.who, HomeTenant).Not(), s.anyOfKind(s.who, Guest))
}

func (s *space) newPrincipals(a access.Aspect, lists ...[]Principal) *principals {
	ps := &principals{aspect: a, list: slices.Concat(lists...), is: map[Principal]sat.Literal{}}
	for _, p := range ps.list {
		ps.is[p] = s.Fresh()
	}
	return ps
}

func (s *space) anyOfKind(ps *principals, kind PrincipalKind) sat.Literal {
	return s.Or(ps.literals(ps.ofKind(kind))...)
}

// covering holds if the sign-in has the principal, or for OtherID any of its kind.
func (s *space) covering(ps *principals, p Principal) sat.Literal {
	if p.ID == OtherID {
		return s.anyOfKind(ps, p.Kind)
	}
	return ps.is[p]
}

// mostCounted is where counting principals stops.
const mostCounted = 5

// fewest are preferences: count for as few as can be, and which for the plainest of them.
// Past mostCounted, count asks only that none could be dropped.
func (s *space) fewest(ps *principals) (count, which []sat.Literal) {
	which = sat.Negated(ps.literals(ps.list))
	slices.Reverse(which)
	if ps.fewest == nil {
		atLeast := s.AtLeast(mostCounted, ps.literals(ps.list)...)
		ps.fewest = sat.Negated(atLeast)
		for _, fewer := range ps.fewest[2:] {
			s.withoutCount[fewer] = sat.True
		}
		for _, lacks := range which {
			ifMany := s.Or(atLeast[mostCounted-1].Not(), lacks)
			ps.fewest = append(ps.fewest, ifMany)
			s.withoutCount[ifMany] = lacks
		}
	}
	return slices.Clip(ps.fewest), which
}

// withoutCounting asks for no principal or one, and otherwise only that none could be dropped. To prove that
// four exclusions are too few to escape forty policies can take longer than all else.
func (s *space) withoutCounting(preferred []sat.Literal) []sat.Literal {
	return mapped(preferred, func(l sat.Literal) sat.Literal {
		if simpler, isCount := s.withoutCount[l]; isCount && l != sat.True {
			return simpler
		}
		return l
	})
}

// having returns a sign-in with the principals and no others.
func having(principals ...Principal) access.SignIn {
	s := access.SignIn{LocationsKnown: true, TrustedLocation: new(false)}
	for _, p := range principals {
		switch p.Kind {
		case Group:
			s.GroupIDs = append(s.GroupIDs, p.ID)
		case Role:
			s.RoleIDs = append(s.RoleIDs, p.ID)
		case Guest:
			s.GuestType = p.ID
		case User:
			s.UserID = p.ID
		case HomeTenant:
			s.HomeTenantID = p.ID
		case Location:
			s.LocationIDs = append(s.LocationIDs, p.ID)
		case TrustedLocation:
			s.TrustedLocation = new(true)
		}
	}
	if s.GuestType != "" && s.HomeTenantID == "" {
		s.HomeTenantID = OtherID
	}
	return s
}
