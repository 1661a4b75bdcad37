package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// This file finds, in a plan, the policy that a new one takes the place of. replacement.go pairs the two during apply.

// isSuccessor reports whether a new policy takes the place of an old one: it has the same name, or the same content.
func isSuccessor(created, old *policy.Policy) bool {
	return created.DisplayName == old.DisplayName || differsInNothing(created, old)
}

// differsInNothing leaves aside the name, and token protection, which a configuration may omit.
func differsInNothing(a, b *policy.Policy) bool {
	return len(policy.DifferencesInEffect(a.WithTokenProtection(false), b.WithTokenProtection(false))) == 0
}

func differsOnlyInFilter(a, b *policy.Policy) bool {
	return differsInNothing(a.WithDeviceFilter(nil), b.WithDeviceFilter(nil))
}

// twinOf returns a policy that differs from a new one at most in its filter and in being enabled, or nil.
// Under create_before_destroy, and before a rename's destroy is planned, nothing else shows a predecessor.
func twinOf(created *policy.Policy, t guard.Tenant) *policy.Policy {
	enabled := *created
	enabled.State = policy.StateEnabled
	for _, p := range t.Policies {
		if p.DisplayName == created.DisplayName && (differsOnlyInFilter(created, p) || differsOnlyInFilter(&enabled, p)) {
			return p
		}
	}
	return nil
}

// succeeding takes the guards of a new policy, and has them start from its predecessor if it has one.
// renamed are the policies that the plan deletes, and that the new one takes the place of.
func (s standingGuards) succeeding(create Step, live guard.Tenant, renamed ...*policy.Policy) standingGuards {
	s.predecessor = cmp.Or(live.Find(create.Replaces), live.Find(create.MayReplace), twinOf(create.After, live), cmp.Or(renamed...))
	if create.Replaces != "" || s.predecessor != nil {
		s.settings.NewlyProtected = nil // the old resource may have had them too; the audit warns of one that is in scope
	}
	return s
}

// destroyedPredecessors returns what the plan deletes, and what the new policy takes the place of.
func (p planned) destroyedPredecessors(created *policy.Policy) (found []*policy.Policy) {
	for _, pw := range p.earlier.destroys.policies {
		if old := p.live.Find(pw.id); pw.deletes && old != nil && isSuccessor(created, old) {
			found = append(found, old)
		}
	}
	return found
}

// checkNotStranded notes that the plan replaces the policy.
// It fails if a guard may yet refuse a write that is planned before the policy's replacement.
// Terraform would by then have deleted the policy, and it creates nothing that depends on a failed write.
func (g *Gate) checkNotStranded(old *policy.Policy) (err error) {
	if !old.Enforced() {
		return nil
	}
	g.locked(func() {
		g.replaced = append(g.replaced, old)
		if slices.ContainsFunc(g.mayBeRefused, func(policyID string) bool { return policyID != old.ID }) {
			err = strandedError(old)
		}
	})
	return err
}

// checkStrandsNone is checkNotStranded for a destroy, which Terraform may plan after a replacement that waits for it.
func (g *Gate) checkStrandsNone(p planned, verdicts []Verdict) (err error) {
	g.locked(func() {
		if p.isDestroy && g.replaced != nil && slices.ContainsFunc(verdicts, Verdict.mayBeRefusedLater) {
			err = strandedError(g.replaced[0])
		}
	})
	return err
}

func strandedError(old *policy.Policy) error {
	return fmt.Errorf("%s would be deleted and created anew, in a plan with another change that a guard may refuse during apply. "+
		"Terraform might then never create the new policy. If the resource only has a new address, add a moved block. "+
		"Otherwise make the two changes in separate applies", old.QuotedName())
}

// noteIfMayBeRefused takes the id of the policy that the verdicts are on, or "" for tags.
func (g *Gate) noteIfMayBeRefused(policyID string, verdicts []Verdict) {
	if slices.ContainsFunc(verdicts, Verdict.mayBeRefusedLater) {
		g.locked(func() { g.mayBeRefused = append(g.mayBeRefused, policyID) })
	}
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

// UnpairedLimit is a new policy with max_newly_out_of_scope, and an enabled one that it may or may not take the place of.
type UnpairedLimit struct{ Policy, Lookalike *policy.Policy }

// Code implements Notice.
func (UnpairedLimit) Code() finding.Code { return finding.Unchecked }

// unpairedLimit takes a create with no known predecessor, and the policies that the plan may delete.
func unpairedLimit(create Step, candidates []*policy.Policy) []Notice {
	limit := create.Guards.MaxNewlyOutOfScope
	if limit == nil {
		return nil
	}
	for _, old := range candidates {
		isAlike := old.DisplayName == create.After.DisplayName || differsOnlyInFilter(create.After, old)
		if isAlike && mayLetLeave(create.After, old, *limit) {
			return []Notice{UnpairedLimit{Policy: create.After, Lookalike: old}}
		}
	}
	return nil
}
