package provider

import (
	"maps"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
)

// This file is the one way from a resource to a step of the gate. The provider's plan, its
// writes and entra-ca all take it. A state or a plan is nil if the resource does not exist.

func policyStep(state, plan *policyModel, unknown unknowns) review.Step {
	step := review.Step{Before: state.policy(), Destroys: plan == nil}
	if plan == nil {
		return step
	}

	var prior guardsModel
	if state != nil {
		prior = state.guardsModel
	}
	step.After = plan.policy().Awaiting(unknown.inGraph()...)
	step.SessionUnknown = unknown.touch("session_controls")
	step.Guards = plan.since(prior)
	step.Ignore = validators.Ignored(plan.IgnoreFindings)
	return step
}

// withTokenProtectionOf gives each side of an update that does not mention token protection the tenant's value.
// live is nil if the policy could not be read.
func withTokenProtectionOf(live *policy.Policy, step review.Step, state, plan *policyModel) review.Step {
	if live == nil {
		live = step.Before
		step.SessionUnknown = step.SessionUnknown || plan.namesTokenProtection()
	}
	before, after := leaveTokenProtection(state, plan, live)
	step.Before = before
	step.After = after.Awaiting(step.After.Awaited...)
	return step
}

// filterStep sets a filter on a policy. state is nil if the resource does not have that policy yet.
func filterStep(live *policy.Policy, state *filterResourceModel, plan filterResourceModel) review.Step {
	step := review.Step{Before: live, After: live.WithDeviceFilter(plan.filter()), Guards: plan.since(guardsModel{}), Ignore: validators.Ignored(plan.IgnoreFindings)}
	if state != nil {
		step.Before = live.WithDeviceFilter(state.filter())
		step.Guards = plan.since(state.guardsModel)
	}
	if plan.awaitsFilter() {
		step.After = step.After.Awaiting(policy.DevicesPath)
	}
	return step
}

// awaitedFilter is for a plan whose policy_id is not known. held and state are nil for a new resource.
func awaitedFilter(held *policy.Policy, state *filterResourceModel, plan filterResourceModel) review.AwaitedFilter {
	f := review.AwaitedFilter{Former: held, Guards: plan.since(guardsModel{})}
	if state != nil {
		f.Guards = plan.since(state.guardsModel)
	}
	if !plan.awaitsFilter() {
		f.Filter = plan.filter()
	}
	return f
}

// releaseStep does what on_destroy says, unless that is to keep the filter.
// If the provider refuses that, it returns the reason, beside the step that removing the filter would be.
func releaseStep(live *policy.Policy, state filterResourceModel) (review.Step, error) {
	step := review.Step{Before: live, After: live.WithDeviceFilter(nil), Destroys: true, Guards: state.since(state.guardsModel)}
	isFilteredBlock := live.Enforced() && live.Blocks() && live.DeviceFilter() != nil
	switch {
	case state.release() == review.DisablePolicy:
		disabled := *live
		disabled.State = policy.StateDisabled
		step.After = &disabled
	case state.release() == "" && isFilteredBlock:
		return step, needsOnDestroyError(live)
	}
	return step, nil
}

// tagsStep writes a resource's tags, and those that it gives up. current has what is known of the device's values, by name.
func tagsStep(deviceID string, plan tagsModel, current, givenUp map[string]string) review.TagStep {
	values := maps.Clone(plan.tags())
	for name, value := range givenUp {
		if _, isKept := values[name]; !isKept {
			values[name] = value
		}
	}

	step := review.TagStep{DeviceID: deviceID, Before: byAttribute(current), After: byAttribute(values)}
	step.AllowLockout = plan.AllowLockout.ValueBool()
	step.MayAllowLockout = plan.AllowLockout.IsUnknown()
	// A map that is not known could set any attribute.
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount && plan.Attributes.IsUnknown(); a++ {
		step.After[a] = impact.UnknownTag
	}
	return step
}

// clearingStep is for a resource that leaves its device.
func clearingStep(state tagsModel, givenUp map[string]string) review.TagStep {
	return review.TagStep{
		DeviceID: state.deviceID(), Before: byAttribute(state.tags()), After: byAttribute(givenUp), Destroys: true, AllowLockout: state.AllowLockout.ValueBool(),
	}
}

// awaitedDeviceSteps allow for the tags staying where they are, and for their going to any other device.
func awaitedDeviceSteps(state *tagsModel, plan tagsModel) []review.TagStep {
	steps := []review.TagStep{tagsStep("", plan, nil, nil)}
	if state == nil {
		return steps
	}
	mayLeave := steps[0]
	mayLeave.DeviceID = state.deviceID()
	mayLeave.Before = byAttribute(state.tags())
	mayLeave.After = byAttribute(state.tags())
	for a := range mayLeave.After {
		mayLeave.After[a] = impact.UnknownTag
	}
	return append(steps, mayLeave)
}
