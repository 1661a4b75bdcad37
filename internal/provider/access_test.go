package provider

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

func TestAPlanSaysWhatEachPolicyOpensAndCloses(t *testing.T) {
	w := newWorkspace(t)
	first, twin := policyConfig{}, policyConfig{label: "q", name: "Twin"}
	w.set("%s%s", first, twin)
	w.apply().has("Warning: Access preview", "Closes: all users now need MFA")

	w.Requests()
	w.settled()
	equal(t, "requests to plan no change", len(w.Requests()), 1)

	// The twin covers what this gives up.
	first.name, first.users = "Renamed", sparingOne+"\nexcluded_groups = [\""+someGUID+"\"]"
	w.set("%s%s", first, twin)
	w.run("plan").lacks("Warning")
	w.run("plan", "-refresh=false").has("weakens access", "were not counted")

	w.set("")
	w.run("plan").has("Together with", "Opens: all users no longer need MFA")

	first = policyConfig{control: grant("block")}
	twin.control = grant("mfa") + "\nsession_controls {\npersistent_browser_mode = \"never\"\n}"
	w.set("%s%s", first, twin)
	planned := w.run("plan").has("(blocks-most-users)", "Not judged: the session controls", "persistent_browser_mode: not set -> never")
	equal(t, "previews", strings.Count(planned.text, "Warning:"), 2)
}

func TestAnExceptionThatThePlanRemovesIsNotReliedOn(t *testing.T) {
	w := newWorkspace(t)
	narrow := policyConfig{label: "q", name: "Narrow", users: `included_groups = ["` + someGUID + `"]`}
	broad := policyConfig{users: everyUser, extra: "depends_on = [" + policyType + ".q]"}
	w.set("%s%s", narrow, broad)
	w.apply()
	narrow.state, broad.state = "disabled", "disabled"
	w.set("%s%s", narrow, broad)
	w.run("plan").has("Together with", "By itself, this change weakens", `still need it ("Narrow")`)
}

func TestAPlanSaysWhenTwoBlocksTogetherShutUsersOut(t *testing.T) {
	w := newWorkspace(t)
	onWindows := policyConfig{control: grant("block"), conditions: `platforms { included_platforms = ["windows"] }`}
	elsewhere := policyConfig{label: "q", name: "Other", control: grant("block"), conditions: "platforms {\nincluded_platforms = [\"all\"]\nexcluded_platforms = [\"windows\"]\n}"}
	w.set("%s%s", onWindows, elsewhere)
	equal(t, "warnings", strings.Count(w.run("plan").text, "(blocks-most-users)"), 1)
}

func TestAPreviewReadsACustomStrength(t *testing.T) {
	w := newWorkspace(t)
	w.SetDirectory(graphsim.Directory{
		Users: []string{graphsim.BreakGlassUser}, Roles: map[string][]string{graphsim.AdminRole: {graphsim.BreakGlassUser}},
		Strengths: map[string][]string{someGUID: {"fido2", "password,sms"}},
	})
	w.set("%s", policyConfig{})
	w.apply()
	w.set("%s", policyConfig{control: "grant_controls {\noperator = \"OR\"\nauthentication_strength_policy_id = \"" + someGUID + "\"\n}"})
	w.run("plan").has("tightens access").lacks("might", "weaken")

	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 403, Method: "GET", Path: "/authenticationStrengthPolicies", Times: 1000})
	w.run("plan").has("might weaken")
}

func TestAReviewFitsATerminalAndASmallComment(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule})
	w.savePlan(asItIs)

	w.entraCA(0, "review", "plan.json", "--format", "text").has("Closes:", "Entering").lacks("**", "|", "<!--", "\\_")
	short := w.entraCA(0, "review", "plan.json", "--max-length", "700").has("<!-- entra-ca review -->", "Left out")
	equal(t, "whether it fits", len(short.text) <= 700, true)
	w.entraCA(1, "review", "plan.json", "--max-length", "10").has("--max-length")
	w.entraCA(1, "review", "plan.json", "--max-length", "5000", "--format", "json").has("--max-length")

	must(t, os.Truncate(filepath.Join(w.dir, "plan.json"), 1<<30+1))
	w.entraCA(1, "review", "plan.json").has("1 GiB")
}

func TestAnOutageOfPoliciesOnlyNarrowsThePreviewOfADeletion(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{users: `included_users = ["None"]`}.String()+policyConfig{label: "q", name: "Other"}.String())
	w.apply().has("can apply to no sign-in")
	w.set("")
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 503, Method: "GET", Path: "/policies", Times: 1000})
	w.run("plan", "-refresh=false").has("Opens: all users no longer need MFA", "were not counted", "503")
}

func TestAReviewNeedsOnlyThePlanAndItsExampleIsWhatIfs(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule})
	w.apply()
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule + ` -or device.systemLabels -contains "CloudPC"`})
	w.savePlan(asItIs)

	var doc struct {
		Access struct {
			Opened []struct{ Example map[string]json.RawMessage }
		}
	}
	must(t, json.Unmarshal([]byte(w.entraCAAlone(0, "review", "plan.json", "--format", "json").text), &doc))
	example := doc.Access.Opened[0].Example
	delete(example, "has")
	encoded, err := json.Marshal(example)
	must(t, err)
	w.write("example.json", string(encoded))
	w.write("ask.tf", `output "outcome" { value = provider::entra::what_if([`+policyAddress+`], jsondecode(file("example.json"))).outcome }`)
	w.run("plan").has(`outcome = "granted"`)

	w.entraCAAlone(2, "review", "plan.json", "--fail-on", "warning")
	w.entraCAWith([]string{"PATH=" + w.dir, "ARM_USE_CLI=true"}, 1, "review", "plan.json")
	w.entraCAWith([]string{"PATH=" + w.dir, "ARM_CLIENT_ID=" + someGUID}, 1, "review", "plan.json")
}

func TestAFilterThatMayMoveSaysWhatBecomesOfItsPolicy(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	config := filterConfig("f", id, "exclude", sawRule, `on_destroy = "disable_policy"`)
	w.set("%s", config)
	w.apply()
	w.set("%s", unknownIn(config, id))
	w.run("plan").has("policy " + id + " again, on_destroy disables")
}
