package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/sat"
)

// doubt returns the one variable that all policies share, before and after.
func (s *space) doubt(d access.Doubt) sat.Literal {
	l, ok := s.doubts[d]
	if !ok {
		l = s.Fresh()
		s.doubts[d] = l
		s.doubtOf[l] = d
		s.doubtOf[l.Not()] = d
	}
	return l
}

func (s *space) isDoubt(l sat.Literal) bool {
	_, ok := s.doubtOf[l]
	return ok
}

// question is one to access.
type question func(access.Supposition) bool

// ask puts a question under both answers to each doubt that it raises, and returns when the answer is yes.
func (s *space) ask(q question) sat.Literal {
	s.raised = nil
	answer := q(s.suppose)
	if s.raised == nil {
		return sat.Constant(answer)
	}

	raised := *s.raised
	under := func(supposed bool) sat.Literal {
		s.supposed[raised] = supposed
		defer delete(s.supposed, raised)
		return s.ask(q)
	}
	return s.If(s.doubt(raised), under(true), under(false))
}

// answerDoubt is the Supposition of ask. It notes the first doubt that has no answer yet.
func (s *space) answerDoubt(d access.Doubt) bool {
	answer, isGiven := s.supposed[d]
	if !isGiven && s.raised == nil {
		s.raised = new(d)
	}
	return answer
}

func (s *space) applicationDoubts() (doubts []sat.Literal) {
	for d, l := range s.doubts {
		if d.IsAboutApplications() {
			doubts = append(doubts, l)
		}
	}
	slices.Sort(doubts)
	return doubts
}

func (s *space) doubtsOf(kind access.DoubtKind) (doubts []sat.Literal) {
	for d, l := range s.doubts {
		if d.Kind == kind {
			doubts = append(doubts, l)
		}
	}
	slices.Sort(doubts)
	return doubts
}

// withoutApplicationDoubts holds if a sign-in meets the policies of its own application only, as the table has
// that, and if a policy on all applications but some covers the user actions, as one on all does.
func (s *space) withoutApplicationDoubts() sat.Literal {
	answers := sat.Negated(s.applicationDoubts())
	if unnamed, ok := s.doubts[access.Doubt{Kind: access.DoubtUnnamedApplication}]; ok {
		answers = append(without(answers, unnamed.Not()), unnamed)
	}
	return s.And(answers...)
}

// doubtsBehind returns those of the model's answers to doubts that make the formula hold of its sign-in. It needs each.
func (s *space) doubtsBehind(formula sat.Literal, model sat.Model) []sat.Literal {
	ofSignIn := s.NewRewriter(func(input sat.Literal) sat.Literal {
		if s.isDoubt(input) {
			return input
		}
		return sat.Constant(model.Holds(input))
	}).Rewrite(formula)

	needed := filtered(s.Occurrences(ofSignIn), model.Holds)

	// Most answers make no difference, and there may be thousands. So it tries to do without many at once.
	var tryWithout func(answers []sat.Literal)
	tryWithout = func(answers []sat.Literal) {
		others := without(needed, answers...)
		if s.Surely(s.isDoubt).Rewrite(s.Given(ofSignIn, others...)) == sat.True {
			needed = others
		} else if half := len(answers) / 2; half > 0 {
			tryWithout(answers[:half])
			tryWithout(answers[half:])
		}
	}
	tryWithout(needed)
	return needed
}
