package analysis

import (
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Standing says how far a tenant meets a requirement.
type Standing string

// The standings.
const (
	// Holds means that there is no gap, however the doubts fall.
	Holds Standing = "holds"
	// Exempted means that there is a gap, and that each needs an Exemption.
	Exempted Standing = "exempted"
	// Fails means that there is another gap, however the doubts fall.
	Fails Standing = "fails"
	// Unsettled means that the answer turns on a doubt, or that the budget ran out.
	Unsettled Standing = "undecided"
)

// Verification is the answer for one requirement.
type Verification struct {
	Requirement Requirement
	Standing    Standing
	// Gaps are those that need no exemption, if there may be any. Otherwise they are the rest.
	Gaps Kinds
	// Exemptions close every gap once the requirement excepts them, if the gaps NeedExemptions.
	// Otherwise they are those of the policies that the gaps are blamed on.
	Exemptions     []Exemption
	NeedExemptions bool
	Slips          []Slip
	// Populations would be exemptions, if their Policies did not include them. Each is in the example of a gap.
	Populations []Exemption
	// HasCertainGap is true if there is one however the doubts fall, through an exemption or not.
	HasCertainGap bool
	// IsCutShort is true if the budget ran out.
	IsCutShort bool
}

// Exempted returns the ids of the exemptions of one kind.
func (v Verification) Exempted(kind PrincipalKind) []string {
	return idsOf(mapped(v.Exemptions, func(e Exemption) Principal { return e.Principal }), kind)
}

// CoversNothing reports whether it is proved that the requirement is about no sign-in at all.
func (known Referents) CoversNothing(r Requirement) bool {
	c, required := r.against(nil, known.everySignIn())
	return !c.possible(required.gates[0].applies) && !c.isUndecided
}

func (r Requirement) against(policies []*policy.Policy, about setting) (*change, *tenant) {
	s := r.statement()
	about.others = s.policies()
	c := newChange(nil, policies, about)
	return c, c.required(s)
}

// Verify takes normalized policies. It counts only the sign-ins from places that there are.
func (known Referents) Verify(policies []*policy.Policy, r Requirement) Verification {
	return verify(policies, r, known.everySignIn())
}

func verify(policies []*policy.Policy, r Requirement, about setting) Verification {
	c, required := r.against(policies, about)
	exemptions := c.exemptionsAmong(policies, required.gates[0])
	v := c.judge(required, exemptions)
	v.Requirement = r
	v.Slips = r.Slips(policies)
	if v.Standing == Holds {
		return v
	}

	told := sat.True
	if !v.NeedExemptions {
		told = c.Or(c.who.literals(exemptions)...).Not()
	}
	needs := c.towardsNearest(required.gates, told)
	v.Gaps = c.gapsOf(needs, nil)

	gap := c.And(required.allows.Not(), c.after.allows)
	if v.NeedExemptions {
		v.Exemptions = c.exemptionsBehind(gap, exemptions, needs)
	} else {
		v.Exemptions = c.exemptionsOfBlamed(gap, exemptions, needs)
		v.Populations = c.populationsIn(v.Gaps, policies, required.gates[0])
	}

	// No gap is claimed without an example that access has confirmed.
	v.IsCutShort = c.isUndecided
	exemptionsAreCutShort := v.Standing == Exempted && v.IsCutShort
	if !v.Gaps.IsCertain() || exemptionsAreCutShort {
		v.Standing = Unsettled
	}
	return v
}

// Judge is Verify without the gaps and the exemptions, which take far longer.
func (known Referents) Judge(policies []*policy.Policy, r Requirement) Verification {
	c, required := r.against(policies, known.everySignIn())
	return c.judge(required, c.exemptionsAmong(policies, required.gates[0]))
}

func (c *change) judge(required *tenant, exemptions []Principal) Verification {
	gap := c.And(required.allows.Not(), c.after.allows)
	if !c.possible(gap) && !c.isUndecided {
		return Verification{Standing: Holds}
	}

	certainGap := c.Surely(c.isDoubt).Rewrite(gap)
	hasNoExemption := c.Or(c.who.literals(exemptions)...).Not()
	v := Verification{Standing: Unsettled, HasCertainGap: c.possible(certainGap)}
	v.NeedExemptions = !c.possible(gap, hasNoExemption) && !c.isUndecided

	switch {
	case v.NeedExemptions && v.HasCertainGap:
		v.Standing = Exempted
	case c.possible(certainGap, hasNoExemption):
		v.Standing = Fails
	}
	return v
}
