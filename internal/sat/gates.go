package sat

import (
	"encoding/binary"
	"slices"
)

// Constant returns True or False.
func Constant(value bool) Literal {
	if value {
		return True
	}
	return False
}

// Negated returns the negation of each literal.
func Negated(literals []Literal) []Literal {
	negated := make([]Literal, len(literals))
	for i, l := range literals {
		negated[i] = l.Not()
	}
	return negated
}

// And returns a literal equal to the conjunction. The same inputs, in any order, give the same literal.
func (s *Solver) And(inputs ...Literal) Literal {
	s.scratch = append(s.scratch[:0], inputs...)
	return s.gate(s.scratch)
}

// Or returns a literal equal to the disjunction.
func (s *Solver) Or(inputs ...Literal) Literal {
	s.scratch = s.scratch[:0]
	for _, l := range inputs {
		s.scratch = append(s.scratch, l.Not())
	}
	return s.gate(s.scratch).Not()
}

// If returns a literal equal to then where the condition holds, and to otherwise elsewhere.
func (s *Solver) If(condition, then, otherwise Literal) Literal {
	switch {
	case then == otherwise:
		return then
	case then == True:
		return s.Or(condition, otherwise)
	case otherwise == True:
		return s.Or(condition.Not(), then)
	}
	// The third term lets Surely see that the condition makes no difference.
	return s.Or(s.And(condition, then), s.And(condition.Not(), otherwise), s.And(then, otherwise))
}

// gate sorts the slice.
func (s *Solver) gate(inputs []Literal) Literal {
	s.steps += 4 * len(inputs)
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	if len(inputs) > 0 && inputs[0] == True {
		inputs = inputs[1:]
	}
	for i, l := range inputs {
		if l == False || (i > 0 && l == inputs[i-1].Not()) {
			return False
		}
	}
	switch len(inputs) {
	case 0:
		return True
	case 1:
		return inputs[0]
	}

	key := make([]byte, 0, 64)
	for _, l := range inputs {
		key = binary.AppendVarint(key, int64(l))
	}
	if output, ok := s.gates[string(key)]; ok {
		return output
	}

	output := s.newVariable()
	s.gates[string(key)] = output
	s.variables[output.variable()].inputs = slices.Clone(inputs)
	for _, l := range inputs {
		s.Require(output.Not(), l)
	}
	s.Require(append(Negated(inputs), output)...)
	return output
}

// AtMostOne requires that no two of the literals hold. A ladder needs 3n clauses where pairs need n²/2.
func (s *Solver) AtMostOne(literals ...Literal) {
	earlier := False
	for _, l := range literals {
		s.Require(earlier.Not(), l.Not())
		earlier = s.Or(earlier, l)
	}
}

// AtLeast returns literals that say that at least 1, 2 and so on up to most of the given ones hold.
func (s *Solver) AtLeast(most int, literals ...Literal) []Literal {
	reached := slices.Repeat([]Literal{False}, most)
	for _, l := range literals {
		for n := most - 1; n > 0; n-- {
			reached[n] = s.Or(reached[n], s.And(reached[n-1], l))
		}
		reached[0] = s.Or(reached[0], l)
	}
	return reached
}
