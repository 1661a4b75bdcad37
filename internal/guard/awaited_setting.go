package guard

import (
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
)

// AwaitedSetting stands in for a guard whose own value is not known until apply. It holds only if the strictest value would.
type AwaitedSetting struct{ Strictest Guard }

// Setting implements Guard.
func (g AwaitedSetting) Setting() string { return g.Strictest.Setting() }

// Code implements Guard.
func (g AwaitedSetting) Code() finding.Code { return g.Strictest.Code() }

// IsAtStake implements Guard.
func (g AwaitedSetting) IsAtStake(c Change) bool { return g.Strictest.IsAtStake(c) }

// Check implements Guard. The value may turn out to be null, so a fact that cannot be read is no reason to stop yet.
func (g AwaitedSetting) Check(c Change, facts Facts) Result {
	result := g.Strictest.Check(c, facts)
	switch result.Gap.(type) {
	case Uncounted, EnterByTags, Unmodelled, OldLog:
		return result
	}
	if result.Status == Held {
		return result
	}
	return unchecked(SettingAwaited{})
}

// EveryDevice is the strictest ProtectedDevices: no device at all may be worse off.
type EveryDevice struct{ PolicyID string }

// Setting implements Guard.
func (EveryDevice) Setting() string { return ProtectedDevices{}.Setting() }

// Code implements Guard.
func (EveryDevice) Code() finding.Code { return finding.ProtectedDevices }

func (g EveryDevice) threatsIn(c Change) threats {
	return ProtectedDevices{PolicyID: g.PolicyID}.threatsIn(c)
}

// IsAtStake implements Guard.
func (g EveryDevice) IsAtStake(c Change) bool {
	t := g.threatsIn(c)
	return t.widens || t.isStricter() || t.testsRetagged(t.retagged)
}

// Check implements Guard. It tries only tags on the devices: what the policy itself takes in is worse for some device.
func (g EveryDevice) Check(c Change, facts Facts) Result {
	if !g.IsAtStake(c) {
		return held(NotAtStake)
	}
	t := g.threatsIn(c)
	if t.widens || t.isStricter() {
		return unchecked(SettingAwaited{})
	}

	fleet, err := facts.Fleet()
	if err != nil {
		return unchecked(Unreadable{Err: err})
	}
	filter := t.After.DeviceFilter()
	for row := range rowsRetagged(fleet, t.retagged).Rows() {
		d := Device{Device: fleet.Device(row), Export: fleet}
		if gap := d.gapFor(filter); gap != nil {
			return unchecked(gap)
		}
		if coverageOf(d, filter, c.After.Tags).byRecord > coverageOf(d, filter, c.Before.Tags).byRecord {
			return unchecked(SettingAwaited{})
		}
	}
	return held(Verified)
}

// rowsRetagged returns every device that one of the tags may be for.
func rowsRetagged(fleet *inventory.Fleet, tags inventory.Tags) inventory.Set {
	untouched := fleet.All()
	for tag := range tags {
		if IsSomeDevice(tag.DeviceID) {
			return fleet.All()
		}
		if row, ok := fleet.Find(tag.DeviceID); ok {
			untouched = untouched.Without(fleet.Only(row))
		}
	}
	return fleet.All().Without(untouched)
}
