package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// required returns a tenant with a gate for each need. It refuses what the requirement covers and is short of one.
// The statement's policies must be among the setting's others.
func (c *change) required(s statement) *tenant {
	formulas := map[*policy.Policy]*formula{}
	for _, p := range s.needs {
		formulas[p] = c.coverage(s, *c.formulas[p])
	}

	t := c.newTenant(s.needs, formulas)
	for _, g := range t.gates {
		g.isRequired = true
	}
	return t
}

// coverage adds to the formula of a need what its policy cannot hold.
func (c *change) coverage(s statement, f formula) *formula {
	f.conditions[access.Applications] = c.coveredTargets(s, f.conditions[access.Applications])
	for _, a := range enums {
		f.conditions[a] = c.coveredValues(a, s.When.Values[a], s.Except.Values[a])
	}

	f.narrow(c.space, access.Location, c.formulas[s.trust])
	f.narrow(c.space, access.Device, c.formulas[s.exempt])
	return &f
}

// coveredTargets goes by the sign-in's own target. What that depends on is a target too, and is judged as one.
func (c *change) coveredTargets(s statement, when condition) condition {
	byItself := func(listed condition) sat.Literal {
		return c.Given(listed.holds, sat.Negated(c.doubtsOf(access.DoubtDependency))...)
	}
	exempt := c.formulas[s.exempt].conditions[access.Applications]

	targets := filtered(c.choices[access.Applications].values, isApplication)
	holds := c.And(byItself(when), byItself(exempt).Not())
	if s.When.UserActions != nil {
		actions := distinct(without(s.When.UserActions, s.Except.UserActions...))
		targets = mapped(actions, func(action string) string { return actionPrefix + action })
		holds = sat.True
	}

	covered := condition{holds: c.And(holds, c.oneOf(access.Applications, targets))}
	covered.values = append([]string{}, c.targetsWith(targets, covered.holds)...)
	return covered
}

func (s *space) coveredValues(a access.Aspect, when, except []string) condition {
	// As in a policy, ActiveSync takes in the clients whose platform is supported.
	whole := func(values []string) []string {
		if slices.Contains(values, "exchangeActiveSync") {
			return and(values, "easSupported")
		}
		return values
	}

	values := without(enumValues[a], whole(except)...)
	if when != nil {
		values = among(values, whole(when))
	}
	if len(values) == len(enumValues[a]) {
		return condition{holds: sat.True}
	}
	return condition{holds: s.oneOf(a, values), values: append([]string{}, values...)}
}

// narrow adds one condition of another formula. Of two device filters, a sentence has the later.
func (f *formula) narrow(s *space, a access.Aspect, other *formula) {
	own, theirs := &f.conditions[a], other.conditions[a]
	own.holds = s.And(own.holds, theirs.holds)
	own.included = own.included.with(theirs.included)
	own.excluded = own.excluded.with(theirs.excluded)

	switch {
	case own.values == nil:
		own.values = theirs.values
	case theirs.values != nil:
		own.values = append([]string{}, among(own.values, theirs.values)...)
	}
	if a == access.Device && theirs.holds != sat.True {
		f.devices = other.devices
	}

	f.applies = s.And(mapped(f.conditions[:], func(c condition) sat.Literal { return c.holds })...)
}

// with has the principals of both listings, for a sentence. It does not say when they hold.
func (l listing) with(other listing) listing {
	return listing{sure: distinct(slices.Concat(l.sure, other.sure)), partly: distinct(slices.Concat(l.partly, other.partly))}
}

// within returns a need for some of its sign-ins only, whose gaps are blamed on a policy.
func (s *space) within(need *gate, some sat.Literal, blamed *policy.Policy) *gate {
	f := *need.formula
	f.policy = blamed
	f.applies = s.And(f.applies, some)

	g := *need
	g.formula = &f
	g.refuses = s.And(f.applies, g.met.Not())
	return &g
}

// gapsOf returns the kinds of sign-in that the needs refuse, and that the tenant after the change allows.
// concerned are as in causesOf.
func (c *change) gapsOf(needs []*gate, concerned []Principal) Kinds {
	d := &direction{change: c, opens: true, strict: &tenant{gates: needs}, lenient: c.after, changed: needs}
	var causes []*cause
	for _, need := range needs {
		own := concerned
		if blamed := c.after.find(need.policy.ID); blamed != nil {
			own = slices.Concat(own, blamed.conditions[access.Users].included.all())
		}
		causes = append(causes, d.causesOf(need, own)...)
	}

	gaps := d.kindsOf(causes)
	for i, k := range gaps.List {
		gaps.List[i].Policies = filtered(k.Policies, func(p *policy.Policy) bool { return p.ID != requiredID })
	}
	return gaps
}
