package review

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// addTagEffects counts the policies that are enabled before and after the plan. Any other's own effect has the tags in it.
func (w *wholePlan) addTagEffects(o *Outcome, s TagStep) {
	writes, final := s.writes(), w.all.after()
	if s.Destroys { // another resource may set them again
		maps.DeleteFunc(writes, func(tag inventory.Tag, _ string) bool { _, ok := w.all.planned.tags[tag]; return ok })
	}
	testing := slices.DeleteFunc(final.testing(writes), func(p *policy.Policy) bool { return !mayBeEnforced(w.all.live.find(p.ID)) })
	if len(testing) == 0 {
		return
	}
	if s.DeviceID == "" || len(unknownAmong(writes)) > 0 {
		o.giveUp("The device or a value is not known until apply.")
		return
	}
	fleet, err := w.previewFleet()
	if errors.Is(err, ErrNoDevices) {
		o.giveUp("These tags are tested by " + analysis.PolicyNames(testing) + ". Without the device, it is not known whether it moves.")
		return
	}
	if err != nil {
		o.giveUp("There is no preview. " + prose.Sentence(err))
		return
	}
	row, found := fleet.Find(s.DeviceID)
	if !found {
		o.giveUp("Device " + s.DeviceID + " is not in " + fleet.Origin() + ".")
		return
	}

	for _, p := range testing {
		o.Effects = append(o.Effects, w.tagEffect(o, p, writes, fleet, row))
	}
}

// tagEffect compares today with the end of the plan, since a plan does not say which write comes first.
func (w *wholePlan) tagEffect(o *Outcome, p *policy.Policy, writes inventory.Tags, fleet *inventory.Fleet, row int) Effect {
	e := Effect{Title: transition{after: p}.title(), Before: p, After: p, Fleet: fleet, Entering: fleet.None(), Leaving: fleet.None()}
	read, retagged := deviceRead{Device: fleet.Device(row), export: fleet}, w.all.live.with(layer{tags: writes})
	from, to := scopeOf(w.all.live.find(p.ID)), scopeOf(p)
	if err := cmp.Or(read.proves(from), read.proves(to)); err != nil || p.UnreadAt("conditions.devices") != nil {
		o.giveUp("What " + p.QuotedName() + " makes of the device is not known. " + prose.Sentence(cmp.Or(err, errors.New("its filter is not known until apply"))))
		return e
	}

	before, after := from.Covers(w.all.live.device(read.Device)), to.Covers(retagged.device(read.Device))
	e.Lines = []string{nameOf(read.Device) + ": " + moveWords(before, after)}
	switch {
	case before == access.Unknown || after == access.Unknown:
		o.DevicesKnown = false
	case after > before:
		e.Entering = fleet.Only(row)
	case after < before:
		e.Leaving = fleet.Only(row)
	default:
		return e
	}
	if w.options.Replay {
		e.Replay = w.replayInto(o, transition{before: p, after: p}, w.all.live, retagged)
	}
	return e
}
