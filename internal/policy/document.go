package policy

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

type object = map[string]json.RawMessage

// encode is for this package's own types, which always marshal.
func encode[T any](value T) json.RawMessage {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return encoded
}

// members returns nil for anything but an object.
func members(raw json.RawMessage) object {
	var o object
	if len(raw) > 0 && raw[0] == '{' {
		_ = json.Unmarshal(raw, &o) // raw is part of a valid document
	}
	return o
}

func at(raw json.RawMessage, path string) json.RawMessage {
	for name := range strings.SplitSeq(path, ".") {
		raw = members(raw)[name]
	}
	return raw
}

func setAt(raw json.RawMessage, path string, value json.RawMessage) json.RawMessage {
	o := object{}
	maps.Copy(o, members(raw))
	name, rest, deeper := strings.Cut(path, ".")
	if deeper {
		value = setAt(o[name], rest, value)
	}
	o[name] = value
	return encode(o)
}

func isEmpty(raw json.RawMessage) bool {
	return slices.Contains([]string{"", "null", "[]", "false", `""`}, string(raw))
}

func child(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

// JSON returns the policy as a create sends it.
func (p *Policy) JSON() json.RawMessage { return encode(p) }
