package referent

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// This file holds what a sign-in states against the directory. It may state what is so today, or what the changes bring about.

// GroupsWithout returns those of the sign-in's groups that a policy reaches, and whose members, as the plan holds them, leave it out today.
func (r *Restatement) GroupsWithout(s access.SignIn) []string {
	if s.UserID == "" {
		return nil
	}
	today, held := r.moments[0], r.people.heldAtFirst(s)
	return slices.DeleteFunc(slices.Clone(s.GroupIDs), func(id string) bool {
		mayHaveOthers := func(member string) bool { return (member == id || today.Groups[member]) && !today.HeldWhole[member] }
		isReached := r.people.isWithin(id, slices.Concat(r.people.groups, r.people.roles))
		return held[id] || !isReached || slices.ContainsFunc(today.withNested(id).Sorted(), mayHaveOthers)
	})
}

// ComingWith returns a group or a role, and all that its members have by it today.
func (r *Restatement) ComingWith(id string) []string {
	return append(r.people.nestings[0].above(id).Sorted(), id)
}

// KnownIDs are those of the users, groups, locations and applications that the directory has, members included, or that the policies name.
func (r *Restatement) KnownIDs(policies []*policy.Policy) []string {
	today := r.moments[0]
	known := slices.Concat(usersOf(policies...), GroupsOf(policies...), today.Users.Sorted(), today.Groups.Sorted(), slices.Sorted(maps.Keys(today.Locations)))
	for _, n := range r.people.nestings {
		known = append(known, slices.Sorted(maps.Keys(n))...)
	}
	for _, p := range policies {
		known = append(known, idsIn(p.Conditions.Applications.Include, p.Conditions.Applications.Exclude)...)
		if l := p.Conditions.Locations; l != nil {
			known = append(known, idsIn(l.Include, l.Exclude)...)
		}
	}
	return known
}

// IsNowhere reports whether no address, or no country, is in all of the sign-in's locations today.
func (r *Restatement) IsNowhere(s access.SignIn) bool {
	return slices.ContainsFunc(r.places.maps, func(m analysis.Map) bool {
		drawn := drawnOn(m, s)
		return len(drawn) > 1 && len(r.places.coursesIn(m, drawn)) == 0
	})
}

// LacksTrust is true of a sign-in that states trust, although none of the locations that it is in is trusted at any moment.
func (r *Restatement) LacksTrust(s access.SignIn) bool {
	mayBeTrusted := func(id string) bool {
		return slices.ContainsFunc(r.moments, func(d Directory) bool {
			return d.Locations[id] == nil || d.Locations[id].IsTrusted || d.awaited[id].TrustIsAwaited
		})
	}
	policiesTestTrust := r.places.lists[allTrusted] != nil
	isInNoTrustedOne := s.LocationsKnown && !slices.ContainsFunc(s.LocationIDs, mayBeTrusted)
	return policiesTestTrust && statesTrust(s) && isInNoTrustedOne
}

func statesTrust(s access.SignIn) bool { return s.TrustedLocation != nil && *s.TrustedLocation }
