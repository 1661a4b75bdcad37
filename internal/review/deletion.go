package review

import (
	"context"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// ReviewDeletion is for just before the write. It warns if the tenant's policy refuses more than the
// one in state, which is all that the plan may have seen. The warning holds once the policy is deleted.
// It never refuses, and soon gives up: a deletion may be a repair.
func (g *Gate) ReviewDeletion(ctx context.Context, inState *policy.Policy) Report {
	j := g.judge(ctx, "the deletion of "+inState.QuotedName())
	tenant, _ := j.liveForPreview(Step{}) // without the policies, there is nothing to add to the plan's preview
	live := tenant.find(inState.ID)
	if !enforced(live) {
		return j.Report
	}

	paths := policy.DifferencesInAccess(inState, live)
	if len(paths) == 0 {
		return j.Report
	}
	relation := analysis.Relate([]*policy.Policy{inState}, []*policy.Policy{live})
	if relation != analysis.Same && relation != analysis.Weaker {
		j.warn(codeUnchecked, "The deleted policy "+live.QuotedName()+" was stricter than Terraform's state had it",
			"It was enabled, and differed in "+prose.JoinWords(policy.AttributeNames(paths), "and")+". If that changed after the plan, or the plan did not refresh, "+
				"more may have opened than it showed. Entra is reported to keep a deleted policy for 30 days; the id to restore is "+live.ID+".")
	}
	return j.Report
}
