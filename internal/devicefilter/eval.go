package devicefilter

import (
	"slices"
	"strings"
)

// Reading picks an answer to each of the two questions that Microsoft leaves
// open. The zero value is the reading that results are reported in.
type Reading struct {
	HiddenNeverMatches bool // on a hidden extension attribute, negative operators are false too
	NullIsNoncompliant bool // a null isCompliant counts as False
}

// Readings are all that there are, the usual one first.
var Readings = [...]Reading{{}, {HiddenNeverMatches: true}, {NullIsNoncompliant: true}, {HiddenNeverMatches: true, NullIsNoncompliant: true}}

// OtherReadings returns the readings that could change the rule's outcome.
func (r *Rule) OtherReadings() []Reading {
	hidden := r.Uses(Attribute.IsExtension)
	compliance := r.Uses(func(a Attribute) bool { return a == IsCompliant })
	return slices.DeleteFunc(slices.Clone(Readings[1:]), func(reading Reading) bool {
		return reading.HiddenNeverMatches && !hidden || reading.NullIsNoncompliant && !compliance
	})
}

func (c *Comparison) prepare() {
	c.operand, c.nullTest = Fold(c.values[0].text), c.testsNull()
	if c.isList {
		c.folded = make(map[string]bool, len(c.values))
		for _, v := range c.values {
			c.folded[Fold(v.text)] = true
		}
	}
}

func (c *Comparison) testsNull() bool { return c.values[0].isNull() }

// Negated reports whether the comparison is true when Finds is true of no value.
func (c *Comparison) Negated() bool { return c.Operator.negative() != c.testsNull() }

// Finds reports whether a folded value, or one element of a collection, is
// what the comparison looks for. A null test looks for any value.
func (c *Comparison) Finds(folded string) bool {
	if c.nullTest {
		return true
	}
	if c.isList {
		return c.folded[folded]
	}
	if c.Operator.positive() == Eq {
		return folded == c.operand
	}
	return holds(c.test(), folded, c.operand)
}

// test is the positive operator that applies to one value and one operand.
func (c *Comparison) test() Operator {
	if c.isList || c.Attribute.Spec().Kind == Collection {
		return Eq
	}
	return c.Operator.positive()
}

func holds(test Operator, text, operand string) bool {
	switch test {
	case StartsWith:
		return strings.HasPrefix(text, operand)
	case EndsWith:
		return strings.HasSuffix(text, operand)
	case Contains:
		return strings.Contains(text, operand)
	default:
		return text == operand
	}
}

// OnNull is the outcome on a device that has no value.
func (c *Comparison) OnNull(reading Reading) bool {
	if c.Attribute == IsCompliant && reading.NullIsNoncompliant {
		return c.Finds("false") != c.Negated()
	}
	return c.Negated()
}

// OnHidden is the outcome on a device whose extension attributes are not visible.
func (c *Comparison) OnHidden(reading Reading) bool {
	return c.Negated() && !reading.HiddenNeverMatches
}

// Matches evaluates an evaluable rule. A nil device is an unregistered one.
func (r *Rule) Matches(d *Device) bool { return r.MatchesUnder(d, Reading{}) }

// MatchesUnder is Matches in the given reading.
func (r *Rule) MatchesUnder(d *Device, reading Reading) bool {
	return r.MatchesFolded(d.Folded(), reading)
}

// Folded is a device made ready for many rules.
type Folded struct {
	values  [AttributeCount][]string
	visible bool
}

// Folded folds the device's values. A nil device is an unregistered one.
func (d *Device) Folded() *Folded {
	if d == nil {
		return &Folded{}
	}
	f := &Folded{visible: d.ExtensionsVisible()}
	all := make([]string, 0, 16)
	for a, values := range d.values {
		start := len(all)
		for _, text := range values {
			all = append(all, Fold(text))
		}
		f.values[a] = all[start:]
	}
	return f
}

// MatchesFolded is MatchesUnder without allocations.
func (r *Rule) MatchesFolded(d *Folded, reading Reading) bool { return d.satisfies(r.Root, reading) }

func (d *Folded) satisfies(e Expr, reading Reading) bool {
	switch e := e.(type) {
	case *Comparison:
		return e.HoldsOn(d, reading)
	case *Not:
		return !d.satisfies(e.Term, reading)
	case *And:
		return !d.someTermIs(false, e.Terms, reading)
	case *Or:
		return d.someTermIs(true, e.Terms, reading)
	}
	return false
}

func (d *Folded) someTermIs(wanted bool, terms []Expr, reading Reading) bool {
	for _, term := range terms {
		if d.satisfies(term, reading) == wanted {
			return true
		}
	}
	return false
}

// HoldsOn evaluates one comparison.
func (c *Comparison) HoldsOn(d *Folded, reading Reading) bool {
	values := d.values[c.Attribute]
	switch {
	case c.Attribute.IsExtension() && !d.visible:
		return c.OnHidden(reading)
	case len(values) == 0:
		return c.OnNull(reading)
	}
	return slices.ContainsFunc(values, c.Finds) != (c.Operator.negative() != c.nullTest)
}
