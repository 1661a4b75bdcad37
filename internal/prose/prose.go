// Package prose prepares text for messages: it makes foreign text safe to print,
// lists words, and finds the name that a slip stands for.
package prose

import (
	"context"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Printable replaces what could move a cursor, break a line or reorder text,
// so that text from a rule or a tenant stays text on a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case unicode.IsGraphic(r):
			return r
		}
		return unicode.ReplacementChar
	}, s)
}

// Shorten makes s printable and cuts it to about limit characters.
func Shorten(s string, limit int) string {
	for i := range s {
		if limit <= 0 {
			return Printable(s[:i]) + "..."
		}
		limit--
	}
	return Printable(s)
}

// JoinWords lists words as prose: "a, b and c".
func JoinWords(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// Sentence turns an error into the detail of a diagnostic.
func Sentence(err error) string {
	text := strings.TrimSuffix(err.Error(), ".")
	if errors.Is(err, context.DeadlineExceeded) {
		text += ". The operation timed out; a resource's timeouts block gives it longer"
	}
	// An argument's name keeps its case.
	word, _, _ := strings.Cut(text, " ")
	if !strings.ContainsFunc(word, func(r rune) bool { return r == '_' || unicode.IsUpper(r) }) {
		text = Capitalized(text)
	}
	return text + "."
}

// Capitalized starts the text with a capital.
func Capitalized(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

// Quote shortens foreign text and puts it in quotes.
func Quote(text string) string { return `"` + Shorten(text, 80) + `"` }

// AtMost cuts a list down to its first entries and a count of the rest.
func AtMost(entries []string, most int) []string {
	if len(entries) <= most {
		return entries
	}
	return append(entries[:most:most], Number(len(entries)-most)+" more")
}

// Number writes thousands with commas.
func Number(n int) string { return message.NewPrinter(language.English).Sprint(n) }

// Counted writes a number with its noun.
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}
