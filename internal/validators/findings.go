// Package validators checks configuration without credentials and turns
// findings into Terraform diagnostics.
package validators

import (
	"fmt"

	"terraform-provider-entra/internal/finding"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
)

// mostShown of each severity keeps a rule full of faults from flooding the terminal.
const mostShown = 25

// Diagnostics reports findings against the attribute that holds the rule.
func Diagnostics(at path.Path, findings []finding.Finding) diag.Diagnostics {
	var diags diag.Diagnostics
	counts := map[finding.Severity]int{}
	for _, f := range findings {
		severity := f.Severity
		switch counts[severity]++; {
		case counts[severity] > mostShown:
		case severity == finding.Error:
			diags.AddAttributeError(at, f.Summary, f.Render())
		default:
			diags.AddAttributeWarning(at, f.Summary, f.Render())
		}
	}
	if hidden := max(0, counts[finding.Error]-mostShown) + max(0, counts[finding.Warning]-mostShown); hidden > 0 {
		diags.AddAttributeWarning(at, fmt.Sprintf("The rule has %d more findings", hidden), "provider::entra::lint_rule lists them all.")
	}
	return diags
}
