package report

import (
	"regexp"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"terraform-provider-entra/internal/prose"
)

// style is the markup of a page. Only text, line and code take foreign text; the rest take what those return.
type style interface {
	// marker starts the page.
	marker() string
	text(foreign string) string
	// line is text that starts a line or a list item.
	line(foreign string) string
	code(language string, lines []string) string

	title(text string) string
	heading(text string) string
	strong(text string) string
	literal(text string) string
	// folded is a long paragraph that a reader may skip.
	folded(title, body string) string
	// table aligns its last columns, which hold numbers, to the right.
	table(head []string, numbers int, rows [][]string) string
	// entries starts a list of which each entry has a text for each title.
	entries(titles []string) string
	entry(cells []string) string
	footer(text string) string
}

type markdown struct{}

// marker lets a workflow find its earlier comment.
func (markdown) marker() string             { return "<!-- entra-ca review -->\n" }
func (markdown) text(foreign string) string { return prose.Markdown(foreign) }

var blockMarkup = regexp.MustCompile(`^([-+=]|\d+[.)])`)

func (m markdown) line(foreign string) string {
	text := m.text(foreign)
	if blockMarkup.MatchString(text) {
		return "&#8203;" + text
	}
	return text
}

// code has a fence that nothing in the lines can end.
func (markdown) code(language string, lines []string) string {
	body := strings.Join(mapped(lines, prose.Printable), "\n")
	fence := "```"
	for strings.Contains(body, fence) {
		fence += "`"
	}
	return fence + language + "\n" + body + "\n" + fence + "\n\n"
}

func (markdown) title(text string) string   { return "## " + text + "\n\n" }
func (markdown) heading(text string) string { return "### " + text + "\n\n" }
func (markdown) strong(text string) string  { return "**" + text + "**" }
func (markdown) literal(text string) string { return "`" + text + "`" }
func (markdown) footer(text string) string  { return "---\n\n" + text + "\n" }

func (markdown) folded(title, body string) string {
	return "<details><summary>" + title + "</summary>\n\n" + body + "\n\n</details>\n\n"
}

func (m markdown) table(head []string, numbers int, rows [][]string) string {
	rule := "|" + strings.Repeat("---|", len(head)-numbers) + strings.Repeat("--:|", numbers) + "\n"
	return m.entry(head) + rule + strings.Join(mapped(rows, m.entry), "")
}

func (m markdown) entries(titles []string) string { return m.table(titles, 0, nil) }

func (markdown) entry(cells []string) string {
	var row strings.Builder
	for _, cell := range cells {
		row.WriteString(strings.TrimRight("| "+cell, " ") + " ")
	}
	return row.String() + "|\n"
}

// plainText is for a terminal, which wraps long lines itself.
type plainText struct{}

func (plainText) marker() string             { return "" }
func (plainText) text(foreign string) string { return prose.Printable(foreign) }
func (plainText) line(foreign string) string { return prose.Printable(foreign) }

func (plainText) code(_ string, lines []string) string {
	return block(mapped(lines, prose.Printable)) + "\n\n"
}

func (plainText) title(text string) string   { return underlined(text, "=") }
func (plainText) heading(text string) string { return underlined(text, "-") }

func underlined(text, with string) string {
	const terminalWidth = 80
	return text + "\n" + strings.Repeat(with, min(utf8.RuneCountInString(text), terminalWidth)) + "\n\n"
}

func (plainText) strong(text string) string        { return text }
func (plainText) literal(text string) string       { return text }
func (plainText) footer(text string) string        { return "Notes: " + text + "\n" }
func (plainText) folded(title, body string) string { return title + ": " + body + "\n\n" }
func (plainText) entries([]string) string          { return "" }

func (plainText) table(head []string, _ int, rows [][]string) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, cells := range append([][]string{head}, rows...) {
		_, _ = columns.Write([]byte("  " + strings.Join(cells, "\t") + "\n")) // a builder never fails
	}
	_ = columns.Flush() // likewise
	return text.String()
}

func (plainText) entry(cells []string) string { return joined(cells, "\n    ") + "\n" }
