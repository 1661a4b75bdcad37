package devicefilter

import (
	"strings"

	"terraform-provider-entra/internal/prose"
)

// longestPhrase is the most words in a name or operator: "does not start with".
const longestPhrase = 4

var withoutJoiners = strings.NewReplacer("-", "", "_", "")

// comparison returns nil, having reported why, if it cannot read one.
func (p *parser) comparison() *Comparison {
	if t := p.peek(); t.kind != tokenWord || joinsTerms(t) || strings.HasPrefix(t.text, "-") {
		p.expected("a comparison")
		return nil
	}
	c := &Comparison{name: p.phrase(p.nameLength())}
	if !p.operator(c) || !p.operand(c) {
		p.resolveAttribute(c)
		return nil
	}
	c.span = c.name.span.to(p.tokens[p.pos-1].span)
	return c
}

// nameLength allows for the portal's labels, such as "Trust type equals".
func (p *parser) nameLength() int {
	for n := 1; n < longestPhrase && p.ahead(n).kind == tokenWord; n++ {
		if _, words := p.operatorAt(n); words > 0 {
			return n
		}
		if t := p.ahead(n); joinsTerms(t) || strings.HasPrefix(t.text, "-") {
			break
		}
	}
	return 1
}

// phrase takes the next n words as one token.
func (p *parser) phrase(n int) token {
	t := p.next()
	for range n - 1 {
		word := p.next()
		t.text, t.span = t.text+" "+word.text, t.span.to(word.span)
	}
	t.raw = p.source[t.span.start:t.span.end]
	return t
}

// operatorAt finds the longest phrase, offset tokens ahead, that means an operator.
func (p *parser) operatorAt(offset int) (meant Operator, words int) {
	meant = UnknownOperator
	key := ""
	for n := 0; n < longestPhrase && p.ahead(offset+n).kind == tokenWord; n++ {
		text := p.ahead(offset + n).text
		key += strings.ToLower(withoutJoiners.Replace(text))
		if o, ok := lookupOperator(key); ok {
			return o, n + 1
		}
		if o, ok := operatorAliases[key]; ok && text != "-" {
			meant, words = o, n+1
		}
	}
	return meant, words
}

func (p *parser) operator(c *Comparison) bool {
	if t := p.peek(); t.kind != tokenWord || joinsTerms(t) {
		p.expected("an operator after " + show(c.name.raw))
		return false
	}
	var words int
	c.Operator, words = p.operatorAt(0)
	t := p.phrase(max(words, 1))
	c.operatorText = t
	if _, exact := lookupOperator(t.text); exact {
		if t.span.start == c.name.span.end {
			p.repaired(t.span, msgMissingSpace())
		}
		return true
	}

	key := prose.Squash(t.text)
	dialect, foreign := foreignOperators[key]
	if i := prose.Closest(key, operatorNames[:UnknownOperator]); words == 0 && !foreign && i >= 0 {
		c.Operator = Operator(i)
	}
	switch {
	case c.Operator != UnknownOperator:
		p.repaired(t.span, msgOperatorSpelling(t.text, c.Operator.String()))
	case key == "any" || key == "all":
		p.report(t.span, msgForeignOperator(CodeOtherDialect, t.text, dialect), false)
		return false
	case foreign:
		p.report(t.span, msgForeignOperator(CodeUnsupportedOperator, t.text, dialect), false)
	case key != "" && sameName(t.text, "-"+key):
		p.report(t.span, msgNoSuchOperator(t.text), false)
	default:
		unreadable := msgNoSuchOperator(t.text)
		unreadable.Code = CodeUnknownOperator
		p.report(t.span, unreadable, false)
		return false
	}
	return true
}

func (p *parser) operand(c *Comparison) bool {
	switch t := p.peek(); {
	case t.is("["):
		return p.list(c, "]")
	case t.is("(") && c.Operator.takesList():
		p.repaired(t.span, msgList("A list needs square brackets"))
		return p.list(c, ")")
	}
	v, ok := p.value("a value after " + show(c.operatorText.raw))
	c.values = []value{v}
	return ok
}

func (p *parser) value(wanted string) (value, bool) {
	if t := p.peek(); t.kind == tokenString {
		return value{text: p.next().text, span: t.span}, true
	}
	words := 0
	for isBareText(p.ahead(words)) {
		words++
		if first := prose.Squash(p.peek().text); first == "true" || first == "false" || first == "null" {
			break
		}
	}
	if words == 0 {
		p.expected(wanted)
		return value{}, false
	}
	t := p.phrase(words)
	return value{text: t.text, bare: true, span: t.span}, true
}

func isBareText(t token) bool {
	return t.kind == tokenWord && !joinsTerms(t) && !startsTerm(t) && !strings.ContainsAny(t.text[:1], "-"+symbols)
}

func (p *parser) list(c *Comparison, closer string) bool {
	open := p.next()
	c.isList = true
	if p.peek().is(closer) {
		p.report(open.span.to(p.next().span), msgList("The list is empty"), false)
		return false
	}
	for {
		v, ok := p.value("a value in the list")
		if !ok {
			return false
		}
		c.values = append(c.values, v)
		switch t := p.peek(); {
		case t.is(closer):
			p.next()
			return true
		case t.is(",") && p.ahead(1).is(closer):
			p.repaired(t.span, msgList("The list ends with a comma"))
			p.pos += 2
			return true
		case t.is(","):
			p.next()
		case t.kind == tokenString:
			p.repaired(t.span, msgList("A comma is missing in the list"))
		case t.kind == tokenEnd || t.is(")") || joinsTerms(t):
			p.repaired(open.span, msgList("The list is never closed"))
			return true
		default:
			p.expected("a comma or " + closer)
			return false
		}
	}
}
