// Package planfile reads the output of terraform show -json, and has it reviewed as a whole.
package planfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	tfjson "github.com/hashicorp/terraform-json"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
)

// Plan is the part of a plan that is about Conditional Access.
type Plan struct {
	resources []resource
	// secrets are the values that the plan marks sensitive.
	secrets             []string
	errored, incomplete bool
	deferred            int
	providerCount       int // the most configurations that one provider has
}

type resource struct {
	*provider.Planned
	address, kind string
	// action is "" if the resource stays as it is.
	action        string
	ruleSensitive bool
}

const howToShow = "terraform plan -out=tfplan && terraform show -json tfplan | entra-ca review"

// maxBytes is far beyond the plan of any one workspace.
const maxBytes = 1 << 30

// Read takes the JSON in any encoding that a shell gives it.
func Read(ctx context.Context, in io.Reader) (*Plan, error) {
	buffered := bufio.NewReader(in)
	if magic, _ := buffered.Peek(4); string(magic) == "PK\x03\x04" { // a read error comes again below
		return nil, errors.New("it is a binary plan, or another zip file. Run terraform show -json on it, and review the output")
	}
	text, err := io.ReadAll(io.LimitReader(exportfile.Decode(buffered), maxBytes))
	if err == nil {
		err = checkIsPlan(text)
	}
	var parsed tfjson.Plan
	if err == nil {
		err = json.Unmarshal(text, &parsed)
	}
	if err != nil {
		return nil, fmt.Errorf("%w. Run: %s", err, howToShow)
	}

	var status struct{ Errored bool }
	_ = json.Unmarshal(text, &status) // the library leaves this out, and has checked the rest
	p := &Plan{errored: status.Errored, incomplete: parsed.Complete != nil && !*parsed.Complete, providerCount: mostConfigurations(parsed.Config)}
	for _, later := range parsed.DeferredChanges {
		if later != nil && later.ResourceChange != nil && slices.Contains(reviewed, later.ResourceChange.Type) {
			p.deferred++
		}
	}
	for _, change := range parsed.ResourceChanges {
		if err := p.add(ctx, change); err != nil {
			return nil, fmt.Errorf("%s is not as its provider would plan it: %w", prose.Shorten(change.Address, 200), err)
		}
	}
	return p, nil
}

func checkIsPlan(text []byte) error {
	var members map[string]json.RawMessage
	err := json.NewDecoder(bytes.NewReader(text)).Decode(&members)
	var version string
	_ = json.Unmarshal(members["format_version"], &version) // "" is dealt with below

	switch major, _, _ := strings.Cut(version, "."); {
	case errors.Is(err, io.EOF):
		return errors.New("it is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("its JSON is cut short")
	case err != nil:
		return errors.New("it is not a plan in JSON")
	case members["@level"] != nil:
		return errors.New("it is the log of terraform plan -json, which lacks the values")
	case version != "" && major != "0" && major != "1":
		return fmt.Errorf("its format_version is %s, and this entra-ca reads 1.x. Upgrade entra-ca, or plan with an earlier Terraform", prose.Quote(version))
	case members["values"] != nil || members["lineage"] != nil:
		return errors.New("it is a state, not a plan")
	case version == "" || members["planned_values"] == nil && members["resource_changes"] == nil && members["configuration"] == nil:
		return errors.New("it is JSON, but not a plan")
	}
	return nil
}

func mostConfigurations(config *tfjson.Config) int {
	aliases := map[string]map[string]bool{"entra": {}, "azuread": {}}
	for _, c := range cmp.Or(config, &tfjson.Config{}).ProviderConfigs {
		if c != nil && aliases[c.Name] != nil {
			aliases[c.Name][c.Alias] = true
		}
	}
	return max(len(aliases["entra"]), len(aliases["azuread"]))
}

var reviewed = []string{provider.PolicyType, provider.AzureADType, provider.FilterType, provider.TagsType}

func (p *Plan) add(ctx context.Context, rc *tfjson.ResourceChange) error {
	if rc == nil || rc.Change == nil || rc.Mode == tfjson.DataResourceMode || !slices.Contains(reviewed, rc.Type) {
		return nil
	}
	r, change := resource{address: rc.Address, kind: rc.Type, action: actionOf(rc)}, *rc.Change
	if rc.DeposedKey != "" {
		r.address += " (deposed " + rc.DeposedKey + ")"
	}
	// What is forgotten stays in the tenant, as does a filter or a tag that a successor has taken over.
	if r.action == "forget" || rc.DeposedKey != "" && (rc.Type == provider.FilterType || rc.Type == provider.TagsType) {
		change.After = change.Before
	}

	var marks sensitivity
	marks.walk("", change.Before, change.BeforeSensitive)
	marks.walk("", change.After, change.AfterSensitive)
	p.secrets, r.ruleSensitive = append(p.secrets, marks.secrets...), marks.hasRule

	var parts [3]json.RawMessage
	var errs [4]error
	parts[0], errs[0] = json.Marshal(change.Before)
	parts[1], errs[1] = json.Marshal(change.After)
	parts[2], errs[2] = json.Marshal(change.AfterUnknown)
	r.Planned, errs[3] = provider.ReadPlanned(ctx, rc.Type, parts[0], parts[1], parts[2])
	if change.Before != nil || change.After != nil {
		p.resources = append(p.resources, r)
	}
	return errors.Join(errs[:]...)
}

func actionOf(rc *tfjson.ResourceChange) string {
	var words []string
	if rc.Change.Importing != nil {
		words = append(words, "import")
	}
	if rc.PreviousAddress != "" && rc.PreviousAddress != rc.Address {
		words = append(words, "move")
	}
	switch actions := rc.Change.Actions; {
	case len(actions) > 1:
		words = append(words, "replace")
	case len(actions) == 1 && !actions.NoOp():
		words = append(words, string(actions[0]))
	}
	return strings.Join(words, " and ")
}
