package requirementfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"terraform-provider-entra/internal/prose"
)

// entry is one key of a map, with its value.
type entry struct {
	name       string
	key, value *yaml.Node
}

func faultAt(n *yaml.Node, format string, arguments ...any) error {
	return fmt.Errorf("line %d: %w", n.Line, fmt.Errorf(format, arguments...))
}

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.IsZero() || n.ShortTag() == "!!null" }

// entriesOf takes null for an empty map. ifNoMap is the error for anything else.
func entriesOf(n *yaml.Node, ifNoMap string) (entries []entry, err error) {
	n = resolved(n)
	if isNull(n) {
		return nil, nil
	}
	if n.Kind != yaml.MappingNode {
		return nil, faultAt(n, "%s", ifNoMap)
	}

	for pair := range slices.Chunk(n.Content, 2) {
		e := entry{name: resolved(pair[0]).Value, key: pair[0], value: pair[1]}
		earlier := slices.IndexFunc(entries, func(other entry) bool { return other.name == e.name })
		switch {
		case e.name == "" || e.key.ShortTag() == "!!merge":
			return nil, faultAt(e.key, "this key must be a name")
		case earlier >= 0:
			return nil, faultAt(e.key, "%s is on line %d already. Keep one, or rename one", prose.Quote(e.name), entries[earlier].key.Line)
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// placeOf follows keys and indexes from the entry, as far as they are written there.
func (e entry) placeOf(path []string) *yaml.Node {
	if len(path) == 0 {
		return e.key
	}

	n := resolved(e.value)
	if i, err := strconv.Atoi(path[0]); err == nil && n.Kind == yaml.SequenceNode && i < len(n.Content) {
		return n.Content[i]
	}
	if n.Kind != yaml.MappingNode {
		return e.key
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if pair[0].Value == path[0] {
			return entry{key: pair[0], value: pair[1]}.placeOf(path[1:])
		}
	}
	return e.key
}

// cutByAComment returns a value without YAML's quotes that ends within quotes of its own, or nil.
func cutByAComment(n *yaml.Node) *yaml.Node {
	isUnquoted := n.Kind == yaml.ScalarNode && n.Style == 0
	endsWithinQuotes := strings.Count(n.Value, `"`)%2 == 1
	if isUnquoted && endsWithinQuotes && n.LineComment != "" {
		return n
	}
	for _, child := range n.Content {
		if cut := cutByAComment(child); cut != nil {
			return cut
		}
	}
	return nil
}
