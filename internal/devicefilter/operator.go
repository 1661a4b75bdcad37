package devicefilter

import "strings"

// Operator compares an attribute with a value. Each positive operator is
// followed by its negation.
type Operator uint8

// The operators of the language. UnknownOperator stands for any other.
const (
	Eq Operator = iota
	Ne
	StartsWith
	NotStartsWith
	EndsWith
	NotEndsWith
	Contains
	NotContains
	In
	NotIn
	UnknownOperator
)

var operatorNames = [...]string{
	"-eq", "-ne", "-startsWith", "-notStartsWith", "-endsWith", "-notEndsWith",
	"-contains", "-notContains", "-in", "-notIn", "?",
}

func (o Operator) String() string { return operatorNames[o] }

func (o Operator) negative() bool     { return o&1 == 1 }
func (o Operator) positive() Operator { return o &^ 1 }
func (o Operator) takesList() bool    { return o.positive() == In }

// like gives the positive operator o the polarity of other.
func (o Operator) like(other Operator) Operator { return o | other&1 }

// lookupOperator accepts any letter case, with or without the hyphen.
func lookupOperator(text string) (Operator, bool) {
	for o := range UnknownOperator {
		if isKeyword(text, o.String()) {
			return o, true
		}
	}
	return UnknownOperator, false
}

func isKeyword(text, keyword string) bool {
	return sameName(strings.TrimPrefix(text, "-"), keyword[1:])
}

// sameName ignores ASCII case only: the lengths differ when a letter such as
// the long s merely folds to ASCII.
func sameName(text, name string) bool {
	return len(text) == len(name) && strings.EqualFold(text, name)
}
