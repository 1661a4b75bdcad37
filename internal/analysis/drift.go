package analysis

import (
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Undoing says what a later change makes of the sign-ins that an earlier one moved.
type Undoing string

// The undoings. A sign-in that might move back, and might not, makes it UndoesPart.
const (
	UndoesAll  Undoing = "all"
	UndoesPart Undoing = "part"
	UndoesNone Undoing = "none"
)

// CompareDrift is Compare from the recorded policies to the present ones. It also
// says whether the planned ones undo that: as a whole, and in the Undoing of each kind.
func (known Referents) CompareDrift(recorded, now, planned []*policy.Policy) (Result, Undoing) {
	about := known.everySignIn()
	about.later = filtered(planned, counts)
	about.hasLater = true
	c := newChange(recorded, now, about)
	r := c.result()

	opening, closing := c.opening(), c.closing()
	undoing := c.undoingOf(c.And(opening.refused(), c.after.allows), c.And(closing.refused(), c.before.allows))
	if c.isUndecided {
		r.Relation = Undecided
	}
	return r, undoing
}

// undoingOf takes some of the sign-ins that the change opens, and some that it closes.
func (c *change) undoingOf(opened, closed sat.Literal) Undoing {
	allowed, refused := c.later.allows, c.later.allows.Not()
	someStay := c.possible(opened, allowed) || c.possible(closed, refused)
	someMoveBack := c.possible(opened, refused) || c.possible(closed, allowed)
	switch {
	case someStay && someMoveBack:
		return UndoesPart
	case someStay:
		return UndoesNone
	}
	return UndoesAll
}

// undoingOfKind is "" if there is no later change.
func (d *direction) undoingOfKind(l *lead) Undoing {
	if d.later == nil {
		return ""
	}
	moved := d.And(l.signIns, d.lenient.allows)
	if d.opens {
		return d.undoingOf(moved, sat.False)
	}
	return d.undoingOf(sat.False, moved)
}
