package provider

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

// Terraform 1.11 plans a resource that has left the configuration before it refreshes it.

func (w *workspace) reviewedRelation() string {
	w.t.Helper()
	var doc struct{ Access struct{ Relation string } }
	must(w.t, json.Unmarshal([]byte(w.entraCAAlone(0, "review", "plan.json", "--format", "json").text), &doc))
	return doc.Access.Relation
}

func TestARemovedPolicyIsJudgedAsItIsNow(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{state: "disabled"})
	w.apply()
	id := w.Policies()[0]["id"].(string)
	w.set("")

	w.EditPolicy(id, `{"state":"enabled"}`)
	w.savePlan(asItIs).has("Opens: all users no longer need MFA")
	equal(t, "relation", w.reviewedRelation(), "weaker")

	w.DeletePolicy(id)
	w.clock.Advance(time.Hour)
	w.run("plan").lacks("Warning")
}

func TestARemovedFilterThatHasDriftedSaysHowToGoOn(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.apply()
	w.set("")
	w.EditPolicy(id, `{"conditions":{"devices":{"deviceFilter":{"mode":"exclude","rule":"`+compliantRule+`"}}}}`)

	w.writes()
	w.fails("apply", "-auto-approve", "-refresh=false").has("is not the one in state", "-refresh-only")
	equal(t, "writes", len(w.writes()), 0)
	w.run("apply", "-auto-approve", "-refresh-only")
	w.apply().lacks("is not the one in state")
	equal(t, "writes", len(w.writes()), 1)
}

func TestARemovedTagThatHasDriftedIsNotSaidToBeCleared(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", tagsConfig("device_id", w.Device(saw).DeviceID, `extensionAttribute2 = "ours"`))
	w.apply()
	w.set("")
	w.SetTag(saw, "extensionAttribute2", "theirs")
	w.clock.Advance(time.Hour)
	w.apply().has(`Someone else has set it to "theirs"`)
	w.wantTags(saw, "SAW", "theirs")
}

func TestAPolicyMayDropTheFilterThatItsResourceGivesUp(t *testing.T) {
	w := newWorkspace(t)
	other := w.plant("mfa", `{}`)
	filterOn := func(policyID string) string {
		return "resource \"" + FilterType + "\" \"f\" {\npolicy_id = " + policyID + "\nmode = \"exclude\"\nrule = \"" + compliantRule + "\"\ndepends_on = [" + policyAddress + "]\n}\n"
	}
	w.set("%s%s", policyConfig{extra: "lifecycle { ignore_changes = [conditions[0].devices] }"}, filterOn(policyAddress+".id"))
	w.apply()
	w.set("%s%s", policyConfig{}, filterOn(`"`+other+`"`))
	w.apply()
}

func TestARemovedFilterThatIsGoneOpensNothing(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, `on_destroy = "disable_policy"`))
	w.apply()
	w.set("")
	w.EditPolicy(id, `{"conditions":{"devices":null}}`)
	w.run("plan").has("No changes").lacks("Opens")
	w.run("plan", "-refresh=false").has("1 to destroy", "disables the policy")
}

func TestANewPolicyGetsItsFilterThoughTheOldCannotLoseIt(t *testing.T) {
	w := newWorkspace(t)
	old := w.plant("block", `{}`)
	config := filterConfig("f", old, "exclude", sawRule, "")
	w.set("%s", config)
	w.apply()

	successor := policyConfig{control: grant("block"), users: `included_groups = ["` + someGUID + `"]`, extra: "lifecycle { ignore_changes = [conditions[0].devices] }"}
	w.set("%s%s", successor, strings.Replace(config, `"`+old+`"`, policyAddress+".id", 1))
	w.fails("apply", "-auto-approve").has("apply an on_destroy first", "Cannot destroy the device filter", "point policy_id back")
	encoded, err := json.Marshal(w.Policies())
	must(t, err)
	equal(t, "policies with the filter", strings.Count(string(encoded), "extensionAttribute1"), 2)

	// What the error advises, with the filter on its old policy once more, finishes the move.
	config = filterConfig("f", old, "exclude", sawRule, `on_destroy = "keep"`)
	w.set("%s%s", successor, config)
	w.apply()
	w.set("%s%s", successor, strings.Replace(config, `"`+old+`"`, policyAddress+".id", 1))
	w.apply()
}

func TestDeletingAPolicyThatHasTightenedSinceThePlanSaysSo(t *testing.T) {
	for edit, warns := range map[string]bool{
		`{"state":"enabled"}`:      true,
		`{"displayName":"Theirs"}`: false,
	} {
		t.Run(edit, func(t *testing.T) {
			w := newWorkspace(t)
			w.set("%s", policyConfig{state: "disabled"})
			w.apply()
			w.set("")
			w.run("plan", "-out=saved")
			w.EditPolicy(w.Policies()[0]["id"].(string), edit)
			equal(t, "a warning", strings.Contains(w.run("apply", "saved").text, "Warning"), warns)
			equal(t, "policies", len(w.Policies()), 0)
		})
	}
}

// withFilterResource is a policy whose filter is another resource.
func withFilterResource(state, onDestroy string) (policy policyConfig, filter string) {
	filter = filterConfig("f", "ID", "exclude", sawRule, `on_destroy = "`+onDestroy+`"`)
	return policyConfig{state: state, extra: "lifecycle { ignore_changes = [conditions[0].devices] }"}, strings.Replace(filter, `"ID"`, policyAddress+".id", 1)
}

func TestADeletionWarnsOfWhatThePlanDidNotSee(t *testing.T) {
	for name, c := range map[string]struct {
		state, onDestroy, edit string
		warns                  bool
	}{
		"its filter is removed first":     {"enabled", "remove", `{}`, false},
		"enabled, and then disabled":      {"disabled", "disable_policy", `{"state":"enabled"}`, true},
		"it has gained token protection":  {"enabled", "keep", withTokenProtection, true},
		"it has gained a session control": {"enabled", "keep", `{"sessionControls":{"persistentBrowser":{"isEnabled":true,"mode":"never"}}}`, true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			policy, filter := withFilterResource(c.state, c.onDestroy)
			w.set("%s%s", policy, filter)
			w.apply()
			w.run("plan", "-destroy", "-out=saved")
			w.EditPolicy(w.Policies()[0]["id"].(string), c.edit)
			equal(t, "a warning", strings.Contains(w.run("apply", "saved").text, "Warning"), c.warns)
		})
	}
}

func TestADeletionDoesNotWarnOfDriftThatThePlanShowed(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{state: "disabled"})
	w.apply()
	w.set("")
	w.EditPolicy(w.Policies()[0]["id"].(string), `{"state":"enabled"}`)
	w.run("plan", "-out=saved").has("Opens")
	w.run("apply", "saved").lacks("Warning")
}

func TestATaintedPolicyIsComparedWithItsNamesake(t *testing.T) {
	w := newWorkspace(t)
	w.plant("mfa", `{"displayName":"Ours","state":"disabled"}`)
	w.set("%s", policyConfig{})
	w.apply()
	w.run("taint", policyAddress)
	w.run("plan").has("terraform untaint").lacks("Opens")
	w.set("%s", policyConfig{state: "disabled"})
	w.run("plan").has("Opens: all users no longer need MFA")
	w.set("%s", policyConfig{rule: sawRule})
	w.run("plan").has("Opens: all users no longer need MFA", "beside its namesake").lacks("opens and closes nothing")
}

func TestAReplacementDoesNotWarnOfItsOwnWrites(t *testing.T) {
	for edit, warns := range map[string]bool{`{}`: false, withTokenProtection: true} {
		t.Run(edit, func(t *testing.T) {
			w := newWorkspace(t)
			policy, filter := withFilterResource("enabled", "disable_policy")
			policy.extra = "session_controls {\ntoken_protection_enabled = false\nsign_in_frequency_interval = \"everyTime\"\n}\n" +
				"lifecycle {\nignore_changes = [conditions[0].devices]\ncreate_before_destroy = true\n}"
			w.set("%s%s", policy, filter)
			w.apply()
			w.run("plan", "-replace="+policyAddress, "-out=saved")
			w.EditPolicy(w.Policies()[0]["id"].(string), edit)
			equal(t, "a warning", strings.Contains(w.run("apply", "saved").text, "had changed"), warns)
		})
	}
}

func TestAReplacementMayTakeOverTokenProtection(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.apply()
	w.EditPolicy(w.Policies()[0]["id"].(string), withTokenProtection)
	w.set("%s", policyConfig{extra: "session_controls { token_protection_enabled = true }"})
	w.run("apply", "-auto-approve", "-replace="+policyAddress).lacks("had changed")
}

func TestTokenProtectionIsPreviewedAsItIsWritten(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.apply()
	w.EditPolicy(w.Policies()[0]["id"].(string), withTokenProtection)

	w.set("%s", policyConfig{extra: "session_controls { token_protection_enabled = false }"})
	w.run("plan").has("token_protection_enabled: true -> not set")
	w.set("%s", policyConfig{extra: "session_controls { token_protection_enabled = true }"})
	w.apply().lacks("Warning")
	w.set("%s", policyConfig{})
	w.apply().lacks("Warning")

	w.set("%s", policyConfig{state: "disabled"})
	w.run("plan").has("Not judged: the session controls")
}

func TestATaintedPolicyNamesTheSessionControlsThatItDrops(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{extra: `session_controls { sign_in_frequency_interval = "everyTime" }`})
	w.apply()
	w.run("taint", policyAddress)
	w.run("plan").lacks("-> not set")
	w.set("%s", policyConfig{})
	w.run("plan").has("everyTime -> not set")
}

func TestTokenProtectionThatCannotBeReadIsNotTakenForOff(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.apply()
	w.set("%s", policyConfig{extra: "session_controls { token_protection_enabled = false }"})
	w.run("plan", "-refresh=false").lacks("Not judged")
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 503, Method: "GET", Path: "/policies", Times: 1000})
	w.run("plan", "-refresh=false").has("Not judged: the session controls")
}
