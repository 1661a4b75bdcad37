package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/sat"
)

// Scope says which sign-ins are meant. What it leaves out is not narrowed.
type Scope struct {
	Who, Where Selection
	// Values are those of each choice, the targets included; nil for any.
	Values [access.AspectCount][]string
	// OtherTargets are all those that are not among the Values, and MaybeTargets those of them that might be.
	OtherTargets, MaybeTargets []string
	Device                     DeviceScope
}

// DeviceScope is some devices.
type DeviceScope struct {
	// Inside is the filter that covers them, and Outside the one that does not. Either may be nil.
	Inside, Outside *devicefilter.Filter
	// IsUnread is true if one of the two is not known until apply, or cannot be read.
	IsUnread bool
	// These say whether a registered device is among them, and a sign-in with no device identity.
	// Both are false if there is no filter.
	Registered, Unregistered bool
}

// scopeOf widens a lead's example as far as sign-ins of its sort go. The literal holds within the scope, given the region.
func (d *direction) scopeOf(l *lead) (scope Scope, inScope sat.Literal) {
	scope.Who = d.whoOf(l)
	scope.Where = d.whereOf(l)
	limits := []sat.Literal{d.selected(d.who, scope.Who), d.selected(d.where, scope.Where)}
	if l.exempt {
		limits = append(limits, l.ordinary.Not())
	}

	for _, a := range enums {
		if !d.isWorthSaying(l, a) {
			continue
		}
		if values := d.valuesOf(a, enumValues[a], l.moves); len(values) < len(enumValues[a]) {
			scope.Values[a] = values
			limits = append(limits, d.oneOf(a, values))
		}
	}

	targets, maybe := d.targetsOf(l)
	scope.Values[access.Applications] = targets
	scope.MaybeTargets = maybe
	scope.OtherTargets = without(d.choices[access.Applications].values, targets...)
	limits = append(limits, d.oneOf(access.Applications, slices.Concat(targets, maybe)))

	scope.Device = d.deviceScopeOf(l)
	if scope.Device.Registered != scope.Device.Unregistered {
		limits = append(limits, d.If(sat.Constant(scope.Device.Registered), d.registered, d.registered.Not()))
	}
	return scope, d.And(limits...)
}

// narrows reports whether the policy itself limits the aspect.
func (c *cause) narrows(a access.Aspect) bool {
	return c.aspect == a || c.gate.conditions[a].holds != sat.True
}

// isWorthSaying is false where only other policies narrow an enum, and no reader would be misled by "any".
func (d *direction) isWorthSaying(l *lead, a access.Aspect) bool {
	if l.narrows(a) || !slices.Contains(ordinaryValues[a], d.valueIn(l.model, a)) {
		return true
	}
	unmoved := without(ordinaryValues[a], d.valuesOf(a, ordinaryValues[a], l.moves)...)
	return unmoved != nil && d.misleads(l, d.oneOf(a, unmoved))
}

// misleads reports whether it would be wrong to count some sign-ins that do not move among those that do.
// It is not if another policy blocks them outright: a reader expects that.
func (d *direction) misleads(l *lead, unmoved sat.Literal) bool {
	var blocks []sat.Literal
	for _, g := range d.lenient.gates {
		if g.grant.Blocks {
			blocks = append(blocks, g.applies)
		}
	}
	return d.possible(l.region, d.hasJust(d.who, l.example.Who), d.Or(blocks...).Not(), unmoved)
}

func (d *direction) valuesOf(a access.Aspect, candidates []string, assumptions []sat.Literal) []string {
	return filtered(candidates, func(value string) bool { return d.possible(and(assumptions, d.is(a, value))...) })
}

// targetsWith is valuesOf for the targets, which are many. A model for one usually serves for most.
func (s *space) targetsWith(candidates []string, assumptions ...sat.Literal) []string {
	all := s.choices[access.Applications].values
	found := map[string]bool{}
	isLeft := func(target string) bool { return !found[target] }
	doubts := s.applicationDoubts() // with these, the most policies cover the most targets
	for s.best(doubts, and(assumptions, s.oneOf(access.Applications, filtered(candidates, isLeft)))...) {
		for i, holds := range s.Vary(s.Model(), s.choices[access.Applications].literals, assumptions...) {
			found[all[i]] = found[all[i]] || holds
		}
	}
	return filtered(candidates, func(target string) bool { return found[target] })
}

// targetsOf keeps apart the targets that move only through a doubt which the example does not need.
func (d *direction) targetsOf(l *lead) (targets, maybe []string) {
	all := d.choices[access.Applications].values
	assumptions := l.moves
	if plain := d.withoutApplicationDoubts(); !l.certain && l.model.Holds(plain) {
		assumptions = and(l.moves, plain)
	}
	targets = d.targetsWith(all, assumptions...)

	possible := []sat.Literal{d.lenient.allows, l.region, l.told.Not()}
	if !l.exempt {
		possible = and(possible, l.ordinary)
	}
	return targets, d.targetsWith(without(all, targets...), possible...)
}

func (d *direction) deviceScopeOf(l *lead) DeviceScope {
	if !l.narrows(access.Device) {
		return DeviceScope{}
	}
	scope := l.gate.devices
	if l.aspect == access.Device {
		other := l.other.devices
		scope.Outside = other.Inside
		scope.IsUnread = scope.IsUnread || other.IsUnread
	}
	scope.Registered = d.possible(and(l.moves, d.registered)...)
	scope.Unregistered = d.possible(and(l.moves, d.registered.Not())...)
	return scope
}
