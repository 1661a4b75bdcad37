package provider

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"

	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// plannedValue reads a resource from a plan's JSON, which keeps the marks for
// what is unknown in a tree of their own. It passes over names that the type lacks.
func plannedValue(kind tftypes.Type, value, unknown json.RawMessage) (tftypes.Value, error) {
	if string(unknown) == "true" {
		return tftypes.NewValue(kind, tftypes.UnknownValue), nil
	}
	if value == nil || string(value) == "null" {
		return tftypes.NewValue(kind, nil), nil
	}

	switch typed := kind.(type) {
	case tftypes.Object:
		return plannedMembers(kind, value, unknown, func(map[string]json.RawMessage) map[string]tftypes.Type { return typed.AttributeTypes })
	case tftypes.Map:
		return plannedMembers(kind, value, unknown, func(members map[string]json.RawMessage) map[string]tftypes.Type {
			kinds := map[string]tftypes.Type{}
			for name := range members {
				kinds[name] = typed.ElementType
			}
			return kinds
		})
	case tftypes.List:
		return plannedElements(kind, typed.ElementType, value, unknown)
	case tftypes.Set:
		return plannedElements(kind, typed.ElementType, value, unknown)
	}

	switch {
	case kind.Is(tftypes.Bool):
		return plannedScalar[bool](kind, value)
	case kind.Is(tftypes.Number):
		var number float64
		err := json.Unmarshal(value, &number)
		return tftypes.NewValue(kind, big.NewFloat(number)), err
	}
	return plannedScalar[string](kind, value)
}

func plannedScalar[T bool | string](kind tftypes.Type, value json.RawMessage) (tftypes.Value, error) {
	var scalar T
	err := json.Unmarshal(value, &scalar)
	return tftypes.NewValue(kind, scalar), err
}

func plannedMembers(kind tftypes.Type, value, unknown json.RawMessage, kindsOf func(map[string]json.RawMessage) map[string]tftypes.Type) (tftypes.Value, error) {
	var members, marks map[string]json.RawMessage
	if err := json.Unmarshal(value, &members); err != nil {
		return tftypes.Value{}, err
	}
	if bytes.Contains(unknown, []byte("true")) {
		_ = json.Unmarshal(unknown, &marks) // a mark has the value's shape
	}
	for name := range marks {
		if members[name] == nil {
			members[name] = nil // a member that is unknown has only its mark
		}
	}

	values := map[string]tftypes.Value{}
	for name, memberKind := range kindsOf(members) {
		var err error
		values[name], err = plannedValue(memberKind, members[name], marks[name])
		if err != nil {
			return tftypes.Value{}, fmt.Errorf("%s: %w", name, err)
		}
	}
	return tftypes.NewValue(kind, values), nil
}

func plannedElements(kind, elementKind tftypes.Type, value, unknown json.RawMessage) (tftypes.Value, error) {
	var elements, marks []json.RawMessage
	if err := json.Unmarshal(value, &elements); err != nil {
		return tftypes.Value{}, err
	}
	if bytes.Contains(unknown, []byte("true")) {
		_ = json.Unmarshal(unknown, &marks) // a mark has the value's shape
	}
	marks = append(marks, make([]json.RawMessage, len(elements))...)

	values := make([]tftypes.Value, len(elements))
	for i, element := range elements {
		var err error
		values[i], err = plannedValue(elementKind, element, marks[i])
		if err != nil {
			return tftypes.Value{}, err
		}
	}
	return tftypes.NewValue(kind, values), nil
}
