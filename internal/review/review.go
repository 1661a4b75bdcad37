package review

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
)

// Tenant is what a review needs to know.
type Tenant interface {
	Fleet(ctx context.Context) (*inventory.Fleet, error)
}

func previewSummary(title string) string { return "Device filter preview: " + title }

// Review previews a step, if asked to, and holds it against the guards. It lists
// devices only if one of the two needs them.
func Review(ctx context.Context, tenant Tenant, step Step, preview bool) (report Report) {
	if step.needsPreview() && filterOf(step.After) != nil {
		// The other findings have come from validation, which does not see the policy.
		report.RuleFindings = slices.DeleteFunc(step.After.FilterFindings(step.Ignore),
			func(f devicefilter.Finding) bool { return f.Code != devicefilter.CodeUnregisteredNotBlocked })
	}

	due := step.due()
	if due.lockout && filterOf(step.After) == nil {
		refuseLockout(step.After.QuotedName(), &report)
		return report
	}
	guarded := due.names() != nil
	if !guarded && (!step.needsPreview() || !preview) {
		return report
	}

	change, err := measure(ctx, tenant, step)
	switch {
	case err != nil && guarded:
		due.cannotCheck(step.After.QuotedName(), err, &report)
		return report
	case err != nil:
		report.warn(previewSummary(step.title()), "There is no preview. "+prose.Sentence(err))
		return report
	case step.needsPreview():
		report.warn(previewSummary(step.title()), change.Preview())
		report.RuleFindings = append(report.RuleFindings, change.Findings(step.Ignore)...)
	}
	if guarded {
		due.check(change, step.After.QuotedName(), &report)
	}
	return report
}

func measure(ctx context.Context, tenant Tenant, step Step) (*impact.Change, error) {
	from, to := step.sides()
	if to != nil {
		if err := to.Evaluable(); err != nil {
			return nil, fmt.Errorf("the rule cannot be evaluated: %w", err)
		}
	}
	fleet, err := tenant.Fleet(ctx)
	if err != nil {
		return nil, err
	}
	return impact.Measure(fleet, from, to)
}

// Later stands in for Review while a value is unknown. Terraform plans the
// resource again just before it writes, and an error then stops the write.
func Later(step Step, unknown string) (report Report) {
	title := "a policy that is not known yet"
	if step.After != nil {
		title = step.title()
	}
	report.warn(previewSummary(title), unknown+" is not known until apply, so there is no preview yet. "+
		"The rule and the guards are checked during apply, before anything is written to the policy.")
	return report
}
