package policy

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Overlaps reports whether two dotted paths are the same, or one lies within the other.
func Overlaps(a, b string) bool {
	return strings.HasPrefix(a+".", b+".") || strings.HasPrefix(b+".", a+".")
}

// UnreadAt returns those of the unread paths that overlap the given one.
func (p *Policy) UnreadAt(path string) []string {
	var paths []string
	for _, unread := range p.Unread {
		if Overlaps(unread, path) {
			paths = append(paths, unread)
		}
	}
	return paths
}

// bookkeeping are the properties that say nothing of what a policy does.
var bookkeeping = []string{"id", "createdDateTime", "modifiedDateTime", "deletedDateTime", "templateId"}

// unmodelled returns the paths at which raw holds something that the model has no field for.
func unmodelled(path string, raw json.RawMessage, model reflect.Type) []string {
	if model.Kind() == reflect.Pointer {
		model = model.Elem()
	}
	// Graph expands a reference into the object that it names.
	if model.Kind() != reflect.Struct || model == reflect.TypeFor[Reference]() {
		return nil
	}

	var paths []string
	properties := members(raw)
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		field, modelled := fieldNamed(model, name)
		switch {
		case isAnnotation(name), path == "" && slices.Contains(bookkeeping, name):
		case modelled:
			paths = append(paths, unmodelled(child(path, name), properties[name], field)...)
		case !saysNothing(properties[name]):
			paths = append(paths, child(path, name))
		}
	}
	return paths
}

func isAnnotation(name string) bool {
	return strings.Contains(name, "@") || strings.HasPrefix(name, "#")
}

func fieldNamed(model reflect.Type, name string) (reflect.Type, bool) {
	for field := range model.Fields() {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if tag != "" && tag != "-" && strings.EqualFold(tag, name) {
			return field.Type, true
		}
	}
	return nil, false
}

// saysNothing reports whether a value is unset, switched off, or an object of such values.
func saysNothing(raw json.RawMessage) bool {
	properties := members(raw)
	if properties == nil {
		return isEmpty(json.RawMessage(strings.Join(strings.Fields(string(raw)), "")))
	}
	if string(properties["isEnabled"]) == "false" {
		return true
	}
	for name, value := range properties {
		if !isAnnotation(name) && !saysNothing(value) {
			return false
		}
	}
	return true
}
