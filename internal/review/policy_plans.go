package review

import (
	"context"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// PolicyPlans is what is known of the rules that Entra enforces beside the tenant's policies.
type PolicyPlans struct {
	Names []string
	// Failure says why it is not known whether there are any.
	Failure error
}

// Finding returns false if the tenant has none.
func (p PolicyPlans) Finding() (Finding, bool) {
	f := Finding{Severity: devicefilter.Warning, Code: codeUnchecked}
	if p.Failure != nil {
		f.Summary = "Policy plans could not be looked up"
		f.Detail = prose.Sentence(p.Failure) + " If the tenant uses that preview, its rules were not judged."
		return f, true
	}

	var names []string
	for _, name := range p.Names {
		names = append(names, prose.Quote(name))
	}
	f.Summary = "The tenant has policy plans, which were not judged"
	f.Detail = "Entra enforces the rules of " + prose.JoinWords(prose.AtMost(names, 3), "and") + " like policies, and this provider does not read them yet. " +
		"Previews, replays and guards count the other policies only, so a lock-out that needs such a rule goes unnoticed."
	return f, names != nil
}

// AuditPolicyPlans reports them the first time that it is called.
func (g *Gate) AuditPolicyPlans(ctx context.Context) (r Report) {
	if g.count("policy plans") > 1 {
		return r
	}
	names, err := g.tenant.PolicyPlans(ctx)
	if f, ok := (PolicyPlans{Names: names, Failure: err}).Finding(); ok {
		r.Findings = append(r.Findings, f)
	}
	return r
}
