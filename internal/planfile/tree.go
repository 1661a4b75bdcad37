package planfile

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"unicode/utf8"

	jsonv2 "github.com/go-json-experiment/json"
)

// tree is a value of a plan, with its marks. A mark is true, or has the value's shape.
type tree struct{ value, unknown, sensitive json.RawMessage }

func isMarked(mark json.RawMessage) bool { return string(mark) == "true" }

func isNull(value json.RawMessage) bool { return value == nil || string(value) == "null" }

// hasSensitive may also be true for a name that has the word in it.
func (t tree) hasSensitive() bool { return bytes.Contains(t.sensitive, []byte("true")) }

// hasUnknown is true if the value, or a part of it, is not known until apply.
func (t tree) hasUnknown() bool { return bytes.Contains(t.unknown, []byte("true")) }

func (t tree) isTrue() bool   { return string(t.value) == "true" }
func (t tree) isObject() bool { return bytes.HasPrefix(t.value, []byte("{")) }
func (t tree) isList() bool   { return bytes.HasPrefix(t.value, []byte("[")) }

// decoded is the zero value if the JSON has another shape, as a mark of false has.
func decoded[T string | []string | []json.RawMessage | map[string]json.RawMessage](raw json.RawMessage) (value T) {
	_ = jsonv2.Unmarshal(raw, &value, lenient)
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
	marks := func(mark json.RawMessage) list {
		if !bytes.Contains(mark, []byte("true")) {
			return make(list, len(values))
		}
		return append(decoded[list](mark), make(list, len(values))...)
	}
	unknown, sensitive := marks(t.unknown), marks(t.sensitive)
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
func (t tree) text() string {
	isPlain := bytes.HasPrefix(t.value, []byte(`"`)) && !bytes.Contains(t.value, []byte(`\`)) && utf8.Valid(t.value)
	if isPlain {
		return string(t.value[1 : len(t.value)-1])
	}
	return decoded[string](t.value)
}

// texts are the entries of a list that are known. isWhole is false if there are others.
func (t tree) texts() (texts []string, isWhole bool) {
	if !t.hasUnknown() {
		return decoded[[]string](t.value), true
	}
	for _, element := range t.elements() {
		if !isMarked(element.unknown) {
			texts = append(texts, element.text())
		}
	}
	return texts, false
}

// plainTexts is the quick way through a long list. It is nil unless the list has nothing but strings, and no mark.
func (t tree) plainTexts() []string {
	var texts []string
	isMarkedInside := t.hasUnknown() || t.hasSensitive()
	if !t.isList() || isMarkedInside || jsonv2.Unmarshal(t.value, &texts, lenient) != nil {
		return nil
	}
	if len(texts) == 0 || slices.Contains(texts, "") {
		return nil
	}
	return texts
}

// hasSameTexts is true if both lists are known, and differ at most in their order.
func (t tree) hasSameTexts(other tree) bool {
	own, isWhole := t.texts()
	theirs, isOtherWhole := other.texts()
	return isWhole && isOtherWhole && isSameSet(own, theirs)
}

func isSameSet(a, b []string) bool {
	if len(a) != len(b) {
		return false
	}
	var onlyA, onlyB []string
	for i := range a {
		if a[i] != b[i] {
			onlyA = append(onlyA, a[i])
			onlyB = append(onlyB, b[i])
		}
	}
	slices.Sort(onlyA)
	slices.Sort(onlyB)
	return slices.Equal(onlyA, onlyB)
}

// block is the first of a list of blocks. Anything else is returned as it is.
func (t tree) block() tree {
	if !t.isList() {
		return t
	}
	if elements := t.elements(); elements != nil {
		return elements[0]
	}
	return tree{}
}
