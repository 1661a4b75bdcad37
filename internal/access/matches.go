package access

// Matches is the set of ways in which a condition may come out for one sign-in, before a change and after it.
// OnlyAfter|Both says that the new form matches, and that it is not known whether the old one does.
type Matches uint8

// The four ways.
const (
	Neither Matches = 1 << iota
	OnlyAfter
	OnlyBefore
	Both
)

// The sets that have a name.
const (
	MatchedBefore   = OnlyBefore | Both
	UnmatchedBefore = Neither | OnlyAfter
	MatchedAfter    = OnlyAfter | Both
	UnmatchedAfter  = Neither | OnlyBefore
	// Alike is an unknown result that the change has no bearing on.
	Alike  = Neither | Both
	AnyWay = MatchedBefore | UnmatchedBefore
)

// MatchesOf takes two unknown results to be unrelated.
func MatchesOf(before, after Truth) Matches {
	return choose(before, MatchedBefore, UnmatchedBefore) & choose(after, MatchedAfter, UnmatchedAfter)
}

func choose(t Truth, ifYes, ifNo Matches) Matches {
	switch t {
	case Yes:
		return ifYes
	case No:
		return ifNo
	default:
		return ifYes | ifNo
	}
}

// Allows reports whether any of the ways is in the set.
func (m Matches) Allows(ways Matches) bool { return m&ways != 0 }

// Before is the result of the old form.
func (m Matches) Before() Truth { return m.truth(MatchedBefore) }

// After is the result of the new form.
func (m Matches) After() Truth { return m.truth(MatchedAfter) }

func (m Matches) truth(matched Matches) Truth {
	switch {
	case !m.Allows(matched):
		return No
	case !m.Allows(AnyWay &^ matched):
		return Yes
	}
	return Unknown
}

// IsDecided reports whether there is one way only.
func (m Matches) IsDecided() bool { return m.Before() != Unknown && m.After() != Unknown }

// And gives the ways of needing two conditions that are unrelated.
func (m Matches) And(other Matches) Matches { return conjunctions[m][other] }

// conjunctions is worked out once, since a replay needs And a dozen times for each sign-in.
var conjunctions = func() (table [AnyWay + 1][AnyWay + 1]Matches) {
	for first := range AnyWay + 1 {
		for second := range AnyWay + 1 {
			table[first][second] = conjunction(first, second)
		}
	}
	return table
}()

func conjunction(first, second Matches) (result Matches) {
	ways := []Matches{Neither, OnlyAfter, OnlyBefore, Both}
	for _, a := range ways {
		for _, b := range ways {
			if first.Allows(a) && second.Allows(b) {
				result |= MatchesOf(min(a.Before(), b.Before()), min(a.After(), b.After()))
			}
		}
	}
	return result
}
