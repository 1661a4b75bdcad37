package sat

func (s *Solver) watch(clause []Literal) {
	for _, l := range clause[:2] {
		if s.watchers[l] == nil {
			s.watchers[l] = make([][]Literal, 0, 4) // enough for most gates
		}
		s.watchers[l] = append(s.watchers[l], clause)
	}
}

// propagate assigns what the clauses force, and returns a clause that fails.
func (s *Solver) propagate() []Literal {
	for ; s.visited < len(s.trail); s.visited++ {
		failed := s.trail[s.visited].Not()
		clauses := s.watchers[failed]
		kept := clauses[:0]
		s.steps += 1 + len(clauses)

		for i, clause := range clauses {
			if clause[0] == failed {
				clause[0], clause[1] = clause[1], failed
			}
			if !s.isTrue[clause[0]] && s.rewatch(clause) {
				continue
			}
			kept = append(kept, clause)
			if s.isTrue[clause[0].Not()] {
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
func (s *Solver) rewatch(clause []Literal) bool {
	for i := 2; i < len(clause); i++ {
		s.steps++
		if l := clause[i]; !s.isTrue[l.Not()] {
			clause[1], clause[i] = l, clause[1]
			s.watchers[l] = append(s.watchers[l], clause)
			return true
		}
	}
	return false
}

// learn jumps back, and asserts a clause that rules the conflict out.
func (s *Solver) learn(conflict []Literal) {
	if len(s.levels) == 0 {
		s.isRefuted = true
		return
	}
	learnt := s.resolve(conflict)

	// The second watch is the literal that is undone first.
	level := 0
	for i := 1; i < len(learnt); i++ {
		if own := s.variables[learnt[i].variable()].level; own > level {
			level = own
			learnt[1], learnt[i] = learnt[i], learnt[1]
		}
	}
	s.backtrack(level)
	if len(learnt) > 1 {
		s.watch(learnt)
	}
	s.assign(learnt[0], learnt)
}

// resolve traces a conflict back to its first unique implication point, whose negation starts the clause.
func (s *Solver) resolve(conflict []Literal) []Literal {
	learnt := []Literal{False}
	var involved []int
	open := 0 // variables of this level that are seen and not yet traced
	at := len(s.trail)
	for {
		s.steps += len(conflict)
		for _, l := range conflict {
			v := &s.variables[l.variable()]
			if v.seen || v.level == 0 {
				continue
			}
			v.seen = true
			involved = append(involved, l.variable())
			if v.level == len(s.levels) {
				open++
			} else {
				learnt = append(learnt, l)
			}
		}

		at--
		for !s.variables[s.trail[at].variable()].seen {
			at--
		}
		open--
		if open == 0 {
			break
		}
		conflict = s.variables[s.trail[at].variable()].reason
	}
	learnt[0] = s.trail[at].Not()

	for _, v := range involved {
		s.variables[v].seen = false
		s.moveToFront(v)
	}
	s.cursor = s.newest
	return learnt
}
