package devicefilter

import (
	"slices"
	"strings"
	"unicode"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

const prefix = "device."

// check holds one comparison against the attribute table and returns it
// repaired. Where the user ignores a finding, it stays as written.
func (a *analysis) check(c *Comparison) Expr {
	a.resolveAttribute(c)
	a.checkShape(c)
	for i := range c.values {
		a.checkQuotes(c, &c.values[i])
		if c.Attribute != unknownAttribute && !c.values[i].isNull() {
			a.checkValue(c, &c.values[i])
		}
	}
	if c.Attribute == unknownAttribute || c.Operator == UnknownOperator || c.Attribute.supports(c.Operator) {
		return c
	}
	repaired := supportedForm(c)
	if a.report(c.operatorText.span, msgUnsupportedOperator(c.Attribute, c.Operator), repaired != nil) && repaired != nil {
		return repaired
	}
	return c
}

func (a *analysis) resolveAttribute(c *Comparison) {
	written, where := c.name.text, c.name.span
	owner, name, dotted := strings.Cut(written, ".")
	c.Attribute = unknownAttribute
	switch {
	case sameName(owner, "user") && dotted:
		a.report(where, msgUserAttribute(written), false)
		return
	case !dotted:
		name = written
		a.repaired(where, msgMissingPrefix(written))
	case !sameName(owner+".", prefix):
		a.repaired(where, msgMissingPrefix(written))
	case name == "" || strings.ContainsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsGraphic(r) }):
		a.report(where, msgExpected("an attribute name", c.name), guessAttribute(name).meant != unknownAttribute)
	}
	c.name.text = name

	var known bool
	if c.Attribute, known = LookupAttribute(name); !known {
		guess := guessAttribute(name)
		if a.report(where, msgUnknownAttribute(name, guess), guess.meant != unknownAttribute) {
			c.Attribute = guess.meant
		}
	}
}

func guessAttribute(name string) attributeAlias {
	// Graph's nested spelling is extensionAttributes.extensionAttribute1.
	key := strings.Replace(prose.Squash(name), "extensionattributesextension", "extension", 1)
	if alias, ok := attributeAliases[key]; ok {
		return alias
	}
	// A slip in the number would name another tag, so only the letters may be off.
	number := func(s string) string { return strings.TrimLeft(strings.TrimLeftFunc(s, unicode.IsLetter), "0") }
	names := make([]string, AttributeCount)
	for a := range AttributeCount {
		if number(a.String()) == number(key) {
			names[a] = a.String()
		}
	}
	if i := prose.Closest(key, names); i >= 0 && names[i] != "" {
		return attributeAlias{meant: Attribute(i)}
	}
	return attributeAlias{meant: unknownAttribute}
}

// checkShape makes lists and the operators that take them agree.
func (a *analysis) checkShape(c *Comparison) {
	if c.Operator == UnknownOperator || c.Operator.takesList() == c.isList {
		return
	}
	where := c.values[0].span.to(c.values[len(c.values)-1].span)
	switch {
	case !c.isList:
		// "a, b" may be one value or two.
		a.report(where, msgList(c.Operator.String()+" needs a list"), !strings.Contains(c.values[0].text, ","))
	case c.Operator.positive() == Eq:
		a.repaired(where, msgList(c.Operator.String()+" does not take a list"))
		c.Operator = In.like(c.Operator)
	default:
		a.report(where, msgList(c.Operator.String()+" does not take a list"), len(c.values) == 1)
	}
	c.isList = c.Operator.takesList()
}

func (a *analysis) checkQuotes(c *Comparison, v *value) {
	if !v.bare {
		return
	}
	if word, ok := strings.CutPrefix(strings.ToLower(v.text), "$"); ok && slices.Contains([]string{"null", "true", "false"}, word) {
		a.repaired(v.span, msgDollar(v.text))
		v.text = word
	}
	_, isBoolean := IsCompliant.member(v.text)
	switch {
	case v.isNull():
		if c.Operator.positive() != Eq {
			a.report(v.span, msgMisplacedNull(c.Operator), false)
		}
	case isBoolean && (c.Attribute == IsCompliant || c.Attribute == unknownAttribute):
	default:
		a.repaired(v.span, msgUnquoted(v.text))
		v.bare = false
	}
}

func (a *analysis) checkValue(c *Comparison, v *value) {
	var problem finding.Finding
	var meant string
	switch c.Attribute.Spec().Kind {
	case Text, Collection:
		return
	case GUID:
		if IsGUID(v.text) {
			return
		}
		problem, meant = msgInvalidGUID(c.Attribute, v.text), guessGUID(v.text)
	case Choice, Boolean:
		if spelling, ok := c.Attribute.member(v.text); ok {
			v.text, v.bare = spelling, c.Attribute == IsCompliant
			return
		}
		problem, meant = msgInvalidChoice(c.Attribute, v.text), guessChoice(c.Attribute, v.text)
	}
	if wholeValue := c.Operator.positive() == Eq || c.Operator.takesList(); !wholeValue {
		return // the operator is the fault
	}
	if a.report(v.span, problem, meant != "") && meant != "" {
		v.text, v.bare = meant, c.Attribute == IsCompliant
	}
}

func guessGUID(text string) string {
	s := strings.Map(func(r rune) rune {
		if isOddSpace(r) || strings.ContainsRune(plainSpace+dashes+"-{}", r) {
			return -1
		}
		return r
	}, text)
	if len(s) == 32 {
		if guid := s[:8] + "-" + s[8:12] + "-" + s[12:16] + "-" + s[16:20] + "-" + s[20:]; IsGUID(guid) {
			return guid
		}
	}
	return ""
}

func guessChoice(a Attribute, text string) string {
	if meant, ok := a.ParseValue(text); ok {
		return meant
	}
	if i := prose.Closest(text, a.Spec().Values); i >= 0 {
		return a.Spec().Values[i]
	}
	return ""
}

// supportedForm says the same with the attribute's own operators, or is nil.
func supportedForm(c *Comparison) Expr {
	own := c.Attribute.Operators()[0].like(c.Operator)
	var terms []Expr
	for _, v := range c.values {
		_, isMember := c.Attribute.member(v.text)
		whole := c.Operator.positive() == Eq || c.Operator.takesList() ||
			isMember || c.Attribute.Spec().Kind == GUID && IsGUID(v.text)
		if !whole || v.isNull() {
			return nil
		}
		terms = append(terms, c.with(own, v))
	}
	return join(c.Operator.negative(), terms...)
}
