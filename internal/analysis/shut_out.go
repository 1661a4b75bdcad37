package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// ShutOut is the ordinary members who newly cannot reach any application in a browser, from any device or place.
type ShutOut struct {
	// Ungrouped is true of a member in no group.
	Ungrouped bool
	// Groups are the ids of those that a policy includes, and of which that is true for a member in no other.
	Groups   []string
	Policies []*policy.Policy
}

// shutOut is for what a change closes. It returns nil if nobody is.
func (d *direction) shutOut() *ShutOut {
	everyday := []sat.Literal{d.oneOf(access.Applications, filtered(d.choices[access.Applications].values, isApplication))}
	for _, a := range without(enums, access.Platform) {
		everyday = append(everyday, d.is(a, enumValues[a][0]))
	}
	count, _ := d.fewest(d.who)
	hasNone, hasAtMostOne := count[0], count[1]

	found := &ShutOut{}
	isShutOut := func(member ...sat.Literal) bool {
		if d.possible(slices.Concat(everyday, []sat.Literal{d.strict.allows}, member)...) {
			return false
		}
		if !d.possible(slices.Concat(everyday, []sat.Literal{d.lenient.allows}, member)...) {
			return false
		}
		refusing := filtered(d.changed, func(g *gate) bool { return d.Holds(g.refuses) })
		if found.Policies == nil {
			isInTheWay := func(g *gate) bool {
				return g.grant.Blocks && d.possible(slices.Concat(everyday, member, []sat.Literal{g.refuses})...)
			}
			refusing = append(refusing, filtered(d.changed, isInTheWay)...)
		}
		if blocks := filtered(refusing, func(g *gate) bool { return g.grant.Blocks }); blocks != nil {
			refusing = blocks
		}
		found.Policies = distinct(slices.Concat(found.Policies, mapped(refusing, func(g *gate) *policy.Policy { return g.policy })))
		return true
	}

	found.Ungrouped = isShutOut(hasNone)
	for _, group := range d.includedGroups() {
		if isShutOut(hasAtMostOne, d.who.is[group]) {
			found.Groups = append(found.Groups, group.ID)
		}
	}
	if found.Policies == nil {
		return nil
	}
	return found
}

func (c *change) includedGroups() []Principal {
	var included []Principal
	for _, g := range slices.Concat(c.before.gates, c.after.gates) {
		included = append(included, g.conditions[access.Users].included.sure...)
	}
	return without(among(c.who.ofKind(Group), included), c.inDoubt...)
}
