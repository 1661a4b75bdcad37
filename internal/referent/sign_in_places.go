package referent

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// LocationsOf returns policies that name each location of the sign-in, so that a restatement follows its addresses.
func LocationsOf(s access.SignIn) (policies []*policy.Policy) {
	for _, id := range s.LocationIDs {
		policies = append(policies, &policy.Policy{Conditions: policy.Conditions{Locations: &policy.Locations{Include: []string{id}}}})
	}
	return policies
}

// course has the locations that an address is in at the first moment and at the last, and allTrusted if it is trusted.
type course struct {
	first, last  []string
	isFarFetched bool
}

// here is a made-up location that holds the sign-in's address alone.
const here = "ffffffff-0005-4000-8000-000000000000"

// placesOf returns the courses of the addresses and countries that the sign-in may come from.
func (r *Restatement) placesOf(s access.SignIn) []course {
	last := r.moments[len(r.moments)-1]
	undrawn := slices.Clone(s.LocationIDs)
	courses := []course{{}}

	for _, m := range r.places.maps {
		drawn := drawnOn(m, s)
		onMap := asStated(r.places.coursesIn(m, drawn), s, drawn)
		if len(onMap) > 0 {
			undrawn = withoutEntries(undrawn, drawn)
			courses = eachWithEach(courses, onMap)
		} else if s.LocationsKnown {
			courses = eachWithEach(courses, r.places.coursesFromNowhere(m))
		}
	}

	// Of the rest, only what the sign-in states is known.
	stated := course{first: undrawn, last: withoutEntries(undrawn, last.deleted.Sorted())}
	isKnownToBeTrusted := slices.ContainsFunc(courses, func(c course) bool { return slices.Contains(c.first, allTrusted) })
	if !statesTrust(s) || isKnownToBeTrusted {
		return eachWithEach(courses, []course{stated})
	}

	losesTrust := course{first: union(stated.first, []string{allTrusted}), last: stated.last}
	keepsTrust := course{first: losesTrust.first, last: union(stated.last, []string{allTrusted})}
	switch {
	case r.KeepsNothingTrusted():
		return eachWithEach(courses, []course{losesTrust})
	case !s.LocationsKnown && slices.ContainsFunc(r.places.moves, (*move).losesTrust):
		return eachWithEach(courses, []course{keepsTrust, losesTrust})
	}
	return eachWithEach(courses, []course{keepsTrust})
}

// drawnOn returns those of the sign-in's locations that are on the map.
func drawnOn(m analysis.Map, s access.SignIn) []string {
	return slices.DeleteFunc(slices.Clone(m.Locations), func(id string) bool { return !slices.Contains(s.LocationIDs, id) })
}

func (m *move) losesTrust() bool {
	return slices.Contains(m.within[0], allTrusted) && !slices.Contains(m.within[len(m.within)-1], allTrusted)
}

// coursesIn returns those of the map's parts that are in all the locations at first.
func (p *places) coursesIn(m analysis.Map, locationIDs []string) []course {
	if len(locationIDs) == 0 {
		return nil
	}

	var all []course
	for _, area := range m.Areas {
		entries := area.Locations
		if area.IsTrusted {
			entries = union(entries, []string{allTrusted})
		}
		all = append(all, course{first: entries, last: entries})
	}
	if m.AreTooMany {
		all = append(all, course{first: locationIDs, last: locationIDs})
	}
	for _, mv := range p.moves {
		if slices.Contains(m.Moves, mv.ID) {
			all = append(all, course{first: mv.within[0], last: mv.within[len(mv.within)-1]})
		}
	}

	return slices.DeleteFunc(all, func(c course) bool { return len(withoutEntries(locationIDs, c.first)) > 0 })
}

// asStated keeps the courses that are trusted or not as the sign-in says, and in no location besides its own. If none is, the sign-in is wrong on that point.
func asStated(courses []course, s access.SignIn, locationIDs []string) []course {
	hasOtherTrust := func(c course) bool {
		return s.TrustedLocation != nil && *s.TrustedLocation != slices.Contains(c.first, allTrusted)
	}
	isInAnother := func(c course) bool { return len(idsIn(c.first)) > len(locationIDs) }

	for _, differs := range []func(course) bool{hasOtherTrust, isInAnother} {
		if kept := slices.DeleteFunc(slices.Clone(courses), differs); len(kept) > 0 {
			courses = kept
		}
	}
	return courses
}

// coursesFromNowhere are for a sign-in that is in none of the map's locations. It may stay so, or be among what enters one.
func (p *places) coursesFromNowhere(m analysis.Map) []course {
	courses := []course{{}}
	for _, mv := range p.moves {
		if slices.Contains(m.Moves, mv.ID) && len(mv.within[0]) == 0 {
			courses = append(courses, course{last: mv.within[len(mv.within)-1], isFarFetched: true})
		}
	}
	return courses
}

func eachWithEach(some, others []course) (joined []course) {
	for _, a := range some {
		for _, b := range others {
			joined = append(joined, course{first: union(a.first, b.first), last: union(a.last, b.last), isFarFetched: a.isFarFetched || b.isFarFetched})
		}
	}
	return joined
}

func (c course) signIn(s access.SignIn) access.SignIn {
	s.LocationIDs = idsIn(c.first)
	if len(withoutEntries(c.last, c.first)) > 0 {
		s.LocationIDs = append(s.LocationIDs, here)
	}
	if slices.Contains(c.first, allTrusted) {
		s.TrustedLocation = new(true)
	}
	return s
}

// restate takes a list of a policy's.
func (c course) restate(list []string) []string {
	kept := withoutEntries(list, withoutEntries(c.first, c.last))
	gained := withoutEntries(c.last, c.first)
	if len(withoutEntries(list, gained)) < len(list) {
		return append(kept, here)
	}
	return kept
}
