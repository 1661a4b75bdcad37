package devicefilter

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"terraform-provider-entra/internal/prose"

	"golang.org/x/text/width"
)

// Finding is one thing wrong with a rule.
type Finding struct {
	Code       Code
	Summary    string // one line, no full stop
	Detail     string // the cause and the fix
	Suggestion string // the whole corrected rule, or ""
	Line       int    // from 1; 0 when the finding is about no particular place
	Column     int    // from 1, in characters

	source string
	span   span
}

// Message is the summary and the detail as one text.
func (f Finding) Message() string { return f.Summary + ". " + f.Detail }

// Render shows the finding below its summary. Terraform wraps every line that
// does not start with a space, so rule text is indented.
func (f Finding) Render() string {
	var b strings.Builder
	if f.Line > 0 && strings.TrimSpace(f.source) != "" {
		// Excerpts of a long rule can look alike, and Terraform drops equal errors.
		if f.Code.Severity() == Error && (len(f.source) > excerptWidth || strings.Contains(strings.TrimSpace(f.source), "\n")) {
			fmt.Fprintf(&b, "At line %d, column %d of the rule:\n\n", f.Line, f.Column)
		}
		b.WriteString(f.excerpt())
	}
	b.WriteString(f.Detail)
	if f.Suggestion != "" {
		verb := " Write:"
		if f.Code.Severity() == Warning {
			verb = " Consider:"
		}
		b.WriteString(verb + "\n\n  " + prose.Printable(f.Suggestion))
	}
	return b.String() + "\n\n(" + string(f.Code) + ")"
}

const (
	excerptWidth        = 64    // with ellipses and Terraform's margin this fits 78 columns
	leastLead, mostLead = 8, 28 // of the text before the fault
)

// excerpt quotes the fault's line, cut to fit a terminal, with carets below.
func (f Finding) excerpt() string {
	lineStart := strings.LastIndexByte(f.source[:f.span.start], '\n') + 1
	rest, _, _ := strings.Cut(f.source[f.span.start:], "\n")
	rest = strings.TrimRight(rest, "\r")
	before := prose.Printable(strings.TrimLeft(f.source[lineStart:f.span.start], " \t"))
	marked := columns(prose.Printable(rest[:min(len(rest), f.span.end-f.span.start)]))
	rest = prose.Printable(rest)

	lead := min(max(excerptWidth-len("...")-marked, leastLead), mostLead)
	if columns(before)+columns(rest) > excerptWidth && columns(before) > lead {
		before = "..." + before[len(clip(before, columns(before)-lead)):]
	}
	shown := clip(rest, excerptWidth-columns(before))
	carets := strings.Repeat("^", max(1, min(marked, columns(shown))))
	if shown != rest {
		shown += "..."
	}
	return "  " + before + shown + "\n  " + strings.Repeat(" ", columns(before)) + carets + "\n"
}

// clip returns the longest prefix of s that fits the room.
func clip(s string, room int) string {
	for i, r := range s {
		if room -= runeColumns(r); room < 0 {
			return s[:i]
		}
	}
	return s
}

func columns(s string) int {
	n := 0
	for _, r := range s {
		n += runeColumns(r)
	}
	return n
}

func runeColumns(r rune) int {
	if unicode.Is(unicode.Mn, r) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// at places the finding in source.
func (f Finding) at(source string, where span) Finding {
	before := source[:where.start]
	f.source, f.span = source, where
	f.Line = strings.Count(before, "\n") + 1
	f.Column = utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return f
}
