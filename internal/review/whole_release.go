package review

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// A release is the step that on_destroy takes on the policy which a filter resource leaves.
func (s Step) isRelease() bool { return s.Destroys && s.After != nil }

// removesFilter is false of a release that disables the policy.
func (s Step) removesFilter() bool { return filterOf(s.After) == nil }

// stepFate is what the plan's other resources make of a filter resource's step.
type stepFate int

const (
	happens stepFate = iota
	// isVoid is for a step that leaves no trace.
	isVoid
	// isInDoubt is for one whose result depends on which resource Terraform applies first. A plan does not show that.
	isInDoubt
)

func (f stepFate) remark(on *policy.Policy) string {
	return map[stepFate]string{
		isVoid: "What this resource does to " + on.QuotedName() + " does not last: the policy is replaced, or another resource takes the filter over.",
		isInDoubt: "Another resource writes " + on.QuotedName() + " too, so what on_destroy leaves depends on which goes first, and the apply may stop between them. " +
			"Apply the two changes one at a time.",
	}[f]
}

func (w *wholePlan) fateOf(p Proposal, s Step) stepFate {
	switch {
	case s.isRelease():
		return w.fateOfRelease(s)
	case p.Holds != "" && w.isReplaced(p.Holds):
		return isVoid
	}
	return happens
}

func (w *wholePlan) fateOfRelease(s Step) stepFate {
	id := s.Before.ID
	own := w.ownChangeOf(s.Before)
	switch {
	case w.isReplaced(id), s.removesFilter() && w.isHeld(id):
		return isVoid
	case s.removesFilter() && own.filterChanges() && filterOf(own.after) != nil:
		return isInDoubt
	case s.removesFilter(), !mayBeEnforced(own.after), isStandIn(own.after):
		return happens
	}

	// Disabling comes to nothing before the policy is enabled, and is left out once the filter is another's.
	if s.Before.State == policy.StateDisabled || own.filterChanges() || w.isHeld(id) {
		return isInDoubt
	}
	return happens
}

// ownChangeOf is what the policy's own resource does to it, if the plan has one.
func (w *wholePlan) ownChangeOf(p *policy.Policy) transition {
	for _, proposal := range w.proposals {
		for _, s := range proposal.Steps {
			if proposal.Holds == "" && !s.isRelease() && s.Before != nil && s.Before.ID == p.ID {
				return transition{before: s.Before, after: s.After}
			}
		}
	}
	return transition{before: p, after: p}
}

func (w *wholePlan) isReplaced(id string) bool {
	return slices.ContainsFunc(w.proposals, func(p Proposal) bool { return p.Replaces == id })
}

// isHeld reports whether a filter resource with a known policy_id has the policy after the plan.
func (w *wholePlan) isHeld(id string) bool {
	return !w.isReplaced(id) && slices.ContainsFunc(w.proposals, func(p Proposal) bool { return p.Holds == id })
}

// under returns the step with no write if it is void, and with an unknown value if it is in doubt.
func (s Step) under(f stepFate) Step {
	switch {
	case f == isVoid:
		s.After = s.Before
		s.Unknown = nil
	case f == isInDoubt && s.removesFilter():
		s.After = s.Before
		s.Unknown = []string{devicesPath}
	case f == isInDoubt:
		stateless := *s.Before
		stateless.State = ""
		s.After = &stateless
		s.Unknown = []string{statePath}
	}
	return s
}

// strictestOf is the policy if the release, which is in doubt, falls the way that refuses most.
func (s Step) strictestOf(p *policy.Policy) *policy.Policy {
	if s.removesFilter() {
		return p.WithDeviceFilter(nil)
	}
	return p
}
