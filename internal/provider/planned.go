package provider

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/review"
)

// entra-ca reads a finished plan with the provider's own schemas, validation and
// mapping, so that the two cannot drift apart.

// The resources that can be reviewed. azuread's has the shape of ours.
const (
	PolicyType  = "entra_conditional_access_policy"
	FilterType  = "entra_conditional_access_device_filter"
	TagsType    = "entra_device_extension_attributes"
	AzureADType = "azuread_conditional_access_policy"
)

var schemas = sync.OnceValue(func() map[string]schema.Schema {
	all := map[string]schema.Schema{}
	for name, r := range map[string]resource.Resource{PolicyType: &policyResource{}, FilterType: &filterResource{}, TagsType: &tagsResource{}} {
		var resp resource.SchemaResponse
		r.Schema(context.Background(), resource.SchemaRequest{}, &resp)
		all[name] = resp.Schema
	}
	return all
})

var terraformTypes = sync.OnceValue(func() map[string]tftypes.Type {
	all := map[string]tftypes.Type{}
	for name, s := range schemas() {
		all[name] = s.Type().TerraformType(context.Background())
	}
	return all
})

// Planned is a resource in a finished plan.
type Planned struct {
	kind string
	// before and after are null if the resource does not exist.
	before, after tfsdk.State
	isUnchanged   bool
	// policyStep is slow to work out, and needed thrice.
	policyStep func() (policyStep, diag.Diagnostics)
}

// ReadPlanned takes one of the four types, and the parts of its change as JSON.
func ReadPlanned(ctx context.Context, typeName string, before, after, afterUnknown json.RawMessage) (*Planned, error) {
	p := &Planned{kind: typeName}
	if typeName == AzureADType {
		p.kind = PolicyType
	}
	s := schemas()[p.kind]
	p.before.Schema, p.after.Schema = s, s

	p.policyStep = sync.OnceValues(func() (policyStep, diag.Diagnostics) { return p.readPolicyStep(ctx) })

	var errs [3]error
	kind := terraformTypes()[p.kind]
	p.before.Raw, errs[0] = plannedValue(kind, before, nil)
	p.isUnchanged = bytes.Equal(before, after) && !bytes.Contains(afterUnknown, []byte("true"))
	if p.isUnchanged {
		p.after.Raw = p.before.Raw
		return p, errs[0]
	}

	p.after.Raw, errs[1] = plannedValue(kind, after, afterUnknown)
	if typeName == AzureADType && errs[1] == nil {
		p.after.Raw, errs[2] = tftypes.Transform(p.after.Raw, withoutAzureADsOwnUnknowns)
	}
	return p, errors.Join(errs[:]...)
}

// IsComputedByAzureAD reports whether an attribute is unknown in azuread's plans whenever the configuration leaves it out.
func IsComputedByAzureAD(name string) bool {
	return slices.Contains([]string{"insider_risk_levels", "sign_in_frequency_authentication_type", "sign_in_frequency_interval"}, name)
}

func withoutAzureADsOwnUnknowns(at *tftypes.AttributePath, value tftypes.Value) (tftypes.Value, error) {
	if name, ok := at.LastStep().(tftypes.AttributeName); ok && !value.IsKnown() && IsComputedByAzureAD(string(name)) {
		return tftypes.NewValue(value.Type(), nil), nil
	}
	return value, nil
}

// asConfiguration undoes what planning adds: computed values, and zeros for what is not set.
func (p *Planned) asConfiguration(ctx context.Context) (tftypes.Value, error) {
	return tftypes.Transform(p.after.Raw, func(at *tftypes.AttributePath, value tftypes.Value) (tftypes.Value, error) {
		if _, isNamed := at.LastStep().(tftypes.AttributeName); !isNamed {
			return value, nil
		}
		var elements []tftypes.Value
		isEmpty := value.IsKnown() && value.As(&elements) == nil && len(elements) == 0
		settled, _ := settle(at, value) // it never fails

		attribute, _ := p.after.Schema.AttributeAtTerraformPath(ctx, at) // nil for a block
		switch {
		case attribute == nil:
			return settled, nil
		case !attribute.IsRequired() && (isEmpty || settled.IsNull() || !attribute.IsOptional()):
			return tftypes.NewValue(value.Type(), nil), nil
		}
		return value, nil
	})
}

var validation = sync.OnceValue(func() tfprotov6.ProviderServer { return providerserver.NewProtocol6(New("", graph.Options{})())() })

// ruleCode ends the rendering of a rule's finding.
var ruleCode = regexp.MustCompile(`\s*\(([a-z]+(?:-[a-z0-9]+)*)\)\s*$`)

// CodeConfiguration is the code of a finding that is about neither a rule nor a guard.
const CodeConfiguration = "configuration"

func findingOf(isError bool, summary, detail string) review.Finding {
	f := review.Finding{Severity: devicefilter.Warning, Code: CodeConfiguration, Summary: summary, Detail: detail}
	if isError {
		f.Severity = devicefilter.Error
	}
	match := ruleCode.FindStringSubmatch(detail)
	if match != nil && slices.ContainsFunc(devicefilter.Catalog, func(info devicefilter.CodeInfo) bool { return string(info.Code) == match[1] }) {
		f.Code, f.Detail = match[1], detail[:len(detail)-len(match[0])]
	}
	return f
}

// RuleFinding is a rule's finding as a review has it.
func RuleFinding(f devicefilter.Finding) review.Finding {
	return findingOf(f.Code.Severity() == devicefilter.Error, f.Summary, f.Render())
}

// Validate returns what the provider would say of the resource without a tenant.
func (p *Planned) Validate(ctx context.Context) (findings []review.Finding, err error) {
	if p.after.Raw.IsNull() || p.kind == TagsType {
		return nil, nil
	}
	config, err := p.asConfiguration(ctx)
	if err != nil {
		return nil, err
	}
	encoded, err := tfprotov6.NewDynamicValue(config.Type(), config)
	if err != nil {
		return nil, err
	}
	resp, err := validation().ValidateResourceConfig(ctx, &tfprotov6.ValidateResourceConfigRequest{TypeName: p.kind, Config: &encoded})
	if err != nil {
		return nil, err
	}
	for _, d := range resp.Diagnostics {
		findings = append(findings, findingOf(d.Severity == tfprotov6.DiagnosticSeverityError, d.Summary, d.Detail))
	}

	var diags diag.Diagnostics
	if p.kind == PolicyType && !p.after.Raw.Equal(p.before.Raw) {
		step, _ := p.policyStep() // Propose reports what is wrong
		checkWritable(step.Step, unknownsIn(p.after.Raw), &diags)
	}
	for _, d := range diags {
		findings = append(findings, findingOf(d.Severity() == diag.SeverityError, d.Summary(), d.Detail()))
	}
	slices.SortStableFunc(findings, func(a, b review.Finding) int { return strings.Compare(a.Summary+a.Detail, b.Summary+b.Detail) })
	return slices.Compact(findings), nil
}
