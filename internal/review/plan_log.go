package review

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// planLog is what Terraform has planned so far, and has not yet written. It is safe for concurrent use.
type planLog struct {
	mu     sync.Mutex
	writes planSoFar
	// standing are the guards of the resources.
	standing []standingGuards
	// refreshedTags are as this plan's refresh found them.
	refreshedTags inventory.Tags

	// mayBeRefused has the policy id, or "" for tags, of each step that a guard can settle only during apply.
	mayBeRefused []string
	// replaced are the enabled policies that the plan deletes and creates anew.
	replaced []*policy.Policy
	// predecessors has the id of the policy that a new one takes the place of, by the new one's.
	predecessors map[string]string

	// atRisk are the filters that a bare new policy would lose, if the plan deleted their policies.
	atRisk []filterAtRisk
	// hasAwaitedFilter is true once a filter resource is planned whose policy_id is not known.
	hasAwaitedFilter bool
}

func newPlanLog() *planLog {
	return &planLog{refreshedTags: inventory.Tags{}, predecessors: map[string]string{}}
}

func (l *planLog) soFar() planSoFar {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.writes
}

// add returns the plan as it was without the writes.
func (l *planLog) add(w writes, isDestroy bool) (earlier planSoFar) {
	l.mu.Lock()
	defer l.mu.Unlock()
	earlier = l.writes
	l.writes = earlier.plus(w, isDestroy)
	return earlier
}

func (l *planLog) addStanding(own standingGuards) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.standing = append(l.standing, own)
}

func (l *planLog) standingWhere(matters func(standingGuards) bool) (found []standingGuards) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, s := range l.standing {
		if matters(s) {
			found = append(found, s)
		}
	}
	return found
}

func (l *planLog) noteRefreshed(tags inventory.Tags) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.Copy(l.refreshedTags, tags)
}

func (l *planLog) copyRefreshedTo(tags inventory.Tags) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.Copy(tags, l.refreshedTags)
}

// removePolicy takes a write out of the plan that Terraform made just before it: the tenant will show it.
func (l *planLog) removePolicy(id string, s Step) {
	l.mu.Lock()
	defer l.mu.Unlock()

	createdID := ""
	for _, pw := range l.writes.ordered.policies {
		if s.isCreate() && pw.created != nil && policy.Equivalent(pw.created, s.After) {
			createdID = pw.id
		}
	}
	isPending := func(pw policyWrite) bool { return pw.id != id && pw.id != createdID }
	l.writes.ordered.policies = l.writes.ordered.where(isPending).policies
	l.writes.destroys.policies = l.writes.destroys.where(isPending).policies
	l.standing = slices.DeleteFunc(l.standing, func(own standingGuards) bool { return own.policyID == createdID })
}

// removeTags is removePolicy for tags.
func (l *planLog) removeTags(tags inventory.Tags) {
	l.mu.Lock()
	defer l.mu.Unlock()

	isPending := func(tag inventory.Tag, _ string) bool {
		_, isWritten := tags[tag]
		return !isWritten
	}
	l.writes.ordered.tags = l.writes.ordered.tags.Where(isPending)
	l.writes.destroys.tags = l.writes.destroys.tags.Where(isPending)
}

// notePredecessor takes nil for a new policy that has none.
func (l *planLog) notePredecessor(createdID string, old *policy.Policy) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if old != nil {
		l.predecessors[createdID] = old.ID
	}
}

// predecessorID is "" for a new policy that has none.
func (l *planLog) predecessorID(createdID string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.predecessors[createdID]
}

// withoutSuccessor returns those of the policies whose place no new one has taken yet.
func (l *planLog) withoutSuccessor(policies []*policy.Policy) []*policy.Policy {
	l.mu.Lock()
	defer l.mu.Unlock()
	taken := slices.Collect(maps.Values(l.predecessors))
	return policy.Where(policies, func(p *policy.Policy) bool { return !slices.Contains(taken, p.ID) })
}

// noteIfMayBeRefused takes the id of the policy that the verdicts are on, or "" for tags.
func (l *planLog) noteIfMayBeRefused(policyID string, verdicts []Verdict) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if slices.ContainsFunc(verdicts, Verdict.mayBeRefusedLater) {
		l.mayBeRefused = append(l.mayBeRefused, policyID)
	}
}

// noteReplaced takes nil for no policy. It fails if a guard may yet refuse a write that is planned before the policy's replacement.
// Terraform would by then have deleted the policy, and it creates nothing that depends on a failed write.
func (l *planLog) noteReplaced(old *policy.Policy) error {
	if !old.Enforced() {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()

	l.replaced = append(l.replaced, old)
	if slices.ContainsFunc(l.mayBeRefused, func(policyID string) bool { return policyID != old.ID }) {
		return strandedError(old)
	}
	return nil
}

// checkStrandsNone fails for a destroy that a guard may yet refuse, as Terraform may plan that after a replacement which waits for it.
func (l *planLog) checkStrandsNone(isDestroy bool, verdicts []Verdict) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if isDestroy && l.replaced != nil && slices.ContainsFunc(verdicts, Verdict.mayBeRefusedLater) {
		return strandedError(l.replaced[0])
	}
	return nil
}

func strandedError(old *policy.Policy) error {
	return fmt.Errorf("%s would be deleted and created anew, in a plan with another change that a guard may refuse during apply. "+
		"Terraform might then never create the new policy. If the resource only has a new address, add a moved block. "+
		"Otherwise make the two changes in separate applies", old.QuotedName())
}
