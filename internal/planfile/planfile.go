// Package planfile reads the output of terraform show -json, and has it reviewed as a whole.
package planfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// Plan is the part of a plan that is about Conditional Access.
type Plan struct {
	resources         []resource
	referentResources []referentResource
	drift             drift

	// referents are what the plan holds of locations, strengths and members, as they are today.
	referents referent.Directory
	// parsing is done once the locations among them are filled in.
	parsing sync.WaitGroup
	// links are the members that have a resource of their own, by group or role and member.
	links map[[2]string]bool
	// roleTemplates are by the role's object id.
	roleTemplates map[string]string
	newIDs        int
	// takesGroupsForNew is true if some member's group is not known until apply, and was taken for a new one.
	takesGroupsForNew bool
	// takesMembersForApplications is true if some member is not known until apply, and was taken for a new service principal.
	takesMembersForApplications bool
	// takesScopesForNarrow is true if some role's scope is not known until apply, and was taken for less than the tenant.
	takesScopesForNarrow bool

	// secrets are the values that the plan marks sensitive.
	secrets        []string
	sensitiveRules []string
	names          map[string]string // as in review.Options
	configs        resourceConfigs
	targets        map[string][]target // by address, without any index
	driftedTags    map[string][]string // by address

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
	isReplaced, letsGo, isForgotten               bool
	isStaleFilter, hasStaleTag, givesUpDriftedTag bool
}

func (r resource) writes() bool { return r.action != "" && !r.letsGo }

var reviewed = []string{provider.PolicyType, provider.AzureADType, provider.FilterType, provider.TagsType}

func isPolicy(typeName string) bool {
	return typeName == provider.PolicyType || typeName == provider.AzureADType
}

const howToShow = "terraform plan -out=tfplan && terraform show -json tfplan | entra-ca review"

// Read takes the JSON in any encoding that a shell gives it.
func Read(ctx context.Context, in io.Reader) (*Plan, error) {
	buffered := bufio.NewReader(in)
	if magic, _ := buffered.Peek(4); string(magic) == "PK\x03\x04" { // a read error comes again below
		return nil, errors.New("it is a binary plan, or another zip file. Run terraform show -json on it, and review the output")
	}
	d, err := decode(exportfile.Decode(buffered), limits{whole: MaxBytes, value: maxValueBytes})
	if errors.Is(err, ErrTooLarge) || errors.Is(err, errValueTooLarge) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("%w. Run: %s", err, howToShow)
	}

	r := &reading{Plan: newPlan(d), ctx: ctx, document: d, refreshed: map[instance]tree{}}
	if err := r.read(); err != nil {
		return nil, err
	}
	r.hideSensitiveNames()
	return r.Plan, nil
}

func newPlan(d *document) *Plan {
	p := &Plan{
		errored: d.errored, incomplete: d.complete != nil && !*d.complete, providerCount: d.mostConfigurations(),
		referents: referent.NewDirectory(), links: map[[2]string]bool{}, roleTemplates: map[string]string{},
		names: map[string]string{}, configs: resourceConfigs{}, targets: map[string][]target{}, driftedTags: map[string][]string{},
	}
	p.drift.filters = map[string]driftedFilter{}
	p.configs.add(&d.root)
	for _, e := range d.deferred {
		if e.isManaged() && (slices.Contains(reviewed, e.typeName) || aboutPolicies.MatchString(e.typeName)) {
			p.deferred++
		}
	}
	for _, e := range d.drift {
		if e.change != nil && e.typeName == provider.TagsType {
			p.driftedTags[e.address] = driftedTags(e.change)
		}
	}
	return p
}

func sortedKeys[V any](byKey map[string]V) []string { return slices.Sorted(maps.Keys(byKey)) }
