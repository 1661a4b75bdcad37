package review

import (
	"errors"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

func (w *wholePlan) addPolicyEffect(o *Outcome, s laidStep) {
	o.Effects = append(o.Effects, Effect{Edit: s.edit})
	e := &o.Effects[len(o.Effects)-1]
	if caution, ok := cautionOn(e.After); ok {
		o.Cautions = append(o.Cautions, caution)
	}
	if s.Edit().AwaitsFilter() {
		o.giveUp(Remark{Kind: AwaitsFilter})
		return
	}
	if e.After.IsStandIn() {
		o.SignInsKnown = false
		o.Remarks = append(o.Remarks, Remark{Kind: PolicyNotInPlan})
	}

	hasAwaitedFilter := slices.ContainsFunc(w.awaited, func(f AwaitedFilter) bool { return f.isNowOn(s.id) })
	mayGetItBack := w.awaited != nil && w.isReplaced(s.id) && e.After.DeviceFilter() == nil
	mayKeepFilter := hasAwaitedFilter || mayGetItBack
	if mayKeepFilter && e.After != nil && e.ChangesFilter() {
		o.giveUp(Remark{Kind: MayKeepFilter})
		return
	}
	if w.awaited != nil && e.Before == nil && e.After.DeviceFilter() == nil {
		o.giveUp(Remark{Kind: MayGetFilter})
	}

	switchesState := e.MayEnable() || e.Disables()
	if switchesState || e.ChangesFilter() || grows(e.Edit) {
		w.addDevices(o, e, s.Step)
	}
	if w.options.Replay && e.TouchesGrant() {
		e.Replay = w.replayInto(o, w.facts, w.Change, e.Edit)
		w.shareReplay(s.id, *e)
	}
}

func (w *wholePlan) addDevices(o *Outcome, e *Effect, s Step) {
	preview, findings := w.facts.previewDevices(s, e.Edit, w.Change)
	o.RuleFindings = append(o.RuleFindings, findings...)
	switch {
	case errors.Is(preview.Err, ErrNoDevices):
		o.DevicesKnown = false // the review says so once
		return
	case preview.Err != nil:
		o.giveUpOnDevices(Remark{Kind: NoPreview, Err: preview.Err})
		return
	case preview.Moves == nil:
		o.giveUp(Remark{Kind: AwaitsFilter})
		return
	}

	e.Devices = preview
	moves := preview.Moves
	if moves.BeforeUnknown == nil {
		e.Fleet = moves.Fleet
		e.Entering = moves.Entering
		e.Leaving = moves.Leaving
	}
	if moves.BeforeUnknown != nil || moves.Fleet.Partial != "" || moves.Fleet.Len() == 0 {
		o.DevicesKnown = false // the figures say why
	}
	if err := (guard.Device{Export: moves.Fleet}).Proves(e.After.DeviceFilter()); err != nil {
		o.giveUpOnDevices(Remark{Kind: DevicesInDoubt, Err: err})
	}
	if guard.Tests(e.After, guard.AwaitedTags(w.plan.ordered.tags)) {
		o.giveUp(Remark{Kind: AwaitsTag})
	}
}

func (w *wholePlan) replayInto(o *Outcome, facts *reader, c guard.Change, e policy.Edit) *replay.Result {
	r, err := facts.replay(c, e, facts.previewFleet)
	if err != nil {
		o.SignInsKnown = false
		o.Remarks = append(o.Remarks, Remark{Kind: NoReplay, Err: err})
		return nil
	}
	if r.Unreliable != "" {
		o.SignInsKnown = false
		w.report.Notices = append(w.report.Notices, UnreliableLog{Why: r.Unreliable})
	}
	return r
}
