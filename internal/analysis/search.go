package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Search answers questions about some attempts to sign in, before and after a change, from devices that the caller names.
// Once it IsUndecided, every answer is false.
type Search struct {
	c *change
	// surely rewrites a circuit to hold only if no doubt can undo it, and later to be about the device after the change.
	surely, later *sat.Rewriter
}

// Side is the tenant before a change, or after it.
type Side uint8

// The sides.
const (
	Before Side = iota
	After
)

// NewSearch prepares for attempts that have the target of one of the sign-ins.
func NewSearch(before, after []*policy.Policy, signIns ...access.SignIn) *Search {
	return newSearch(before, after, budget, signIns)
}

func newSearch(before, after []*policy.Policy, budget int, signIns []access.SignIn) *Search {
	c := newChange(before, after, setting{budget: budget, devicesAreGiven: true, signIns: signIns})

	sureOfDevice := c.given.replacing(func(in ruleInput) (sat.Literal, sat.Literal) { return in.surelyMatches, in.surelyFails })
	surely := c.NewRewriter(func(occurrence sat.Literal) sat.Literal {
		// An attempt settles these two kinds of doubt itself.
		if d, ok := c.doubtOf[occurrence]; ok && d.Kind != access.DoubtDependency && d.Kind != access.DoubtStrength {
			return sat.False
		}
		return sureOfDevice(occurrence)
	})
	later := c.NewRewriter(c.given.replacing(func(in ruleInput) (sat.Literal, sat.Literal) { return in.matchesLater, in.matchesLater.Not() }))
	return &Search{c: c, surely: surely, later: later}
}

// IsUndecided reports whether some question has run out of budget.
func (s *Search) IsUndecided() bool { return s.c.isUndecided }

// Services returns those whose policies a sign-in to the application may meet too.
func (s *Search) Services(applicationID string) []string {
	return access.Dependencies(applicationID, s.c.namedApplications)
}

// Named returns the ids of one kind that the policies name.
func (s *Search) Named(kind PrincipalKind) []string {
	ids := mapped(slices.Concat(s.c.who.ofKind(kind), s.c.where.ofKind(kind)), func(p Principal) string { return p.ID })
	return without(ids, OtherID)
}

// Rules returns those that tell devices apart: the filters', and those of the controls on devices.
func (s *Search) Rules() []*devicefilter.Rule {
	return mapped(s.c.given.list, func(in ruleInput) *devicefilter.Rule { return in.rule })
}

// Question asks whether one side allows some sign-in of an attempt.
type Question struct {
	Side
	Attempt
	// Device is nil for any that there could be. It cannot be if the question IsSure.
	Device Device
	// IsSure asks for a sign-in that is allowed however the doubts fall. Otherwise one way of their falling will do.
	IsSure bool
}

// WayIn returns the users, groups, roles and locations of an allowed sign-in, as few as will do.
func (s *Search) WayIn(q Question) (way []Principal, found bool) {
	c := s.c
	assumed := slices.Concat(c.assumptions(q.Attempt), c.assumeServices(q.Attempt, false))
	passes := s.passes(q.Side, q.Attempt)

	var devices [][]sat.Literal
	if q.IsSure {
		passes = mapped(passes, s.surely.Rewrite)
		devices = append(devices, c.given.sureResults(q.Device))
	} else {
		devices = s.inEachReading(q.Device, nil)
	}
	fewest := sat.Negated(slices.Concat(c.who.literals(c.who.list), c.where.literals(c.where.list)))
	for _, device := range devices {
		if c.best(fewest, slices.Concat(assumed, passes, device)...) {
			return slices.Concat(c.who.heldIn(c.Holds), c.where.heldIn(c.Holds)), true
		}
	}
	return nil, false
}

// MayRefuse reports whether the side refuses some sign-in of the attempt, for some way that the doubts fall.
func (s *Search) MayRefuse(side Side, a Attempt, d Device) bool {
	return s.isPossible(a, s.inEachReading(d, nil), s.c.And(s.passes(side, a)...).Not())
}

// MayClose reports whether the change may refuse a sign-in of the attempt that was allowed. A nil device is any.
// retagged is the device after the change, or nil if it stays as it is.
func (s *Search) MayClose(a Attempt, d, retagged Device) bool {
	allowsBefore := s.c.And(s.passes(Before, a)...)
	allowsAfter := s.c.And(s.passes(After, a)...)
	if retagged != nil {
		allowsAfter = s.later.Rewrite(allowsAfter)
	}
	return s.isPossible(a, s.inEachReading(d, retagged), allowsBefore, allowsAfter.Not())
}

func (s *Search) isPossible(a Attempt, devices [][]sat.Literal, goals ...sat.Literal) bool {
	assumed := slices.Concat(s.c.assumptions(a), s.c.assumeServices(a, true), goals)
	return slices.ContainsFunc(devices, func(device []sat.Literal) bool { return s.c.possible(slices.Concat(assumed, device)...) })
}

// inEachReading returns the different results that the rules have on a device, and on its retagged self.
func (s *Search) inEachReading(d, retagged Device) (each [][]sat.Literal) {
	for _, reading := range devicefilter.Readings {
		results := slices.Concat(
			s.c.given.results(d, reading, func(in ruleInput) sat.Literal { return in.matches }),
			s.c.given.results(retagged, reading, func(in ruleInput) sat.Literal { return in.matchesLater }),
		)
		if !slices.ContainsFunc(each, func(other []sat.Literal) bool { return slices.Equal(other, results) }) {
			each = append(each, results)
		}
	}
	return each
}

// passes has a literal for each policy that counts, which holds if it lets the sign-in through.
func (s *Search) passes(side Side, a Attempt) []sat.Literal {
	t := s.c.before
	if side == After {
		t = s.c.after
	}
	counted := filtered(t.gates, func(g *gate) bool { return !slices.Contains(a.Ignored, g.policy.ID) })
	return mapped(counted, func(g *gate) sat.Literal { return g.refuses.Not() })
}
