package planfile

import (
	"encoding/json"
	"slices"
	"strings"

	tfjson "github.com/hashicorp/terraform-json"
)

// entry is a resource as a plan lists it: among the changes, in the state or in the configuration.
type entry struct {
	address, typeName, mode string
	// module is "" for the root, and in the state.
	module, previousAddress, deposed string

	change *change
	// state is the object in the state.
	state tree
	// expressions and forEach are the configuration's.
	expressions, forEach json.RawMessage
}

// change has each side's values, and trees of the same shape that mark some of them.
type change struct {
	Actions         tfjson.Actions  `json:"actions"`
	Importing       *struct{}       `json:"importing"`
	Before          json.RawMessage `json:"before"`
	After           json.RawMessage `json:"after"`
	AfterUnknown    json.RawMessage `json:"after_unknown"`
	BeforeSensitive json.RawMessage `json:"before_sensitive"`
	AfterSensitive  json.RawMessage `json:"after_sensitive"`
}

func (c *change) before() tree { return tree{value: c.Before, sensitive: c.BeforeSensitive} }

func (c *change) after() tree {
	return tree{value: c.After, unknown: c.AfterUnknown, sensitive: c.AfterSensitive}
}

func (c *change) has(action tfjson.Action) bool { return slices.Contains(c.Actions, action) }

// writes is false of an object that stays as it is, or is only moved, imported or forgotten.
func (c *change) writes() bool {
	return c.has(tfjson.ActionCreate) || c.has(tfjson.ActionUpdate) || c.has(tfjson.ActionDelete)
}

// isOfInterest is true of the types that are reviewed, that give a name, or that may have to be named as not reviewed.
func isOfInterest(typeName string) bool {
	return isUnderstood(typeName) || isOfAnotherProvider(typeName)
}

func isUnderstood(typeName string) bool {
	_, givesAName := nameSources[typeName]
	_, isReferent := referentReaders[typeName]
	return slices.Contains(reviewed, typeName) || givesAName || isReferent
}

func readEntries(s *stream, into *[]*entry) error {
	return s.elements(func() error { return readEntry(s, into) })
}

// readEntry keeps one that is of interest. Terraform writes the type before the values, so those of any other are skipped.
func readEntry(s *stream, into *[]*entry) error {
	e := &entry{}
	var change json.RawMessage
	isWanted := true
	err := s.members(func(name string) error {
		if !isWanted {
			return s.SkipValue()
		}
		switch name {
		case "type":
			err := s.text(&e.typeName)
			isWanted = isOfInterest(e.typeName)
			return err
		case "address":
			return s.text(&e.address)
		case "mode":
			return s.text(&e.mode)
		case "module_address":
			return s.text(&e.module)
		case "previous_address":
			return s.text(&e.previousAddress)
		case "deposed", "deposed_key":
			return s.text(&e.deposed)
		case "change":
			return s.raw(&change)
		case "values":
			return s.raw(&e.state.value)
		case "sensitive_values":
			return s.raw(&e.state.sensitive)
		case "expressions":
			return s.raw(&e.expressions)
		case "for_each_expression":
			return s.raw(&e.forEach)
		}
		return s.SkipValue()
	})
	if err != nil || !isOfInterest(e.typeName) {
		return err
	}

	if change != nil {
		decodeInto(s, change, &e.change)
	}
	*into = append(*into, e)
	return nil
}

func (e *entry) isManaged() bool { return e.mode != string(tfjson.DataResourceMode) }

func (e *entry) instance() instance { return instance{address: e.address, deposed: e.deposed} }

// shownAddress tells a deposed object from the current one.
func (e *entry) shownAddress() string {
	if e.deposed == "" {
		return e.address
	}
	return e.address + " (deposed " + e.deposed + ")"
}

// action is "" if the resource stays as it is.
func (e *entry) action() string {
	var words []string
	if e.change.Importing != nil {
		words = append(words, "import")
	}
	if e.previousAddress != "" && e.previousAddress != e.address {
		words = append(words, "move")
	}
	switch actions := e.change.Actions; {
	case len(actions) > 1:
		words = append(words, "replace")
	case len(actions) == 1 && !actions.NoOp():
		words = append(words, string(actions[0]))
	}
	return strings.Join(words, " and ")
}

// halves splits a replacement that forgets the old object. That stays in the tenant, beside the new one.
func (e *entry) halves() []*entry {
	c := e.change
	if !c.has(tfjson.ActionForget) || !c.has(tfjson.ActionCreate) {
		return []*entry{e}
	}

	forgotten := *e
	forgotten.change = &change{Actions: tfjson.Actions{tfjson.ActionForget}, Before: c.Before, BeforeSensitive: c.BeforeSensitive}
	created := *e
	created.previousAddress = ""
	created.change = &change{Actions: tfjson.Actions{tfjson.ActionCreate}, After: c.After, AfterUnknown: c.AfterUnknown, AfterSensitive: c.AfterSensitive}
	return []*entry{&forgotten, &created}
}
