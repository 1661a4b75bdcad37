package exportfile

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"terraform-provider-entra/internal/prose"
)

// ErrNoHeader means that no line near the start has one of the key columns.
var ErrNoHeader = errors.New("it has no header")

// Table is the rows of a CSV file.
type Table struct {
	Header []string
	// Keys are the header's names in lower case, with only their letters and digits.
	Keys []string

	file    *File
	reader  *csv.Reader
	skipped int // lines before the header
}

// Table passes over titles and the like to the first line that has one of the keys.
func (f *File) Table(keys ...string) (*Table, error) {
	in := f.Text
	head, _ := in.Peek(bufferSize) // a read error comes again below
	if !bytes.Contains(head, []byte("\n")) && bytes.Contains(head, []byte("\r")) {
		in = bufio.NewReaderSize(transform.NewReader(in, runes.Map(carriageReturnToNewline)), bufferSize)
	}
	head, err := in.Peek(bufferSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	offset, skipped, comma, found := findHeader(head, keys)
	if !found {
		return nil, ErrNoHeader
	}
	if _, err := in.Discard(offset); err != nil {
		return nil, err
	}

	t := &Table{file: f, reader: newCSVReader(in, comma), skipped: skipped}
	names, err := t.read()
	t.Header, t.Keys = slices.Clone(names), squashAll(names)
	return t, err
}

func carriageReturnToNewline(r rune) rune {
	if r == '\r' {
		return '\n'
	}
	return r
}

func newCSVReader(in io.Reader, comma rune) *csv.Reader {
	r := csv.NewReader(in)
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = comma, -1, true
	r.TrimLeadingSpace = comma != '\t' // a tab is white space too
	return r
}

func squashAll(names []string) []string {
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = prose.Squash(name)
	}
	return keys
}

// findHeader takes whichever delimiter gives the line the most columns.
func findHeader(head []byte, wanted []string) (offset, lines int, comma rune, found bool) {
	isWanted := func(key string) bool { return slices.Contains(wanted, key) }
	for line := range bytes.Lines(head) {
		columns := 0
		for _, candidate := range ",;\t|" {
			names, err := newCSVReader(bytes.NewReader(line), candidate).Read()
			if err == nil && len(names) > columns && slices.ContainsFunc(squashAll(names), isWanted) {
				comma, columns = candidate, len(names)
			}
		}
		if columns > 0 {
			return offset, lines, comma, true
		}
		offset, lines = offset+len(line), lines+1
	}
	return 0, 0, 0, false
}

// Position names the latest row.
func (t *Table) Position() string {
	line, _ := t.reader.FieldPos(0)
	return fmt.Sprint("row ", t.skipped+line)
}

// UnfinishedRow is a row that stops too soon, as the last one of a cut file does.
type UnfinishedRow struct{ error }

func (t *Table) read() ([]string, error) {
	cells, err := t.reader.Read()
	syntax, isSyntax := errors.AsType[*csv.ParseError](err)
	if !isSyntax {
		return cells, err
	}
	err = fmt.Errorf("row %d, column %d: %w. Put a value that holds a quote inside quotes, and double the quote", t.skipped+syntax.StartLine, len(cells)+1, syntax.Err)
	if errors.Is(syntax.Err, csv.ErrQuote) {
		return nil, UnfinishedRow{err}
	}
	return nil, err
}

// Next returns a row no wider than the header, which is valid until the next call, or io.EOF.
func (t *Table) Next() ([]string, error) {
	cells, err := t.read()
	for err == nil && (isBlank(cells) || slices.Equal(cells, t.Header)) {
		cells, err = t.read()
	}
	if err != nil {
		return nil, err
	}
	t.file.NextRecord()

	width := len(t.Header)
	if len(cells) < width && !isBlank(t.Header[len(cells):]) {
		return nil, UnfinishedRow{fmt.Errorf(`%s ends before column %d ("%s"): it has %d values where the header has %d. Remove the row if it is no record, or export again`,
			t.Position(), len(cells)+1, prose.Shorten(t.Header[len(cells)], 40), len(cells), width)}
	}
	if len(cells) > width && !isBlank(cells[width:]) {
		return nil, fmt.Errorf("%s has a value in column %d, past the header's %d. Put quotes around a value that holds the delimiter", t.Position(), len(cells), width)
	}
	return cells[:min(width, len(cells))], nil
}

func isBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}
