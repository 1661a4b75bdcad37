package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/policy"
)

// A refusal must not leave the tenant with less than the run found; the guards guide lists where it still can.
// Terraform shows a provider the two halves of a rename as strangers, in either order.
// So the gate pairs them by name or by content:
//
//   - A create that is refused first keeps its predecessor from being deleted.
//   - A create that comes second is judged as an update of its predecessor.
//   - If that is refused, the provider puts the predecessor back.

// deletion is a policy that this process deletes. The log's mutex guards it.
type deletion struct {
	// policy is as it was deleted, and found as this process found it.
	policy, found *policy.Policy
	// successor is the policy that Terraform is to create in its place, or nil if none is known.
	successor *policy.Policy

	done      chan struct{}
	hasFailed bool
	// isTaken is true once a create has been paired with it.
	isTaken bool
}

func (d *deletion) end(failure error) {
	d.hasFailed = failure != nil
	close(d.done)
}

func (d *deletion) wasEnabled() bool { return d.policy.Enforced() || d.found.Enforced() }

func (d *deletion) awaitsSuccessor() bool { return d.successor != nil && !d.isTaken && !d.hasFailed }

func (d *deletion) hasNamedSuccessor() bool {
	return d.successor != nil && d.successor.DisplayName != ""
}

// expected is the successor, or the old policy while some of that is not known.
func (d *deletion) expected() *policy.Policy {
	if len(d.successor.Awaited) > 0 {
		return d.policy
	}
	return d.successor
}

// makesUpFor goes by the name of the successor if the plan knew it. It must be called with the mutex held.
func (l *applyLog) makesUpFor(created *policy.Policy, d *deletion) bool {
	switch {
	case d.isTaken, d.hasFailed:
		return false
	case d.hasNamedSuccessor():
		return created.DisplayName == d.successor.DisplayName
	}
	return IsRename(created, d.policy, l.listed.Policies)
}

// deletionFor returns the deletion that a new policy is likeliest to make up for, or nil. It must be called with the mutex held.
func (l *applyLog) deletionFor(created *policy.Policy) *deletion {
	var candidates []*deletion
	for _, d := range l.deletions {
		if l.makesUpFor(created, d) {
			candidates = append(candidates, d)
		}
	}
	return likeliest(candidates, func(d *deletion) likelihood {
		return likelihoodOf(created, cmp.Or(d.successor, d.policy), d.wasEnabled())
	})
}

// beginDeletion fails if the policy that was to take this one's place has been refused.
func (l *applyLog) beginDeletion(d *deletion) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if slices.ContainsFunc(l.refusedCreates, func(refused *policy.Policy) bool { return l.makesUpFor(refused, d) }) {
		return fmt.Errorf("%s stays, because the policy that was to take its place was refused. Mend that, and apply again. "+
			"If the resource only has a new address, add a moved block", d.policy.QuotedName())
	}

	l.deletions = append(l.deletions, d)
	l.foundPolicies[d.found.ID] = d.found
	return nil
}

func (l *applyLog) hasDeletionFor(created *policy.Policy) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.deletionFor(created) != nil
}

// takeDeletionFor pairs a new policy with a deletion, which no other can then take. It returns nil if there is none.
func (l *applyLog) takeDeletionFor(created *policy.Policy) *deletion {
	l.mu.Lock()
	defer l.mu.Unlock()
	d := l.deletionFor(created)
	if d != nil {
		d.isTaken = true
	}
	return d
}

// refuseCreate keeps the new policy's predecessor from being deleted. It returns false if it is too late for that.
func (l *applyLog) refuseCreate(created *policy.Policy) (isInTime bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refusedCreates = append(l.refusedCreates, created)
	return l.deletionFor(created) == nil
}

func (l *applyLog) deleted() (policies []*policy.Policy) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, d := range l.deletions {
		if d.wasEnabled() && !d.hasFailed && !d.isTaken {
			policies = append(policies, d.found)
		}
	}
	return policies
}

// deletedFor returns the deleted policies that a new one may come from, as this process found them.
// replaced are those whose planned successor has the new policy's name. unclaimed are those with no known successor.
func (l *applyLog) deletedFor(created *policy.Policy) (replaced, unclaimed []*policy.Policy) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, d := range l.deletions {
		switch {
		case d.hasFailed:
		case !d.hasNamedSuccessor():
			unclaimed = append(unclaimed, d.found)
		case d.successor.DisplayName == created.DisplayName:
			replaced = append(replaced, d.found)
		}
	}
	return replaced, unclaimed
}

// RefuseCreate is for a new policy that the provider refuses in a plan, which may be one during apply. It keeps the
// predecessor from being deleted, and returns false if it is too late for that.
func (g *Gate) RefuseCreate(created *policy.Policy) (isInTime bool) {
	return !g.apply.hasDeletionFor(created) && g.apply.refuseCreate(created)
}

// Deleted returns the enabled policies that this run has deleted, and that no new one has taken the place of.
func (g *Gate) Deleted() []*policy.Policy { return g.apply.deleted() }
