package provider

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/validators"
)

const defaultSampleSize = 25

type matchesDataSource struct{ tenantDataSource }

type baselineModel struct {
	Mode types.String `tfsdk:"mode"`
	Rule types.String `tfsdk:"rule"`
}

func (m baselineModel) filter() *devicefilter.Filter {
	return &devicefilter.Filter{Mode: cmp.Or(devicefilter.Mode(m.Mode.ValueString()), devicefilter.Include), Rule: m.Rule.ValueString()}
}

type comparisonModel struct {
	Text         string `tfsdk:"text"`
	MatchedCount int    `tfsdk:"matched_count"`
}

type matchesModel struct {
	baselineModel
	Baseline       *baselineModel `tfsdk:"baseline"`
	InventoryFile  types.String   `tfsdk:"inventory_file"`
	CountsOnly     types.Bool     `tfsdk:"counts_only"`
	SampleSize     types.Int64    `tfsdk:"sample_size"`
	IgnoreFindings types.Set      `tfsdk:"ignore_findings"`

	DeviceCount         types.Int64       `tfsdk:"device_count"`
	MatchedCount        types.Int64       `tfsdk:"matched_count"`
	MatchedIDs          types.List        `tfsdk:"matched_device_ids"`
	InScopeCount        types.Int64       `tfsdk:"in_scope_count"`
	InScopeIDs          types.List        `tfsdk:"in_scope_device_ids"`
	EnteringCount       types.Int64       `tfsdk:"entering_count"`
	EnteringIDs         types.List        `tfsdk:"entering_device_ids"`
	LeavingCount        types.Int64       `tfsdk:"leaving_count"`
	LeavingIDs          types.List        `tfsdk:"leaving_device_ids"`
	UncertainCount      types.Int64       `tfsdk:"uncertain_count"`
	UncertainIDs        types.List        `tfsdk:"uncertain_device_ids"`
	UnregisteredMatches types.Bool        `tfsdk:"unregistered_matches"`
	UnregisteredInScope types.Bool        `tfsdk:"unregistered_in_scope"`
	MatchedDevices      types.List        `tfsdk:"matched_devices"`
	Comparisons         []comparisonModel `tfsdk:"comparisons"`
	Summary             types.String      `tfsdk:"summary"`
}

func (*matchesDataSource) Metadata(_ context.Context, req datasource.MetadataRequest, resp *datasource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_device_filter_matches"
}

func (*matchesDataSource) Schema(_ context.Context, _ datasource.SchemaRequest, resp *datasource.SchemaResponse) {
	const modeDoc = "`include` (the default) or `exclude`."
	attributes := map[string]schema.Attribute{
		"rule": schema.StringAttribute{Required: true, MarkdownDescription: "The rule to evaluate.", Validators: []validator.String{validators.Rule{}}},
		"mode": schema.StringAttribute{Optional: true, Computed: true, MarkdownDescription: modeDoc, Validators: oneOf(policy.FilterModes)},
		"baseline": schema.SingleNestedAttribute{Optional: true, MarkdownDescription: "The filter to compare with.", Attributes: map[string]schema.Attribute{
			"mode": schema.StringAttribute{Optional: true, MarkdownDescription: modeDoc, Validators: oneOf(policy.FilterModes)},
			"rule": schema.StringAttribute{Required: true, MarkdownDescription: "Its rule.", Validators: []validator.String{validators.Rule{ErrorsOnly: true}}},
		}},
		"inventory_file": schema.StringAttribute{Optional: true, Validators: check(validators.NotBlank),
			MarkdownDescription: "A [device export](../guides/device-exports.md) to read in place of Graph or of the provider's file."},
		"counts_only": schema.BoolAttribute{Optional: true, MarkdownDescription: "Leave every list of ids null, to keep state small."},
		"sample_size": schema.Int64Attribute{Optional: true, Computed: true, Validators: []validator.Int64{int64validator.AtLeast(0)},
			MarkdownDescription: "The most devices in `matched_devices`. Default 25."},
		"ignore_findings": schema.SetAttribute{Optional: true, ElementType: types.StringType, MarkdownDescription: ignoreFindingsDoc, Validators: ignoreFindingsValidators()},

		"device_count":          schema.Int64Attribute{Computed: true, MarkdownDescription: "The number of devices in the fleet."},
		"unregistered_matches":  schema.BoolAttribute{Computed: true, MarkdownDescription: "Whether the rule is true of a device that is not in the directory."},
		"unregistered_in_scope": schema.BoolAttribute{Computed: true, MarkdownDescription: "Whether the policy applies to a device that is not in the directory."},
		"matched_devices": schema.ListAttribute{Computed: true, ElementType: deviceType,
			MarkdownDescription: "The first matched devices by deviceId, with the attributes that the directory holds. One that an export lacks is null."},
		"comparisons": schema.ListNestedAttribute{Computed: true, MarkdownDescription: "Each comparison of the rule, in order. It shows the one that matches nothing.",
			NestedObject: schema.NestedAttributeObject{Attributes: map[string]schema.Attribute{
				"text":          schema.StringAttribute{Computed: true, MarkdownDescription: "The comparison, in the portal's spelling."},
				"matched_count": schema.Int64Attribute{Computed: true, MarkdownDescription: "The number of devices that it is true of."},
			}}},
		"summary": schema.StringAttribute{Computed: true, MarkdownDescription: "The result as Markdown for a pull request, with device names escaped."},
	}
	for name, which := range map[string]string{
		"matched":   "that the rule is true of",
		"in_scope":  "that the policy applies to: matched under `include`, not matched under `exclude`",
		"entering":  "that are in scope, but not under `baseline`; null without one",
		"leaving":   "that are in scope under `baseline` only; null without one",
		"uncertain": "whose outcome rests on behaviour that Microsoft leaves open",
	} {
		attributes[name+"_count"] = schema.Int64Attribute{Computed: true, MarkdownDescription: "The number of devices " + which + "."}
		attributes[name+"_device_ids"] = schema.ListAttribute{Computed: true, ElementType: types.StringType,
			MarkdownDescription: "The deviceIds, lower case and sorted, of all devices " + which + "."}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Evaluates a device filter over the tenant's devices or an export of them. " +
			"If `ignore_findings` lets through a rule whose meaning is not known, it warns and leaves the figures null.",
		Attributes: attributes,
	}
}

func (d *matchesDataSource) Read(ctx context.Context, req datasource.ReadRequest, resp *datasource.ReadResponse) {
	var m matchesModel
	resp.Diagnostics.Append(req.Config.Get(ctx, &m)...)
	if resp.Diagnostics.HasError() {
		return
	}
	filter := m.filter()
	m.Mode = types.StringValue(string(filter.Mode))
	if m.SampleSize.IsNull() {
		m.SampleSize = count(defaultSampleSize)
	}
	if err := filter.Evaluable(); err != nil {
		resp.Diagnostics.AddAttributeWarning(path.Root("rule"), "The rule cannot be evaluated", prose.Sentence(err)+" Every count and list is null.")
		m.Summary = types.StringValue(impact.MarkdownWithoutFigures(filter, err))
	} else if resp.Diagnostics.Append(d.evaluate(ctx, &m, filter)...); resp.Diagnostics.HasError() {
		return
	}
	resp.Diagnostics.Append(resp.State.Set(ctx, &m)...)
}

func (d *matchesDataSource) evaluate(ctx context.Context, m *matchesModel, filter *devicefilter.Filter) (diags diag.Diagnostics) {
	var baseline impact.Side
	if m.Baseline != nil {
		baseline = impact.InForce(m.Baseline.filter())
		if err := baseline.Filter.Evaluable(); err != nil {
			diags.AddAttributeWarning(path.Root("baseline"), "The baseline cannot be evaluated", prose.Sentence(err)+" Who enters and leaves is null.")
			baseline = impact.Side{}
		}
	}
	fleet, err := d.source.Fleet(ctx, m.InventoryFile.ValueString())
	if err != nil {
		addError(&diags, "Cannot read the devices", err)
		return diags
	}
	change, err := impact.Measure(fleet, baseline, impact.InForce(filter))
	if err == nil && change.BeforeUnknown != nil {
		err = fmt.Errorf("for baseline, %w", change.BeforeUnknown)
	}
	if err != nil {
		addError(&diags, "The rule cannot be evaluated from "+fleet.Origin(), err)
		return diags
	}
	if caveats := impact.Caveats(fleet); caveats != nil {
		diags.AddWarning("About the devices in "+fleet.Origin(), strings.Join(caveats, "\n"))
	}
	findings := change.Findings(validators.Ignored(m.IgnoreFindings))
	diags.Append(validators.Diagnostics(path.Root("rule"), findings)...)
	m.fill(change, baseline.IsInForce)
	m.Summary = types.StringValue(change.Markdown(findings))
	return diags
}

func (m *matchesModel) fill(change *impact.Change, hasBaseline bool) {
	fleet, scope := change.Fleet, change.After
	report := func(rows inventory.Set) (types.Int64, types.List) {
		if m.CountsOnly.ValueBool() {
			return count(rows.Count()), types.ListNull(types.StringType)
		}
		return count(rows.Count()), stringList(fleet.IDs(rows))
	}
	m.DeviceCount = count(fleet.Len())
	m.MatchedCount, m.MatchedIDs = report(scope.Matched)
	m.InScopeCount, m.InScopeIDs = report(scope.InScope)
	m.UncertainCount, m.UncertainIDs = report(scope.Uncertain)
	if hasBaseline {
		m.EnteringCount, m.EnteringIDs = report(change.Entering)
		m.LeavingCount, m.LeavingIDs = report(change.Leaving)
	}
	m.UnregisteredMatches = types.BoolValue(scope.UnregisteredMatches)
	m.UnregisteredInScope = types.BoolValue(scope.UnregisteredInScope)
	var sample []attr.Value
	for _, row := range fleet.First(scope.Matched, int(min(m.SampleSize.ValueInt64(), int64(fleet.Len()))), fleet.ID) {
		sample = append(sample, deviceValue(fleet.Device(row)))
	}
	m.MatchedDevices = types.ListValueMust(deviceType, sample)
	for _, c := range scope.Comparisons {
		m.Comparisons = append(m.Comparisons, comparisonModel{c.String(), c.Matched})
	}
}
