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
func (t transition) reportOnlyCautions() []caution {
	p := t.after
	if p == nil || p.State != policy.StateReportOnly {
		return nil
	}
	if p.IsNeverEvaluated() {
		return []caution{{
			summary: p.QuotedName() + " is report-only, and will report nothing",
			detail:  "Entra does not evaluate a user action in report-only mode, although the portal's What If says that such a policy applies. To try it, enable it for a pilot group.",
		}}
	}

	cause, platforms := whatAsksForTheDevice(p), promptingPlatforms(p)
	if cause != "" && platforms != nil && mayApplyInAModernClient(p) {
		return []caution{{
			summary: p.QuotedName() + " is report-only, but can prompt Apple and Android users",
			detail: "To judge " + cause + ", Entra may ask users on " + prose.JoinWords(platforms, "and") + " to pick a device certificate, even in report-only mode. " +
				"To spare them, exclude those platforms while the policy only reports.",
		}}
	}
	return nil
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

// promptingPlatforms returns those in the policy's scope on which a device proves itself with a certificate.
func promptingPlatforms(p *policy.Policy) (names []string) {
	for _, platform := range []struct{ word, name string }{{"macOS", "macOS"}, {"iOS", "iOS"}, {"android", "Android"}} {
		if access.MayCoverPlatform(p, platform.word) {
			names = append(names, platform.name)
		}
	}
	return names
}

func mayApplyInAModernClient(p *policy.Policy) bool {
	c, users := p.Conditions, p.Conditions.Users
	isModern := func(app string) bool { return !access.IsLegacy(app) }
	mayIncludeSomeone := users.IncludesBesidesRoles() || len(users.IncludeRoles) > 0 || p.UnreadAt("conditions.users") != nil
	targetsNothing := slices.Equal(c.Applications.Include, []string{"None"})
	return mayIncludeSomeone && !targetsNothing && slices.ContainsFunc(c.ClientAppTypes, isModern)
}
