package devicefilter

import "strings"

// format prints e in the portal's spelling. It brackets -and inside -or for
// the reader's sake, unless that and the spaces in lists would break the limit.
func format(e Expr) string {
	if text := (printer{}).print(e); Length(text) <= MaxLength {
		return text
	}
	return printer{compact: true}.print(e)
}

type printer struct{ compact bool }

func (p printer) print(e Expr) string {
	switch e := e.(type) {
	case *Comparison:
		return p.comparison(e)
	case *Not:
		return "-not (" + p.print(e.Term) + ")"
	case *And:
		return p.terms(e.Terms, " -and ")
	case *Or:
		return p.terms(e.Terms, " -or ")
	}
	return ""
}

func (p printer) terms(terms []Expr, separator string) string {
	texts := make([]string, len(terms))
	for i, term := range terms {
		texts[i] = p.print(term)
		_, isOr := term.(*Or)
		if _, isAnd := term.(*And); isOr || isAnd && !p.compact {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return strings.Join(texts, separator)
}

func (p printer) comparison(c *Comparison) string {
	name, operator := c.name.text, c.operatorText.text
	if c.Attribute != unknownAttribute {
		name = c.Attribute.String()
	}
	if c.Operator != UnknownOperator {
		operator = c.Operator.String()
	}
	texts := make([]string, len(c.values))
	for i, v := range c.values {
		switch {
		case v.isNull():
			texts[i] = "null"
		case v.bare:
			texts[i] = v.text
		default:
			texts[i] = quote(v.text)
		}
	}
	separator := ", "
	if p.compact {
		separator = ","
	}
	operand := strings.Join(texts, separator)
	if c.isList {
		operand = "[" + operand + "]"
	}
	return prefix + name + " " + operator + " " + operand
}

// String prints the comparison in the portal's spelling.
func (c *Comparison) String() string { return printer{}.comparison(c) }

func quote(text string) string {
	// A last backtick would escape a closing double quote.
	if strings.HasSuffix(text, "`") {
		return "'" + strings.ReplaceAll(text, "'", "''") + "'"
	}
	return `"` + strings.ReplaceAll(text, `"`, "`\"") + `"`
}
