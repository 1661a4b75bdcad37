package finding

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"terraform-provider-entra/internal/prose"
)

// Place is a part of a rule's text.
type Place struct {
	Source     string
	Start, End int // in bytes
	// Line and Column count from 1, the column in characters.
	Line, Column int
}

// PlaceIn works out the line and the column.
func PlaceIn(source string, start, end int) Place {
	before := source[:start]
	onItsLine := before[strings.LastIndexByte(before, '\n')+1:]
	return Place{Source: source, Start: start, End: end, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(onItsLine) + 1}
}

func (p Place) isInALongRule() bool {
	return len(p.Source) > excerptWidth || strings.Contains(strings.TrimSpace(p.Source), "\n")
}

const (
	excerptWidth        = 64    // with ellipses and Terraform's margin this fits 78 columns
	leastLead, mostLead = 8, 28 // of the text before the fault
)

// excerpt quotes the fault's line, cut to fit a terminal, with carets below.
func (p Place) excerpt() string {
	lineStart := strings.LastIndexByte(p.Source[:p.Start], '\n') + 1
	rest, _, _ := strings.Cut(p.Source[p.Start:], "\n")
	rest = strings.TrimRight(rest, "\r")
	before := prose.Printable(strings.TrimLeft(p.Source[lineStart:p.Start], " \t"))
	marked := columns(prose.Printable(rest[:min(len(rest), p.End-p.Start)]))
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
