package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// This file has the rules by which a plan, an apply and a review find the policy that a new one takes the place of.

// predecessorOf returns the policy that a create takes the place of, or nil. renamed are as renamedTo returns them.
func predecessorOf(create Step, live guard.Tenant, renamed []*policy.Policy) *policy.Policy {
	return cmp.Or(live.Find(create.Replaces), live.Find(create.MayReplace), twinOf(create.After, live), likeliestOf(create.After, renamed))
}

// renamedTo returns those of the deleted policies that a new one may take the place of.
func renamedTo(created *policy.Policy, live guard.Tenant, deleted []*policy.Policy) []*policy.Policy {
	return policy.Where(deleted, func(old *policy.Policy) bool { return IsRename(created, old, live.Policies) })
}

// IsRename pairs a new policy with a deleted one of the same name, or else of the same content. found is the tenant before both.
// If that has the new name, the new policy succeeds a policy of that name or none. Of several, it is one with the same content.
// The old policy's filter is no difference if the new one is bare.
func IsRename(created, deleted *policy.Policy, found []*policy.Policy) bool {
	namesakes := policy.Where(found, func(p *policy.Policy) bool { return p.DisplayName == created.DisplayName })
	isSame := func(p *policy.Policy) bool { return differsInNothing(created, p) }
	if created.DisplayName != deleted.DisplayName {
		mayGetItsFilter := isBare(created) && differsOnlyInFilter(created, deleted)
		return namesakes == nil && (isSame(deleted) || mayGetItsFilter)
	}
	return isSame(deleted) || !slices.ContainsFunc(namesakes, isSame)
}

// isBare is true of a policy that has no filter, nor one that is not known yet. Another resource may give it one.
func isBare(p *policy.Policy) bool { return p.DeviceFilter() == nil && !p.Awaits(policy.DevicesPath) }

// likelihood ranks the policies that one new policy may take the place of.
type likelihood int

const (
	isPossible likelihood = iota
	// wasEnabled comes first among unlike policies, as its loss would matter most.
	wasEnabled
	isTheSame
)

func likelihoodOf(created, old *policy.Policy, oldWasEnabled bool) likelihood {
	switch {
	case differsInNothing(created, old):
		return isTheSame
	case oldWasEnabled:
		return wasEnabled
	}
	return isPossible
}

// likeliest returns nil if there are no candidates.
func likeliest[T any](candidates []*T, rank func(*T) likelihood) *T {
	if len(candidates) == 0 {
		return nil
	}
	return slices.MaxFunc(candidates, func(a, b *T) int { return cmp.Compare(rank(a), rank(b)) })
}

func likeliestOf(created *policy.Policy, renamed []*policy.Policy) *policy.Policy {
	return likeliest(renamed, func(old *policy.Policy) likelihood { return likelihoodOf(created, old, old.Enforced()) })
}

// IsTwin reports whether a new policy is an old one, name included, but for its filter.
// Under create_before_destroy, and before a rename's destroy is planned, nothing else shows a predecessor.
func IsTwin(created, old *policy.Policy) bool {
	return created.DisplayName == old.DisplayName && differsOnlyInFilter(created, old)
}

// twinOf also takes an enabled policy for the twin of one that switches it off. It returns nil if there is none.
func twinOf(created *policy.Policy, t guard.Tenant) *policy.Policy {
	twins := policy.Where(t.Policies, func(old *policy.Policy) bool { return IsTwin(created, old) || IsTwin(enabled(created), old) })
	return likeliestOf(created, twins)
}

// differsInNothing leaves aside the name, and token protection, which a configuration may omit.
func differsInNothing(a, b *policy.Policy) bool {
	return len(policy.DifferencesInEffect(a.WithTokenProtection(false), b.WithTokenProtection(false))) == 0
}

func differsOnlyInFilter(a, b *policy.Policy) bool {
	return differsInNothing(a.WithDeviceFilter(nil), b.WithDeviceFilter(nil))
}

// checkStaysPaired fails if max_newly_out_of_scope is left to an apply that may not know the predecessor.
// Under create_before_destroy, a create is told nothing of the policy that it replaces.
func checkStaysPaired(create Step, old *policy.Policy, verdicts []Verdict) error {
	if old == nil || old.DisplayName == create.After.DisplayName {
		return nil
	}
	awaitsPolicy := slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.isJudgedLater() && v.Guard.Code() == finding.MaxLeaving })
	awaitsLimit := create.Guards.awaits(finding.MaxLeaving) && mayLetLeave(create.After, old, 0)
	if !awaitsPolicy && !awaitsLimit {
		return nil
	}
	return fmt.Errorf("%s is replaced under a new name while its filter, a tag or the limit is not known, so max_newly_out_of_scope could not compare the two during apply. "+
		"Change the display_name in an apply of its own", old.QuotedName())
}

// mayLetLeave reports whether more devices than the limit may escape if the new policy takes the old one's place.
func mayLetLeave(created, old *policy.Policy, limit int64) bool {
	update := guard.Change{Before: guard.Tenant{}.Put(old), After: guard.Tenant{}.Put(withID(created, old.ID))}
	return guard.MaxLeaving{PolicyID: old.ID, Limit: limit}.IsAtStake(update)
}

// UnpairedLimit is a new policy with max_newly_out_of_scope, which may take the place of another that it could not be compared with.
type UnpairedLimit struct {
	Policy *policy.Policy
	// Lookalike is an enabled policy that it is much like. It is nil if the policies are Unlisted.
	Lookalike *policy.Policy
	Unlisted  error
}

// Code implements Notice.
func (UnpairedLimit) Code() finding.Code { return finding.Unchecked }

// unpairedLimit takes a create with no known predecessor, and the policies that the plan may delete. A limit that is not known may be 0.
func unpairedLimit(create Step, candidates guard.Tenant) []Notice {
	if create.Guards.MaxNewlyOutOfScope == nil && !create.Guards.awaits(finding.MaxLeaving) {
		return nil
	}
	created := create.After
	limit := orZero(create.Guards.MaxNewlyOutOfScope)

	for _, old := range candidates.Policies {
		isAlike := old.DisplayName == created.DisplayName || differsOnlyInFilter(created, old)
		if isAlike && mayLetLeave(created, old, limit) {
			return []Notice{UnpairedLimit{Policy: created, Lookalike: old}}
		}
	}

	widest := enabled(created.WithDeviceFilter(nil))
	if candidates.Unlisted != nil && mayLetLeave(created, widest, limit) {
		return []Notice{UnpairedLimit{Policy: created, Unlisted: candidates.Unlisted}}
	}
	return nil
}
