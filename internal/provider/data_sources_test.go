package provider

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

// idsWhere answers from the simulator's own records, not from the provider's evaluator.
func (f *tenantFixture) idsWhere(is func(graphsim.Device) bool) string {
	ids := []string{}
	for i := range fleetSize {
		if d := f.Device(i); is(d) {
			ids = append(ids, d.DeviceID)
		}
	}
	slices.Sort(ids)
	encoded, _ := json.Marshal(ids)
	return string(encoded)
}

func (w *workspace) matches(arguments string) graphsim.Object {
	w.t.Helper()
	w.set("data \"entra_device_filter_matches\" \"m\" {\n%s\n}\noutput \"m\" { value = data.entra_device_filter_matches.m }", arguments)
	w.run("apply", "-auto-approve")
	var result graphsim.Object
	if err := json.Unmarshal([]byte(w.outputs()["m"]), &result); err != nil {
		w.t.Fatal(err)
	}
	return result
}

func TestMatches(t *testing.T) {
	w := newWorkspace(t)
	failing := func(d graphsim.Device) bool { return d.Compliant != nil && !*d.Compliant }
	arguments := fmt.Sprintf("mode = \"exclude\"\nrule = %q\nsample_size = 2\nbaseline = { rule = %q }\n",
		`device.isCompliant eq False or device.model -eq "none"`, `device.operatingSystem -eq "Windows"`)
	for _, source := range []string{"", fmt.Sprintf("inventory_file = %q", w.export())} {
		result := w.matches(arguments + source)
		matched := w.idsWhere(failing)
		for name, want := range map[string]string{
			"device_count": "200", "unregistered_matches": "false", "unregistered_in_scope": "true",
			"matched_device_ids":   matched,
			"in_scope_device_ids":  w.idsWhere(func(d graphsim.Device) bool { return !failing(d) }),
			"entering_device_ids":  w.idsWhere(func(d graphsim.Device) bool { return !failing(d) && d.OS != "Windows" }),
			"leaving_device_ids":   w.idsWhere(func(d graphsim.Device) bool { return failing(d) && d.OS == "Windows" }),
			"uncertain_device_ids": w.idsWhere(func(d graphsim.Device) bool { return d.Compliant == nil }),
			"comparisons": fmt.Sprintf(`[{"matched_count":%d,"text":"device.isCompliant -eq False"},{"matched_count":0,"text":"device.model -eq \"none\""}]`,
				strings.Count(matched, ",")+1),
		} {
			equal(t, name, graphsim.JSON(result, name), want)
			if list, ok := strings.CutSuffix(name, "_device_ids"); ok {
				equal(t, list, graphsim.JSON(result, list+"_count"), fmt.Sprint(strings.Count(want, ",")+1))
			}
		}
		sample := result["matched_devices"].([]any)
		equal(t, "sample", len(sample), 2)
		equal(t, "first of the sample", graphsim.JSON(sample[0].(graphsim.Object), "device_id"), matched[1:39])
		output{t, result["summary"].(string)}.has("| Entering |", "Uncertain:", "No device matches")
		equal(t, "listings", w.listings(), map[bool]int{true: 1}[source == ""])
	}
}

func TestMatchesLeavesNullWhatItDoesNotKnow(t *testing.T) {
	w := newWorkspace(t)
	result := w.matches(fmt.Sprintf("rule = %q\ncounts_only = true", sawRule))
	for name, want := range map[string]string{"mode": `"include"`, "in_scope_count": "4", "in_scope_device_ids": "null", "uncertain_device_ids": "null", "entering_count": "null"} {
		equal(t, name, graphsim.JSON(result, name), want)
	}
	result = w.matches("rule = \"device.isRooted -eq True\"\nignore_findings = [\"unknown-attribute\"]")
	equal(t, "matched_count", graphsim.JSON(result, "matched_count"), "null")
	w.run("plan").has("Warning: The rule cannot be evaluated")
}

func TestMatchesReportsTheStateOfAnExport(t *testing.T) {
	w := newWorkspace(t)
	w.write("portal.csv", "deviceId;model\n"+strings.Repeat(someGUID+";a\n", 2))
	config := "data \"entra_device_filter_matches\" \"m\" {\ninventory_file = \"" + w.dir + "/%s\"\nrule = %q\n}"
	w.set(config, "portal.csv", `device.model -eq "a"`)
	w.run("plan").has("Duplicate records, counted once: 1")
	w.set(config, "portal.csv", sawRule)
	w.fails("plan").has("needs extensionAttribute1, but the export", "portal.csv does not have it")
	w.set(config, "missing.csv", sawRule)
	w.fails("plan").has("missing.csv: no such file")
}

func TestPoliciesDataSource(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{PolicyPageSize: 1})
	broken, plain := w.plant("block", withFilter("include", "device.isCompliant -eq False")), w.plant("mfa", `{"displayName":"A' or 1"}`)
	w.set(`data "entra_conditional_access_policies" "all" {}
data "entra_conditional_access_policies" "one" { display_name = "A' or 1" }
output "all" { value = [for p in data.entra_conditional_access_policies.all.policies : [p.object_id, p.mode, p.findings[*].code]] }
output "one" { value = data.entra_conditional_access_policies.one.policies[*].object_id }`)
	w.apply()
	equal(t, "all", w.outputs()["all"], fmt.Sprintf(`[[%q,null,[]],[%q,"include",["unregistered-not-blocked"]]]`, plain, broken))
	equal(t, "one", w.outputs()["one"], `["`+plain+`"]`)
}
