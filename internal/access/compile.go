package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// condition is one of a policy's configured conditions.
type condition interface {
	test(w *world) Truth
	// explain says, as a clause, why the test has its result. "" is nothing worth saying.
	explain(w *world, result Truth) string
}

type compiled struct {
	source     *policy.Policy
	enforced   Truth
	conditions []condition
	byAspect   [AspectCount][]condition // the same, but for those on its state
	controls   *controls                // nil if it has no grant control
	// unmodelled holds the paths of the conditions that this provider has no model of.
	unmodelled []string
}

func (p *compiled) applies(w *world) Truth {
	result, open := Yes, w.open
	for _, c := range p.conditions {
		switch c.test(w) {
		case No:
			return No
		case Yes:
			w.open = open // whatever it asked made no difference
		case Unknown:
			result, open = Unknown, w.open
		}
	}
	return result
}

func (p *compiled) add(a Aspect, c condition) {
	p.conditions, p.byAspect[a] = append(p.conditions, c), append(p.byAspect[a], c)
}

func compile(p *policy.Policy, facts *factTable, strengths policy.Strengths) *compiled {
	c := &compiled{source: p, enforced: TruthOf(p.Enforced()), controls: compileControls(p, strengths)}
	switch {
	case p.State == policy.StateDisabled:
		c.conditions = []condition{fixed{No, "it is disabled"}}
		return c
	case !slices.Contains(policy.States, p.State):
		c.enforced = Unknown
		c.conditions = []condition{fixed{Unknown, "its state is not known"}}
	}

	c.add(Users, compileUsers(p, facts))
	known := []string{usersPath}
	for _, part := range parts(p, facts) {
		path := "conditions." + part.name
		known = append(known, path)
		unread := slices.DeleteFunc(p.UnreadAt(path), func(unread string) bool { return slices.Contains(readInPart, unread) })
		if len(unread) > 0 {
			c.add(part.aspect, cannotRead(unread, p.Awaited))
		} else if part.condition != nil {
			c.add(part.aspect, part.condition)
		}
	}

	c.unmodelled = slices.DeleteFunc(append(p.UnreadAt("conditions"), p.UnreadAt("partialEnablementStrategy")...), func(unread string) bool {
		return slices.ContainsFunc(known, func(path string) bool { return policy.Overlaps(unread, path) })
	})
	if len(c.unmodelled) > 0 {
		c.add(Unreadable, cannotRead(c.unmodelled, p.Awaited))
	}
	// This comes last, so that it is the reason only where the portal would say otherwise.
	if p.IsNeverEvaluated() {
		c.conditions = append(c.conditions, fixed{No, "Entra does not evaluate a user action in report-only mode, although the portal's What If says that such a policy applies"})
	}
	return c
}

// readInPart are the lists whose condition can be decided although some entries are not known.
var readInPart = []string{includedApplicationsPath, excludedApplicationsPath, excludedLocationsPath}

const (
	includedApplicationsPath = "conditions.applications.includeApplications"
	excludedApplicationsPath = "conditions.applications.excludeApplications"
	excludedLocationsPath    = "conditions.locations.excludeLocations"
)

// part is a condition under its name in Graph; nil if it is not configured.
type part struct {
	name   string
	aspect Aspect
	condition
}

// parts lists every condition but users, with the costly device filter last.
func parts(p *policy.Policy, facts *factTable) []part {
	c := p.Conditions
	var flows []string
	if c.AuthenticationFlows != nil {
		flows = c.AuthenticationFlows.TransferMethods
	}
	return []part{
		{"applications", Applications, compileTarget(p, facts)},
		{"clientAppTypes", ClientApp, compileClientApps(c.ClientAppTypes)},
		{"platforms", Platform, compilePlatforms(c.Platforms)},
		{"locations", Location, compileLocations(p, facts)},
		{"signInRiskLevels", SignInRisk, compileLevels("sign-in risk", c.SignInRiskLevels, policy.RiskLevels, func(w *world) string { return w.SignInRisk })},
		{"userRiskLevels", UserRisk, compileLevels("user risk", c.UserRiskLevels, policy.RiskLevels, func(w *world) string { return w.UserRisk })},
		{"insiderRiskLevels", InsiderRisk, compileLevels("insider risk", c.InsiderRiskLevels, policy.InsiderRisks, func(w *world) string { return w.InsiderRisk })},
		{"authenticationFlows", Flow, compileLevels("authentication flow", flows, policy.TransferMethods, func(w *world) string { return w.AuthenticationFlow })},
		{"clientApplications", Unreadable, forWorkloads(c.ClientApplications != nil)},
		{"servicePrincipalRiskLevels", Unreadable, forWorkloads(len(c.ServicePrincipalRiskLevels) > 0)},
		{"devices", Device, compileDevices(c.Devices)},
	}
}

// fixed is a condition whose result does not depend on the sign-in.
type fixed struct {
	result Truth
	why    string
}

func (f fixed) test(*world) Truth            { return f.result }
func (f fixed) explain(*world, Truth) string { return f.why }

// cannotRead takes some unread paths of a policy, and all of its awaited ones.
func cannotRead(paths, awaited []string) fixed {
	if len(without(paths, awaited...)) == 0 {
		return fixed{Unknown, "it turns on " + listed(paths, "and") + ", and what that covers is not known until apply"}
	}
	return fixed{Unknown, "it has " + listed(paths, "and") + ", which this provider cannot read"}
}

// forWorkloads matters only if the policy includes the user as well, which the portal does not allow.
func forWorkloads(configured bool) condition {
	if !configured {
		return nil
	}
	return fixed{Unknown, "it has a condition on workload identities, whose effect on a user is not documented"}
}

// listed makes a policy's own words fit for a sentence.
func listed(words []string, conjunction string) string {
	shown := make([]string, len(words))
	for i, word := range words {
		shown[i] = prose.Shorten(word, 60)
	}
	return prose.JoinWords(shown, conjunction)
}

func hasKeyword(list []string, keyword string) bool {
	return slices.ContainsFunc(list, func(entry string) bool { return strings.EqualFold(entry, keyword) })
}
