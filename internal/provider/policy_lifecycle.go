package provider

import (
	"context"
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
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
	stamp, err := t.client.EditPolicy(ctx, id, load[graph.Stamp](ctx, private, stampKey, diags), func(live *policy.Policy) ([]policy.Change, error) {
		changes, err := derive(live)
		if err != nil || len(changes) == 0 {
			return nil, err
		}
		step.Before, step.After = live, live.With(changes)
		return changes, admit(pass.Policy(ctx, step), diags)
	})
	pass.End(err)
	save(ctx, private, stampKey, stamp, diags)
	return err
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
