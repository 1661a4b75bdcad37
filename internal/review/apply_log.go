package review

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// applyLog is what this process has written, or is writing. It is safe for concurrent use.
type applyLog struct {
	mu sync.Mutex
	// writtenTags are as this process has left them.
	writtenTags inventory.Tags
	// foundTags and foundPolicies are as this process found them, before its first write to each. Policies are by id.
	foundTags     inventory.Tags
	foundPolicies map[string]*policy.Policy
	// listed are all the policies that it found. Only a deletion looks.
	listed guard.Tenant
	// created are the policies that it has made, as they were sent.
	created []*policy.Policy
	// unsettled are writes that are under way or have failed, and so may or may not be in effect.
	unsettled map[*Pass]writes

	deletions []*deletion
	// refusedCreates are the new policies that a guard or Graph has stopped.
	refusedCreates []*policy.Policy
}

func newApplyLog() *applyLog {
	return &applyLog{
		writtenTags: inventory.Tags{}, foundTags: inventory.Tags{}, foundPolicies: map[string]*policy.Policy{},
		unsettled: map[*Pass]writes{},
	}
}

// setUnsettled replaces the writes that a pass has under way.
func (l *applyLog) setUnsettled(p *Pass, w writes) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unsettled[p] = w
}

// settle ends a pass. Its writes stay unsettled after a failure.
func (l *applyLog) settle(p *Pass, failure error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p.deletion != nil {
		p.deletion.end(failure)
	}
	if failure != nil {
		return
	}

	delete(l.unsettled, p)
	maps.Copy(l.writtenTags, p.tags)
	if p.created != nil {
		l.created = append(l.created, p.created)
	}
}

// unsettledBesides returns what the other passes may or may not have written.
// A policy that is deleted only to be replaced is among that, in the form that is to come.
func (l *applyLog) unsettledBesides(p *Pass) (unsettled writes) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for other, w := range l.unsettled {
		if other != p {
			unsettled = unsettled.plus(w)
		}
	}
	for _, d := range l.deletions {
		if d.wasEnabled() && d.awaitsSuccessor() {
			unsettled = unsettled.plus(creating(d.policy.ID, d.expected()))
		}
	}
	return unsettled
}

func (l *applyLog) copyWrittenTo(tags inventory.Tags) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.Copy(tags, l.writtenTags)
}

// noteFound takes a policy as it is before a write.
func (l *applyLog) noteFound(p *policy.Policy) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.foundPolicies[p.ID] == nil {
		l.foundPolicies[p.ID] = p
	}
}

// noteFoundTags is noteFound for tags.
func (l *applyLog) noteFoundTags(tags inventory.Tags) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.foundTags = tags.Plus(l.foundTags)
}

func (l *applyLog) noteListed(found guard.Tenant) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range found.Policies {
		l.listed = l.listed.PutIfMissing(p)
	}
}

// found is nil unless this process has come to write the policy.
func (l *applyLog) found(id string) *policy.Policy {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.foundPolicies[id]
}

// hasCreated reports whether this process has created the policy, which is still as it was sent.
func (l *applyLog) hasCreated(p *policy.Policy) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.isCreated(p)
}

// isNew is hasCreated for a policy that may have been written since.
func (l *applyLog) isNew(p *policy.Policy) bool { return l.hasCreated(cmp.Or(l.found(p.ID), p)) }

// createsOf counts the policies like this one that the process has created, or may have.
func (l *applyLog) createsOf(p *policy.Policy) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	all := slices.Clone(l.created)
	for _, w := range l.unsettled {
		for _, pw := range w.where(policyWrite.isCreate).policies {
			all = append(all, pw.created)
		}
	}
	return len(policy.Where(all, func(created *policy.Policy) bool { return policy.Equivalent(created, p) }))
}

// isCreated must be called with the mutex held.
func (l *applyLog) isCreated(p *policy.Policy) bool {
	return slices.ContainsFunc(l.created, func(created *policy.Policy) bool { return policy.Equivalent(created, p) })
}

// asFound returns the tenant without what this process has written.
func (l *applyLog) asFound(live guard.Tenant) guard.Tenant {
	l.mu.Lock()
	defer l.mu.Unlock()

	live.Policies = slices.DeleteFunc(slices.Clone(live.Policies), l.isCreated)
	for _, found := range l.foundPolicies {
		live = live.Put(found)
	}
	return live.Retag(l.foundTags)
}
