package access

import (
	"cmp"
)

// Policies can settle together what none settles alone: if one blocks Windows
// and another everything else, the platform does not matter. So an undecided
// verdict is tried under each answer to the unknown facts.

// maxSteps bounds that search. Beyond it, a verdict stays undecided.
const maxSteps = 2000

// survey is one pass over policies.
type survey struct {
	sure    Verdict     // from those that surely apply
	bounds  Verdict     // with those that might
	pending []*compiled // those that might, and could make it worse
	open    openFacts   // what the strictest of them turns on
}

func (w *world) survey(policies []*compiled, sure Verdict) survey {
	s := survey{sure: sure}
	worst := Granted
	for _, p := range policies {
		w.open = openFacts{}
		demand := p.controls.demand(w)
		if demand.Worst <= s.sure.Best {
			continue
		}
		// App protection, for one, turns on the platform.
		demandIsOpen := demand.Best != demand.Worst && w.open != openFacts{}
		if !demandIsOpen {
			w.open = openFacts{}
		}

		applies := min(p.enforced, p.applies(w))
		if applies == No {
			continue
		}
		if applies == Yes && !demandIsOpen {
			s.sure = s.sure.and(demand)
			continue
		}

		if applies == Yes {
			s.sure = s.sure.and(surely(demand.Best))
		}
		s.pending = append(s.pending, p)
		if demand.Worst > worst {
			worst = demand.Worst
			s.open = openFacts{}
		}
		if demand.Worst == worst {
			s.open = openFacts{chosen: cmp.Or(s.open.chosen, w.open.chosen), given: cmp.Or(s.open.given, w.open.given)}
		}
	}
	s.bounds = s.sure.and(Verdict{Best: Granted, Worst: worst})
	return s
}

// eachAnswer calls try under each answer to an unknown fact, until it returns false.
func (w *world) eachAnswer(f fact, try func() bool) {
	if f == factPlatform {
		for i := range Platforms {
			w.platform = i
			if !try() {
				break
			}
		}
		w.platform = -1
		return
	}
	for _, answer := range [...]Truth{Yes, No} {
		w.answers[f] = answer
		if !try() {
			break
		}
	}
	w.answers[f] = Unknown
}

// verdict adds the policies to what is sure already.
func (w *world) verdict(policies []*compiled, sure Verdict) Verdict {
	w.steps++
	s := w.survey(policies, sure)
	f := cmp.Or(s.open.chosen, s.open.given)
	if s.bounds.Best == s.bounds.Worst || f == noFact || w.steps > maxSteps {
		return s.bounds
	}

	found := Verdict{Best: Blocked, Worst: Granted} // covers nothing yet
	w.eachAnswer(f, func() bool {
		found = found.Including(w.verdict(s.pending, s.sure))
		return found != s.bounds
	})
	return found
}
