package planfile

import (
	"encoding/json"
	"regexp"
	"strings"
)

// moduleConfig is a module's configuration, as far as it says what refers to what.
type moduleConfig struct {
	resources []*entry
	calls     map[string]*moduleConfig
	// arguments are what the parent's call refers to, by variable, and outputs what each output does.
	arguments, outputs map[string][]string
	// forEach is what the call's for_each refers to.
	forEach []string

	parent *moduleConfig
	// prefix starts the addresses in the module, as in "module.a.". It has no index.
	prefix string
}

func (m *moduleConfig) read(s *stream) error {
	m.calls = map[string]*moduleConfig{}
	m.outputs = map[string][]string{}
	return s.members(func(name string) error {
		switch name {
		case "resources":
			return readEntries(s, &m.resources)
		case "module_calls":
			return s.members(func(call string) error { return m.readCall(s, call) })
		case "outputs":
			return s.members(func(output string) error {
				return s.member("expression", func() error { return readReferences(s, m.outputs, output) })
			})
		}
		return s.SkipValue()
	})
}

func (m *moduleConfig) readCall(s *stream, call string) error {
	child := &moduleConfig{arguments: map[string][]string{}, parent: m, prefix: m.prefix + "module." + call + "."}
	m.calls[call] = child
	return s.members(func(name string) error {
		switch name {
		case "expressions":
			return s.members(func(variable string) error { return readReferences(s, child.arguments, variable) })
		case "for_each_expression":
			return s.member("references", func() error { return readInto(s, &child.forEach) })
		case "module":
			return child.read(s)
		}
		return s.SkipValue()
	})
}

func readReferences(s *stream, into map[string][]string, name string) error {
	return s.member("references", func() error {
		var references []string
		err := readInto(s, &references)
		into[name] = references
		return err
	})
}

// resourceConfig is a resource block. The zero value refers to nothing.
type resourceConfig struct {
	expressions, forEach json.RawMessage
	module               *moduleConfig
}

// resourceConfigs are by address, without any index.
type resourceConfigs map[string]resourceConfig

func (all resourceConfigs) add(m *moduleConfig) {
	for _, e := range m.resources {
		all[m.prefix+e.address] = resourceConfig{expressions: e.expressions, forEach: e.forEach, module: m}
	}
	for _, child := range m.calls {
		all.add(child)
	}
}

// of takes the address of an instance.
func (all resourceConfigs) of(address string) resourceConfig { return all[withoutIndexes(address)] }

// at takes a dotted name, as in conditions.users.excluded_groups. A plan shows nothing of a dynamic block.
func (c resourceConfig) at(name string) json.RawMessage {
	at := tree{value: c.expressions}
	for step := range strings.SplitSeq(name, ".") {
		at = at.block().members()[step]
	}
	return at.value
}

func (c resourceConfig) referencesAt(name string) []string { return referencesOf(c.at(name)) }

func (c resourceConfig) sets(name string) bool { return c.at(name) != nil }

func referencesOf(expression json.RawMessage) []string {
	return decoded[[]string](decoded[map[string]json.RawMessage](expression)["references"])
}

// holds reports whether one reference is to something that the other is a part of.
// Terraform lists an attribute, and then each thing that holds it.
func holds(outer, inner string) bool {
	return strings.HasPrefix(inner, outer+".") || strings.HasPrefix(inner, outer+"[")
}

const indexPattern = `\[(?:\d+|"(?:[^"\\]|\\.)*")\]`

var anyIndex = regexp.MustCompile(indexPattern)

func withoutIndexes(address string) string { return anyIndex.ReplaceAllString(address, "") }
