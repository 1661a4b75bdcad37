package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// filterSuccessor tells the delete of a replacement where the create will go.
// Terraform gives it the private state that the create was planned with.
type filterSuccessor struct {
	PolicyID string `json:"policy_id"` // "" if it was not known at plan
}

// checkVacant fails if the policy has a filter other than the wanted one.
func checkVacant(live *policy.Policy, wanted *devicefilter.Filter) error {
	existing := live.DeviceFilter()
	if existing == nil || devicefilter.SameFilter(existing, wanted) {
		return nil
	}
	return fmt.Errorf("%s already has another device filter, which is not overwritten:\n\n  %s\n\nTo take it over, import it:\n\n"+
		"  import {\n    to = entra_conditional_access_device_filter.<name>\n    id = %q\n  }\n\nIf another resource manages it, keep only one of the two. "+
		"If this one is being replaced under create_before_destroy, change the filter in an apply that does not replace it",
		live.QuotedName(), existing, live.ID)
}

func needsOnDestroyError(live *policy.Policy) error {
	return fmt.Errorf("%s is enabled and blocks access, and without its filter it would block every device. "+
		`Set on_destroy to "remove", "keep" or "disable_policy", apply that, and then destroy the filter or point it elsewhere. `+
		"If the resource only has a new address, add a moved block", live.QuotedName())
}

// releaseIsHarmful reports whether setting the filter again would not make up for destroying it.
func (m filterResourceModel) releaseIsHarmful(live *policy.Policy) bool {
	switch m.release() {
	case review.KeepFilter:
		return false
	case review.DisablePolicy:
		return live.State != policy.StateDisabled
	default:
		return live.Enforced() && live.CanBlock()
	}
}

func unknownSuccessorError(live *policy.Policy) error {
	return fmt.Errorf("the resource is being replaced while its policy_id is not known. If that turns out to be %s again, on_destroy would have been run on it for nothing. "+
		`Apply what policy_id depends on first, with -target; or leave out the replacement; or apply on_destroy = "keep" beforehand`, live.QuotedName())
}

// edit writes the difference between the live policy and what derive makes of it, if the gate lets it.
func (r *filterResource) edit(ctx context.Context, policyID string, step review.Step, private privateState, diags *diag.Diagnostics, derive func(*policy.Policy) (*policy.Policy, error)) error {
	return r.editPolicy(ctx, policyID, step, private, diags, func(live *policy.Policy) ([]policy.Change, error) {
		wanted, err := derive(live)
		if err != nil {
			return nil, err
		}
		return policy.Diff(live, wanted), nil
	})
}

// store puts the model in state.
func (m filterResourceModel) store(ctx context.Context, state *tfsdk.State, identity *tfsdk.ResourceIdentity) diag.Diagnostics {
	m.ID = types.StringValue(m.guid())
	return append(state.Set(ctx, &m), identity.SetAttribute(ctx, path.Root("policy_id"), m.guid())...)
}

// giveUp does what on_destroy says.
func (r *filterResource) giveUp(ctx context.Context, state filterResourceModel, successorUnknown bool, private privateState, diags *diag.Diagnostics) {
	if state.release() == review.KeepFilter {
		return
	}
	step := review.Step{Destroys: true, Guards: state.since(state.guardsModel)}
	err := r.edit(ctx, state.guid(), step, private, diags, func(live *policy.Policy) (*policy.Policy, error) {
		// A renamed resource, or create_before_destroy, may have taken the filter over.
		if !r.ledger.mayClear(filterSlot(live.ID)) {
			return live, nil
		}
		if successorUnknown && state.releaseIsHarmful(live) {
			return nil, unknownSuccessorError(live)
		}
		if err := policy.CheckFilterUnchanged(live, state.filter(), nil); err != nil {
			return nil, fmt.Errorf("%w. If the same error comes back, run terraform apply -refresh-only first", err)
		}
		released, err := releaseStep(live, state)
		return released.After, err
	})
	if !errors.Is(err, graph.ErrNotFound) {
		r.addWriteError(diags, "Cannot destroy the device filter", err)
	}
}

func (r *filterResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	var plan filterResourceModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Create, defaultTimeout, &resp.Diagnostics)
	defer cancel()

	// A failed create stores only a fallback, if it wrote one; otherwise the next create adopts the filter.
	// A failed replacement keeps what it replaces, as that filter is still there.
	held := r.acquire(ctx, plan, "", resp.Private, &resp.Diagnostics)
	if replaced, isReplacement := r.filters.holders.get(plan.guid()); held == nil && isReplacement {
		held = &replaced
	}
	if held != nil {
		resp.Diagnostics.Append(held.store(ctx, &resp.State, resp.Identity)...)
	}
}

func (r *filterResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	var plan, state filterResourceModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Update, defaultUpdateTimeout, &resp.Diagnostics)
	defer cancel()

	held := &plan
	switch {
	case plan.guid() != state.guid():
		held = r.move(ctx, plan, state, resp.Private, &resp.Diagnostics)
	case *plan.filter() != *state.filter():
		err := r.edit(ctx, plan.guid(), review.Step{Guards: plan.since(state.guardsModel)}, resp.Private, &resp.Diagnostics, func(live *policy.Policy) (*policy.Policy, error) {
			return live.WithDeviceFilter(plan.filter()), policy.CheckFilterUnchanged(live, state.filter(), plan.filter())
		})
		r.addWriteError(&resp.Diagnostics, "Cannot change the device filter", err)
		if resp.Diagnostics.HasError() {
			held = nil
		}
	}
	if held != nil {
		resp.Diagnostics.Append(held.store(ctx, &resp.State, resp.Identity)...)
	}
}

func (r *filterResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	var state filterResourceModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	successor := take[*filterSuccessor](ctx, resp.Private, successorKey, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	if successor != nil && successor.PolicyID == state.guid() {
		r.filters.holders.put(state.guid(), state)
		return
	}
	ctx, cancel := within(ctx, state.Timeouts.Delete, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	r.giveUp(ctx, state, successor != nil && successor.PolicyID == "", resp.Private, &resp.Diagnostics)
}
