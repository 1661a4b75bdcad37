package policy

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
)

// Edit is one policy before and after a change. A side is nil if the policy does not exist.
type Edit struct{ Before, After *Policy }

// Latest is After, or Before if the policy is deleted.
func (e Edit) Latest() *Policy { return cmp.Or(e.After, e.Before) }

// ChangesFilter reports whether the device filter is written.
func (e Edit) ChangesFilter() bool {
	was, now := e.Before.DeviceFilter(), e.After.DeviceFilter()
	if was == nil || now == nil {
		return was != now
	}
	return was.Mode != now.Mode || !devicefilter.SameLayout(was.Rule, now.Rule)
}

// AwaitsFilter reports whether the new device filter is not known until apply.
func (e Edit) AwaitsFilter() bool { return e.After != nil && e.After.Awaits(DevicesPath) }

// Enables is also true of creating a policy that is enabled.
func (e Edit) Enables() bool { return e.After.Enforced() && !e.Before.Enforced() }

// MayEnable is Enables, or a new state that is not known until apply.
func (e Edit) MayEnable() bool {
	awaitsState := e.After != nil && e.After.Awaits(StatePath)
	return e.Enables() || (awaitsState && !e.Before.Enforced())
}

// Disables reports whether an enabled policy is deleted, disabled or made report-only.
func (e Edit) Disables() bool { return e.Before.Enforced() && !e.After.MayBeEnforced() }

// ChangesBesides reports whether the policy may differ anywhere but at the paths.
func (e Edit) ChangesBesides(paths ...string) bool {
	if e.Before == nil || e.After == nil || !slices.Equal(e.Before.Unread(), e.After.Unread()) {
		return true
	}
	return slices.ContainsFunc(Diff(e.Before, e.After), func(c Change) bool {
		return !slices.ContainsFunc(paths, func(path string) bool { return Overlaps(path, c.Path) })
	})
}

// Differs is ChangesBesides nothing, but also counts what a custom strength allows.
func (e Edit) Differs() bool { return e.ChangesBesides() || e.ChangesStrength() }

// TouchesGrant reports whether the edit writes something that grant controls act by: the state, a condition
// or the controls. A report-only policy counts, as it can be replayed. Whether any sign-in moves is for the analysis to say.
func (e Edit) TouchesGrant() bool {
	acts := func(p *Policy) bool { return p != nil && p.State != StateDisabled && p.HasGrantControls() }
	switch {
	case !acts(e.After):
		return acts(e.Before) && e.Before.MayBeEnforced()
	case e.Before == nil, e.ChangesFilter(), e.ChangesStrength(), !slices.Equal(e.Before.Unread(), e.After.Unread()):
		return true
	}
	return slices.ContainsFunc(Diff(e.Before, e.After), func(c Change) bool {
		isCondition := strings.HasPrefix(c.Path, "conditions.") && !Overlaps(c.Path, DevicesPath)
		return c.Path == StatePath || Overlaps(c.Path, GrantPath) || isCondition
	})
}
