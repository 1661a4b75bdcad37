package provider

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"strings"

	"terraform-provider-entra/internal/graph"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
)

// Lookup finds what a planned resource refers to.
type Lookup struct {
	// Policy returns nil if it is not known.
	Policy func(id string) *policy.Policy
	// DeviceID returns "" if it is not known.
	DeviceID func(objectID string) string
	// IsOffline is true if Policy knows only the plan's state.
	IsOffline bool
	// ForeignTags are the resource's attributes that someone else has set. Giving one up leaves it as it is.
	ForeignTags []string
}

// PolicyBefore returns the whole policy that the resource has in state, or nil.
func (p *Planned) PolicyBefore() *policy.Policy {
	if p.kind != PolicyType {
		return nil
	}
	step, _ := p.policyStep() // Propose reports what is wrong
	return step.Before
}

// NamesTokenProtection reports which sides of a policy's change mention that setting, if only with an unknown value.
func (p *Planned) NamesTokenProtection() (inState, inPlan bool) {
	step, _ := p.policyStep() // Propose reports what is wrong
	isUnknown := step.SessionUnknown && unknownsIn(p.after.Raw).touch(tokenProtectionPath)
	return step.state.namesTokenProtection(), step.plan.namesTokenProtection() || isUnknown
}

// Propose takes a replacement for the update that it amounts to, as the provider's plan does.
func (p *Planned) Propose(ctx context.Context, find Lookup) (proposal review.Proposal, err error) {
	var diags diag.Diagnostics
	switch p.kind {
	case PolicyType:
		var step policyStep
		step, diags = p.policyStep()
		if handsOverTokenProtection(step.state, step.plan) {
			step.Before, step.After = leaveTokenProtection(step.state, step.plan, cmp.Or(find.Policy(step.Before.ID), step.Before))
			step.SessionUnknown = step.SessionUnknown || (find.IsOffline && step.plan.namesTokenProtection())
		}
		proposal.Steps = []review.Step{step.Step}
	case FilterType:
		proposal = p.proposeFilter(ctx, find, &diags)
	default:
		proposal = p.proposeTags(ctx, find, &diags)
	}
	return proposal, firstError(diags)
}

func firstError(diags diag.Diagnostics) error {
	if !diags.HasError() {
		return nil
	}
	return errors.New(diags.Errors()[0].Summary() + ": " + diags.Errors()[0].Detail())
}

// policyStep is a step with the models that it is made from. Either is nil if the policy does not exist.
type policyStep struct {
	review.Step
	state, plan *policyModel
}

func (p *Planned) readPolicyStep(ctx context.Context) (policyStep, diag.Diagnostics) {
	var diags diag.Diagnostics
	state, plan := plannedPolicyModel(ctx, p.before.Raw, &diags), plannedPolicyModel(ctx, p.after.Raw, &diags)
	var prior guardsModel
	if state != nil {
		state.ObjectID, prior = validators.Policies.GUID(state.ID), state.guardsModel // azuread 2 has no object_id
	}
	step := review.Step{Before: state.policy(), After: plan.policy(), Destroys: plan == nil}
	if plan != nil {
		var unknown unknowns
		if !p.isUnchanged {
			unknown = unknownsIn(p.after.Raw)
		}
		step.Unknown, step.Ignore, step.Guards = unknown.inGraph(), validators.Ignored(plan.IgnoreFindings), plan.since(prior)
		step.SessionUnknown = unknown.touch("session_controls")
		if unknown.touch("display_name") {
			plan.DisplayName = "(known after apply)"
			step.After = plan.policy()
		}
	}
	return policyStep{Step: step, state: state, plan: plan}, diags
}

func (p *Planned) proposeFilter(ctx context.Context, find Lookup, diags *diag.Diagnostics) (proposal review.Proposal) {
	var state, plan *filterResourceModel
	diags.Append(p.before.Get(ctx, &state)...)
	diags.Append(p.after.Get(ctx, &plan)...)
	policyOf := func(m *filterResourceModel) *policy.Policy { return cmp.Or(find.Policy(m.guid()), m.standIn()) }

	var held *policy.Policy
	var release *review.Step
	if state != nil {
		held = policyOf(state).WithDeviceFilter(state.filter())
		release = state.releaseStep(held)
	}

	if plan != nil && plan.PolicyID.IsUnknown() {
		awaited := &review.AwaitedFilter{Former: held, Release: release}
		if !plan.Mode.IsUnknown() && !plan.Rule.IsUnknown() {
			awaited.Filter = plan.filter()
		}
		return review.Proposal{Awaited: awaited}
	}
	if state != nil && (plan == nil || plan.guid() != state.guid()) {
		if release != nil {
			proposal.Steps = []review.Step{*release}
		}
		state = nil
	}
	if plan == nil {
		return proposal
	}

	live := policyOf(plan)
	step := review.Step{Before: live, After: live.WithDeviceFilter(plan.filter()), Guards: plan.since(guardsModel{}), Ignore: validators.Ignored(plan.IgnoreFindings)}
	if state != nil {
		step.Before, step.Guards = live.WithDeviceFilter(state.filter()), plan.since(state.guardsModel)
	}
	if plan.Mode.IsUnknown() || plan.Rule.IsUnknown() {
		step.Unknown = []string{"conditions.devices"}
	}
	proposal.Steps = append(proposal.Steps, step)
	proposal.Holds = live.ID
	return proposal
}

// releaseStep is nil if on_destroy keeps the filter.
func (m filterResourceModel) releaseStep(held *policy.Policy) *review.Step {
	if m.OnDestroy.ValueString() == onDestroyKeep {
		return nil
	}
	released, err := m.released(held)
	if err != nil {
		released = held.WithDeviceFilter(nil) // the provider would refuse that, and this shows why
	}
	return &review.Step{Before: held, After: released, Destroys: true, Guards: m.since(m.guardsModel)}
}

// proposeTags takes a value for the resource's own unless it has drifted: a plan shows no more than that.
func (p *Planned) proposeTags(ctx context.Context, find Lookup, diags *diag.Diagnostics) (proposal review.Proposal) {
	var state, plan *tagsModel
	diags.Append(p.before.Get(ctx, &state)...)
	diags.Append(p.after.Get(ctx, &plan)...)

	held, cleared := map[string]string{}, map[string]string{}
	if state != nil {
		held = state.tags()
	}
	for name := range held {
		cleared[name] = ""
	}
	for _, name := range find.ForeignTags {
		cleared[name] = held[name]
	}
	if state != nil && (plan == nil || !state.isDevice(plan.key()) && plan.key() != graph.DeviceKey{}) {
		proposal.Tags = []review.TagStep{{
			DeviceID: state.deviceID(), Before: byAttribute(held), After: byAttribute(cleared), Destroys: true, AllowLockout: state.AllowLockout.ValueBool(),
		}}
		state = nil
	}
	if plan == nil {
		return proposal
	}

	step := review.TagStep{DeviceID: plan.deviceID(), After: plan.plannedValues(plan.tags()), AllowLockout: mayBeTrue(plan.AllowLockout)}
	if state != nil && state.isDevice(plan.key()) {
		maps.Copy(cleared, plan.tags())
		step.DeviceID, step.Before, step.After = state.deviceID(), byAttribute(held), plan.plannedValues(cleared)
	} else if step.DeviceID == "" && plan.key().ObjectID != "" {
		step.DeviceID = find.DeviceID(strings.ToLower(plan.key().ObjectID))
	}
	proposal.Tags = append(proposal.Tags, step)
	return proposal
}
