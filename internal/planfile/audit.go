package planfile

import (
	"context"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/source"
)

// Audit judges the tenant that the plan leaves. Without credentials, that has only the plan's policies.
func (p *Plan) Audit(ctx context.Context, from *source.Tenant, now clock.Clock, o review.AuditOptions) (*report.Audit, error) {
	p.putFiltersAfterPolicies()
	t := &tenant{Tenant: from, needsPoliciesOnly: true, names: p.names}
	if err := t.readPolicies(ctx); err != nil {
		return nil, err
	}
	proposals, err := p.propose(ctx, t)
	if err != nil {
		return nil, err
	}

	audit, err := review.NewGate(t, p.gateOptions(t, now)).AuditWhole(ctx, proposals, o)
	if err != nil {
		return nil, err
	}

	doc := report.NewAudit(audit, "the tenant as the plan leaves it", p.secrets)
	p.addCaveats(doc.Document)
	doc.AddPolicyPlans(t.plans)
	if t.refusal != nil {
		doc.Notes = append(doc.Notes, prose.Sentence(t.refusal))
	}
	if t.isOffline {
		doc.Source = "the plan's end state"
		doc.Caveat = "Without credentials, the tenant's other policies are not known. One of those may close a gap."
	}

	for _, r := range p.referentResources {
		if r.unjudged != nil && !r.isAboutMembers() {
			doc.Findings = append(doc.Findings, finding.Warn(finding.Unchecked, "The plan's change to "+prose.Shorten(r.address, 200)+" was not counted",
				"It can open or close a gap, but "+r.unjudged.Why+"."))
		}
	}
	return doc, ctx.Err()
}
