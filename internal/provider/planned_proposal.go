package provider

import (
	"cmp"
	"context"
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
	read, _ := p.readPolicy() // Propose reports what is wrong
	return read.step.Before
}

// PolicyAfter returns the whole policy that the resource's plan leaves, or nil.
func (p *Planned) PolicyAfter() *policy.Policy {
	if p.kind != PolicyType {
		return nil
	}
	read, _ := p.readPolicy() // Propose reports what is wrong
	return read.step.After
}

// NamesTokenProtection reports which sides of a policy's change mention that setting, if only with an unknown value.
func (p *Planned) NamesTokenProtection() (inState, inPlan bool) {
	read, _ := p.readPolicy() // Propose reports what is wrong
	return read.state.namesTokenProtection(), read.plan.namesTokenProtection() || read.unknown.touch(tokenProtectionPath)
}

// Propose takes a replacement for the update that it amounts to, as the provider's plan does.
func (p *Planned) Propose(ctx context.Context, find Lookup) (review.Proposal, error) {
	var proposal review.Proposal
	var diags diag.Diagnostics
	switch p.kind {
	case PolicyType:
		proposal = p.proposePolicy(find, &diags)
	case FilterType:
		proposal = p.proposeFilter(ctx, find, &diags)
	default:
		proposal = p.proposeTags(ctx, find, &diags)
	}
	return proposal, firstError(diags)
}

// plannedPolicy is a policy's step, with what it is made from.
type plannedPolicy struct {
	step        review.Step
	state, plan *policyModel
	unknown     unknowns
}

func (p *Planned) decodePolicy(ctx context.Context) (read plannedPolicy, diags diag.Diagnostics) {
	read.state = plannedPolicyModel(ctx, p.before.Raw, &diags)
	read.plan = plannedPolicyModel(ctx, p.after.Raw, &diags)
	if read.state != nil {
		read.state.ObjectID = validators.Policies.GUID(read.state.ID) // azuread 2 has no object_id
	}
	if read.plan != nil && !p.isUnchanged {
		read.unknown = unknownsIn(p.after.Raw)
	}
	if read.unknown.touch("display_name") {
		read.plan.DisplayName = "(known after apply)"
	}

	read.step = policyStep(read.state, read.plan, read.unknown)
	read.step.IsForeign = p.isForeign
	return read, diags
}

func (p *Planned) proposePolicy(find Lookup, diags *diag.Diagnostics) review.Proposal {
	read, problems := p.readPolicy()
	diags.Append(problems...)

	step := read.step
	if handsOverTokenProtection(read.state, read.plan) {
		var live *policy.Policy
		if !find.IsOffline {
			live = find.Policy(step.Before.ID)
		}
		step = withTokenProtectionOf(live, step, read.state, read.plan)
	}
	return review.Proposal{Steps: []review.Step{step}}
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
	}
	if state != nil && state.release() != review.KeepFilter {
		step, _ := releaseStep(held, *state) // if the provider would refuse it, the step shows why
		release = &step
	}

	if plan != nil && plan.PolicyID.IsUnknown() {
		proposal.Awaited = new(awaitedFilter(held, state, *plan))
		proposal.Awaited.Release = release
		return proposal
	}
	if state != nil && (plan == nil || plan.guid() != state.guid()) {
		if release != nil {
			proposal.Steps = []review.Step{*release}
		}
		state = nil
	}
	if plan != nil {
		proposal.Steps = append(proposal.Steps, filterStep(policyOf(plan), state, *plan))
		proposal.Holds = policyOf(plan).ID
	}
	return proposal
}

// proposeTags takes a value for the resource's own unless it has drifted: a plan shows no more than that.
func (p *Planned) proposeTags(ctx context.Context, find Lookup, diags *diag.Diagnostics) (proposal review.Proposal) {
	var state, plan *tagsModel
	diags.Append(p.before.Get(ctx, &state)...)
	diags.Append(p.after.Get(ctx, &plan)...)

	givenUp := map[string]string{}
	if state != nil {
		for name := range state.tags() {
			givenUp[name] = ""
		}
		for _, name := range find.ForeignTags {
			givenUp[name] = state.tags()[name]
		}
	}

	switch {
	case plan != nil && plan.key() == graph.DeviceKey{}:
		return review.Proposal{Tags: awaitedDeviceSteps(state, *plan)}
	case plan != nil && state != nil && state.isDevice(plan.key()):
		return review.Proposal{Tags: []review.TagStep{tagsStep(state.deviceID(), *plan, state.tags(), givenUp)}}
	case state != nil:
		proposal.Tags = append(proposal.Tags, clearingStep(*state, givenUp))
	}
	if plan != nil {
		deviceID := plan.deviceID()
		if deviceID == "" {
			deviceID = find.DeviceID(strings.ToLower(plan.key().ObjectID))
		}
		proposal.Tags = append(proposal.Tags, tagsStep(deviceID, *plan, nil, nil))
	}
	return proposal
}
