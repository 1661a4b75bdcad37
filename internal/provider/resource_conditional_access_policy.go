package provider

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/validators"
)

type policyResource struct{ tenantResource }

var (
	_ resource.ResourceWithValidateConfig = (*policyResource)(nil)
	_ resource.ResourceWithModifyPlan     = (*policyResource)(nil)
	_ resource.ResourceWithImportState    = (*policyResource)(nil)
	_ resource.ResourceWithMoveState      = (*policyResource)(nil)
	_ resource.ResourceWithIdentity       = (*policyResource)(nil)
)

func (*policyResource) Metadata(_ context.Context, req resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_conditional_access_policy"
}

func (*policyResource) IdentitySchema(_ context.Context, _ resource.IdentitySchemaRequest, resp *resource.IdentitySchemaResponse) {
	resp.IdentitySchema = identityOf("object_id", "The policy's GUID.")
}

// identify sets both ids in state, and the identity. "" leaves the ids null.
func identify(ctx context.Context, guid string, state *tfsdk.State, identity *tfsdk.ResourceIdentity) (diags diag.Diagnostics) {
	id := ""
	if guid != "" {
		id = string(validators.Policies) + guid
		diags = identity.SetAttribute(ctx, path.Root("object_id"), guid)
	}
	diags.Append(state.SetAttribute(ctx, path.Root("id"), optionalString(id))...)
	return append(diags, state.SetAttribute(ctx, path.Root("object_id"), optionalString(guid))...)
}

func (r *policyResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	plan := readPolicyModel(ctx, req.Plan, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Create, defaultTimeout, &resp.Diagnostics)
	defer cancel()

	created := r.create(ctx, plan, &resp.Diagnostics)
	if created.Warning != "" {
		resp.Diagnostics.AddWarning("About the new policy "+created.Policy.QuotedName(), created.Warning)
	}
	// Whatever exists or may exist goes into state, also beside an error.
	guid := ""
	switch {
	case created.Policy != nil:
		guid = created.Policy.ID
		r.hasCreated.Store(true)
		r.policies.created.put(guid, created.Policy)
		save(ctx, resp.Private, stampKey, created.Stamp, &resp.Diagnostics)
	case created.Unresolved != nil:
		save(ctx, resp.Private, attemptKey, created.Unresolved, &resp.Diagnostics)
	default:
		return
	}
	resp.State.Raw = req.Plan.Raw
	resp.Diagnostics.Append(identify(ctx, guid, &resp.State, resp.Identity)...)
}

// create returns the policy that was to be replaced, if the new one is refused and that had to be put back.
func (r *policyResource) create(ctx context.Context, plan *policyModel, diags *diag.Diagnostics) graph.Created {
	step := policyStep(nil, plan, nil)
	pass := r.gate.Begin()
	verdict := pass.Policy(ctx, step)
	if verdict.Refused() {
		restored, outcome := r.putBack(ctx, pass, step.Guards.AllowLockout)
		pass.End(unlessRestored(restored, r.admit(verdict, outcome, diags)))
		return restored
	}
	diags.Append(r.reported(verdict, path.Empty())...)

	send := r.client.CreatePolicy
	if pass.HasPredecessor() {
		send = r.client.RecreatePolicy
	}
	created, err := send(ctx, step.After)
	if created.Policy != nil {
		wanted := plan.policy()
		wanted.ID = created.Policy.ID
		r.reportRewrite(ctx, pass, review.Step{Before: wanted, After: created.Policy, Guards: plan.since(plan.guardsModel)}, err, diags)
	}
	hasSurelyFailed := err != nil && created.Policy == nil && created.Unresolved == nil
	if hasSurelyFailed && pass.Lost() != nil {
		restored, outcome := r.putBack(ctx, pass, step.Guards.AllowLockout)
		diags.AddError("Cannot create the policy", prose.Sentence(err)+"\n\n"+outcome+r.noteOnDeleted())
		pass.End(unlessRestored(restored, err))
		return restored
	}
	if created.Unresolved != nil {
		if lost := pass.Lost(); lost != nil {
			err = fmt.Errorf("%w. This apply had already deleted %s, with the id %s, so the tenant may have neither. Apply again now", err, lost.QuotedName(), lost.ID)
		}
	}
	pass.End(err)
	r.addWriteError(diags, "Cannot create the policy", err)
	return created
}

// resolve finds the policy of a create whose outcome was not known. "" is none.
func (r *policyResource) resolve(ctx context.Context, private privateState, diags *diag.Diagnostics) string {
	attempt := load[*graph.Attempt](ctx, private, attemptKey, diags)
	if attempt == nil {
		return ""
	}
	found, err := r.client.FindCreated(ctx, attempt)
	switch {
	case err == nil:
		save(ctx, private, stampKey, r.client.StampOf(found), diags)
		diags.Append(private.SetKey(ctx, attemptKey, nil)...)
		return found.ID
	case errors.Is(err, graph.ErrLookalike):
		diags.AddWarning("An earlier create of "+attempt.Wanted.QuotedName()+" may have succeeded", prose.Sentence(err)+" Otherwise, applying makes a second one.")
	case !errors.Is(err, graph.ErrNotFound):
		addError(diags, "Cannot find out whether an earlier create succeeded", err)
	}
	return ""
}

func (r *policyResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	state := readPolicyModel(ctx, req.State, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, state.Timeouts.Read, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	guid := state.ObjectID
	if guid == "" {
		guid = r.resolve(ctx, resp.Private, &resp.Diagnostics)
		if resp.Diagnostics.HasError() {
			return
		}
		resp.Diagnostics.Append(identify(ctx, guid, &resp.State, resp.Identity)...)
	}
	// The framework wants an identity even of a resource that is gone.
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("object_id"), guid)...)
	if guid == "" {
		resp.State.RemoveResource(ctx)
		return
	}
	live := r.refreshPolicy(ctx, guid, resp)
	if live == nil {
		return
	}
	r.policies.refreshed.put(live.DisplayName, live)
	if state.DisplayName != "" {
		r.policies.refreshed.put(state.DisplayName, live) // a policy that was put back is in state under its successor's name
	}
	warnOfUnmanaged(live, &resp.Diagnostics)

	isImport := len(state.Conditions) == 0
	if !isImport && !state.namesTokenProtection() {
		live = live.WithTokenProtection(false)
	}
	switch {
	case isImport:
		state.imported(live)
	case !policy.Equivalent(state.policy(), live):
		state.refreshed(live)
	default:
		// The state keeps the configuration's order, spelling and empty blocks.
		if state.Unmanaged == nil || !slices.Equal(state.Unmanaged, live.Unmodelled) {
			resp.Diagnostics.Append(resp.State.SetAttribute(ctx, path.Root("unmanaged_settings"), stringList(live.Unmodelled))...)
		}
		return
	}
	resp.Diagnostics.Append(state.store(ctx, &resp.State)...)
}

func (r *policyResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	plan, state := readPolicyModel(ctx, req.Plan, &resp.Diagnostics), readPolicyModel(ctx, req.State, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	if state.ObjectID == "" {
		resp.Diagnostics.AddError("The policy's id is not known", "Its create was not confirmed. Plan without -refresh=false, which looks for it.")
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Update, defaultUpdateTimeout, &resp.Diagnostics)
	defer cancel()
	takesOverTokenProtection := !state.namesTokenProtection() && plan.namesTokenProtection()
	if policy.Diff(state.policy(), plan.policy()) != nil || takesOverTokenProtection {
		err := r.editPolicy(ctx, state.ObjectID, policyStep(state, plan, nil), resp.Private, &resp.Diagnostics,
			func(live *policy.Policy) ([]policy.Change, error) {
				prior, planned := leaveTokenProtection(state, plan, live)
				return policy.Rebase(prior, planned, live)
			})
		if err != nil {
			r.addWriteError(&resp.Diagnostics, "Cannot update the policy", err)
			return
		}
	}
	resp.State.Raw = req.Plan.Raw
	resp.Diagnostics.Append(identify(ctx, state.ObjectID, &resp.State, resp.Identity)...)
}

func (r *policyResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	state := readPolicyModel(ctx, req.State, &resp.Diagnostics)
	successor := take[*policySuccessor](ctx, resp.Private, successorKey, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}

	ctx, cancel := within(ctx, state.Timeouts.Delete, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	if state.ObjectID == "" {
		state.ObjectID = r.resolve(ctx, resp.Private, &resp.Diagnostics)
		if state.ObjectID == "" {
			return
		}
	}

	stamp := load[graph.Stamp](ctx, resp.Private, stampKey, &resp.Diagnostics)
	if successor != nil {
		r.checkBeforeDelete(ctx, state.ObjectID, *successor, stamp, &resp.Diagnostics)
	}
	if resp.Diagnostics.HasError() {
		return
	}

	deletion := deletionOf(ctx, state, resp.Private, &resp.Diagnostics)
	deletion.Successor = successor.step()
	pass := r.gate.Begin()
	verdict := pass.Delete(ctx, deletion)
	if verdict.Refused() {
		pass.End(r.admit(verdict, state.policy().QuotedName()+", which was to be replaced, has not been deleted.", &resp.Diagnostics))
		return
	}

	err := r.client.DeletePolicy(ctx, state.ObjectID, stamp)
	pass.End(err)
	if err == nil {
		resp.Diagnostics.Append(r.reported(verdict, path.Empty())...)
	}
	if deleted := r.gate.Deleted(); err == nil && deleted != nil && errors.Is(ctx.Err(), context.Canceled) {
		resp.Diagnostics.AddWarning("The apply was interrupted after it had deleted a policy", report.Deleted(deleted))
	}
	r.addWriteError(&resp.Diagnostics, "Cannot delete the policy", err)
}

// deletionOf prefers the policy as planDelete saw it, since the state may be older.
func deletionOf(ctx context.Context, state *policyModel, private privateState, diags *diag.Diagnostics) review.Deletion {
	previewed := take[*policy.Policy](ctx, private, previewedKey, diags)
	if previewed == nil {
		return review.Deletion{Planned: state.policy(), OmitsTokenProtection: !state.namesTokenProtection()}
	}
	previewed.ID = state.ObjectID
	previewed.Normalize()
	return review.Deletion{Planned: previewed}
}

func (*policyResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	if id, ok := importedPolicyID(ctx, req, resp, "object_id"); ok {
		resp.Diagnostics.Append(identify(ctx, validators.Policies.GUID(id), &resp.State, resp.Identity)...)
	}
}
