package review

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Deletion is a policy that an apply is about to delete.
type Deletion struct {
	// Planned is as the plan saw it.
	Planned *policy.Policy
	// Unedited returns it as it was before this apply edited it, or nil if the apply has not.
	Unedited func() *policy.Policy
	// OmitsTokenProtection is true if Planned does not say whether that was on.
	OmitsTokenProtection bool
}

// ReviewDeletion warns if the policy that the apply found asks more than the one that the plan saw.
// Call it before the write, and give the warning after.
// It never refuses, and soon gives up: a deletion may be a repair.
func (g *Gate) ReviewDeletion(ctx context.Context, d Deletion) Report {
	planned := d.Planned
	j := g.judge(ctx, "the deletion of "+planned.QuotedName())
	tenant, _ := j.liveForPreview(Step{}) // without the policies, there is nothing to add to the plan's preview

	// Unedited comes after the read, which may show what a filter's resource has written meanwhile.
	found := cmp.Or(d.Unedited(), tenant.find(planned.ID))
	if !enforced(found) {
		return j.Report
	}

	if d.OmitsTokenProtection {
		planned = planned.WithTokenProtection(found.HasTokenProtection())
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
