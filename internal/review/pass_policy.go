package review

import (
	"context"
	"slices"
	"time"

	"terraform-provider-entra/internal/guard"
)

// Policy judges a create or an update. The step's Before is the policy as it has just been read.
func (p *Pass) Policy(ctx context.Context, s Step) Report {
	if s.isCreate() {
		return p.create(ctx, s)
	}
	p.gate.apply.noteFound(s.Before)
	if p.gate.isFirstFilter(s) {
		return p.firstFilter(ctx, s)
	}
	return p.judgePolicy(ctx, s)
}

// Stored judges the step from what a write was to store to what Graph did store.
func (p *Pass) Stored(ctx context.Context, s Step) Report { return p.judgePolicy(ctx, s) }

func (p *Pass) judgePolicy(ctx context.Context, s Step) Report {
	r := p.gate.newReader(ctx, AtWrite)
	id, w := p.gate.writesOf(s)
	p.gate.plan.removePolicy(id, s)

	alone := r.options.comparisonOf(s, id, w.from(guard.Tenant{}.PutIfMissing(s.Before)))
	// Devices can leave a new policy only through a predecessor, which takes the tenant to find.
	needsPredecessor := s.isCreate() && s.Guards.MaxNewlyOutOfScope != nil
	if !alone.isAtStake() && !needsPredecessor {
		// Until it is confirmed, the others take it not to have happened, which is the safe side.
		return Report{}
	}
	if err := p.wait(ctx, allTurns); err != nil {
		return Report{Err: err}
	}

	verdicts := r.allowingForLag(func() []Verdict {
		live := r.live()
		if s.isCreate() {
			p.findPredecessor()
			return inEach(p.possibilities(live), func(t guard.Tenant) []Verdict { return p.judgeCreate(r, s, id, t) })
		}
		return inEach(p.possibilities(live), func(t guard.Tenant) []Verdict {
			return r.judge(r.options.comparisonOf(s, id, guard.Change{Before: t.Put(s.Before), After: t.Put(s.After)}))
		})
	})
	return p.admit(r, verdicts, w)
}

// comparisonOf has the resource's own guards and the tenant-wide ones.
func (o Options) comparisonOf(s Step, policyID string, c guard.Change) comparison {
	return comparison{
		Change:  c,
		guards:  slices.Concat(o.ownGuards(s.Guards, policyID), o.tenantGuards(s.Guards.AllowLockout)),
		subject: s.subject(c.Edit(policyID)),
	}
}

const (
	// directoryLag is how long a new account, group or location may take to show.
	directoryLag   = 45 * time.Second
	betweenRereads = 5 * time.Second
)

// allowingForLag judges again for as long as a write is refused only for something that this run may just have created.
func (r *reader) allowingForLag(judge func() []Verdict) []Verdict {
	deadline := r.options.Clock.Now().Add(directoryLag)
	for pause := time.Duration(0); ; pause = betweenRereads {
		verdicts := judge()
		if !mayBeLag(verdicts) || !r.options.Clock.Now().Before(deadline) || r.options.Clock.Sleep(r.ctx, pause) != nil {
			return verdicts
		}
		r.source.ForgetDirectory()
	}
}

func mayBeLag(verdicts []Verdict) bool {
	return refuses(verdicts) && !slices.ContainsFunc(verdicts, func(v Verdict) bool {
		gone, _ := v.Gap.(guard.SignInIsGone)
		return v.Level == Error && v.Situation != BreaksUnlessCreated && gone.UserID == ""
	})
}
