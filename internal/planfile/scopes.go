package planfile

import (
	"regexp"
	"slices"
	"strings"
)

// scope says where an assignment gives its role.
type scope uint8

const (
	tenantWide scope = iota
	// awaitedScope is not known until apply, and may be the whole tenant.
	awaitedScope
	// narrow is an administrative unit or an application. Policies do not see such a role.
	narrow
)

var scopeAttributes = []string{"directory_scope_id", "directory_scope_object_id", "app_scope_id", "app_scope_object_id"}

// narrowReference is to something that a role can be limited to, or to its id. It has no index.
var narrowReference = regexp.MustCompile(`^(data\.)?azuread_(administrative_unit|application|application_registration|service_principal)\.[\w-]+(\.(object_)?id)?$`)

// scopeOf is tenantWide for what has no scope, such as a group's member.
func (p *Plan) scopeOf(address string, side attributes) scope {
	found := tenantWide
	for _, name := range scopeAttributes {
		switch value := side[name]; {
		case isMarked(value.unknown):
			found = max(found, p.unknownScopeAt(address, name))
		case value.text() != "" && value.text() != "/":
			return narrow
		}
	}
	return found
}

// unknownScopeAt is for a scope that is null, and that azuread then computes as the whole tenant, or for one that is awaited.
// A plan shows both as unknown.
func (p *Plan) unknownScopeAt(address, name string) scope {
	mayBeAwaited := func(t target) bool { return !strings.HasPrefix(t.address, "var.") }
	if !slices.ContainsFunc(p.targetsOf(address, name), mayBeAwaited) {
		return tenantWide
	}
	// Any other reference may be a condition that chooses null, and a resource with count may have no instance.
	references := p.configs.of(address).referencesAt(name)
	isOther := func(reference string) bool { return !narrowReference.MatchString(reference) }
	if slices.ContainsFunc(references, isOther) || !slices.ContainsFunc(references, idReference.MatchString) {
		return awaitedScope
	}
	p.takesScopesForNarrow = true
	return narrow
}
