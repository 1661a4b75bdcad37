package inventory

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// limits keep a damaged or hostile file from using up time and memory.
type limits struct {
	fileBytes   int64 // also once unpacked
	recordBytes int64
	records     int
}

// Two million devices take about 20 GB in the wordiest export: Windows
// PowerShell's indented JSON in UTF-16.
var defaultLimits = limits{fileBytes: 32 << 30, recordBytes: 4 << 20, records: maxRecords}

// ReadFile reads an export, telling its format from its content.
func ReadFile(ctx context.Context, name string) (*Fleet, error) {
	fleet, err := readFile(ctx, name, defaultLimits)
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		err = pathError.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", prose.Printable(name), err)
	}
	return fleet, nil
}

func readFile(ctx context.Context, name string, limit limits) (*Fleet, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := unpack(file, limit)
	if err != nil {
		return nil, err
	}
	metered := &meter{ctx: ctx, in: content, limits: limit}
	encoding := &utf8OrWindows{}
	text := bufio.NewReaderSize(decodeText(bufio.NewReaderSize(metered, headerSearch), encoding), headerSearch)

	b := NewBuilder(name)
	b.limit = limit.records
	if info, err := file.Stat(); err == nil {
		b.fleet.Saved = info.ModTime()
	}
	head, err := text.Peek(headerSearch)
	switch head = bytes.TrimSpace(head); {
	case err != nil && !errors.Is(err, io.EOF):
	case len(head) == 0:
		err = errors.New(`it is empty. An export of no devices is {"value": []}`)
	case head[0] == '{' || head[0] == '[':
		err = b.readJSON(text, metered.nextRecord)
		if err == nil {
			err = b.checkPages()
		}
	default:
		err = b.readCSV(text, metered.nextRecord)
	}
	if metered.failure != nil {
		return nil, metered.failure
	}
	if err != nil {
		return nil, err
	}
	if encoding.isWindows {
		b.fleet.Notes = append(b.fleet.Notes, "The file is not UTF-8 and was read as Windows-1252; if it has another code page, save it as UTF-8.")
	}
	if b.records == 0 {
		b.fleet.Notes = append(b.fleet.Notes, "The export holds no devices.")
	}
	return b.Finish()
}

func tooLarge(limit limits) error {
	return fmt.Errorf("it is larger than %d GiB, which is the limit, also once unpacked", limit.fileBytes>>30)
}

func unpack(file *os.File, limit limits) (io.Reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > limit.fileBytes {
		return nil, tooLarge(limit)
	}
	in := bufio.NewReaderSize(file, headerSearch)
	magic, _ := in.Peek(4) // a read error comes again on the first Read
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		return gzip.NewReader(in)
	case string(magic) == "PK\x03\x04" || string(magic) == "PK\x05\x06":
		return openZip(file, info.Size(), limit)
	}
	return in, nil
}

func openZip(file *os.File, size int64, limit limits) (io.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("the zip is damaged or cut short: %w", err)
	}
	var entries []*zip.File
	var names []string
	for _, entry := range archive.File {
		if entry.Name == "[Content_Types].xml" {
			return nil, errors.New("it is an Excel workbook or another Office file. Save the sheet as CSV UTF-8")
		}
		if !entry.FileInfo().IsDir() && !strings.HasPrefix(path.Base(entry.Name), ".") {
			entries, names = append(entries, entry), append(names, entry.Name)
		}
	}
	if len(entries) != 1 {
		return nil, fmt.Errorf("the zip holds %d files (%s) and must hold exactly one, the export",
			len(entries), prose.Shorten(strings.Join(names, ", "), 120))
	}
	if entries[0].UncompressedSize64 > uint64(limit.fileBytes) {
		return nil, tooLarge(limit)
	}
	return entries[0].Open()
}

// meter enforces the limits and the context on a stream. It keeps its failure,
// because a parser would report only that its input stopped.
type meter struct {
	ctx context.Context
	in  io.Reader
	limits
	total, sinceRecord int64
	failure            error
}

func (m *meter) nextRecord() { m.sinceRecord = 0 }

func (m *meter) Read(p []byte) (int, error) {
	switch {
	case m.failure != nil:
	case m.total > m.fileBytes:
		m.failure = tooLarge(m.limits)
	case m.sinceRecord > m.recordBytes:
		m.failure = fmt.Errorf("it has a record longer than %d MiB, which is the limit. Look for a quote that is never closed", m.recordBytes>>20)
	default:
		m.failure = m.ctx.Err()
	}
	if m.failure != nil {
		return 0, m.failure
	}
	n, err := m.in.Read(p[:min(len(p), headerSearch)])
	m.total, m.sinceRecord = m.total+int64(n), m.sinceRecord+int64(n)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		m.failure = errors.New("the archive is cut short; export it again")
	} else if err != nil && !errors.Is(err, io.EOF) {
		m.failure = err
	}
	return n, err
}
