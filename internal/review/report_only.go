package review

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
)

// Caution is a report-only policy that does more, or less, than report.
type Caution struct {
	Policy *policy.Policy
	// PromptsOn are the platforms on which it may ask for a device certificate. It is nil for a policy that reports nothing.
	PromptsOn []string
}

// Code implements Notice.
func (Caution) Code() finding.Code { return finding.Preview }

// cautionOn takes nil for a policy that is deleted.
func cautionOn(p *policy.Policy) (Caution, bool) {
	if !isReportOnly(p) {
		return Caution{}, false
	}
	if p.IsNeverEvaluated() {
		return Caution{Policy: p}, true
	}
	asksForTheDevice := p.DeviceFilter() != nil || p.Grants("compliantDevice")
	platforms := promptingPlatforms(p)
	return Caution{Policy: p, PromptsOn: platforms}, asksForTheDevice && platforms != nil && mayApplyInAModernClient(p)
}

// promptingPlatforms returns those in the policy's scope on which a device proves itself with a certificate.
func promptingPlatforms(p *policy.Policy) (platforms []string) {
	for _, platform := range []string{"macOS", "iOS", "android"} {
		if access.MayCoverPlatform(p, platform) {
			platforms = append(platforms, platform)
		}
	}
	return platforms
}

func mayApplyInAModernClient(p *policy.Policy) bool {
	c, users := p.Conditions, p.Conditions.Users
	isModern := func(app string) bool { return !access.IsLegacy(app) }
	mayIncludeSomeone := users.IncludesBesidesRoles() || len(users.IncludeRoles) > 0 || p.UnreadAt("conditions.users") != nil
	targetsNothing := slices.Equal(c.Applications.Include, []string{"None"})
	return mayIncludeSomeone && !targetsNothing && slices.ContainsFunc(c.ClientAppTypes, isModern)
}
