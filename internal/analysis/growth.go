package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// MayClose is false if it is proved that the change refuses no sign-in that was allowed.
func MayClose(before, after []*policy.Policy) bool {
	c := newChange(before, after, everySignIn(budget))
	return c.closing().movesAny() || c.isUndecided
}

// Growth says how the new form of one policy may ask more than the old. The zero value is a proof that it does not.
type Growth struct {
	Users, Applications, OtherConditions, Controls bool
	// DeviceRegistration is true if a new flow condition brings that service into scope. Applications does not count it.
	DeviceRegistration bool
}

// GrowthOf leaves the state and the device filter aside.
func GrowthOf(before, after *policy.Policy) Growth {
	before, after = enabledOnEveryDevice(before), enabledOnEveryDevice(after)
	isUnchanged := policy.Diff(before, after) == nil && slices.Equal(before.Unread(), after.Unread())
	if isUnchanged && !(policy.Edit{Before: before, After: after}).ChangesStrength() {
		return Growth{}
	}

	s, formulas := encode([]*policy.Policy{before, after}, everySignIn(budget))
	c := &change{space: s, answered: map[access.Control]sat.Literal{}}
	was, now := formulas[before], formulas[after]
	isPossible := func(assumptions ...sat.Literal) bool { return s.possible(assumptions...) || s.isUndecided }
	grows := func(a access.Aspect, where sat.Literal) bool {
		return isPossible(now.applies, was.conditions[a].holds.Not(), where)
	}

	registers := sat.False
	if before.Conditions.AuthenticationFlows == nil && after.Conditions.AuthenticationFlows != nil {
		registers = s.oneOf(access.Applications, []string{access.DeviceRegistration, actionPrefix + access.RegisterDevice})
	}
	g := Growth{
		Users:              grows(access.Users, sat.True),
		Applications:       grows(access.Applications, registers.Not()),
		DeviceRegistration: grows(access.Applications, registers),
	}
	for a := range access.AspectCount {
		if a != access.Users && a != access.Applications {
			g.OtherConditions = g.OtherConditions || grows(a, sat.True)
		}
	}

	allows := func(p *policy.Policy) sat.Literal {
		return c.newTenant(filtered([]*policy.Policy{p}, counts), formulas).allows
	}
	g.Controls = isPossible(was.applies, allows(before), allows(after).Not())
	return g
}

func enabledOnEveryDevice(p *policy.Policy) *policy.Policy {
	isElsewhere := func(path string) bool {
		return path != policy.StatePath && !strings.HasPrefix(path, policy.DevicesPath)
	}
	bare := p.WithDeviceFilter(nil)
	bare.State = policy.StateEnabled
	bare.Unmodelled = filtered(p.Unmodelled, isElsewhere)
	bare.Awaited = filtered(p.Awaited, isElsewhere)
	return bare
}
