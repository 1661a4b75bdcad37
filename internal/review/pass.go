package review

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// applySoFar is what this process has written, or is writing.
type applySoFar struct {
	// writtenTags are as this process has left them.
	writtenTags inventory.Tags
	// foundTags and foundPolicies are as this process found them, before its first write to each. Policies are by id.
	foundTags     inventory.Tags
	foundPolicies map[string]*policy.Policy
	// foundNames are those of the policies that it found. Only a deletion looks.
	foundNames map[string]bool
	// created are the policies that it has made, as they were sent.
	created []*policy.Policy
	// unsettled are writes that are under way or have failed, and so may or may not be in effect.
	unsettled map[*Pass]writes

	// refusedCreates are the new policies that a guard or Graph has stopped.
	deletions      []*deletion
	refusedCreates []*policy.Policy
}

func newApplySoFar() applySoFar {
	return applySoFar{
		writtenTags: inventory.Tags{}, foundTags: inventory.Tags{}, foundPolicies: map[string]*policy.Policy{},
		foundNames: map[string]bool{}, unsettled: map[*Pass]writes{},
	}
}

// Pass takes one write through the gate: Begin, then Policy, Delete or Tags just before the request, and End once its outcome is known.
type Pass struct {
	gate  *Gate
	turns int64

	// At most one of these three is set.
	tags     inventory.Tags
	created  *policy.Policy
	deletion *deletion
	// predecessor is the deletion that a create makes up for, or nil.
	predecessor *deletion
}

// Begin returns a pass, which must be ended.
func (g *Gate) Begin() *Pass { return &Pass{gate: g} }

// End lets other writes go on. After a failure, they allow for the write having happened or not.
func (p *Pass) End(failure error) {
	a := &p.gate.apply
	p.gate.locked(func() {
		if p.deletion != nil {
			p.deletion.end(failure)
		}
		if failure != nil {
			return
		}
		delete(a.unsettled, p)
		maps.Copy(a.writtenTags, p.tags)
		if p.created != nil {
			a.created = append(a.created, p.created)
		}
	})
	p.release()
}

func (p *Pass) release() {
	p.gate.turns.Release(p.turns)
	p.turns = 0
}

// wait returns once the pass has its turns.
func (p *Pass) wait(ctx context.Context, turns int64) error {
	if p.turns >= turns {
		return nil
	}
	p.release()
	if err := p.gate.turns.Acquire(ctx, turns); err != nil {
		return fmt.Errorf("the write was not reviewed: %w", err)
	}
	p.turns = turns
	return nil
}

// admit notes that the writes are under way, unless the verdicts refuse them.
func (p *Pass) admit(r *reader, verdicts []Verdict, w writes) Report {
	p.gate.locked(func() {
		delete(p.gate.apply.unsettled, p)
		if !refuses(verdicts) {
			p.gate.apply.unsettled[p] = w
		}
	})
	return Report{Verdicts: verdicts, Notices: r.notices}
}

// possibilities returns the tenant as it is, and as it is if the unsettled writes have happened.
// A policy that is deleted only to be replaced counts as one that may be there, in the form that is to come.
func (p *Pass) possibilities(live guard.Tenant) []guard.Tenant {
	var unsettled writes
	p.gate.locked(func() {
		for other, w := range p.gate.apply.unsettled {
			if other != p {
				unsettled = unsettled.plus(w)
			}
		}
		for _, d := range p.gate.apply.deletions {
			if d.wasEnabled() && d.awaitsSuccessor() {
				unsettled = unsettled.plus(creating(d.policy.ID, d.expected()))
			}
		}
	})
	if unsettled.isEmpty() {
		return []guard.Tenant{live}
	}
	return []guard.Tenant{live, unsettled.on(live)}
}

// inEach returns the verdicts on the first possibility that is refused, or else those on the first that has any.
func inEach(possibilities []guard.Tenant, judge func(guard.Tenant) []Verdict) (verdicts []Verdict) {
	for _, t := range possibilities {
		found := judge(t)
		if refuses(found) {
			return found
		}
		if verdicts == nil {
			verdicts = found
		}
	}
	return verdicts
}

// asFound returns the tenant without what this process has written.
func (g *Gate) asFound(live guard.Tenant) guard.Tenant {
	g.locked(func() {
		live.Policies = slices.DeleteFunc(slices.Clone(live.Policies), func(p *policy.Policy) bool {
			return slices.ContainsFunc(g.apply.created, func(created *policy.Policy) bool { return policy.Equivalent(created, p) })
		})
		for _, found := range g.apply.foundPolicies {
			live = live.Put(found)
		}
		live = live.Retag(g.apply.foundTags)
	})
	return live
}

func (g *Gate) noteFound(p *policy.Policy) {
	g.locked(func() {
		if g.apply.foundPolicies[p.ID] == nil {
			g.apply.foundPolicies[p.ID] = p
		}
	})
}

// unplanPolicy takes a write out of the plan that Terraform made just before it: the tenant will show it.
func (g *Gate) unplanPolicy(id string, s Step) {
	g.locked(func() {
		createdID := ""
		for _, pw := range g.plan.ordered.policies {
			if s.isCreate() && pw.created != nil && policy.Equivalent(pw.created, s.After) {
				createdID = pw.id
			}
		}
		isPending := func(pw policyWrite) bool { return pw.id != id && pw.id != createdID }
		g.plan.ordered.policies = g.plan.ordered.where(isPending).policies
		g.plan.destroys.policies = g.plan.destroys.where(isPending).policies
		g.standing = slices.DeleteFunc(g.standing, func(own standingGuards) bool { return own.policyID == createdID })
	})
}

func (g *Gate) unplanTags(tags inventory.Tags) {
	isPending := func(tag inventory.Tag, _ string) bool {
		_, isWritten := tags[tag]
		return !isWritten
	}
	g.locked(func() {
		g.plan.ordered.tags = g.plan.ordered.tags.Where(isPending)
		g.plan.destroys.tags = g.plan.destroys.tags.Where(isPending)
	})
}
