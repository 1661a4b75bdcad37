// Package exportfile opens a file that someone has exported, however it is
// packed and encoded, and finds the table in a CSV file.
package exportfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"terraform-provider-entra/internal/prose"
)

// Limits keep a damaged or hostile file from using up time and memory.
type Limits struct {
	FileBytes   int64 // also once unpacked
	RecordBytes int64
}

// DefaultLimits allow for two million devices in the wordiest export, which
// take about 20 GB: Windows PowerShell's indented JSON in UTF-16.
var DefaultLimits = Limits{FileBytes: 32 << 30, RecordBytes: 4 << 20}

// bufferSize is also how far into a file its header may start.
const bufferSize = 64 << 10

// The failures that a caller words for itself.
var (
	ErrEmpty = errors.New("it is empty")
	ErrCut   = errors.New("the archive is cut short; export it again")
)

// File is an export's text, in UTF-8.
type File struct {
	Text   *bufio.Reader
	IsJSON bool
	Saved  time.Time

	meter    *meter
	encoding utf8OrWindows
}

// Read opens a file and has parse read its text. It returns notes on how the text was decoded.
func Read(ctx context.Context, name string, limit Limits, parse func(*File) error) (notes []string, err error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadOpen(ctx, file, limit, parse)
}

// ReadOpen is Read for a file that is open, such as standard input.
func ReadOpen(ctx context.Context, file *os.File, limit Limits, parse func(*File) error) (notes []string, err error) {
	content, err := unpack(file, limit)
	if err != nil {
		return nil, err
	}

	f := &File{meter: &meter{ctx: ctx, in: content, Limits: limit}}
	f.Text = bufio.NewReaderSize(decodeText(bufio.NewReaderSize(f.meter, bufferSize), &f.encoding), bufferSize)
	if info, err := file.Stat(); err == nil {
		f.Saved = info.ModTime()
	}
	head, err := f.Text.Peek(bufferSize)
	head = bytes.TrimSpace(head)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case len(head) == 0:
		err = ErrEmpty
	default:
		f.IsJSON = head[0] == '{' || head[0] == '['
		err = parse(f)
	}

	if f.meter.failure != nil {
		err = f.meter.failure
	}
	if f.encoding.isWindows {
		notes = []string{"The file is not UTF-8 and was read as Windows-1252; if it has another code page, save it as UTF-8."}
	}
	return notes, err
}

// NextRecord must be called for each record, which is how one that never ends is noticed.
func (f *File) NextRecord() { f.meter.sinceRecord = 0 }

// CannotRead names the file in an error, once.
func CannotRead(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot read %s: %w", prose.Printable(name), err)
}
