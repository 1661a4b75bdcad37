package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// Selection is some users, or some places.
type Selection struct {
	// AnyOf has those that the policy itself names, and Also those that other policies make necessary.
	AnyOf, Also Alternatives
	// Excluded are those whom the policy's strict form excludes. Kept are those whom its lenient form includes.
	Excluded, Kept []Principal
	// PartlyExcluded are guests whom it excludes if they come from certain tenants, and OtherID for a list that is not known.
	PartlyExcluded []Principal
	// PartlyKept are the guests, and their tenants, whom the lenient form includes if it is about everyone else.
	PartlyKept []Principal
	// OtherTenants are the home tenants whose guests are not among the guests meant.
	OtherTenants []Principal
}

// Alternatives are sets of principals, of which a sign-in has all of one. With none, every sign-in counts.
type Alternatives struct {
	Sets [][]Principal
	// Others is true if there are more.
	Others bool
}

func (a Alternatives) isAny() bool { return a.Sets == nil && !a.Others }

// A policy's own list of roles is long. What other policies exclude comes in combinations, which are soon too many.
const (
	mostOwnSets   = 120
	mostOtherSets = 12
)

func (d *direction) whoOf(l *lead) Selection {
	s := d.selectionOf(l, d.who, l.own)
	if l.exempt {
		s.Also = d.alternatives(l, d.who, without(d.who.list, l.own...), mostOtherSets)
	}

	if l.aspect == access.Users && s.isEveryone() {
		s.PartlyKept = filtered(l.other.conditions[access.Users].included.partly, func(p Principal) bool { return p.ID != OtherID })
	}
	lacksGuest := func(all []Principal) bool { return idsOf(all, Guest) == nil }
	if s.AnyOf.Sets != nil && !slices.ContainsFunc(s.AnyOf.Sets, lacksGuest) && idsOf(l.example.Who, HomeTenant) == nil {
		s.OtherTenants = filtered(d.who.ofKind(HomeTenant), func(tenant Principal) bool {
			return !d.possible(l.region, d.hasJust(d.who, and(l.example.Who, tenant)))
		})
	}
	return s
}

func (d *direction) whereOf(l *lead) Selection {
	var own []Principal
	for _, g := range without([]*gate{l.gate, l.other}, nil) {
		c := g.conditions[access.Location]
		own = slices.Concat(own, c.included.all(), c.excluded.all())
	}

	s := d.selectionOf(l, d.where, own)
	plain := among(l.example.Where, own)
	implied := d.impliedBy(plain, l.example.Where)
	plain = slices.Concat(plain, implied)
	if without(l.example.Where, plain...) != nil && d.misleads(l, d.hasJust(d.where, plain)) {
		s.Also = d.alternatives(l, d.where, without(d.where.list, slices.Concat(own, implied)...), mostOtherSets)
	}
	if !d.hasMaps {
		return s
	}

	// An address that leaves the office is in it no longer, so the office is no exception.
	s.AnyOf.Sets = mapped(s.AnyOf.Sets, d.withoutImplied)
	s.Also.Sets = mapped(s.Also.Sets, d.withoutImplied)
	within := append(sat.Negated(d.doubtsOf(access.DoubtLocation)), d.selected(d.where, Selection{AnyOf: s.AnyOf}))
	overlaps := func(p Principal) bool { return d.possible(and(within, d.where.is[p])...) }
	s.Excluded = filtered(s.Excluded, overlaps)
	s.Kept = filtered(s.Kept, overlaps)
	return s
}

func (d *direction) selectionOf(l *lead, ps *principals, own []Principal) Selection {
	excluded := l.gate.conditions[ps.aspect].excluded
	s := Selection{AnyOf: d.alternatives(l, ps, own, mostOwnSets), Excluded: excluded.sure, PartlyExcluded: excluded.partly}
	// If the policy loses more besides, those whom it still includes are not simply as they were.
	if l.aspect == ps.aspect && !s.AnyOf.Others && (s.AnyOf.isAny() || l.isSole) {
		lenient := l.other.conditions[ps.aspect]
		held := ps.heldIn(l.model.Holds)
		candidates := without(lenient.included.sure, slices.Concat(slices.Concat(s.AnyOf.Sets...), held, s.Excluded)...)
		has := d.hasJust
		if ps == d.where && d.hasMaps {
			has = d.hasAll // one location may bring others with it
		}
		s.Kept = filtered(candidates, func(p Principal) bool { return d.possible(lenient.holds, has(ps, and(held, p))) })
	}
	return s
}

// alternatives lists the least sets of the candidates with which a sign-in of the lead's sort moves.
func (d *direction) alternatives(l *lead, ps *principals, candidates []Principal, most int) Alternatives {
	if candidates == nil || d.possible(and(l.moves, sat.Negated(ps.literals(candidates))...)...) {
		return Alternatives{}
	}
	count, which := d.fewest(ps)
	preferred := slices.Concat(count, which)

	var found Alternatives
	for rest := l.moves; d.best(preferred, rest...); {
		if len(found.Sets) == most {
			found.Others = true
			break
		}
		least := among(ps.heldIn(d.Holds), candidates)
		found.Sets = append(found.Sets, least)
		rest = and(rest, d.hasAll(ps, least).Not())
	}
	return found
}

func (d *direction) hasAll(ps *principals, all []Principal) sat.Literal {
	return d.And(mapped(all, func(p Principal) sat.Literal { return d.covering(ps, p) })...)
}

func (d *direction) hasJust(ps *principals, all []Principal) sat.Literal {
	return d.And(slices.Concat(ps.literals(all), sat.Negated(ps.literals(without(ps.list, all...))))...)
}

// selected leaves the Excluded aside, as the region has none of them.
func (d *direction) selected(ps *principals, s Selection) sat.Literal {
	needs := sat.Negated(ps.literals(slices.Concat(s.Kept, s.OtherTenants)))
	for _, a := range []Alternatives{s.AnyOf, s.Also} {
		if a.Sets != nil && !a.Others {
			needs = append(needs, d.Or(mapped(a.Sets, func(all []Principal) sat.Literal { return d.hasAll(ps, all) })...))
		}
	}
	return d.And(needs...)
}
