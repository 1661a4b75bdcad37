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

// OtherReadings returns the readings that could change the rule's outcome.
func (r *Rule) OtherReadings() []Reading {
	hidden := r.Uses(Attribute.IsExtension)
	compliance := r.Uses(func(a Attribute) bool { return a == IsCompliant })
	return slices.DeleteFunc([]Reading{{true, false}, {false, true}, {true, true}}, func(reading Reading) bool {
		return reading.HiddenNeverMatches && !hidden || reading.NullIsNoncompliant && !compliance
	})
}

func (c *Comparison) prepare() {
	c.operand = Fold(c.values[0].text)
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
	if c.testsNull() {
		return true
	}
	if c.isList {
		return c.folded[folded]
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
	if d == nil {
		d = &Device{}
	}
	visible := d.ExtensionsVisible()
	return Algebra[bool]{
		Leaf: func(c *Comparison) bool {
			values := d.values[c.Attribute]
			switch {
			case c.Attribute.IsExtension() && !visible:
				return c.OnHidden(reading)
			case len(values) == 0:
				return c.OnNull(reading)
			}
			return slices.ContainsFunc(values, func(s string) bool { return c.Finds(Fold(s)) }) != c.Negated()
		},
		Join: allOrAny,
		Not:  func(b bool) bool { return !b },
	}.Reduce(r.Root)
}

func allOrAny(all bool, terms ...bool) bool { return slices.Contains(terms, !all) != all }
