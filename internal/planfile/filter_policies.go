package planfile

import (
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/provider"
)

// policyReference is a policy resource, or one instance of it.
type policyReference struct {
	// address has no index, its own or a module's.
	address string
	// index is as in ["a"], or "" for any instance.
	index string
	// isByKey is true if the filter's own each.key picks the instance.
	isByKey bool
}

// policyOfFilter returns the one policy resource that a filter's policy_id refers to, or the zero value.
func (c resourceConfig) policyOfFilter() policyReference {
	references := c.referencesAt("policy_id")
	reference := soleReference(references)
	if strings.HasPrefix(reference, "each.value") {
		reference = soleReference(referencesOf(c.forEach))
	}
	found := c.module.policyAt(reference)
	found.isByKey = policyOrItsID.MatchString(reference) && slices.Equal(references, []string{reference, "each.key"})
	return found
}

// soleReference is "" if an expression refers to nothing, to several things, or to one thing twice. An index does not count.
func soleReference(references []string) string {
	references = slices.DeleteFunc(slices.Clone(references), func(r string) bool { return r == "count.index" || r == "each.key" })
	if len(references) == 0 {
		return ""
	}

	first := references[0]
	for _, other := range references[1:] {
		if !holds(other, first) {
			return ""
		}
	}
	return first
}

var (
	lastIndex     = regexp.MustCompile(indexPattern + `$`)
	wholeVariable = regexp.MustCompile(`^var\.([\w-]+)$`)
	policyOrItsID = regexp.MustCompile(`^((?:` + provider.PolicyType + `|` + provider.AzureADType + `)\.[\w-]+)(` + indexPattern + `)?(?:\.id|\.object_id)?$`)
)

func (m *moduleConfig) policyAt(reference string) policyReference {
	if match := wholeVariable.FindStringSubmatch(reference); match != nil && m.parent != nil {
		return m.parent.policyAt(soleReference(m.arguments[match[1]]))
	}
	if match := policyOrItsID.FindStringSubmatch(reference); match != nil {
		return policyReference{address: m.prefix + match[1], index: match[2]}
	}
	return policyReference{}
}

// policiesOf returns the indexes of the resources that a filter's policy_id may be the id of, or nil if that is not known.
func (p *Plan) policiesOf(filter resource) (indexes []int) {
	reference := p.configs.of(filter.address).policyOfFilter()
	for i, r := range p.resources {
		isInstance := withoutIndexes(r.address) == reference.address && strings.HasSuffix(r.address, reference.index)
		isInReach := r.module == "" || strings.HasPrefix(filter.address, r.module+".")
		if isInstance && isInReach && !r.letsGo {
			indexes = append(indexes, i)
		}
	}
	if !reference.isByKey {
		return indexes
	}

	// The id of a policy that stays is known, so the key does not lead there.
	for _, i := range indexes {
		r := p.resources[i]
		isNew := r.isReplaced || r.PolicyBefore() == nil
		if isNew && lastIndex.FindString(r.address) == lastIndex.FindString(filter.address) {
			return []int{i}
		}
	}
	return indexes
}
