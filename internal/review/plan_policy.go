package review

import (
	"cmp"
	"context"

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
	return g.inTurn(ctx, func(r *reader) Report { return r.planPolicy(s) })
}

// planSwitchOff takes no turn, since no guard has a say. So an outage that holds up another resource does not hold up this one.
func (g *Gate) planSwitchOff(ctx context.Context, s Step) Report {
	r := g.newReader(ctx, InPlan).within(g.patience.Briefly)
	id, w := g.writesOf(s)

	p := planned{live: r.unlisted().Put(s.Before), writes: w, isDestroy: s.Destroys}
	g.locked(func() {
		p.earlier = g.plan
		g.plan = p.including()
	})
	return r.describe(s, p.edit(id), p, false)
}

// edit starts from the policy as the creates and updates so far leave it.
func (p planned) edit(policyID string) policy.Edit {
	start := p.earlier.ordered.where(func(pw policyWrite) bool { return pw.id == policyID }).on(p.live)
	return p.writes.from(start).Edit(policyID)
}

func (r *reader) planPolicy(s Step) Report {
	if s.isCreate() && r.hasDeletedPredecessorOf(s.After) {
		// The tenant is without the policy until this one is written. So nothing is read for it, and only the write may refuse it.
		return Report{}
	}
	id, w := r.writesOf(s)

	live := r.unlisted()
	isListed := r.needsOtherPolicies(s, w)
	if isListed {
		live = r.live()
	}
	p := r.newPlanned(live.PutIfMissing(s.Before), w, s.Destroys)
	e := p.edit(id)
	if e.Latest() == nil {
		return Report{}
	}

	// Terraform drops the warnings of a replacement's second half.
	var report Report
	if s.Replaces == "" {
		report = r.forPreviewOf(e).describe(s, e, p, isListed)
	}

	own := standingGuards{policyID: id, known: s.Before, settings: s.Guards}
	own.isWritten = !w.isEmpty() || s.Guards.NewlyProtected != nil || s.Guards.awaitsOwn()
	var renamed []*policy.Policy
	if s.isCreate() {
		renamed = p.destroyedPredecessors(s.After)
		own = own.succeeding(s, p.live, renamed...)
		if own.predecessor == nil {
			report.Notices = append(report.Notices, unpairedLimit(s, p.live.Policies)...)
		}
		if replaced := cmp.Or(s.Replaces, s.MayReplace); replaced != "" {
			p.writes = deleting(replaced).plus(w)
		}
	}

	subject := s.subject(e)
	report.Verdicts = r.judgeOwnResource(own, p, subject)
	if !w.isEmpty() {
		report.Verdicts = append(report.Verdicts, r.judgeOtherResources(id, p, subject)...)
		report.Verdicts = append(report.Verdicts, r.judgeTenant(p, r.tenantGuards(s.Guards.AllowLockout), subject, renamed)...)
	}
	if !report.Refused() && !w.isEmpty() && (s.isCreate() || mayClose(e)) {
		report.Verdicts = append(report.Verdicts, r.within(r.patience.Briefly).auditStatements(e.After)...)
	}
	if s.isCreate() && report.Refused() && !r.mayRefuseCreate(s.After) {
		report.Verdicts = nil
	}
	if !report.Refused() {
		report.Err = cmp.Or(r.checkNotStranded(own.predecessor), r.checkStrandsNone(p, report.Verdicts), checkStaysPaired(s, own.predecessor, report.Verdicts))
	}

	if !report.Refused() {
		r.accept(p)
		r.addStanding(own, s)
		r.noteIfMayBeRefused(id, report.Verdicts)
	}
	return report
}

// needsOtherPolicies is false for a step that is proved to keep the tenant-wide guards, and that has none of its own.
func (r *reader) needsOtherPolicies(s Step, w writes) bool {
	if s.isCreate() || s.Guards.areSet() {
		return true
	}
	if w.isEmpty() {
		return false
	}
	alone := comparison{Change: w.from(guard.Tenant{}.Put(s.Before)), guards: r.tenantGuards(s.Guards.AllowLockout)}
	return alone.isAtStake() || (r.options.Replay && mayClose(s.Edit()))
}

// forPreviewOf bounds the reads for the preview of a repair, which is a step that closes nothing.
func (r *reader) forPreviewOf(e policy.Edit) *reader {
	if e.After.MayBeEnforced() && (e.Before == nil || mayClose(e)) {
		return r
	}
	return r.within(r.patience.WhileGraphAnswers)
}

// mayClose takes an edit of a policy that exists before and after.
func mayClose(e policy.Edit) bool {
	return e.ChangesBesides("displayName") && analysis.MayClose([]*policy.Policy{e.Before}, []*policy.Policy{e.After})
}
