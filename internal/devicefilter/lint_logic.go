package devicefilter

import (
	"slices"

	"terraform-provider-entra/internal/sat"
)

// lintBudget bounds the proofs for one rule; past it they stay silent.
const lintBudget = 10_000_000

func (a *analysis) lintLogic(r *Rule) {
	// What empty text means is not known, so nothing can be proved from it.
	if slices.ContainsFunc(r.Comparisons, func(c *Comparison) bool { return slices.ContainsFunc(c.Values(), isEmpty) }) {
		return
	}
	if !r.Provable() {
		return
	}
	p := newProver(lintBudget, r)
	whole := p.encode(r.Root)
	switch {
	case p.possible(whole) == sat.Unsatisfiable:
		a.warn(a.whole(), msgNeverMatches(), p.otherConnective(r.Root))
	case p.possible(whole.Not()) == sat.Unsatisfiable:
		a.warn(a.whole(), msgAlwaysMatches(), p.otherConnective(r.Root))
	default:
		a.lintRedundancy(p, r.Root)
	}
}

// lintRedundancy tries each group, then its parts, from the right. What has no
// effect is dropped before the next is tried, so of two twins one stays.
func (a *analysis) lintRedundancy(p *Prover, root Expr) {
	whole, rest := p.encode(root), root
	var try func(Expr)
	try = func(term Expr) {
		parts := slices.Collect(comparisons(term))
		without := rewrite(rest, func(c *Comparison) Expr {
			if slices.Contains(parts, c) {
				return nil
			}
			return c
		})
		if without != nil && p.alwaysAgree(whole, p.encode(without)) {
			rest = without
			a.warn(parts[0].span.to(parts[len(parts)-1].span), msgNoEffect(term), rest)
			return
		}
		for _, part := range slices.Backward(termsOf(term)) {
			if p.solver.Steps() < lintBudget {
				try(part)
			}
		}
	}
	try(root)
}

// termsOf returns the terms of a group, looking through -not.
func termsOf(e Expr) []Expr {
	switch e := e.(type) {
	case *And:
		return e.Terms
	case *Or:
		return e.Terms
	case *Not:
		return termsOf(e.Term)
	}
	return nil
}

// otherConnective swaps -and and -or in a flat rule about one attribute, the
// usual cause of a constant rule. It returns nil unless that cures it.
func (p *Prover) otherConnective(e Expr) Expr {
	var swapped Expr
	switch e := e.(type) {
	case *And:
		swapped = &Or{e.Terms}
	case *Or:
		swapped = &And{e.Terms}
	default:
		return nil
	}
	attributes := map[Attribute]bool{}
	for _, term := range termsOf(e) {
		c, ok := term.(*Comparison)
		if !ok {
			return nil
		}
		attributes[c.Attribute] = true
	}
	if l := p.encode(swapped); len(attributes) > 1 || p.possible(l) != sat.Satisfiable || p.possible(l.Not()) != sat.Satisfiable {
		return nil
	}
	return swapped
}
