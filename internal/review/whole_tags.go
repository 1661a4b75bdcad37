package review

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// addTagEffects counts the policies that are enabled before and after the plan.
// A policy that the plan enables has the tags in its own effect.
func (w *wholePlan) addTagEffects(o *Outcome, s TagStep) {
	// Another resource may set again what this one destroys.
	written := s.written().Where(func(tag inventory.Tag, _ string) bool {
		_, isSetAgain := w.plan.ordered.tags[tag]
		return !s.Destroys || !isSetAgain
	})
	testing := slices.DeleteFunc(w.After.Testing(written), func(p *policy.Policy) bool { return !w.Before.Find(p.ID).MayBeEnforced() })
	if len(testing) == 0 {
		return
	}
	if s.DeviceID == "" || len(guard.AwaitedTags(written)) > 0 {
		o.giveUp(Remark{Kind: AwaitsOwnTag})
		return
	}

	fleet, err := w.facts.previewFleet()
	if errors.Is(err, ErrNoDevices) {
		o.giveUp(Remark{Kind: NeedsDevice, Policies: testing})
		return
	}
	if err != nil {
		o.giveUp(Remark{Kind: NoPreview, Err: err})
		return
	}
	row, found := fleet.Find(s.DeviceID)
	if !found {
		o.giveUp(Remark{Kind: DevicesInDoubt, Err: fmt.Errorf("device %s is not in %s", s.DeviceID, fleet.Origin())})
		return
	}

	for _, p := range testing {
		o.Effects = append(o.Effects, w.tagEffect(o, p, writes{tags: written}.from(w.Before), fleet, row))
	}
}

var errFilterNotKnown = errors.New("its filter is not known until apply, or cannot be read")

// tagEffect compares today with the end of the plan, since a plan does not say which write comes first.
func (w *wholePlan) tagEffect(o *Outcome, p *policy.Policy, c guard.Change, fleet *inventory.Fleet, row int) Effect {
	e := Effect{Edit: policy.Edit{Before: p, After: p}, Fleet: fleet, Entering: fleet.None(), Leaving: fleet.None()}
	d := guard.Device{Device: fleet.Device(row), Export: fleet}
	from, to := w.Before.Find(p.ID).DeviceFilter(), p.DeviceFilter()
	if err := cmp.Or(d.Proves(from), d.Proves(to)); err != nil || p.UnreadAt(policy.DevicesPath) != nil {
		o.giveUp(Remark{Kind: MoveNotKnown, Policies: []*policy.Policy{p}, Err: cmp.Or(err, errFilterNotKnown)})
		return e
	}

	move := &TagMove{Policy: p, Before: impact.Covers(from, c.Before.Tags.Apply(d.Device)), After: impact.Covers(to, c.After.Tags.Apply(d.Device))}
	e.Tag = move
	e.TagRow = row
	switch {
	case move.Before == access.Unknown || move.After == access.Unknown:
		o.DevicesKnown = false
	case move.After > move.Before:
		e.Entering = fleet.Only(row)
	case move.After < move.Before:
		e.Leaving = fleet.Only(row)
	default:
		return e
	}
	if w.options.Replay {
		e.Replay = w.replayInto(o, w.facts.onceReferentsHaveChanged(), c, e.Edit)
	}
	return e
}
