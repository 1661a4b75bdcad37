package provider

import (
	"errors"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

func addError(diags *diag.Diagnostics, summary string, err error) {
	diags.AddError(summary, prose.Sentence(err))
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

// firstError is for callers outside Terraform. It is nil if there is none.
func firstError(diags diag.Diagnostics) error {
	if !diags.HasError() {
		return nil
	}
	return errors.New(diags.Errors()[0].Summary() + ": " + diags.Errors()[0].Detail())
}
