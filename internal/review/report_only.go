package review

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// caution is a way in which a report-only policy does more, or less, than report.
type caution struct{ summary, detail string }

// reportOnlyCautions are about the policy as the step leaves it.
func (t transition) reportOnlyCautions() (cautions []caution) {
	p := t.after
	if p == nil || p.State != policy.StateReportOnly {
		return nil
	}
	if p.IsNeverEvaluated() {
		cautions = append(cautions, caution{
			summary: p.QuotedName() + " is report-only, and will report nothing",
			detail:  "Entra does not evaluate a user action in report-only mode, although the portal's What If says that such a policy applies. To try it, enable it for a pilot group.",
		})
	}

	cause := whatAsksForTheDevice(p)
	platforms := slices.DeleteFunc([]string{"macOS", "iOS", "android"}, func(platform string) bool { return !access.MayCoverPlatform(p, platform) })
	if cause != "" && len(platforms) > 0 {
		cautions = append(cautions, caution{
			summary: p.QuotedName() + " is report-only, but can prompt Apple and Android users",
			detail: "To judge " + cause + ", Entra may ask users on " + prose.JoinWords(platforms, "and") + " to pick a device certificate, even in report-only mode. " +
				"To spare them, exclude those platforms while the policy only reports.",
		})
	}
	return cautions
}

func whatAsksForTheDevice(p *policy.Policy) string {
	switch {
	case p.DeviceFilter() != nil:
		return "its device filter"
	case p.Grants("compliantDevice"):
		return "whether a device is compliant"
	}
	return ""
}
