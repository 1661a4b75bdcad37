package provider

import (
	"fmt"
	"io"
	"net/http/httptest"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/inventory"
)

func (w *workspace) protecting(index int) string {
	return fmt.Sprintf("protected_device_ids = [%q]", strings.ToUpper(w.Device(index).DeviceID))
}

// export saves the fleet as one page of Graph JSON.
func (w *workspace) export() string {
	r := httptest.NewRequestWithContext(w.t.Context(), "GET", "/v1.0/devices?$top=999&$select="+strings.Join(inventory.GraphProperties(), ","), nil)
	r.Header.Set("Authorization", "Bearer "+graphsim.Token)
	answer, err := w.RoundTrip(r)
	if err != nil {
		w.t.Fatal(err)
	}
	defer answer.Body.Close()
	page, _ := io.ReadAll(answer.Body)
	w.write("devices.json", string(page))
	w.Requests()
	return w.dir + "/devices.json"
}

func TestGuardsOnBothResources(t *testing.T) {
	for _, kind := range []string{"filter", "policy"} {
		t.Run(kind, func(t *testing.T) {
			w := newWorkspace(t)
			id := w.plant("block", `{}`)
			set := func(rule, guard string) {
				if w.set("%s", filterConfig("f", id, "exclude", rule, guard)); kind == "policy" {
					w.set("%s", policyConfig{control: grant("block"), rule: rule, extra: guard})
				}
			}
			set(compliantRule, w.protecting(saw))
			w.apply()

			set(compliantRule, w.protecting(byod))
			w.fails("plan").has("protected_device_ids stops the change", "BYOD-0008 (", "would be in scope")

			entering := 0
			for i := range fleetSize {
				if d := w.Device(i); d.Compliant != nil && *d.Compliant && d.Kind != "SAW" {
					entering++
				}
			}
			set(sawRule, fmt.Sprint("max_newly_in_scope = ", entering-1))
			w.fails("plan").has(fmt.Sprint(entering, " devices would enter scope"))

			w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
			w.fails("plan").has("cannot be checked", "Device.Read.All", "max_newly_in_scope")
			set(sawRule, "")
			w.run("plan").has("Warning: Device filter preview", "There is no preview", "Device.Read.All")
		})
	}
}

func TestSwitchingOffListsNoDevices(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{state: "enabled", rule: sawRule}
	w.set("%s", config)
	w.run("apply", "-auto-approve").has("Entering: 196")

	config.state, config.extra = "disabled", w.protecting(laptop)
	w.set("%s", config)
	w.Requests()
	w.apply().has("weakens access").warnsOnlyOfAccess()
	equal(t, "listings for switching a policy off", w.listings(), 0)
}

func TestLockout(t *testing.T) {
	w := newWorkspace(t)
	const everyone, matchesNothing, locksOut = `included_users = ["All"]`, `device.extensionAttribute9 -eq "typo"`, "would lock everyone out"
	theirs := w.plant("block", `{"conditions":{"users":{"excludeUsers":[]}}}`)
	w.set("%s", filterConfig("f", theirs, "exclude", sawRule, `on_destroy = "disable_policy"`))
	w.apply().has("locked out already")
	w.set("%s", filterConfig("f", theirs, "exclude", matchesNothing, `on_destroy = "disable_policy"`))
	w.fails("plan").has(locksOut)
	w.set("")
	w.apply()

	w.set("%s", policyConfig{control: grant("block"), rule: matchesNothing})
	w.apply().has("(no-device-matches)")
	w.set("%s", policyConfig{control: grant("block"), users: everyone, rule: matchesNothing})
	w.fails("plan").has(locksOut)
	w.set("%s", policyConfig{control: grant("block"), users: everyone, rule: matchesNothing, extra: "allow_lockout = true"})
	w.apply()
}

func TestUnknownRuleIsCheckedBeforeItIsWritten(t *testing.T) {
	for rule, want := range map[string]string{`device.modle -eq "a"`: "Unknown attribute modle", sawRule: "would be in scope"} {
		t.Run(want, func(t *testing.T) {
			w := newWorkspace(t)
			both := filterConfig("f", w.plant("block", `{}`), "exclude", "LATE", w.protecting(laptop)) + policyConfig{rule: "LATE", extra: w.protecting(laptop)}.String()
			w.set("resource \"terraform_data\" \"rule\" {\ninput = %q\n}\n%s", rule, strings.ReplaceAll(both, `"LATE"`, "terraform_data.rule.output"))
			w.run("plan").has("not known until apply")
			w.fails("apply", "-auto-approve").has(want)
			equal(t, "writes", len(w.writes()), 0)
		})
	}
}

func TestPreviewExplainsMeaning(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{control: grant("block"), rule: compliantRule}
	w.set("%s", config)
	w.apply().lacks("(unregistered-not-blocked)")
	config.mode, config.rule = "include", `device.isCompliant -ne "true"`
	w.set("%s", config)
	w.run("plan").has("changes no device that could ever exist")
	config.mode, config.rule = "exclude", compliantRule+` -or device.operatingSystem -eq "iOS"`
	w.set("%s", config)
	w.run("plan").has(`a device with operatingSystem "iOS" would leave scope`, `The nearest values of operatingSystem in the fleet: "IPhone"`)
	config.mode, config.rule = "include", `device.isCompliant -eq False`
	w.set("%s", config)
	w.run("plan").has("(unregistered-not-blocked)", "Unregistered devices: out of scope (now in scope)")
}

func TestConcurrentBlocksListDevicesOnce(t *testing.T) {
	w := newWorkspace(t)
	w.set(`%s
data "entra_device_filter_matches" "m" {
  count = 10
  rule  = "device.model -startsWith \"${count.index}\""
}`, policyConfig{rule: sawRule, extra: "count = 5"})
	w.run("plan")
	equal(t, "listings", w.listings(), 1)
}

func TestPreviewOff(t *testing.T) {
	w := newWorkspace(t)
	w.configure("preview = false")
	w.set("%s", policyConfig{rule: sawRule})
	w.run("plan").lacks("Warning")
	equal(t, "listings", w.listings(), 0)
	w.set("%s", policyConfig{rule: sawRule, extra: w.protecting(laptop)})
	w.fails("plan").has("would be in scope")
}

func TestPlanFromAnExportNeedsNoCredentials(t *testing.T) {
	w := newWorkspace(t)
	w.write("provider.tf", fmt.Sprintf("provider \"entra\" {\ngraph_endpoint = %q\ninventory_file = %q\n}", w.url, w.export()))
	w.set("%s", policyConfig{rule: sawRule, extra: w.protecting(saw)}.String()+filterConfig("f", w.plant("mfa", `{}`), "include", sawRule, ""))
	w.run("plan").has("In scope: 196 of 200", "In scope: 4 of 200", "was not read", "Devices are from")
	w.fails("apply", "-auto-approve").has("cannot sign in")
	equal(t, "requests", len(w.Requests()), 0)
}
