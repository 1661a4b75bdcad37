package inventory

import (
	"bytes"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"terraform-provider-entra/internal/devicefilter"
)

// property reads a member of a device.
func (r *jsonReader) property(m member) error {
	// Where Intune gives the Entra id, any other device id is its own.
	if m == memberEntraID {
		r.fleet.fromIntune, r.hasEntraID, r.record[deviceID] = true, true, r.record[deviceID][:0]
		return r.field(deviceID)
	}
	if m == deviceID && r.hasEntraID {
		return r.decoder.SkipValue()
	}
	if m < fieldCount {
		return r.field(m)
	}
	if m != memberExtensions && m != memberAdditional || r.decoder.StackDepth() > maxNesting {
		return r.decoder.SkipValue()
	}
	if m == memberExtensions {
		r.seen |= extensionFields
	}
	if r.decoder.PeekKind() == '{' {
		if _, err := r.decoder.ReadToken(); err != nil {
			return err
		}
		return r.eachMember(r.property)
	}
	value, err := r.decoder.ReadValue()
	if text := r.text(value); len(text) > 0 && string(text) != "[]" {
		for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
			r.loseValue(field(a), "extensionAttributes", text, "which is what ConvertTo-Json leaves when its -Depth is too small")
		}
	}
	return err
}

func (r *jsonReader) field(f field) error {
	// These alone do not make an object a device: an envelope may have an id too.
	if f < accountEnabled {
		r.seen |= 1 << f
	}
	kind := r.decoder.PeekKind()
	if f.kind() == devicefilter.Collection && (kind == '[' || kind == '{') {
		return r.elements(f)
	}
	value, err := r.decoder.ReadValue()
	if kind == '[' || kind == '{' {
		r.loseValue(f, f.String(), value, "which is not a single value")
	} else if kind != 'n' {
		r.earlier = append(r.earlier[:0], r.record[f]...)
		r.put(f, f.String(), r.text(value), true)
		if len(r.earlier) > 0 && !bytes.Equal(r.earlier, r.record[f]) {
			r.loseValue(f, f.String(), r.record[f], "although the same record gave another value before")
		}
	}
	return err
}

func (r *jsonReader) elements(f field) error {
	open, err := r.decoder.ReadToken()
	if err != nil {
		return err
	}
	if open.Kind() == '{' { // Windows PowerShell may write {"value": [...], "Count": n}
		return r.eachMember(func(m member) error {
			if m == memberValue && r.decoder.PeekKind() == '[' {
				return r.elements(f)
			}
			value, err := r.decoder.ReadValue()
			if value.Kind() != '0' {
				r.loseValue(f, f.String(), value, "inside an object, not a list")
			}
			return err
		})
	}
	return r.until(']', func() error {
		value, err := r.decoder.ReadValue()
		if kind := value.Kind(); kind == '{' || kind == '[' {
			r.loseValue(f, f.String(), value, "which is not text")
		}
		r.addElement(f, r.text(value))
		return err
	})
}

// text returns a scalar's content, valid until the next call; null has none.
func (r *jsonReader) text(value jsontext.Value) []byte {
	switch {
	case len(value) == 0 || value[0] == 'n':
		return nil
	case value[0] != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0 && utf8.Valid(value):
		return value[1 : len(value)-1]
	}
	// The only error left is a broken surrogate or byte, which becomes U+FFFD.
	r.scratch, _ = jsontext.AppendUnquote(r.scratch[:0], value)
	return r.scratch
}
