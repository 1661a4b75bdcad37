package review

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// A release is the step that on_destroy takes on the policy which a filter resource leaves.
func (s Step) isRelease() bool { return s.Destroys && s.After != nil }

// removesFilter is false of a release that disables the policy.
func (s Step) removesFilter() bool { return s.After.DeviceFilter() == nil }

// stepResult is what the plan's other resources make of a filter resource's step.
type stepResult int

const (
	happens stepResult = iota
	// isVoid is for a step that leaves no trace.
	isVoid
	// isInDoubt is for one whose result depends on which resource Terraform applies first. A plan does not show that.
	isInDoubt
)

func (r stepResult) remarks(on *policy.Policy) []Remark {
	switch r {
	case isVoid:
		return []Remark{{Kind: DoesNotLast, Policies: []*policy.Policy{on}}}
	case isInDoubt:
		return []Remark{{Kind: DependsOnOrder, Policies: []*policy.Policy{on}}}
	default:
		return nil
	}
}

func (w *wholePlan) resultOf(p Proposal, s Step) stepResult {
	switch {
	case s.isRelease():
		return w.resultOfRelease(s)
	case p.Holds != "" && w.isReplaced(p.Holds):
		return isVoid
	}
	return happens
}

func (w *wholePlan) resultOfRelease(s Step) stepResult {
	id := s.Before.ID
	own := w.ownChangeOf(s.Before)
	switch {
	case w.isReplaced(id), s.removesFilter() && w.isHeld(id):
		return isVoid
	case s.removesFilter() && own.ChangesFilter() && own.After.DeviceFilter() != nil:
		return isInDoubt
	case s.removesFilter(), !own.After.MayBeEnforced(), own.After.IsStandIn():
		return happens
	}

	// Disabling comes to nothing before the policy is enabled, and is left out once the filter is another's.
	if s.Before.State == policy.StateDisabled || own.ChangesFilter() || w.isHeld(id) {
		return isInDoubt
	}
	return happens
}

// ownChangeOf is what the policy's own resource does to it, if the plan has one.
func (w *wholePlan) ownChangeOf(p *policy.Policy) policy.Edit {
	for _, proposal := range w.proposals {
		for _, s := range proposal.Steps {
			isOfPolicyResource := proposal.Holds == "" && !s.isRelease()
			if isOfPolicyResource && s.Before != nil && s.Before.ID == p.ID {
				return policy.Edit{Before: s.Before, After: s.After}
			}
		}
	}
	return policy.Edit{Before: p, After: p}
}

func (w *wholePlan) isReplaced(id string) bool {
	return slices.ContainsFunc(w.proposals, func(p Proposal) bool { return p.Replaces == id })
}

// isHeld reports whether a filter resource with a known policy_id has the policy after the plan.
func (w *wholePlan) isHeld(id string) bool {
	return !w.isReplaced(id) && slices.ContainsFunc(w.proposals, func(p Proposal) bool { return p.Holds == id })
}

// under returns the step with no write if it is void, and with an unknown value if it is in doubt.
func (s Step) under(r stepResult) Step {
	switch {
	case r == isVoid:
		s.After = s.Before
	case r == isInDoubt && s.removesFilter():
		s.After = s.Before.Awaiting(policy.DevicesPath)
	case r == isInDoubt:
		s.After = s.Before.Awaiting(policy.StatePath)
		s.After.State = ""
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
