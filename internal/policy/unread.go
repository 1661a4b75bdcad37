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

// Unread returns the paths of all that the fields do not show, whether unmodelled or awaited.
func (p *Policy) Unread() []string { return slices.Concat(p.Unmodelled, p.Awaited) }

// UnreadAt returns those of the unread paths that overlap the given one.
func (p *Policy) UnreadAt(path string) []string {
	return append(overlapping(p.Unmodelled, path), overlapping(p.Awaited, path)...)
}

// UnmodelledAt returns those of the unmodelled paths that overlap the given one.
func (p *Policy) UnmodelledAt(path string) []string { return overlapping(p.Unmodelled, path) }

// Awaits reports whether something at the path is not known until apply.
func (p *Policy) Awaits(path string) bool { return overlapping(p.Awaited, path) != nil }

// Awaiting returns a shallow copy in which the values at the paths are not known until apply.
func (p *Policy) Awaiting(paths ...string) *Policy {
	changed := *p
	changed.Awaited = slices.Concat(p.Awaited, paths)
	return &changed
}

func overlapping(paths []string, path string) (found []string) {
	for _, other := range paths {
		if Overlaps(other, path) {
			found = append(found, other)
		}
	}
	return found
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
