package devicefilter

import "slices"

// literal is a Boolean variable (even) or its negation (odd).
type literal int32

func (l literal) not() literal  { return l ^ 1 }
func (l literal) variable() int { return int(l >> 1) }

type answer uint8

const (
	unsatisfiable answer = iota
	satisfiable
	outOfBudget
)

type variable struct {
	level  int
	reason []literal // the clause that forced it; nil for a decision
	seen   bool
	// The decision queue: variables of recent conflicts move to its front.
	older, newer, stamp int
}

// solver is a conflict-driven clause-learning SAT solver with a work budget.
type solver struct {
	budget int // steps left, shared by every call

	variables []variable
	isTrue    []bool        // by literal
	watchers  [][][]literal // by literal: clauses to visit when it turns false
	trail     []literal
	levels    []int // where each decision starts on the trail
	visited   int   // how much of the trail has been propagated

	newest, cursor, stamps int // no variable newer than cursor is unassigned
}

// alwaysTrue is variable 0, which also ends the decision queue.
const alwaysTrue literal = 0

func newSolver(budget int) *solver {
	s := &solver{budget: budget}
	s.assign(s.fresh(), nil)
	return s
}

func (s *solver) fresh() literal {
	v := len(s.variables)
	s.variables = append(s.variables, variable{})
	s.isTrue = append(s.isTrue, false, false)
	s.watchers = append(s.watchers, nil, nil)
	if v > 0 {
		s.enqueue(v)
		s.cursor = v
	}
	return literal(2 * v)
}

func (s *solver) enqueue(v int) {
	s.stamps++
	s.variables[v].older, s.variables[v].stamp = s.newest, s.stamps
	s.variables[s.newest].newer = v
	s.newest = v
}

func (s *solver) moveToFront(v int) {
	if v != s.newest {
		older, newer := s.variables[v].older, s.variables[v].newer
		s.variables[older].newer, s.variables[newer].older = newer, older
		s.enqueue(v)
	}
}

// require adds a clause. Clauses only describe devices and define gates, so
// together they always have a model; questions come as assumptions.
func (s *solver) require(literals ...literal) {
	s.backtrack(0)
	s.budget -= 4 * len(literals)
	clause := make([]literal, 0, len(literals))
	for _, l := range literals {
		if s.isTrue[l] {
			return
		}
		if !s.isTrue[l.not()] {
			clause = append(clause, l)
		}
	}
	slices.Sort(clause)
	if clause = slices.Compact(clause); len(clause) == 1 {
		s.assign(clause[0], nil)
	} else {
		s.watch(clause)
	}
}

func (s *solver) watch(clause []literal) {
	for _, l := range clause[:2] {
		s.watchers[l] = append(s.watchers[l], clause)
	}
}

func (s *solver) assign(l literal, reason []literal) {
	s.isTrue[l] = true
	v := &s.variables[l.variable()]
	v.level, v.reason = len(s.levels), reason
	s.trail = append(s.trail, l)
}

func (s *solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	keep := s.levels[level]
	for _, l := range s.trail[keep:] {
		s.isTrue[l] = false
		if s.variables[l.variable()].stamp > s.variables[s.cursor].stamp {
			s.cursor = l.variable()
		}
	}
	s.trail, s.levels, s.visited = s.trail[:keep], s.levels[:level], keep
}

// propagate assigns what the clauses force, and returns a clause that fails.
func (s *solver) propagate() []literal {
	for ; s.visited < len(s.trail); s.visited++ {
		failed := s.trail[s.visited].not()
		clauses := s.watchers[failed]
		kept := clauses[:0]
		s.budget -= 1 + len(clauses)
		for i, clause := range clauses {
			if clause[0] == failed {
				clause[0], clause[1] = clause[1], failed
			}
			if !s.isTrue[clause[0]] && s.rewatch(clause) {
				continue
			}
			kept = append(kept, clause)
			if s.isTrue[clause[0].not()] {
				s.watchers[failed] = append(kept, clauses[i+1:]...)
				return clause
			}
			if !s.isTrue[clause[0]] {
				s.assign(clause[0], clause)
			}
		}
		s.watchers[failed] = kept
	}
	return nil
}

// rewatch moves the clause's second watch to a literal that is not false.
func (s *solver) rewatch(clause []literal) bool {
	for i := 2; i < len(clause); i++ {
		s.budget--
		if l := clause[i]; !s.isTrue[l.not()] {
			clause[1], clause[i] = l, clause[1]
			s.watchers[l] = append(s.watchers[l], clause)
			return true
		}
	}
	return false
}

// learn resolves a conflict back to its first unique implication point, jumps
// back, and asserts the clause that rules the conflict out.
func (s *solver) learn(conflict []literal) {
	learnt := []literal{0}
	var involved []int
	open, at := 0, len(s.trail)
	for {
		s.budget -= len(conflict)
		for _, l := range conflict {
			v := &s.variables[l.variable()]
			if v.seen || v.level == 0 {
				continue
			}
			v.seen, involved = true, append(involved, l.variable())
			if v.level == len(s.levels) {
				open++
			} else {
				learnt = append(learnt, l)
			}
		}
		for at--; !s.variables[s.trail[at].variable()].seen; {
			at--
		}
		if open--; open == 0 {
			break
		}
		conflict = s.variables[s.trail[at].variable()].reason
	}
	learnt[0] = s.trail[at].not()
	for _, v := range involved {
		s.variables[v].seen = false
		s.moveToFront(v)
	}
	s.cursor = s.newest

	level := 0
	for i := 1; i < len(learnt); i++ {
		if l := s.variables[learnt[i].variable()].level; l > level {
			level, learnt[1], learnt[i] = l, learnt[i], learnt[1]
		}
	}
	s.backtrack(level)
	if len(learnt) > 1 {
		s.watch(learnt)
	}
	s.assign(learnt[0], learnt)
}

// solve looks for a model in which the assumptions hold, and leaves it in isTrue.
func (s *solver) solve(assumptions ...literal) answer {
	s.backtrack(0)
	for s.budget > 0 {
		if conflict := s.propagate(); conflict != nil {
			s.learn(conflict)
			continue
		}
		var next literal
		if level := len(s.levels); level < len(assumptions) {
			if next = assumptions[level]; s.isTrue[next.not()] {
				return unsatisfiable
			}
		} else {
			for s.cursor != 0 && (s.isTrue[2*s.cursor] || s.isTrue[2*s.cursor+1]) {
				s.cursor = s.variables[s.cursor].older
				s.budget--
			}
			if s.cursor == 0 {
				return satisfiable
			}
			next = literal(2 * s.cursor).not()
		}
		s.levels = append(s.levels, len(s.trail))
		if !s.isTrue[next] {
			s.assign(next, nil)
		}
	}
	return outOfBudget
}
