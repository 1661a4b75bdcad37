package referent

import (
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// Case is one sign-in from one sort of address, as it is at the first moment.
type Case struct {
	access.SignIn
	// IsFarFetched is true if it is about moved addresses or countries that nothing ties to the sign-in, and nothing rules out.
	IsFarFetched bool
	// LeavesALocation is true if its addresses or its country are taken out of one.
	LeavesALocation bool
	// Restate takes a policy of the last moment. The policy then lacks each group, role and location
	// that the sign-in loses, and names the sign-in beside each that it gains.
	Restate func(*policy.Policy) *policy.Policy
}

// WithKnownMemberships adds the groups and roles that the sign-in is known to have at the first moment, of those that policies name.
func (r *Restatement) WithKnownMemberships(s access.SignIn) access.SignIn {
	had := r.people.heldAtFirst(s)
	s.GroupIDs = union(s.GroupIDs, among(r.people.groups, had))
	s.RoleIDs = union(s.RoleIDs, among(r.people.roles, had))
	return s
}

// LostBy returns those of the sign-in's groups and roles that it no longer has at the last moment. A built-in role counts even if it is not stated.
func (r *Restatement) LostBy(s access.SignIn) (groupIDs, roleIDs []string) {
	lost, _ := r.people.movesOf(s)
	return among(s.GroupIDs, lost), among(union(s.RoleIDs, policy.RoleIDs()), lost)
}

// Moves are the groups and roles that a sign-in comes into, those that it loses, and those of which that is not known.
type Moves struct {
	Gained, Lost, InDoubt []string
	// LeavesALocation is as in Case.
	LeavesALocation bool
}

// MovesOf has only the groups and roles that the policies name.
func (r *Restatement) MovesOf(one Case, policies ...*policy.Policy) Moves {
	s := one.SignIn
	groups, roles := GroupsOf(policies...), RolesOf(policies...)
	lost, gainedBy := r.people.movesOf(s)
	gained := Set{}
	for _, holders := range gainedBy {
		maps.Copy(gained, holders)
	}

	had := slices.Concat(s.GroupIDs, s.RoleIDs)
	named := slices.Concat(groups, roles)
	return Moves{
		Gained:  among(named, gained),
		Lost:    slices.DeleteFunc(among(named, lost), func(id string) bool { return !slices.Contains(had, id) }),
		InDoubt: r.people.doubtsOf(s).amongHolders(groups, roles),

		LeavesALocation: one.LeavesALocation && slices.ContainsFunc(policies, NamesLocations),
	}
}

// CasesOf has one for each way in which the addresses of the sign-in's locations move. The first is not far-fetched. It needs the policies of LocationsOf.
func (r *Restatement) CasesOf(s access.SignIn) []Case { return r.casesAt(s, r.placesOf(s)) }

func (r *Restatement) casesAt(s access.SignIn, places []course) (cases []Case) {
	lostHolders, gainedBy := r.people.movesOf(s)
	doubts := r.people.doubtsOf(s)
	last := len(r.moments) - 1

	for _, place := range places {
		restate := func(original *policy.Policy) *policy.Policy {
			original = original.WithStrengthFrom(r.moments[last].Strengths)
			p := *r.places.withAwaited(last, doubts.restate(original))

			u := &p.Conditions.Users
			for _, list := range []*[]string{&u.IncludeGroups, &u.ExcludeGroups, &u.IncludeRoles, &u.ExcludeRoles} {
				*list = withoutEntries(*list, lostHolders.Sorted())
			}
			for _, side := range sidesOf(u) {
				side.addGainers(gainedBy, s.UserID)
			}
			if l := p.Conditions.Locations; l != nil {
				p.Conditions.Locations = &policy.Locations{Include: place.restate(l.Include), Exclude: place.restate(l.Exclude)}
			}
			return &p
		}
		cases = append(cases, Case{
			SignIn: place.signIn(doubts.signIn(s)), Restate: restate,
			IsFarFetched: place.isFarFetched, LeavesALocation: len(withoutEntries(idsIn(place.first), place.last)) > 0,
		})
	}
	return cases
}

func withoutEntries(list, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(entry string) bool {
		return slices.ContainsFunc(unwanted, func(other string) bool { return strings.EqualFold(policy.BareID(entry), other) })
	})
}

func (p *people) heldAtFirst(s access.SignIn) Set {
	held := Set{}
	for _, id := range append([]string{s.UserID}, s.GroupIDs...) {
		maps.Copy(held, p.nestings[0].above(id))
	}
	return held
}

// movesOf returns the groups and roles that the sign-in loses, and those that its user and each of its groups gain.
func (p *people) movesOf(s access.SignIn) (lost Set, gainedBy map[string]Set) {
	last := p.nestings[len(p.nestings)-1]
	deleted := p.moments[len(p.moments)-1].deleted
	own := append([]string{s.UserID}, s.GroupIDs...)

	had := p.heldAtFirst(s)

	// A group that the sign-in has through another is kept only if that one still leads there.
	has := Set{}
	gainedBy = map[string]Set{}
	for _, id := range slices.DeleteFunc(own, func(id string) bool { return had[id] || deleted[id] }) {
		gainedBy[id] = last.above(id)
		maps.Copy(has, gainedBy[id])
		maps.DeleteFunc(gainedBy[id], func(holder string, _ bool) bool { return had[holder] })
	}

	lost = cloned(deleted)
	for id := range had {
		if !has[id] {
			lost[id] = true
		}
	}
	return lost, gainedBy
}

func (s side) addGainers(gainedBy map[string]Set, userID string) {
	holders := s.holders()
	for _, id := range slices.Sorted(maps.Keys(gainedBy)) {
		list := s.groups
		if id == userID {
			list = s.users
		}
		if hasAny(gainedBy[id], holders) {
			*list = union(*list, []string{id})
		}
	}
}
