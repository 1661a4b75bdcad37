package validators

import (
	"context"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
)

// Rule validates a device filter rule. It reads the mode beside the rule and
// ignore_findings at the root. Terraform validates again at plan and at apply,
// so a value that is unknown now is checked when it is known.
type Rule struct {
	// ErrorsOnly suits a rule that is only compared with.
	ErrorsOnly bool
}

var _ validator.String = Rule{}

// Description implements validator.Describer.
func (Rule) Description(context.Context) string { return "value must be a valid device filter rule" }

// MarkdownDescription implements validator.Describer.
func (r Rule) MarkdownDescription(ctx context.Context) string { return r.Description(ctx) }

// ValidateString implements validator.String.
func (r Rule) ValidateString(ctx context.Context, req validator.StringRequest, resp *validator.StringResponse) {
	if req.ConfigValue.IsNull() || req.ConfigValue.IsUnknown() {
		return
	}
	var mode types.String
	var ignore types.Set
	resp.Diagnostics.Append(req.Config.GetAttribute(ctx, req.Path.ParentPath().AtName("mode"), &mode)...)
	resp.Diagnostics.Append(req.Config.GetAttribute(ctx, path.Root("ignore_findings"), &ignore)...)
	options := devicefilter.Options{Mode: devicefilter.Mode(mode.ValueString()), Ignore: Ignored(ignore)}
	findings := devicefilter.Analyze(req.ConfigValue.ValueString(), options).Findings
	if r.ErrorsOnly {
		findings = slices.DeleteFunc(findings, func(f finding.Finding) bool { return f.Severity == finding.Warning })
	}
	if collected, ok := ctx.Value(collectorKey{}).(*[]finding.Finding); ok {
		*collected = append(*collected, findings...)
		return
	}
	resp.Diagnostics.Append(Diagnostics(req.Path, findings)...)
}

type collectorKey struct{}

// CollectingInto returns a context under which Rule appends its findings to a list, and gives no diagnostics. A diagnostic has no code.
func CollectingInto(ctx context.Context, findings *[]finding.Finding) context.Context {
	return context.WithValue(ctx, collectorKey{}, findings)
}

// Ignored returns the codes in ignore_findings. While that is unknown it could
// hold any code, so all are returned.
func Ignored(set types.Set) []finding.Code {
	var codes []finding.Code
	unknown := set.IsUnknown()
	for _, element := range set.Elements() {
		if text, ok := element.(types.String); ok {
			codes, unknown = append(codes, finding.Code(text.ValueString())), unknown || text.IsUnknown()
		}
	}
	if unknown {
		for _, info := range devicefilter.Catalog {
			codes = append(codes, info.Code)
		}
	}
	return codes
}
