package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// change is two tenants over one space of sign-ins.
type change struct {
	*space
	before, after *tenant
	// later is nil unless it is asked whether a further change undoes this one.
	later *tenant
	// formulas are those of the tenants' policies, and of the setting's others.
	formulas map[*policy.Policy]*formula
	// answered spares asking again about a control that several policies share.
	answered map[access.Control]sat.Literal
}

// tenant is the policies that are, or may be, enabled and have a grant control.
type tenant struct {
	gates  []*gate
	allows sat.Literal
	// evaluator confirms examples. It is made when it is first needed.
	evaluator *access.Policies
}

// gate is a policy in a tenant.
type gate struct {
	*formula
	grant *access.Grant
	// demands must all be met. Under AND, each control is one.
	demands []demand
	met     sat.Literal
	refuses sat.Literal
	// isRequired is true if it is one need of a requirement. Its policy is then the one that its gaps are blamed on.
	isRequired bool
}

type demand struct {
	Need
	met sat.Literal
}

// Need is what a policy asks for: no access, or some controls.
type Need struct {
	Blocks   bool
	Controls []access.Control
	// NeedsAll is false if any one of the controls will do.
	NeedsAll bool
	// HasUnread is true if there is a control that is not known until apply, or cannot be read.
	HasUnread bool
}

func counts(p *policy.Policy) bool {
	return p.MayBeEnforced() && p.HasGrantControls()
}

func newChange(before, after []*policy.Policy, about setting) *change {
	before, after = filtered(before, counts), filtered(after, counts)
	s, formulas := encode(slices.Concat(before, after, about.later, about.others), about)
	c := &change{space: s, formulas: formulas, answered: map[access.Control]sat.Literal{}}
	c.before = c.newTenant(before, formulas)
	c.after = c.newTenant(after, formulas)
	if about.hasLater {
		c.later = c.newTenant(about.later, formulas)
	}
	return c
}

func (c *change) newTenant(policies []*policy.Policy, formulas map[*policy.Policy]*formula) *tenant {
	t := &tenant{}
	var replacing []sat.Literal
	for _, p := range policies {
		g := &gate{formula: formulas[p], grant: formulas[p].probe.Grant()}
		t.gates = append(t.gates, g)
		if g.replacesStrengths() {
			replacing = append(replacing, g.applies)
		}
	}
	strengthIsReplaced := c.And(c.is(access.Applications, actionPrefix+access.RegisterSecurityInfo), c.Or(replacing...))

	var refusals []sat.Literal
	for _, g := range t.gates {
		g.demands = c.demandsOf(g, strengthIsReplaced)
		g.met = c.And(mapped(g.demands, func(d demand) sat.Literal { return d.met })...)
		g.refuses = c.And(g.applies, g.met.Not())
		refusals = append(refusals, g.refuses)
	}
	t.allows = c.Or(refusals...).Not()
	return t
}

// replacesStrengths is true of a strength on registering security information, which replaces those on all applications.
func (g *gate) replacesStrengths() bool {
	isStrength := func(c access.Control) bool { return c.Name == access.ControlStrength }
	return g.grant.OnSecurityInfo && slices.ContainsFunc(g.grant.Controls, isStrength)
}

func (g *gate) need() Need {
	if g.grant.Blocks {
		return Need{Blocks: true}
	}
	return Need{Controls: g.grant.Controls, NeedsAll: g.grant.Operator == "AND", HasUnread: g.grant.Unread != nil}
}

func (c *change) demandsOf(g *gate, strengthIsReplaced sat.Literal) []demand {
	if g.grant.Blocks {
		return []demand{{Need: g.need(), met: sat.False}}
	}

	// What every demand needs besides its control.
	passes := sat.True
	if g.grant.Controls != nil {
		passes = c.legacy.Not()
	}
	if g.grant.MayBlock != nil {
		passes = c.And(passes, c.doubt(*g.grant.MayBlock).Not())
	}

	var each []demand
	for _, control := range g.grant.Controls {
		met := c.meets(g, control)
		if control.Name == access.ControlStrength && !g.grant.OnSecurityInfo {
			met = c.Or(met, strengthIsReplaced)
		}
		each = append(each, demand{Need: Need{Controls: []access.Control{control}}, met: c.And(passes, met)})
	}
	if g.grant.Unread != nil {
		each = append(each, demand{Need: Need{HasUnread: true}, met: c.And(passes, c.doubt(*g.grant.Unread))})
	}

	met := mapped(each, func(d demand) sat.Literal { return d.met })
	switch g.grant.Operator {
	case "AND":
		return each
	case "OR":
		return []demand{{Need: g.need(), met: c.Or(met...)}}
	}
	isAnd := c.doubt(access.Doubt{Kind: access.DoubtUnread, Subject: "grantControls.operator", PolicyID: g.policy.ID, Content: g.grant.Operator})
	return []demand{{Need: g.need(), met: c.Or(c.And(met...), c.And(isAnd.Not(), c.Or(met...)))}}
}

func (c *change) meets(g *gate, control access.Control) sat.Literal {
	switch {
	case control.Name == access.ControlCompliant:
		return c.Or(c.isCompliant(), c.is(access.Applications, access.IntuneEnrollment))
	case control.Name == access.ControlHybrid:
		return c.isHybridJoined()
	case g.grant.Unread != nil:
		return c.answers(g.probe, control) // its doubts may be the policy's own
	}
	if _, ok := c.answered[control]; !ok {
		c.answered[control] = c.answers(g.probe, control)
	}
	return c.answered[control]
}

// answers holds if the user has something that meets the control, in a client where that works.
func (c *change) answers(probe *access.Probe, control access.Control) sat.Literal {
	with := func(has ...string) sat.Literal {
		return c.ask(func(suppose access.Supposition) bool { return probe.IsAnswered(control, has, suppose) })
	}
	ways := []sat.Literal{with()}
	for _, entry := range probe.Answers(control) {
		ways = append(ways, c.And(c.holds(entry), with(entry)))
	}

	var unfit []sat.Literal
	for _, platform := range access.Platforms {
		for _, client := range access.ClientApps {
			if !probe.WorksOn(control, platform, client) {
				unfit = append(unfit, c.And(c.is(access.Platform, platform), c.is(access.ClientApp, client)))
			}
		}
	}
	return c.And(c.Or(ways...), c.Or(unfit...).Not())
}

func (t *tenant) find(id string) *gate {
	if i := slices.IndexFunc(t.gates, func(g *gate) bool { return g.policy.ID == id }); i >= 0 {
		return t.gates[i]
	}
	return nil
}

// gatesNotIn leaves out those that refuse just what one of the other tenant's does.
func (t *tenant) gatesNotIn(other *tenant) []*gate {
	theirs := map[sat.Literal]bool{}
	for _, g := range other.gates {
		theirs[g.refuses] = true
	}
	return filtered(t.gates, func(g *gate) bool { return !theirs[g.refuses] })
}

func (t *tenant) blocks(s access.SignIn) access.Truth {
	if t.evaluator == nil {
		t.evaluator = access.Compile(mapped(t.gates, func(g *gate) *policy.Policy { return g.judged }))
	}
	return t.evaluator.Evaluate(s).Blocked()
}
