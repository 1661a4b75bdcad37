package planfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"terraform-provider-entra/internal/prose"
)

// document is what a review needs of a plan. It has only the resources of the types that are of interest.
type document struct {
	formatVersion json.RawMessage
	errored       bool
	complete      *bool

	changes, drift, deferred, state []*entry
	providers                       map[string]providerConfig
	root                            moduleConfig

	// These tell a plan from other JSON.
	hasPartOfAPlan, isLog, isState bool
}

type providerConfig struct {
	Name  string `json:"name"`
	Alias string `json:"alias"`
}

func decode(in io.Reader, most limits) (*document, error) {
	s := newStream(in, most)
	isObject := s.PeekKind() == '{'
	d := &document{}
	var err error
	if isObject {
		err = s.members(func(name string) error { return d.read(s, name) })
	} else {
		_, err = s.ReadToken()
	}

	_, isMalformed := errors.AsType[*jsontext.SyntacticError](err)
	version := decoded[string](d.formatVersion)
	major, _, _ := strings.Cut(version, ".")
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("its JSON is cut short")
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case err != nil && !isMalformed:
		return nil, readFailure(err)
	case isMalformed || !isObject:
		return nil, errors.New("it is not a plan in JSON")
	case d.isLog:
		return nil, errors.New("it is the log of terraform plan -json, which lacks the values")
	case version != "" && major != "0" && major != "1":
		return nil, fmt.Errorf("its format_version is %s, and this entra-ca reads 1.x. Upgrade entra-ca, or plan with an earlier Terraform", prose.Quote(version))
	case d.isState:
		return nil, errors.New("it is a state, not a plan")
	case version == "" || !d.hasPartOfAPlan:
		return nil, errors.New("it is JSON, but not a plan")
	case s.wrongField != "":
		return nil, fmt.Errorf("its %s is not as Terraform writes it", prose.Shorten(s.wrongField, 80))
	}

	_, err = s.ReadToken()
	_, isMalformed = errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case err == nil || isMalformed:
		return nil, errors.New("there is more text after the plan")
	case !errors.Is(err, io.EOF):
		return nil, readFailure(err)
	}
	return d, nil
}

// readFailure is the input's own error, without the decoder's words around it.
func readFailure(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		return cause
	}
	return err
}

func (d *document) read(s *stream, name string) error {
	switch name {
	case "format_version":
		return s.raw(&d.formatVersion)
	case "errored":
		return readInto(s, &d.errored)
	case "complete":
		return readInto(s, &d.complete)
	case "resource_changes":
		d.hasPartOfAPlan = true
		return readEntries(s, &d.changes)
	case "resource_drift":
		return readEntries(s, &d.drift)
	case "deferred_changes":
		return s.elements(func() error { return s.member("resource_change", func() error { return readEntry(s, &d.deferred) }) })
	case "prior_state":
		return s.member("values", func() error { return s.member("root_module", func() error { return d.readState(s) }) })
	case "configuration":
		d.hasPartOfAPlan = true
		return d.readConfiguration(s)
	case "planned_values":
		d.hasPartOfAPlan = true
	case "@level":
		d.isLog = true
	case "values", "lineage":
		d.isState = true
	}
	return s.SkipValue()
}

// readState reads a module, and those below it.
func (d *document) readState(s *stream) error {
	return s.members(func(name string) error {
		switch name {
		case "resources":
			return readEntries(s, &d.state)
		case "child_modules":
			return s.elements(func() error { return d.readState(s) })
		}
		return s.SkipValue()
	})
}

func (d *document) readConfiguration(s *stream) error {
	return s.members(func(name string) error {
		switch name {
		case "provider_config":
			return readInto(s, &d.providers)
		case "root_module":
			return d.root.read(s)
		}
		return s.SkipValue()
	})
}

// mostConfigurations is the most that one provider has.
func (d *document) mostConfigurations() int {
	aliases := map[string]map[string]bool{"entra": {}, "azuread": {}}
	for _, c := range d.providers {
		if aliases[c.Name] != nil {
			aliases[c.Name][c.Alias] = true
		}
	}
	return max(len(aliases["entra"]), len(aliases["azuread"]))
}
