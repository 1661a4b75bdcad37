package provider

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

const filterAddress = "entra_conditional_access_device_filter.f"

const ignoreDevices = "lifecycle {\nignore_changes = [conditions[0].devices]\n}"

func filterOnOurPolicy(mode, rule string) string {
	return strings.Replace(filterConfig("f", "ID", mode, rule, ""), `"ID"`, policyAddress+".id", 1)
}

func withFilter(mode, rule string) string {
	return fmt.Sprintf(`{"conditions":{"devices":{"deviceFilter":{"mode":%q,"rule":%q}}}}`, mode, rule)
}

func TestFilterIsValidatedWithoutCredentials(t *testing.T) {
	w := newWorkspace(t)
	w.write("provider.tf", "")
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "include", `device.trustType -in ["AzureAD", "ServerAD"] -and device.modle -eq "a"`, ""))
	w.fails("validate").has("Error: trustType does not support -in", "^^^", "(unsupported-operator)", "Error: Unknown attribute modle",
		`(device.trustType -eq "AzureAD" -or device.trustType -eq "ServerAD") -and device.model -eq "a"`)
	w.set("%s", filterConfig("f", id, "exclude", `device.model -eq "a"`, ""))
	w.run("validate").has("(spoofable-exclusion)")
	w.set("%s", filterConfig("f", id, "exclude", `device.model -eq "a"`, `ignore_findings = ["spoofable-exclusion"]`))
	w.run("validate").lacks("Warning")
	w.set("%s", filterConfig("f", "nonsense", "include", `device.model -eq a`, `ignore_findings = ["unquoted-value", "unknown-atribute"]`))
	w.fails("validate").has("a needs quotes", "unquoted-value cannot be ignored", "The nearest is unknown-attribute", "is neither a GUID nor")
	equal(t, "requests", len(w.Requests()), 0)
}

func TestFilterWritesOnlyTheDeviceCondition(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{"futureField":1,"grantControls":{"builtInControls":["block","brandNew"]}}`)
	w.set("%s", filterConfig("f", "/identity/conditionalAccess/policies/"+id, "exclude", "\uFEFF  device.extensionAttribute1  eq\r\n  'SAW'\n", ""))
	w.run("plan").has(`Warning: Device filter preview: "Theirs" (enabled, blocks access)`, "In scope: 196 of 200 devices (now 200)",
		"Leaving: 4 SAW-0002, SAW-0085", "Unregistered devices: in scope, as now", "that Conditional Access cannot see: TAGGED-0009")
	w.apply()
	equal(t, "writes", strings.Join(w.writes(), "\n"), `PATCH {"conditions":{"devices":{"deviceFilter":{"mode":"exclude","rule":"device.extensionAttribute1  eq 'SAW'"}}}}`)

	w.set("%s", filterConfig("f", strings.ToUpper(id), "exclude", "device.extensionAttribute1 eq 'SAW'", ""))
	w.settled().lacks("Warning")
	equal(t, "device listings in a plan without a change", w.listings(), 0)
}

func TestFilterDrift(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{RespellRules: true})
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.apply()
	for patch, want := range map[string]string{
		withFilter("include", sawRule):        "1 to change",
		withFilter("exclude", "not ~ a rule"): "Entering and leaving: not known",
		`{"conditions":{"devices":null}}`:     "1 to add",
	} {
		w.EditPolicy(id, patch)
		w.apply().has(want)
	}
	w.SetBetaOnly(id, true)
	w.fails("plan").has("1037", "preview feature")
	w.DeletePolicy(id)
	w.run("plan").has("Warning: The policy does not exist")
	w.run("destroy", "-auto-approve")
	w.fails("plan").has("Error: The policy does not exist")
}

func TestAnotherFilterIsImportedNotOverwritten(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", withFilter("include", `device.brandNew -eq "a"`))
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.fails("apply", "-auto-approve").has("already has another device filter", "import { to = ", `id = "`+id+`"`)
	w.fails("import", filterAddress, w.plant("mfa", `{}`)).has("There is no device filter to import")
	w.run("import", filterAddress, id)
	w.set("%s", filterConfig("f", id, "include", `device.brandNew -eq "a"`, `ignore_findings = ["unknown-attribute"]`))
	w.apply()
	equal(t, "writes", len(w.writes()), 0)
	w.set("%s", filterConfig("f", id, "include", `device.brandNew -eq "b"`, `ignore_findings = ["unknown-attribute"]`))
	w.run("plan").has("There is no preview", "brandNew is not known to this provider")
}

func TestOnDestroy(t *testing.T) {
	for name, c := range map[string]struct{ control, extra, state, rule string }{
		"unset on an MFA policy": {"mfa", "", `"enabled"`, "null"},
		"remove":                 {"block", `on_destroy = "remove"`, `"enabled"`, "null"},
		"keep":                   {"block", `on_destroy = "keep"`, `"enabled"`, `"` + compliantRule + `"`},
		"disable_policy":         {"block", `on_destroy = "disable_policy"`, `"disabled"`, `"` + compliantRule + `"`},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			id := w.plant(c.control, `{}`)
			w.set("%s", filterConfig("f", id, "exclude", compliantRule, c.extra))
			w.apply()
			if destroyed := w.run("destroy", "-auto-approve"); c.rule == "null" {
				destroyed.has("Device filter preview", "In scope: 200 of 200")
			}
			equal(t, "state", graphsim.JSON(w.Policy(id), "state"), c.state)
			equal(t, "rule", graphsim.JSON(w.Policy(id), rulePathJSON), c.rule)
		})
	}
}

func TestBlockPolicyNeverLosesItsFilterUnasked(t *testing.T) {
	w := newWorkspace(t)
	id, other := w.plant("block", `{"state":"disabled"}`), w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.apply()
	w.run("plan", "-destroy", "-out=early")
	w.EditPolicy(id, `{"state":"enabled"}`)
	w.Requests()
	const refusal = "is enabled and blocks access"
	w.fails("apply", "early").has(refusal)
	w.fails("plan", "-destroy").has(refusal, "on_destroy")
	w.run("apply", "-auto-approve", "-replace="+filterAddress)
	w.set("%s", filterConfig("f", other, "exclude", sawRule, ""))
	w.fails("plan").has(refusal)
	equal(t, "writes", len(w.writes()), 0)

	w.set("%s", filterConfig("f", id, "exclude", sawRule, `on_destroy = "remove"`))
	w.apply()
	w.set("%s", filterConfig("f", other, "exclude", sawRule, `on_destroy = "remove"`))
	w.apply().has("must be replaced", "(enabled, blocks access)", "(enabled, requires MFA)")
	equal(t, "old policy", graphsim.JSON(w.Policy(id), rulePathJSON), "null")
}

func TestEnablingAPolicyWhileDestroyingItsFilterStops(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{state: "disabled", control: grant("block"), extra: ignoreDevices}
	w.set("%s", config.String()+filterOnOurPolicy("exclude", sawRule))
	w.apply()
	config.state = "enabled"
	w.set("%s", config)
	w.fails("apply", "-auto-approve").has("was changed after this plan was made")
	_, policy := w.onlyPolicy(t)
	equal(t, "state", graphsim.JSON(policy, "state"), `"disabled"`)
}

func TestTakingOverAFilterDoesNotLoseIt(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	const early = "lifecycle {\ncreate_before_destroy = true\n}"
	w.set("%s", filterConfig("f", id, "exclude", sawRule, early))
	w.apply()
	w.run("apply", "-auto-approve", "-replace="+filterAddress)
	w.settled()
	w.set("%s", filterConfig("renamed", id, "exclude", sawRule, ""))
	w.apply()
}

func TestEditBetweenPlanAndApplyIsNotOverwritten(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.apply()
	w.set("%s", filterConfig("f", id, "exclude", compliantRule, ""))
	w.run("plan", "-out=change")
	w.clock.Advance(time.Hour)
	w.SetBehaviour(graphsim.Behaviour{Lag: time.Minute, LagAlternate: true})
	w.EditPolicy(id, withFilter("exclude", `device.model -eq "theirs"`))
	w.Requests()
	w.fails("apply", "change").has("was changed after this plan was made", `now: exclude device.model -eq "theirs"`)
	equal(t, "writes", len(w.writes()), 0)
}

func TestTwoClaimsOnOneFilter(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("a", id, "exclude", sawRule, "")+filterConfig("b", id, "exclude", sawRule, ""))
	w.fails("plan").has("Two resources manage one policy's device filter")

	filter := filterOnOurPolicy("exclude", sawRule)
	w.set("%s", policyConfig{}.String()+filter)
	w.run("apply", "-auto-approve")
	w.fails("plan").has("Two resources manage", "ignore_changes")
	w.set("%s", policyConfig{extra: ignoreDevices}.String()+filter)
	w.settled()
}

func TestFilterOnAPolicyThatGraphWouldRefuse(t *testing.T) {
	w := newWorkspace(t)
	for want, id := range map[string]string{
		"cannot be used with passwordChange":          w.plant("passwordChange", `{}`),
		"approvedApplication can no longer":           w.plant("approvedApplication", `{}`),
		"cannot be used with urn:user:registerdevice": w.plant("mfa", `{"conditions":{"applications":{"includeUserActions":["urn:user:registerdevice"]}}}`),
	} {
		w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
		w.fails("plan").has(want)
	}
	managed := w.plant("mfa", `{}`)
	w.SetManaged(managed)
	w.set("%s", filterConfig("f", managed, "exclude", sawRule, ""))
	w.fails("apply", "-auto-approve").has("Microsoft-managed policy")

	w.SetBehaviour(graphsim.Behaviour{RefuseWorkloadRules: true, ReasonInInnerError: true})
	w.set("%s", filterConfig("f", w.plant("block", `{"conditions":{"clientApplications":{"includeServicePrincipals":["a"]}}}`), "exclude", sawRule, ""))
	w.fails("apply", "-auto-approve").has("Warning: A workload identity policy may not accept", "1032: InvalidConditions", "request id")
}

func TestFilterTimeout(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", filterConfig("f", w.plant("mfa", `{}`), "exclude", sawRule, "timeouts {\ncreate = \"1ns\"\n}"))
	w.fails("apply", "-auto-approve").has("timed out", "timeouts block")
}
