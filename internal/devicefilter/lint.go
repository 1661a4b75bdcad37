package devicefilter

import (
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/finding"
)

// lintText warns of spellings that may not mean what their author thinks. These
// are independent of errors elsewhere, so root may be a repaired or partial tree.
func (a *analysis) lintText(root Expr) {
	if len(a.nots) > 0 {
		a.warn(a.nots[0], msgUndocumentedNot(), withoutNot(root))
	}
	if len(a.mixed) > 0 {
		a.warn(a.mixed[0], msgMixedLogic(), root)
	}
	for c := range comparisons(root) {
		if c.Attribute != unknownAttribute && c.Operator != UnknownOperator {
			a.lintValues(root, c)
		}
	}
}

// lintMeaning warns of what a valid rule does as a whole.
func (a *analysis) lintMeaning(r *Rule) {
	if r.Evaluable() != nil {
		return
	}
	a.lintLogic(r)
	if c := spoofable(r.Root, a.options.Mode); c != nil {
		a.warn(c.span, msgSpoofable(c.Attribute, a.options.Mode), nil)
	}
	if a.options.Mode == Include && a.options.Blocks && !r.Matches(nil) {
		a.warn(a.whole(), msgUnregisteredNotBlocked(), nil)
	}
}

func (a *analysis) warn(where span, f finding.Finding, fix Expr) {
	if fix != nil && !a.beyondRepair {
		f.Suggestion = a.suggest(fix)
	}
	a.report(where, f, true)
}

// withoutNot pushes each -not down into the operators, or returns nil.
func withoutNot(e Expr) Expr {
	type both struct{ plain, negated Expr }
	possible := true
	result := Algebra[both]{
		Leaf: func(c *Comparison) both {
			if c.Operator == UnknownOperator {
				possible = false
				return both{}
			}
			return both{c, c.with(c.Operator^1, c.values...)}
		},
		Join: func(all bool, terms ...both) (joined both) {
			for _, term := range terms {
				joined = both{join(all, joined.plain, term.plain), join(!all, joined.negated, term.negated)}
			}
			return joined
		},
		Not: func(term both) both { return both{term.negated, term.plain} },
	}.Reduce(e)
	if !possible {
		return nil
	}
	return result.plain
}

var (
	threePartWindowsVersion = regexp.MustCompile(`^(10\.0|6\.[0-3])\.\d{4,5}$`)
	wholePhysicalID         = regexp.MustCompile(`^\[[^\]]+\]:.`)
)

func (a *analysis) lintValues(root Expr, c *Comparison) {
	if c.testsNull() {
		if c.Operator.positive() == Eq {
			a.warn(c.values[0].span, msgUndocumentedNull(c), nil)
		}
		return
	}
	if kind := c.Attribute.Spec().Kind; kind != Text && kind != Collection {
		return
	}
	first := func(is func(string) bool) (value, bool) {
		i := slices.IndexFunc(c.values, func(v value) bool { return is(v.text) })
		return c.values[max(i, 0)], i >= 0
	}
	if v, ok := first(isEmpty); ok {
		a.warn(v.span, msgEmptyValue(c.Attribute), nil)
	}
	if v, ok := first(hasAsterisk); ok {
		a.warn(v.span, msgWildcard(v.text), respell(root, c, hasAsterisk, withoutWildcard))
	}
	if v, ok := first(threePartWindowsVersion.MatchString); ok && c.Attribute == OperatingSystemVersion && c.test() == Eq {
		asPrefix := func(_ Operator, text string) (Operator, string) { return StartsWith, text }
		a.warn(v.span, msgPartialVersion(v.text), respell(root, c, threePartWindowsVersion.MatchString, asPrefix))
	}
	if v := c.values[0]; c.Attribute == PhysicalIDs && v.text != "" && !wholePhysicalID.MatchString(v.text) {
		a.warn(v.span, msgPartialPhysicalID(v.text), nil)
	}
}

func isEmpty(s string) bool     { return s == "" }
func hasAsterisk(s string) bool { return strings.Contains(s, "*") }

func withoutWildcard(test Operator, text string) (Operator, string) {
	core := strings.Trim(text, "*")
	openStart := strings.HasPrefix(text, "*") || test == EndsWith || test == Contains
	openEnd := strings.HasSuffix(text, "*") || test == StartsWith || test == Contains
	switch {
	case core == "" || hasAsterisk(core):
		return UnknownOperator, ""
	case openStart && openEnd:
		return Contains, core
	case openStart:
		return EndsWith, core
	}
	return StartsWith, core
}

// respell gives each faulty value of c a comparison of its own and returns the
// whole rule, or nil if one has no fix.
func respell(root Expr, c *Comparison, faulty func(string) bool, fix func(Operator, string) (Operator, string)) Expr {
	var terms []Expr
	var sound []value
	for _, v := range c.values {
		if !faulty(v.text) {
			sound = append(sound, v)
			continue
		}
		test, text := fix(c.test(), v.text)
		if test == UnknownOperator || c.Attribute.Spec().Kind != Text {
			return nil
		}
		terms = append(terms, c.with(test.like(c.Operator), value{text: text}))
	}
	if sound != nil {
		terms = append(terms, c.with(c.Operator, sound...))
	}
	return substitute(root, c, join(c.Operator.negative(), terms...))
}

// spoofable returns a comparison by which a user can take a device out of scope, or nil.
func spoofable(root Expr, mode Mode) *Comparison {
	switch mode {
	case Exclude:
		if ways := waysOfUser(root); len(ways) > 0 {
			return ways[0]
		}
	case Include:
		// Including one model leaves out all others on purpose. Including all but one is an exclusion.
		for _, c := range waysOfUser(&Not{root}) {
			if !c.Negated() {
				return c
			}
		}
	}
	return nil
}

// waysOfUser returns the comparisons of each way to match e that takes nothing but attributes a user can set.
func waysOfUser(e Expr) []*Comparison {
	return Algebra[[]*Comparison]{
		Leaf: func(c *Comparison) []*Comparison {
			if c.Attribute.Spec().UserSet {
				return []*Comparison{c}
			}
			return nil
		},
		Join: func(all bool, terms ...[]*Comparison) []*Comparison {
			isOutOfReach := func(way []*Comparison) bool { return len(way) == 0 }
			if all && slices.ContainsFunc(terms, isOutOfReach) {
				return nil
			}
			return slices.Concat(terms...)
		},
	}.Reduce(withoutNot(e))
}
