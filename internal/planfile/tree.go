package planfile

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
)

// tree is a value of a plan, with its marks. A mark is true, or has the value's shape.
type tree struct{ value, unknown, sensitive json.RawMessage }

func isMarked(mark json.RawMessage) bool { return string(mark) == "true" }

func isNull(value json.RawMessage) bool { return value == nil || string(value) == "null" }

// hasSensitive may also be true for a name that has the word in it.
func (t tree) hasSensitive() bool { return bytes.Contains(t.sensitive, []byte("true")) }

func (t tree) isObject() bool { return bytes.HasPrefix(t.value, []byte("{")) }
func (t tree) isList() bool   { return bytes.HasPrefix(t.value, []byte("[")) }

// decoded is the zero value if the JSON has another shape, as a mark of false has.
func decoded[T string | []string | []json.RawMessage | map[string]json.RawMessage](raw json.RawMessage) (value T) {
	_ = json.Unmarshal(raw, &value)
	return value
}

// members has one that is unknown too, which has only its mark.
func (t tree) members() map[string]tree {
	type object = map[string]json.RawMessage
	values, unknown, sensitive := decoded[object](t.value), decoded[object](t.unknown), decoded[object](t.sensitive)
	members := map[string]tree{}
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(values)), maps.Keys(unknown)) {
		members[name] = t.child(values[name], unknown[name], sensitive[name])
	}
	return members
}

func (t tree) elements() (elements []tree) {
	type list = []json.RawMessage
	values := decoded[list](t.value)
	unknown := append(decoded[list](t.unknown), make(list, len(values))...)
	sensitive := append(decoded[list](t.sensitive), make(list, len(values))...)
	for i, value := range values {
		elements = append(elements, t.child(value, unknown[i], sensitive[i]))
	}
	return elements
}

func (t tree) child(value, unknown, sensitive json.RawMessage) tree {
	if isMarked(t.sensitive) {
		sensitive = t.sensitive
	}
	return tree{value: value, unknown: unknown, sensitive: sensitive}
}

// text is "" for anything but a string.
func (t tree) text() string { return decoded[string](t.value) }
