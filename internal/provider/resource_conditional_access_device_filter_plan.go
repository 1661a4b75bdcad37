package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// filterPlanner plans one filter resource.
type filterPlanner struct {
	*tenant
	token string
	stamp graph.Stamp
	diags *diag.Diagnostics
}

// ModifyPlan previews and guards the change, and decides whether another policy_id replaces the resource.
func (r *filterResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	var plan, state *filterResourceModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() || r.tenant == nil {
		return
	}
	defer r.nameDeleted(&resp.Diagnostics)
	resp.Diagnostics.Append(r.auditPolicyPlans(ctx, req)...)
	p := filterPlanner{tenant: r.tenant, diags: &resp.Diagnostics}
	p.token, p.stamp = tokenOf(ctx, resp.Private, p.diags), load[graph.Stamp](ctx, resp.Private, stampKey, p.diags)
	if plan == nil {
		p.planRelease(ctx, *state)
		return
	}
	p.diags.Append(r.audit(ctx, req, mayBeTrue(plan.AllowLockout))...)
	if state == nil {
		save(ctx, resp.Private, successorKey, filterSuccessor{PolicyID: plan.guid()}, p.diags)
		p.planCreate(ctx, *plan)
		return
	}

	r.filters.firstCall.put(p.token, *state)
	if plan.guid() == state.guid() {
		p.planWrite(ctx, *plan, state)
		return
	}

	// An unknown policy_id may turn out to be the same one, which a replacement
	// would leave without its filter. So it is an update, and stays one during apply.
	p.diags.Append(resp.Plan.SetAttribute(ctx, path.Root("id"), types.StringUnknown())...)
	if plan.PolicyID.IsUnknown() {
		p.planUnknownPolicy(ctx, *plan, *state)
		return
	}
	if r.refreshed.has(filterSlot(state.guid())) {
		resp.RequiresReplace.Append(path.Root("policy_id"))
	}
	if created, ok := r.policies.created.get(plan.guid()); ok {
		p.planMoveToNew(ctx, *plan, *state)
		sayFirstIfBare(created, p.diags)
		return
	}
	p.planRelease(ctx, *state)
	p.planWrite(ctx, *plan, nil)
}

// planMoveToNew runs during the apply that has created the policy. Refusing the release
// now would leave that policy without its filter, so Update does so after it has written that.
func (p filterPlanner) planMoveToNew(ctx context.Context, plan, state filterResourceModel) {
	leaving := p
	leaving.diags = &diag.Diagnostics{}
	leaving.planRelease(ctx, state)
	p.diags.Append(leaving.diags.Warnings()...)
	p.filters.refusedReleases.put(plan.guid(), leaving.diags.Errors())
	p.planWrite(ctx, plan, nil)
}

// planUnknownPolicy keeps the guards on the policy that the resource has, which it may well keep.
func (p filterPlanner) planUnknownPolicy(ctx context.Context, plan, state filterResourceModel) {
	held := state.standIn().WithDeviceFilter(state.filter())
	p.report(p.gate.PlanAwaitedPolicy(held, state.release()))
	p.report(p.gate.PlanPolicy(ctx, review.Step{Before: held, After: held, Guards: plan.since(plan.guardsModel)}))
	p.report(p.gate.PlanAwaitedFilter(ctx, awaitedFilter(held, &state, plan)))
}

func (m filterResourceModel) content() content {
	f := m.filter()
	return content{key: string(f.Mode) + " " + f.Rule, name: "the device filter " + f.String()}
}

func (p filterPlanner) report(report review.Report) {
	p.diags.Append(p.reported(report, path.Root("rule"))...)
}

func (p filterPlanner) planCreate(ctx context.Context, plan filterResourceModel) {
	replaced, isReplacement := p.filters.firstCall.get(p.token)
	switch {
	case plan.PolicyID.IsUnknown() && isReplacement:
		p.planReleaseToUnknown(ctx, replaced)
	case plan.PolicyID.IsUnknown():
		p.diags.Append(p.ledger.claimLookalike(plan.content(), p.token))
		p.report(p.gate.PlanAwaitedPolicy(nil, ""))
		p.report(p.gate.PlanAwaitedFilter(ctx, awaitedFilter(nil, nil, plan)))
	case isReplacement:
		// The first call has reviewed it. Terraform drops the warnings of this one.
	default:
		p.planWrite(ctx, plan, nil)
		if created, ok := p.policies.created.get(plan.guid()); ok {
			sayFirstIfBare(created, p.diags)
		}
	}
}

// planReleaseToUnknown is for a replacement whose policy_id is not known, so that its delete will do what on_destroy says.
func (p filterPlanner) planReleaseToUnknown(ctx context.Context, replaced filterResourceModel) {
	if replaced.release() == review.KeepFilter {
		return
	}
	live, err := p.read(ctx, replaced)
	switch {
	case errors.Is(err, graph.ErrNotFound):
	case errors.Is(err, auth.ErrSignIn) && p.mayPlanOffline(): // the apply has credentials, and judges the write
	case err != nil:
		addError(p.diags, "Cannot replace the device filter", err)
	case replaced.releaseIsHarmful(live):
		addError(p.diags, "Cannot replace the device filter", unknownSuccessorError(live))
	default:
		step, _ := releaseStep(live, replaced) // only a harmful one is refused
		p.report(p.gate.PlanPolicy(ctx, step))
	}
}

// read reads the policy within the read timeout.
func (p filterPlanner) read(ctx context.Context, m filterResourceModel) (*policy.Policy, error) {
	ctx, cancel := within(ctx, m.Timeouts.Read, defaultTimeout, p.diags)
	defer cancel()
	live, _, err := p.client.ReadPolicy(ctx, m.guid(), p.stamp)
	return live, err
}

const adviceOnStaleState = "Run terraform apply -refresh-only, and then plan again. " +
	"Terraform 1.11 plans a resource that has left the configuration before it refreshes it."

func (p filterPlanner) planRelease(ctx context.Context, state filterResourceModel) {
	if p.ledger.isAdopted(filterSlot(state.guid())) {
		return // create_before_destroy plans the destroy again, after its successor is made
	}
	leaving := release{token: p.token, value: state.content().key}
	if state.release() == review.KeepFilter {
		p.releaseFilter(state.guid(), leaving)
		return
	}
	live, err := p.read(ctx, state)
	if errors.Is(err, graph.ErrNotFound) {
		return
	}
	if err == nil && live.DeviceFilter() == nil {
		p.warnOfGoneFilter(state, live)
		return
	}
	var step review.Step
	if err == nil {
		leaving.writes = true
		leaving.harmful = state.releaseIsHarmful(live)
		p.releaseFilter(state.guid(), leaving)
		p.diags.Append(p.ledger.releaseLookalike(state.content(), leaving))
		step, err = releaseStep(live, state)
	}
	if err != nil {
		addError(p.diags, "Cannot destroy the device filter", err)
		return
	}

	if policy.CheckFilterUnchanged(live, state.filter(), nil) != nil {
		p.diags.AddWarning("The device filter of "+live.QuotedName()+" is not the one in state", "Unless the filter is put back first, this destroy fails and writes nothing. "+adviceOnStaleState)
	}
	if step.After.State != live.State {
		p.diags.AddWarning("Destroying the filter disables "+live.QuotedName(), `on_destroy is "disable_policy", so the policy will apply to no device. Its filter stays.`)
	}
	addEditRefusal(p.diags, live, step.After)
	p.report(p.gate.PlanPolicy(ctx, step))
}

// warnOfGoneFilter cannot know whether a refresh is still to come, which would drop the resource without a destroy.
func (p filterPlanner) warnOfGoneFilter(state filterResourceModel, live *policy.Policy) {
	if state.release() == review.DisablePolicy && live.State != policy.StateDisabled {
		p.diags.AddWarning(live.QuotedName()+" has no device filter any more",
			`If Terraform still destroys this resource, as under -refresh=false, on_destroy = "disable_policy" disables the policy, which may open access.`)
	}
}

func (p filterPlanner) releaseFilter(policyID string, leaving release) {
	if taker := p.ledger.release(filterSlot(policyID), leaving); taker != nil && !taker.clears {
		p.diags.Append(handOverFilter(policyID, leaving, *taker))
	}
}

func handOverFilter(policyID string, leaving release, taker claim) diag.Diagnostic {
	what := "the device filter of policy " + policyID
	if leaving.value != taker.value && taker.isNew {
		return diag.NewErrorDiagnostic("One resource gives up "+what+" and another sets a different one",
			"The second does not overwrite a filter that it does not know. If the resource only has a new address, add a moved block.")
	}
	return handOver(what, leaving, taker)
}

// claimFilter fails if another resource in this plan manages the policy's filter.
func (t *tenant) claimFilter(policyID string, c claim) (diags diag.Diagnostics) {
	rival, leaving := t.ledger.claim(filterSlot(policyID), c)
	switch {
	case rival != nil:
		diags.AddError("Two resources manage one policy's device filter", fmt.Sprintf(
			"Another resource in this configuration also sets the filter of policy %s, and each would undo the other. Keep one. "+
				"If the other is the policy itself, leave out its devices block and give it:\n\n"+
				"  lifecycle {\n    ignore_changes = [conditions[0].devices]\n  }", policyID))
	case leaving != nil && c.value != "":
		diags.Append(handOverFilter(policyID, *leaving, c))
	}
	return diags
}

// planWrite reviews setting the filter. state is nil if the resource does not have it yet.
func (p filterPlanner) planWrite(ctx context.Context, plan filterResourceModel, state *filterResourceModel) {
	p.diags.Append(p.claimFilter(plan.guid(), claim{token: p.token, isNew: state == nil, value: plan.content().key})...)
	if p.diags.HasError() {
		return
	}
	if holder, ok := p.filters.holders.get(plan.guid()); ok && state == nil {
		if !p.refreshed.has(filterSlot(plan.guid())) {
			return // its predecessor has just left the state; the write is judged, and puts it back if refused
		}
		state = &holder
	}

	live := plan.standIn()
	if state == nil || plan.awaitsFilter() || *plan.filter() != *state.filter() {
		live = p.policyToWrite(ctx, plan, live)
	}
	if live == nil {
		return
	}
	if err := checkVacant(live, plan.filter()); err != nil && state == nil && !plan.awaitsFilter() {
		addError(p.diags, "The policy already has a device filter", err)
		return
	}

	step := filterStep(live, state, plan)
	if step.Edit().ChangesFilter() {
		addRefusals(p.diags, step.After.Refusals(), func(r policy.Refusal) bool { return r.AboutFilter })
		addEditRefusal(p.diags, step.Before, step.After)
	}
	if !p.diags.HasError() {
		p.report(p.gate.PlanPolicy(ctx, step))
	}
}

// policyToWrite returns nil if the plan of this resource ends here.
func (p filterPlanner) policyToWrite(ctx context.Context, plan filterResourceModel, standIn *policy.Policy) *policy.Policy {
	live, err := p.read(ctx, plan)
	switch {
	case errors.Is(err, auth.ErrSignIn) && p.mayPlanOffline():
		// A pull request with an export has devices but no credentials. Apply has both, and plans again.
		p.diags.AddWarning("Policy "+plan.guid()+" was not read", prose.Sentence(err)+"\n\nThe plan takes its filter to be as in state, or absent. "+
			"Whether the policy exists, accepts a filter and would lock everyone out is checked during apply.")
		return standIn
	case errors.Is(err, graph.ErrNotFound):
		p.diags.Append(p.missing(plan.guid(), "The policy does not exist",
			"The tenant has no policy "+plan.guid()+". Check policy_id; the data source entra_conditional_access_policies lists the ids."))
		return nil
	case err != nil:
		addError(p.diags, "Cannot read the policy", err)
		return nil
	}
	return live
}
