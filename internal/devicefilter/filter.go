package devicefilter

import (
	"errors"
	"slices"
	"sync"

	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/sat"
)

// Mode says what a filter does with the devices that match its rule.
type Mode string

// The modes.
const (
	Include Mode = "include"
	Exclude Mode = "exclude"
)

// Filter is a mode and a rule, as Graph stores them. A nil filter is none: its policy covers every device.
type Filter struct {
	Mode Mode   `json:"mode"`
	Rule string `json:"rule"`
}

// The devices that meet the two grant controls on devices.
var (
	Compliant    = &Filter{Mode: Include, Rule: "device.isCompliant -eq True"}
	HybridJoined = &Filter{Mode: Include, Rule: `device.trustType -eq "ServerAD"`}
)

// parsedRules holds a *Rule by its text. A plan asks about each of its few rules once for every tag.
var parsedRules sync.Map

// Parsed returns nil if there is no filter, or if its rule cannot be read.
func (f *Filter) Parsed() *Rule {
	if f == nil {
		return nil
	}
	stored, ok := parsedRules.Load(f.Rule)
	if !ok {
		stored, _ = parsedRules.LoadOrStore(f.Rule, ParseStored(f.Rule))
	}
	return stored.(*Rule)
}

// Evaluable returns nil if the filter's meaning is known.
func (f *Filter) Evaluable() error {
	if f == nil {
		return nil
	}
	hasMode := f.Mode == Include || f.Mode == Exclude
	if f.Parsed() == nil || !hasMode {
		return errors.New("its rule or mode is not one that this provider can read")
	}
	return f.Parsed().Evaluable()
}

// Covered returns the rule that matches exactly the devices in scope of an evaluable filter.
func (f *Filter) Covered() *Rule {
	switch {
	case f == nil:
		return everything()
	case f.Mode == Exclude:
		return f.Parsed().Negation()
	}
	return f.Parsed()
}

var everything = sync.OnceValue(func() *Rule { return Parse(`device.deviceId -eq null -or device.deviceId -ne null`) })

// Tests reports whether the rule looks at the attribute. A rule that cannot be read may look at any.
func (f *Filter) Tests(a Attribute) bool {
	if f == nil {
		return false
	}
	rule := f.Parsed()
	return rule == nil || rule.Uses(func(used Attribute) bool { return used == a })
}

// Within reports whether the filter is proved to cover no device that the other does not, in every reading.
func (f *Filter) Within(other *Filter) bool {
	most, isBounded := f.MostBeyond(other)
	return isBounded && most == 0
}

// MostBeyond bounds the number of devices that the filter covers and the other does not, in any fleet and reading.
// There is a bound if each of those is named by its deviceId.
func (f *Filter) MostBeyond(other *Filter) (most int, isBounded bool) {
	if SameFilter(f, other) || other == nil {
		return 0, true
	}
	if f.Evaluable() != nil || other.Evaluable() != nil {
		return 0, false
	}
	wide, narrow := f.Covered(), other.Covered()
	if !wide.Provable() || !narrow.Provable() {
		return 0, false
	}

	p := newProver(compareBudget, wide, narrow)
	beyond := []sat.Literal{p.Matches(wide), p.Matches(narrow).Not()}
	named := p.namedDevices()
	if p.solver.Solve(slices.Concat(beyond, sat.Negated(named))...) != sat.Unsatisfiable {
		return 0, false
	}
	for _, device := range named {
		if p.solver.Solve(append(beyond, device)...) != sat.Unsatisfiable {
			most++
		}
	}
	return most, true
}

// namedDevices has a literal for each deviceId that a rule names.
func (p *Prover) namedDevices() (named []sat.Literal) {
	if ids := p.facts[DeviceID]; ids != nil {
		for _, id := range ids.equals {
			named = append(named, id.literal)
		}
	}
	return named
}

// SameFilter reports whether two filters differ in spelling at most.
func SameFilter(a, b *Filter) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b || (a.Mode == b.Mode && SameRule(a.Rule, b.Rule))
}

// String is for a message: it shortens a long rule.
func (f *Filter) String() string {
	if f == nil {
		return "no filter"
	}
	return prose.Printable(string(f.Mode)) + " " + prose.Shorten(f.Rule, 200)
}
