package provider

import (
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/policy"
)

// unknowns holds the dotted names, such as "conditions.users", of unknown values.
type unknowns []string

func unknownsIn(raw tftypes.Value) (found unknowns) {
	_ = tftypes.Walk(raw, func(at *tftypes.AttributePath, value tftypes.Value) (bool, error) { // the callback never fails
		if !value.IsKnown() {
			var names []string
			for _, step := range at.Steps() {
				if name, ok := step.(tftypes.AttributeName); ok {
					names = append(names, string(name))
				}
			}
			found = append(found, strings.Join(names, "."))
		}
		return true, nil
	})
	return found
}

// touch reports whether any of the named parts is unknown, wholly or in part.
func (u unknowns) touch(parts ...string) bool {
	for _, name := range u {
		for _, part := range parts {
			if policy.Overlaps(name, part) {
				return true
			}
		}
	}
	return false
}

// except leaves out what lies within the named parts.
func (u unknowns) except(parts ...string) unknowns {
	return slices.DeleteFunc(slices.Clone(u), func(name string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.HasPrefix(name, part+".") })
	})
}

// graphPaths names the parts of a policy as finely as the evaluator tells them apart.
var graphPaths = map[string]string{
	"conditions":              "conditions",
	"conditions.applications": "conditions.applications",
	"conditions.applications.excluded_applications":      "conditions.applications.excludeApplications",
	"conditions.applications.included_applications":      "conditions.applications.includeApplications",
	"conditions.authentication_flow_transfer_methods":    "conditions.authenticationFlows",
	"conditions.client_app_types":                        "conditions.clientAppTypes",
	"conditions.client_applications":                     "conditions.clientApplications",
	"conditions.devices":                                 "conditions.devices",
	"conditions.insider_risk_levels":                     "conditions.insiderRiskLevels",
	"conditions.locations":                               "conditions.locations",
	"conditions.locations.excluded_locations":            "conditions.locations.excludeLocations",
	"conditions.platforms":                               "conditions.platforms",
	"conditions.service_principal_risk_levels":           "conditions.servicePrincipalRiskLevels",
	"conditions.sign_in_risk_levels":                     "conditions.signInRiskLevels",
	"conditions.user_risk_levels":                        "conditions.userRiskLevels",
	"conditions.users":                                   "conditions.users",
	"conditions.users.excluded_groups":                   "conditions.users.excludeGroups",
	"conditions.users.excluded_guests_or_external_users": "conditions.users.excludeGuestsOrExternalUsers",
	"conditions.users.excluded_roles":                    "conditions.users.excludeRoles",
	"conditions.users.excluded_users":                    "conditions.users.excludeUsers",
	"conditions.users.included_groups":                   "conditions.users.includeGroups",
	"conditions.users.included_guests_or_external_users": "conditions.users.includeGuestsOrExternalUsers",
	"conditions.users.included_roles":                    "conditions.users.includeRoles",
	"conditions.users.included_users":                    "conditions.users.includeUsers",
	"state":                                              "state",
	"grant_controls":                                     "grantControls",
	"grant_controls.authentication_strength_policy_id":   "grantControls.authenticationStrength",
	"grant_controls.custom_authentication_factors":       "grantControls.customAuthenticationFactors",
	"grant_controls.terms_of_use":                        "grantControls.termsOfUse",
}

// inGraph returns what is unknown of the state, conditions and grant controls, for Policy.Awaited.
func (u unknowns) inGraph() []string {
	var paths []string
	for _, name := range u {
		if path := GraphPath(name); path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}

// GraphPath returns the part of a policy that an attribute is in, or "" if that has no bearing on who gets access.
func GraphPath(name string) string {
	for name != "" && graphPaths[name] == "" {
		name = name[:max(0, strings.LastIndexByte(name, '.'))]
	}
	return graphPaths[name]
}
