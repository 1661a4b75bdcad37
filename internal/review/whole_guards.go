package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// judgeOwn holds the whole plan against one resource's guards.
func (w *wholePlan) judgeOwn(s laidStep) []Verdict {
	if !s.Guards.areSet() || w.After.Find(s.id) == nil {
		return nil
	}
	own := standingGuards{policyID: s.id, known: s.Before, settings: s.Guards}
	if s.isRename {
		own = own.succeeding(s.Before)
	}
	c := comparison{Change: w.Change, guards: w.options.ownGuards(own.settings, s.id)}
	c.subject = Subject{Cause: ByPlan, Edit: c.Edit(s.id)}

	// A filter resource's write does not judge the enabling of its policy.
	awaitsOthersState := c.subject.After.Awaits(policy.StatePath) && !s.After.Awaits(policy.StatePath)
	c.isJudgedAgain = !s.writes.isEmpty() && !awaitsOthersState
	verdicts := w.facts.judge(c)

	// Terraform deletes a tag before it updates the policy that depended on it.
	if len(w.plan.destroys.tags) > 0 && !refuses(verdicts) {
		verdicts = append(verdicts, w.facts.judgePassage(own, w.Before, planSoFar{destroys: w.plan.destroys})...)
	}
	if refuses(verdicts) {
		return verdicts
	}

	// The resource's own write will show its guards nothing of what the others write.
	if slices.ContainsFunc(verdicts, Verdict.isJudgedLater) {
		others := w.planWhere(func(other laidStep) bool { return other.After != s.After }, func(TagStep) bool { return true })
		if refusals := slices.DeleteFunc(w.facts.judgePassage(own, w.Before, others), Verdict.isBroken); len(refusals) > 0 {
			return refusals
		}
	}
	return append(verdicts, w.facts.auditOwn(own, w.After, verdicts)...)
}

// planWhere returns a part of the plan.
func (w *wholePlan) planWhere(hasStep func(laidStep) bool, hasTags func(TagStep) bool) planSoFar {
	part := planSoFar{ordered: writes{tags: maps.Clone(w.plan.tags())}}
	for i, p := range w.proposals {
		for _, s := range w.steps[i] {
			if hasStep(s) {
				part.ordered.policies = append(part.ordered.policies, s.writes.policies...)
			}
		}
		for _, s := range p.Tags {
			if !hasTags(s) {
				written := s.written()
				maps.DeleteFunc(part.ordered.tags, func(tag inventory.Tag, _ string) bool { _, isIts := written[tag]; return isIts })
			}
		}
	}
	return part
}

// suspect is a step that could have a part in a lock-out.
type suspect struct {
	// proposal is severalProposals for the changes to the referents, unless they are one resource's.
	proposal int
	// alone makes that step and no other.
	alone        comparison
	allowLockout bool
}

// judgeLockout judges the tenant that the plan leaves. An error goes to the one proposal that causes it by itself, if there is one.
func (w *wholePlan) judgeLockout(outcomes []Outcome) {
	guards := []guard.Guard{w.options.lockoutGuard()}
	whole := comparison{Change: w.withReferents(w.Change), guards: guards, subject: Subject{Cause: ByPlan}, isJudgedAgain: true}
	verdicts := w.facts.judge(whole)
	if notices := w.referents.noAdministrator(); notices != nil {
		w.report.Notices = append(w.report.Notices, notices...)
		verdicts = slices.DeleteFunc(verdicts, isAboutAdministrators)
	}
	if len(verdicts) == 0 {
		w.report.Verdicts = append(w.report.Verdicts, w.auditLockout(whole)...)
		return
	}

	if _, isUnverified := verdicts[0].Gap.(guard.DirectoryUnreadable); isUnverified {
		w.report.Verdicts = append(w.report.Verdicts, w.judgeByThePlanAlone(whole)...)
	}

	suspects := w.suspects(guards)
	whole.isPermitted = w.isPermitted(whole, suspects)
	whole.subject.MayAllowLockout = slices.ContainsFunc(suspects, func(s suspect) bool { return s.alone.subject.MayAllowLockout })
	if whole.isPermitted || whole.subject.MayAllowLockout {
		verdicts = w.facts.judge(whole)
	}
	for i := range verdicts {
		verdicts[i].Subject.IsForeign = slices.ContainsFunc(suspects, func(s suspect) bool { return s.alone.subject.IsForeign })
	}

	if refuses(verdicts) {
		culprits := slices.DeleteFunc(suspects, func(s suspect) bool { return s.allowLockout || !refuses(w.facts.judge(s.alone)) })
		if len(culprits) == 1 && culprits[0].proposal != severalProposals {
			verdicts[0].Subject = culprits[0].alone.subject
			o := &outcomes[culprits[0].proposal]
			o.Verdicts = append(o.Verdicts, verdicts...)
			return
		}
	}
	w.report.Verdicts = append(w.report.Verdicts, verdicts...)
}

// auditLockout warns of a lock-out that stands today, unless the plan writes nothing or ends it.
func (w *wholePlan) auditLockout(whole comparison) []Verdict {
	if w.plan.ordered.isEmpty() && w.plan.destroys.isEmpty() {
		return nil
	}
	r := w.facts.briefly()
	today := r.audit(whole.Before, whole.guards, whole.subject)
	if today == nil || r.audit(whole.After, whole.guards, whole.subject) == nil {
		return nil
	}
	return today
}

// isPermitted reports whether a lock-out takes a write with allow_lockout = true. Another provider's resource has no such setting.
func (w *wholePlan) isPermitted(whole comparison, suspects []suspect) bool {
	allows := func(s suspect) bool { return s.allowLockout }
	forbids := func(s suspect) bool { return !s.allowLockout }
	isForeign := func(s suspect) bool { return s.alone.subject.IsForeign }
	switch {
	case !slices.ContainsFunc(suspects, allows), slices.ContainsFunc(suspects, isForeign):
		return false
	case !slices.ContainsFunc(suspects, forbids):
		return true
	}

	guarded := w.planWhere(func(s laidStep) bool { return !s.Guards.AllowLockout }, func(s TagStep) bool { return !s.AllowLockout })
	isRefused := refuses(w.facts.judge(whole))
	whole.Change = w.withReferents(guard.Change{Before: w.Before, After: guarded.on(w.Before)})
	return isRefused && !refuses(w.facts.judge(whole))
}

func (w *wholePlan) suspects(guards []guard.Guard) (suspects []suspect) {
	for i, p := range w.proposals {
		for _, s := range w.steps[i] {
			byItself := comparison{Change: guard.Change{Before: guard.Tenant{}.PutIfMissing(s.edit.Before), After: guard.Tenant{}.PutIfMissing(s.edit.After)}, guards: guards}
			if !s.writes.isEmpty() && byItself.isAtStake() {
				alone := comparison{Change: s.writes.from(w.Before), guards: guards, subject: s.subject(s.edit), isJudgedAgain: true}
				suspects = append(suspects, suspect{proposal: i, alone: alone, allowLockout: s.Guards.AllowLockout})
			}
		}
		for _, s := range p.Tags {
			if len(w.After.Testing(s.written())) > 0 {
				alone := comparison{Change: writes{tags: s.written()}.from(w.Before), guards: guards, subject: s.subject(), isJudgedAgain: true}
				suspects = append(suspects, suspect{proposal: i, alone: alone, allowLockout: s.AllowLockout})
			}
		}
	}
	return append(suspects, w.referentSuspects(guards)...)
}
