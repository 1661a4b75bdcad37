package analysis

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// describe leaves the lead without a kind if the budget runs out, or if access does not confirm the example.
func (d *direction) describe(l *lead) {
	refused, alsoRefused := d.strict.blocks(l.example.SignIn), d.lenient.blocks(l.example.SignIn)
	if refused == access.No || alsoRefused == access.Yes {
		d.isUndecided = true
		return
	}

	k := &Kind{Opens: d.opens, Policies: d.blame(l), Need: l.demand.Need, Exempt: l.exempt, Example: l.example}
	if l.gate.isRequired {
		k.Lacks = &l.demand.Need
		k.AcceptedBy = d.acceptedBy(l)
	}
	k.Certain = l.certain && refused == access.Yes && alsoRefused == access.No
	if !k.Certain {
		k.Doubts = mapped(d.doubtsBehind(d.And(l.region, d.lenient.allows), l.model), d.doubtAnswered)
	}

	if l.exempt {
		k.ExcludedBy = d.escapedBy(l)
	}
	k.Scope, l.inScope = d.scopeOf(l)
	l.told = d.Or(l.told, l.inScope)
	l.signIns = d.And(l.region, l.inScope)
	k.Example.Where = d.withoutImplied(k.Example.Where)

	// A legacy client meets no control, so to ask for one is to block it.
	if clients := k.Scope.Values[access.ClientApp]; clients != nil && len(filtered(clients, access.IsLegacy)) == len(clients) {
		k.Need = Need{Blocks: true}
	}
	if l.aspect == itsControls && (d.opens || !l.onlyAdds()) {
		k.Instead = l.instead()
	}
	if d.opens {
		k.Exceptions, k.MoreExceptions = d.exceptionsTo(l, k)
		k.BareTargets = d.bareTargets(l)
	}
	if !d.isUndecided {
		l.kind = k
	}
}

// escapedBy returns the lenient policies that would refuse the example, if they did not exclude its user.
func (d *direction) escapedBy(l *lead) (policies []*policy.Policy) {
	for _, g := range without(d.lenient.gates, l.other) {
		if g.isEscapedByExclusion(l.model.Holds) {
			policies = append(policies, g.policy)
		}
	}
	return policies
}

// isEscapedByExclusion reports whether the policy would refuse a sign-in, if it did not exclude its user.
func (g *gate) isEscapedByExclusion(holds func(sat.Literal) bool) bool {
	needs := append(g.conditionsButExclusions(), g.met.Not(), g.conditions[access.Users].excluded.holds)
	return !g.probe.IsUnread(access.Users) && !slices.ContainsFunc(sat.Negated(needs), holds)
}

// conditionsButExclusions all hold where the policy would apply, if it excluded no user.
func (f *formula) conditionsButExclusions() []sat.Literal {
	needs := []sat.Literal{f.conditions[access.Users].included.holds}
	for _, c := range f.conditions[access.Users+1:] {
		needs = append(needs, c.holds)
	}
	return needs
}

// bareTargets finds Intune enrolment, for one, when a compliant device will do: Entra spares it that control.
func (d *direction) bareTargets(l *lead) []string {
	if isBare := len(l.example.Has) == 0 && l.example.Device == nil; isBare || !l.certain {
		return nil
	}
	bare := append(sat.Negated(mapped(d.heldEntries(), d.holds)), d.registered.Not(), d.legacy.Not(), d.hasJust(d.who, l.example.Who))
	return d.targetsWith(d.choices[access.Applications].values, and(l.moves, bare...)...)
}

// blame adds a strength on registering security information, if that is what replaces the policy's own.
func (d *direction) blame(l *lead) []*policy.Policy {
	policies := []*policy.Policy{l.gate.policy}
	if !l.isReplaced() {
		return policies
	}
	for _, g := range d.lenient.gates {
		if g.replacesStrengths() && l.model.Holds(g.applies) {
			policies = append(policies, g.policy)
		}
	}
	return policies
}

// isReplaced is true if the policy's controls are as they were, and yet are met by less.
func (c *cause) isReplaced() bool {
	return c.aspect == itsControls && reflect.DeepEqual(c.gate.grant, c.other.grant)
}

// onlyAdds is true if the strict form asks for all that the lenient one does, and more.
func (c *cause) onlyAdds() bool {
	strict, lenient := c.gate.need(), c.other.need()
	lenientNeedsAll := lenient.NeedsAll || len(lenient.Controls) == 1
	return strict.NeedsAll && lenientNeedsAll && without(lenient.Controls, strict.Controls...) == nil
}

// instead leaves out the alternatives that the strict form takes too. It is nil if none is left.
func (c *cause) instead() *Need {
	need := c.other.need()
	if !need.NeedsAll {
		need.Controls = without(need.Controls, c.demand.Controls...)
	}
	need.Controls = mapped(need.Controls, c.furtherMethods)
	if c.isReplaced() || (need.Controls == nil && !need.HasUnread) {
		return nil
	}
	return &need
}

// furtherMethods takes a control of the lenient form. If that is the strict form's custom strength, and
// allows more, it returns a strength without an ID for just those combinations.
func (c *cause) furtherMethods(lenient access.Control) access.Control {
	for _, strict := range c.demand.Controls {
		isSameStrength := strict.Name == lenient.Name && strict.ID == lenient.ID && strict.Allows != ""
		further := without(strings.Fields(lenient.Allows), strings.Fields(strict.Allows)...)
		if isSameStrength && further != nil {
			return access.Control{Name: access.ControlStrength, Allows: strings.Join(further, " ")}
		}
	}
	return lenient
}

func (d *direction) doubtAnswered(answer sat.Literal) Doubt {
	doubt := Doubt{Doubt: d.doubtOf[answer]}
	doubt.Answer = answer == d.doubts[doubt.Doubt]
	if g := cmp.Or(d.after.find(doubt.PolicyID), d.before.find(doubt.PolicyID)); g != nil && doubt.PolicyID != "" {
		doubt.Policy = g.policy
	}
	return doubt
}
