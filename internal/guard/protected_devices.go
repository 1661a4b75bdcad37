package guard

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
)

// ProtectedDevices keeps some devices out of one policy's scope.
type ProtectedDevices struct {
	PolicyID string
	// IDs are deviceIds in lower case. NewIDs are those of them that were not protected before.
	IDs, NewIDs []string
}

// Setting implements Guard.
func (ProtectedDevices) Setting() string { return "protected_device_ids" }

// Code implements Guard.
func (ProtectedDevices) Code() finding.Code { return finding.ProtectedDevices }

// threats say how a change could make a protected device worse off.
type threats struct {
	scope
	guard ProtectedDevices
	// growth is zero unless the policy stays enabled.
	growth analysis.Growth
	// widens is true if the policy itself may take in further devices.
	widens bool
}

func (g ProtectedDevices) threatsIn(c Change) threats {
	t := threats{scope: scopeOf(c, g.PolicyID), guard: g}
	if t.isSwitchedOff() {
		return t
	}
	t.widens = t.MayEnable() || t.mayEnter(0)
	if t.Before.Enforced() {
		t.growth = analysis.GrowthOf(t.Before, t.After)
		t.growth.DeviceRegistration = false // a flow condition frees nearly every sign-in of a device that is in scope
	}
	return t
}

func (t threats) isStricter() bool { return t.growth != analysis.Growth{} }

// comeFromPolicy is false if only a tag could move the device.
func (t threats) comeFromPolicy(id string) bool {
	return t.widens || t.isStricter() || slices.Contains(t.guard.NewIDs, id)
}

func (t threats) concern(id string) bool {
	return !t.isSwitchedOff() && (t.comeFromPolicy(id) || t.testsRetagged(mayBeFor(id, t.retagged)))
}

// IsAtStake implements Guard.
func (g ProtectedDevices) IsAtStake(c Change) bool {
	return slices.ContainsFunc(g.IDs, g.threatsIn(c).concern)
}

// Check implements Guard.
func (g ProtectedDevices) Check(c Change, facts Facts) Result {
	t := g.threatsIn(c)
	if !slices.ContainsFunc(g.IDs, t.concern) {
		return held(NotAtStake)
	}

	result := t.checked(func() Result { return t.check(facts) })
	if !slices.ContainsFunc(g.IDs, t.comeFromPolicy) {
		return t.ifEnabled(result)
	}
	return result
}

func (t threats) check(facts Facts) Result {
	var surely, perhaps []ExposedDevice
	for _, id := range t.guard.IDs {
		if !t.concern(id) {
			continue
		}
		// No write checks what only tags do to the device, so that must not rest on an old export.
		read := facts.LiveDevice
		if t.comeFromPolicy(id) {
			read = facts.Device
		}
		d, gap := readFor(t.After.DeviceFilter(), id, read)
		if gap != nil {
			return unchecked(gap)
		}

		exposed := exposureOf(id, d, t.After.DeviceFilter(), t.change.After.Tags)
		isNewlyExposed := exposed.Why != IsSpared && t.isNewlyExposed(id, d)
		awaitsTag := exposed.Why == AwaitsTag || exposed.Why == MayBeRetagged
		switch {
		case exposed.Why == IsSpared, !isNewlyExposed && !t.isStricter():
		case awaitsTag, !isNewlyExposed && len(t.After.Awaited) > 0:
			perhaps = append(perhaps, exposed)
		default:
			surely = append(surely, exposed)
		}
	}

	switch {
	case surely != nil:
		return broken(DevicesInScope{Policy: t.After, Devices: surely, Growth: t.growth})
	case perhaps != nil:
		return unchecked(Awaited{AtWorst: DevicesInScope{Policy: t.After, Devices: perhaps, Growth: t.growth}})
	}
	return held(Verified)
}

func readFor(f *devicefilter.Filter, id string, read func(string) (Device, error)) (Device, Gap) {
	d, err := read(id)
	if err != nil {
		return d, Unreadable{Err: err}
	}
	return d, d.gapFor(f)
}

// isNewlyExposed takes a device that is not spared after the change.
func (t threats) isNewlyExposed(id string, d Device) bool {
	from, to := impact.SidesOf(t.Edit)
	switch {
	case !from.IsInForce || slices.Contains(t.guard.NewIDs, id):
		return true
	case d.Device == nil:
		return t.widens // a device that has since been deleted stands in the way of no repair
	case d.IsConflicting || d.Proves(from.Filter) != nil:
		return true
	}
	was := coverageOf(d, from.Filter, t.change.Before.Tags)
	now := coverageOf(d, to.Filter, t.change.After.Tags)
	return now.byRecord > was.byRecord || now.asShown > was.asShown
}

// coverage says whether a filter covers a device. A disabled device shows no identity, but may be enabled again.
type coverage struct{ byRecord, asShown access.Truth }

func coverageOf(d Device, f *devicefilter.Filter, tags inventory.Tags) coverage {
	byRecord := impact.SubjectOf(d.with(tags).Device, unplaced(tags)).IsIn(f)
	if d.Disabled {
		return coverage{byRecord: byRecord, asShown: impact.Covers(f, nil)}
	}
	return coverage{byRecord: byRecord, asShown: byRecord}
}

func exposureOf(id string, d Device, f *devicefilter.Filter, tags inventory.Tags) ExposedDevice {
	if d.Device == nil {
		return ExposedDevice{ID: id, Why: IsNotInFleet}
	}

	exposed := ExposedDevice{ID: id, Device: d.with(tags).Device}
	switch c := coverageOf(d, f, tags); {
	case c.byRecord == access.Yes:
		exposed.Why = IsInScope
	case c.asShown == access.Yes:
		exposed.Why = IsDisabled
	case c.byRecord == access.Unknown && impact.HasUnknownTag(f, exposed.Device):
		exposed.Why = AwaitsTag
	case c.byRecord == access.Unknown && impact.Covers(f, exposed.Device) != access.Unknown:
		exposed.Why = MayBeRetagged
	case c.byRecord == access.Unknown:
		exposed.Why = IsUncertain
	case d.IsConflicting:
		exposed.Why = IsListedTwice
	}
	return exposed
}

// Audit implements Auditor. Of a policy that is not enabled, it looks at NewIDs alone. It finds no fault with what is not known until apply.
func (g ProtectedDevices) Audit(t Tenant, facts Facts) Result {
	p := t.Find(g.PolicyID)
	ids := g.NewIDs
	if p.Enforced() {
		ids = g.IDs
	}
	if p == nil || len(p.Awaited) > 0 || len(ids) == 0 {
		return held(NotAtStake)
	}

	var found []ExposedDevice
	for _, id := range ids {
		d, gap := readFor(p.DeviceFilter(), id, facts.Device)
		if gap == nil && exposureOf(id, d, p.DeviceFilter(), t.Tags).Why != IsSpared {
			d, gap = readFor(p.DeviceFilter(), id, facts.LiveDevice) // the export may be out of date
		}
		if gap != nil {
			return unchecked(gap)
		}
		exposed := exposureOf(id, d, p.DeviceFilter(), t.Tags)
		if !slices.Contains([]Exposure{IsSpared, AwaitsTag, MayBeRetagged}, exposed.Why) {
			found = append(found, exposed)
		}
	}
	if found != nil {
		return broken(DevicesInScope{Policy: p, Devices: found})
	}
	return held(Verified)
}
