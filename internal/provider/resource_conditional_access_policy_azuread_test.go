package provider

import (
	"strings"
	"testing"
)

// Combinations that azuread applies to real tenants must not be refused here,
// and one policy must be able to go from each to the next.
func TestCombinationsThatWorkWithAzureAD(t *testing.T) {
	w := newWorkspace(t)
	const nobody = `included_users = ["None"]`
	everything := session("application_enforced_restrictions_enabled = true", "disable_resilience_defaults = true", `cloud_app_security_policy = "blockDownloads"`,
		`persistent_browser_mode = "always"`, "sign_in_frequency = 10", `sign_in_frequency_period = "hours"`, `sign_in_frequency_interval = "timeBased"`)
	for _, config := range []policyConfig{
		{applications: `included_applications = ["None"]`, control: grant("block"), users: "included_users = [\"All\"]\nexcluded_users = [\"GuestsOrExternalUsers\"]"},
		{rule: `device.operatingSystem eq "Doors"`, conditions: "sign_in_risk_levels = [\"medium\"]\ninsider_risk_levels = \"elevated\"", extra: everything},
		{control: everything},
		{control: grant("block"), extra: session(`cloud_app_security_policy = "monitorOnly"`)},
		{applications: `included_user_actions = ["urn:user:registerdevice", "urn:user:registersecurityinfo"]`, conditions: `locations { included_locations = ["All"] }`},
		{users: nobody, control: grant("block"), conditions: "service_principal_risk_levels = [\"medium\"]\nclient_applications { included_service_principals = [\"a\"] }"},
		{control: "grant_controls {\noperator = \"OR\"\nauthentication_strength_policy_id = \"/policies/authenticationStrengthPolicies/" + someGUID + "\"\n}"},
		{users: strings.TrimPrefix(guests("included", `external_tenants { membership_kind = "all" }`), allUsers)},
		{users: nobody, conditions: "user_risk_levels = [\"high\"]\nsign_in_risk_levels = []", control: strings.Replace(grant("mfa", "passwordChange"), "OR", "AND", 1),
			extra: session("disable_resilience_defaults = null", `sign_in_frequency_interval = "everyTime"`)},
	} {
		config.state = "disabled"
		w.set("%s", config)
		w.apply().lacks("reported")
		id, _ := w.onlyPolicy(t)
		w.run("state", "rm", policyAddress)
		w.run("import", policyAddress, id)
		w.settled()
	}
}
