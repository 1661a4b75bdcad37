package provider

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"golang.org/x/text/unicode/norm"

	"terraform-provider-entra/internal/validators"
)

const displayNameFilterDoc = "List only the policies with exactly this name. Names need not be unique."

type policiesDataSource struct{ tenantDataSource }

type policiesModel struct {
	DisplayName    types.String        `tfsdk:"display_name"`
	IgnoreFindings types.Set           `tfsdk:"ignore_findings"`
	Policies       []listedPolicyModel `tfsdk:"policies"`
}

type listedPolicyModel struct {
	ID              string       `tfsdk:"id"`
	ObjectID        string       `tfsdk:"object_id"`
	DisplayName     string       `tfsdk:"display_name"`
	State           string       `tfsdk:"state"`
	Conditions      types.List   `tfsdk:"conditions"`
	GrantControls   types.List   `tfsdk:"grant_controls"`
	SessionControls types.List   `tfsdk:"session_controls"`
	Unmanaged       types.List   `tfsdk:"unmanaged_settings"`
	Mode            types.String `tfsdk:"mode"`
	Rule            types.String `tfsdk:"rule"`
	Findings        types.List   `tfsdk:"findings"`
}

func (*policiesDataSource) Metadata(_ context.Context, req datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_conditional_access_policies"
}

func (*policiesDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	text := func(doc string) schema.Attribute {
		return schema.StringAttribute{Computed: true, MarkdownDescription: doc}
	}
	asInResource := func(name string) schema.Attribute {
		return schema.ListAttribute{
			Computed: true, ElementType: policySchema().Blocks[name].GetNestedObject().Type(),
			MarkdownDescription: "As in [the resource](../resources/conditional_access_policy.md).",
		}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Lists whole Conditional Access policies, to look up a `policy_id`, audit every filter, or pass them to `what_if` or `verify`. " +
			"Graph v1.0 may leave out a policy that uses a preview feature, and lists no rule of a policy plan.",
		Attributes: map[string]schema.Attribute{
			"display_name":    schema.StringAttribute{Optional: true, MarkdownDescription: displayNameFilterDoc},
			"ignore_findings": schema.SetAttribute{Optional: true, ElementType: types.StringType, MarkdownDescription: ignoreFindingsDoc, Validators: ignoreFindingsValidators()},
			"policies": schema.ListNestedAttribute{Computed: true, MarkdownDescription: "The policies, sorted by name.",
				NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
					"object_id":          text("The policy's GUID."),
					"display_name":       text("Its name."),
					"state":              text("Its state: " + codeList(policy.States) + "."),
					"id":                 text("`" + string(validators.Policies) + "<GUID>`."),
					"conditions":         asInResource("conditions"),
					"grant_controls":     asInResource("grant_controls"),
					"session_controls":   asInResource("session_controls"),
					"unmanaged_settings": schema.ListAttribute{Computed: true, ElementType: types.StringType, MarkdownDescription: unmanagedSettingsDoc},
					"mode":               text("The mode of its device filter, or null."),
					"rule":               text("The rule of its device filter, or null."),
					"findings": schema.ListAttribute{Computed: true, ElementType: findingType,
						MarkdownDescription: "The rule's findings, including those that depend on the mode and on whether the policy blocks."},
				}}},
		},
	}
}

// policiesNamed lists the tenant's policies in a stable order; a null name lists all.
func (t *tenant) policiesNamed(ctx context.Context, name types.String) ([]*policy.Policy, error) {
	policies, err := t.client.ListPolicies(ctx)
	policies = slices.DeleteFunc(policies, func(p *policy.Policy) bool {
		return !name.IsNull() && norm.NFC.String(p.DisplayName) != name.ValueString()
	})
	slices.SortFunc(policies, func(a, b *policy.Policy) int {
		return cmp.Or(strings.Compare(a.DisplayName, b.DisplayName), strings.Compare(a.ID, b.ID))
	})
	return policies, err
}

func (d *policiesDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	var m policiesModel
	resp.Diagnostics.Append(req.Config.Get(ctx, &m)...)
	if resp.Diagnostics.HasError() {
		return
	}
	policies, err := d.policiesNamed(ctx, m.DisplayName)
	if err != nil {
		addError(&resp.Diagnostics, "Cannot list the policies", err)
		return
	}
	m.Policies = []listedPolicyModel{}
	for _, p := range policies {
		listed := listPolicy(ctx, p, &resp.Diagnostics)
		if f := p.DeviceFilter(); f != nil {
			listed.Mode = types.StringValue(string(f.Mode))
			listed.Rule = types.StringValue(f.Rule)
			listed.Findings = findingList(p.FilterFindings(validators.Ignored(m.IgnoreFindings)))
		}
		m.Policies = append(m.Policies, listed)
	}
	resp.Diagnostics.Append(resp.State.Set(ctx, &m)...)
}

// listPolicy gives a policy the resource's blocks.
func listPolicy(ctx context.Context, p *policy.Policy, diags *diag.Diagnostics) listedPolicyModel {
	imported := tfsdk.Resource{Schema: policySchema(), Raw: tftypes.NewValue(policySchema().Type().TerraformType(ctx), nil)}
	diags.Append(describe(ctx, p, &imported)...)

	listed := listedPolicyModel{
		ID: string(validators.Policies) + p.ID, ObjectID: p.ID, DisplayName: p.DisplayName, State: p.State,
		Unmanaged: stringList(p.Unmodelled), Findings: findingList(nil),
	}
	diags.Append(imported.GetAttribute(ctx, path.Root("conditions"), &listed.Conditions)...)
	diags.Append(imported.GetAttribute(ctx, path.Root("grant_controls"), &listed.GrantControls)...)
	diags.Append(imported.GetAttribute(ctx, path.Root("session_controls"), &listed.SessionControls)...)
	return listed
}
