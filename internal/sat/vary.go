package sat

import "slices"

// Vary says, for each of some inputs, whether the goals hold if that one is true, the others among them are false,
// and all other inputs are as in the model. It evaluates gates only, 64 cases at a time, and so ignores what Require added.
func (s *Solver) Vary(model Model, inputs []Literal, goals ...Literal) []bool {
	var results []bool
	values := make([]uint64, 2*len(s.variables)) // by literal, a bit for each case
	for batch := range slices.Chunk(inputs, 64) {
		for l := range model {
			values[l] = 0
			if model[l] {
				values[l] = ^uint64(0)
			}
		}
		set := func(l Literal, cases uint64) {
			values[l] = cases
			values[l.Not()] = ^cases
		}
		for _, l := range inputs {
			set(l, 0)
		}
		for i, l := range batch {
			set(l, 1<<i)
		}

		all := func(literals []Literal) uint64 {
			cases := ^uint64(0)
			for _, l := range literals {
				cases &= values[l]
			}
			return cases
		}
		for v := range s.variables {
			if terms := s.variables[v].inputs; terms != nil {
				set(Literal(2*v), all(terms))
			}
		}

		holding := all(goals)
		for i := range batch {
			results = append(results, holding>>i&1 == 1)
		}
	}
	return results
}
