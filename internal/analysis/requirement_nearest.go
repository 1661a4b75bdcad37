package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// This file only chooses how gaps are told. They are told as what would open if a policy that
// says just what the requirement does were changed into the tenant's nearest one.

// towardsNearest returns the needs for some of their sign-ins, each blamed on its nearest policy if it has one.
func (c *change) towardsNearest(needs []*gate, some sat.Literal) []*gate {
	return mapped(needs, func(need *gate) *gate {
		if nearest := c.nearest(need); nearest != nil {
			return c.within(need, some, nearest.policy)
		}
		return c.within(need, some, need.policy)
	})
}

// nearest returns the policy that seems meant to meet the need, or nil.
func (c *change) nearest(need *gate) *gate {
	asksLess := map[sat.Literal]bool{} // by what meets a policy
	distance := map[*gate][]int{}
	var candidates []*gate

	for _, g := range c.after.gates {
		if _, ok := asksLess[g.met]; !ok {
			asksLess[g.met] = c.possible(need.refuses, g.met)
		}
		shortfall, shared := c.fitOf(g, need)
		shortfall += asksTooLittle * bit(asksLess[g.met])

		asksEnough := !asksLess[g.met] && !g.grant.Blocks // any block would, whatever it is for
		isRelated := shortfall == 0 || shared > 0 || asksEnough || asksForTheSameThing(g, need)
		if need.grant.Blocks && asksEnough {
			shortfall += asksTooLittle // it stops a legacy client, but that is not what it is for
		}
		if isRelated && shortfall < tooFar {
			candidates = append(candidates, g)
			distance[g] = []int{shortfall, bit(asksLess[g.met]), -shared}
		}
	}

	slices.SortStableFunc(candidates, func(a, b *gate) int { return slices.Compare(distance[a], distance[b]) })
	for _, g := range candidates {
		if c.possible(g.applies) && c.possible(append(g.conditionsButExclusions(), need.applies)...) {
			return g
		}
	}
	return nil
}

// fitOf scores what the policy's conditions leave out of the need's sign-ins, and counts the conditions that both have.
func (c *change) fitOf(g, need *gate) (shortfall, shared int) {
	for a := range access.AspectCount {
		own, wanted := g.conditions[a], need.conditions[a]
		shortfall += c.shortfallOf(a, own, wanted)
		shared += bit(own.isNarrow(a) && wanted.isNarrow(a))
	}
	return shortfall, shared
}

// isNarrow is false of a condition on all users or all applications but some.
func (c condition) isNarrow(a access.Aspect) bool {
	switch a {
	case access.Users:
		return c.included.sure != nil
	case access.Applications:
		return c.values != nil && !slices.Contains(c.values, access.OtherApplication)
	default:
		return c.holds != sat.True
	}
}

// The scores of a policy's shortfalls. Excluded users count for nothing, as nearly every policy has some.
const (
	leavesOutSome = 1
	asksTooLittle = 2
	leavesOutMost = 3
	tooFar        = 2 * leavesOutMost
)

func (s *space) shortfallOf(a access.Aspect, own, wanted condition) int {
	if own.holds == sat.True || own.holds == wanted.holds {
		return 0
	}
	if s.choices[a] != nil {
		return s.shortfallOfChoice(a, own, wanted)
	}

	hasAList := own.included.holds != sat.True && a != access.Device
	switch missing := without(wanted.included.sure, own.included.sure...); {
	case hasAList && len(missing) == len(wanted.included.sure):
		return leavesOutMost
	case hasAList && missing != nil, a != access.Users:
		return leavesOutSome
	}
	return 0
}

func (s *space) shortfallOfChoice(a access.Aspect, own, wanted condition) int {
	values := wanted.values
	if values == nil {
		values = s.choices[a].values
	}

	missing := without(values, own.values...)
	switch {
	case own.values == nil || missing == nil:
		return 0
	case 2*len(missing) > len(values), slices.Contains(missing, values[0]):
		return leavesOutMost
	}
	return leavesOutSome
}

func (d *direction) acceptedBy(l *lead) (found []Acceptance) {
	for _, g := range without(d.lenient.gates, l.other) {
		if l.model.Holds(g.applies) && asksForTheSameThing(g, l.gate) {
			found = append(found, Acceptance{Policy: g.policy, Need: g.need()})
		}
	}
	return found
}

// asksForTheSameThing is true if both ask for a method, or both for a kind of device.
func asksForTheSameThing(g, need *gate) bool {
	asksFor := func(g *gate, names ...string) bool {
		return slices.ContainsFunc(g.grant.Controls, func(c access.Control) bool { return slices.Contains(names, c.Name) })
	}
	blocksByDevice := g.grant.Blocks && g.probe.Has(access.Device)

	if asksFor(need, access.ControlCompliant) {
		return blocksByDevice || asksFor(g, access.ControlCompliant, access.ControlHybrid)
	}
	return !need.grant.Blocks && asksFor(g, access.ControlMFA, access.ControlStrength)
}
