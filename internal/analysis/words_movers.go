package analysis

import (
	"slices"
)

func (w Words) withAlike(ids []string) (all []string) {
	for _, id := range ids {
		all = append(append(all, id), w.Alike[id]...)
	}
	return all
}

// move is as in: join the group "Sales". ending is "s" for the singular.
func (w Words) move(m AwaitedMembers, ending string) string {
	switch {
	case m.Of.Kind == Role && m.Leave:
		return "lose" + ending + " the role " + w.role(m.Of.ID)
	case m.Of.Kind == Role:
		return "get" + ending + " the role " + w.role(m.Of.ID)
	case m.Leave:
		return "leave" + ending + " the group " + w.name(m.Of.ID)
	}
	return "join" + ending + " the group " + w.name(m.Of.ID)
}

// splitAwaited takes the made-up groups out.
func (w Words) splitAwaited(ids []string) (awaited []AwaitedMembers, existing []string) {
	for _, id := range ids {
		if members, ok := w.AwaitedMembers[id]; ok {
			awaited = append(awaited, members)
		} else {
			existing = append(existing, id)
		}
	}
	return awaited, existing
}

// withoutCrossed leaves out a group or a role that all who are meant join or leave: "Ana, who leaves Sales" needs no "except Sales".
func (w Words) withoutCrossed(spared []Principal, meant Alternatives) []Principal {
	if meant.Sets == nil || meant.Others {
		return spared
	}
	return filtered(spared, func(p Principal) bool {
		crosses := func(mover Principal) bool { return slices.Contains(w.Crossed[mover.ID], p.ID) }
		return slices.ContainsFunc(meant.Sets, func(all []Principal) bool { return !slices.ContainsFunc(all, crosses) })
	})
}
