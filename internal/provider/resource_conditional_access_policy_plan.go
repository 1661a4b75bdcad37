package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
)

var (
	conditionsPath = path.Root("conditions").AtListIndex(0)
	policyRulePath = conditionsPath.AtName("devices").AtListIndex(0).AtName("filter").AtListIndex(0).AtName("rule")
)

// certain reports whether the parts that Graph's refusals rest on are known.
// Terraform validates and plans again once they are.
func (u unknowns) certain() bool {
	return !u.except("conditions.users", "conditions.devices.filter").touch("conditions", "grant_controls", "session_controls")
}

func (*policyResource) ValidateConfig(ctx context.Context, req resource.ValidateConfigRequest, resp *resource.ValidateConfigResponse) {
	m, unknown := readPolicyModel(ctx, req.Config, &resp.Diagnostics), unknownsIn(req.Config.Raw)
	if resp.Diagnostics.HasError() || m == nil || len(m.Conditions) == 0 {
		return
	}
	p := m.policy()
	checkCompleteness(m, p, unknown, &resp.Diagnostics)
	addRefusals(&resp.Diagnostics, p.Refusals(), func(r policy.Refusal) bool { return r.IsInvalid() && (r.AboutFilter || unknown.certain()) })

	if p.GrantControls != nil && len(p.GrantControls.CustomFactors) > 0 {
		resp.Diagnostics.AddAttributeWarning(path.Root("grant_controls").AtListIndex(0).AtName("custom_authentication_factors"), "Custom controls retire in 2027",
			"Since September 2026 Entra lets nobody add or edit a custom control, and one never counts as MFA. "+
				`Set its provider up as an external authentication method, and require built_in_controls = ["mfa"] instead.`)
	}

	users := only(only(m.Conditions).Users)
	for _, guests := range [][]guestsModel{users.IncludeGuests, users.ExcludeGuests} {
		if len(guests) > 1 || len(only(guests).Tenants) > 1 {
			resp.Diagnostics.AddAttributeWarning(conditionsPath.AtName("users"), "Only the first guest block is sent",
				"A policy holds one set of included guests and one of excluded guests, each with one external_tenants. Merge the blocks; the others have no effect.")
		}
	}
}

func checkCompleteness(m *policyModel, p *policy.Policy, unknown unknowns, diags *diag.Diagnostics) {
	conditions, apps := only(m.Conditions), p.Conditions.Applications
	if len(apps.Include) > 0 && len(apps.UserActions) > 0 {
		diags.AddAttributeError(conditionsPath.AtName("applications"), "Conflicting applications settings",
			"included_applications and included_user_actions are alternatives. Keep one.")
	}
	if apps.IsEmpty() && len(conditions.Applications) > 0 && !unknown.touch("conditions.applications") {
		diags.AddAttributeError(conditionsPath.AtName("applications"), "The policy has no target",
			"Set included_applications, included_user_actions or included_authentication_context_class_references.")
	}
	if p.Conditions.IncludesNobody() && len(conditions.Users) > 0 && !unknown.touch("conditions.users", "conditions.client_applications") {
		diags.AddAttributeError(conditionsPath.AtName("users"), "The policy includes nobody",
			`Set included_users, included_groups, included_roles or included_guests_or_external_users. For nobody, write included_users = ["None"].`)
	}
	for name, isEmpty := range map[string]bool{
		"platforms": len(conditions.Platforms) > 0 && len(conditions.Platforms[0].Include) == 0,
		"locations": len(conditions.Locations) > 0 && len(conditions.Locations[0].Include) == 0,
	} {
		if isEmpty && !unknown.touch("conditions."+name) {
			diags.AddAttributeWarning(conditionsPath.AtName(name), "included_"+name+" is empty",
				"An empty list does not mean none: the policy may apply on all "+name+". Give the list an entry, or leave out the block.")
		}
	}
	if len(m.GrantControls)+len(m.SessionControls) == 0 && !unknown.touch("grant_controls", "session_controls") {
		diags.AddError("The policy has no control", noControlDetail)
	}
	if session := only(m.SessionControls); session.Interval == policy.EveryTime && (session.Frequency > 0 || session.Period != "") {
		diags.AddAttributeError(path.Root("session_controls"), "everyTime takes no frequency",
			`With sign_in_frequency_interval = "everyTime", leave out sign_in_frequency and sign_in_frequency_period.`)
	}
}

const noControlDetail = "Give it grant_controls with built_in_controls, authentication_strength_policy_id or terms_of_use, or session_controls that enable something. " +
	"To keep only the token protection that a policy has, set token_protection_enabled = true."

// ModifyPlan previews and guards the change.
func (r *policyResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	if r.tenant == nil {
		return
	}
	diags := &resp.Diagnostics
	state := readPolicyModel(ctx, req.State, diags)
	r.keepSingleOperator(ctx, state, req, resp)
	req.Plan = resp.Plan
	unchanged := req.Plan.Raw.Equal(req.State.Raw)
	plan := state
	if !unchanged {
		plan = readPolicyModel(ctx, req.Plan, diags)
	}
	if diags.HasError() {
		return
	}
	var namesake *policy.Policy
	if state == nil {
		namesake, _ = r.policies.refreshed.get(plan.DisplayName)
	} else {
		r.policies.planned.put(state.ObjectID, true)
	}

	defer r.nameDeleted(&resp.Diagnostics)
	diags.Append(r.auditPolicyPlans(ctx, req)...)
	if plan == nil {
		r.planDelete(ctx, state, resp.Private, diags)
		return
	}
	diags.Append(r.audit(ctx, req, mayBeTrue(plan.AllowLockout))...)

	var unknown unknowns
	if !unchanged {
		unknown = unknownsIn(req.Plan.Raw)
	}
	step := policyStep(state, plan, unknown)
	if state != nil && !unchanged {
		step = r.withTokenProtection(ctx, step, state, plan)
	}

	token := tokenOf(ctx, resp.Private, diags)
	if state == nil {
		successor := successorIn(step, plan, unknown)
		save(ctx, resp.Private, successorKey, successor, diags)
		var losses diag.Diagnostics
		r.planReplacement(ctx, token, namesake, successor, &step, &losses)
		// Once an apply has deleted the predecessor, these are of some other policy.
		if losses.HasError() && r.gate.RefuseCreate(step.After) {
			diags.Append(losses...)
		}
	} else {
		step.MayBeApplying = !r.hasRefreshed.Load()
		r.policies.firstCall.put(token, step.After)
	}
	writesKnownFilter := step.Edit().ChangesFilter() && !step.Edit().AwaitsFilter()
	if writesKnownFilter && state != nil && state.ObjectID != "" {
		diags.Append(r.claimFilter(state.ObjectID, claim{token: token, clears: step.After.DeviceFilter() == nil})...)
	}

	if !unchanged {
		checkWritable(step, unknown, diags)
		if unknown.certain() && r.leavesNoControl(ctx, state, plan) {
			diags.AddError("The policy has no control", noControlDetail)
		}
	}
	if !diags.HasError() {
		diags.Append(r.reported(r.gate.PlanPolicy(ctx, step), policyRulePath)...)
	}
}

// planDelete goes by the policy as Graph has it. Terraform 1.11 plans a resource
// that has left the configuration before it refreshes it.
func (r *policyResource) planDelete(ctx context.Context, state *policyModel, private privateState, diags *diag.Diagnostics) {
	step := policyStep(state, nil, nil)
	if state.ObjectID != "" {
		reading, cancel := within(ctx, state.Timeouts.Read, defaultTimeout, diags)
		defer cancel()
		live, _, err := r.client.ReadPolicy(reading, state.ObjectID, load[graph.Stamp](ctx, private, stampKey, diags))
		if errors.Is(err, graph.ErrNotFound) {
			return
		}
		if err == nil { // a refresh reports any other error
			step.Before = live
		}
		// Under create_before_destroy, Terraform plans the deletion again during apply, after the create.
		if err == nil && !r.hasCreated.Load() {
			save(ctx, private, previewedKey, live, diags)
		}
	}
	if !r.hasCreated.Load() {
		r.checkRenames(ctx, r.policies.halves.addDestroy(step.Before), []*policy.Policy{step.Before}, diags)
	}
	diags.Append(r.reported(r.gate.PlanPolicy(ctx, step), policyRulePath)...)
}

// keepSingleOperator drops a change of nothing but the operator of a single
// control, as after an import. During apply the plan must stay what it was.
func (r *policyResource) keepSingleOperator(ctx context.Context, state *policyModel, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	if state == nil || len(state.GrantControls) == 0 || req.Plan.Raw.IsNull() || !r.hasRefreshed.Load() || state.policy().OperatorMatters() || req.Plan.Raw.Equal(req.State.Raw) {
		return
	}
	at := path.Root("grant_controls").AtListIndex(0).AtName("operator")
	var planned types.String
	if req.Plan.GetAttribute(ctx, at, &planned).HasError() || planned.IsNull() || planned.IsUnknown() {
		return
	}
	kept := req.Plan
	if !kept.SetAttribute(ctx, at, state.GrantControls[0].Operator).HasError() && kept.Raw.Equal(req.State.Raw) {
		resp.Plan = kept
	}
}

// leavesNoControl allows for the controls that an update leaves alone.
func (r *policyResource) leavesNoControl(ctx context.Context, state, plan *policyModel) bool {
	planned := plan.policy()
	if planned.HasControl() || state == nil {
		return !planned.HasControl()
	}
	live := r.asInTenant(ctx, state.policy())
	_, planned = leaveTokenProtection(state, plan, live)
	return !planned.HasControl() && state.policy().HasControl()
}

// checkWritable reports what Graph would refuse of a write, beyond what validation has.
func checkWritable(step review.Step, unknown unknowns, diags *diag.Diagnostics) {
	if unknown.certain() && (step.Before == nil || len(policy.Diff(step.Before, step.After)) > 0) {
		mayExclude := unknown.touch("conditions.users", "conditions.devices.filter")
		addRefusals(diags, step.After.Refusals(), func(r policy.Refusal) bool { return !r.IsInvalid() && (!r.NeedsNoExclusion || !mayExclude) })
	}
	if step.Before != nil && unknown.certain() {
		warnOfDropped(step.Before, step.After, diags)
	}
	if !unknown.touch("state") {
		addEditRefusal(diags, step.Before, step.After)
	}
}
