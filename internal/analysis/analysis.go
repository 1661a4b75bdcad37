// Package analysis reasons about every possible sign-in at once: what a change opens and closes, and where a requirement has gaps.
//
//	allowed(sign-in) = every enabled policy either does not apply, or has its controls met
//
// A sign-in is what_if's, with what the user has. Each question is one formula, whose
// clauses come from asking access, and access confirms each example. It is pure.
package analysis

import (
	"slices"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Relation says how the sign-ins that are allowed after a change relate to those before.
type Relation string

// The relations. A sign-in that might move counts.
const (
	Same      Relation = "same"
	Weaker    Relation = "weaker"
	Stricter  Relation = "stricter"
	Both      Relation = "both"
	Undecided Relation = "undecided"
)

// Result is what a change does. If it is Undecided, it holds what was found before the budget ran out.
type Result struct {
	Relation       Relation
	Opened, Closed Kinds
	// ShutOut is nil unless some ordinary members can no longer reach any application.
	ShutOut *ShutOut
}

// Kinds are the gravest first. Unless there are More, each sign-in that moves is of one of them.
type Kinds struct {
	List []Kind
	More bool
}

// IsCertain reports whether some sign-in moves however the doubts fall.
func (ks Kinds) IsCertain() bool {
	return slices.ContainsFunc(ks.List, func(k Kind) bool { return k.Certain })
}

// budget is in solver steps, for each question. One of 240 policies takes some tens of thousands.
const budget = 30_000_000

// Compare takes normalized policies. Those with one ID are two forms of one policy.
func Compare(before, after []*policy.Policy) Result { return Referents{}.Compare(before, after) }

// Compare counts only the sign-ins from places that there are.
func (known Referents) Compare(before, after []*policy.Policy) Result {
	return newChange(before, after, known.everySignIn()).result()
}

func (known Referents) everySignIn() setting { return setting{budget: budget, referents: known} }

func (c *change) result() Result {
	opening, closing := c.opening(), c.closing()
	opens, closes := opening.movesAny(), closing.movesAny()

	var r Result
	if opens {
		r.Opened = opening.kinds()
	}
	if closes {
		r.Closed = closing.kinds()
		r.ShutOut = closing.shutOut()
	}
	r.Relation = relation(c.isUndecided, opens, closes)
	return r
}

// Beside adds the result for other policies, which was worked out without these. Its kinds come last.
func (r Result) Beside(other Result) Result {
	isUndecided := r.Relation == Undecided || other.Relation == Undecided
	r.Opened = r.Opened.beside(other.Opened)
	r.Closed = r.Closed.beside(other.Closed)
	r.Relation = relation(isUndecided, r.Opened.List != nil, r.Closed.List != nil)
	return r
}

func (ks Kinds) beside(other Kinds) Kinds {
	all := slices.Concat(ks.List, other.List)
	return Kinds{List: all[:min(len(all), mostKinds)], More: ks.More || other.More || len(all) > mostKinds}
}

// Relate is Compare without the kinds, which take far longer.
func Relate(before, after []*policy.Policy) Relation {
	c := newChange(before, after, everySignIn(budget))
	opens, closes := c.opening().movesAny(), c.closing().movesAny()
	return relation(c.isUndecided, opens, closes)
}

// ShutOutBy is Compare for nothing but the ShutOut.
func (known Referents) ShutOutBy(before, after []*policy.Policy) *ShutOut {
	return newChange(before, after, known.everySignIn()).closing().shutOut()
}

// NeverApplies reports whether it is proved that the policy's conditions cover no sign-in of a user.
func NeverApplies(p *policy.Policy) bool {
	s, formulas := encode([]*policy.Policy{p}, everySignIn(budget))
	return s.Solve(formulas[p].applies) == sat.Unsatisfiable
}

func relation(isUndecided, opens, closes bool) Relation {
	switch {
	case isUndecided:
		return Undecided
	case opens && closes:
		return Both
	case opens:
		return Weaker
	case closes:
		return Stricter
	}
	return Same
}
