package review

import (
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// standingGuards are those of a resource in this plan. They also judge what other resources do to its policy,
// since Terraform does not show the provider a resource that stays as it is during apply.
type standingGuards struct {
	policyID string
	// known is the policy as the resource knows it, for when the tenant's cannot be read. It is nil for a new one.
	known *policy.Policy
	// predecessor is the policy that a new one takes the place of, or nil.
	predecessor *policy.Policy
	settings    Guards
	// inheritedIDs are protected devices that the predecessor's resource may or may not have had. They draw a warning, and no refusal.
	inheritedIDs []string
	// isWritten is true if the resource is planned again during apply.
	isWritten bool
}

// succeeding takes the guards of a new policy, and has them start from its predecessor. That is nil if it has none.
func (s standingGuards) succeeding(predecessor *policy.Policy) standingGuards {
	if predecessor == nil {
		return s
	}
	s.predecessor = predecessor
	if !predecessor.Enforced() {
		s.inheritedIDs = s.settings.NewlyProtected // switching an enabled policy off must read no device
	}
	s.settings.NewlyProtected = nil
	return s
}

// start is the tenant as it is, with a new policy's predecessor in that policy's place.
func (s standingGuards) start(live guard.Tenant) guard.Tenant {
	if s.predecessor != nil {
		return live.Remove(s.predecessor.ID).Put(withID(s.predecessor, s.policyID))
	}
	return live.PutIfMissing(s.known)
}

// judgeOwnResource holds the plan so far against the guards of the resource that is being planned.
func (p planned) judgeOwnResource(own standingGuards, subject Subject) []Verdict {
	if !own.settings.areSet() {
		return nil
	}
	if !own.isWritten {
		subject.Cause = ByOthers
	}

	// What this resource depends on is written before it is.
	if own.isWritten && !p.isDestroy && own.known != nil {
		if verdicts := p.facts.judgePassage(own, p.live, p.earlier); verdicts != nil {
			return verdicts
		}
	}
	verdicts := p.judgeStanding(own, subject, own.isWritten)
	if refuses(verdicts) {
		return verdicts
	}
	return append(verdicts, p.facts.briefly().auditOwn(own, p.including().on(p.live), verdicts)...)
}

// auditOwn warns of a protected device that is in scope already, and of a setting that is not known, unless the change has drawn a verdict on that.
func (r *reader) auditOwn(own standingGuards, final guard.Tenant, onChange []Verdict) []Verdict {
	own.settings.NewlyProtected = own.inheritedIDs
	guards := slices.DeleteFunc(r.options.ownGuards(own.settings, own.policyID), func(gd guard.Guard) bool {
		return slices.ContainsFunc(onChange, func(v Verdict) bool { return v.Guard.Code() == gd.Code() })
	})
	return r.audit(final, guards, Subject{Cause: ByOthers, Edit: policy.Edit{After: final.Find(own.policyID)}})
}

// judgeOtherResources holds a step of one policy against the guards that other resources have on it.
func (p planned) judgeOtherResources(others []standingGuards, subject Subject) (verdicts []Verdict) {
	for _, other := range others {
		// That resource may be written first, and would then not see what this one's unknown values come to.
		isJudgedAgain := other.isWritten && !other.settings.awaitsOwn() && subject.After.Awaited == nil
		verdicts = append(verdicts, p.judgeStanding(other, subject, isJudgedAgain)...)
	}
	return verdicts
}

// judgeStanding compares the policy and the tags as they are with what the plan makes of them.
func (p planned) judgeStanding(s standingGuards, subject Subject, isJudgedAgain bool) []Verdict {
	plan := p.including()
	c := comparison{guards: p.facts.options.ownGuards(s.settings, s.policyID), subject: subject, isJudgedAgain: isJudgedAgain}
	c.Before = s.start(p.live)
	c.After = plan.on(p.live.PutIfMissing(s.known))
	c.subject.Edit = c.Edit(s.policyID)
	verdicts := p.facts.judge(c)

	// Terraform deletes a tag before it updates the policy that depended on it.
	if len(plan.destroys.tags) > 0 && !refuses(verdicts) {
		verdicts = append(verdicts, p.facts.judgePassage(s, p.live, planSoFar{destroys: writes{tags: plan.destroys.tags}})...)
	}
	return verdicts
}

// judgePassage judges a state that the tenant goes through before the resource's own write, which no write shows to its guards.
// It returns only refusals.
func (r *reader) judgePassage(s standingGuards, live guard.Tenant, earlier planSoFar) (refusals []Verdict) {
	live = live.PutIfMissing(s.known)
	c := comparison{Change: guard.Change{Before: live, After: earlier.on(live)}}
	e := c.Edit(s.policyID)
	if !e.After.MayBeEnforced() {
		return nil
	}

	c.subject = Subject{Cause: ByEarlierWrites, Edit: e, Destroys: earlier.ordered.isEmpty()}
	settings := s.settings
	settings.NewlyProtected = nil
	c.guards = r.options.ownGuards(settings, s.policyID)

	for _, v := range r.judge(c) {
		if v.Level == Error && countsInPassing(v, e) {
			refusals = append(refusals, v)
		}
	}
	return refusals
}

// countsInPassing is false of a limit, which is on where the plan ends. But a limit does count
// if the policy is enabled on the way, or if an unknown value would otherwise go uncounted.
func countsInPassing(v Verdict, passage policy.Edit) bool {
	switch v.Gap.(type) {
	case guard.Awaited, guard.SettingAwaited:
		return true
	}
	return passage.MayEnable() || v.Guard.Code() == finding.ProtectedDevices
}
