package signinlog

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"terraform-provider-entra/internal/prose"
)

// maxRemembered bounds each table that only saves time.
const maxRemembered = 4096

// members reads JSON objects whose names may be in any letter case.
type members struct {
	decoder *jsontext.Decoder
	names   map[string]field // as written, quotes included
	shapes  shapes           // of all the names so far
	scratch []byte
}

var lenient = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

func newMembers(in io.Reader) *members {
	return &members{decoder: jsontext.NewDecoder(in, lenient...), names: map[string]field{}}
}

// text is valid until the next read.
func (m *members) text(value jsontext.Value) []byte {
	switch {
	case value.Kind() == 'n':
		return nil
	case value.Kind() != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0:
		return bytes.TrimSpace(value[1 : len(value)-1])
	}
	m.scratch, _ = jsontext.AppendUnquote(m.scratch[:0], value) // the decoder has checked it
	return bytes.TrimSpace(m.scratch)
}

func (m *members) until(end jsontext.Kind, each func() error) error {
	for m.decoder.PeekKind() != end {
		if err := each(); err != nil {
			return err
		}
	}
	_, err := m.decoder.ReadToken()
	return err
}

// each reads an object that has been opened. read must consume the member's value.
func (m *members) each(read func(field) error) error {
	return m.until('}', func() error {
		name, err := m.decoder.ReadValue()
		if err != nil {
			return err
		}
		f, ok := m.names[string(name)]
		if !ok {
			f = m.fieldNamed(m.text(name))
			if len(m.names) < maxRemembered {
				m.names[string(name)] = f
			}
		}
		return read(f)
	})
}

func (m *members) fieldNamed(name []byte) field {
	key := prose.Squash(string(name))
	m.shapes |= shapeOf(key)
	return fieldOf(key)
}

// into reads a member's value. A value wins over a blank, and Graph's resourceId over a diagnostic record's outer one.
func (m *members) into(r *record, f field) error {
	if f == wrapsFields && m.decoder.PeekKind() == '{' && m.decoder.StackDepth() < maxNesting {
		if _, err := m.decoder.ReadToken(); err != nil {
			return err
		}
		return m.each(func(f field) error { return m.into(r, f) })
	}
	value, err := m.decoder.ReadValue()
	if err != nil || f >= fields {
		return err
	}
	if text := m.text(value); !r.has(f) || len(text) > 0 && text[0] != '/' {
		r.set(f, text)
	}
	return nil
}

// list reads an array. each must consume an element.
func (m *members) list(each func() error) error {
	if token, err := m.decoder.ReadToken(); err != nil || token.Kind() != '[' {
		return cmp.Or(err, errors.New("it has something else where a list belongs"))
	}
	return m.until(']', each)
}

// named reads an object, and gives each member's name as a key.
func (m *members) named(read func(key string) error) error {
	if token, err := m.decoder.ReadToken(); err != nil || token.Kind() != '{' {
		return cmp.Or(err, errors.New("it has something else where an object belongs"))
	}
	return m.until('}', func() error {
		name, err := m.decoder.ReadToken()
		if err != nil {
			return err
		}
		return read(strings.ToLower(name.String()))
	})
}

// restart has the decoder read other text.
func (m *members) restart(text []byte) { m.decoder.Reset(bytes.NewBuffer(text), lenient...) }
