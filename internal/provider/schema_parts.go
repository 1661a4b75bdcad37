package provider

import (
	"context"
	"time"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework-timeouts/resource/timeouts"
	"github.com/hashicorp/terraform-plugin-framework-validators/setvalidator"
	"github.com/hashicorp/terraform-plugin-framework-validators/stringvalidator"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource/identityschema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringplanmodifier"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

const ignoreFindingsDoc = "Codes of [findings](../guides/rule-language.md#findings) to silence: any warning, and the errors `unknown-attribute`, `unsupported-operator` and `invalid-value`."

func codeList(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = "`" + value + "`"
	}
	return prose.JoinWords(quoted, "or")
}

func check(c validators.Check) []validator.String { return []validator.String{c} }

func oneOf(values []string) []validator.String {
	return []validator.String{stringvalidator.OneOf(values...)}
}

func eachOfSet(each ...validator.String) []validator.Set {
	return []validator.Set{setvalidator.NoNullValues(), setvalidator.ValueStringsAre(each...)}
}

func ignoreFindingsValidators() []validator.Set { return eachOfSet(check(validators.FindingCode)...) }

func requiredEnum(doc string, values []string) schema.StringAttribute {
	return schema.StringAttribute{Required: true, MarkdownDescription: doc + " One of " + codeList(values) + ".", Validators: oneOf(values)}
}

func stableID(doc string) schema.StringAttribute {
	return schema.StringAttribute{Computed: true, MarkdownDescription: doc, PlanModifiers: []planmodifier.String{stringplanmodifier.UseStateForUnknown()}}
}

// filterAttributes are a mode and a rule; only a device rule has checks.
func filterAttributes(subjects, ruleDoc string, checks ...validator.String) map[string]schema.Attribute {
	return map[string]schema.Attribute{
		"mode": requiredEnum("Whether the policy applies to the "+subjects+" that match the rule, or to those that do not.", policy.FilterModes),
		"rule": schema.StringAttribute{
			Required: true, MarkdownDescription: ruleDoc, Validators: checks,
			PlanModifiers: []planmodifier.String{keepIfSame(devicefilter.SameLayout)},
		},
	}
}

func deviceFilterAttributes() map[string]schema.Attribute {
	return filterAttributes("devices", "The rule, in the [rule language](../guides/rule-language.md). It may span lines; a change of white space alone is no change.", validators.Rule{})
}

func identityOf(name, doc string) identityschema.Schema {
	return identityschema.Schema{Attributes: map[string]identityschema.Attribute{
		name: identityschema.StringAttribute{RequiredForImport: true, Description: doc},
	}}
}

// The defaults are hashicorp/azuread's.
const (
	defaultTimeout       = 5 * time.Minute
	defaultUpdateTimeout = 15 * time.Minute
)

func timeoutsBlock(ctx context.Context) schema.Block {
	return timeouts.Block(ctx, timeouts.Opts{
		Create: true, Read: true, Update: true, Delete: true,
		CreateDescription: "How long a create may take, such as `90s`. Default `5m`.",
		ReadDescription:   "How long a read may take. Default `5m`.",
		UpdateDescription: "How long an update may take. Default `15m`.",
		DeleteDescription: "How long a destroy may take. Default `5m`.",
	})
}

// within applies one of the timeouts, such as model.Timeouts.Create.
func within(ctx context.Context, timeout func(context.Context, time.Duration) (time.Duration, diag.Diagnostics), fallback time.Duration, diags *diag.Diagnostics) (context.Context, context.CancelFunc) {
	limit, problems := timeout(ctx, fallback)
	diags.Append(problems...)
	return context.WithTimeout(ctx, limit)
}
