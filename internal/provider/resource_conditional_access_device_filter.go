package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework-timeouts/resource/timeouts"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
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

func (m filterResourceModel) filter() *devicefilter.Filter {
	return &devicefilter.Filter{Mode: devicefilter.Mode(m.Mode.ValueString()), Rule: devicefilter.Normalize(m.Rule.ValueString())}
}

func (m filterResourceModel) awaitsFilter() bool { return m.Mode.IsUnknown() || m.Rule.IsUnknown() }

// release is "" if on_destroy is not set.
func (m filterResourceModel) release() review.Release {
	return review.Release(m.OnDestroy.ValueString())
}

// standIn is for a policy that need not or cannot be read. The gate prefers the tenant's.
func (m filterResourceModel) standIn() *policy.Policy {
	return policy.StandIn(m.guid(), "policy "+m.guid())
}

func (*filterResource) Metadata(_ context.Context, req resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_conditional_access_device_filter"
	resp.ResourceBehavior.MutableIdentity = true // see ModifyPlan
}

func (*filterResource) Schema(ctx context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	attributes := withGuards(deviceFilterAttributes())
	attributes["id"] = stableID("The policy's GUID.")
	attributes["policy_id"] = schema.StringAttribute{
		Required: true, Validators: check(validators.Policies.Check),
		MarkdownDescription: "The policy: a GUID, or `" + string(validators.Policies) + "<GUID>`. Pointing to another policy destroys the filter of the first.",
		PlanModifiers:       []planmodifier.String{keepIfSameID(validators.Policies)},
	}
	attributes["on_destroy"] = schema.StringAttribute{
		Optional: true, Validators: oneOf([]string{string(review.RemoveFilter), string(review.KeepFilter), string(review.DisablePolicy)}),
		MarkdownDescription: "What destroying does: `remove` the filter, `keep` it, or `disable_policy`, which leaves the filter on the disabled policy. " +
			"Removing a filter widens the policy to every device, so if this is unset, destroying the filter of an enabled block policy is refused; " +
			"any other is removed. A new value counts once it has been applied. Replacing the resource on the same policy does none of these.",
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

func (r *filterResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	var state filterResourceModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("policy_id"), state.guid())...)
	ctx, cancel := within(ctx, state.Timeouts.Read, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	r.refreshed.put(filterSlot(state.guid()), true)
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
		state.ID, state.Mode, state.AllowLockout = types.StringValue(live.ID), types.StringValue(string(f.Mode)), types.BoolValue(state.AllowLockout.ValueBool())
		r.filters.holders.put(live.ID, state)
		resp.Diagnostics.Append(resp.State.Set(ctx, &state)...)
	}
}

func (*filterResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	if id, ok := importedPolicyID(ctx, req, resp, "policy_id"); ok {
		resp.Diagnostics.Append(resp.State.SetAttribute(ctx, path.Root("policy_id"), id)...)
	}
}
