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
}

// PolicyBefore returns the whole policy that the resource has in state, or nil.
func (p *Planned) PolicyBefore() *policy.Policy {
	if p.kind != PolicyType {
		return nil
	}
	step, _ := p.policyStep() // Propose reports what is wrong
	return step.Before
}

// Propose takes a replacement for the update that it amounts to, as the provider's plan does.
func (p *Planned) Propose(ctx context.Context, find Lookup) (proposal review.Proposal, err error) {
	var diags diag.Diagnostics
	switch p.kind {
	case PolicyType:
		proposal.Steps = make([]review.Step, 1)
		proposal.Steps[0], diags = p.policyStep()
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

func (p *Planned) readPolicyStep(ctx context.Context) (review.Step, diag.Diagnostics) {
	var diags diag.Diagnostics
	state, plan := readPolicyModel(ctx, p.before, &diags), readPolicyModel(ctx, p.after, &diags)
	var prior guardsModel
	if state != nil {
		state.ObjectID, prior = validators.Policies.GUID(state.ID), state.guardsModel // azuread 2 has no object_id
	}
	step := review.Step{Before: state.policy(), After: plan.policy(), Destroys: plan == nil}
	if plan != nil {
		unknown := unknownsIn(p.after.Raw)
		step.Unknown, step.Ignore, step.Guards = unknown.inGraph(), validators.Ignored(plan.IgnoreFindings), plan.since(prior)
		if unknown.touch("display_name") {
			step.After.DisplayName = "(known after apply)"
		}
	}
	return step, diags
}

func (p *Planned) proposeFilter(ctx context.Context, find Lookup, diags *diag.Diagnostics) (proposal review.Proposal) {
	var state, plan *filterResourceModel
	diags.Append(p.before.Get(ctx, &state)...)
	diags.Append(p.after.Get(ctx, &plan)...)
	policyOf := func(m *filterResourceModel) *policy.Policy { return cmp.Or(find.Policy(m.guid()), m.standIn()) }

	if plan != nil && plan.PolicyID.IsUnknown() {
		return review.Proposal{PolicyUnknown: true}
	}
	if state != nil && (plan == nil || plan.guid() != state.guid()) {
		held := policyOf(state).WithDeviceFilter(state.filter())
		if state.OnDestroy.ValueString() != onDestroyKeep {
			// If the provider would refuse to remove it, this shows why.
			after, _ := state.released(held)
			proposal.Steps = []review.Step{{Before: held, After: cmp.Or(after, held.WithDeviceFilter(nil)), Destroys: true, Guards: state.since(state.guardsModel)}}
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
	return proposal
}

// proposeTags takes every value for the resource's own: a plan does not show which are not.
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
