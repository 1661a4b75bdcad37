package guard

import (
	"errors"

	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// scope is a change as one policy's own guards see it. They ask about that policy alone, whatever the others overlap.
type scope struct {
	policy.Edit
	change Change
	// retagged are the tags that the change writes.
	retagged inventory.Tags
}

func scopeOf(c Change, policyID string) scope {
	return scope{Edit: c.Edit(policyID), change: c, retagged: c.Retagged()}
}

// isSwitchedOff is true of what no guard stands in the way of.
func (s scope) isSwitchedOff() bool { return s.After == nil || s.Disables() }

func (s scope) writesFilter() bool { return s.ChangesFilter() || s.AwaitsFilter() }

// testsRetagged reports whether a tag may move a device into or out of an enabled policy's scope.
func (s scope) testsRetagged(tags inventory.Tags) bool {
	return s.After.MayBeEnforced() && Tests(s.After, tags)
}

// mayEnter reports whether the new filter may cover more than limit devices that the old one does not.
func (s scope) mayEnter(limit int64) bool {
	switch {
	case !s.writesFilter():
		return false
	case s.Before == nil, s.AwaitsFilter():
		return true
	}
	most, isBounded := s.After.DeviceFilter().MostBeyond(s.Before.DeviceFilter())
	return !isBounded || int64(most) > limit
}

// mayLeave is mayEnter the other way round.
func (s scope) mayLeave(limit int64) bool {
	most, isBounded := s.Before.DeviceFilter().MostBeyond(s.After.DeviceFilter())
	return s.AwaitsFilter() || !isBounded || int64(most) > limit
}

// checked runs a guard that is at stake on what is known of the policy, and allows for what is not.
func (s scope) checked(check func() Result) Result {
	if s.AwaitsFilter() {
		return unchecked(Awaited{})
	}
	result := check()
	unmodelled := s.After.UnmodelledAt(policy.DevicesPath)
	switch {
	case result.Status == Broken && s.After.Awaits(policy.StatePath):
		return unchecked(Awaited{AtWorst: result.Breach})
	case result.Status == Held && unmodelled != nil:
		return unchecked(Unmodelled{Policy: s.After, Paths: unmodelled})
	}
	return result
}

// ifEnabled is for a check that counts only if the policy is enabled, which a stand-in does not say.
func (s scope) ifEnabled(result Result) Result {
	if result.Status != Held && s.After.IsStandIn() {
		return unchecked(PolicyNotRead{Policy: s.After, AtWorst: result.Breach})
	}
	return result
}

// measure returns a gap unless both sides can be counted.
func (s scope) measure(facts Facts) (*impact.Change, Gap) {
	from, to := impact.SidesOf(s.Edit)
	if gap := (Device{}).gapFor(to.Filter); gap != nil {
		return nil, gap
	}
	fleet, err := facts.Fleet()
	if err != nil {
		return nil, Unreadable{Err: err}
	}
	for _, side := range []impact.Side{to, from} {
		if gap := (Device{Export: fleet}).gapFor(side.Filter); gap != nil {
			return nil, gap
		}
	}

	moves, err := impact.MeasureRetagged(fleet.With(s.change.Before.Tags), fleet.With(s.change.After.Tags), from, to)
	if err != nil {
		return nil, NotInExport{Err: err}
	}
	return moves, nil
}

// partialFleet returns nil if the fleet is whole.
func partialFleet(fleet *inventory.Fleet) Gap {
	if fleet.Partial == "" {
		return nil
	}
	return NotInExport{Err: errors.New("a limit cannot be checked against part of the fleet. " + fleet.Partial + " Use a complete export")}
}
