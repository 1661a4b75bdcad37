package analysis

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Exception is a policy that still asks of some sign-ins what another no longer does.
type Exception struct {
	Policy *policy.Policy
	// Scope has what is narrower than the kind's.
	Scope Scope
	// Certain is false if it turns on a doubt whether the policy stops any of them.
	Certain bool
}

const mostExceptions = 3

// exceptionsTo returns the broadest first.
func (d *direction) exceptionsTo(l *lead, k *Kind) (exceptions []Exception, more bool) {
	gates := without(d.lenient.gates, l.other)
	narrowness := map[*gate]int{}
	for _, g := range gates {
		narrowness[g] = g.narrowness()
	}
	slices.SortStableFunc(gates, func(a, b *gate) int { return cmp.Compare(narrowness[a], narrowness[b]) })

	// That legacy clients or risky sign-ins stay blocked is no exception to a lifted block that does not speak of them.
	everyday := []sat.Literal{l.region, l.inScope, d.oneOf(access.Applications, k.Scope.Values[access.Applications])}
	if l.other != nil {
		everyday = append(everyday, l.other.refuses.Not())
	}
	for _, a := range without(enums, access.Platform) {
		if k.Need.Blocks && k.Scope.Values[a] == nil {
			everyday = append(everyday, d.oneOf(a, ordinaryValues[a]))
		}
	}

	asksAsMuch := map[sat.Literal]bool{} // by what meets a policy
	for _, g := range gates {
		if _, ok := asksAsMuch[g.met]; !ok {
			asksAsMuch[g.met] = d.asksAsMuch(g, l, k)
		}
		if !asksAsMuch[g.met] || !d.possible(and(everyday, d.withoutApplicationDoubts(), g.refuses)...) {
			continue
		}
		if len(exceptions) == mostExceptions {
			return exceptions, true
		}
		certain := d.possible(and(everyday, d.surely.Rewrite(g.refuses))...)
		exceptions = append(exceptions, Exception{Policy: g.policy, Scope: d.scopeWithin(g, k.Scope), Certain: certain})
	}
	return exceptions, false
}

// asksAsMuch is false of a block beside a control: that someone is blocked does not mean that they still need MFA.
func (d *direction) asksAsMuch(g *gate, l *lead, k *Kind) bool {
	switch {
	case k.Need.Blocks:
		return g.grant.Blocks || k.Example.IsLegacy()
	case g.grant.Blocks:
		return false
	}
	return !d.possible(d.is(access.Applications, access.OtherApplication), g.met, l.demand.met.Not())
}

// narrowness counts the conditions that leave out everyday sign-ins.
func (f *formula) narrowness() (n int) {
	everyday := ordinaryValues
	everyday[access.Applications] = []string{access.OtherApplication}
	for _, a := range choices {
		if values := f.conditions[a].values; values != nil {
			n += bit(without(everyday[a], values...) != nil)
		}
	}
	n += bit(f.conditions[access.Users].included.sure != nil)
	n += bit(f.conditions[access.Location].included.sure != nil)
	return n + bit(f.probe.Has(access.Device))
}

// scopeWithin reads a policy's own conditions, and keeps those that narrow the outer scope.
func (d *direction) scopeWithin(g *gate, outer Scope) Scope {
	selection := func(c condition) Selection {
		alone := func(p Principal) []Principal { return []Principal{p} }
		s := Selection{Excluded: c.excluded.sure, PartlyExcluded: c.excluded.partly}
		s.AnyOf.Sets = mapped(without(c.included.sure, c.excluded.sure...), alone)

		partly := c.included.partly
		tenants := principalsOf(HomeTenant, idsOf(partly, HomeTenant)...)
		for _, guest := range principalsOf(Guest, idsOf(partly, Guest)...) {
			s.AnyOf.Sets = append(s.AnyOf.Sets, mapped(tenants, func(tenant Principal) []Principal { return []Principal{guest, tenant} })...)
		}
		s.AnyOf.Others = partly != nil && (tenants == nil || slices.ContainsFunc(partly, func(p Principal) bool { return p.ID == OtherID }))
		return s
	}
	scope := Scope{Who: selection(g.conditions[access.Users]), Where: selection(g.conditions[access.Location]), Device: g.devices}

	for _, a := range choices {
		all := outer.Values[a]
		if all == nil {
			all = d.choices[a].values
		}
		own := g.conditions[a].values
		left := without(all, own...)
		if a == access.Applications && slices.ContainsFunc(all, isApplication) {
			left = filtered(left, isApplication)
		}
		if own != nil && left != nil {
			scope.Values[a] = among(all, own)
		}
	}
	if targets := scope.Values[access.Applications]; targets != nil {
		targets = d.targetsWith(targets, d.withoutApplicationDoubts(), g.conditions[access.Applications].holds)
		scope.Values[access.Applications] = targets
		scope.OtherTargets = without(d.choices[access.Applications].values, targets...)
	}
	return scope
}

// HasNoMoreExceptionsThan reports whether each of the kind's exceptions is one of the other's too.
func (k Kind) HasNoMoreExceptionsThan(other Kind) bool {
	id := func(e Exception) string { return e.Policy.ID }
	return without(mapped(k.Exceptions, id), mapped(other.Exceptions, id)...) == nil
}
