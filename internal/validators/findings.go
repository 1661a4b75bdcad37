// Package validators checks configuration without credentials and turns
// findings into Terraform diagnostics.
package validators

import (
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"

	"terraform-provider-entra/internal/devicefilter"
)

// mostShown of each severity keeps a rule full of faults from flooding the terminal.
const mostShown = 25

// Diagnostics reports findings against the attribute that holds the rule.
func Diagnostics(at path.Path, findings []devicefilter.Finding) diag.Diagnostics {
	var diags diag.Diagnostics
	counts := map[devicefilter.Severity]int{}
	for _, f := range findings {
		severity := f.Code.Severity()
		switch counts[severity]++; {
		case counts[severity] > mostShown:
		case severity == devicefilter.Error:
			diags.AddAttributeError(at, f.Summary, f.Render())
		default:
			diags.AddAttributeWarning(at, f.Summary, f.Render())
		}
	}
	if hidden := max(0, counts[devicefilter.Error]-mostShown) + max(0, counts[devicefilter.Warning]-mostShown); hidden > 0 {
		diags.AddAttributeWarning(at, fmt.Sprintf("The rule has %d more findings", hidden), "provider::entra::lint_rule lists them all.")
	}
	return diags
}
