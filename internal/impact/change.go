package impact

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
)

// Change is a step from one filter to another over a fleet. A nil filter is a
// policy that is not in force, and so covers nothing.
type Change struct {
	Fleet             *inventory.Fleet
	Before, After     *Scope
	Entering, Leaving inventory.Set
	// BeforeUnknown says why the old filter cannot be evaluated. If it is set,
	// only After means anything.
	BeforeUnknown error

	// IsSensitive leaves out the example of a device that would move, which gives the rule away.
	IsSensitive bool

	from, to *Filter
}

// Measure evaluates both sides of a change. It fails if the new side cannot be.
func Measure(fleet *inventory.Fleet, from, to *Filter) (*Change, error) {
	return MeasureRetagged(fleet, fleet, from, to)
}

// MeasureRetagged is Measure for a fleet whose tags change too.
func MeasureRetagged(today, fleet *inventory.Fleet, from, to *Filter) (*Change, error) {
	evaluate := func(fleet *inventory.Fleet, f *Filter) (*Scope, error) {
		if f == nil {
			return &Scope{Matched: fleet.None(), InScope: fleet.None(), Uncertain: fleet.None()}, nil
		}
		return Evaluate(fleet, *f)
	}
	after, err := evaluate(fleet, to)
	if err != nil {
		return nil, err
	}
	before, unknown := evaluate(today, from)
	if unknown != nil {
		from = nil
		before, _ = evaluate(today, nil)
	}
	return &Change{
		Fleet: fleet, Before: before, After: after, BeforeUnknown: unknown, from: from, to: to,
		Entering: after.InScope.Without(before.InScope),
		Leaving:  before.InScope.Without(after.InScope),
	}, nil
}

// meaning says what the figures cannot: that an edit is harmless on every
// possible device, or whom it would move although it moves nobody today.
func (c *Change) meaning() string {
	if c.from == nil || c.to == nil || c.from == c.to || c.Entering.Count()+c.Leaving.Count() > 0 {
		return ""
	}
	v := devicefilter.Compare(c.from.covered(), c.to.covered())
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
