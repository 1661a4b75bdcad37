package review

import (
	"fmt"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// A plan is refused if it deletes a policy that has a filter, and creates one in its place that is enabled, bare and can block.
// Terraform plans the create, the destroy and the filter resource in no fixed order. So each notes its part, and checks.
// A replacement or a taint shows the gate no destroy, so the policy resource refuses those.

// filterAtRisk is a policy with a filter, whose place a bare new policy may take.
type filterAtRisk struct {
	old, created *policy.Policy
	// isNamesake is false if the two are only alike. The new one may then be meant to have no filter.
	isNamesake bool
}

// MayBlockBare reports whether a new policy could turn any device away until something gives it a filter.
// It takes a state or a control that is not known at its worst.
func MayBlockBare(created *policy.Policy) bool {
	return created.MayBeEnforced() && isBare(created) && created.CanBlock()
}

func filtersAtRisk(created *policy.Policy, live guard.Tenant) (found []filterAtRisk) {
	if !MayBlockBare(created) {
		return nil
	}
	created = enabled(created)
	hasTwin := twinOf(created, live) != nil
	for _, old := range live.Policies {
		if isBare(old) {
			continue
		}
		isNamesake := old.DisplayName == created.DisplayName && IsRename(created, old, live.Policies)
		isLookalike := !hasTwin && differsOnlyInFilter(created, old)
		if isNamesake || isLookalike {
			found = append(found, filterAtRisk{old: old, created: created, isNamesake: isNamesake})
		}
	}
	return found
}

func (l *planLog) noteAtRisk(found []filterAtRisk) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.atRisk = append(l.atRisk, found...)
}

func (l *planLog) noteAwaitedFilter() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.hasAwaitedFilter = true
}

// checkNoBareBlock fails once for each policy at risk that the plan deletes.
func (l *planLog) checkNoBareBlock() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, risk := range l.atRisk {
		isDeleted := slices.ContainsFunc(l.writes.destroys.to(risk.old).policies, func(pw policyWrite) bool { return pw.deletes })
		if isDeleted && (risk.isNamesake || l.hasAwaitedFilter) {
			l.atRisk = slices.DeleteFunc(l.atRisk, func(other filterAtRisk) bool { return other.old.ID == risk.old.ID })
			return risk.refusal()
		}
	}
	return nil
}

func (r filterAtRisk) refusal() error {
	return fmt.Errorf("%s is deleted, and the new %s, which may take its place, would be enabled without its device filter. "+
		"It would apply to every device until a filter is written. If the resource only has a new address, add a moved block. "+
		"Otherwise create the new policy in report-only mode, and enable it in a second apply", r.old.QuotedName(), r.created.QuotedName())
}
