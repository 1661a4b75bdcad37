package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/sat"
)

// Device is one that exists, or none. It says what a rule makes of it.
type Device func(*devicefilter.Rule, devicefilter.Reading) access.Truth

// ruleInputs stand in for the prover where each question names its device: a rule's result is then an input.
type ruleInputs struct {
	solver *sat.Solver
	list   []ruleInput
}

type ruleInput struct {
	rule    *devicefilter.Rule
	matches sat.Literal
	// surelyMatches and surelyFails replace it in a circuit that must hold whatever is not known of the device.
	surelyMatches, surelyFails sat.Literal
	// matchesLater replaces it after a change to the device's tags.
	matchesLater sat.Literal
}

func (r *ruleInputs) matches(rule *devicefilter.Rule) sat.Literal {
	i := slices.IndexFunc(r.list, func(in ruleInput) bool { return in.rule == rule })
	if i < 0 {
		i = len(r.list)
		s := r.solver
		r.list = append(r.list, ruleInput{rule: rule, matches: s.Fresh(), surelyMatches: s.Fresh(), surelyFails: s.Fresh(), matchesLater: s.Fresh()})
	}
	return r.list[i].matches
}

// replacing returns a function for a sat.Rewriter, which gives each rule's result the two literals for true and for false.
func (r *ruleInputs) replacing(with func(ruleInput) (ifTrue, ifFalse sat.Literal)) func(sat.Literal) sat.Literal {
	replacements := map[sat.Literal]sat.Literal{}
	for _, in := range r.list {
		replacements[in.matches], replacements[in.matches.Not()] = with(in)
	}
	return func(occurrence sat.Literal) sat.Literal {
		if replacement, ok := replacements[occurrence]; ok {
			return replacement
		}
		return occurrence
	}
}

// results returns what is known of each rule in one reading. A nil device may be any.
func (r *ruleInputs) results(d Device, reading devicefilter.Reading, input func(ruleInput) sat.Literal) (known []sat.Literal) {
	if d == nil {
		return nil
	}
	for _, in := range r.list {
		switch d(in.rule, reading) {
		case access.Yes:
			known = append(known, input(in))
		case access.No:
			known = append(known, input(in).Not())
		case access.Unknown:
		}
	}
	return known
}

// sureResults says of each rule whether the device matches it in every reading, and whether it does in none.
func (r *ruleInputs) sureResults(d Device) (known []sat.Literal) {
	for _, in := range r.list {
		result := d(in.rule, devicefilter.Reading{})
		for _, reading := range in.rule.OtherReadings() {
			if d(in.rule, reading) != result {
				result = access.Unknown
			}
		}
		known = append(known, signed(in.surelyMatches, result == access.Yes), signed(in.surelyFails, result == access.No))
	}
	return known
}

func signed(l sat.Literal, holds bool) sat.Literal {
	if holds {
		return l
	}
	return l.Not()
}
