package review

import (
	"context"

	"terraform-provider-entra/internal/finding"
)

// PolicyPlans is what is known of the rules that Entra enforces beside the tenant's policies.
type PolicyPlans struct {
	Names []string
	// Failure says why it is not known whether there are any.
	Failure error
}

// Code implements Notice.
func (PolicyPlans) Code() finding.Code { return finding.Unchecked }

// AuditPolicyPlans reports them the first time that it is called.
func (g *Gate) AuditPolicyPlans(ctx context.Context) Report {
	if g.counts.next("audits of policy plans") > 1 {
		return Report{}
	}
	names, err := g.source.PolicyPlans(ctx)
	if names == nil && err == nil {
		return Report{}
	}
	return Report{Notices: []Notice{PolicyPlans{Names: names, Failure: err}}}
}
