package devicefilter

import "terraform-provider-entra/internal/sat"

// Relation says how the sets of devices that two rules match are related.
type Relation string

// The relations of a first rule to a second.
const (
	Equivalent Relation = "equivalent"
	Narrower   Relation = "narrower"
	Wider      Relation = "wider"
	Different  Relation = "different"
	Undecided  Relation = "undecided"
)

// Verdict is the outcome of Compare. Each device was confirmed by the evaluator.
type Verdict struct {
	Relation                  Relation
	OnlyInFirst, OnlyInSecond *Device
	// InEveryReading is true when an equivalence holds however Entra treats
	// the cases that Microsoft leaves open.
	InEveryReading bool
}

// compareBudget is in solver steps, for each question.
const compareBudget = 30_000_000

// Compare relates two rules over every possible device.
func Compare(first, second *Rule) Verdict { return compare(first, second, compareBudget) }

func compare(first, second *Rule, budget int) Verdict {
	undecided := Verdict{Relation: Undecided}
	if !first.Provable() || !second.Provable() {
		return undecided
	}
	p := newProver(budget, first, second)
	var v Verdict
	var decided bool
	if v.OnlyInFirst, decided = p.onlyIn(first, second); !decided {
		return undecided
	}
	if v.OnlyInSecond, decided = p.onlyIn(second, first); !decided {
		return undecided
	}
	switch {
	case v.OnlyInFirst != nil && v.OnlyInSecond != nil:
		v.Relation = Different
	case v.OnlyInFirst != nil:
		v.Relation = Wider
	case v.OnlyInSecond != nil:
		v.Relation = Narrower
	default:
		v.Relation, v.InEveryReading = Equivalent, p.alwaysAgree(p.encode(first.Root), p.encode(second.Root))
	}
	return v
}

// onlyIn looks for a device that matches yes but not no.
func (p *Prover) onlyIn(yes, no *Rule) (d *Device, decided bool) {
	if found := p.possible(p.encode(yes.Root), p.encode(no.Root).Not()); found != sat.Satisfiable {
		return nil, found == sat.Unsatisfiable
	}
	d = p.Witness(p.solver.Model())
	proves := func() bool { return yes.Matches(d) && !no.Matches(d) }
	if !proves() {
		return nil, false
	}
	// Keep only the attributes that the proof needs. Extension attributes go
	// first, since they hold on to what makes them visible.
	for i := range AttributeCount {
		a := AttributeCount - 1 - i
		if kept := d.values[a]; kept != nil {
			if d.values[a] = nil; !proves() {
				d.values[a] = kept
			}
		}
	}
	return d, true
}

// Negation returns the rule that matches the devices that r does not.
func (r *Rule) Negation() *Rule {
	return &Rule{Root: &Not{r.Root}, Comparisons: r.Comparisons, source: r.source}
}
