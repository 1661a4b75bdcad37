package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// plan runs a review in its turn.
func (g *Gate) plan(ctx context.Context, subject string, review func(*judgement)) Report {
	j := g.judge(ctx, subject)
	if err := g.planning.Acquire(ctx); err != nil {
		j.refuse(codeUnchecked, "The plan was not reviewed", prose.Sentence(err))
		return j.Report
	}
	defer g.planning.Release()
	review(j)
	return j.Report
}

// outlook is the tenant as it is, and what the plan holds before and after one more change.
type outlook struct {
	live                     view
	planned, destroyed       layer
	nowPlanned, nowDestroyed layer
	change                   layer
	isDestroy                bool
	// final is what after returns, if the plan is finished.
	final *view
}

func (j *judgement) outlook(live view, change layer, isDestroy bool) outlook {
	o := outlook{live: live, change: change, isDestroy: isDestroy}
	j.locked(func() { o.planned, o.destroyed = j.planned, j.destroyed })
	o.nowPlanned, o.nowDestroyed = o.planned, o.destroyed
	if isDestroy {
		o.nowDestroyed = o.destroyed.plus(change)
	} else {
		o.nowPlanned = o.planned.plus(change)
	}
	return o
}

// A tag that one resource destroys and another sets ends up set, so destroys go underneath.
func (o outlook) before() view {
	return o.live.with(o.planned, o.destroyed).with(layer{tags: o.planned.tags})
}

func (o outlook) after() view {
	if o.final != nil {
		return *o.final
	}
	return o.live.with(o.nowPlanned, o.nowDestroyed).with(layer{tags: o.nowPlanned.tags})
}

// accept adds the change to the plan, unless it was refused.
func (j *judgement) accept(o outlook) {
	if j.Refused() {
		return
	}
	j.locked(func() {
		if o.isDestroy {
			j.destroyed = j.destroyed.plus(o.change)
		} else {
			j.planned = j.planned.plus(o.change)
		}
	})
}

// planTenant refuses what the creates and updates do, and warns of what needs a destroy as well.
func (j *judgement) planTenant(o outlook, c change) {
	c.incomplete = o.nowPlanned.isIncomplete()
	// What a tag of unknown value does is not known either.
	if slices.ContainsFunc(o.live.with(o.nowPlanned).policies, func(p *policy.Policy) bool { return tests(p, unknownAmong(o.nowPlanned.tags)) }) {
		return
	}

	findings := len(j.Findings)
	if !o.isDestroy {
		c.before, c.after, c.verdict = o.live.with(o.planned), o.live.with(o.nowPlanned), refusal
		j.guardTenant(c)
	}
	if len(j.Findings) == findings && !o.nowDestroyed.isEmpty() {
		c.before, c.after, c.verdict = o.before(), o.after(), forewarning
		j.guardTenant(c)
	}
}

// standingGuards are those of a resource in this plan. They also judge what other resources do to its policy.
type standingGuards struct {
	policyID string
	// known is the policy as the resource knows it, for when the tenant's cannot be read. It is nil for a new one.
	known  *policy.Policy
	guards Guards
	// isWritten is true if the resource is planned again during apply.
	isWritten bool
}

// judgeStanding compares the policy and the tags as they are with what the plan makes of them.
func (j *judgement) judgeStanding(s standingGuards, o outlook, c scopeChange) {
	if s.known != nil && o.live.find(s.policyID) == nil {
		o.live = o.live.put(s.known)
	}
	c.before, c.was, c.guards = o.live.find(s.policyID), o.live, s.guards
	c.now, c.retagged = o.after(), merged(o.nowDestroyed.tags, o.nowPlanned.tags)
	c.after = c.now.find(s.policyID)
	// A tag that is planned after the resource is also written after it.
	c.judgedAgain = s.isWritten && c.onlyDevice == ""
	awaited := c.judgedAgain && tests(c.after, unplaced(c.retagged))
	if c.after != nil && !slices.Contains(c.after.Unread, statePath) && !awaited {
		j.guardDevices(c)
	}

	// Terraform deletes a tag before it updates the policy that depended on it.
	if len(o.nowDestroyed.tags) > 0 && !j.Refused() {
		j.judgePassage(s, o.live, o.live.with(layer{tags: o.nowDestroyed.tags}), o.nowDestroyed.tags, adviceOnDestroy+adviceOnTags)
	}
}

// judgePassage judges a state that the tenant goes through before the resource's own write.
func (j *judgement) judgePassage(s standingGuards, live, passage view, retagged inventory.Tags, advice string) {
	t := transition{before: live.find(s.policyID), after: passage.find(s.policyID)}
	if !enforced(t.after) {
		return
	}
	guards := Guards{ProtectedDeviceIDs: s.guards.ProtectedDeviceIDs}
	if t.enables() {
		guards.MaxNewlyInScope, guards.MaxNewlyBlockedUsers = s.guards.MaxNewlyInScope, s.guards.MaxNewlyBlockedUsers
	}
	j.guardDevices(scopeChange{transition: t, was: live, now: passage, retagged: retagged, guards: guards, advice: advice, quiet: true})
}

func (j *judgement) standingOn(matters func(standingGuards) bool) (found []standingGuards) {
	j.locked(func() { found = slices.Clone(j.standing) })
	return slices.DeleteFunc(found, func(s standingGuards) bool { return !matters(s) })
}
