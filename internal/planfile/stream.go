package planfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// The limits are far beyond the plan of any one workspace.
const (
	// MaxBytes is for a whole plan.
	MaxBytes = 1 << 30
	// maxValueBytes is for what must be held at once: one string, or one side of a resource that is reviewed.
	maxValueBytes = 64 << 20
)

// The errors for input past the limits.
var (
	ErrTooLarge      = fmt.Errorf("it is larger than %d GiB, the most that entra-ca reads. Plan Conditional Access in a workspace of its own", MaxBytes>>30)
	errValueTooLarge = fmt.Errorf("one of its values is larger than %d MiB, the most that entra-ca reads. Plan Conditional Access in a workspace of its own", maxValueBytes>>20)
)

var lenient = jsonv2.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

// stream reads JSON one token at a time, so that what is skipped takes no memory.
type stream struct {
	*jsontext.Decoder
	// wrongField is the first whose value has another type than Terraform gives it. Reading goes on past it.
	wrongField string
}

// limits are in bytes.
type limits struct{ whole, value int64 }

func newStream(in io.Reader, most limits) *stream {
	s := &stream{}
	s.Decoder = jsontext.NewDecoder(&limitedReader{in: in, most: most, consumed: func() int64 { return s.InputOffset() }}, lenient)
	return s
}

// limitedReader fails once the input is too long, or once the decoder holds too much of it.
type limitedReader struct {
	in       io.Reader
	most     limits
	consumed func() int64
	read     int64
}

// Read fills the buffer: the decoder scans an unfinished token from its start after each read.
func (r *limitedReader) Read(buffer []byte) (n int, err error) {
	room := r.most.value - (r.read - r.consumed())
	if room <= 0 {
		return 0, errValueTooLarge
	}

	buffer = buffer[:min(int64(len(buffer)), room)]
	for n < len(buffer) && err == nil {
		var more int
		more, err = r.in.Read(buffer[n:])
		n += more
	}
	r.read += int64(n)
	if r.read > r.most.whole {
		return 0, ErrTooLarge
	}
	return n, err
}

// members calls read for each member of an object, which must read or skip the value.
func (s *stream) members(read func(name string) error) error {
	return s.within('{', '}', func() error {
		name, err := s.ReadToken()
		if err != nil {
			return err
		}
		return read(name.String())
	})
}

// member reads one member of an object, and skips the others.
func (s *stream) member(wanted string, read func() error) error {
	return s.members(func(name string) error {
		if name == wanted {
			return read()
		}
		return s.SkipValue()
	})
}

// elements is members for an array.
func (s *stream) elements(read func() error) error { return s.within('[', ']', read) }

// within takes null for an empty object or array.
func (s *stream) within(opening, closing jsontext.Kind, readOne func() error) error {
	if kind := s.PeekKind(); kind != opening {
		err := s.SkipValue()
		if kind != 'n' {
			s.noteWrongType()
		}
		return err
	}

	if _, err := s.ReadToken(); err != nil {
		return err
	}
	for s.PeekKind() != closing {
		if err := readOne(); err != nil {
			return err
		}
	}
	_, err := s.ReadToken()
	return err
}

func (s *stream) noteWrongType() {
	if s.wrongField == "" {
		s.wrongField = strings.ReplaceAll(strings.TrimPrefix(string(s.StackPointer()), "/"), "/", ".")
	}
}

// raw keeps the next value as it is.
func (s *stream) raw(into *json.RawMessage) error {
	value, err := s.ReadValue()
	*into = bytes.Clone(value)
	return err
}

// text reads a string, or null.
func (s *stream) text(into *string) error {
	if s.PeekKind() != '"' {
		return readInto(s, into)
	}
	token, err := s.ReadToken()
	if err == nil {
		*into = token.String()
	}
	return err
}

// readInto decodes the next value.
func readInto[T any](s *stream, into *T) error {
	value, err := s.ReadValue()
	if err == nil {
		decodeInto(s, value, into)
	}
	return err
}

func decodeInto[T any](s *stream, value []byte, into *T) {
	if jsonv2.Unmarshal(value, into, lenient) != nil {
		s.noteWrongType()
	}
}
