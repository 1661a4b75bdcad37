// Package requirementfile reads a YAML file of requirements and protected sign-ins, and has the built-in requirements.
package requirementfile

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
)

// File has each list in the order in which it is written.
type File struct {
	Requirements     []analysis.Requirement
	ProtectedSignIns []guard.ProtectedSignIn
}

// IsEmpty is true of the zero value only: Read refuses an empty file.
func (f File) IsEmpty() bool { return len(f.Requirements)+len(f.ProtectedSignIns) == 0 }

// BuiltIn is the text of the requirements that an audit has without a file.
//
//go:embed built_in.yaml
var BuiltIn string

const (
	requirementsKey = "requirements"
	protectedKey    = "protected_sign_ins"
)

var limits = exportfile.Limits{FileBytes: 1 << 30, RecordBytes: 4 << 20}

// Read takes any usual encoding. Its error has a line for each requirement or sign-in that is wrong.
func Read(ctx context.Context, name string) (f File, err error) {
	_, err = exportfile.Read(ctx, name, limits, func(text *exportfile.File) (err error) {
		f, err = Parse(ctx, text.Text)
		return err
	})
	if err != nil {
		return File{}, exportfile.CannotRead(name, err)
	}
	return f, nil
}

// Parse is Read for UTF-8.
func Parse(ctx context.Context, text io.Reader) (File, error) {
	root, err := load(text)
	if err != nil {
		return File{}, err
	}
	sections, err := entriesOf(root, "the file must be a map, with the key "+requirementsKey)
	if err != nil {
		return File{}, err
	}

	var f File
	var faults []error
	for _, section := range sections {
		faults = append(faults, f.addSection(ctx, section)...)
	}

	switch err := errors.Join(faults...); {
	case err != nil:
		return File{}, err
	case f.IsEmpty():
		return File{}, errors.New("it has no requirement and no protected sign-in. entra-ca audit --print-requirements writes some to start from")
	}
	return f, nil
}

func (f *File) addSection(ctx context.Context, section entry) (faults []error) {
	keys := []string{requirementsKey, protectedKey}
	if !slices.Contains(keys, section.name) {
		return []error{faultAt(section.key, "%s is not a key of the file. The nearest is %s; the keys are %s",
			prose.Quote(section.name), prose.Nearest(section.name, keys), prose.JoinWords(keys, "and"))}
	}

	named, err := entriesOf(section.value, section.name+" must be a map from a name to each one, and not a list")
	if err != nil {
		return []error{err}
	}
	for _, e := range named {
		faults = append(faults, f.add(ctx, section.name, e))
	}
	return faults
}

func (f *File) add(ctx context.Context, section string, e entry) error {
	if cut := cutByAComment(e.value); cut != nil {
		return faultAt(cut, "YAML takes the # here for the start of a comment. Put the whole rule in single quotes")
	}
	raw, err := asJSON(e.value)
	if err != nil {
		return err
	}

	if section == protectedKey {
		s, err := provider.ReadProtectedSignIn(ctx, e.name, raw)
		f.ProtectedSignIns = append(f.ProtectedSignIns, s)
		return e.fault("the sign-in", err)
	}
	r, err := provider.ReadRequirement(ctx, e.name, raw)
	f.Requirements = append(f.Requirements, r)
	return e.fault("the requirement", err)
}

// fault is nil for nil.
func (e entry) fault(what string, err error) error {
	if err == nil {
		return nil
	}
	return faultAt(e.placeOf(provider.PathOf(err)), "in %s %s, %w", what, prose.Quote(e.name), err)
}

func load(text io.Reader) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(text)
	var first, second yaml.Node
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return &first, nil
	}
	if err != nil {
		return nil, notYAML(err)
	}

	switch err := decoder.Decode(&second); {
	case errors.Is(err, io.EOF):
	case err != nil:
		return nil, notYAML(err)
	case !isNull(second.Content[0]):
		return nil, faultAt(&second, "a second document starts here. Put everything in one")
	}
	return first.Content[0], nil
}

func notYAML(err error) error {
	fault, isPlaced := errors.AsType[*yaml.LoadError](err)
	if !isPlaced || fault.Mark.Line == 0 {
		return fmt.Errorf("it is not valid YAML: %s", prose.Shorten(err.Error(), 200))
	}

	message := fault.Message
	if fault.ContextMsg != "" && fault.ContextMark.Line > 0 {
		message += fmt.Sprintf(", %s from line %d", fault.ContextMsg, fault.ContextMark.Line)
	}
	return fmt.Errorf("line %d: it is not valid YAML: %s", fault.Mark.Line, prose.Shorten(strings.TrimSpace(message), 200))
}

// asJSON has the library follow anchors and merge keys, and refuse a key that is given twice.
func asJSON(n *yaml.Node) (json.RawMessage, error) {
	var value any
	if err := n.Decode(&value); err != nil {
		return nil, notYAML(err)
	}

	raw, err := json.Marshal(value)
	if err != nil {
		return nil, faultAt(n, "a key or a value from here on is a number, or is no text at all. Put it in quotes")
	}
	return raw, nil
}
