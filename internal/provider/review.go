package provider

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

// transition is a planned step of one policy. Both resources describe theirs
// this way, so they share the preview and the guards.
type transition struct {
	before, after  *policy.Policy // nil if the policy does not exist
	guards         guardsModel
	newlyProtected bool
	rulePath       path.Path
}

func filterOf(p *policy.Policy) *policy.Filter {
	if p == nil {
		return nil
	}
	return p.DeviceFilter()
}

func (t transition) filterChanges() bool {
	was, now := filterOf(t.before), filterOf(t.after)
	if was == nil || now == nil {
		return was != now
	}
	return was.Mode != now.Mode || !devicefilter.SameLayout(was.Rule, now.Rule)
}

func enforced(p *policy.Policy) bool { return p != nil && p.Enforced() }

func (t transition) enables() bool  { return enforced(t.after) && !enforced(t.before) }
func (t transition) disables() bool { return enforced(t.before) && !enforced(t.after) }

func (t transition) needsPreview() bool {
	return t.filterChanges() || t.enables() && filterOf(t.after) != nil
}

// due never stands in the way of switching a policy off.
func (t transition) due() (d dueGuards) {
	if t.after == nil || t.disables() {
		return d
	}
	moves := t.filterChanges() || t.enables()
	if ids, known := knownStrings(t.guards.ProtectedDeviceIDs); known && (moves || t.newlyProtected) {
		d.protected = ids
	}
	// A new policy that is not enforced moves nobody; enabling it will count them all.
	if limit := t.guards.MaxNewlyInScope; moves && !limit.IsUnknown() && (t.before != nil || t.enables()) {
		d.limit = limit.ValueInt64Pointer()
	}
	allowed := t.guards.AllowLockout.ValueBool() || t.guards.AllowLockout.IsUnknown()
	d.lockout = !allowed && t.after.BlocksEveryone() && (moves || !t.before.BlocksEveryone())
	return d
}

func quotedName(p *policy.Policy) string { return `"` + prose.Shorten(p.DisplayName, 256) + `"` }

// title names the policy and says whether it bites.
func (t transition) title() string {
	if t.after == nil {
		return quotedName(t.before) + " (to be deleted)"
	}
	state, ok := map[string]string{policy.StateEnabled: "enabled", policy.StateDisabled: "disabled", policy.StateReportOnly: "report-only"}[t.after.State]
	switch {
	case !ok:
		return quotedName(t.after)
	case t.after.Blocks():
		state += ", blocks access"
	case t.after.Grants("mfa"):
		state += ", requires MFA"
	}
	return quotedName(t.after) + " (" + state + ")"
}

func (t transition) sides() (from, to *impact.Filter) {
	side := func(p *policy.Policy) *impact.Filter {
		if p == nil {
			return nil
		}
		if f := p.DeviceFilter(); f != nil {
			return impact.StoredFilter(f.Mode, f.Rule)
		}
		return &impact.Filter{}
	}
	if t.enables() {
		return nil, side(t.after)
	}
	return side(t.before), side(t.after)
}

func previewSummary(title string) string { return "Device filter preview: " + title }

// review previews a transition and holds it against the guards. It lists devices
// only if one of the two needs them.
func (t *tenant) review(ctx context.Context, step transition) (diags diag.Diagnostics) {
	due, ignore := step.due(), validators.Ignored(step.guards.IgnoreFindings)
	if step.needsPreview() && filterOf(step.after) != nil {
		// The other findings have come from validation, which does not see the policy.
		diags = validators.Diagnostics(step.rulePath, slices.DeleteFunc(analyzeFilter(step.after, ignore),
			func(f devicefilter.Finding) bool { return f.Code != devicefilter.CodeUnregisteredNotBlocked }))
	}
	if due.lockout && filterOf(step.after) == nil {
		return append(diags, lockoutError(quotedName(step.after)))
	}
	guarded := due.names() != nil
	if !guarded && (!step.needsPreview() || !t.settings.preview) {
		return diags
	}

	change, err := t.measure(ctx, step)
	switch {
	case err != nil && guarded:
		return append(diags, due.cannotCheck(quotedName(step.after), err))
	case err != nil:
		diags.AddWarning(previewSummary(step.title()), "There is no preview. "+sentence(err))
		return diags
	case step.needsPreview():
		diags.AddWarning(previewSummary(step.title()), change.Preview())
		diags.Append(validators.Diagnostics(step.rulePath, change.Findings(ignore))...)
	}
	if guarded {
		diags.Append(due.check(change, quotedName(step.after))...)
	}
	return diags
}

func (t *tenant) measure(ctx context.Context, step transition) (*impact.Change, error) {
	from, to := step.sides()
	if to != nil {
		if err := to.Evaluable(); err != nil {
			return nil, fmt.Errorf("the rule cannot be evaluated: %w", err)
		}
	}
	fleet, err := t.fleet(ctx, "")
	if err != nil {
		return nil, err
	}
	return impact.Measure(fleet, from, to)
}

// reviewLater stands in for review while a value is unknown. Terraform plans the
// resource again just before it writes, and an error then stops the write.
func reviewLater(title, unknown string) diag.Diagnostic {
	return diag.NewWarningDiagnostic(previewSummary(title), unknown+" is not known until apply, so there is no preview yet. "+
		"The rule and the guards are checked during apply, before anything is written to the policy.")
}

func addRefusals(diags *diag.Diagnostics, refusals []policy.Refusal, keep func(policy.Refusal) bool) {
	for _, r := range refusals {
		switch {
		case !keep(r):
		case r.Documented:
			diags.AddError(r.Summary, r.Detail)
		default:
			diags.AddWarning(r.Summary, r.Detail+" Microsoft does not document a refusal, so the plan goes on; Graph may answer 400.")
		}
	}
}

func addEditRefusal(diags *diag.Diagnostics, before, after *policy.Policy) {
	if r := policy.RefusesEdit(before, after); r != nil {
		diags.AddError(r.Summary, r.Detail)
	}
}
