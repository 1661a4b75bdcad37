package devicefilter

import "iter"

// Expr is a node of a rule: *Comparison, *And, *Or or *Not.
type Expr interface{ isExpr() }

// And is true when all of its two or more terms are.
type And struct{ Terms []Expr }

// Or is true when any of its two or more terms is.
type Or struct{ Terms []Expr }

// Not negates its term.
type Not struct{ Term Expr }

// Comparison tests one attribute.
type Comparison struct {
	Attribute Attribute
	Operator  Operator

	name, operatorText token // as written
	values             []value
	isList             bool
	span               span
	folded             map[string]bool // the values of -in and -notIn
	nullTest           bool
	operand            string // the folded value of any other operator
}

type value struct {
	text string
	bare bool // written without quotes
	span span
}

func (v value) isNull() bool { return v.bare && sameName(v.text, "null") }

// span is a range of bytes in the source.
type span struct{ start, end int }

func (s span) to(other span) span { return span{s.start, other.end} }

func (*And) isExpr()        {}
func (*Or) isExpr()         {}
func (*Not) isExpr()        {}
func (*Comparison) isExpr() {}

// Values returns the text that the attribute is compared with; none for null.
func (c *Comparison) Values() []string {
	var texts []string
	for _, v := range c.values {
		if !v.isNull() {
			texts = append(texts, v.text)
		}
	}
	return texts
}

// with returns the same test with another operator and other values.
func (c *Comparison) with(o Operator, values ...value) *Comparison {
	changed := *c
	changed.Operator, changed.values, changed.isList = o, values, o.takesList()
	return &changed
}

// join builds an And or an Or. It drops nil terms and flattens nested ones of
// the same kind, so that a meaning has one shape however it was bracketed.
func join(all bool, terms ...Expr) Expr {
	var flat []Expr
	for _, term := range terms {
		if and, ok := term.(*And); ok && all {
			flat = append(flat, and.Terms...)
		} else if or, ok := term.(*Or); ok && !all {
			flat = append(flat, or.Terms...)
		} else if term != nil {
			flat = append(flat, term)
		}
	}
	switch {
	case len(flat) == 0:
		return nil
	case len(flat) == 1:
		return flat[0]
	case all:
		return &And{flat}
	}
	return &Or{flat}
}

func negate(e Expr) Expr {
	if e == nil {
		return nil
	}
	return &Not{e}
}

// Algebra says how to combine the results of a rule's comparisons.
type Algebra[T any] struct {
	Leaf func(*Comparison) T
	Join func(all bool, terms ...T) T
	Not  func(T) T
}

// Reduce computes e from its comparisons, which it visits from left to right.
func (a Algebra[T]) Reduce(e Expr) T {
	each := func(terms []Expr) []T {
		results := make([]T, len(terms))
		for i, term := range terms {
			results[i] = a.Reduce(term)
		}
		return results
	}
	switch e := e.(type) {
	case *Comparison:
		return a.Leaf(e)
	case *And:
		return a.Join(true, each(e.Terms)...)
	case *Or:
		return a.Join(false, each(e.Terms)...)
	case *Not:
		return a.Not(a.Reduce(e.Term))
	}
	var nothing T
	return nothing
}

// rewrite replaces each comparison; a nil replacement removes it.
func rewrite(e Expr, replace func(*Comparison) Expr) Expr {
	return Algebra[Expr]{Leaf: replace, Join: join, Not: negate}.Reduce(e)
}

func substitute(e Expr, old *Comparison, replacement Expr) Expr {
	return rewrite(e, func(c *Comparison) Expr {
		if c == old {
			return replacement
		}
		return c
	})
}

func comparisons(e Expr) iter.Seq[*Comparison] {
	return func(yield func(*Comparison) bool) {
		more := true
		rewrite(e, func(c *Comparison) Expr {
			more = more && yield(c)
			return nil
		})
	}
}
