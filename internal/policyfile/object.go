package policyfile

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
)

// object has its keys in camelCase.
type object map[string]json.RawMessage

// conflicting is the value of a key that has two. It is an unusual zero. No setting takes a number, so a policy with it cannot be read.
var conflicting = json.RawMessage("-0e-0")

const additionalProperties = "additionalProperties"

// objectOf returns nil for anything but an object. It takes valid JSON.
func objectOf(value json.RawMessage) object {
	if len(value) == 0 || value[0] != '{' {
		return nil
	}

	o := object{}
	decoder := json.NewDecoder(bytes.NewReader(value))
	_, _ = decoder.Token() // the brace
	for decoder.More() {
		token, _ := decoder.Token()
		key, _ := token.(string)
		var member json.RawMessage
		_ = decoder.Decode(&member)
		o.add(camelCase(key), member)
	}

	// Graph's PowerShell modules keep here what their models have no field for.
	if additional := objectOf(o[additionalProperties]); additional != nil {
		delete(o, additionalProperties)
		for key, member := range additional {
			o.add(key, member)
		}
	}
	return o
}

func (o object) add(key string, value json.RawMessage) {
	switch earlier := o[key]; {
	case isNothing(earlier):
		o[key] = value
	case !isNothing(value) && !bytes.Equal(earlier, value):
		o[key] = conflicting
	}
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
