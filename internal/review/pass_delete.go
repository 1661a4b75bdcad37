package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"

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
	g.unplanPolicy(id, Step{Before: d.Planned})

	// The policies are only for a warning, and a deletion may be a repair.
	live := g.newReader(ctx, AtWrite).within(g.patience.Briefly).live()
	listed := live.Find(id)
	g.noteNames(live)
	var found *policy.Policy
	g.locked(func() { found = cmp.Or(g.apply.foundPolicies[id], listed) })

	current := cmp.Or(listed, d.Planned)
	if d.Successor != nil {
		if report := p.judgeSuccessor(ctx, current, *d.Successor); report.Refused() {
			return report
		}
	}
	if err := p.beginDeletion(current, cmp.Or(found, current), d.Successor); err != nil {
		return Report{Err: err}
	}
	return Report{Notices: d.changesSincePlan(found)}
}

// noteNames leaves out the policies that this process has created.
func (g *Gate) noteNames(live guard.Tenant) {
	for _, p := range g.asFound(live).Policies {
		g.locked(func() { g.apply.foundNames[p.DisplayName] = true })
	}
}

// judgeSuccessor settles, while the old policy is still there, whatever could refuse the new one.
func (p *Pass) judgeSuccessor(ctx context.Context, old *policy.Policy, successor Step) Report {
	r := p.gate.newReader(ctx, AtWrite)
	update := func(t guard.Tenant) comparison {
		c := r.replacing(old, successor, t)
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

func (p *Pass) beginDeletion(current, found *policy.Policy, successor *Step) (err error) {
	g := p.gate
	d := &deletion{policy: current, found: found, done: make(chan struct{})}
	if successor != nil {
		d.successor = successor.After
	}
	g.locked(func() {
		if slices.ContainsFunc(g.apply.refusedCreates, func(refused *policy.Policy) bool { return g.apply.makesUpFor(refused, d) }) {
			err = fmt.Errorf("%s stays, because the policy that was to take its place was refused. Mend that, and apply again. "+
				"If the resource only has a new address, add a moved block", current.QuotedName())
			return
		}
		p.deletion = d
		g.apply.deletions = append(g.apply.deletions, d)
		g.apply.foundPolicies[found.ID] = found
	})
	return err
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
