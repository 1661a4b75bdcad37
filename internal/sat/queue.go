package sat

// queue orders decisions: the variables of recent conflicts come first. A gate
// joins it with its first conflict; until then, its inputs decide it.
type queue struct {
	newest int
	cursor int // no variable newer than this one is unassigned
	stamps int
}

// place is a variable's in the queue. The stamp is 0 if it is not in it.
type place struct{ older, newer, stamp int }

func (s *Solver) enqueue(v int) {
	s.stamps++
	s.variables[v].older = s.newest
	s.variables[v].stamp = s.stamps
	s.variables[s.newest].newer = v
	s.newest = v
}

func (s *Solver) moveToFront(v int) {
	if v == s.newest {
		return
	}
	if was := s.variables[v].place; was.stamp > 0 {
		s.variables[was.older].newer = was.newer
		s.variables[was.newer].older = was.older
	}
	s.enqueue(v)
}

func (s *Solver) noteUnassigned(v int) {
	if s.variables[v].stamp > s.variables[s.cursor].stamp {
		s.cursor = v
	}
}

// nextUnassigned returns 0 if every variable has a value.
func (s *Solver) nextUnassigned() int {
	for s.cursor != 0 && s.isAssigned(s.cursor) {
		s.cursor = s.variables[s.cursor].older
		s.steps++
	}
	return s.cursor
}
