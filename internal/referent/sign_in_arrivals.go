package referent

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
)

// A pull request may correct a sign-in along with the tenant. The sign-in then states what the changes bring about.
// This file says what it was before.

// Arrivals returns those of the sign-in's groups and roles that it comes into by the changes, or may, and its locations that are awaited.
func (r *Restatement) Arrivals(s access.SignIn) []string {
	p := &r.people
	first, last := p.nestings[0], p.nestings[len(p.nestings)-1]
	own := append([]string{s.UserID}, s.GroupIDs...)

	arrivals := Set{}
	for _, id := range own {
		had := first.above(id)
		for holder := range last.above(id) {
			arrivals[holder] = arrivals[holder] || !had[holder]
		}
	}
	for _, id := range p.doubtsOf(s).amongHolders(s.GroupIDs, s.RoleIDs) {
		arrivals[id] = true
	}

	for _, id := range slices.DeleteFunc(own, func(id string) bool { return arrivals[id] }) {
		had := first.above(id)
		maps.DeleteFunc(arrivals, func(holder string, _ bool) bool { return had[holder] })
	}
	for _, id := range s.LocationIDs {
		arrivals[id] = r.moments[len(r.moments)-1].awaited[id].IsAwaited
	}
	return among(slices.Concat(s.GroupIDs, s.RoleIDs, s.LocationIDs), arrivals)
}

// Without returns the sign-in without some of its groups, roles and locations.
func Without(s access.SignIn, ids ...string) access.SignIn {
	s.GroupIDs = withoutEntries(s.GroupIDs, ids)
	s.RoleIDs = withoutEntries(s.RoleIDs, ids)
	s.LocationIDs = withoutEntries(s.LocationIDs, ids)
	return s
}

// CasesArrivingAt has one for each sort of address or country that the changes put just where the sign-in says it is.
func (r *Restatement) CasesArrivingAt(s access.SignIn) []Case {
	var courses []course
	for _, m := range r.places.maps {
		elsewhere := withoutEntries(s.LocationIDs, m.Locations)
		for _, mv := range r.places.moves {
			last := mv.within[len(mv.within)-1]
			if slices.Contains(m.Moves, mv.ID) && r.places.isJustAsStated(last, m, s) {
				courses = append(courses, course{first: union(elsewhere, mv.within[0]), last: union(elsewhere, last)})
			}
		}
	}
	return r.casesAt(s, courses)
}

// isJustAsStated takes the locations that a part of the map is in, with allTrusted if it is trusted.
func (p *places) isJustAsStated(entries []string, m analysis.Map, s access.SignIn) bool {
	trustCounts := s.TrustedLocation != nil && p.lists[allTrusted] != nil
	if trustCounts && *s.TrustedLocation != slices.Contains(entries, allTrusted) {
		return false
	}
	if !s.LocationsKnown {
		return trustCounts
	}
	return slices.Equal(slices.Sorted(slices.Values(idsIn(entries))), slices.Sorted(slices.Values(drawnOn(m, s))))
}
