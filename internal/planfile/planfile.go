// Package planfile reads the output of terraform show -json, and has it reviewed as a whole.
package planfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	tfjson "github.com/hashicorp/terraform-json"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/report"
)

// Plan is the part of a plan that is about Conditional Access.
type Plan struct {
	resources []resource
	// secrets are the values that the plan marks sensitive.
	secrets             []string
	sensitiveRules      []string
	names               map[string]string // as in review.Options
	referables          []referable
	strengths           policy.Strengths
	policiesOfFilters   map[string]policyReference
	refreshed           map[instance]tree
	driftedTags         map[string][]string // by address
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
	values        []report.Value
	// module is "" for the root.
	module string
	// isReplaced is true if the resource is destroyed and created, and letsGo if it leaves the state without a write.
	isReplaced, letsGo                            bool
	isStaleFilter, hasStaleTag, givesUpDriftedTag bool
}

func (r resource) writes() bool { return r.action != "" && !r.letsGo }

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
	var d *document
	if err == nil {
		d, err = decode(text)
	}
	if err != nil {
		return nil, fmt.Errorf("%w. Run: %s", err, howToShow)
	}

	p := &Plan{errored: d.Errored, incomplete: d.Complete != nil && !*d.Complete, providerCount: d.mostConfigurations(), names: map[string]string{}}
	p.strengths = policy.Strengths{}
	p.policiesOfFilters = map[string]policyReference{}
	p.refreshed = map[instance]tree{}
	if d.Configuration != nil {
		d.Configuration.Root.findPolicies(&moduleScope{}, p.policiesOfFilters)
	}
	for _, later := range d.DeferredChanges {
		if slices.Contains(reviewed, later.ResourceChange.Type) {
			p.deferred++
		}
	}
	p.driftedTags = map[string][]string{}
	for _, rc := range d.ResourceDrift {
		if rc != nil && rc.Change != nil && rc.Type == provider.TagsType {
			p.driftedTags[rc.Address] = driftedTags(rc.Change)
		}
	}
	p.addState(d.PriorState.Values.Root)
	for _, rc := range d.ResourceChanges {
		if err := p.add(ctx, rc); err != nil {
			return nil, fmt.Errorf("%s is not as its provider would plan it: %w", prose.Shorten(rc.Address, 200), err)
		}
	}
	p.hideSensitiveNames()
	return p, nil
}

var reviewed = []string{provider.PolicyType, provider.AzureADType, provider.FilterType, provider.TagsType}

// addState takes secrets too: a filter that the plan leaves out, as under -target, still shows in its policy.
func (p *Plan) addState(m module) {
	for _, r := range m.Resources {
		object := tree{value: r.Values, sensitive: r.Sensitive}
		p.refreshed[instance{address: r.Address, deposed: r.Deposed}] = object
		p.addName(r.Type, object)
		if slices.Contains(reviewed, r.Type) {
			p.addSecrets(object)
		}
	}
	for _, child := range m.Children {
		p.addState(child)
	}
}

func (p *Plan) add(ctx context.Context, rc *resourceChange) (err error) {
	if rc == nil || rc.Change == nil {
		return nil
	}
	c := rc.Change
	before := p.before(rc)
	after := tree{value: c.After, unknown: c.AfterUnknown, sensitive: c.AfterSensitive}
	p.addName(rc.Type, before)
	p.addName(rc.Type, after)

	isManaged := rc.Mode != tfjson.DataResourceMode
	if isManaged {
		p.addReferable(rc, before, after)
		p.addStrength(rc, before, after)
	}
	isReviewed := isManaged && slices.Contains(reviewed, rc.Type)
	neverExists := isNull(c.Before) && isNull(c.After)
	if !isReviewed || neverExists {
		return nil
	}

	r := resource{address: rc.Address, kind: rc.Type, action: rc.action(), module: rc.ModuleAddress}
	if rc.Deposed != "" {
		r.address += " (deposed " + rc.Deposed + ")"
	}
	// What is forgotten stays in the tenant, as does a filter or a tag that a successor has taken over.
	isTakenOver := rc.Deposed != "" && (rc.Type == provider.FilterType || rc.Type == provider.TagsType)
	r.letsGo = r.action == "forget" || isTakenOver
	r.isReplaced = c.Actions.Replace()
	r.isStaleFilter = rc.Type == provider.FilterType && !r.letsGo && isStaleFilter(c, before)
	if r.letsGo {
		after = before
	}
	r.givesUpDriftedTag = givesUpAny(p.driftedTags[rc.Address], before, after)

	r.ruleSensitive = p.addSecrets(before, after)
	if r.action != "" {
		r.values = changedValues(rc.Type, before, after)
	}

	r.Planned, err = provider.ReadPlanned(ctx, rc.Type, before.value, after.value, after.unknown)
	p.resources = append(p.resources, r)
	return err
}
