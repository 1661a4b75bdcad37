package provider

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/graphsim"
)

const (
	everyUser = `included_users = ["All"]`
	locksOut  = "would lock everyone out"
	// onlyOurs leaves out of scope no device but those that a test tags.
	onlyOurs     = `device.extensionAttribute5 -eq "ours"`
	noExclusions = `{"conditions":{"users":{"excludeUsers":[]}}}`
)

func (w *workspace) tagging(label string, device int, value, extra string) string {
	return fmt.Sprintf("resource %q %q {\ndevice_id = %q\nattributes = { extensionAttribute5 = %q }\n%s\n}\n", tagsType, label, w.Device(device).DeviceID, value, extra)
}

const afterTags = "depends_on = [" + tagsAddress + "]\n"

// plantSparingTagged adds someone else's policy, which only a tag gets anyone past.
func (w *workspace) plantSparingTagged() {
	id := w.plant("block", withFilter("exclude", onlyOurs))
	w.EditPolicy(id, noExclusions)
}

func (w *workspace) wantNoWrites() {
	w.t.Helper()
	equal(w.t, "writes", strings.Join(w.writes(), "\n"), "")
}

func TestTwoPoliciesLockEveryoneOutTogether(t *testing.T) {
	w := newWorkspace(t)
	half := policyConfig{users: everyUser, control: grant("block"), rule: sawRule}
	other := half
	other.label, other.name, other.mode = "q", "Other", "include"
	w.set("%s%s", half, other)
	w.fails("plan").has(locksOut, `"Ours" (enabled, blocks access)`, `"Other" (enabled, blocks access)`, "allow_lockout = true")
}

func TestSavedPlanIsJudgedAgainstTheTenantAsItIs(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{state: "disabled", control: grant("block")}
	w.set("%s", config)
	w.apply()
	config.state = "enabled"
	w.set("%s", config)
	w.run("plan", "-out=enable")
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, noExclusions)
	w.Requests()
	w.fails("apply", "enable").has(locksOut)
	w.wantNoWrites()
}

func TestTheLastTagIsNotCleared(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", w.tagging("a", laptop, "ours", "")+w.tagging("b", saw, "ours", ""))
	w.apply()
	w.plantSparingTagged()

	w.set("%s", w.tagging("a", laptop, "other", "")+w.tagging("b", saw, "other", ""))
	w.fails("plan").has("Changing the tags of", locksOut, "accept both values")
	w.set("")
	w.run("plan").has("Warning: Clearing the tags of", "Destroys run in no fixed order", "the device enters scope")
	w.Requests()
	w.fails("apply", "-auto-approve").has(locksOut, nothingWritten)
	equal(t, "writes", len(w.writes()), 1)
	equal(t, "tags left", w.Tags(laptop)[4]+w.Tags(saw)[4], "ours")
}

func TestAllowLockoutOnATag(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", w.tagging("a", laptop, "ours", "allow_lockout = true"))
	w.apply()
	w.plantSparingTagged()
	w.run("destroy", "-auto-approve")
	equal(t, "tag", w.Tags(laptop)[4], "")
}

func TestABrokenGuardWarnsAndLetsRepairsThrough(t *testing.T) {
	w := newWorkspace(t)
	w.configure(`protected_sign_ins = { glass = { user_id = "` + breakGlassID + `" } }`)
	config := policyConfig{control: grant("block"), rule: onlyOurs, extra: w.protecting(laptop)}
	w.SetTag(laptop, "extensionAttribute5", "ours")
	w.set("%s", config)
	w.apply()

	w.SetTag(laptop, "extensionAttribute5", "")
	theirs := w.plant("block", noExclusions)
	broken := []string{"locked out already", `"glass" is blocked already`, "protected_device_ids is broken already"}
	w.settled().has(broken...)
	config.name, config.rule = "Renamed", onlyOurs+" -or "+sawRule
	w.set("%s", config)
	w.apply().has(broken...)

	config.applications = "included_applications = [\"All\"]\nexcluded_applications = [\"" + someGUID + "\"]"
	w.set("%s", config)
	w.apply()
	config.applications = ""
	w.set("%s", config)
	w.fails("plan").has("protected_device_ids stops", "The policy gains applications")
	w.DeletePolicy(theirs)
	w.run("destroy", "-auto-approve", "-refresh=false")
}

func TestProtectedSignIns(t *testing.T) {
	w := newWorkspace(t)
	const nested, outer = "00000000-0000-4000-8000-00000000c001", "00000000-0000-4000-8000-00000000c002"
	w.SetDirectory(graphsim.Directory{
		Users: []string{adminID, someGUID}, Groups: map[string][]string{nested: {adminID}, outer: {nested}},
		Roles: map[string][]string{access.GlobalAdministrator: {outer}}, UnitRoles: map[string][]string{someGUID: {adminID}},
	})
	w.configure(fmt.Sprintf("protected_sign_ins = {\nadmin = { user_id = %q, device_id = %q }\nscanner = { user_id = %q, group_ids = [], client_app = \"other\", application_id = %q }\n}",
		adminID, w.Device(saw).DeviceID, someGUID, access.ExchangeOnline))
	const stops = "Error: protected_sign_ins stops the change to \"Ours\""
	block := func(users, rule string) {
		w.set("%s", policyConfig{control: grant("block"), users: users + "\nexcluded_users = [\"" + someGUID + "\"]", rule: rule, extra: "allow_lockout = true"})
	}
	inGroup := `included_groups = ["` + outer + `"]`

	block(inGroup, "")
	w.fails("plan").has(stops, `"admin" would be blocked`, "the user's group "+outer)
	block(`included_roles = ["`+access.GlobalAdministrator+`"]`, "")
	w.fails("plan").has(stops, "the user's role")
	w.set("%s", policyConfig{})
	w.fails("plan").has(stops, `"scanner" would be blocked`, "legacy client")
	block(`included_roles = ["`+someGUID+`"]`, "")
	w.run("plan").lacks("protected_sign_ins")

	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"GroupMember.Read.All"}})
	block(inGroup, "")
	w.run("plan").has("cannot be checked", "GroupMember.Read.All", "group_ids")
	w.fails("apply", "-auto-approve").has("Error: The guards on the change", nothingWritten)
	block(inGroup, sawRule)
	w.apply()

	w.SetBehaviour(graphsim.Behaviour{})
	w.write("tag.tf", tagsConfig("device_id", w.Device(saw).DeviceID, `extensionAttribute1 = "other"`))
	w.fails("plan").has("protected_sign_ins stops the change to the tags of SAW-0002")
}

func TestProtectedSignInsAreValidated(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	for value, want := range map[string]string{
		`["a"]`:                   "It must be a map",
		`{ a = { userid = "" } }`: "The nearest is user_id",
		`{ a = { device = {}, device_id = "` + someGUID + `" } }`: "device and device_id",
	} {
		w.configure("protected_sign_ins = " + value)
		w.fails("validate").has(want)
	}
}

func TestUnknownValuesAreJudgedAtTheWrite(t *testing.T) {
	w := newWorkspace(t)
	w.configure("protected_sign_ins = { glass = { user_id = terraform_data.glass.output, group_ids = [] } }")
	glass := `resource "terraform_data" "glass" { input = "` + breakGlassID + `" }` + "\n"
	w.set("%s", glass+`resource "terraform_data" "spared" { input = "`+adminID+`" }`+"\n"+
		policyConfig{control: grant("block"), users: everyUser + "\nexcluded_users = [terraform_data.spared.output]"}.String())
	w.run("plan").has("protected_sign_ins is not wholly known").lacks("lock everyone out")
	w.fails("apply", "-auto-approve").has(`"glass" would be blocked`)
	w.wantNoWrites()
}

func TestNoIdentityNeedsANewPermission(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Policy.Read.All"}})
	w.set("%s", w.tagging("a", laptop, "ours", ""))
	w.apply().has("Warning: The tenant's policies were not read")
	w.settled().lacks("Warning")
	w.configure(`protected_sign_ins = { a = { device_id = "` + w.Device(laptop).DeviceID + `" } }`)
	w.set("%s", w.tagging("a", laptop, "other", ""))
	w.fails("apply", "-auto-approve").has("cannot be checked", "protected_sign_ins")

	w.configure("")
	w.SetBehaviour(graphsim.Behaviour{})
	w.apply()
	w.run("state", "rm", tagsType+".a")
	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	w.set("%s", policyConfig{users: everyUser, control: grant("compliantDevice")})
	w.apply().has("Warning: A lock-out cannot be ruled out")
	w.set("%s", policyConfig{users: everyUser, control: grant("block"), rule: sawRule})
	w.fails("plan").has("cannot be checked", "allow_lockout = false")
}

func TestAWriteThatCannotTakeAccessAwayReadsNothingExtra(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{users: everyUser, control: grant("block"), rule: sawRule}
	w.set("%s", config)
	w.apply()
	config.name, config.users = "Renamed", sparingOne
	w.set("%s", config)
	w.run("plan", "-out=saved")
	w.Requests()
	w.run("apply", "saved")
	equal(t, "requests: two reads, the write, and its check", len(w.Requests()), 4)
}

func TestAnExportIsAClaimAboutThePast(t *testing.T) {
	w := newWorkspace(t)
	export := w.export()
	must(t, os.Chtimes(export, time.Time{}, time.Date(2020, 3, 1, 0, 0, 0, 0, time.UTC)))
	w.configure(fmt.Sprintf("inventory_file = %q", export))
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule, extra: w.protecting(saw)})
	w.SetTag(saw, "extensionAttribute1", "")
	w.run("plan").has("saved on 2020-03-01 (2,466 days old)")
	w.fails("apply", "-auto-approve").has("SAW-0002 (", "would be in scope", nothingWritten)
	w.wantNoWrites()
	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	w.run("apply", "-auto-approve").has("The guards rest on an export")

	w.SetBehaviour(graphsim.Behaviour{})
	w.set("%s", policyConfig{label: "q", rule: `device.operatingSystem -eq "AndroidAOSP"`, mode: "include", extra: "max_newly_in_scope = 0"})
	for content, want := range map[string]string{
		`{"value":[]}`: "is empty, which proves nothing",
		"deviceId,operatingSystem\n" + someGUID + ",Windows\n":            "seems to be from another tenant",
		"Azure AD Device ID,OS\n" + w.Device(saw).DeviceID + ",Android\n": "holds Intune's values",
	} {
		w.write("devices.json", content)
		w.fails("plan").has("cannot be checked", want)
	}
}

func TestAPolicysGuardsSeeTheRestOfThePlan(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{state: "disabled", control: grant("block"), extra: ignoreDevices}
	filter := func(guard string) string {
		return strings.Replace(filterOnOurPolicy("exclude", sawRule), "\n}", "\n"+guard+"\n}", 1)
	}
	w.set("%s", config.String()+filter("max_newly_in_scope = 0"))
	w.apply()
	config.state = "enabled"
	w.set("%s", config.String()+filter("max_newly_in_scope = 0"))
	w.fails("plan").has("196 devices would enter scope")

	w.set("%s", config.String()+filter("max_newly_in_scope = 196\nmax_newly_out_of_scope = 0"))
	w.apply().has("Unregistered devices enter scope")
	w.write("tag.tf", tagsConfig("device_id", w.Device(laptop).DeviceID, `extensionAttribute1 = "SAW"`))
	w.fails("plan").has("max_newly_out_of_scope stops", "1 device would leave scope (LT-0000)")
}

func TestProtectedDevicesAndTheirTags(t *testing.T) {
	w := newWorkspace(t)
	policy := func(rule, extra string) string {
		return policyConfig{control: grant("block"), rule: rule, extra: w.protecting(laptop) + "\n" + extra}.String()
	}
	w.set("%s", w.tagging("t", laptop, "ours", "depends_on = ["+policyAddress+"]")+policy(onlyOurs, ""))
	w.fails("plan").has("would be in scope", "depends_on")
	w.set("%s", w.tagging("t", laptop, "ours", "")+policy(onlyOurs, afterTags))
	w.apply().has("In scope: 199 of 200", "include the tags that this plan changes")

	const renamed, both = `device.extensionAttribute5 -eq "new"`, `device.extensionAttribute5 -in ["ours", "new"]`
	w.Requests()
	for config, want := range map[string]string{
		policy(onlyOurs, ""):      "removed block",
		policy(compliantRule, ""): "change or disable the policy in an earlier apply",
		w.tagging("t", laptop, "new", "") + policy(renamed, afterTags):                           "accept both values",
		w.tagging("t", laptop, "new", "depends_on = ["+policyAddress+"]") + policy(onlyOurs, ""): "accept both values",
	} {
		w.set("%s", config)
		w.fails("apply", "-auto-approve").has("protected_device_ids stops", "LT-0000 (", want)
	}
	w.wantNoWrites()

	for _, step := range [][2]string{{"ours", both}, {"new", both}, {"new", renamed}} {
		w.set("%s", w.tagging("t", laptop, step[0], "")+policy(step[1], afterTags))
		w.apply()
	}
}

func TestAWorkstationIsAddedToTheEnabledScenario(t *testing.T) {
	w := newWorkspace(t)
	w.scenario("secure-workstations", "state = \"enabled\"\nworkstation_device_ids = [LAPTOP]")
	w.apply()
	w.scenario("secure-workstations", fmt.Sprintf("state = \"enabled\"\nworkstation_device_ids = [LAPTOP, %q]", w.Device(1).DeviceID))
	w.apply().has("Device filter preview: the tags of DT-0001", `"Admins reach Azure only from SAWs" (enabled, blocks access): the device leaves scope`)
	w.scenario("secure-workstations", "state = \"enabled\"\nworkstation_device_ids = [LAPTOP]")
	w.apply().has("the device enters scope")
}

func TestNoPreviewGoesMissing(t *testing.T) {
	w := newWorkspace(t)
	pilot := policyConfig{users: `included_groups = ["` + someGUID + `"]`, rule: sawRule, control: grant("mfa", "compliantDevice"), extra: "count = 2"}
	w.set("%s", pilot)
	const title = `preview: "Ours" (enabled, requires MFA or a compliant device)`
	w.apply().has(title+" with", title+" [2]", "TAGGED-0163 (not compliant, hybrid joined or managed by Intune)", "Not active (disabled, or no sign-in for 90 days)")
	pilot.users, pilot.control = "", grant("block")
	w.set("%s", pilot)
	w.run("plan").has(`preview: "Ours" (enabled, blocks access)`, "Closes: all users are now blocked", "In scope: 196")

	pilot.extra, pilot.state = "count = 3", "disabled"
	w.set("%s", pilot)
	w.apply().has(`The tenant already has a policy named "Ours"`)
	w.set("%s", `resource "terraform_data" "s" { input = "enabled" }`+"\n"+strings.Replace(pilot.String(), `"disabled"`, "terraform_data.s.output", 1))
	w.run("plan").has("(state not known until apply, blocks access)", "Entering: 196")
}

func TestABareBlockPolicyIsSaidFirst(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), extra: ignoreDevices}.String()+filterOnOurPolicy("exclude", sawRule))
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 400, Method: "PATCH", Times: 2})
	w.fails("apply", "-auto-approve").has(`Error: "Ours" is enabled without its device filter`, "Graph answered 400")
}

func TestUnchangedTagsAreReadFromOneListing(t *testing.T) {
	w := newWorkspaceOf(t, 2500)
	var ids []string
	for i := range 60 {
		ids = append(ids, w.Device(i).DeviceID)
	}
	w.set("resource %q \"t\" {\nfor_each = toset([\"%s\"])\ndevice_id = each.value\nattributes = { extensionAttribute5 = \"a\" }\n}", tagsType, strings.Join(ids, `","`))
	w.run("apply", "-auto-approve")
	w.clock.Advance(time.Minute)
	w.SetTag(59, "extensionAttribute5", "drift")
	w.Requests()
	w.run("plan").has("1 to change")
	equal(t, "requests: the policies, their plans, six devices and three pages", len(w.Requests()), 11)
}
