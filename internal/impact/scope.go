// Package impact works out which devices a filter puts in scope, which a change
// moves, and says so in words for a reviewer.
package impact

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
)

// Scope is a filter evaluated over a fleet.
type Scope struct {
	Matched, InScope                         inventory.Set
	Uncertain                                inventory.Set // another reading of Microsoft's text changes the outcome
	UnregisteredMatches, UnregisteredInScope bool
	Comparisons                              []ComparisonResult
}

// ComparisonResult says how one comparison of a rule fares in the fleet.
type ComparisonResult struct {
	*devicefilter.Comparison
	Matched int
	found   inventory.Set // the directory holds what it looks for, visible or not
}

// Evaluate fails if the rule's meaning or an attribute that it needs is not known.
func Evaluate(fleet *inventory.Fleet, filter *devicefilter.Filter) (*Scope, error) {
	if err := filter.Evaluable(); err != nil {
		return nil, err
	}
	if filter == nil {
		return &Scope{Matched: fleet.All(), InScope: fleet.All(), Uncertain: fleet.None(), UnregisteredMatches: true, UnregisteredInScope: true}, nil
	}
	s, err := EvaluateRule(fleet, filter.Parsed())
	if err == nil && filter.Mode == devicefilter.Exclude {
		s.InScope = fleet.All().Without(s.Matched)
		s.UnregisteredInScope = !s.UnregisteredMatches
	}
	return s, err
}

// EvaluateRule is Evaluate for an evaluable rule in include mode.
func EvaluateRule(fleet *inventory.Fleet, rule *devicefilter.Rule) (*Scope, error) {
	if err := fleet.Supports(rule); err != nil {
		return nil, err
	}
	s := &Scope{Uncertain: fleet.None(), UnregisteredMatches: rule.Matches(nil)}
	e := evaluator{fleet: fleet, found: map[*devicefilter.Comparison]inventory.Set{}}
	for _, c := range rule.Comparisons {
		e.found[c] = fleet.Select(c.Attribute, c.Finds)
		s.Comparisons = append(s.Comparisons, ComparisonResult{c, e.comparison(c, devicefilter.Reading{}).Count(), e.found[c]})
	}
	s.Matched = e.rule(rule, devicefilter.Reading{})
	for _, reading := range rule.OtherReadings() {
		other := e.rule(rule, reading)
		s.Uncertain = s.Uncertain.Or(other.Without(s.Matched)).Or(s.Matched.Without(other))
	}
	s.InScope, s.UnregisteredInScope = s.Matched, s.UnregisteredMatches
	return s, nil
}

// evaluator is devicefilter's evaluation on 64 devices a word.
type evaluator struct {
	fleet *inventory.Fleet
	found map[*devicefilter.Comparison]inventory.Set
}

func (e evaluator) comparison(c *devicefilter.Comparison, reading devicefilter.Reading) inventory.Set {
	all, outcome := e.fleet.All(), e.found[c]
	if c.Negated() {
		outcome = all.Without(outcome)
	}
	overrule := func(rows inventory.Set, result bool) inventory.Set {
		if result {
			return outcome.Or(rows)
		}
		return outcome.Without(rows)
	}
	switch {
	case c.Attribute.IsExtension():
		return overrule(all.Without(e.fleet.ExtensionsVisible()), c.OnHidden(reading))
	case c.OnNull(reading) != c.Negated():
		return overrule(e.fleet.Null(c.Attribute), c.OnNull(reading))
	}
	return outcome
}

func (e evaluator) rule(rule *devicefilter.Rule, reading devicefilter.Reading) inventory.Set {
	return devicefilter.Algebra[inventory.Set]{
		Leaf: func(c *devicefilter.Comparison) inventory.Set { return e.comparison(c, reading) },
		Join: func(all bool, terms ...inventory.Set) inventory.Set {
			result := terms[0]
			for _, term := range terms[1:] {
				if all {
					result = result.And(term)
				} else {
					result = result.Or(term)
				}
			}
			return result
		},
		Not: e.fleet.All().Without,
	}.Reduce(rule.Root)
}
