package provider

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/validators"
)

func (*policyResource) MoveState(context.Context) []resource.StateMover {
	return []resource.StateMover{{StateMover: moveFromAzureAD}}
}

// moveFromAzureAD reads azuread's state as if it were ours: the names are the
// same, and attributes that arrived without a version bump are simply absent.
func moveFromAzureAD(ctx context.Context, req resource.MoveStateRequest, resp *resource.MoveStateResponse) {
	// Some versions of OpenTofu give only the provider's type.
	fromAzureAD := strings.HasSuffix(req.SourceProviderAddress, "/hashicorp/azuread") || req.SourceProviderAddress == "azuread"
	if req.SourceTypeName != "azuread_conditional_access_policy" || !fromAzureAD {
		return
	}
	const summary = "Cannot move the azuread policy"
	if req.SourceSchemaVersion > 1 || req.SourceRawState == nil {
		resp.Diagnostics.AddError(summary, fmt.Sprintf("Its state has schema version %d, and this provider reads 0 and 1. "+
			"Use a removed block with destroy = false and an import block instead.", req.SourceSchemaVersion))
		return
	}
	source := resp.TargetState
	var err error
	source.Raw, err = req.SourceRawState.UnmarshalWithOpts(source.Schema.Type().TerraformType(ctx),
		tfprotov6.UnmarshalOpts{ValueFromJSONOpts: tftypes.ValueFromJSONOpts{IgnoreUndefinedAttributes: true}})
	if err != nil {
		addError(&resp.Diagnostics, summary, err)
		return
	}
	m := readPolicyModel(ctx, source, &resp.Diagnostics)
	if m == nil || resp.Diagnostics.HasError() {
		return
	}
	if err := validators.Policies.Check(m.ID); err != nil {
		addError(&resp.Diagnostics, summary, err)
		return
	}
	m.setID(validators.Policies.GUID(m.ID))
	if controls := m.policy().SessionControls; controls != nil && controls.SignInFrequency != nil {
		s := &m.SessionControls[0]
		s.Interval, s.AuthenticationType = cmp.Or(s.Interval, policy.TimeBased), cmp.Or(s.AuthenticationType, policy.PrimaryAndSecondary)
	}
	resp.Diagnostics.Append(m.store(ctx, &resp.TargetState)...)
	resp.Diagnostics.Append(resp.TargetIdentity.SetAttribute(ctx, path.Root("object_id"), m.ObjectID)...)
}
