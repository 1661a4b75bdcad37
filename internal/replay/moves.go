package replay

import "terraform-provider-entra/internal/access"

// moves is the set of things that a change may do to a sign-in. With one member, it is sure.
type moves uint8

const (
	// stays is granted both times, or challenged alike.
	stays moves = 1 << iota
	staysBlocked
	newlyBlocked
	// letThrough was blocked, and is granted or challenged.
	letThrough
	// newlyChallenged has more to do, such as MFA or a stronger method.
	newlyChallenged
	// freed has less to do.
	freed
	// challengedOtherwise has something else to do, such as terms of use in place of MFA.
	challengedOtherwise
)

const (
	blockedBefore = staysBlocked | letThrough
	blockedAfter  = staysBlocked | newlyBlocked
	asksMore      = newlyBlocked | newlyChallenged | challengedOtherwise
	asksLess      = freed | challengedOtherwise
)

func (m moves) allows(some moves) bool { return m&some != 0 }

func (m moves) isWithin(some moves) bool { return m&^some == 0 }

// isSure takes the lowest member away, and looks whether any is left.
func (m moves) isSure() bool { return m&(m-1) == 0 }

// replacing puts a move in the place of some others, if the set has any of them.
func (m moves) replacing(some, with moves) moves {
	if !m.allows(some) {
		return m
	}
	return m&^some | with
}

// without takes out moves that evidence speaks against, unless no other would be left.
func (m moves) without(unlikely moves) moves {
	if m.isWithin(unlikely) {
		return m
	}
	return m &^ unlikely
}

// movesBetween takes what is not known of the two demands to be the same, unless the controls differ.
func movesBetween(before, after access.Demand, controlsDiffer bool) (possible moves) {
	for was := before.Best; was <= before.Worst; was++ {
		for now := after.Best; now <= after.Worst; now++ {
			staysChallenged := was == access.Challenged && now == access.Challenged
			switch {
			case staysChallenged && controlsDiffer:
				possible |= movesBetweenChallenges(before, after)
			case was == now || controlsDiffer:
				possible |= moveBetween(was, now)
			}
		}
	}
	return possible
}

func moveBetween(was, now access.Outcome) moves {
	switch {
	case was == access.Blocked && now == access.Blocked:
		return staysBlocked
	case was == access.Blocked:
		return letThrough
	case now == access.Blocked:
		return newlyBlocked
	case now > was:
		return newlyChallenged
	case now < was:
		return freed
	}
	return stays
}

func movesBetweenChallenges(before, after access.Demand) moves {
	possible := stays | newlyChallenged | freed | challengedOtherwise
	if before.IsPartial || after.IsPartial {
		return possible
	}

	switch before.Challenge.Implies(after.Challenge) {
	case access.Yes:
		possible &= stays | freed
	case access.No:
		possible &= newlyChallenged | challengedOtherwise
	case access.Unknown:
	}
	switch after.Challenge.Implies(before.Challenge) {
	case access.Yes:
		possible &= stays | newlyChallenged
	case access.No:
		possible &= freed | challengedOtherwise
	case access.Unknown:
	}
	return possible
}
