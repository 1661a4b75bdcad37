package planfile

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/provider"
)

// moduleConfig is a module's configuration, as far as it says what a filter's policy_id refers to.
type moduleConfig struct {
	Resources []struct {
		Address, Type string
		Expressions   struct {
			PolicyID json.RawMessage `json:"policy_id"`
		}
		ForEach json.RawMessage `json:"for_each_expression"`
	}
	Calls map[string]struct {
		Expressions map[string]json.RawMessage
		Module      moduleConfig
	} `json:"module_calls"`
}

// policyReference is a policy resource, or one instance of it.
type policyReference struct {
	// address has no index, its own or a module's.
	address string
	// index is as in ["a"], or "" for any instance.
	index string
	// isByKey is true if the filter's own each.key picks the instance.
	isByKey bool
}

// moduleScope is a module with the arguments that its parent gives it.
type moduleScope struct {
	prefix    string
	arguments map[string]json.RawMessage
	parent    *moduleScope
}

// findPolicies notes, by a filter's address without any index, the one policy resource that its policy_id refers to.
func (m moduleConfig) findPolicies(scope *moduleScope, found map[string]policyReference) {
	for _, r := range m.Resources {
		if r.Type != provider.FilterType {
			continue
		}
		reference := soleReference(r.Expressions.PolicyID)
		if strings.HasPrefix(reference, "each.value") {
			reference = soleReference(r.ForEach)
		}
		if policy, ok := scope.resolve(reference); ok {
			policy.isByKey = policyOrItsID.MatchString(reference) && slices.Equal(referencesOf(r.Expressions.PolicyID), []string{reference, "each.key"})
			found[scope.prefix+r.Address] = policy
		}
	}
	for name, call := range m.Calls {
		call.Module.findPolicies(&moduleScope{prefix: scope.prefix + "module." + name + ".", arguments: call.Expressions, parent: scope}, found)
	}
}

func referencesOf(expression json.RawMessage) []string {
	return decoded[[]string](decoded[map[string]json.RawMessage](expression)["references"])
}

// soleReference is "" if the expression refers to nothing, to several things, or to one thing twice. An index does not count.
func soleReference(expression json.RawMessage) string {
	references := slices.DeleteFunc(referencesOf(expression), func(r string) bool { return r == "count.index" || r == "each.key" })
	if len(references) == 0 {
		return ""
	}

	// Terraform lists an attribute, and then each thing that holds it.
	first := references[0]
	for _, other := range references[1:] {
		if !strings.HasPrefix(first, other+".") && !strings.HasPrefix(first, other+"[") {
			return ""
		}
	}
	return first
}

const indexPattern = `\[(?:\d+|"(?:[^"\\]|\\.)*")\]`

var (
	anyIndex      = regexp.MustCompile(indexPattern)
	lastIndex     = regexp.MustCompile(indexPattern + `$`)
	wholeVariable = regexp.MustCompile(`^var\.([\w-]+)$`)
	policyOrItsID = regexp.MustCompile(`^((?:` + provider.PolicyType + `|` + provider.AzureADType + `)\.[\w-]+)(` + indexPattern + `)?(?:\.id|\.object_id)?$`)
)

func (s *moduleScope) resolve(reference string) (policyReference, bool) {
	if match := wholeVariable.FindStringSubmatch(reference); match != nil && s.parent != nil {
		return s.parent.resolve(soleReference(s.arguments[match[1]]))
	}
	if match := policyOrItsID.FindStringSubmatch(reference); match != nil {
		return policyReference{address: s.prefix + match[1], index: match[2]}, true
	}
	return policyReference{}, false
}

// policiesOf returns the indexes of the resources that a filter's policy_id may be the id of, or nil if that is not known.
func (p *Plan) policiesOf(filter resource) (indexes []int) {
	reference := p.policiesOfFilters[anyIndex.ReplaceAllString(filter.address, "")]
	for i, r := range p.resources {
		isInstance := anyIndex.ReplaceAllString(r.address, "") == reference.address && strings.HasSuffix(r.address, reference.index)
		isInReach := r.module == "" || strings.HasPrefix(filter.address, r.module+".")
		if isInstance && isInReach {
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
