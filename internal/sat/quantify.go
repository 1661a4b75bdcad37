package sat

import "slices"

// Rewriter rebuilds circuits with other literals for their inputs. It remembers its work.
type Rewriter struct {
	solver  *Solver
	replace func(occurrence Literal) Literal
	done    map[Literal]Literal
}

// NewRewriter gives replace each input as it occurs, with the negations above it multiplied out.
func (s *Solver) NewRewriter(replace func(occurrence Literal) Literal) *Rewriter {
	return &Rewriter{solver: s, replace: replace, done: map[Literal]Literal{True: True, False: False}}
}

// Rewrite returns the rebuilt circuit.
func (r *Rewriter) Rewrite(l Literal) Literal {
	if rewritten, ok := r.done[l]; ok {
		return rewritten
	}

	terms := r.solver.termsOf(l)
	for i, term := range terms {
		terms[i] = r.Rewrite(term)
	}
	var rewritten Literal
	switch {
	case terms == nil:
		rewritten = r.replace(l)
	case l.isNegated():
		rewritten = r.solver.Or(terms...)
	default:
		rewritten = r.solver.And(terms...)
	}
	r.done[l] = rewritten
	return rewritten
}

// termsOf returns what a gate is the conjunction of, or its negation the disjunction of. It is nil for an input.
func (s *Solver) termsOf(l Literal) []Literal {
	inputs := s.variables[l.variable()].inputs
	if inputs != nil && l.isNegated() {
		return Negated(inputs)
	}
	return slices.Clone(inputs)
}

// Given returns the circuit with the literals, which are about inputs, taken to hold.
func (s *Solver) Given(l Literal, holding ...Literal) Literal {
	holds := make(map[Literal]bool, len(holding))
	for _, given := range holding {
		holds[given] = true
	}

	return s.NewRewriter(func(occurrence Literal) Literal {
		switch {
		case holds[occurrence]:
			return True
		case holds[occurrence.Not()]:
			return False
		}
		return occurrence
	}).Rewrite(l)
}

// Occurrences returns the inputs of a circuit, each with every sign under which it occurs.
func (s *Solver) Occurrences(l Literal) []Literal {
	var found []Literal
	s.NewRewriter(func(occurrence Literal) Literal {
		found = append(found, occurrence)
		return occurrence
	}).Rewrite(l)
	slices.Sort(found)
	return found
}

// Surely returns a rewriter whose circuits hold only where the original holds however the open inputs fall.
// It takes the worst of each occurrence by itself, so it misses that "d or not d" holds.
func (s *Solver) Surely(isOpen func(Literal) bool) *Rewriter {
	return s.NewRewriter(func(occurrence Literal) Literal {
		if isOpen(occurrence) {
			return False
		}
		return occurrence
	})
}

// mostSplits bounds ForAll, whose circuit may double with each.
const mostSplits = 8

// ForAll is Surely, but first tries both values of the open inputs that occur under both signs.
// It is exact if there are at most mostSplits of those.
func (s *Solver) ForAll(l Literal, isOpen func(Literal) bool) Literal {
	for range mostSplits {
		occurrences := s.Occurrences(l)
		i := slices.IndexFunc(occurrences, func(o Literal) bool { return isOpen(o) && slices.Contains(occurrences, o.Not()) })
		if i < 0 {
			break
		}
		l = s.And(s.Given(l, occurrences[i]), s.Given(l, occurrences[i].Not()))
	}
	return s.Surely(isOpen).Rewrite(l)
}
