package provider

import (
	"context"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/list"
	"github.com/hashicorp/terraform-plugin-framework/list/schema"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/prose"
)

var _ list.ListResourceWithConfigure = (*policyResource)(nil)

func (*policyResource) ListResourceConfigSchema(_ context.Context, _ list.ListResourceSchemaRequest, resp *list.ListResourceSchemaResponse) {
	resp.Schema = schema.Schema{
		MarkdownDescription: "Lists Conditional Access policies for `terraform query`.",
		Attributes:          map[string]schema.Attribute{"display_name": schema.StringAttribute{Optional: true, MarkdownDescription: displayNameFilterDoc}},
	}
}

func (r *policyResource) List(ctx context.Context, req list.ListRequest, stream *list.ListResultsStream) {
	var name types.String
	diags := req.Config.GetAttribute(ctx, path.Root("display_name"), &name)
	policies, err := r.policiesNamed(ctx, name)
	if err != nil {
		addError(&diags, "Cannot list the policies", err)
	}
	if diags.HasError() {
		stream.Results = list.ListResultsStreamDiagnostics(diags)
		return
	}
	if req.Limit > 0 {
		policies = policies[:min(int64(len(policies)), req.Limit)]
	}
	stream.Results = func(yield func(list.ListResult) bool) {
		for _, p := range policies {
			result := req.NewListResult(ctx)
			result.DisplayName = prose.Printable(p.DisplayName)
			result.Diagnostics.Append(result.Identity.SetAttribute(ctx, path.Root("object_id"), p.ID)...)
			if req.IncludeResource {
				result.Diagnostics.Append(describe(ctx, p.WithoutUnknownValues(), result.Resource)...)
			}
			if !yield(result) {
				return
			}
		}
	}
}

// describe gives a listed policy the shape of the resource.
func describe(ctx context.Context, p *policy.Policy, into *tfsdk.Resource) diag.Diagnostics {
	state := tfsdk.State{Schema: into.Schema, Raw: into.Raw}
	diags := state.SetAttribute(ctx, path.Root("object_id"), p.ID)
	if m := readPolicyModel(ctx, state, &diags); !diags.HasError() {
		m.adopt(p)
		diags.Append(m.store(ctx, &state)...)
		into.Raw = state.Raw
	}
	return diags
}
