package review

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// inTurn runs a review once the earlier ones have ended.
func (g *Gate) inTurn(ctx context.Context, review func(*reader) Report) Report {
	if err := g.planning.Acquire(ctx); err != nil {
		return Report{Err: fmt.Errorf("the plan was not reviewed: %w", err)}
	}
	defer g.planning.Release()

	r := g.newReader(ctx, InPlan)
	report := review(r)
	report.Notices = append(report.Notices, r.notices...)
	return report
}

// planned is one more step of a plan, with the tenant as it is and the steps before it.
type planned struct {
	facts     *reader
	live      guard.Tenant
	earlier   planSoFar
	writes    writes
	isDestroy bool
}

func (p planned) including() planSoFar { return p.earlier.plus(p.writes, p.isDestroy) }

// judgeTenant holds a step against the tenant-wide guards: first with the creates and updates so far, and then with the destroys too.
// renamed are policies that the plan destroys, and that the step creates anew.
func (p planned) judgeTenant(allowLockout bool, subject Subject, renamed []*policy.Policy) []Verdict {
	c := comparison{guards: p.facts.options.tenantGuards(allowLockout), subject: subject, isJudgedAgain: true}
	var verdicts []Verdict
	if !p.isDestroy {
		c.Change = p.writes.from(p.earlier.ordered.on(p.live))
		verdicts = p.facts.judge(c)
	}
	if refuses(verdicts) || p.including().destroys.isEmpty() {
		return verdicts
	}

	withDestroys := p.earlier.on(p.live)
	c.Before = withDestroys
	for _, old := range renamed {
		c.Before = c.Before.Put(old)
	}
	c.After = p.writes.on(withDestroys).Retag(p.including().tags())
	c.takesADestroy = true
	for _, v := range p.facts.judge(c) {
		hasSpoken := slices.ContainsFunc(verdicts, func(earlier Verdict) bool { return earlier.Guard.Setting() == v.Guard.Setting() })
		if v.isBroken() || !hasSpoken {
			verdicts = append(verdicts, v)
		}
	}
	return verdicts
}

// Audit warns of each tenant-wide guard that is broken already, the first time that it is asked to.
// It does not hold up a create that may be making up for a deletion.
func (g *Gate) Audit(ctx context.Context, allowLockout bool) Report {
	if g.Deleted() != nil {
		return Report{}
	}
	var guards []guard.Guard
	for _, gd := range g.options.tenantGuards(allowLockout) {
		if g.counts.next("audits of "+gd.Setting()) == 1 {
			guards = append(guards, gd)
		}
	}
	if guards == nil {
		return Report{}
	}
	r := g.newReader(ctx, InPlan).briefly()
	return Report{Verdicts: r.audit(r.live(), guards, Subject{Cause: ByOthers})}
}
