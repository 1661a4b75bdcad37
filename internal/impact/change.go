package impact

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Side is the device condition before or after a change. The zero value is a policy that is not in force, and so covers nothing.
type Side struct {
	Filter    *devicefilter.Filter
	IsInForce bool
}

// InForce takes nil for a policy without a filter.
func InForce(f *devicefilter.Filter) Side { return Side{Filter: f, IsInForce: true} }

// SidesOf returns the conditions to compare. A policy that becomes enabled, or may, starts from no device.
func SidesOf(e policy.Edit) (from, to Side) {
	if e.After != nil {
		to = InForce(e.After.DeviceFilter())
	}
	switch {
	case e.Before == nil, e.MayEnable():
		return Side{}, to
	case e.After != nil && !e.ChangesFilter():
		return to, to
	}
	return InForce(e.Before.DeviceFilter()), to
}

// Change is a step from one filter to another over a fleet.
type Change struct {
	Fleet             *inventory.Fleet
	Before, After     *Scope
	Entering, Leaving inventory.Set
	// BeforeUnknown says why the old filter cannot be evaluated. If it is set,
	// only After means anything.
	BeforeUnknown error

	// IsSensitive leaves out the example of a device that would move, which gives the rule away.
	IsSensitive bool

	from, to Side
}

// Measure evaluates both sides of a change. It fails if the new side cannot be.
func Measure(fleet *inventory.Fleet, from, to Side) (*Change, error) {
	return MeasureRetagged(fleet, fleet, from, to)
}

// MeasureRetagged is Measure for a fleet whose tags change too.
func MeasureRetagged(today, fleet *inventory.Fleet, from, to Side) (*Change, error) {
	evaluate := func(fleet *inventory.Fleet, side Side) (*Scope, error) {
		if !side.IsInForce {
			return &Scope{Matched: fleet.None(), InScope: fleet.None(), Uncertain: fleet.None()}, nil
		}
		return Evaluate(fleet, side.Filter)
	}
	after, err := evaluate(fleet, to)
	if err != nil {
		return nil, err
	}
	before, unknown := evaluate(today, from)
	if unknown != nil {
		from = Side{}
		before, _ = evaluate(today, from)
	}
	return &Change{
		Fleet: fleet, Before: before, After: after, BeforeUnknown: unknown, from: from, to: to,
		Entering: after.InScope.Without(before.InScope),
		Leaving:  before.InScope.Without(after.InScope),
	}, nil
}

// UnregisteredEnter reports whether sign-ins with no device identity enter scope. No listing can count those.
func (c *Change) UnregisteredEnter() bool {
	return c.After.UnregisteredInScope && !c.Before.UnregisteredInScope
}

// MightEnter returns the devices that are not Entering, but that enter scope in another reading.
func (c *Change) MightEnter() inventory.Set {
	surelyWasIn := c.Before.InScope.Without(c.Before.Uncertain)
	newlyUncertain := c.After.Uncertain.Without(c.Before.Uncertain).Without(surelyWasIn)
	newlySure := c.Before.Uncertain.And(c.After.InScope).Without(c.After.Uncertain)
	return newlyUncertain.Or(newlySure).Without(c.Entering)
}

// meaning says what the figures cannot: that an edit is harmless on every
// possible device, or whom it would move although it moves nobody today.
func (c *Change) meaning() string {
	isEdit := c.from.IsInForce && c.to.IsInForce && c.from != c.to
	if !isEdit || c.Entering.Count()+c.Leaving.Count() > 0 {
		return ""
	}
	v := devicefilter.Compare(c.from.Filter.Covered(), c.to.Filter.Covered())
	switch {
	case v.Relation == devicefilter.Undecided:
		return "No device in today's fleet moves. Whether some other device could was too hard to decide."
	case v.Relation == devicefilter.Equivalent && v.InEveryReading:
		return "The edit changes no device that could ever exist: both filters are equivalent."
	case v.Relation == devicefilter.Equivalent:
		return "The filters are equivalent, except on devices whose outcome Microsoft leaves open."
	case c.IsSensitive:
		return "No device in today's fleet moves, but the meaning changed."
	}
	var moves []string
	if v.OnlyInSecond != nil {
		moves = append(moves, v.OnlyInSecond.String()+" would enter scope")
	}
	if v.OnlyInFirst != nil {
		moves = append(moves, v.OnlyInFirst.String()+" would leave scope")
	}
	return "No device in today's fleet moves, but the meaning changed: " + prose.JoinWords(moves, "and") + "."
}
