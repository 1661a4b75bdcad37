package policy

import (
	"regexp"
	"slices"
	"strings"
)

// irregularNames are Terraform's for the properties whose name does not follow from Graph's.
var irregularNames = map[string]string{
	"authenticationFlows":    "authentication_flow_transfer_methods",
	"authenticationStrength": "authentication_strength_policy_id",
	"applicationFilter":      "applications.filter",
	"deviceFilter":           "devices.filter",

	"applicationEnforcedRestrictions": "application_enforced_restrictions_enabled",
	"cloudAppSecurity":                "cloud_app_security_policy",
	"persistentBrowser":               "persistent_browser_mode",
	"secureSignInSession":             "token_protection_enabled",
}

var (
	listPrefix = regexp.MustCompile(`^(in|ex)clude`)
	capital    = regexp.MustCompile(`[A-Z]`)
)

// AttributeNames are sorted, and distinct.
func AttributeNames(paths []string) []string {
	var names []string
	for _, path := range paths {
		names = append(names, AttributeName(path))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// AttributeName returns what a configuration calls the property at a dotted path: excluded_groups for conditions.users.excludeGroups.
func AttributeName(path string) string {
	name := path[strings.LastIndexByte(path, '.')+1:]
	if irregular, ok := irregularNames[name]; ok {
		return irregular
	}
	return strings.ToLower(capital.ReplaceAllString(listPrefix.ReplaceAllString(name, "${1}cluded"), "_$0"))
}
