package policyfile

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// object has its keys in camelCase.
type object map[string]json.RawMessage

// objectOf returns nil for anything but an object. It takes valid JSON.
func objectOf(value json.RawMessage) object {
	if len(value) == 0 || value[0] != '{' {
		return nil
	}
	var written object
	_ = json.Unmarshal(value, &written)

	o := object{}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		o[camelCase(key)] = written[key]
	}

	// Graph's PowerShell modules keep here what their models have no field for.
	for key, member := range objectOf(o["additionalProperties"]) {
		if isNothing(o[key]) {
			o[key] = member
		}
	}
	delete(o, "additionalProperties")
	return o
}

func camelCase(key string) string {
	if key == "" || key == "ID" {
		return strings.ToLower(key)
	}
	return strings.ToLower(key[:1]) + key[1:]
}

// elementsOf returns nil for anything but an array.
func elementsOf(value json.RawMessage) (elements []json.RawMessage) {
	if len(value) > 0 && value[0] == '[' {
		_ = json.Unmarshal(value, &elements)
	}
	return elements
}

// textOf returns "" for anything but a string.
func textOf(value json.RawMessage) (text string) {
	if len(value) > 0 && value[0] == '"' {
		_ = json.Unmarshal(value, &text)
	}
	return strings.TrimSpace(text)
}

func (o object) text(key string) string { return textOf(o[key]) }

func (o object) hasAny(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return o[key] != nil })
}

func isNothing(value json.RawMessage) bool {
	return slices.Contains([]string{"", "null", `""`, "[]", "{}"}, string(value))
}

func encoded[T string | []string | []json.RawMessage | object](value T) json.RawMessage {
	raw, _ := json.Marshal(value) // its parts are valid JSON
	return raw
}
