package access

import (
	"errors"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Explanation is a verdict with its reasons.
type Explanation struct {
	Verdict
	// Policies are in the order in which they were compiled.
	Policies []Finding
	// ToDo is what the enabled policies that surely apply leave for the user to do, sorted.
	// It is empty if the sign-in is blocked.
	ToDo []string
}

// Finding is what one policy does to a sign-in.
type Finding struct {
	Policy  *policy.Policy
	Applies Truth
	// Blocks is No for a policy that is not enforced.
	Blocks Truth
	Reason string
}

// Explain is Evaluate with the reasons, which take far longer.
func (ps *Policies) Explain(s SignIn) Explanation {
	e := Explanation{Verdict: ps.Evaluate(s)}
	w := ps.world(s)
	var possible []string
	for _, p := range ps.all {
		f := Finding{Policy: p.source, Applies: p.applies(w)}
		f.Reason = p.reason(w, f.Applies)
		if p.controls != nil {
			demand := p.controls.demand(w)
			f.Blocks = min(p.enforced, f.Applies, demand.Blocked())
			counts := min(p.enforced, f.Applies, TruthOf(demand.Best == Challenged && e.Best != Blocked))
			switch counts {
			case Yes:
				e.ToDo = append(e.ToDo, p.controls.toDo(w)...)
			case Unknown:
				possible = append(possible, p.controls.toDo(w)...)
			case No:
			}
		}
		e.Policies = append(e.Policies, f)
	}
	// One of several policies may surely apply, though none does by itself.
	if e.ToDo == nil && e.Outcome() == Challenged {
		slices.Sort(possible)
		e.ToDo = []string{strings.Join(slices.Compact(possible), " or ")}
	}
	slices.Sort(e.ToDo)
	e.ToDo = slices.Compact(e.ToDo)
	return e
}

// reason gives the first condition that is not met, or all that are undecided,
// or else what the policy asks for and why it applies.
func (p *compiled) reason(w *world, applies Truth) string {
	var clauses []string
	if applies == Yes {
		clauses = append(clauses, p.effect(w))
	}
	for _, c := range p.conditions {
		if c.test(w) != applies {
			continue
		}
		if clause := c.explain(w, applies); clause != "" {
			clauses = append(clauses, clause)
		}
		if applies == No {
			break
		}
	}
	return prose.Sentence(errors.New(strings.Join(slices.Compact(clauses), "; ")))
}

func (p *compiled) effect(w *world) string {
	effect := "it has no grant control"
	if p.controls != nil {
		effect = p.controls.explain(w)
	}
	if p.enforced == No {
		return "it only reports, but once enabled " + effect
	}
	return effect
}
