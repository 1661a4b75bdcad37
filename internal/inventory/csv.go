package inventory

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"terraform-provider-entra/internal/prose"
)

// headerSearch is how far into a file the header may start.
const headerSearch = 64 << 10

// Intune's own "Device ID" is another number than the one that rules test.
var (
	entraIDColumns = []string{"azureaddeviceid", "microsoftentradeviceid", "entradeviceid", "entraiddeviceid", "aaddeviceid"}
	intuneColumns  = []string{"managedby", "compliance", "lastcheckin", "enrollmentdate", "compliantstate", "compliancestate", "managementagent", "referenceid", "lastcontact"}
)

type csvHeader struct {
	names  []string
	fields []field // by column; fieldCount for one that is not read
	intune bool
}

func squashAll(names []string) []string {
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = prose.Squash(name)
	}
	return keys
}

func containsAny(keys, wanted []string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(wanted, key) })
}

func parseHeader(names []string) (csvHeader, error) {
	h := csvHeader{names: slices.Clone(names)}
	keys := squashAll(names)
	hasEntraID := containsAny(keys, entraIDColumns)
	h.intune = hasEntraID || slices.Contains(keys, "devicename") && containsAny(keys, intuneColumns)
	if h.intune && !hasEntraID {
		return h, errors.New(`it is an Intune export without the "Azure AD Device ID" column; its "Device ID" is Intune's own, which rules do not test. ` +
			`Export again with "Include all inventory data"`)
	}
	for column, key := range keys {
		f, ok := fieldsByName[strings.TrimPrefix(key, "extensionattributes")]
		// Get-EntraDevice gives some properties under both names.
		if alias, isAlias := fieldAliases[key]; isAlias {
			f, ok = alias, !strings.HasPrefix(key, "device") || !slices.Contains(keys, prose.Squash(alias.String()))
		}
		if slices.Contains(entraIDColumns, key) {
			f = deviceID
		} else if !ok || f == deviceID && h.intune || f >= accountEnabled && slices.Contains(h.fields, f) {
			f = fieldCount
		}
		if other := slices.Index(h.fields, f); other >= 0 && f != fieldCount {
			return h, fmt.Errorf(`columns %d ("%s") and %d ("%s") of its header both give %s; remove one`,
				other+1, prose.Shorten(names[other], 40), column+1, prose.Shorten(names[column], 40), f)
		}
		h.fields = append(h.fields, f)
	}
	return h, nil
}

func newCSVReader(in io.Reader, comma rune) *csv.Reader {
	r := csv.NewReader(in)
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = comma, -1, true
	r.TrimLeadingSpace = comma != '\t' // a tab is white space too
	return r
}

// findHeader passes over titles and the like to the first line that names a
// deviceId column, under whichever delimiter gives it the most columns.
func findHeader(head []byte) (offset, lines int, comma rune, found bool) {
	wanted := append([]string{"deviceid"}, entraIDColumns...)
	for line := range bytes.Lines(head) {
		columns := 0
		for _, candidate := range ",;\t|" {
			names, err := newCSVReader(bytes.NewReader(line), candidate).Read()
			if err == nil && len(names) > columns && containsAny(squashAll(names), wanted) {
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

func (b *Builder) readCSV(in *bufio.Reader, onRecord func()) error {
	head, _ := in.Peek(headerSearch) // a read error comes again below
	if !bytes.Contains(head, []byte("\n")) && bytes.Contains(head, []byte("\r")) {
		in = bufio.NewReaderSize(transform.NewReader(in, runes.Map(carriageReturnToNewline)), headerSearch)
	}
	head, err := in.Peek(headerSearch)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	offset, skipped, comma, found := findHeader(head)
	if !found {
		return errors.New(`it is neither JSON nor a CSV file whose header has a "deviceId" or "Azure AD Device ID" column. ` + completeExports)
	}
	if _, err := in.Discard(offset); err != nil {
		return err
	}
	r := newCSVReader(in, comma)
	b.position = func() string {
		line, _ := r.FieldPos(0)
		return "row " + strconv.Itoa(skipped+line)
	}
	var header csvHeader
	for {
		cells, err := r.Read()
		var syntax *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &syntax):
			return fmt.Errorf("row %d, column %d: %w. Put a value that holds a quote inside quotes, and double the quote",
				skipped+syntax.StartLine, len(cells)+1, syntax.Err)
		case err != nil:
			return err
		case header.fields == nil:
			header, err = parseHeader(cells)
			b.fleet.fromIntune = header.intune
		case isBlank(cells) || slices.Equal(cells, header.names):
		default:
			onRecord()
			err = b.readRow(header, cells)
		}
		if err != nil {
			return err
		}
	}
}

func carriageReturnToNewline(r rune) rune {
	if r == '\r' {
		return '\n'
	}
	return r
}

func isBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}

func (b *Builder) readRow(header csvHeader, cells []string) error {
	width := len(header.names)
	if len(cells) < width && !isBlank(header.names[len(cells):]) {
		return fmt.Errorf(`%s ends before column %d ("%s"): it has %d values where the header has %d. Remove the row if it is no device, or export again`,
			b.position(), len(cells)+1, prose.Shorten(header.names[len(cells)], 40), len(cells), width)
	}
	if len(cells) > width && !isBlank(cells[width:]) {
		return fmt.Errorf("%s has a value in column %d, past the header's %d. Put quotes around a value that holds the delimiter", b.position(), len(cells), width)
	}
	for column, cell := range cells[:min(width, len(cells))] {
		if f := header.fields[column]; f != fieldCount {
			b.put(f, header.names[column], []byte(strings.TrimSpace(cell)), false)
		}
	}
	return b.commit()
}
