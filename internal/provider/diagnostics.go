package provider

import (
	"errors"

	"github.com/hashicorp/terraform-plugin-framework/path"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

func addError(diags *diag.Diagnostics, summary string, err error) {
	diags.AddError(summary, prose.Sentence(err))
}

// addWriteError adds nothing for nil, or for a refusal that the gate has explained.
func addWriteError(diags *diag.Diagnostics, summary string, err error) {
	if err != nil && !errors.Is(err, errRefused) {
		addError(diags, summary, err)
	}
}

func addRefusals(diags *diag.Diagnostics, refusals []policy.Refusal, keep func(policy.Refusal) bool) {
	for _, r := range refusals {
		switch {
		case !keep(r):
		case r.Documented:
			diags.AddError(r.Summary, r.Detail)
		default:
			diags.AddWarning(r.Summary, r.Detail+" Microsoft does not document a refusal, so the plan goes on; Graph may answer 400.")
		}
	}
}

func addEditRefusal(diags *diag.Diagnostics, before, after *policy.Policy) {
	if r := policy.RefusesEdit(before, after); r != nil {
		diags.AddError(r.Summary, r.Detail)
	}
}

// reported turns a review into diagnostics. rulePath is where the resource holds its rule.
func reported(report review.Report, rulePath path.Path) (diags diag.Diagnostics) {
	for _, f := range report.Findings {
		if f.Severity == devicefilter.Error {
			diags.AddError(f.Summary, f.Detail)
		} else {
			diags.AddWarning(f.Summary, f.Detail)
		}
	}
	return append(diags, validators.Diagnostics(rulePath, report.RuleFindings)...)
}
