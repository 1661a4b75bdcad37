package provider

import (
	"context"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"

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
	addRefusals(&resp.Diagnostics, p.Refusals(), func(r policy.Refusal) bool { return r.Documented && (r.AboutFilter || unknown.certain()) })

	users := only(only(m.Conditions).Users)
	for _, guests := range [][]guestsModel{users.IncludeGuests, users.ExcludeGuests} {
		if len(guests) > 1 || len(only(guests).Tenants) > 1 {
			resp.Diagnostics.AddAttributeWarning(conditionsPath.AtName("users"), "Only the first guest block is sent",
				"A policy holds one set of included guests and one of excluded guests, each with one external_tenants. Merge the blocks; the others have no effect.")
		}
	}
}

func checkCompleteness(m *policyModel, p *policy.Policy, unknown unknowns, diags *diag.Diagnostics) {
	conditions, apps, users := only(m.Conditions), p.Conditions.Applications, p.Conditions.Users
	if len(apps.Include) > 0 && len(apps.UserActions) > 0 {
		diags.AddAttributeError(conditionsPath.AtName("applications"), "Conflicting applications settings",
			"included_applications and included_user_actions are alternatives. Keep one.")
	}
	noTarget := len(apps.Include)+len(apps.UserActions)+len(apps.AuthenticationContexts) == 0 && apps.Filter == nil
	if noTarget && len(conditions.Applications) > 0 && !unknown.touch("conditions.applications") {
		diags.AddAttributeError(conditionsPath.AtName("applications"), "The policy has no target",
			"Set included_applications, included_user_actions or included_authentication_context_class_references.")
	}
	nobody := len(users.IncludeUsers)+len(users.IncludeGroups)+len(users.IncludeRoles) == 0 && users.IncludeGuests == nil && p.Conditions.ClientApplications == nil
	if nobody && len(conditions.Users) > 0 && !unknown.touch("conditions.users", "conditions.client_applications") {
		diags.AddAttributeError(conditionsPath.AtName("users"), "The policy includes nobody",
			`Set included_users, included_groups, included_roles or included_guests_or_external_users. For nobody, write included_users = ["None"].`)
	}
	if len(m.GrantControls)+len(m.SessionControls) == 0 && !unknown.touch("grant_controls", "session_controls") {
		diags.AddError("The policy has no control", noControlDetail)
	}
	if session := only(m.SessionControls); session.Interval == policy.EveryTime && (session.Frequency > 0 || session.Period != "") {
		diags.AddAttributeError(path.Root("session_controls"), "everyTime takes no frequency",
			`With sign_in_frequency_interval = "everyTime", leave out sign_in_frequency and sign_in_frequency_period.`)
	}
}

const noControlDetail = "Give it grant_controls with built_in_controls, authentication_strength_policy_id or terms_of_use, or session_controls that enable something."

// ModifyPlan previews and guards the change. It never alters the plan.
func (r *policyResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	if r.tenant == nil || req.Plan.Raw.Equal(req.State.Raw) {
		return
	}
	plan, state := readPolicyModel(ctx, req.Plan, &resp.Diagnostics), readPolicyModel(ctx, req.State, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	step := review.Step{Before: state.policy(), After: plan.policy()}
	if plan == nil {
		resp.Diagnostics.Append(r.review(ctx, step, policyRulePath)...)
		return
	}
	unknown := unknownsIn(req.Plan.Raw)
	filterUnknown := unknown.touch("conditions.devices")
	step.Guards = plan.guards(state == nil || plan.protectsMoreThan(state.guardsModel))
	step.Ignore = validators.Ignored(plan.IgnoreFindings)
	if state != nil && state.ObjectID != "" && step.FilterChanges() && !filterUnknown {
		resp.Diagnostics.Append(r.claimFilter(ctx, state.ObjectID, resp.Private)...)
	}
	if unknown.certain() && (state == nil || len(policy.Diff(step.Before, step.After)) > 0) {
		addRefusals(&resp.Diagnostics, step.After.Refusals(), func(r policy.Refusal) bool { return !r.Documented })
		if state == nil && step.After.GrantControls == nil && step.After.SessionControls == nil {
			resp.Diagnostics.AddError("The policy has no control", noControlDetail)
		}
	}
	if !unknown.touch("state") {
		addEditRefusal(&resp.Diagnostics, step.Before, step.After)
	}
	switch {
	case resp.Diagnostics.HasError():
	case filterUnknown:
		resp.Diagnostics.Append(reported(review.Later(step, "The filter"), policyRulePath)...)
	default:
		if unknown.touch("conditions") {
			step.Guards.AllowLockout = true // an unknown part may be the exclusion
		}
		resp.Diagnostics.Append(r.review(ctx, step, policyRulePath)...)
	}
}
