package devicefilter

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"terraform-provider-entra/internal/finding"
)

// Options says what is known of a rule's surroundings.
type Options struct {
	Ignore []finding.Code // only ignorable codes have an effect
	Mode   Mode           // "" if not known
	Blocks bool           // the policy is known to block access
}

// Result is what Analyze found.
type Result struct {
	Rule     *Rule             // nil if there is an error
	Findings []finding.Finding // in the order of the source
	Repaired string            // the corrected rule, if there are errors and all are unambiguous
}

// maxAnalyzed bounds the work and the parser's depth. A rule a little over the
// limit still gets its other findings.
const maxAnalyzed = 3 * MaxLength

// analysis is the state that the stages share.
type analysis struct {
	source       string
	options      Options
	findings     []finding.Finding
	beyondRepair bool   // some error has no unambiguous fix
	cutShort     bool   // a reported fault explains why the rule ends early
	nots, mixed  []span // for the linter
}

// Analyze parses, checks and lints a rule.
func Analyze(source string, options Options) Result {
	a := &analysis{source: strings.TrimPrefix(source, byteOrderMark), options: options}
	root := a.read()
	var result Result
	if len(a.findings) == 0 {
		result.Rule = newRule(a.source, root)
		a.lintMeaning(result.Rule)
	} else if !a.beyondRepair {
		result.Repaired = a.suggest(root)
		for i := range a.findings {
			a.findings[i].Suggestion = result.Repaired
		}
	}
	a.lintText(root)
	slices.SortStableFunc(a.findings, func(x, y finding.Finding) int { return cmp.Compare(x.Place.Start, y.Place.Start) })
	result.Findings = a.findings
	return result
}

// Parse returns the rule without linting it, or nil if it has an error.
func Parse(source string, ignore ...finding.Code) *Rule {
	a := &analysis{source: strings.TrimPrefix(source, byteOrderMark), options: Options{Ignore: ignore}}
	if root := a.read(); len(a.findings) == 0 {
		return newRule(a.source, root)
	}
	return nil
}

// ParseStored parses a rule that Graph has accepted, whatever its vocabulary.
func ParseStored(source string) *Rule { return Parse(source, vocabularyCodes...) }

// read runs the stages that find errors and returns the repaired tree.
func (a *analysis) read() Expr {
	length := Length(Normalize(a.source))
	if length > MaxLength {
		a.report(a.whole(), msgTooLong(length), length <= maxAnalyzed)
	}
	switch {
	case length > maxAnalyzed:
	case length == 0:
		a.report(span{}, msgEmptyRule(), false)
	case !utf8.ValidString(a.source):
		a.report(a.whole(), msgInvalidText(), false)
	default:
		return rewrite(a.parse(), a.check)
	}
	return nil
}

func (a *analysis) whole() span {
	return span{len(a.source) - len(strings.TrimLeft(a.source, plainSpace)), len(a.source)}
}

func (o Options) ignores(code finding.Code) bool {
	return slices.Contains(o.Ignore, code) && IsIgnorable(code)
}

// report records a finding and returns false if the user ignores it. One place
// gets one error: a second would be a consequence of the first.
func (a *analysis) report(where span, f finding.Finding, fixable bool) bool {
	if a.options.ignores(f.Code) {
		return false
	}
	a.beyondRepair = a.beyondRepair || !fixable
	f = placed(f, a.source, where)
	if n := len(a.findings); n == 0 || a.findings[n-1].Place != f.Place || a.findings[n-1].Code != CodeSyntax {
		a.findings = append(a.findings, f)
	}
	return true
}

// repaired reports a fault that the caller goes on to fix.
func (a *analysis) repaired(where span, f finding.Finding) { a.report(where, f, true) }

// suggest prints a corrected tree, or returns "" if that would not validate.
func (a *analysis) suggest(e Expr) string {
	if text := format(e); Parse(text, a.options.Ignore...) != nil {
		return text
	}
	return ""
}
