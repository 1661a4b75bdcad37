package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// NewGaps are the sign-ins that are a gap after a change, and were none before it.
type NewGaps struct {
	Kinds
	// IsCutShort is true if the budget ran out, so that there may be others.
	IsCutShort bool
}

// Moment is a tenant's policies, as a restatement has them at one time.
type Moment struct {
	Policies []*policy.Policy
	// Restate does the same to another policy.
	Restate func(*policy.Policy) *policy.Policy
}

// NewGaps blames each on the policy that used to stop it.
func (known Referents) NewGaps(before, after Moment, r Requirement) NewGaps {
	was, now := r.statement().restated(before.Restate), r.statement().restated(after.Restate)
	about := known.everySignIn()
	about.others = append(was.policies(), now.policies()...)

	c := newChange(before.Policies, after.Policies, about)
	requiredBefore, required := c.required(was), c.required(now)
	c.Require(c.Or(c.who.literals(among(known.Deleted, c.who.list))...).Not())
	hasOnlyWhatIsKnown, held := c.knowMembers(known.Members)
	if !c.possible(required.allows.Not(), c.after.allows, c.Or(requiredBefore.allows, c.before.allows.Not())) {
		return NewGaps{IsCutShort: c.isUndecided}
	}

	var needs []*gate
	opening := c.opening()
	for _, stopped := range opening.changed {
		for _, need := range required.gates {
			if c.possible(need.refuses, stopped.refuses, c.after.allows) {
				needs = append(needs, c.formerlyStoppedBy(stopped, need))
			}
		}
	}

	// Someone who gets a role, for one, may be newly covered. That they might also be in the break-glass group is no new gap.
	isNewlyCovered := c.And(requiredBefore.allows, c.before.allows, hasOnlyWhatIsKnown)
	if c.possible(required.allows.Not(), c.after.allows, isNewlyCovered) {
		needs = append(needs, c.towardsNearest(required.gates, isNewlyCovered)...)
	}

	gaps := c.gapsOf(needs, slices.Concat(opening.newlyExcluded(), held))
	return NewGaps{Kinds: gaps, IsCutShort: c.isUndecided}
}

// formerlyStoppedBy returns the need for the sign-ins that a policy refused before the change.
func (c *change) formerlyStoppedBy(stopped, need *gate) *gate {
	f := *need.formula
	for a := range access.AspectCount {
		f.narrow(c.space, a, stopped.formula)
	}

	narrowed := *need
	narrowed.formula = &f
	return c.within(&narrowed, stopped.refuses, stopped.policy)
}

// knowMembers rules out the sign-ins that are at odds with what is known of them. It returns what holds of a mover with
// no more than they are known to have, and of whoever is no mover. It also returns the groups and roles that any is known to have.
func (s *space) knowMembers(members []Member) (hasOnlyWhatIsKnown sat.Literal, held []Principal) {
	var movers, asKnown []sat.Literal
	for _, m := range members {
		is, isNamed := s.who.is[m.Principal]
		if !isNamed {
			continue
		}

		has := among(m.Has, s.who.list)
		s.Require(is.Not(), s.And(s.who.literals(has)...))
		s.Require(is.Not(), s.Or(s.who.literals(among(m.Lacks, s.who.list))...).Not())
		held = append(held, has...)
		if !m.Moves {
			continue
		}

		movers = append(movers, is)
		asKnown = append(asKnown, s.hasJust(and(has, m.Principal)))
		for _, member := range m.Takes {
			besides := among(member, s.who.list)
			asKnown = append(asKnown, s.hasJust(slices.Concat(has, besides, []Principal{m.Principal})))
			held = append(held, besides...)
		}
	}
	return s.Or(append(asKnown, s.Or(movers...).Not())...), distinct(held)
}

// hasJust holds of a user who is, or is in, all of these and no other that a policy names.
func (s *space) hasJust(principals []Principal) sat.Literal {
	hasMore := s.Or(s.who.literals(without(s.who.list, principals...))...)
	return s.And(and(s.who.literals(principals), hasMore.Not())...)
}
