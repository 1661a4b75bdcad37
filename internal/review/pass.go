package review

import (
	"context"
	"fmt"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// Pass takes one write through the gate: Begin, then Policy, Delete or Tags just before the request, and End once its outcome is known.
type Pass struct {
	gate  *Gate
	turns int64

	// At most one of these three is set.
	tags     inventory.Tags
	created  *policy.Policy
	deletion *deletion
	// predecessor is the deletion that a create makes up for, or nil.
	predecessor *deletion
}

// Begin returns a pass, which must be ended.
func (g *Gate) Begin() *Pass { return &Pass{gate: g} }

// End lets other writes go on. After a failure, they allow for the write having happened or not.
func (p *Pass) End(failure error) {
	p.gate.apply.settle(p, failure)
	p.release()
}

func (p *Pass) release() {
	p.gate.turns.Release(p.turns)
	p.turns = 0
}

// wait returns once the pass has its turns.
func (p *Pass) wait(ctx context.Context, turns int64) error {
	if p.turns >= turns {
		return nil
	}
	p.release()
	if err := p.gate.turns.Acquire(ctx, turns); err != nil {
		return fmt.Errorf("the write was not reviewed: %w", err)
	}
	p.turns = turns
	return nil
}

// admit notes that the writes are under way, unless the verdicts refuse them.
func (p *Pass) admit(r *reader, verdicts []Verdict, w writes) Report {
	if refuses(verdicts) {
		w = writes{}
	}
	p.gate.apply.setUnsettled(p, w)
	return Report{Verdicts: verdicts, Notices: r.notices}
}

// possibilities returns the tenant as it is, and as it is if the unsettled writes have happened.
func (p *Pass) possibilities(live guard.Tenant) []guard.Tenant {
	unsettled := p.gate.apply.unsettledBesides(p)
	if unsettled.isEmpty() {
		return []guard.Tenant{live}
	}
	return []guard.Tenant{live, unsettled.on(live)}
}

// inEach returns the verdicts on the first possibility that is refused, or else those on the first that has any.
func inEach(possibilities []guard.Tenant, judge func(guard.Tenant) []Verdict) (verdicts []Verdict) {
	for _, t := range possibilities {
		found := judge(t)
		if refuses(found) {
			return found
		}
		if verdicts == nil {
			verdicts = found
		}
	}
	return verdicts
}
