package provider

import (
	"context"
	"errors"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/graph"
)

// ModifyPlan previews and guards the change. It never alters the plan.
func (r *filterResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	var plan, state *filterResourceModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() || r.tenant == nil {
		return
	}
	stamp := load[graph.Stamp](ctx, resp.Private, stampKey, &resp.Diagnostics)
	if state != nil && (plan == nil || plan.guid() != state.guid()) {
		resp.Diagnostics.Append(r.planRelease(ctx, *state, stamp)...)
		state = nil
	}
	switch {
	case plan == nil:
	case plan.PolicyID.IsUnknown():
		resp.Diagnostics.Append(reported(review.Later(review.Step{}, "policy_id"), path.Root("rule"))...)
	default:
		// Terraform plans a replacement a second time, as a create, with the private state of the first.
		replanned := req.State.Raw.IsNull() && load[string](ctx, resp.Private, claimKey, &resp.Diagnostics) != ""
		resp.Diagnostics.Append(r.claimFilter(ctx, plan.guid(), resp.Private)...)
		if !resp.Diagnostics.HasError() {
			resp.Diagnostics.Append(r.planWrite(ctx, *plan, state, stamp, replanned)...)
		}
	}
}

// policyForPlan reads the policy within the read timeout.
func (r *filterResource) policyForPlan(ctx context.Context, m filterResourceModel, stamp graph.Stamp, diags *diag.Diagnostics) (*policy.Policy, error) {
	ctx, cancel := within(ctx, m.Timeouts.Read, defaultTimeout, diags)
	defer cancel()
	live, _, err := r.client.ReadPolicy(ctx, m.guid(), stamp)
	return live, err
}

func (r *filterResource) planRelease(ctx context.Context, state filterResourceModel, stamp graph.Stamp) (diags diag.Diagnostics) {
	if state.OnDestroy.ValueString() == onDestroyKeep {
		return nil
	}
	live, err := r.policyForPlan(ctx, state, stamp, &diags)
	if errors.Is(err, graph.ErrNotFound) {
		return diags
	}
	var after *policy.Policy
	if err == nil {
		after, err = state.released(live)
	}
	if err != nil {
		addError(&diags, "Cannot destroy the device filter", err)
		return diags
	}
	if after.State != live.State {
		diags.AddWarning("Destroying the filter disables "+live.QuotedName(), `on_destroy is "disable_policy", so the policy will apply to no device. Its filter stays.`)
	}
	addEditRefusal(&diags, live, after)
	return append(diags, r.review(ctx, review.Step{Before: live, After: after, Guards: state.guards(false)}, path.Root("rule"))...)
}

func (r *filterResource) planWrite(ctx context.Context, plan filterResourceModel, state *filterResourceModel, stamp graph.Stamp, replanned bool) (diags diag.Diagnostics) {
	newlyProtected := state == nil || plan.protectsMoreThan(state.guardsModel)
	step := review.Step{Guards: plan.guards(newlyProtected), Ignore: validators.Ignored(plan.IgnoreFindings)}
	unknown := plan.Mode.IsUnknown() || plan.Rule.IsUnknown()
	if !newlyProtected && !unknown && *plan.filter() == *state.filter() {
		return nil
	}

	live, err := r.policyForPlan(ctx, plan, stamp, &diags)
	switch {
	case errors.Is(err, auth.ErrSignIn) && r.mayPlanOffline():
		// A pull request with an export has devices but no credentials. Apply has both, and plans again.
		live = &policy.Policy{DisplayName: "policy " + plan.guid()}
		diags.AddWarning("Policy "+plan.guid()+" was not read", prose.Sentence(err)+"\n\nThe plan takes its filter to be as in state, or absent. "+
			"Whether the policy exists, accepts a filter and would lock everyone out is checked during apply.")
	case errors.Is(err, graph.ErrNotFound):
		return append(diags, r.missing(plan.guid(), "The policy does not exist",
			"The tenant has no policy "+plan.guid()+". Check policy_id; the data source entra_conditional_access_policies lists the ids."))
	case err != nil:
		addError(&diags, "Cannot read the policy", err)
		return diags
	}

	step.Before, step.After = live, live.WithDeviceFilter(plan.filter())
	if state != nil {
		step.Before = live.WithDeviceFilter(state.filter())
	} else if !unknown && !replanned {
		if err := checkVacant(live, plan.filter()); err != nil {
			addError(&diags, "The policy already has a device filter", err)
			return diags
		}
	}
	if step.FilterChanges() {
		addRefusals(&diags, step.After.Refusals(), func(r policy.Refusal) bool { return r.AboutFilter })
		addEditRefusal(&diags, step.Before, step.After)
	}
	switch {
	case diags.HasError():
		return diags
	case unknown:
		return append(diags, reported(review.Later(step, "The filter"), path.Root("rule"))...)
	}
	return append(diags, r.review(ctx, step, path.Root("rule"))...)
}
