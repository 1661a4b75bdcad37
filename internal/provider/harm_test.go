package provider

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

// These are about guards that must do no harm, where that turns on what Terraform does.

func (w *workspace) states() string {
	var states []string
	for _, p := range w.Policies() {
		states = append(states, graphsim.JSON(p, "state")+graphsim.JSON(p, "conditions.users.includeGroups"))
	}
	return strings.Join(states, " ")
}

func TestARefusalLosesNoPolicy(t *testing.T) {
	groups := func(ids ...string) policyConfig {
		return policyConfig{control: grant("block"), users: `included_groups = ["` + strings.Join(ids, `","`) + `"]`}
	}
	finance, wider := groups(graphsim.FinanceGroup), groups(graphsim.FinanceGroup, graphsim.StaffGroup)
	renamed := func(c policyConfig) policyConfig {
		c.label = "renamed"
		return c
	}
	replace := []string{"-replace=" + policyAddress}
	for name, c := range map[string]struct {
		config  policyConfig
		args    []string
		isTaint bool
		want    string // in the refusal; "" if the apply passes
	}{
		"a replacement":       {config: finance, args: replace},
		"a taint":             {config: finance, isTaint: true},
		"a rename":            {config: renamed(finance)},
		"a wider replacement": {config: wider, args: replace, want: "has not been deleted"},
		"a wider taint":       {config: wider, isTaint: true, want: "has not been deleted"},
		"a wider rename":      {config: renamed(wider), want: "cannot be checked"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.configure(`protected_sign_ins = { admin = { user_id = "` + adminID + `" } }`)
			w.set("%s", finance)
			w.run("apply", "-auto-approve")
			found := w.states()

			w.SetBehaviour(graphsim.Behaviour{Denied: []string{"GroupMember.Read.All"}})
			w.set("%s", c.config)
			if c.isTaint {
				w.run("taint", policyAddress)
			}
			w.expect(c.want == "", append([]string{"apply", "-auto-approve"}, c.args...)...).has(c.want)
			equal(t, "the tenant", w.states(), found)
		})
	}
}

func TestAPolicyIsPutBackIfItsSuccessorIsRefusedLate(t *testing.T) {
	w := newWorkspace(t)
	w.configure(`protected_sign_ins = { glass = { user_id = "` + breakGlassID + `" } }`)
	w.set("%s", policyConfig{control: grant("block")})
	w.run("apply", "-auto-approve")

	w.set("%s", unknownIn(policyConfig{control: grant("block"), users: everyUser + "\nexcluded_users = [\"" + adminID + "\"]"}.String(), adminID))
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has(`"glass" would be blocked`, "has been put back").lacks(nothingWritten)
	_, p := w.onlyPolicy(t)
	equal(t, "exclusions", graphsim.JSON(p, "conditions.users.excludeUsers"), `["`+breakGlassID+`"]`)

	w.set("%s", policyConfig{control: grant("block")})
	w.apply()
	w.onlyPolicy(t)
}

func TestATaintedPolicyIsJudgedAsTheUpdateThatItAmountsTo(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), rule: onlyOurs})
	w.run("apply", "-auto-approve")
	w.run("taint", policyAddress)

	const limits = "max_newly_in_scope = 0\nmax_newly_out_of_scope = 0"
	swapped := policyConfig{control: grant("block"), users: everyUser + "\nexcluded_users = [\"" + adminID + "\"]", rule: compliantRule, extra: limits}
	w.set("%s", swapped)
	w.fails("plan").has("max_newly_out_of_scope stops")
	swapped.rule = onlyOurs
	w.set("%s", swapped)
	w.run("apply", "-auto-approve")
}

func TestARepairDoesNotWaitForAnOutage(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{users: everyUser, control: grant("block"), rule: sawRule, extra: w.protecting(saw)}
	w.set("%s", config)
	w.run("apply", "-auto-approve")
	w.configure(fmt.Sprintf("sign_in_log_days = 7\nprotected_sign_ins = { it = { user_id = %q, device_id = %q } }", adminID, w.Device(saw).DeviceID))
	for _, path := range []string{"/devices", "/signIns", "/users"} {
		w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 429, Path: path, Times: 1 << 20})
	}

	config.rule += ` -or device.deviceId -eq "` + w.Device(laptop).DeviceID + `"`
	disabled := config
	disabled.state = "disabled"
	for _, repair := range []string{config.String(), disabled.String(), ""} {
		w.set("%s", repair)
		for _, command := range [][]string{{"plan", "-out=saved"}, {"apply", "saved"}} {
			started := w.clock.Now()
			w.run(command...)
			if waited := w.clock.Now().Sub(started); waited > 10*time.Second {
				t.Errorf("%s waited %s on the simulated clock", command[0], waited)
			}
		}
	}
}

func TestAWayInThroughAMissingAccountIsRefusedAtTheWrite(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block")})
	w.SetDisabled(breakGlassID)
	w.run("plan", "-out=saved").has("Warning: \"Ours\" "+locksOut, "is disabled")
	w.fails("apply", "saved").has("Error: \"Ours\" " + locksOut)
	w.wantNoWrites()

	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"User.Read.All"}})
	w.run("apply", "-auto-approve").has("was not verified", "User.Read.All")
}

func TestManyTagsGiveFewWarnings(t *testing.T) {
	w := newWorkspace(t)
	w.plant("block", withFilter("exclude", onlyOurs))
	var ids []string
	for i := range 30 {
		ids = append(ids, w.Device(i).DeviceID)
	}
	w.set("resource %q \"t\" {\nfor_each = toset([\"%s\"])\ndevice_id = each.value\nattributes = { extensionAttribute5 = \"ours\" }\n}", tagsType, strings.Join(ids, `","`))
	planned := w.run("plan").has("the device leaves scope", "the device stays in scope", "more devices change")
	if n := strings.Count(planned.text, "Warning:"); n > 10 {
		t.Errorf("%d warnings", n)
	}
}

func TestTheLedgerTellsLongRulesApart(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	rule := func(last string) string {
		return `device.model -in ["` + strings.Repeat("a", 200) + `", "` + last + `"]`
	}
	w.set("%s", filterConfig("f", id, "exclude", rule("x"), `on_destroy = "disable_policy"`))
	w.run("apply", "-auto-approve")

	other := w.plant("mfa", `{"displayName":"Other"}`)
	w.set("%s", unknownIn(filterConfig("g", other, "exclude", rule("y"), ""), other))
	w.run("plan")
	w.set("%s", unknownIn(filterConfig("g", other, "exclude", rule("x"), ""), other))
	w.fails("plan").has("another may have it")
}

func TestAPolicyIsPutBackIfGraphRefusesItsSuccessor(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule})
	w.run("apply", "-auto-approve")

	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Method: "POST", Path: "policies", Status: 400})
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has("Cannot create the policy", "has been put back")
	w.onlyPolicy(t)
	w.apply()
	w.onlyPolicy(t)
}

func TestAReplacementUnderANewNameCanBeTriedAgainAfterAPutBack(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{rule: sawRule})
	w.run("apply", "-auto-approve")

	w.set("%s", policyConfig{name: "Renamed", rule: sawRule, extra: "max_newly_in_scope = 0"})
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Method: "POST", Path: "policies", Status: 400})
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has("has been put back")
	w.apply()
	w.onlyPolicy(t)
}

func TestARenameLosesNoPolicyWhileNoneCanBeListed(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{}.String()+`resource "terraform_data" "between" { input = `+policyAddress+`.id }`)
	w.run("apply", "-auto-approve")

	// Terraform deletes the old policy, then updates what depended on it, and then creates the new one.
	w.set("%s", policyConfig{label: "renamed", extra: "depends_on = [terraform_data.between]"}.String()+`resource "terraform_data" "between" {}`)
	w.run("plan", "-out=saved")
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Method: "GET", Path: "policies", Status: 403, Times: 1000})
	w.run("apply", "saved")
	w.onlyPolicy(t)
}

func TestAPolicyIsPutBackAfterItsSuccessorHasTimedOut(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.run("apply", "-auto-approve")

	w.set("%s", policyConfig{extra: "timeouts {\ncreate = \"1ns\"\n}"})
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has("has been put back")
	w.onlyPolicy(t)
}

func TestAnInterruptedReplacementNamesThePolicyThatIsGone(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.run("apply", "-auto-approve")
	id, _ := w.onlyPolicy(t)

	// Ctrl-C comes while the provider waits to see the policy gone.
	started := make(chan *os.Process, 1)
	interrupt := sync.OnceFunc(func() { _ = (<-started).Signal(os.Interrupt) })
	proxy := httptest.NewServer(http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		if len(w.Policies()) > 0 {
			w.ServeHTTP(answer, r)
			return
		}
		interrupt()
		<-r.Context().Done()
	}))
	defer proxy.Close()
	w.url = proxy.URL
	w.configure("")

	var printed bytes.Buffer
	cmd := w.command(terraformPath, "apply", "-auto-approve", "-replace="+policyAddress)
	cmd.Stdout, cmd.Stderr = &printed, &printed
	must(t, cmd.Start())
	started <- cmd.Process
	_ = cmd.Wait()
	output{t, printed.String()}.has("was interrupted", `"Ours", with the id `+id)
}

func TestARefusalDuringApplyNamesThePolicyThatItStrands(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{"displayName":"Other"}`)
	config := func(rule string) {
		w.set("%s", filterConfig("f", id, "exclude", rule, "max_newly_in_scope = 1000")+policyConfig{extra: "depends_on = [" + filterType + ".f]"}.String())
	}
	config(sawRule)
	w.run("apply", "-auto-approve")

	config(onlyOurs)
	w.run("plan", "-out=saved", "-replace="+policyAddress)
	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	w.fails("apply", "saved").has("cannot be checked", `"Ours", with the id `)
}

func TestAFailedApplyNamesThePolicyThatItStrands(t *testing.T) {
	w := newWorkspace(t)
	tagged := func(value string) {
		w.set("%s", tagsConfig("device_id", w.Device(laptop).DeviceID, `extensionAttribute5 = "`+value+`"`)+policyConfig{extra: afterTags}.String())
	}
	tagged("old")
	w.run("apply", "-auto-approve")
	id, _ := w.onlyPolicy(t)

	tagged("new")
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Method: "PATCH", Path: "devices", Status: 400})
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has(`"Ours", with the id ` + id)
}

func TestAGuardThatIsNotKnownYetKeepsItsLastValue(t *testing.T) {
	w := newWorkspace(t)
	device := w.Device(laptop).DeviceID
	config := func(tag, guard string) string {
		return tagsConfig("device_id", device, `extensionAttribute5 = "`+tag+`"`) + policyConfig{rule: onlyOurs, extra: afterTags + "\n" + guard}.String()
	}
	late := func(n int) string {
		return fmt.Sprintf("resource \"terraform_data\" \"ids%d\" { input = [%q] }\n", n, device)
	}

	w.set("%s", late(1)+config("ours", "protected_device_ids = terraform_data.ids1.output"))
	w.run("apply", "-auto-approve").has("is not known until apply")
	w.set("%s", late(2)+config("other", "protected_device_ids = terraform_data.ids2.output"))
	w.fails("plan").has("protected_device_ids stops", device+") would be in scope")
}
