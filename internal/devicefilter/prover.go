package devicefilter

import (
	"encoding/binary"
	"slices"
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
	literal literal
}

// implies reports whether every text that a is true of, b is true of.
func (a atom) implies(b atom) bool {
	return (a.test == Eq || b.test == a.test || b.test == Contains) && holds(b.test, a.folded, b.folded)
}

// facts holds the atoms of one attribute.
type facts struct {
	present  literal // it is not null
	equals   []atom
	patterns []atom
	index    map[atom]literal // by test and folded
}

type prover struct {
	*solver
	facts [AttributeCount]*facts
	gates map[string]literal

	managed, visible                       literal
	hiddenNeverMatches, nullIsNoncompliant literal // the Reading
}

// newProver prepares for questions about expressions made of these rules'
// comparisons. It returns nil if it cannot model them.
func newProver(budget int, rules ...*Rule) *prover {
	p := &prover{solver: newSolver(budget), gates: map[string]literal{}}
	p.managed, p.hiddenNeverMatches, p.nullIsNoncompliant = p.fresh(), p.fresh(), p.fresh()
	for _, r := range rules {
		if r.Evaluable() != nil {
			return nil
		}
		for _, c := range r.Comparisons {
			if c.Attribute.Spec().Kind == GUID && !c.Attribute.supports(c.Operator) {
				return nil // patterns over 32 digits do not clash in pairs only
			}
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

func (p *prover) about(a Attribute) *facts {
	if p.facts[a] == nil {
		p.facts[a] = &facts{present: p.fresh(), index: map[atom]literal{}}
		for _, text := range a.Spec().Values {
			p.atom(a, Eq, text)
		}
	}
	return p.facts[a]
}

func (p *prover) atom(a Attribute, test Operator, text string) literal {
	f := p.about(a)
	switch {
	case text == "" && test == Eq:
		return alwaysTrue.not()
	case text == "":
		return f.present
	}
	fact := atom{test: test, folded: Fold(text)}
	if l, ok := f.index[fact]; ok {
		return l
	}
	l := p.fresh()
	f.index[fact] = l
	fact.written, fact.literal = text, l
	if test == Eq {
		f.equals = append(f.equals, fact)
	} else {
		f.patterns = append(f.patterns, fact)
	}
	p.require(l.not(), f.present)
	return l
}

func (p *prover) modelVisibility() {
	var grants []literal
	for _, a := range VisibilityAttributes {
		for _, text := range visibilityValues(a) {
			grant := p.atom(a, Eq, text)
			if a == MDMAppID {
				grant = p.gate(true, grant, p.managed)
			}
			grants = append(grants, grant)
		}
	}
	p.visible = p.gate(false, grants...)
	for a := ExtensionAttribute1; a < AttributeCount; a++ {
		if f := p.facts[a]; f != nil {
			p.require(f.present.not(), p.visible)
		}
	}
}

// relate adds the clauses that tie an attribute's atoms together.
func (p *prover) relate(a Attribute) {
	f := p.facts[a]
	if a.Spec().Kind == Collection {
		return // elements are independent
	}
	// At most one value: a ladder needs 3n clauses where pairs need n²/2.
	earlier := alwaysTrue.not()
	some := []literal{f.present.not()}
	for _, eq := range f.equals {
		upToHere := p.fresh()
		p.require(earlier.not(), eq.literal.not())
		p.require(earlier.not(), upToHere)
		p.require(eq.literal.not(), upToHere)
		earlier, some = upToHere, append(some, eq.literal)
	}
	if a.Spec().Values != nil {
		p.require(some...)
	}
	for _, x := range slices.Concat(f.equals, f.patterns) {
		for _, y := range f.patterns {
			switch {
			case x == y:
			case x.implies(y):
				p.require(x.literal.not(), y.literal)
			case x.test == Eq, x.test == y.test && x.test != Contains && !y.implies(x):
				p.require(x.literal.not(), y.literal.not())
			}
		}
	}
}

// gate returns a literal equal to the conjunction or disjunction of its inputs.
func (p *prover) gate(all bool, inputs ...literal) literal {
	inputs = slices.Clone(inputs)
	if !all {
		for i := range inputs {
			inputs[i] = inputs[i].not()
		}
		return p.gate(true, inputs...).not()
	}
	p.budget -= 4 * len(inputs)
	slices.Sort(inputs)
	if inputs = slices.Compact(inputs); len(inputs) == 1 {
		return inputs[0]
	}
	var key []byte
	for _, l := range inputs {
		key = binary.AppendVarint(key, int64(l))
	}
	output, ok := p.gates[string(key)]
	if !ok {
		output = p.fresh()
		p.gates[string(key)] = output
		unless := []literal{output}
		for _, l := range inputs {
			p.require(output.not(), l)
			unless = append(unless, l.not())
		}
		p.require(unless...)
	}
	return output
}

// finds is the literal for "the attribute has a value that c looks for".
func (p *prover) finds(c *Comparison) literal {
	if c.testsNull() {
		return p.about(c.Attribute).present
	}
	atoms := make([]literal, len(c.values))
	for i, v := range c.values {
		atoms[i] = p.atom(c.Attribute, c.test(), v.text)
	}
	return p.gate(false, atoms...)
}

func (p *prover) comparison(c *Comparison) literal {
	outcome := p.finds(c)
	if c.Attribute == IsCompliant && c.Finds("false") {
		outcome = p.gate(false, outcome, p.gate(true, p.nullIsNoncompliant, p.about(IsCompliant).present.not()))
	}
	if !c.Negated() {
		return outcome
	}
	if c.Attribute.IsExtension() {
		return p.gate(true, outcome.not(), p.gate(false, p.visible, p.hiddenNeverMatches.not()))
	}
	return outcome.not()
}

func (p *prover) encode(e Expr) literal {
	return Algebra[literal]{Leaf: p.comparison, Join: p.gate, Not: literal.not}.Reduce(e)
}

// possible asks for a device on which all the literals hold, in the reading
// that results are reported in. There isManaged=false only turns extension
// attributes null, which they can be anyway, so it need not be considered.
func (p *prover) possible(literals ...literal) answer {
	return p.solve(append([]literal{p.managed, p.hiddenNeverMatches.not(), p.nullIsNoncompliant.not()}, literals...)...)
}

// alwaysAgree reports whether a and b are proved equal in every reading.
func (p *prover) alwaysAgree(a, b literal) bool {
	return p.solve(a, b.not()) == unsatisfiable && p.solve(a.not(), b) == unsatisfiable
}
