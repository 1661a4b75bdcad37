package devicefilter

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// MaxLength is the most UTF-16 units that Entra accepts in a rule.
const MaxLength = 3072

const byteOrderMark = "\uFEFF"

// Normalize returns the text to send to Graph: no byte-order mark, trimmed
// ends, and one space for white space that holds a line break outside a string.
func Normalize(source string) string {
	rest := strings.TrimSpace(strings.TrimPrefix(source, byteOrderMark))
	var b strings.Builder
	for rest != "" {
		size := strings.IndexAny(rest, plainSpace+`"'`)
		switch {
		case size < 0:
			size = len(rest)
		case size > 0:
		case rest[0] == '"' || rest[0] == '\'':
			size, _ = measureString(rest)
		default:
			size = len(rest) - len(strings.TrimLeft(rest, plainSpace))
			if strings.ContainsAny(rest[:size], "\r\n") {
				b.WriteByte(' ')
				rest = rest[size:]
				continue
			}
		}
		b.WriteString(rest[:size])
		rest = rest[size:]
	}
	return b.String()
}

// comparableText also applies NFC, as Terraform does to every string it stores.
func comparableText(source string) string { return norm.NFC.String(Normalize(source)) }

// SameLayout reports whether two rules differ in white space at most.
func SameLayout(first, second string) bool {
	a, b := analysis{source: comparableText(first)}, analysis{source: comparableText(second)}
	if a.source == b.source {
		return true
	}
	if max(Length(a.source), Length(b.source)) > maxAnalyzed {
		return false
	}
	same := slices.EqualFunc(a.lex(), b.lex(), func(x, y token) bool { return x.raw == y.raw })
	return same && len(a.findings)+len(b.findings) == 0
}

// SameRule also allows for other spellings of the same words and brackets:
// whether Graph respells a rule that it stores is not known.
func SameRule(first, second string) bool {
	if SameLayout(first, second) {
		return true
	}
	a, b := ParseStored(comparableText(first)), ParseStored(comparableText(second))
	return a != nil && b != nil && a.String() == b.String()
}
