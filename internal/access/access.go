// Package access says what a tenant's policies do to one sign-in. It is pure,
// and where the answer turns on something that is not known, it says so.
package access

import (
	"terraform-provider-entra/internal/policy"
)

// Truth is yes, no or not known. The order makes min "and" and max "or".
type Truth uint8

// The truth values.
const (
	No Truth = iota
	Unknown
	Yes
)

// Not leaves Unknown as it is.
func (t Truth) Not() Truth { return Yes - t }

// TruthOf converts a bool.
func TruthOf(b bool) Truth {
	if b {
		return Yes
	}
	return No
}

// Outcome is what happens to a sign-in. The first three are in order of strictness.
type Outcome uint8

// The outcomes.
const (
	Granted Outcome = iota
	Challenged
	Blocked
	Undecided
)

func (o Outcome) String() string {
	return [...]string{"granted", "challenged", "blocked", "undecided"}[o]
}

// Verdict is the best and the worst that can happen to a sign-in, given what is not known.
type Verdict struct{ Best, Worst Outcome }

func surely(o Outcome) Verdict { return Verdict{Best: o, Worst: o} }

var anything = Verdict{Best: Granted, Worst: Blocked}

// Outcome is Undecided unless the best and the worst are the same.
func (v Verdict) Outcome() Outcome {
	if v.Best != v.Worst {
		return Undecided
	}
	return v.Best
}

// Blocked is No also when it is undecided whether the user is challenged.
func (v Verdict) Blocked() Truth {
	switch {
	case v.Best == Blocked:
		return Yes
	case v.Worst == Blocked:
		return Unknown
	}
	return No
}

// and is the verdict when both demands must be met.
func (v Verdict) and(other Verdict) Verdict {
	return Verdict{Best: max(v.Best, other.Best), Worst: max(v.Worst, other.Worst)}
}

// or is the verdict when either demand will do.
func (v Verdict) or(other Verdict) Verdict {
	return Verdict{Best: min(v.Best, other.Best), Worst: min(v.Worst, other.Worst)}
}

// Including widens the verdict to cover another.
func (v Verdict) Including(other Verdict) Verdict {
	return Verdict{Best: min(v.Best, other.Best), Worst: max(v.Worst, other.Worst)}
}

// Policies is a compiled set of policies, safe for concurrent use.
type Policies struct {
	all      []*compiled
	enforced []*compiled // those that are, or may be, enabled and have a grant control
	// securityInfoStrengths are those of them that ask for a strength when security information is registered.
	securityInfoStrengths []*compiled
	facts                 factTable
}

// Compile prepares normalized policies for any number of sign-ins.
func Compile(policies []*policy.Policy) *Policies {
	ps := &Policies{facts: newFactTable()}
	strengths := policy.StrengthsOf(policies...)
	for _, p := range policies {
		c := compile(p, &ps.facts, strengths)
		ps.all = append(ps.all, c)
		if c.enforced == No || c.controls == nil {
			continue
		}
		ps.enforced = append(ps.enforced, c)
		if c.controls.onSecurityInfo && c.controls.hasStrength() {
			ps.securityInfoStrengths = append(ps.securityInfoStrengths, c)
		}
	}
	return ps
}

// Evaluate returns the verdict on a sign-in.
func (ps *Policies) Evaluate(s SignIn) Verdict {
	return ps.world(s).verdict(ps.enforced, surely(Granted))
}

// Memberships returns the groups and roles that the policies name.
func (ps *Policies) Memberships() (groupIDs, roleIDs []string) {
	for _, info := range ps.facts.info {
		if info.kind == kindGroup {
			groupIDs = append(groupIDs, info.id)
		}
		if info.kind == kindRole {
			roleIDs = append(roleIDs, info.id)
		}
	}
	return groupIDs, roleIDs
}
