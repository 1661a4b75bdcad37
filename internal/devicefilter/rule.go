package devicefilter

import (
	"fmt"
	"slices"

	"terraform-provider-entra/internal/finding"
)

// Rule is a rule without errors.
type Rule struct {
	Root        Expr
	Comparisons []*Comparison // from left to right

	source string
}

func newRule(source string, root Expr) *Rule {
	r := &Rule{Root: root, source: source, Comparisons: slices.Collect(comparisons(root))}
	for _, c := range r.Comparisons {
		c.prepare()
	}
	return r
}

// Text is the rule as it goes to Graph.
func (r *Rule) Text() string { return Normalize(r.source) }

// String is the rule in the portal's spelling, or as written if that spelling
// would be too long.
func (r *Rule) String() string {
	if text := format(r.Root); Length(text) <= MaxLength {
		return text
	}
	return r.Text()
}

// Uses reports whether the rule tests an attribute for which is returns true.
func (r *Rule) Uses(is func(Attribute) bool) bool {
	return slices.ContainsFunc(r.Comparisons, func(c *Comparison) bool { return is(c.Attribute) })
}

// Evaluable returns nil if the rule's meaning is known. It is not when an
// ignored error let through something that the attribute table does not explain.
func (r *Rule) Evaluable() error {
	for _, c := range r.Comparisons {
		if c.Attribute == unknownAttribute {
			return fmt.Errorf("the attribute %s is not known to this provider", show(c.name.text))
		}
		kind := c.Attribute.Spec().Kind
		if c.Operator == UnknownOperator || !c.Attribute.supports(c.Operator) && (kind == Collection || kind == Boolean) {
			return fmt.Errorf("the meaning of %s on %s is not known to this provider", show(c.operatorText.text), c.Attribute)
		}
		for _, text := range c.Values() {
			if _, ok := c.Attribute.member(text); kind == Boolean && !ok {
				return fmt.Errorf(`the meaning of "%s" on %s is not known to this provider`, show(text), c.Attribute)
			}
		}
	}
	return nil
}

// NoDeviceMatches is the finding for a comparison whose value is not in the fleet.
func (r *Rule) NoDeviceMatches(c *Comparison, nearest []string) finding.Finding {
	return placed(msgNoDeviceMatches(c, nearest), r.source, c.span)
}

// NamesObjectID is the finding for a comparison on deviceId that holds the object id of a device.
func (r *Rule) NamesObjectID(c *Comparison, objectID, name, deviceID string) finding.Finding {
	return placed(msgObjectID(objectID, name, deviceID), r.source, c.span)
}
