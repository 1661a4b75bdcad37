package provider

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
)

const (
	breakGlassID = "00000000-0000-4000-8000-00000000b001"
	toPortal     = `application_id = "` + access.AzurePortal + `"`
	sparingOne   = "included_users = [\"All\"]\nexcluded_users = [\"" + breakGlassID + "\"]"
)

// ask prints what_if's answer in the plan's outputs.
func ask(name, policies, signIn, part string) string {
	return fmt.Sprintf("output %q {\nvalue = provider::entra::what_if(%s, { %s }).%s\n}\n", name, policies, signIn, part)
}

func TestWhatIfAnswersAtPlanWithoutCredentials(t *testing.T) {
	w := newWorkspace(t)
	w.write("provider.tf", "")
	ours := policyConfig{users: sparingOne, control: grant("block"), rule: sawRule}.String()
	theirs := strings.Replace(policyConfig{name: "MFA", extra: "count = 1"}.String(), "entra_", "azuread_", 1)
	both := "concat([" + policyAddress + "], azuread_conditional_access_policy.p)"
	onSAW := toPortal + `, device = { isCompliant = true, extensionAttribute1 = "saw" }`
	w.set("%s", ours+theirs+ask("a", both, toPortal, "outcome")+ask("b", both, onSAW, "remaining_controls")+
		ask("c", "{ x = "+policyAddress+" }", toPortal+`, user_id = "/users/`+strings.ToUpper(breakGlassID)+`", platform = null`, "policies[0].reason")+
		ask("d", "[]", toPortal, "outcome"))
	w.run("plan").has(`a = "blocked"`, `b = [ + "mfa", ]`, `c = "It excludes the user."`, `d = "granted"`)
}

func TestWhatIfIsUnknownOnlyWhereAnUnknownValueMatters(t *testing.T) {
	w := newWorkspace(t)
	users := "included_groups = [terraform_data.group.output]\nexcluded_users = [\"" + breakGlassID + "\"]"
	member, policies := toPortal+`, group_ids = ["`+someGUID+`"]`, "["+policyAddress+"]"
	azuread := `[{ display_name = "a", state = "enabled", id = terraform_data.group.id, grant_controls = [{ operator = "OR", built_in_controls = ["block"] }],
		conditions = [{ insider_risk_levels = terraform_data.unset.output, %s
		users = [{ included_users = ["All"] }], applications = [{ included_applications = ["All"] }] }] }]`
	w.set("%s", `resource "terraform_data" "group" { input = "`+someGUID+`" }
resource "terraform_data" "unset" { input = "" }
`+policyConfig{users: users, control: grant("block")}.String()+
		ask("a", policies, member, "outcome")+ask("b", policies, member+`, user_id = "`+breakGlassID+`"`, "outcome")+
		ask("c", fmt.Sprintf(azuread, ""), toPortal, "outcome")+ask("d", fmt.Sprintf(azuread, `brand_new = ["x"]`), toPortal, "outcome"))
	w.run("plan").has("a = (known after apply)", `b = "granted"`, `c = "blocked"`, `d = "undecided"`)
	w.apply().has(`a = "blocked"`, `b = "granted"`)
}

func TestWhatIfSeesThroughIDsThatDoNotExistYet(t *testing.T) {
	w := newWorkspace(t)
	const unknown = "terraform_data.new.id"
	config := `resource "terraform_data" "new" {}` + "\n"
	var wanted []string
	for i, c := range []struct {
		policy             policyConfig
		signIn, part, want string
	}{
		{policyConfig{users: "included_users = [\"All\"]\nexcluded_users = [" + unknown + "]"}, toPortal, "outcome", `"challenged"`},
		{policyConfig{users: "included_users = [" + unknown + "]"}, toPortal, "outcome", "(known after apply)"},
		{policyConfig{conditions: "locations {\nincluded_locations = [\"All\"]\nexcluded_locations = [" + unknown + "]\n}"}, toPortal + ", location_ids = [], trusted_location = false", "outcome", `"challenged"`},
		{policyConfig{control: "grant_controls {\noperator = \"OR\"\nterms_of_use = [" + unknown + "]\n}"}, toPortal, "outcome", `"challenged"`},
		{policyConfig{control: "grant_controls {\noperator = \"OR\"\nauthentication_strength_policy_id = " + unknown + "\n}"}, toPortal, "outcome", `"challenged"`},
		{policyConfig{applications: "included_applications = [" + unknown + "]"}, `user_action = "urn:user:registerdevice"`, "outcome", `"granted"`},
		{policyConfig{applications: "included_applications = [" + unknown + "]"}, toPortal, "outcome", "(known after apply)"},
		{policyConfig{state: "enabledForReportingButNotEnforced", users: "included_users = [" + unknown + "]"}, toPortal, "remaining_controls", "[]"},
		{policyConfig{}, toPortal + ", user_id = " + unknown, "outcome", "(known after apply)"},
	} {
		c.policy.label = fmt.Sprint("p", i)
		config += c.policy.String() + ask(c.policy.label, "["+policyType+"."+c.policy.label+"]", c.signIn, c.part)
		wanted = append(wanted, c.policy.label+" = "+c.want)
	}
	w.set("%s", config)
	w.run("plan").has(wanted...)
}

func TestWhatIfNeverTakesAnUnmodelledConditionForAbsent(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{"displayName":"Ours","conditions":{"platforms":{"includePlatforms":["iOS"]}}}`)
	const listed = "data.entra_conditional_access_policies.all.policies"
	onPhone := toPortal + `, platform = "iOS"`
	w.set("%s", "data \"entra_conditional_access_policies\" \"all\" {}\n"+
		policyConfig{control: grant("block"), conditions: `platforms { included_platforms = ["iOS"] }`}.String()+
		fmt.Sprintf("import {\nto = %s\nid = %q\n}\n", policyAddress, id)+
		ask("listed", listed, onPhone, "outcome")+ask("managed", "["+policyAddress+"]", onPhone, "outcome")+ask("why", listed, toPortal, "policies[0]")+
		"output \"same\" { value = "+listed+"[0].conditions == "+policyAddress+".conditions }")
	w.apply().has(`listed = "blocked"`, `managed = "blocked"`, "same = true", `"applies" = tobool(null)`, "platform is not given")

	w.EditPolicy(id, `{"conditions":{"times":{"includeDays":["monday"]}}}`)
	w.apply().has(`listed = "undecided"`, `managed = "undecided"`, "conditions.times, which this provider cannot read", "0 changed")
}

func TestWhatIfErrorsGiveTheFix(t *testing.T) {
	w := newWorkspace(t)
	resources := policyConfig{}.String() + filterConfig("f", w.plant("mfa", `{}`), "exclude", sawRule, "")
	// Validation finds the first kind, and the second only shows once that has passed.
	for _, cases := range [][][3]string{{
		{"[]", toPortal + `, groups = []`, "The nearest is group_ids"},
		{"[]", toPortal + `, user_action = "urn:user:registerdevice"`, "has application_id and user_action, but a sign-in has one target"},
		{"[]", `app_id = "a"`, "The nearest is application_id"},
		{"[]", toPortal + `, isCompliant = true`, "Put it in device"},
		{"[]", toPortal + `, user_id = uuid(), platform = "win"`, "Write windows"},
		{`[{ state = "enabled", conditions = [], grant_control = [] }]`, toPortal, "neither grant_controls nor"},
		{"[]", ``, "it has no target"},
		{"[]", `application_id = "Office365"`, access.ExchangeOnline},
		{"[]", toPortal + `, role_ids = ["Global Admin"]`, `Write its template id, "` + access.GlobalAdministrator},
		{"[]", toPortal + `, user_id = "ana@example.com"`, "Give the user's object id"},
		{"[]", toPortal + `, group_ids = "a"`, "put a single value in brackets"},
		{"[]", toPortal + `, client_app = "all"`, "Write browser, mobileApps"},
		{"[]", toPortal + `, home_tenant_id = "` + someGUID + `"`, "Add a guest_type"},
		{"[]", toPortal + `, trusted_location = "yes"`, "true or false"},
		{"[]", toPortal + `, device = { modle = "a" }`, "device: modle"},
	}, {
		{policyAddress, toPortal, "Put a policy in brackets"},
		{"[" + policyAddress + ".display_name]", toPortal, "index 0: it is not a policy"},
		{"[" + filterAddress + "]", toPortal, "it is a device filter"},
	}} {
		config, wanted := resources, []string(nil)
		for _, c := range cases {
			config += ask(fmt.Sprint("o", len(wanted)), c[0], c[1], "outcome")
			wanted = append(wanted, c[2])
		}
		w.set("%s", config)
		w.fails("plan").has(wanted...)
	}
}

func TestScenariosAssertTheirAim(t *testing.T) {
	for name, slip := range map[string][2]string{
		"secure-workstations":   {`mode = "exclude"`, `mode = "include"`},
		"old-operating-systems": {`"10.0"`, `"11.0"`},
		"teams-phones":          {"extensionAttribute2 -eq", "extensionAttribute2 -ne"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.write("provider.tf", "")
			w.copyExample("scenarios/" + name)
			w.run("test").has(`run "for_every_sign_in"... pass`, " 0 failed")
			w.write("main.tf", strings.Replace(w.read("main.tf"), slip[0], slip[1], 1))
			w.fails("test").has(`run "aim"... fail`, `run "for_every_sign_in"... fail`)
		})
	}
}
