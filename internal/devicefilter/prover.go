package devicefilter

import (
	"slices"

	"terraform-provider-entra/internal/sat"
)

// The prover turns questions about every possible device into propositional
// logic. An atom is one fact about an attribute, such as `starts with "a"`.
//
// Facts about one text can only clash in pairs: given the longest true prefix
// P, the longest true suffix S and the true substrings C, the text P#C1#C2#S,
// with # a character that no atom holds, has no other prefix, suffix or
// substring than those pieces force. So clauses between pairs of atoms describe
// text exactly, and every model is a device.

type atom struct {
	test    Operator // Eq, StartsWith, EndsWith or Contains
	folded  string
	written string
	literal sat.Literal
}

// implies reports whether every text that a is true of, b is true of.
func (a atom) implies(b atom) bool {
	return (a.test == Eq || b.test == a.test || b.test == Contains) && holds(b.test, a.folded, b.folded)
}

// facts holds the atoms of one attribute.
type facts struct {
	present  sat.Literal // it is not null
	equals   []atom
	patterns []atom
	index    map[atom]sat.Literal // by test and folded
}

// Prover describes one device to a solver, as far as some rules can tell devices apart.
type Prover struct {
	solver *sat.Solver
	facts  [AttributeCount]*facts

	managed, visible sat.Literal
	reading          OpenReading
}

// OpenReading is a Reading whose two answers are left to the solver.
type OpenReading struct{ HiddenNeverMatches, NullIsNoncompliant sat.Literal }

// Provable reports whether a Prover can model the rule.
func (r *Rule) Provable() bool {
	// Patterns over 32 digits do not clash in pairs only.
	isPatternOnGUID := func(c *Comparison) bool { return c.Attribute.Spec().Kind == GUID && !c.Attribute.supports(c.Operator) }
	return r.Evaluable() == nil && !slices.ContainsFunc(r.Comparisons, isPatternOnGUID)
}

// NewProver prepares for questions about those of the rules that are Provable. It passes over the others.
func NewProver(solver *sat.Solver, reading OpenReading, rules ...*Rule) *Prover {
	p := &Prover{solver: solver, reading: reading, managed: solver.Fresh()}
	for _, r := range rules {
		if !r.Provable() {
			continue
		}
		for _, c := range r.Comparisons {
			p.finds(c)
		}
	}
	p.modelVisibility()
	for a := range AttributeCount {
		if p.facts[a] != nil {
			p.relate(a)
		}
	}
	return p
}

// newProver has a solver of its own, and is for rules that are Provable.
func newProver(budget int, rules ...*Rule) *Prover {
	solver := sat.New(budget)
	return NewProver(solver, OpenReading{HiddenNeverMatches: solver.Fresh(), NullIsNoncompliant: solver.Fresh()}, rules...)
}

// Matches holds if the device matches the rule, which must be Provable and among the prover's.
func (p *Prover) Matches(r *Rule) sat.Literal { return p.encode(r.Root) }

// IsManaged holds unless the device's isManaged is false.
func (p *Prover) IsManaged() sat.Literal { return p.managed }

// Is holds if an attribute with a closed set of values has this one.
func (p *Prover) Is(a Attribute, value string) sat.Literal { return p.atom(a, Eq, value) }

// Has holds if the attribute is not null. One that no rule tests is null.
func (p *Prover) Has(a Attribute) sat.Literal {
	if p.facts[a] == nil {
		return sat.False
	}
	return p.facts[a].present
}

// IsSelfMade holds of a device that any user could register: every value is theirs to choose, or what
// registering gives. That Entra keeps the operating system and version that a client sends is inferred.
func (p *Prover) IsSelfMade() sat.Literal {
	needs := []sat.Literal{p.solver.Or(p.Is(TrustType, "Workplace"), p.Is(TrustType, "AzureAD"))}
	for a := range AttributeCount {
		switch f := p.facts[a]; {
		case f == nil, a.Spec().UserSet, a == OperatingSystem, a == OperatingSystemVersion, a == TrustType:
		case a == DeviceID:
			needs = append(needs, f.present)
			for _, named := range f.equals {
				needs = append(needs, named.literal.Not())
			}
		case a == ProfileType:
			needs = append(needs, p.Is(ProfileType, "RegisteredDevice"))
		default:
			needs = append(needs, f.present.Not())
		}
	}
	return p.solver.And(needs...)
}

func (p *Prover) about(a Attribute) *facts {
	if p.facts[a] == nil {
		p.facts[a] = &facts{present: p.solver.Fresh(), index: map[atom]sat.Literal{}}
		for _, text := range a.Spec().Values {
			p.atom(a, Eq, text)
		}
	}
	return p.facts[a]
}

func (p *Prover) atom(a Attribute, test Operator, text string) sat.Literal {
	f := p.about(a)
	switch {
	case text == "" && test == Eq:
		return sat.False
	case text == "":
		return f.present
	}
	fact := atom{test: test, folded: Fold(text)}
	if l, ok := f.index[fact]; ok {
		return l
	}
	l := p.solver.Fresh()
	f.index[fact] = l
	fact.written, fact.literal = text, l
	if test == Eq {
		f.equals = append(f.equals, fact)
	} else {
		f.patterns = append(f.patterns, fact)
	}
	p.solver.Require(l.Not(), f.present)
	return l
}

func (p *Prover) modelVisibility() {
	var grants []sat.Literal
	for _, a := range VisibilityAttributes {
		for _, text := range visibilityValues(a) {
			grant := p.atom(a, Eq, text)
			if a == MDMAppID {
				grant = p.solver.And(grant, p.managed)
			}
			grants = append(grants, grant)
		}
	}
	p.visible = p.solver.Or(grants...)
	for a := ExtensionAttribute1; a < AttributeCount; a++ {
		if f := p.facts[a]; f != nil {
			p.solver.Require(f.present.Not(), p.visible)
		}
	}
}

// relate adds the clauses that tie an attribute's atoms together.
func (p *Prover) relate(a Attribute) {
	f := p.facts[a]
	if a.Spec().Kind == Collection {
		return // elements are independent
	}
	var values []sat.Literal
	for _, eq := range f.equals {
		values = append(values, eq.literal)
	}
	p.solver.AtMostOne(values...)
	if a.Spec().Values != nil {
		p.solver.Require(append(values, f.present.Not())...)
	}
	for _, x := range slices.Concat(f.equals, f.patterns) {
		for _, y := range f.patterns {
			switch {
			case x == y:
			case x.implies(y):
				p.solver.Require(x.literal.Not(), y.literal)
			case x.test == Eq, x.test == y.test && x.test != Contains && !y.implies(x):
				p.solver.Require(x.literal.Not(), y.literal.Not())
			}
		}
	}
}

func (p *Prover) join(all bool, terms ...sat.Literal) sat.Literal {
	if all {
		return p.solver.And(terms...)
	}
	return p.solver.Or(terms...)
}

// finds is the literal for "the attribute has a value that c looks for".
func (p *Prover) finds(c *Comparison) sat.Literal {
	if c.testsNull() {
		return p.about(c.Attribute).present
	}
	atoms := make([]sat.Literal, len(c.values))
	for i, v := range c.values {
		atoms[i] = p.atom(c.Attribute, c.test(), v.text)
	}
	return p.solver.Or(atoms...)
}

func (p *Prover) comparison(c *Comparison) sat.Literal {
	outcome := p.finds(c)
	if c.Attribute == IsCompliant && c.Finds("false") {
		outcome = p.solver.Or(outcome, p.solver.And(p.reading.NullIsNoncompliant, p.about(IsCompliant).present.Not()))
	}
	if !c.Negated() {
		return outcome
	}
	if c.Attribute.IsExtension() {
		return p.solver.And(outcome.Not(), p.solver.Or(p.visible, p.reading.HiddenNeverMatches.Not()))
	}
	return outcome.Not()
}

func (p *Prover) encode(e Expr) sat.Literal {
	return Algebra[sat.Literal]{Leaf: p.comparison, Join: p.join, Not: sat.Literal.Not}.Reduce(e)
}

// possible asks for a device on which all the literals hold, in the reading
// that results are reported in. There isManaged=false only turns extension
// attributes null, which they can be anyway, so it need not be considered.
func (p *Prover) possible(literals ...sat.Literal) sat.Answer {
	return p.solver.Solve(append([]sat.Literal{p.managed, p.reading.HiddenNeverMatches.Not(), p.reading.NullIsNoncompliant.Not()}, literals...)...)
}

// alwaysAgree reports whether a and b are proved equal in every reading.
func (p *Prover) alwaysAgree(a, b sat.Literal) bool {
	return p.solver.Solve(a, b.Not()) == sat.Unsatisfiable && p.solver.Solve(a.Not(), b) == sat.Unsatisfiable
}
