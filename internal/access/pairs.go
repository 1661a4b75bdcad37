package access

// Pairs is the set of results that a condition may have before and after a change.
type Pairs uint8

// The possible results.
const (
	Neither Pairs = 1 << iota
	OnlyAfter
	OnlyBefore
	Both

	// HeldBefore and FailedBefore select by the first result.
	HeldBefore   = OnlyBefore | Both
	FailedBefore = Neither | OnlyAfter
	// Alike is an unknown result that the change has no bearing on.
	Alike = Neither | Both
)

// PairsOf takes two unknown results to be unrelated.
func PairsOf(before, after Truth) Pairs {
	byBefore := [...]Pairs{No: FailedBefore, Unknown: FailedBefore | HeldBefore, Yes: HeldBefore}
	byAfter := [...]Pairs{No: Neither | OnlyBefore, Unknown: FailedBefore | HeldBefore, Yes: OnlyAfter | Both}
	return byBefore[before] & byAfter[after]
}

// And gives the results of needing two conditions that are unrelated.
func (p Pairs) And(other Pairs) (and Pairs) {
	if other == Both {
		return p
	}
	// A pair's position has one bit for each side.
	for i := range 4 {
		for j := range 4 {
			if p>>i&1 == 1 && other>>j&1 == 1 {
				and |= 1 << (i & j)
			}
		}
	}
	return and
}

// Before is the first result.
func (p Pairs) Before() Truth {
	switch {
	case p&HeldBefore == 0:
		return No
	case p&FailedBefore == 0:
		return Yes
	}
	return Unknown
}

// IsDecided reports whether there is one possibility.
func (p Pairs) IsDecided() bool { return p&(p-1) == 0 }
