package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// direction looks for sign-ins that the strict tenant refuses and the lenient one allows.
// For what a change opens, the strict one is the tenant before it; for what it closes, the one after.
type direction struct {
	*change
	opens           bool
	strict, lenient *tenant
	// changed are the strict tenant's gates that the lenient one lacks. No other can refuse what that allows.
	changed []*gate

	surely    *sat.Rewriter
	plainness []sat.Literal
}

func (c *change) opening() *direction {
	return &direction{change: c, opens: true, strict: c.before, lenient: c.after, changed: c.before.gatesNotIn(c.after)}
}

func (c *change) closing() *direction {
	return &direction{change: c, strict: c.after, lenient: c.before, changed: c.after.gatesNotIn(c.before)}
}

func (d *direction) refused() sat.Literal {
	return d.Or(mapped(d.changed, func(g *gate) sat.Literal { return g.refuses })...)
}

func (d *direction) movesAny() bool { return d.possible(d.refused(), d.lenient.allows) }

// cause is one demand of a changed policy, and one way in which its lenient form lets that go.
type cause struct {
	gate *gate
	// other is the policy's lenient form; nil if there is none.
	other  *gate
	demand demand
	// aspect is the condition that the lenient form does not meet, or one of the two below.
	aspect access.Aspect
	// region holds where all that is so. Whether such a sign-in moves is up to the other policies.
	region sat.Literal

	// isSole is true if the demand has no other cause.
	isSole bool

	// own are the users, groups and roles that the change itself is about. ordinary holds of a user who has no other.
	own      []Principal
	ordinary sat.Literal
	// told holds of the sign-ins that a kind has described.
	told sat.Literal
}

const (
	wholePolicy = access.AspectCount
	itsControls = access.AspectCount + 1
)

// causes cover every sign-in that moves.
func (d *direction) causes() (causes []*cause) {
	newlyExcluded := d.newlyExcluded()
	for _, g := range d.changed {
		causes = append(causes, d.causesOf(g, newlyExcluded)...)
	}
	return causes
}

// causesOf takes a gate of the strict tenant, and the principals that the change is about besides the gate's own.
func (d *direction) causesOf(g *gate, concerned []Principal) (causes []*cause) {
	other := d.lenient.find(g.policy.ID)
	own := slices.Concat(g.conditions[access.Users].included.all(), concerned, newlyExcludedBy(other, g))
	ordinary := d.hasNoneBut(own)

	for _, demand := range g.demands {
		first := len(causes)
		add := func(a access.Aspect, letsGo sat.Literal) *cause {
			region := d.And(g.applies, demand.met.Not(), letsGo)
			causes = append(causes, &cause{gate: g, other: other, demand: demand, aspect: a, region: region, own: own, ordinary: ordinary, told: sat.False})
			return causes[len(causes)-1]
		}
		if other == nil {
			add(wholePolicy, sat.True)
			continue
		}

		if other.enforced != g.enforced {
			add(wholePolicy, other.enforced.Not())
		}
		for a := range access.AspectCount {
			if holds := other.conditions[a].holds; holds != g.conditions[a].holds {
				add(a, holds.Not())
			}
		}
		if other.met != g.met {
			// The lenient form applies, so those whom it includes are the change's own too.
			c := add(itsControls, other.applies)
			c.own = distinct(slices.Concat(own, other.conditions[access.Users].included.all()))
			c.ordinary = d.hasNoneBut(c.own)
		}
		if len(causes) == first+1 {
			causes[first].isSole = true
		}
	}
	return causes
}

func (d *direction) newlyExcluded() (all []Principal) {
	for _, g := range d.lenient.gatesNotIn(d.strict) {
		all = append(all, newlyExcludedBy(g, d.strict.find(g.policy.ID))...)
	}
	return all
}

// newlyExcludedBy takes the two forms of a policy. Either may be nil.
func newlyExcludedBy(lenient, strict *gate) []Principal {
	if lenient == nil {
		return nil
	}
	excluded := lenient.conditions[access.Users].excluded.all()
	if strict != nil {
		return without(excluded, strict.conditions[access.Users].excluded.sure...)
	}
	return excluded
}

// surelyRefusedTogether holds where one changed policy or another refuses, however the doubts fall. For example, one may
// cover Office365 and another all the rest. It takes one target at a time, since most doubts are about one application.
func (d *direction) surelyRefusedTogether() sat.Literal {
	refused := d.refused()
	targets := d.choices[access.Applications].literals

	var ways []sat.Literal
	for _, target := range targets {
		there := d.Given(refused, append(sat.Negated(without(targets, target)), target)...)
		ways = append(ways, d.And(target, d.ForAll(there, d.isDoubt)))
	}
	return d.Or(ways...)
}

// hasNoneBut holds of a user who is, or is in, no other principal that the policies name.
func (d *direction) hasNoneBut(own []Principal) sat.Literal {
	return d.Or(d.who.literals(without(d.who.list, own...))...).Not()
}
