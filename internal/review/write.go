package review

import (
	"context"
	"maps"
	"slices"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Pass takes one write through the gate: Begin, then Policy or Tags just before
// the request, and End once its outcome is known.
type Pass struct {
	gate  *Gate
	turns int64
	tags  inventory.Tags
}

// Begin returns a pass, which must be ended.
func (g *Gate) Begin() *Pass { return &Pass{gate: g} }

// End lets other writes go on. After a failure, they allow for the write having happened or not.
func (p *Pass) End(failure error) {
	if failure == nil {
		p.gate.locked(func() {
			delete(p.gate.unsettled, p)
			maps.Copy(p.gate.written, p.tags)
		})
	}
	p.release()
}

func (p *Pass) release() {
	p.gate.turns.Release(p.turns)
	p.turns = 0
}

// wait reports whether the pass has its turns.
func (p *Pass) wait(j *judgement, turns int64) bool {
	if p.turns >= turns {
		return true
	}
	p.release()
	if err := p.gate.turns.Acquire(j.ctx, turns); err != nil {
		j.refuse(codeUnchecked, "The write was not reviewed", prose.Sentence(err))
		return false
	}
	p.turns = turns
	return true
}

func (p *Pass) judge(ctx context.Context, subject string) *judgement {
	j := p.gate.judge(ctx, subject)
	j.writing = true
	return j
}

// admit notes that the writes are under way, unless they were refused.
func (p *Pass) admit(j *judgement, writes layer) Report {
	p.gate.locked(func() {
		delete(p.gate.unsettled, p)
		if !j.Refused() {
			p.gate.unsettled[p] = writes
		}
	})
	return j.Report
}

// possibilities returns the tenant as it is, and as it is if the unsettled writes have happened.
func (p *Pass) possibilities(live view) []view {
	var unsettled layer
	p.gate.locked(func() {
		for other, writes := range p.gate.unsettled {
			if other != p {
				unsettled = unsettled.plus(writes)
			}
		}
	})
	if unsettled.isEmpty() {
		return []view{live}
	}
	return []view{live, live.with(unsettled)}
}

// Policy judges a write. The step's Before is the policy as it has just been read.
func (p *Pass) Policy(ctx context.Context, s Step) Report {
	return p.policy(p.judge(ctx, s.subject()), s)
}

// Stored judges the step from what a write was to store to what Graph did store.
func (p *Pass) Stored(ctx context.Context, s Step) Report {
	j := p.judge(ctx, s.subject())
	j.tooLate = true
	return p.policy(j, s)
}

func (p *Pass) policy(j *judgement, s Step) Report {
	id, writes := p.gate.layer(s)
	p.gate.unplanPolicy(id, s)
	t := transition{s.Before, s.After}
	risky := p.gate.mayTakeAccess(t)
	guarded := s.After != nil && s.Guards.areSet() && (t.filterChanges() || t.enables() || t.gains() != nil)
	if !risky && !guarded {
		// Until it is confirmed, the others take it not to have happened, which is the safe side.
		return j.Report
	}
	if !p.wait(j, allTurns) {
		return j.Report
	}

	live := view{tags: j.knownTags()}
	if risky {
		var unread error
		live, unread = j.live()
		risky = unread == nil || j.withoutOtherPolicies(unread)
	}
	for _, before := range p.possibilities(live) {
		if s.Before != nil {
			before = before.put(s.Before)
		}
		j.guardDevices(scopeChange{transition: t, was: before, now: before, guards: s.Guards, advice: adviceFor(t, s.Destroys)})
		if risky {
			c := policyChange(s, t)
			c.before, c.after = before, before.with(writes)
			j.guardTenant(c)
		}
		if j.Refused() {
			break
		}
	}

	report := p.admit(j, writes)
	if s.Before == nil {
		// One more policy never makes access easier, so the others need not wait to see whether it comes.
		p.release()
	}
	return report
}

// Tags judges a write. The caller lets only one at a time pass for each device.
func (p *Pass) Tags(ctx context.Context, s TagStep) Report {
	p.tags = s.tags(s.After)
	p.gate.unplanTags(p.tags)
	writes := layer{tags: s.writes()}
	j := p.judge(ctx, s.subject())
	if writes.isEmpty() || !p.wait(j, 1) {
		return j.Report
	}

	// Tags matter to each other only if the way in leads through devices.
	if j.wayInNeedsDevices(p, writes) && !p.wait(j, allTurns) {
		return j.Report
	}
	j.judgeTags(p, s, writes)
	return p.admit(j, writes)
}

func (j *judgement) wayInNeedsDevices(p *Pass, writes layer) bool {
	live, _ := j.live() // without the policies, nothing is judged
	return slices.ContainsFunc(p.possibilities(live), func(v view) bool {
		return len(v.testing(writes.tags)) > 0 && !j.isOpenWithoutADevice(v)
	})
}

func (j *judgement) judgeTags(p *Pass, s TagStep, writes layer) {
	live, unread := j.live()
	if unread != nil {
		j.withoutOtherPolicies(unread)
		return
	}
	// The device has just been read, which the listing has not.
	live = live.with(layer{tags: s.tags(s.Before)})
	for _, before := range p.possibilities(live) {
		if len(before.testing(writes.tags)) > 0 && !j.Refused() {
			c := s.change()
			c.before, c.after = before, before.with(writes)
			j.guardTenant(c)
		}
	}
}

// unplanPolicy takes a write out of the plan that Terraform made just before it: the tenant will show it.
func (g *Gate) unplanPolicy(id string, s Step) {
	g.locked(func() {
		created := ""
		for _, e := range g.planned.edits {
			if s.Before == nil && e.created != nil && policy.Equivalent(e.created, s.After) {
				created = e.id
			}
		}
		isDone := func(e edit) bool { return e.id == id || e.id == created }
		g.planned.edits = slices.DeleteFunc(slices.Clone(g.planned.edits), isDone)
		g.destroyed.edits = slices.DeleteFunc(slices.Clone(g.destroyed.edits), isDone)
		g.standing = slices.DeleteFunc(g.standing, func(s standingGuards) bool { return s.policyID == created })
	})
}

func (g *Gate) unplanTags(tags inventory.Tags) {
	without := func(from inventory.Tags) inventory.Tags {
		rest := maps.Clone(from)
		for tag := range tags {
			delete(rest, tag)
		}
		return rest
	}
	g.locked(func() { g.planned.tags, g.destroyed.tags = without(g.planned.tags), without(g.destroyed.tags) })
}
