// Package sat builds Boolean circuits, and answers questions about them with a
// conflict-driven clause-learning solver. Work is counted in steps, so that an
// answer never depends on the machine.
package sat

import "slices"

// Literal is a variable (even) or its negation (odd).
type Literal int32

// The constants. Their variable, 0, also ends the decision queue.
const (
	True  Literal = 0
	False Literal = 1
)

// Not returns the negation.
func (l Literal) Not() Literal { return l ^ 1 }

func (l Literal) variable() int   { return int(l >> 1) }
func (l Literal) isNegated() bool { return l&1 == 1 }

// Answer is the result of a question.
type Answer uint8

// The answers.
const (
	Unsatisfiable Answer = iota
	Satisfiable
	OutOfBudget
)

type variable struct {
	level  int
	reason []Literal // the clause that forced it; nil for a decision
	seen   bool
	// inputs are what a gate is the conjunction of; nil for any other variable.
	inputs []Literal
	place
}

// Solver holds clauses, and what it has learnt from them. It is not safe for concurrent use.
type Solver struct {
	budget, steps int
	// isRefuted is true once the clauses are known to have no model.
	isRefuted bool

	variables []variable
	gates     map[string]Literal // by their inputs
	scratch   []Literal          // the inputs of the gate that is being made
	isTrue    []bool             // by literal
	watchers  [][][]Literal      // by literal: clauses to visit when it turns false
	trail     []Literal
	levels    []int // where each decision starts on the trail
	visited   int   // how much of the trail has been propagated
	// assumed are the last question's assumptions. The next keeps the levels of those that it shares.
	assumed []Literal
	queue
}

// New returns a solver that spends at most budget steps on each question.
func New(budget int) *Solver {
	s := &Solver{budget: budget, gates: map[string]Literal{}}
	s.assign(s.newVariable(), nil)
	return s
}

// Steps is the work done so far, for a caller that bounds a series of questions.
func (s *Solver) Steps() int { return s.steps }

func (s *Solver) newVariable() Literal {
	s.variables = append(s.variables, variable{})
	s.isTrue = append(s.isTrue, false, false)
	s.watchers = append(s.watchers, nil, nil)
	return Literal(2 * (len(s.variables) - 1))
}

// Fresh returns a new input. A model makes it false unless something needs it.
func (s *Solver) Fresh() Literal {
	l := s.newVariable()
	s.enqueue(l.variable())
	s.cursor = l.variable()
	return l
}

// Require adds a clause: one of the literals holds in every model. After an empty clause there is no model.
func (s *Solver) Require(literals ...Literal) {
	s.backtrack(0)
	s.steps += 4 * len(literals)

	clause := make([]Literal, 0, len(literals))
	for _, l := range literals {
		if s.isTrue[l] {
			return
		}
		if !s.isTrue[l.Not()] {
			clause = append(clause, l)
		}
	}
	slices.Sort(clause)
	clause = slices.Compact(clause)

	switch len(clause) {
	case 0:
		s.isRefuted = true
	case 1:
		s.assign(clause[0], nil)
	default:
		s.watch(clause)
	}
}

// Holds reads the model that the last question found. Adding a clause or a gate discards it.
func (s *Solver) Holds(l Literal) bool { return s.isTrue[l] }

// Model is a solution that outlives the next question. It knows the variables that there were.
type Model []bool

// Holds reads the model.
func (m Model) Holds(l Literal) bool { return m[l] }

// Model copies the one that the last question found.
func (s *Solver) Model() Model { return slices.Clone(s.isTrue) }

// Solve looks for a model in which the assumptions hold.
func (s *Solver) Solve(assumptions ...Literal) Answer { return s.SolvePreferring(nil, assumptions...) }

// SolvePreferring also makes each preferred literal hold, unless the assumptions and the earlier ones forbid it.
func (s *Solver) SolvePreferring(preferred []Literal, assumptions ...Literal) Answer {
	s.keepSharedAssumptions(assumptions)
	limit := s.steps + s.budget
	undecided := preferred

	for !s.isRefuted && s.steps < limit {
		if conflict := s.propagate(); conflict != nil {
			s.learn(conflict)
			undecided = preferred
			continue
		}

		if level := len(s.levels); level < len(assumptions) {
			if s.isTrue[assumptions[level].Not()] {
				return Unsatisfiable
			}
			s.decide(assumptions[level])
			continue
		}

		for len(undecided) > 0 && s.isAssigned(undecided[0].variable()) {
			undecided = undecided[1:]
			s.steps++
		}
		if len(undecided) > 0 {
			s.decide(undecided[0])
			continue
		}

		v := s.nextUnassigned()
		if v == 0 {
			return Satisfiable
		}
		s.decide(Literal(2 * v).Not())
	}
	if s.isRefuted {
		return Unsatisfiable
	}
	return OutOfBudget
}

func (s *Solver) keepSharedAssumptions(assumptions []Literal) {
	shared := 0
	for shared < min(len(assumptions), len(s.assumed)) && assumptions[shared] == s.assumed[shared] {
		shared++
	}
	s.backtrack(shared)
	s.assumed = append(s.assumed[:0], assumptions...)
}

func (s *Solver) isAssigned(v int) bool { return s.isTrue[2*v] || s.isTrue[2*v+1] }

// decide opens a level even for a literal that holds already, so that each assumption has its own.
func (s *Solver) decide(l Literal) {
	s.levels = append(s.levels, len(s.trail))
	if !s.isTrue[l] {
		s.assign(l, nil)
	}
}

func (s *Solver) assign(l Literal, reason []Literal) {
	s.isTrue[l] = true
	v := &s.variables[l.variable()]
	v.level = len(s.levels)
	v.reason = reason
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	keep := s.levels[level]
	for _, l := range s.trail[keep:] {
		s.isTrue[l] = false
		s.noteUnassigned(l.variable())
	}
	s.trail = s.trail[:keep]
	s.levels = s.levels[:level]
	s.visited = min(s.visited, keep)
}
