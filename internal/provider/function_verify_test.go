package provider

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
)

func verifying(name, policies, requirement, part string) string {
	return fmt.Sprintf("output %q {\nvalue = provider::entra::verify(%s, { %s }).%s\n}\n", name, policies, requirement, part)
}

const needsMFA = `needs = ["mfa"]`

func TestVerifyAnswersAtPlanWithoutCredentials(t *testing.T) {
	w := newWorkspace(t)
	w.write("provider.tf", "")
	ours := policyConfig{}.String()
	theirs := strings.Replace(policyConfig{users: `included_users = ["` + breakGlassID + `"]`, rule: `device.model -eq "x"`}.String(), "entra_", "azuread_", 1)
	one, both := "["+policyAddress+"]", "["+policyAddress+", azuread_conditional_access_policy.p]"
	verified := func(policies string) string { return "provider::entra::verify(" + policies + ", { " + needsMFA + " })" }

	w.set("%s", ours+theirs+verifying("a", one, needsMFA, "result")+verifying("b", one, needsMFA, "holds")+
		verifying("c", one, needsMFA+", except = "+verified(one)+".exemptions", "holds")+verifying("d", both, needsMFA, "result")+
		verifying("e", both, needsMFA, "gaps[0].example.device.model")+verifying("f", "[]", needsMFA+", when = null", "result")+
		`output "g" { value = provider::entra::what_if(`+both+", "+verified(both)+".gaps[0].example).outcome }")
	w.run("plan").has(`a = "exempted"`, "b = false", "c = true", `d = "fails"`, `e = "x"`, `f = "fails"`, `g = "granted"`)
}

func TestVerifyIsUnknownOnlyWhereAnUnknownValueMatters(t *testing.T) {
	w := newWorkspace(t)
	const unknown = "terraform_data.new.output"
	config := `resource "terraform_data" "new" { input = "` + someGUID + `" }` + "\n"
	var atPlan, atApply []string

	for i, c := range []struct {
		policy                        policyConfig
		requirement, part, plan, then string
	}{
		{policyConfig{users: everyUser + "\nexcluded_groups = [" + unknown + "]"}, "", "holds", "(known after apply)", "false"},
		{policyConfig{users: sparingOne + "\nexcluded_groups = [" + unknown + "]"}, "", "holds", "false", "false"},
		{policyConfig{users: sparingOne + "\nexcluded_groups = [" + unknown + "]"}, "", "result", "(known after apply)", `"exempted"`},
		{policyConfig{users: "included_groups = [" + unknown + "]"}, "", "result", `"fails"`, `"fails"`},
		{policyConfig{users: "included_groups = [" + unknown + "]"}, "", "gaps[0].certain", "(known after apply)", "true"},
		{policyConfig{users: everyUser + "\nincluded_groups = [" + unknown + "]", state: "disabled"}, "", "gaps[0].certain", "true", "true"},
		{policyConfig{}, ", except = { user_ids = [\"" + breakGlassID + "\", " + unknown + "] }", "holds", "(known after apply)", "true"},
	} {
		c.policy.label = fmt.Sprint("p", i)
		c.policy.users = strings.Replace(c.policy.users, everyUser+"\nincluded", "included", 1)
		config += c.policy.String() + verifying(c.policy.label, "["+policyType+"."+c.policy.label+"]", needsMFA+c.requirement, c.part)
		atPlan, atApply = append(atPlan, c.policy.label+" = "+c.plan), append(atApply, c.policy.label+" = "+c.then)
	}

	w.set("%s", config)
	w.run("plan").has(atPlan...)
	w.apply().has(atApply...)
}

func TestVerifyRefusesATypo(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", verifying("a", "[]", `needs = ["mfaa"]`, "holds")+verifying("b", "[]", needsMFA+", when = { user_ids = [] }", "holds")+
		verifying("c", "[]", needsMFA+`, when = { role = [timestamp()] }`, "holds")+verifying("d", `"x"`, needsMFA, "holds"))
	w.fails("plan").has("nearest is mfa", "covers no sign-in", "nearest is role_ids", "must be a list or map")

	const spared, mistyped = "1a2b3c4d-0000-4000-8000-000000000012", "1a2b3c4d-0000-4000-8000-000000000021"
	sparing := policyConfig{users: "included_users = [\"All\"]\nexcluded_users = [\"" + spared + `"]`}
	w.set("%s", sparing.String()+verifying("a", "["+policyAddress+"]", needsMFA+`, when = { user_ids = ["`+mistyped+`"] }`, "holds"))
	w.fails("plan").has("nearest is " + spared)

	onDevices := func(rule string) string {
		return policyConfig{rule: sawRule}.String() + verifying("a", "["+policyAddress+"]", needsMFA+", when = { device = "+strconv.Quote(rule)+" }", "holds")
	}
	w.set("%s", onDevices(`device.extensionAttribute1 -eq "SWA"`))
	w.fails("plan").has("when: device", `"SWA"`)
	w.set("%s", onDevices(`device.extensionAttribute1 -eq "PAW" -and device.extensionAttribute1 -ne "SAW"`))
	w.run("plan")
}

// The tenant, its export, the data source and a plan all give one answer.
func TestOneFileOfRequirementsServesEverywhere(t *testing.T) {
	w := newWorkspace(t)
	w.copyExample("requirements")
	w.configure(`protected_sign_ins = yamldecode(file("requirements.yaml")).protected_sign_ins`)
	admins := policyConfig{
		label: "saw", name: "SAW", users: `included_roles = ["` + access.GlobalAdministrator + "\"]\nexcluded_users = [\"" + breakGlassID + `"]`,
		applications: `included_applications = ["` + access.AzureManagement + `"]`, control: grant("block"), rule: sawRule,
	}
	w.write("policies.tf", policyConfig{}.String()+admins.String())
	w.savePlan(asItIs).has("admins_on_secure_workstations (fails)", "mfa_for_all (fails)")
	w.entraCAAlone(0, "audit", "plan.json", "--requirements", "requirements.yaml", "--fail-on", "warning").has("2 hold")
	w.entraCA(2, "audit", "--requirements", "requirements.yaml").has("2 fail")

	w.run("apply", "tfplan")
	w.settled().lacks("Check block")
	w.entraCA(0, "audit", "--requirements", "requirements.yaml").has("2 hold")

	admins.rule += ` -or device.displayName -startsWith "SAW-"`
	w.write("policies.tf", policyConfig{}.String()+admins.String())
	w.savePlan(asAzureAD())
	w.entraCAAlone(0, "review", "plan.json")
	w.entraCAAlone(2, "review", "plan.json", "--requirements", "requirements.yaml").has(`new gap in the requirement "admins`, "Any user could register")

	w.entraCAAlone(1, "review", "plan.json", "--requirements", "").has("--requirements")
	w.entraCAAlone(1, "audit").has("give their path")
}
