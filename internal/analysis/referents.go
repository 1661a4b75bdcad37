package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// Referents is what is known of the locations and groups that the policies name.
// With the zero value, a sign-in can be in any combination of them.
type Referents struct {
	// Maps are independent: one of addresses, and one for each way to tell the country.
	Maps []Map
	// HasAllLocations is true if the tenant has no trusted location besides those on the maps.
	HasAllLocations bool
	// InDoubt are users and groups of whom it is not known until apply whether they move. No kind about them is certain.
	InDoubt []Principal
	// Members and Deleted count in NewGaps only. Deleted are the users whom the change deletes.
	Members []Member
	Deleted []Principal
}

// Member is a user or a group, with the groups and roles that it is known to have, or to lack, throughout a change.
type Member struct {
	Principal
	Has, Lacks []Principal
	// Moves is true if it joins or leaves something, and it is known who it is.
	Moves bool
	// Takes has, for a group that moves, what each sort of its known members is, and is in.
	Takes [][]Principal
}

// Map divides the addresses, or the countries. A sign-in is in one of its Areas, in one of its Moves, or in neither.
type Map struct {
	// Locations are the ids of those that are drawn on it.
	Locations []string
	// Areas stay in the same locations. If there AreTooMany to list, any combination counts.
	Areas      []Area
	AreTooMany bool
	// Moves are made-up locations, for what enters or leaves a real one. A policy
	// names a move wherever it covers it, so a move counts as in no real location.
	Moves []string
	// IsOfAddresses is true of the map that says what is trusted.
	IsOfAddresses bool
}

// Area is the addresses, or the countries, that are in just these locations.
type Area struct {
	Locations []string
	IsTrusted bool
}

// placeDrawing collects, for each location, the ways to be in it.
type placeDrawing struct {
	ways map[Principal][]sat.Literal
	// moved holds for a sign-in that is in any move, and addressMoved for one whose address is.
	moved, addressMoved sat.Literal
}

// drawPlaces replaces the free variables of the locations that are on a map.
func (s *space) drawPlaces(known Referents) {
	s.hasMaps = known.Maps != nil
	drawing := placeDrawing{ways: map[Principal][]sat.Literal{}, moved: sat.False, addressMoved: sat.False}
	for _, m := range known.Maps {
		s.draw(m, &drawing)
	}

	for _, p := range without(s.where.ofKind(Location), Principal{Kind: Location, ID: OtherID}) {
		if ways, isDrawn := drawing.ways[p]; isDrawn {
			s.where.is[p] = s.Or(ways...)
		} else if drawing.moved != sat.False {
			// A move is certain addresses, and they are in a location that was not read or they are not.
			s.where.is[p] = s.If(drawing.moved, s.doubt(access.Doubt{Kind: access.DoubtLocation, Subject: p.ID}), s.where.is[p])
		}
	}

	// Any other address may be a trusted IP of per-user MFA.
	trusted := s.Or(and(drawing.ways[trustedLocation], s.where.is[trustedLocation])...)
	moveIsTrusted := sat.False
	if !known.HasAllLocations && drawing.addressMoved != sat.False {
		moveIsTrusted = s.doubt(access.Doubt{Kind: access.DoubtLocation})
	}
	s.where.is[trustedLocation] = s.If(drawing.addressMoved, moveIsTrusted, trusted)
}

var trustedLocation = Principal{Kind: TrustedLocation}

func (s *space) draw(m Map, drawing *placeDrawing) {
	add := func(p Principal, way sat.Literal) { drawing.ways[p] = append(drawing.ways[p], way) }

	var parts []sat.Literal
	for _, move := range principalsOf(Location, m.Moves...) {
		if is, isNamed := s.where.is[move]; isNamed {
			parts = append(parts, is)
			add(move, is)
		}
	}
	s.inMoves = append(s.inMoves, parts...)
	moved := s.Or(parts...)
	drawing.moved = s.Or(drawing.moved, moved)
	if m.IsOfAddresses {
		drawing.addressMoved = moved
	}

	for _, location := range principalsOf(Location, m.Locations...) {
		way := sat.False
		if m.AreTooMany {
			way = s.And(s.Fresh(), moved.Not())
		}
		add(location, way)
	}
	for _, area := range m.Areas {
		isThere := s.Fresh()
		parts = append(parts, isThere)
		for _, location := range principalsOf(Location, area.Locations...) {
			add(location, isThere)
		}
		if area.IsTrusted {
			add(trustedLocation, isThere)
		}
	}
	s.AtMostOne(parts...)
}

func (s *space) doubtMembers(inDoubt []Principal) {
	s.inDoubt = among(inDoubt, s.who.list)
	for _, p := range s.inDoubt {
		thereAreSome := s.doubt(access.Doubt{Kind: access.DoubtMembers, Subject: p.ID})
		s.Require(s.who.is[p].Not(), thereAreSome)
		s.who.is[p] = s.And(s.who.is[p], thereAreSome)
	}
}

// impliedBy returns those of the candidates that a sign-in is in whenever it is in all of the places.
func (s *space) impliedBy(places, candidates []Principal) []Principal {
	if !s.hasMaps || places == nil {
		return nil
	}
	return filtered(without(candidates, places...), func(p Principal) bool {
		return !s.possible(and(s.where.literals(places), s.where.is[p].Not())...)
	})
}

// withoutImplied leaves out what goes without saying, such as that an address in a trusted office is trusted.
func (s *space) withoutImplied(places []Principal) []Principal {
	for _, p := range slices.Backward(slices.Clone(places)) {
		if others := without(places, p); s.impliedBy(others, []Principal{p}) != nil {
			places = others
		}
	}
	return places
}
