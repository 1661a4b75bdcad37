package provider

import (
	"context"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// What a policy holds beyond its configuration: settings that the provider does
// not model, and token protection where the configuration does not mention it.

const tokenProtectionPath = "session_controls.token_protection_enabled"

func (m *policyModel) tokenProtection() *bool { return only(m.SessionControls).TokenProtection }

func (m *policyModel) namesTokenProtection() bool { return m != nil && m.tokenProtection() != nil }

// handsOverTokenProtection reports whether an update starts or stops managing it. Only the tenant then says whether it changes.
func handsOverTokenProtection(state, plan *policyModel) bool {
	return state != nil && plan != nil && state.namesTokenProtection() != plan.namesTokenProtection()
}

func warnOfUnmanaged(live *policy.Policy, diags *diag.Diagnostics) {
	if held := live.Unsupported(); held != nil {
		diags.AddWarning(live.QuotedName()+" holds settings that this provider does not manage",
			"The configuration cannot show "+listSettings(held)+". Updates leave that in place unless they remove its block, and replacing the policy is refused. Change it in the portal.")
	}
}

func listSettings(settings []string) string {
	shown := make([]string, len(settings))
	for i, setting := range settings {
		shown[i] = prose.Shorten(setting, 100)
	}
	return prose.JoinWords(prose.AtMost(shown, 10), "and")
}

// imported fills the model from a policy so that the configuration which Terraform
// generates from it is valid. The next refresh shows the values that are left out.
func (m *policyModel) imported(live *policy.Policy) {
	m.adopt(live.WithoutUnknownValues())
}

// refreshed takes in a policy that differs from the model's, and keeps the
// model's own way of writing whatever has not changed its meaning.
func (m *policyModel) refreshed(live *policy.Policy) {
	prior, filter, tokenProtection := m.policy(), only(m.Conditions).Devices, m.tokenProtection()
	operator := only(m.GrantControls).Operator
	m.adopt(live)
	if devicefilter.SameFilter(prior.DeviceFilter(), live.DeviceFilter()) {
		m.Conditions[0].Devices = filter
	}
	if operator != "" && live.GrantControls != nil && !live.OperatorMatters() {
		m.GrantControls[0].Operator = operator
	}
	if tokenProtection != nil && len(m.SessionControls) > 0 {
		m.SessionControls[0].TokenProtection = new(live.HasTokenProtection())
	}
}

// leaveTokenProtection gives each side that does not mention token protection the live policy's.
func leaveTokenProtection(state, plan *policyModel, live *policy.Policy) (prior, planned *policy.Policy) {
	prior = state.policy()
	planned = plan.policy()
	if !plan.namesTokenProtection() {
		planned = planned.WithTokenProtection(live.HasTokenProtection())
	}
	if !plan.namesTokenProtection() || !state.namesTokenProtection() {
		prior = prior.WithTokenProtection(live.HasTokenProtection())
	}
	return prior, planned
}

// withTokenProtection adds the tenant's value to each side of an update that leaves it out.
// If both do, only the preview needs it, so only a plan that has refreshed looks it up.
func (t *tenant) withTokenProtection(ctx context.Context, step review.Step, state, plan *policyModel) review.Step {
	isForPreview := !state.namesTokenProtection() && t.hasRefreshed.Load()
	if !isForPreview && !handsOverTokenProtection(state, plan) {
		return step
	}
	live := t.asInTenant(ctx, step.Before)
	if live == step.Before {
		live = nil
	}
	return withTokenProtectionOf(live, step, state, plan)
}

// asInTenant returns the tenant's policy with the known one's id, or else the known one.
func (t *tenant) asInTenant(ctx context.Context, known *policy.Policy) *policy.Policy {
	policies, _ := t.client.Snapshot(ctx) // the gate says so if they cannot be read
	if i := slices.IndexFunc(policies, func(p *policy.Policy) bool { return p.ID == known.ID }); i >= 0 {
		return policies[i]
	}
	return known
}

func warnOfDropped(before, after *policy.Policy, diags *diag.Diagnostics) {
	if dropped := before.UnsupportedDroppedBy(policy.Diff(before, after)); dropped != nil {
		diags.AddWarning("This update removes settings of "+before.QuotedName()+" that the configuration cannot show",
			"Removing the block also removes "+listSettings(dropped)+". To keep that, keep the block.")
	}
}

// checkNothingIsLost fails if the old policy holds something that the new one's configuration does not.
func checkNothingIsLost(old *policy.Policy, successor policySuccessor, diags *diag.Diagnostics) {
	summary := "Replacing " + old.QuotedName() + " would lose some of it"
	const otherwise = "Update the policy in place, which keeps it: if the resource only has a new address, add a moved block, and if it is tainted, run terraform untaint."
	if held := old.Unsupported(); held != nil {
		diags.AddError(summary, "It holds "+listSettings(held)+", which this provider cannot write to a new policy. "+otherwise+" To drop it, remove it in the portal first.")
	}
	if old.HasTokenProtection() && !successor.NamesTokenProtection {
		diags.AddError(summary, "It has token protection (secureSignInSession), which the configuration does not mention. "+
			"Add token_protection_enabled = true to session_controls, or false to drop it. Or else: "+otherwise)
	}
}

// asConfigured returns the policy as a configuration that does not mention token protection has it.
func asConfigured(live *policy.Policy) *policy.Policy {
	var m policyModel
	m.imported(live)
	return m.policy().WithTokenProtection(false)
}
