package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// lead is the plainest sign-in of a cause that no kind has described yet.
type lead struct {
	*cause
	certain, exempt bool
	// moves are the assumptions under which a sign-in is of this lead's sort.
	moves   []sat.Literal
	model   sat.Model
	example Example
	// gravity is lowest for the gravest. urgency also counts the lead that comes after this one.
	gravity, urgency []int

	// These are set once it is described.
	kind    *Kind
	inScope sat.Literal
	// signIns holds of those that the kind describes, if the lenient tenant allows them.
	signIns sat.Literal
}

// leadsOf has none for a cause that has nothing left to tell. certainly gives the part of a region that is certain.
func (d *direction) leadsOf(causes []*cause, certainly func(region sat.Literal) sat.Literal) []*lead {
	var leads []*lead
	for _, c := range causes {
		if !d.possible(d.lenient.allows, c.region, c.told.Not()) {
			continue
		}
		certain := []sat.Literal{d.surely.Rewrite(d.lenient.allows), certainly(c.region), c.told.Not()}
		possible := []sat.Literal{d.lenient.allows, c.region, c.told.Not()}

		for _, l := range []*lead{
			{certain: true, moves: and(certain, c.ordinary)}, {certain: true, exempt: true, moves: certain},
			{moves: and(possible, c.ordinary)}, {exempt: true, moves: possible},
		} {
			if d.best(d.plainness, l.moves...) {
				l.cause = c
				l.model = d.Model()
				l.example = d.exampleOf(l.model)
				l.gravity = d.gravityOf(l)
				l.urgency = d.urgencyOf(l, possible)
				leads = append(leads, l)
				break
			}
		}
	}
	return leads
}

// gravityOf puts first a hole that takes nothing but a password, and then whatever concerns the most sign-ins.
func (d *direction) gravityOf(l *lead) []int {
	s := l.example.SignIn
	needsIssuedDevice := s.Device != nil && !l.example.IsSelfMade
	takesMore := d.opens && (len(s.Has) > 0 || needsIssuedDevice)

	narrowness := 0
	freesAdmins := d.opens && len(s.RoleIDs) > 0
	if len(l.example.Who) > 0 && !freesAdmins {
		narrowness++
	}
	if s.UserID != "" {
		narrowness++
	}
	for _, a := range enums {
		narrowness += bit(!l.model.Holds(d.oneOf(a, ordinaryValues[a])))
	}
	for _, a := range []access.Aspect{access.Platform, access.Location, access.Device} {
		narrowness += bit(l.gate.conditions[a].holds != sat.True)
	}
	targets := l.gate.conditions[access.Applications].values
	narrowness += bit(targets != nil && !slices.Contains(targets, access.OtherApplication))

	return []int{bit(l.exempt), bit(takesMore), narrowness, bit(!l.certain), len(l.example.Who), bit(!l.demand.Blocks)}
}

// urgencyOf allows for a control that cannot be read: it is certain only that legacy clients fail it, and the rest is graver.
func (d *direction) urgencyOf(l *lead, possible []sat.Literal) []int {
	if !l.certain || !l.example.IsLegacy() || !d.best(d.plainness, and(possible, l.ordinary, d.legacy.Not())...) {
		return l.gravity
	}
	rest := &lead{cause: l.cause, model: d.Model()}
	rest.example = d.exampleOf(rest.model)
	return slices.MinFunc([][]int{l.gravity, d.gravityOf(rest)}, slices.Compare)
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
