package provider

import (
	"context"
	"errors"
	"fmt"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"

	"github.com/hashicorp/terraform-plugin-framework-timeouts/resource/timeouts"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringplanmodifier"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/validators"
)

const (
	onDestroyRemove  = "remove"
	onDestroyKeep    = "keep"
	onDestroyDisable = "disable_policy"
)

type filterResource struct{ tenantResource }

var (
	_ resource.ResourceWithModifyPlan  = (*filterResource)(nil)
	_ resource.ResourceWithImportState = (*filterResource)(nil)
	_ resource.ResourceWithIdentity    = (*filterResource)(nil)
)

type filterResourceModel struct {
	ID        types.String   `tfsdk:"id"`
	PolicyID  types.String   `tfsdk:"policy_id"`
	Mode      types.String   `tfsdk:"mode"`
	Rule      types.String   `tfsdk:"rule"`
	OnDestroy types.String   `tfsdk:"on_destroy"`
	Timeouts  timeouts.Value `tfsdk:"timeouts"`
	guardsModel
}

func (m filterResourceModel) guid() string { return validators.Policies.GUID(m.PolicyID.ValueString()) }

func (m filterResourceModel) filter() *policy.Filter {
	return &policy.Filter{Mode: m.Mode.ValueString(), Rule: devicefilter.Normalize(m.Rule.ValueString())}
}

func (*filterResource) Metadata(_ context.Context, req resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_conditional_access_device_filter"
}

func (*filterResource) Schema(ctx context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	attributes := withGuards(deviceFilterAttributes())
	attributes["id"] = stableID("The policy's GUID.")
	attributes["policy_id"] = schema.StringAttribute{
		Required: true, Validators: check(validators.Policies.Check),
		MarkdownDescription: "The policy: a GUID, or `" + string(validators.Policies) + "<GUID>`. Pointing to another policy destroys the filter of the first.",
		PlanModifiers:       []planmodifier.String{keepIfSameID(validators.Policies), stringplanmodifier.RequiresReplace()},
	}
	attributes["on_destroy"] = schema.StringAttribute{
		Optional: true, Validators: oneOf([]string{onDestroyRemove, onDestroyKeep, onDestroyDisable}),
		MarkdownDescription: "What destroying does: `remove` the filter, `keep` it, or `disable_policy`, which leaves the filter on the disabled policy. " +
			"Removing a filter widens the policy to every device, so if this is unset, destroying the filter of an enabled block policy is refused; " +
			"any other is removed. A new value counts once it has been applied.",
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "The device filter of a Conditional Access policy that exists, whoever manages the rest of it. It writes `conditions.devices` and nothing else.",
		Attributes:          attributes,
		Blocks:              map[string]schema.Block{"timeouts": timeoutsBlock(ctx)},
	}
}

func (*filterResource) IdentitySchema(_ context.Context, _ resource.IdentitySchemaRequest, resp *resource.IdentitySchemaResponse) {
	resp.IdentitySchema = identityOf("policy_id", "The policy's GUID.")
}

// checkVacant fails if the policy has a filter other than the wanted one.
func checkVacant(live *policy.Policy, wanted *policy.Filter) error {
	existing := live.DeviceFilter()
	if existing == nil || policy.SameFilter(existing, wanted) {
		return nil
	}
	return fmt.Errorf("%s already has another device filter, which is not overwritten:\n\n  %s\n\nTo take it over, import it:\n\n"+
		"  import {\n    to = entra_conditional_access_device_filter.<name>\n    id = %q\n  }\n\nIf another resource manages it, keep only one of the two",
		live.QuotedName(), existing, live.ID)
}

// released returns the policy as destroying the resource leaves it.
func (m filterResourceModel) released(live *policy.Policy) (*policy.Policy, error) {
	switch choice := m.OnDestroy.ValueString(); {
	case choice == onDestroyDisable:
		disabled := *live
		disabled.State = policy.StateDisabled
		return &disabled, nil
	case choice == "" && live.Enforced() && live.Blocks() && live.DeviceFilter() != nil:
		return nil, fmt.Errorf("%s is enabled and blocks access, and without its filter it would block every device. "+
			`Set on_destroy to "remove", "keep" or "disable_policy", apply that, and then destroy the filter or point it elsewhere`, live.QuotedName())
	}
	return live.WithDeviceFilter(nil), nil
}

func (r *filterResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	var plan filterResourceModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Create, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	// A failed create stores nothing. Terraform would replace a tainted filter,
	// leaving the policy bare for a moment; a second create just adopts it.
	err := r.edit(ctx, plan, resp.Private, &resp.Diagnostics, func(live *policy.Policy) (*policy.Policy, error) {
		if err := checkVacant(live, plan.filter()); err != nil {
			return nil, err
		}
		r.adopted.Store(live.ID, true)
		if live.DeviceFilter() != nil {
			return live, nil
		}
		return live.WithDeviceFilter(plan.filter()), nil
	})
	if err != nil {
		resp.Diagnostics.AddError("Cannot set the device filter", prose.Sentence(err)+"\n\nNothing is in state. If this filter is on the policy after all, the next apply adopts it.")
		return
	}
	plan.ID = types.StringValue(plan.guid())
	resp.Diagnostics.Append(resp.State.Set(ctx, &plan)...)
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("policy_id"), plan.guid())...)
}

// edit writes the difference between the live policy and what step makes of it.
func (r *filterResource) edit(ctx context.Context, m filterResourceModel, private privateState, diags *diag.Diagnostics, step func(*policy.Policy) (*policy.Policy, error)) error {
	stamp, err := r.client.EditPolicy(ctx, m.guid(), load[graph.Stamp](ctx, private, stampKey, diags), func(live *policy.Policy) ([]policy.Change, error) {
		wanted, err := step(live)
		if err != nil {
			return nil, err
		}
		return policy.Diff(live, wanted), nil
	})
	save(ctx, private, stampKey, stamp, diags)
	return err
}

func (r *filterResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	var state filterResourceModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("policy_id"), state.guid())...)
	ctx, cancel := within(ctx, state.Timeouts.Read, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	live := r.refreshPolicy(ctx, state.guid(), resp)
	if live == nil {
		return
	}
	switch f := live.DeviceFilter(); {
	case f == nil && state.Rule.IsNull():
		resp.Diagnostics.AddError("There is no device filter to import", live.QuotedName()+" has none. Leave out the import, and apply to create one.")
	case f == nil:
		resp.State.RemoveResource(ctx)
	default:
		if !devicefilter.SameRule(f.Rule, state.Rule.ValueString()) || state.Rule.IsNull() {
			state.Rule = types.StringValue(f.Rule)
		}
		state.ID, state.Mode, state.AllowLockout = types.StringValue(live.ID), types.StringValue(f.Mode), types.BoolValue(state.AllowLockout.ValueBool())
		resp.Diagnostics.Append(resp.State.Set(ctx, &state)...)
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
	if *plan.filter() != *state.filter() {
		err := r.edit(ctx, plan, resp.Private, &resp.Diagnostics, func(live *policy.Policy) (*policy.Policy, error) {
			return live.WithDeviceFilter(plan.filter()), policy.CheckFilterUnchanged(live, state.filter(), plan.filter())
		})
		if err != nil {
			addError(&resp.Diagnostics, "Cannot change the device filter", err)
			return
		}
	}
	resp.Diagnostics.Append(resp.State.Set(ctx, &plan)...)
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("policy_id"), plan.guid())...)
}

func (r *filterResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	var state filterResourceModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() || state.OnDestroy.ValueString() == onDestroyKeep {
		return
	}
	ctx, cancel := within(ctx, state.Timeouts.Delete, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	err := r.edit(ctx, state, resp.Private, &resp.Diagnostics, func(live *policy.Policy) (*policy.Policy, error) {
		// A renamed resource, or create_before_destroy, has taken the filter over.
		if _, taken := r.adopted.Load(live.ID); taken {
			return live, nil
		}
		if err := policy.CheckFilterUnchanged(live, state.filter(), nil); err != nil {
			return nil, err
		}
		return state.released(live)
	})
	if err != nil && !errors.Is(err, graph.ErrNotFound) {
		addError(&resp.Diagnostics, "Cannot destroy the device filter", err)
	}
}

func (*filterResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	if id, ok := importedPolicyID(ctx, req, resp, "policy_id"); ok {
		resp.Diagnostics.Append(resp.State.SetAttribute(ctx, path.Root("policy_id"), id)...)
	}
}
