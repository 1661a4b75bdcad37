package analysis

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Earned is a device filter's exemption that a user can earn, by registering a device and choosing its values.
type Earned struct {
	Policy *policy.Policy
	// Device is nil if it is not known whether there is one: the rule cannot be read, or the budget ran out.
	Device *devicefilter.Device
	// Certain is false if it turns on a reading that Microsoft leaves open.
	Certain bool
	// NeedsNoDevice is true if a sign-in with no device identity is exempt as well.
	NeedsNoDevice bool
}

// EarnedExemption returns nil if it is proved that there is none. An include filter
// exempts devices only if it covers those without an identity, as a negative operator does.
func EarnedExemption(p *policy.Policy) *Earned {
	filter := p.DeviceFilter()
	if filter == nil && p.UnreadAt(policy.DevicesPath) == nil {
		return nil
	}

	s, formulas := encode([]*policy.Policy{p}, everySignIn(budget))
	f := formulas[p]

	// A policy on legacy clients, for one, sees no device.
	seesDevice := []sat.Literal{s.registered}
	for a, c := range f.conditions {
		if access.Aspect(a) != access.Device {
			seesDevice = append(seesDevice, c.holds)
		}
	}
	if !s.possible(seesDevice...) && !s.isUndecided {
		return nil
	}
	if f.devices.IsUnread {
		return &Earned{Policy: p}
	}

	isExempt := f.conditions[access.Device].holds.Not()
	e := &Earned{Policy: p, NeedsNoDevice: s.possible(isExempt, s.registered.Not())}
	if e.NeedsNoDevice && filter.Mode == devicefilter.Include {
		return nil
	}

	plainest, isSelfMade := s.preferPlainDevice(), s.device.IsSelfMade()
	for _, exempt := range []sat.Literal{s.Surely(s.isDoubt).Rewrite(isExempt), isExempt} {
		if s.best(plainest, exempt, s.registered, isSelfMade) {
			e.Device = s.device.Witness(s.Model())
			e.Certain = isExemptInEveryReading(filter, e.Device)
			return e
		}
	}
	if s.isUndecided {
		return e
	}
	return nil
}

func isExemptInEveryReading(filter *devicefilter.Filter, d *devicefilter.Device) bool {
	block := &policy.Policy{State: policy.StateEnabled, GrantControls: grantsByNeed[needsBlock], Conditions: Requirement{}.conditions()}
	block.Normalize()

	verdict := access.Compile([]*policy.Policy{block.WithDeviceFilter(filter)}).Evaluate(access.SignIn{ApplicationID: access.OtherApplication, Device: d})
	return verdict.Blocked() == access.No
}
