package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// ReviewDeletion warns if the policy that the apply found asks more than the one that the plan saw.
// found is nil unless the apply has read it already. Call it before the write, and give the warning after.
// It never refuses, and soon gives up: a deletion may be a repair.
func (g *Gate) ReviewDeletion(ctx context.Context, planned, found *policy.Policy) Report {
	j := g.judge(ctx, "the deletion of "+planned.QuotedName())
	if found == nil {
		tenant, _ := j.liveForPreview(Step{}) // without the policies, there is nothing to add to the plan's preview
		found = tenant.find(planned.ID)
	}
	if !enforced(found) {
		return j.Report
	}

	paths := policy.DifferencesInEffect(planned, found)
	if len(paths) > 0 && mayAskMore(found, planned) {
		j.warn(codeUnchecked, "The deleted policy "+found.QuotedName()+" had changed since the plan saw it",
			"It was enabled, and differed in "+prose.JoinWords(policy.AttributeNames(paths), "and")+", so more may have opened than the plan showed. "+
				"Entra is reported to keep a deleted policy for 30 days; the id to restore is "+found.ID+".")
	}
	return j.Report
}

// mayAskMore takes two forms of a policy that differ. Any difference counts where the analysis cannot judge.
func mayAskMore(p, than *policy.Policy) bool {
	if p.HasSessionControls() || p.IsForWorkloads() {
		return true
	}
	relation := analysis.Relate([]*policy.Policy{than}, []*policy.Policy{p})
	return !slices.Contains([]analysis.Relation{analysis.Same, analysis.Weaker}, relation)
}
