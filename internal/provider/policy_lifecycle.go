package provider

import (
	"context"
	"errors"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/validators"
)

// refreshPolicy reads the policy behind either resource. If it returns nil, the
// response is complete: the resource is removed, or left as it was.
func (t *tenant) refreshPolicy(ctx context.Context, id string, resp *resource.ReadResponse) *policy.Policy {
	t.hasRefreshed.Store(true)
	live, stamp, err := t.client.ReadPolicy(ctx, id, load[graph.Stamp](ctx, resp.Private, stampKey, &resp.Diagnostics))
	switch {
	case errors.Is(err, graph.ErrNotFound):
		t.vanished.put(id, true)
		resp.State.RemoveResource(ctx)
	case errors.Is(err, graph.ErrStale):
		resp.Diagnostics.AddWarning("Policy "+id+" was not refreshed", prose.Sentence(err)+" The state is kept as it is.")
	case err != nil:
		addError(&resp.Diagnostics, "Cannot read the policy", err)
	default:
		save(ctx, resp.Private, stampKey, stamp, &resp.Diagnostics)
	}
	return live
}

// editPolicy is the one way in which a policy is changed: it writes what derive
// makes of the live policy, if the gate lets it. step brings the guards.
func (t *tenant) editPolicy(ctx context.Context, id string, step review.Step, private privateState, diags *diag.Diagnostics, derive func(live *policy.Policy) ([]policy.Change, error)) error {
	pass := t.gate.Begin()
	edited, err := t.client.EditPolicy(ctx, id, load[graph.Stamp](ctx, private, stampKey, diags), func(live *policy.Policy) ([]policy.Change, error) {
		changes, err := derive(live)
		if err != nil || len(changes) == 0 {
			return nil, err
		}
		step.Before = live
		step.After = live.With(changes)
		outcome := nothingWritten
		if t.policies.created.has(id) {
			outcome = "" // acquire says what becomes of the policy
		}
		return changes, t.admit(pass.Policy(ctx, step), outcome, diags)
	})
	if edited.Stored != nil {
		step.Before = edited.Wanted
		step.After = edited.Stored
		t.reportRewrite(ctx, pass, step, err, diags)
	}
	pass.End(err)
	save(ctx, private, stampKey, edited.Stamp, diags)
	return err
}

// reportRewrite says where Graph stored something else than was sent: the step
// leads from the one to the other. Unless the write has failed anyway, that is a
// warning, because an error would have Terraform replace a new policy.
func (t *tenant) reportRewrite(ctx context.Context, pass *review.Pass, step review.Step, failure error, diags *diag.Diagnostics) {
	paths := policy.Differences(step.Before, step.After)
	if paths == nil {
		return
	}
	name := step.Before.QuotedName()
	summary := "Graph stored something else for " + name
	detail := "The policy differs from what was sent at " + strings.Join(paths, ", ") + ". The next plan shows the difference; if it stays, write what Graph stores."

	var broken []string
	for _, f := range report.Findings(pass.Stored(ctx, step), t.clock.Now()) {
		if f.Severity == finding.Error {
			broken = append(broken, f.Message())
		}
	}
	lostFilter := step.Before.DeviceFilter() != nil && isBareBlock(step.After)
	switch {
	case broken != nil:
		summary = name + ", as Graph stored it, breaks a guard"
		detail = "Check the policy in the portal now.\n\n" + strings.Join(broken, "\n\n") + "\n\n" + detail
	case lostFilter:
		summary = bareSummary(step.After)
		detail = "Check the policy in the portal now. " + detail
	case failure != nil:
		return
	}
	if failure != nil {
		diags.AddError(summary, detail)
	} else {
		diags.AddWarning(summary, detail)
	}
}

func isBareBlock(p *policy.Policy) bool {
	return p != nil && p.Enforced() && p.Blocks() && p.DeviceFilter() == nil
}

func bareSummary(p *policy.Policy) string {
	return p.QuotedName() + " is enabled without its device filter, and blocks every device"
}

// importID returns the import's id, whether given as text or as an identity.
func importID(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse, identityAttribute string) (id string) {
	if req.ID != "" || req.Identity == nil {
		return req.ID
	}
	resp.Diagnostics.Append(req.Identity.GetAttribute(ctx, path.Root(identityAttribute), &id)...)
	return id
}

func importedPolicyID(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse, identityAttribute string) (string, bool) {
	id := importID(ctx, req, resp, identityAttribute)
	if err := validators.Policies.Check(id); err != nil {
		addError(&resp.Diagnostics, "Invalid import id", err)
	}
	return id, !resp.Diagnostics.HasError()
}
