package devicefilter

import "strings"

// parser is a recursive descent over the grammar in doc.go. Its depth is
// bounded by the length of what Analyze lets it read.
type parser struct {
	*analysis
	tokens []token
	pos    int
}

func (a *analysis) parse() Expr {
	p := parser{analysis: a, tokens: a.lex()}
	e := p.sequence()
	for p.peek().is(")") {
		stray := p.next()
		p.report(stray.span, msgUnopened(), p.peek().kind == tokenEnd && p.groupingIsMoot())
		if logicOf(p.peek()) != "" {
			p.next()
			e = join(true, e, p.sequence())
		}
	}
	return e
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) ahead(n int) token { return p.tokens[min(p.pos+n, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.peek()
	p.pos = min(p.pos+1, len(p.tokens)-1)
	return t
}

// logicOf returns "-and", "-or" or "-not" if that is what t means.
func logicOf(t token) string {
	if t.kind != tokenWord {
		return ""
	}
	for _, keyword := range []string{"-and", "-or", "-not"} {
		if isKeyword(t.text, keyword) {
			return keyword
		}
	}
	return logicAliases[t.text]
}

func joinsTerms(t token) bool { return logicOf(t) == "-and" || logicOf(t) == "-or" }

func (p *parser) accept(keyword string) (token, bool) {
	t := p.peek()
	if logicOf(t) != keyword {
		return t, false
	}
	if !isKeyword(t.text, keyword) {
		p.repaired(t.span, msgOperatorSpelling(t.text, keyword))
	}
	return p.next(), true
}

// sequence reads up to a closing parenthesis or the end, whatever is in the way.
func (p *parser) sequence() Expr {
	e := p.or()
	for p.peek().kind != tokenEnd && !p.peek().is(")") {
		p.expected("-and or -or")
		if !startsTerm(p.peek()) {
			p.skipTerm()
			if !joinsTerms(p.peek()) {
				break
			}
			p.next()
		}
		e = join(true, e, p.or())
	}
	return e
}

func startsTerm(t token) bool {
	return t.is("(") || logicOf(t) == "-not" || t.kind == tokenWord && strings.HasPrefix(strings.ToLower(t.text), prefix)
}

func (p *parser) or() Expr {
	var terms []Expr
	var firstAnd *token
	for more := true; more; _, more = p.accept("-or") {
		term, and := p.and()
		terms = append(terms, term)
		if firstAnd == nil {
			firstAnd = and
		}
	}
	if len(terms) > 1 && firstAnd != nil {
		p.mixed = append(p.mixed, firstAnd.span)
	}
	return join(false, terms...)
}

func (p *parser) and() (e Expr, first *token) {
	terms := []Expr{p.not()}
	for t, ok := p.accept("-and"); ok; t, ok = p.accept("-and") {
		if first == nil {
			keyword := t
			first = &keyword
		}
		terms = append(terms, p.not())
	}
	return join(true, terms...), first
}

func (p *parser) not() Expr {
	if t, ok := p.accept("-not"); ok {
		p.nots = append(p.nots, t.span)
		return negate(p.not())
	}
	return p.primary()
}

func (p *parser) primary() Expr {
	if !p.peek().is("(") {
		if c := p.comparison(); c != nil {
			return c
		}
		p.skipTerm()
		return nil
	}
	open := p.next()
	e := p.sequence()
	if !p.next().is(")") && !p.cutShort {
		p.report(open.span, msgUnclosed(), p.groupingIsMoot())
		p.cutShort = true // one finding stands for every group still open
	}
	return e
}

// groupingIsMoot reports whether the rule means the same wherever a missing
// parenthesis goes.
func (p *parser) groupingIsMoot() bool {
	seen := map[string]bool{}
	for _, t := range p.tokens {
		seen[logicOf(t)] = true
	}
	return !seen["-not"] && (!seen["-and"] || !seen["-or"])
}

// expected reports the next token, unless an earlier fault explains it.
func (p *parser) expected(wanted string) {
	if t := p.peek(); t.kind != tokenEnd || !p.cutShort {
		p.report(t.span, msgExpected(wanted, t), false)
	}
	p.beyondRepair = true
}

// skipTerm moves past a broken term, so that it draws no follow-on errors.
func (p *parser) skipTerm() {
	for depth := 0; p.peek().kind != tokenEnd; p.next() {
		switch t := p.peek(); {
		case depth == 0 && (t.is(")") || joinsTerms(t)):
			return
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		}
	}
}
