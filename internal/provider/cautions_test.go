package provider

import (
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

func (f *tenantFixture) asksForPlans() (n int) {
	for _, r := range f.Requests() {
		if strings.HasSuffix(r.Path, "/plans") {
			n++
		}
	}
	return n
}

func TestPolicyPlansAreNamedOnceInARunThatChangesSomething(t *testing.T) {
	const notJudged = "has policy plans, which were not judged"
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{PolicyPlans: []string{"Admins\x1b[31m"}})
	w.set("%s", policyConfig{name: "P${count.index}", extra: "count = 3"})
	planned := w.savePlan(asItIs)
	planned.lacks("\x1b", "similar warning")
	equal(t, "warnings", strings.Count(planned.text, notJudged), 1)
	equal(t, "requests of a plan", w.asksForPlans(), 1)
	equal(t, "findings of a review", w.review()[""].codes(), "warning unchecked")
	equal(t, "requests of a review", w.asksForPlans(), 1)

	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 503, Path: "/plans", Times: 10})
	w.entraCA(0, "review", "plan.json", "--fail-on", "warning").has("no findings; policy plans were not checked", "could not be looked up")
	w.run("apply", "tfplan")
	w.Inject()
	w.Requests()
	w.settled().lacks(notJudged)
	equal(t, "requests without a change", w.asksForPlans(), 0)

	w.set("%s", policyConfig{name: "Renamed ${count.index}", extra: "count = 3"})
	w.run("plan").has(notJudged)

	successor := policyConfig{label: "q", name: "Successor", extra: "depends_on = [" + policyAddress + "]"}
	w.set("%s", policyConfig{name: "P${count.index}", extra: "count = 3"}.String()+successor.String())
	w.run("plan", "-replace="+policyAddress+"[0]").has(notJudged)
	w.set("")
	w.run("plan").has(notJudged)
}

func TestWhatAReportOnlyPolicyDoesBesidesReporting(t *testing.T) {
	const prompts = "is report-only, but can prompt"
	w := newWorkspace(t)
	reportOnly := func(c policyConfig) string {
		c.label, c.state = c.name, policy.StateReportOnly
		return c.String()
	}
	w.set("%s", reportOnly(policyConfig{name: "filter", rule: sawRule})+
		reportOnly(policyConfig{name: "compliance", control: grant("compliantDevice"), conditions: `platforms { included_platforms = ["iOS", "windows"] }`})+
		reportOnly(policyConfig{name: "windows", rule: sawRule, conditions: `platforms { included_platforms = ["windows"] }`})+
		reportOnly(policyConfig{name: "nobody", rule: sawRule, users: `included_users = ["None"]`})+
		reportOnly(policyConfig{name: "nothing", rule: sawRule, applications: `included_applications = ["None"]`})+
		reportOnly(policyConfig{name: "action", rule: sawRule, applications: `included_user_actions = ["urn:user:registersecurityinfo"]`})+
		policyConfig{label: "enabled", name: "enabled", rule: sawRule}.String()+
		filterConfig("f", w.plant("mfa", `{"state":"`+policy.StateReportOnly+`"}`), "exclude", sawRule, ""))
	w.savePlan(asItIs).has(`"filter" `+prompts, `"compliance" `+prompts, "users on iOS to", `"Theirs" `+prompts, `"action" is report-only, and will report nothing`).
		lacks(`"windows" `+prompts, `"enabled" `+prompts, `"nobody" `+prompts, `"nothing" `+prompts, `"action" `+prompts)
	equal(t, "in a review", strings.Count(w.entraCA(0, "review", "plan.json", "--fail-on", "warning").text, prompts), 3)
}

func TestCustomControlsDrawAWarning(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: "grant_controls {\noperator = \"OR\"\ncustom_authentication_factors = [\"RequireDuoMfa\"]\n}"})
	w.run("validate").has("Warning: Custom controls retire")
}
