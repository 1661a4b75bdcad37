package exportfile

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"terraform-provider-entra/internal/prose"
)

func tooLarge(limit Limits) error {
	return fmt.Errorf("it is larger than %d GiB, which is the limit, also once unpacked", limit.FileBytes>>30)
}

func unpack(file *os.File, limit Limits) (io.Reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > limit.FileBytes {
		return nil, tooLarge(limit)
	}
	in := bufio.NewReaderSize(file, bufferSize)
	magic, _ := in.Peek(4) // a read error comes again on the first Read
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		return gzip.NewReader(in)
	case string(magic) == "PK\x03\x04" || string(magic) == "PK\x05\x06":
		return openZip(file, info.Size(), limit)
	}
	return in, nil
}

func openZip(file *os.File, size int64, limit Limits) (io.Reader, error) {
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
		if entry.Name == "tfplan" {
			return nil, errors.New("it is a binary plan. Run terraform show -json on it")
		}
		if !entry.FileInfo().IsDir() && !strings.HasPrefix(path.Base(entry.Name), ".") {
			entries, names = append(entries, entry), append(names, entry.Name)
		}
	}
	if len(entries) != 1 {
		return nil, fmt.Errorf("the zip holds %d files (%s) and must hold exactly one, the export",
			len(entries), prose.Shorten(strings.Join(names, ", "), 120))
	}
	if entries[0].UncompressedSize64 > uint64(limit.FileBytes) {
		return nil, tooLarge(limit)
	}
	return entries[0].Open()
}

// meter enforces the limits and the context on a stream. It keeps its failure,
// because a parser would report only that its input stopped.
type meter struct {
	ctx context.Context
	in  io.Reader
	Limits
	total, sinceRecord int64
	failure            error
}

func (m *meter) Read(p []byte) (int, error) {
	switch {
	case m.failure != nil:
	case m.total > m.FileBytes:
		m.failure = tooLarge(m.Limits)
	case m.sinceRecord > m.RecordBytes:
		m.failure = fmt.Errorf("it has a record longer than %d MiB, which is the limit. Look for a quote that is never closed", m.RecordBytes>>20)
	default:
		m.failure = m.ctx.Err()
	}
	if m.failure != nil {
		return 0, m.failure
	}
	n, err := m.in.Read(p[:min(len(p), bufferSize)])
	m.total, m.sinceRecord = m.total+int64(n), m.sinceRecord+int64(n)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		m.failure = ErrCut
	} else if err != nil && !errors.Is(err, io.EOF) {
		m.failure = err
	}
	return n, err
}
