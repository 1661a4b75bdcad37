package provider

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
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

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/validators"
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
	// isForeign is true of azuread's resource.
	isForeign bool
	// readPolicy is slow to work out, and needed thrice.
	readPolicy func() (plannedPolicy, diag.Diagnostics)
}

// ReadPlanned takes one of the four types, and the parts of its change as JSON.
// setsInsiderRisk is true if the configuration is known to give insider_risk_levels.
func ReadPlanned(ctx context.Context, typeName string, before, after, afterUnknown json.RawMessage, setsInsiderRisk bool) (*Planned, error) {
	p := &Planned{kind: typeName, isForeign: typeName == AzureADType}
	if p.isForeign {
		p.kind = PolicyType
	}
	s := schemas()[p.kind]
	p.before.Schema = s
	p.after.Schema = s

	p.readPolicy = sync.OnceValues(func() (plannedPolicy, diag.Diagnostics) { return p.decodePolicy(ctx) })

	var errs [3]error
	kind := terraformTypes()[p.kind]
	p.before.Raw, errs[0] = plannedValue(kind, before, nil)
	p.isUnchanged = bytes.Equal(before, after) && !bytes.Contains(afterUnknown, []byte("true"))
	if p.isUnchanged {
		p.after.Raw = p.before.Raw
		return p, errs[0]
	}

	p.after.Raw, errs[1] = plannedValue(kind, after, afterUnknown)
	if p.isForeign && errs[1] == nil {
		p.after.Raw, errs[2] = withoutAzureADsOwnUnknowns(p.after.Raw, setsInsiderRisk)
	}
	return p, errors.Join(errs[:]...)
}

// IsComputedByAzureAD reports whether an attribute that is unknown in azuread's plan is so because the configuration leaves it out.
func IsComputedByAzureAD(name string, setsInsiderRisk bool) bool {
	if name == "insider_risk_levels" {
		return !setsInsiderRisk
	}
	return name == "sign_in_frequency_authentication_type" || name == "sign_in_frequency_interval"
}

func withoutAzureADsOwnUnknowns(planned tftypes.Value, setsInsiderRisk bool) (tftypes.Value, error) {
	return tftypes.Transform(planned, func(at *tftypes.AttributePath, value tftypes.Value) (tftypes.Value, error) {
		if name, ok := at.LastStep().(tftypes.AttributeName); ok && !value.IsKnown() && IsComputedByAzureAD(string(name), setsInsiderRisk) {
			return tftypes.NewValue(value.Type(), nil), nil
		}
		return value, nil
	})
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

func configurationFinding(isError bool, summary, detail string) finding.Finding {
	f := finding.Warn(finding.Configuration, summary, detail)
	if isError {
		f.Severity = finding.Error
	}
	return f
}

// Validate returns what the provider would say of the resource without a tenant.
func (p *Planned) Validate(ctx context.Context) ([]finding.Finding, error) {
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

	var findings []finding.Finding
	resp, err := validation().ValidateResourceConfig(validators.CollectingInto(ctx, &findings), &tfprotov6.ValidateResourceConfigRequest{TypeName: p.kind, Config: &encoded})
	if err != nil {
		return nil, err
	}
	for _, d := range resp.Diagnostics {
		findings = append(findings, configurationFinding(d.Severity == tfprotov6.DiagnosticSeverityError, d.Summary, d.Detail))
	}

	var diags diag.Diagnostics
	if p.kind == PolicyType && !p.after.Raw.Equal(p.before.Raw) {
		read, _ := p.readPolicy() // Propose reports what is wrong
		checkWritable(read.step, read.unknown, &diags)
	}
	for _, d := range diags {
		findings = append(findings, configurationFinding(d.Severity() == diag.SeverityError, d.Summary(), d.Detail()))
	}
	slices.SortStableFunc(findings, func(a, b finding.Finding) int { return strings.Compare(a.Summary+a.Body(), b.Summary+b.Body()) })
	return slices.Compact(findings), nil
}
