package provider

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

const (
	policyAddress = "entra_conditional_access_policy.p"
	someGUID      = "aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb"
	allUsers      = "included_users = [\"All\"]\nexcluded_users = [\"" + breakGlassID + "\"]\n"
	allApps       = "included_applications = [\"All\"]\n"
)

func (f *tenantFixture) onlyPolicy(t testing.TB) (string, graphsim.Object) {
	t.Helper()
	policies := f.Policies()
	if len(policies) != 1 {
		t.Fatalf("the tenant has %d policies, want 1", len(policies))
	}
	return policies[0]["id"].(string), policies[0]
}

func session(lines ...string) string {
	return "session_controls {\n" + strings.Join(lines, "\n") + "\n}"
}

func guests(verb, tenants string) string {
	return allUsers + verb + "_guests_or_external_users {\nguest_or_external_user_types = [\"serviceProvider\", \"internalGuest\"]\n" + tenants + "\n}"
}

func grantWith(line string) string {
	return "grant_controls {\noperator = \"OR\"\nbuilt_in_controls = [\"compliantDevice\"]\n" + line + "\n}"
}

func TestEveryOptionalPartCanBeAddedAndRemoved(t *testing.T) {
	const (
		filter     = "filter {\nmode = \"include\"\nrule = \"CustomSecurityAttribute.a -eq 1\"\n}"
		enumerated = "external_tenants {\nmembership_kind = \"enumerated\"\nmembers = [\"t\"]\n}"
		browser    = `persistent_browser_mode = "never"`
		hourly     = "sign_in_frequency = 1\nsign_in_frequency_period = \"hours\""
		workload   = "client_applications {\nincluded_service_principals = [\"ServicePrincipalsInMyTenant\"]\n"
	)
	type config = policyConfig
	// Most parts are added beside another, so that their removal is not their parent's.
	beside := config{extra: session(browser)}
	for path, c := range map[string]struct {
		without, with config
		want          string
	}{
		"conditions.signInRiskLevels":           {with: config{conditions: `sign_in_risk_levels = ["high"]`}, want: `["high"]`},
		"conditions.userRiskLevels":             {with: config{conditions: `user_risk_levels = ["low"]`}, want: `["low"]`},
		"conditions.servicePrincipalRiskLevels": {with: config{conditions: `service_principal_risk_levels = ["low"]`}, want: `["low"]`},
		"conditions.insiderRiskLevels":          {with: config{conditions: `insider_risk_levels = "minor,elevated"`}, want: `"elevated,minor"`},
		"conditions.authenticationFlows":        {with: config{conditions: `authentication_flow_transfer_methods = ["deviceCodeFlow"]`}, want: `{"transferMethods":"deviceCodeFlow"}`},
		"conditions.devices":                    {with: config{rule: compliantRule}, want: `{"deviceFilter":{"mode":"exclude","rule":"` + compliantRule + `"}}`},
		"conditions.locations":                  {with: config{conditions: `locations { included_locations = ["All"] }`}, want: `{"excludeLocations":[],"includeLocations":["All"]}`},
		"conditions.platforms":                  {with: config{conditions: `platforms { included_platforms = ["linux"] }`}, want: `{"excludePlatforms":[],"includePlatforms":["linux"]}`},
		"conditions.locations.excludeLocations": {config{conditions: `locations { included_locations = ["All"] }`},
			config{conditions: "locations {\nincluded_locations = [\"All\"]\nexcluded_locations = [\"AllTrusted\"]\n}"}, `["AllTrusted"]`},
		"conditions.platforms.excludePlatforms": {config{conditions: `platforms { included_platforms = ["all"] }`},
			config{conditions: "platforms {\nincluded_platforms = [\"all\"]\nexcluded_platforms = [\"iOS\"]\n}"}, `["iOS"]`},
		"conditions.clientApplications.includeServicePrincipals": {config{control: grant("block")},
			config{control: grant("block"), conditions: workload + "}"}, `["ServicePrincipalsInMyTenant"]`},
		"conditions.clientApplications.excludeServicePrincipals": {config{control: grant("block"), conditions: workload + "}"},
			config{control: grant("block"), conditions: workload + "excluded_service_principals = [\"a\"]\n}"}, `["a"]`},
		"conditions.clientApplications.servicePrincipalFilter.mode": {config{control: grant("block"), conditions: workload + "}"},
			config{control: grant("block"), conditions: workload + filter + "\n}"}, `"include"`},
		"conditions.applications.excludeApplications":    {with: config{applications: allApps + `excluded_applications = ["a"]`}, want: `["a"]`},
		"conditions.applications.applicationFilter.mode": {with: config{applications: allApps + filter}, want: `"include"`},
		"conditions.applications.includeUserActions":     {with: config{applications: `included_user_actions = ["urn:user:registerdevice"]`}, want: `["urn:user:registerdevice"]`},
		"conditions.applications.includeAuthenticationContextClassReferences": {
			with: config{applications: `included_authentication_context_class_references = ["c1"]`}, want: `["c1"]`},
		"conditions.users.excludeUsers":                                          {config{users: `included_users = ["All"]`}, config{}, `["` + breakGlassID + `"]`},
		"conditions.users.includeUsers":                                          {config{users: `included_groups = ["` + someGUID + `"]`}, config{}, `["All"]`},
		"conditions.users.includeGroups":                                         {with: config{users: allUsers + `included_groups = ["` + someGUID + `"]`}, want: `["` + someGUID + `"]`},
		"conditions.users.excludeGroups":                                         {with: config{users: allUsers + `excluded_groups = ["` + someGUID + `"]`}, want: `["` + someGUID + `"]`},
		"conditions.users.includeRoles":                                          {with: config{users: allUsers + `included_roles = ["` + someGUID + `"]`}, want: `["` + someGUID + `"]`},
		"conditions.users.excludeRoles":                                          {with: config{users: allUsers + `excluded_roles = ["` + someGUID + `"]`}, want: `["` + someGUID + `"]`},
		"conditions.users.includeGuestsOrExternalUsers.guestOrExternalUserTypes": {with: config{users: guests("included", "")}, want: `"internalGuest,serviceProvider"`},
		"conditions.users.excludeGuestsOrExternalUsers.externalTenants.members":  {with: config{users: guests("excluded", enumerated)}, want: `["t"]`},
		"conditions.users.excludeGuestsOrExternalUsers.externalTenants.membershipKind": {config{users: guests("excluded", "")},
			config{users: guests("excluded", enumerated)}, `"enumerated"`},
		"conditions.users.includeGuestsOrExternalUsers.externalTenants.membershipKind": {config{users: guests("included", `external_tenants { membership_kind = "all" }`)},
			config{users: guests("included", enumerated)}, `"enumerated"`},
		"grantControls.operator":                    {config{control: session(browser)}, beside, `"OR"`},
		"grantControls.termsOfUse":                  {config{control: grantWith("")}, config{control: grantWith(`terms_of_use = ["a"]`)}, `["a"]`},
		"grantControls.customAuthenticationFactors": {config{control: grantWith("")}, config{control: grantWith(`custom_authentication_factors = ["a"]`)}, `["a"]`},
		"grantControls.authenticationStrength": {config{control: grantWith("")},
			config{control: grantWith(`authentication_strength_policy_id = "/policies/authenticationStrengthPolicies/` + someGUID + `"`)}, `{"id":"` + someGUID + `"}`},
		"sessionControls.persistentBrowser":                 {with: beside, want: `{"isEnabled":true,"mode":"never"}`},
		"sessionControls.applicationEnforcedRestrictions":   {beside, config{extra: session(browser, "application_enforced_restrictions_enabled = true")}, `{"isEnabled":true}`},
		"sessionControls.disableResilienceDefaults":         {beside, config{extra: session(browser, "disable_resilience_defaults = true")}, "true"},
		"sessionControls.cloudAppSecurity.isEnabled":        {beside, config{extra: session(browser, `cloud_app_security_policy = "monitorOnly"`)}, "true"},
		"sessionControls.signInFrequency.type":              {beside, config{extra: session(browser, hourly)}, `"hours"`},
		"sessionControls.signInFrequency.frequencyInterval": {config{extra: session(hourly)}, config{extra: session(`sign_in_frequency_interval = "everyTime"`)}, `"everyTime"`},
		"sessionControls.signInFrequency.authenticationType": {config{extra: session(hourly)},
			config{extra: session(hourly, `sign_in_frequency_authentication_type = "secondaryAuthentication"`)}, `"secondaryAuthentication"`},
	} {
		t.Run(path, func(t *testing.T) {
			w := newWorkspace(t)
			w.SetBehaviour(graphsim.Behaviour{ReverseLists: true, MaskLinux: true})
			step := func(config policyConfig) string {
				w.set("%s", config)
				w.apply()
				_, policy := w.onlyPolicy(t)
				return strings.Replace(graphsim.JSON(policy, path), "false", "null", 1)
			}
			before := step(c.without)
			equal(t, "added", step(c.with), c.want)
			equal(t, "removed", step(c.without), before)
		})
	}
}

func TestPolicyAndFilterAreCreatedInOneRequest(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule})
	w.apply()
	if writes := w.writes(); len(writes) != 1 || !strings.Contains(writes[0], "deviceFilter") {
		t.Errorf("got %q", writes)
	}
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule, name: "Renamed"})
	w.apply().lacks("Warning")
	equal(t, "update", strings.Join(w.writes(), "\n"), `PATCH {"displayName":"Renamed"}`)
}

func TestFormIsNoDiff(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{ReverseLists: true, RespellRules: true})
	inert := session("application_enforced_restrictions_enabled = false", `sign_in_frequency_interval = "timeBased"`)
	w.set("%s", policyConfig{control: grant("mfa", "compliantDevice"), users: `included_users = ["a", "` + someGUID + `"]`, conditions: "client_applications {}", rule: sawRule, extra: inert})
	w.apply()
	w.set("%s", policyConfig{
		control: grant("compliantDevice", "mfa"), users: "included_users = [\"" + strings.ToUpper(someGUID) + "\", \"a\"]\nexcluded_users = []",
		conditions: "client_applications {}\nuser_risk_levels = []", rule: "\n" + strings.ReplaceAll(sawRule, " ", "\n  "), extra: inert,
	})
	w.settled()
	w.Requests()
	w.set("%s", policyConfig{control: grant("mfa", "compliantDevice"), users: `included_users = ["a", "` + someGUID + `"]`, rule: sawRule})
	w.apply()
	equal(t, "writes for dropping empty blocks", len(w.writes()), 0)
}

func TestWhatWeDoNotKnowSurvives(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{extra: session(`persistent_browser_mode = "never"`)})
	w.apply()
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"future":1,"conditions":{"users":{"future":2},"userRiskLevels":["dire"],"insiderRiskLevels":"novel","authenticationFlows":{"transferMethods":"beam"}},
		"grantControls":{"builtInControls":["mfa","brandNew"]},
		"sessionControls":{"secureSignInSession":{"isEnabled":true},"cloudAppSecurity":{"isEnabled":true,"cloudAppSecurityType":"later"}}}`)
	w.settled()
	w.set("%s", policyConfig{control: grant("compliantDevice"), users: `included_users = ["a"]`, conditions: `user_risk_levels = ["low"]`, extra: session()})
	w.apply().lacks(`"block"`)
	for path, want := range map[string]string{
		"future": "1", "conditions.users.future": "2", "conditions.userRiskLevels": `["low","dire"]`, "conditions.insiderRiskLevels": `"novel"`,
		"conditions.authenticationFlows.transferMethods": `"beam"`, "grantControls.builtInControls": `["compliantDevice","brandNew"]`,
		"sessionControls.secureSignInSession.isEnabled": "true", "sessionControls.cloudAppSecurity.cloudAppSecurityType": `"later"`, "sessionControls.persistentBrowser": "null",
	} {
		equal(t, path, graphsim.JSON(w.Policy(id), path), want)
	}
}

func TestImportGeneratesAConfigurationThatPlansEmpty(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("compliantDevice", `{"grantControls":{"authenticationStrength":{"id":"`+someGUID+`","displayName":"x"}},
		"sessionControls":{"signInFrequency":{"isEnabled":true,"frequencyInterval":"everyTime"},"persistentBrowser":{"isEnabled":false}},
		"conditions":{"platforms":{"includePlatforms":["iOS"]},"devices":{"deviceFilter":{"mode":"exclude","rule":"device.trustType eq 'ServerAD'"}},
		"users":{"excludeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"internalGuest, serviceProvider","externalTenants":{"membershipKind":"all"}}}}}`)
	imports := ""
	for address, id := range map[string]string{policyAddress: id, filterAddress: w.plant("mfa", withFilter("include", sawRule))} {
		imports += fmt.Sprintf("import {\nto = %s\nid = %q\nprovider = entra\n}\n", address, id)
	}
	w.set("%s", imports)
	w.run("plan", "-generate-config-out=generated.tf")
	w.set("%s", strings.ReplaceAll(imports, "provider = entra", ""))
	w.apply().has("2 imported, 0 added, 0 changed")
	equal(t, "writes", len(w.writes()), 0)
}

func TestIncompleteOrRefusedPolicies(t *testing.T) {
	w := newWorkspace(t)
	for want, config := range map[string]policyConfig{
		"The policy has no target":         {applications: "included_applications = []"},
		"are alternatives":                 {applications: allApps + `included_user_actions = ["urn:user:registersecurityinfo"]`},
		"The policy includes nobody":       {users: `excluded_users = ["a"]`},
		"Error: The policy has no control": {control: " "},
		"controls that enable something":   {control: session()},
		"value must be one of":             {control: grant("MFA")},
		`"session_controls[0].sign_in_frequency_period" must be specified`: {extra: session("sign_in_frequency = 1")},
		"everyTime takes no frequency":                                     {extra: session(`sign_in_frequency_interval = "everyTime"`, "sign_in_frequency = 1", `sign_in_frequency_period = "days"`)},
		"cannot be used with passwordChange":                               {control: grant("mfa", "passwordChange"), rule: sawRule},
		"approvedApplication can no longer":                                {control: grant("approvedApplication")},
		"(invalid-value)":                                                  {rule: `device.deviceOwnership -eq "Corporate"`},
	} {
		w.set("%s", config)
		w.fails("plan").has(want)
	}
	w.set("%s", policyConfig{control: grant("block", "mfa")})
	w.run("plan").has("Warning: block is reported to stand alone")
}

func TestApprovedApplicationPolicyCanStillBeDisabled(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{name: "Theirs", control: grant("approvedApplication")}
	w.set("%s", config)
	w.run("import", policyAddress, w.plant("approvedApplication", `{}`))
	w.settled()
	config.state = "disabled"
	w.set("%s", config)
	w.apply()
}

func TestUnknownBlocksAndLists(t *testing.T) {
	w := newWorkspace(t)
	w.set("resource \"terraform_data\" \"late\" {\ninput = [\"a\"]\n}\n%s", policyConfig{
		users: "included_users = [\"All\"]\nexcluded_users = terraform_data.late.output", control: grant("block"),
		conditions: "dynamic \"devices\" {\nfor_each = terraform_data.late.output\ncontent {\nfilter {\nmode = \"exclude\"\nrule = \"" + compliantRule + "\"\n}\n}\n}",
		extra:      session("sign_in_frequency = length(terraform_data.late.output)", `sign_in_frequency_period = "days"`),
	})
	w.apply()
	_, policy := w.onlyPolicy(t)
	equal(t, "rule", graphsim.JSON(policy, rulePathJSON), `"`+compliantRule+`"`)
}

func TestLostAnswersAndLagThroughTerraform(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{Burst: 2, Lag: 30 * time.Second, LagAlternate: true, NoDeletedItems: true})
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 504, Method: "POST", AfterEffect: true})
	for _, rule := range []string{sawRule, compliantRule} {
		w.set("%s", policyConfig{rule: rule})
		w.apply()
		w.settled()
	}
	id, _ := w.onlyPolicy(t)
	w.DeletePolicy(id)
	w.clock.Advance(31 * time.Second)
	w.run("plan").has("1 to add")
}

func TestCreateOfUnknownOutcomeIsSettledByTheNextRun(t *testing.T) {
	for _, happened := range []bool{true, false} {
		t.Run(fmt.Sprint(happened), func(t *testing.T) {
			w := newWorkspace(t)
			w.Inject(graphsim.Fault{Kind: graphsim.FaultReset, Method: "POST", AfterEffect: happened},
				graphsim.Fault{Kind: graphsim.FaultStatus, Status: 503, Method: "GET", Path: "/policies", Skip: 2, Times: 1000})
			w.set("%s", policyConfig{})
			w.fails("apply", "-auto-approve").has("Whether the policy was created is not known")
			w.Inject()
			w.apply()
			w.onlyPolicy(t)
		})
	}
}

// azureadState is what hashicorp/azuread 3.9 stores after a create.
const azureadState = `{"conditions":[{"applications":[{"excluded_applications":null,"filter":[],"included_applications":["All"],"included_user_actions":null}],
"authentication_flow_transfer_methods":null,"client_app_types":["all"],"client_applications":[],"devices":[{"filter":[{"mode":"exclude","rule":"device.isCompliant -eq True"}]}],
"insider_risk_levels":"","locations":[],"platforms":[],"service_principal_risk_levels":null,"sign_in_risk_levels":[],"user_risk_levels":null,
"users":[{"excluded_groups":null,"excluded_guests_or_external_users":[],"excluded_roles":[],"excluded_users":["11111111-2222-3333-4444-555555555555"],"included_groups":null,
"included_guests_or_external_users":[],"included_roles":null,"included_users":["All"]}]}],"display_name":"MFA on unmanaged devices",
"grant_controls":[{"authentication_strength_policy_id":"","built_in_controls":["mfa"],"custom_authentication_factors":null,"operator":"OR","terms_of_use":null}],
"id":"/identity/conditionalAccess/policies/GUID","object_id":"GUID","session_controls":[],"state":"enabled","timeouts":null}`

func (w *workspace) writeAzureADState(name string, version int, attributes string) {
	state, _ := json.Marshal(graphsim.Object{"version": 4, "terraform_version": "1.8.0", "serial": 1, "lineage": "test", "resources": []graphsim.Object{{
		"mode": "managed", "type": "azuread_conditional_access_policy", "name": name, "provider": `provider["registry.terraform.io/hashicorp/azuread"]`,
		"instances": []graphsim.Object{{"schema_version": version, "attributes": json.RawMessage(attributes), "private": "eyJzY2hlbWFfdmVyc2lvbiI6IjEifQ=="}},
	}}})
	w.write("terraform.tfstate", string(state))
	w.write("azuread.tf", w.providerBlock("azuread", ""))
}

const migratedPolicy = `{"displayName":"MFA on unmanaged devices","conditions":{"users":{"excludeUsers":["11111111-2222-3333-4444-555555555555"]},
	"devices":{"deviceFilter":{"mode":"exclude","rule":"device.isCompliant -eq True"}}}}`

func TestMoveExampleFromAzureAD(t *testing.T) {
	w := newWorkspace(t)
	w.copyExample("azuread/migrate")
	w.writeAzureADState("mfa", 1, strings.ReplaceAll(azureadState, "GUID", w.plant("mfa", migratedPolicy)))
	w.run("plan", "-refresh=false").has("0 to add, 0 to change, 0 to destroy")
	w.apply().has("has moved to", "0 added, 0 changed, 0 destroyed").lacks("Warning")
	equal(t, "writes", len(w.writes()), 0)
}

func TestMoveFromAzureADVersion0(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("compliantDevice", migratedPolicy)
	w.EditPolicy(id, `{"grantControls":{"authenticationStrength":{"id":"`+someGUID+`"}},"sessionControls":{"signInFrequency":{"isEnabled":true,"value":2,"type":"days"}}}`)
	old := regexp.MustCompile(`"(object_id|insider_risk_levels|authentication_flow_transfer_methods|filter)":("\w*"|null|\[\]),|/identity/conditionalAccess/policies/`).ReplaceAllString(azureadState, "")
	w.writeAzureADState("p", 0, strings.NewReplacer("GUID", id, `policy_id":""`, `policy_id":"`+someGUID+`"`, `["mfa"]`, `["compliantDevice"]`,
		`"timeouts":null`, `"timeouts":{"create":"9m","read":null,"update":null,"delete":null}`,
		`"session_controls":[]`, `"session_controls":[{"application_enforced_restrictions_enabled":false,"cloud_app_security_policy":"","persistent_browser_mode":"",
		"sign_in_frequency":2,"sign_in_frequency_period":"days"}]`).Replace(old))
	w.set("moved {\nfrom = azuread_conditional_access_policy.p\nto = %s\n}\n%s", policyAddress, policyConfig{
		name: "MFA on unmanaged devices", rule: compliantRule, users: "included_users = [\"All\"]\nexcluded_users = [\"11111111-2222-3333-4444-555555555555\"]\nexcluded_groups = []",
		control: grantWith(`authentication_strength_policy_id = "/policies/authenticationStrengthPolicies/` + someGUID + `"`),
		extra:   session("sign_in_frequency = 2", `sign_in_frequency_period = "days"`) + "\ntimeouts {\ncreate = \"9m\"\n}",
	})
	w.apply().has("0 added, 0 changed, 0 destroyed")
	equal(t, "writes", len(w.writes()), 0)
}
