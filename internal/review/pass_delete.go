package review

import (
	"cmp"
	"context"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// Deletion is a policy that an apply is about to delete.
type Deletion struct {
	// Planned is as the plan saw it.
	Planned *policy.Policy
	// OmitsTokenProtection is true if Planned does not say whether that was on.
	OmitsTokenProtection bool
	// Successor is the create that follows if the policy is being replaced, or nil.
	Successor *Step
}

// Delete judges a deletion. It refuses only one that would leave a policy without the successor that was to take its place.
// Its notices are for after the write.
func (p *Pass) Delete(ctx context.Context, d Deletion) Report {
	g := p.gate
	id := d.Planned.ID
	g.plan.removePolicy(id, Step{Before: d.Planned})

	// The policies are only for a warning, and a deletion may be a repair.
	live := g.newReader(ctx, AtWrite).briefly().live()
	listed := live.Find(id)
	g.apply.noteListed(g.apply.asFound(live))
	found := cmp.Or(g.apply.found(id), listed)

	current := cmp.Or(listed, d.Planned)
	begun := &deletion{policy: current, found: cmp.Or(found, current), done: make(chan struct{})}
	if d.Successor != nil {
		if report := p.judgeSuccessor(ctx, current, *d.Successor); report.Refused() {
			return report
		}
		begun.successor = d.Successor.After
	}

	if err := g.apply.beginDeletion(begun); err != nil {
		return Report{Err: err}
	}
	p.deletion = begun
	return Report{Notices: d.changesSincePlan(found)}
}

// judgeSuccessor settles, while the old policy is still there, whatever could refuse the new one.
func (p *Pass) judgeSuccessor(ctx context.Context, old *policy.Policy, successor Step) Report {
	r := p.gate.newReader(ctx, AtWrite)
	update := func(t guard.Tenant) comparison {
		c := r.options.replacing(old, successor, t)
		c.isJudgedAgain = true
		return c
	}
	if !update(guard.Tenant{}).isAtStake() {
		return Report{}
	}
	if err := p.wait(ctx, allTurns); err != nil {
		return Report{Err: err}
	}
	verdicts := r.allowingForLag(func() []Verdict {
		return inEach(p.possibilities(r.live()), func(t guard.Tenant) []Verdict { return r.judge(update(t)) })
	})
	return Report{Verdicts: verdicts}
}

// changesSincePlan takes the policy as this apply found it, or nil.
func (d Deletion) changesSincePlan(found *policy.Policy) []Notice {
	if !found.Enforced() {
		return nil
	}
	planned := d.Planned
	if d.OmitsTokenProtection {
		planned = planned.WithTokenProtection(found.HasTokenProtection())
	}
	paths := policy.DifferencesInEffect(planned, found)
	if len(paths) == 0 {
		return nil
	}

	// Any difference counts where the analysis cannot judge.
	isOutsideTheModel := found.HasSessionControls() || found.IsForWorkloads()
	if isOutsideTheModel || analysis.MayClose([]*policy.Policy{planned}, []*policy.Policy{found}) {
		return []Notice{ChangedSincePlan{Policy: found, Paths: paths}}
	}
	return nil
}
