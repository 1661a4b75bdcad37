package review

import (
	"cmp"
	"context"
	"fmt"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

func (s Step) subject() string { return "the change to " + cmp.Or(s.After, s.Before).QuotedName() }

// layer returns the step as writes, and the id of its policy. A new one gets a stand-in.
func (g *Gate) layer(s Step) (id string, l layer) {
	switch {
	case s.After == nil:
		return s.Before.ID, layer{edits: []edit{{id: s.Before.ID, deletes: true}}}
	case s.Before == nil:
		g.locked(func() {
			g.newPolicies++
			id = fmt.Sprint("new policy ", g.newPolicies)
		})
		return id, layer{edits: []edit{{id: id, created: s.After, unknown: s.Unknown}}}
	}
	if changes := policy.Diff(s.Before, s.After); changes != nil || s.Unknown != nil {
		l.edits = []edit{{id: s.Before.ID, changes: changes, unknown: s.Unknown}}
	}
	return s.Before.ID, l
}

// needsTheTenant is false for a step that cannot take access away and has no guard to keep.
func (s Step) needsTheTenant() bool {
	t := transition{s.Before, s.After}
	if s.After == nil || t.disables() {
		return false
	}
	return s.Before == nil || s.Unknown != nil || t.filterChanges() || t.enables() || t.gains() != nil || s.Guards.areSet()
}

// PlanPolicy reviews a step against the tenant and the rest of the plan so far.
// Call it for a resource that does not change too, so that its guards count.
func (g *Gate) PlanPolicy(ctx context.Context, s Step) Report {
	return g.plan(ctx, s.subject(), func(j *judgement) { j.planPolicy(s) })
}

func (j *judgement) planPolicy(s Step) {
	if s.Replaces != "" {
		j.locked(func() { j.planned = j.planned.plus(layer{edits: []edit{{id: s.Replaces, deletes: true}}}) })
	}
	live, unread := view{tags: j.knownTags()}, error(nil)
	var tenant *view // nil if it has not been read
	if s.needsTheTenant() || j.options.Replay && (transition{s.Before, s.After}).movesSignIns() {
		live, unread = j.live()
		tenant = new(live)
	}
	if s.Before != nil && live.find(s.Before.ID) == nil {
		live = live.put(s.Before)
	}
	id, writes := j.layer(s)
	o := j.outlook(live, writes, s.Destroys)
	defer j.accept(o)

	// The step starts from the policy as the creates and updates so far leave it.
	start := live.with(o.planned)
	t := transition{before: start.find(id), after: start.with(writes).find(id)}
	if t.before == nil && t.after == nil {
		return
	}
	if s.Before == nil {
		j.warnOfNamesake(s, o, writes)
	}
	if !writes.isEmpty() || s.SessionUnknown {
		j.previewPolicy(s, t, o, tenant, unread)
	}
	if !writes.isEmpty() {
		j.warnIfItNeverApplies(t.after)
		for _, c := range t.reportOnlyCautions() {
			j.warnOnce(codePreview, c.summary, c.detail)
		}
	}

	own := standingGuards{policyID: id, known: s.Before, guards: s.Guards, isWritten: !writes.isEmpty() || s.Guards.NewlyProtected != nil}
	j.planOwnGuards(own, o, t)
	if !writes.isEmpty() {
		for _, other := range j.standingOn(func(other standingGuards) bool { return other.policyID == id }) {
			j.judgeStanding(other, o, scopeChange{advice: adviceFor(t, s.Destroys)})
		}
	}

	if j.mayTakeAccess(t) && (unread == nil || j.withoutOtherPolicies(unread)) {
		j.planTenant(o, policyChange(s, t))
	}
	if s.Guards.areSet() && !s.Destroys && !j.Refused() {
		j.locked(func() { j.standing = append(j.standing, own) })
	}
}

func (j *judgement) planOwnGuards(own standingGuards, o outlook, t transition) {
	if !own.guards.areSet() {
		return
	}
	// What this resource depends on is written before it is.
	if !o.change.isEmpty() && !o.isDestroy {
		j.judgePassage(own, o.live, o.before(), merged(o.destroyed.tags, o.planned.tags), adviceOnPassage)
	}
	if j.Refused() {
		return
	}
	advice := adviceFor(t, o.isDestroy)
	if o.change.isEmpty() && own.guards.NewlyProtected == nil {
		advice = adviceOnDestroy + adviceOnTags
	}
	j.judgeStanding(own, o, scopeChange{advice: advice})
}

const adviceOnPassage = "That is so after the other changes in this plan, and before this one is written. " + adviceOnTags +
	"To enable a policy and give it a filter, apply the filter first. "

func adviceFor(t transition, destroys bool) string {
	if destroys {
		return adviceOnDestroy + adviceOnFilter
	}
	if scope := scopeOf(t.after); scope != nil && scope.Rule != nil && scope.Rule.Uses(devicefilter.Attribute.IsExtension) {
		return adviceOnPolicy
	}
	return ""
}

func policyChange(s Step, t transition) change {
	c := change{actor: t.after.QuotedName(), advice: adviceFor(t, s.Destroys), allowLockout: s.Guards.AllowLockout}
	if restsOnItsFilter(t.after) && s.Unknown == nil && (t.filterChanges() || !restsOnItsFilter(t.before)) {
		c.mustBeChecked = t.after
	}
	return c
}
