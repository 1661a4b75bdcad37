package review

import (
	"cmp"
	"context"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// PlanPolicy reviews a step against the tenant and the rest of the plan so far.
// Call it for a resource that does not change too, so that its guards count.
func (g *Gate) PlanPolicy(ctx context.Context, s Step) Report {
	if s.isSwitchOff() {
		return g.planSwitchOff(ctx, s)
	}
	return g.inTurn(ctx, func(r *reader) Report { return g.planPolicy(r, s) })
}

// planSwitchOff takes no turn, since no guard has a say. So an outage that holds up another resource does not hold up this one.
func (g *Gate) planSwitchOff(ctx context.Context, s Step) Report {
	r := g.newReader(ctx, InPlan).briefly()
	id, w := g.writesOf(s)

	p := planned{facts: r, live: r.unlisted().Put(s.Before), writes: w, isDestroy: s.Destroys}
	p.earlier = g.plan.add(w, s.Destroys)
	report := p.describe(s, p.edit(id), false)
	if s.After == nil {
		report.Err = g.plan.checkNoBareBlock()
	}
	return report
}

// edit starts from the policy as the creates and updates so far leave it.
func (p planned) edit(policyID string) policy.Edit {
	start := p.earlier.ordered.where(func(pw policyWrite) bool { return pw.id == policyID }).on(p.live)
	return p.writes.from(start).Edit(policyID)
}

func (g *Gate) planPolicy(r *reader, s Step) Report {
	if s.isCreate() && g.apply.hasDeletionFor(s.After) {
		// The tenant is without the policy until this one is written. So nothing is read for it, and only the write may refuse it.
		return Report{}
	}
	if g.isFirstFilter(s) {
		s = s.withoutOwnGuards() // only the write may refuse it, as that can fall back on a filter
	}
	id, w := g.writesOf(s)

	live := r.unlisted()
	isListed := g.options.needsOtherPolicies(s, w)
	if isListed {
		live = r.live()
	}
	p := planned{facts: r, live: live.PutIfMissing(s.Before), earlier: g.plan.soFar(), writes: w, isDestroy: s.Destroys}
	e := p.edit(id)
	if e.Latest() == nil {
		return Report{}
	}

	// Terraform drops the warnings of a replacement's second half.
	var report Report
	if s.Replaces == "" {
		report = p.forPreviewOf(e).describe(s, e, isListed)
	}

	own := standingGuards{policyID: id, known: s.Before, settings: s.Guards}
	own.isWritten = !w.isEmpty() || s.Guards.NewlyProtected != nil || s.Guards.awaitsOwn()
	if s.isCreate() {
		report.add(g.planCreate(p, s, e, own))
		return report
	}

	verdicts := g.judgeStep(p, s, e, own, nil)
	report.add(Report{Verdicts: verdicts, Err: g.acceptPolicy(p, own, verdicts)})
	return report
}

// planCreate judges a new policy, as an update of its predecessor if it has one.
func (g *Gate) planCreate(p planned, s Step, e policy.Edit, own standingGuards) (report Report) {
	renamed := renamedTo(s.After, p.live, p.deleted())
	predecessor := predecessorOf(s, p.live, g.plan.withoutSuccessor(renamed))
	g.plan.notePredecessor(own.policyID, predecessor)
	if predecessor == nil {
		report.Notices = unpairedLimit(s, p.live)
	}

	// Two like policies may both be renamed, with only one destroy planned so far. The second create then starts from that policy too.
	own = own.succeeding(cmp.Or(predecessor, likeliestOf(s.After, renamed)))
	if s.Replaces != "" {
		own.settings.NewlyProtected = nil // the replacement's first half has checked them
	}
	if replaced := cmp.Or(s.Replaces, s.MayReplace); replaced != "" {
		p.writes = deleting(replaced).plus(p.writes)
	}

	report.Verdicts = g.judgeStep(p, s, e, own, renamed)
	if report.Refused() {
		if isInTime := g.apply.refuseCreate(s.After); isInTime {
			return report
		}
		report.Verdicts = nil // the write refuses it too, and can put the predecessor back
	}

	g.plan.noteAtRisk(filtersAtRisk(s.After, p.live))
	report.Err = cmp.Or(g.plan.checkNoBareBlock(), g.plan.noteReplaced(own.predecessor), checkStaysPaired(s, own.predecessor, report.Verdicts))
	if report.Err == nil {
		report.Err = g.acceptPolicy(p, own, report.Verdicts)
	}
	return report
}

// deleted returns the policies that the plan so far destroys.
func (p planned) deleted() (policies []*policy.Policy) {
	for _, pw := range p.earlier.destroys.policies {
		if old := p.live.Find(pw.id); pw.deletes && old != nil {
			policies = append(policies, old)
		}
	}
	return policies
}

// judgeStep holds a step against its own guards, those of other resources on its policy, and the tenant-wide ones.
func (g *Gate) judgeStep(p planned, s Step, e policy.Edit, own standingGuards, renamed []*policy.Policy) []Verdict {
	subject := s.subject(e)
	verdicts := p.judgeOwnResource(own, subject)
	if p.writes.isEmpty() {
		return verdicts
	}

	others := g.plan.standingWhere(func(other standingGuards) bool { return other.policyID == own.policyID })
	verdicts = slices.Concat(verdicts, p.judgeOtherResources(others, subject), p.judgeTenant(s.Guards.AllowLockout, subject, renamed))

	mayAskMore := s.isCreate() || mayClose(e)
	if mayAskMore && !refuses(verdicts) {
		verdicts = append(verdicts, p.facts.auditStatements(e.After)...)
	}
	return verdicts
}

// acceptPolicy adds a step to the plan, unless its verdicts refuse it or it could strand a replacement.
func (g *Gate) acceptPolicy(p planned, own standingGuards, verdicts []Verdict) error {
	if refuses(verdicts) {
		return nil
	}
	if err := g.plan.checkStrandsNone(p.isDestroy, verdicts); err != nil {
		return err
	}

	g.plan.add(p.writes, p.isDestroy)
	g.plan.noteIfMayBeRefused(own.policyID, verdicts)
	if own.settings.areSet() && !p.isDestroy {
		g.plan.addStanding(own)
	}
	return nil
}

// needsOtherPolicies is false for a step that is proved to keep the tenant-wide guards, and that has none of its own.
func (o Options) needsOtherPolicies(s Step, w writes) bool {
	if s.isCreate() || s.Guards.areSet() {
		return true
	}
	if w.isEmpty() {
		return false
	}
	alone := comparison{Change: w.from(guard.Tenant{}.Put(s.Before)), guards: o.tenantGuards(s.Guards.AllowLockout)}
	return alone.isAtStake() || (o.Replay && mayClose(s.Edit()))
}

// forPreviewOf bounds the reads for the preview of a repair, which is a step that closes nothing.
func (p planned) forPreviewOf(e policy.Edit) planned {
	closes := e.After.MayBeEnforced() && (e.Before == nil || mayClose(e))
	if !closes {
		p.facts = p.facts.whileGraphAnswers()
	}
	return p
}

// mayClose takes an edit of a policy that exists before and after.
func mayClose(e policy.Edit) bool {
	return e.ChangesBesides("displayName") && analysis.MayClose([]*policy.Policy{e.Before}, []*policy.Policy{e.After})
}
