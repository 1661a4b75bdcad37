package referent

// TimedPaths follows a change to a group's members through the timed memberships of that group, and of those that it is in.
type TimedPaths struct {
	nesting  nesting
	byMember map[string][]Change
}

// TimedPaths is for the directory as it is.
func (d Directory) TimedPaths() TimedPaths {
	if d.Timed == nil {
		return TimedPaths{}
	}
	paths := TimedPaths{nesting: nestingOf(d), byMember: map[string][]Change{}}
	for _, held := range d.Timed {
		paths.byMember[held.Bounds.Member] = append(paths.byMember[held.Bounds.Member], held)
	}
	return paths
}

// From returns an unjudged change for each group and role that the changes bear on in that way.
func (t TimedPaths) From(changes []Change) (through []Change) {
	for _, c := range changes {
		if c.Kind != Group {
			continue
		}
		seen := Set{}
		for queue := []string{c.ID}; len(queue) > 0; queue = queue[1:] {
			for _, held := range t.heldBy(queue[0]) {
				if seen[held.ID] {
					continue
				}
				seen[held.ID] = true
				queue = append(queue, held.ID)
				held.Bounds = c.Bounds
				held.Bounds.IsTimed = true
				through = append(through, held)
			}
		}
	}
	return through
}

func (t TimedPaths) heldBy(group string) (held []Change) {
	for _, id := range append(t.nesting.above(group).Sorted(), group) {
		held = append(held, t.byMember[id]...)
	}
	return held
}
