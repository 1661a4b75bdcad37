package review

import (
	"context"

	"terraform-provider-entra/internal/guard"
)

// Tags judges a write. The caller lets only one at a time pass for each device.
func (p *Pass) Tags(ctx context.Context, s TagStep) Report {
	g := p.gate
	p.tags = s.tags(s.After)
	g.plan.removeTags(p.tags)
	w := writes{tags: s.written()}
	if w.isEmpty() {
		return Report{}
	}
	g.apply.noteFoundTags(s.tags(s.Before))

	r := g.newReader(ctx, AtWrite)
	judge := func() []Verdict {
		// The device has just been read, which the listing has not.
		live := r.live().Retag(s.tags(s.Before))
		return inEach(p.possibilities(live), func(t guard.Tenant) []Verdict {
			return r.judge(comparison{Change: w.from(t), guards: g.options.tenantGuards(s.AllowLockout), subject: s.subject()})
		})
	}

	if err := p.wait(ctx, 1); err != nil {
		return Report{Err: err}
	}
	verdicts := judge()

	// Tags matter to each other only if the way in leads through devices.
	if r.hasListedFleet || mayBeLag(verdicts) {
		if err := p.wait(ctx, allTurns); err != nil {
			return Report{Err: err}
		}
		verdicts = r.allowingForLag(judge)
	}
	return p.admit(r, verdicts, w)
}
