package devicefilter

import (
	"fmt"
	"slices"

	"terraform-provider-entra/internal/prose"
)

// Explain names the comparisons that decide whether the rule matches, with the
// device's own values. A nil device is an unregistered one.
func (r *Rule) Explain(d *Device) string {
	type decision struct {
		result bool
		by     []*Comparison
	}
	folded := d.Folded()
	decided := Algebra[decision]{
		Leaf: func(c *Comparison) decision { return decision{c.HoldsOn(folded, Reading{}), []*Comparison{c}} },
		Not:  func(term decision) decision { return decision{!term.result, term.by} },
		Join: func(all bool, terms ...decision) decision {
			overruled := slices.ContainsFunc(terms, func(term decision) bool { return term.result != all })
			joined := decision{result: all != overruled}
			for _, term := range terms {
				if term.result == joined.result {
					joined.by = append(joined.by, term.by...)
				}
			}
			return joined
		},
	}.Reduce(r.Root)

	var clauses []string
	for _, c := range decided.by {
		verdict := " is false"
		if c.HoldsOn(folded, Reading{}) {
			verdict = " is true"
		}
		clauses = append(clauses, prose.Shorten(c.String(), 120)+verdict+d.valueNote(c.Attribute))
	}
	return prose.JoinWords(prose.AtMost(clauses, 6), "and")
}

// HiddenBecause says why Conditional Access sees no extension attribute on a device.
const HiddenBecause = "not compliant, hybrid joined or managed by Intune"

func (d *Device) valueNote(a Attribute) string {
	switch {
	case d == nil:
		return ""
	case d.Get(a) == "":
		return " (it is null)"
	case a.IsExtension() && !d.ExtensionsVisible():
		return ` (its value "` + prose.Shorten(d.Get(a), 60) + `" is hidden, as the device is ` + HiddenBecause + ")"
	}
	return ` (it is "` + prose.Shorten(d.Get(a), 60) + `")`
}

// ExplainEach gives every comparison's result, with the device's value.
func (r *Rule) ExplainEach(d *Device) (lines []string) {
	folded := d.Folded()
	for _, c := range r.Comparisons {
		lines = append(lines, fmt.Sprint(prose.Shorten(c.String(), 120), " is ", c.HoldsOn(folded, Reading{}), d.valueNote(c.Attribute)))
	}
	return lines
}
