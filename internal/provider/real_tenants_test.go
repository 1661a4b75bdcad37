package provider

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/graphsim"
)

func grantAll(controls ...string) string { return strings.Replace(grant(controls...), "OR", "AND", 1) }

func importing(label, id string) string {
	return fmt.Sprintf("import {\nto = %s.%s\nid = %q\n}\n", policyType, label, id)
}

func TestANDWithOneControlIsOR(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grantAll("mfa")})
	w.apply().warnsOnlyOfAccess()
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"displayName":"Drift"}`)
	w.apply().lacks("operator")
	w.run("state", "rm", policyAddress)
	w.run("import", policyAddress, id)
	w.settled()

	for _, step := range [][2]string{
		{grantAll("mfa", "compliantDevice"), `{"builtInControls":["mfa","compliantDevice"],"operator":"AND"}`},
		{grantAll("mfa"), `{"builtInControls":["mfa"],"operator":"AND"}`},
		{grantAll("mfa", "domainJoinedDevice"), `{"builtInControls":["mfa","domainJoinedDevice"],"operator":"AND"}`},
		{grant("mfa", "domainJoinedDevice"), `{"operator":"OR"}`},
	} {
		w.Requests()
		w.set("%s", policyConfig{control: step[0]})
		w.apply().lacks("stored something else")
		equal(t, "write", strings.Join(w.writes(), "\n"), `PATCH {"grantControls":`+step[1]+"}")
	}
}

func TestWhatGraphRewritesIsAWarning(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{Rewrite: `{"conditions":{"clientAppTypes":["browser"]}}`})
	w.set("%s", policyConfig{})
	w.run("apply", "-auto-approve").has(`Warning: Graph stored something else for "Ours"`, "conditions.clientAppTypes")
	w.run("plan").has("1 to change", `"browser" -> "all"`).lacks("tainted")

	w.SetBehaviour(graphsim.Behaviour{Rewrite: `{"displayName":"trimmed"}`})
	w.set("%s", policyConfig{name: "Renamed"})
	w.run("apply", "-auto-approve").has("Warning: Graph stored something else", "displayName")
	w.run("plan").has(`"trimmed" -> "Renamed"`)
	w.onlyPolicy(t)
}

func TestARewriteThatBreaksAGuardIsSaidFirst(t *testing.T) {
	for name, c := range map[string]struct {
		rewrite string
		first   policyConfig
	}{
		"at a create":  {rewrite: noExclusions},
		"at an update": {noExclusions, policyConfig{control: grant("block"), state: "disabled"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			if c.first.state != "" {
				w.set("%s", c.first)
				w.apply()
			}
			w.SetBehaviour(graphsim.Behaviour{Rewrite: c.rewrite})
			w.set("%s", policyConfig{control: grant("block")})
			printed, _ := w.command(terraformPath, "apply", "-auto-approve").CombinedOutput()
			output{t, strings.Join(strings.Fields(string(printed)), " ")}.has(`: "Ours", as Graph stored it, breaks a guard`, "no Global Administrator", "conditions.users.excludeUsers").lacks(nothingWritten)
			w.run("plan").has("1 to change").lacks("tainted")
		})
	}
}

func TestTokenProtection(t *testing.T) {
	w := newWorkspace(t)
	const path, browser = "sessionControls.secureSignInSession.isEnabled", `persistent_browser_mode = "never"`
	step := func(extra, want string) {
		t.Helper()
		w.set("%s", policyConfig{extra: extra})
		w.apply()
		_, p := w.onlyPolicy(t)
		equal(t, extra, graphsim.JSON(p, path), want)
	}
	step(session("token_protection_enabled = true"), "true")
	step(session("token_protection_enabled = false"), "null")
	step(session(browser), "null")

	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"sessionControls":{"secureSignInSession":{"isEnabled":true}}}`)
	w.settled().lacks("Warning")
	step("", "true")
	w.fails("plan", "-replace="+policyAddress).has("would lose", "token_protection_enabled = true")
	step(session("token_protection_enabled = false"), "null")
	step(session(browser, "token_protection_enabled = true"), "true")
	w.run("apply", "-auto-approve", "-replace="+policyAddress)
	step(session(browser), "true")
	step("", "true")
}

func TestWhatWeDoNotModelImportsValidlyAndIsNotLost(t *testing.T) {
	w := newWorkspace(t)
	const noGrant = `"grantControls":null`
	imports, wanted := "", []string(nil)
	for i, c := range [][2]string{
		{`{` + noGrant + `,"sessionControls":{"secureSignInSession":{"isEnabled":true}}}`, ""},
		{`{` + noGrant + `,"sessionControls":{"continuousAccessEvaluation":{"mode":"strictLocation"}}}`, "sessionControls.continuousAccessEvaluation"},
		{`{"grantControls":{"builtInControls":["brandNew"]}}`, "brandNew"},
		{`{"conditions":{"platforms":{"includePlatforms":["visionOS"]},"clientAppTypes":["agent"],"insiderRiskLevels":"dire"}}`, "visionOS"},
		{`{"conditions":{"users":{"includeUsers":[]},"agents":{"includeAgentUsers":["All"]}}}`, "conditions.agents"},
		{`{"conditions":{"applications":{"includeApplications":[],"globalSecureAccess":{"includeTrafficProfiles":"M365"}}}}`, "globalSecureAccess"},
		{`{"description":"Why","sessionControls":{"cloudAppSecurity":{"isEnabled":true,"cloudAppSecurityType":"later"}}}`, "description"},
	} {
		id := w.plant("mfa", c[0])
		w.EditPolicy(id, fmt.Sprintf(`{"displayName":"p%d"}`, i))
		imports, wanted = imports+importing(fmt.Sprint("p", i), id), append(wanted, c[1])
	}
	w.set("%s", strings.ReplaceAll(imports, "\n}", "\nprovider = entra\n}"))
	w.run("plan", "-generate-config-out=generated.tf").has(wanted...)
	w.set("%s", imports)
	w.apply().has("7 imported, 0 added, 0 changed")
	w.settled().has(wanted...)
	w.wantNoWrites()
	w.run("plan", "-replace="+policyType+".p0")
	for i := 2; i < len(wanted); i++ {
		w.fails("plan", fmt.Sprintf("-replace=%s.p%d", policyType, i)).has("would lose", wanted[i])
	}
	w.run("taint", policyType+".p6")
	w.fails("plan").has("would lose", "untaint")
	w.run("untaint", policyType+".p6")

	w.write("generated.tf", strings.ReplaceAll(w.read("generated.tf"), `"enabled"`, `"disabled"`))
	w.apply()
	equal(t, "writes", strings.Join(w.writes(), ""), strings.Repeat(`PATCH {"state":"disabled"}`, len(wanted)))
}

func TestPathsAreIDs(t *testing.T) {
	w := newWorkspace(t)
	config := func(user, group, role, location string) policyConfig {
		return policyConfig{
			users:      fmt.Sprintf("included_groups = [\"%s%s\"]\nexcluded_users = [\"%s%s\"]\nincluded_roles = [\"%s%s\"]", group, someGUID, user, breakGlassID, role, access.GlobalAdministrator),
			conditions: fmt.Sprintf(`locations { included_locations = ["%s%s"] }`, location, someGUID),
		}
	}
	paths := config("/users/", "/groups/", "/roleManagement/directory/roleDefinitions/", "/identity/conditionalAccess/namedLocations/")
	w.set("%s", paths)
	w.apply().warnsOnlyOfAccess()
	id, stored := w.onlyPolicy(t)
	output{t, graphsim.JSON(stored, "conditions")}.has(someGUID, breakGlassID).lacks("/")
	w.set("%s", config("", "", "", ""))
	w.settled()
	w.set("%s", paths)
	w.run("state", "rm", policyAddress)
	w.run("import", policyAddress, id)
	w.settled()
}

func TestNamesWhereIDsBelong(t *testing.T) {
	w := newWorkspace(t)
	for want, config := range map[string]policyConfig{
		"Give the group's object id":                              {users: `included_groups = ["Sales"]`},
		`Write its template id, "` + access.GlobalAdministrator:   {users: `included_roles = ["Global Administrator"]`},
		`"All" is not a GUID`:                                     {users: `included_roles = ["All"]`},
		"is the path of another kind of object":                   {users: `included_users = ["/groups/` + someGUID + `"]`},
		"Give the named location's id":                            {conditions: `locations { included_locations = ["Office"] }`},
		"Give the application's client id, not its object's path": {applications: `included_applications = ["/applications/` + someGUID + `"]`},
	} {
		w.set("%s", config)
		w.fails("validate").has(want)
	}
	w.set("%s", policyConfig{users: "included_users = [\"ana@example.com\"]\nincluded_roles = [\"/directoryRoles/" + someGUID + "\"]"})
	w.run("validate").has("Give the user's object id", "template_id")

	d := w.Device(saw)
	w.set("%s", policyConfig{rule: fmt.Sprintf(`device.deviceId -in [%q, %q]`, w.Device(laptop).DeviceID, d.ID)})
	w.run("plan").has("(object-id-as-device-id)", "SAW-0002", d.DeviceID)
}

func TestRefusalsAreCaughtAtPlan(t *testing.T) {
	w := newWorkspace(t)
	strong := func(controls ...string) string {
		return strings.Replace(grantAll(controls...), "\n}", "\nauthentication_strength_policy_id = \""+someGUID+"\"\n}", 1)
	}
	const risky = "user_risk_levels = [\"high\"]\n"
	for _, control := range []string{strong("riskRemediation"), strong("passwordChange"), grantAll("mfa", "passwordChange")} {
		w.set("%s", policyConfig{control: control, conditions: risky})
		w.apply().warnsOnlyOfAccess()
	}
	for want, config := range map[string]policyConfig{
		"A device filter cannot be used with riskRemediation":       {control: strong("riskRemediation"), conditions: risky, rule: sawRule},
		"riskRemediation needs an authentication strength with AND": {control: grantAll("riskRemediation", "mfa"), conditions: risky},
		"riskRemediation needs user risk and all applications":      {control: strong("riskRemediation")},
		"riskRemediation allows no further condition":               {control: strong("riskRemediation"), conditions: risky + `sign_in_risk_levels = ["high"]`},
		"passwordChange and riskRemediation cannot be combined":     {control: strong("riskRemediation", "passwordChange"), conditions: risky},
		"The policy has no control":                                 {control: "grant_controls {\noperator = \"OR\"\n}"},
	} {
		w.set("%s", config)
		w.fails("plan").has("Error: " + want)
	}
	for want, config := range map[string]string{
		"GuestsOrExternalUsers is reported not to go with": policyConfig{users: strings.Replace(guests("excluded", ""), breakGlassID, "GuestsOrExternalUsers", 1)}.String(),
		"passwordChange is reported to need all client apps": strings.Replace(policyConfig{control: grantAll("mfa", "passwordChange"), conditions: risky}.String(),
			`["all"]`, `["browser", "mobileAppsAndDesktopClients"]`, 1),
	} {
		w.set("%s", config)
		w.fails("apply", "-auto-approve").has("Warning: "+want, "Graph answered 400")
	}
}

func TestAnIntuneExportPassesNoGuardThatItCannotProve(t *testing.T) {
	w := newWorkspace(t)
	w.write("intune.json", fmt.Sprintf(`{"value":[{"id":%q,"azureADDeviceId":%q,"deviceName":"PANEL","operatingSystem":"Android","complianceState":"compliant",
		"enrollmentProfileName":null,"model":"","manufacturer":""},{"azureADDeviceId":%q,"model":"Latitude"}]}`, someGUID, w.Device(teamsPhone).DeviceID, w.Device(laptop).DeviceID))
	w.configure(fmt.Sprintf("inventory_file = %q", w.dir+"/intune.json"))
	for _, attribute := range []string{"operatingSystem", "enrollmentProfileName", "model", "manufacturer"} {
		w.set("%s", policyConfig{mode: "include", rule: "device." + attribute + ` -eq "AndroidAOSP"`, extra: w.protecting(teamsPhone)})
		w.fails("plan").has("cannot be checked", "Intune")
	}
	w.set("%s", policyConfig{rule: compliantRule, extra: w.protecting(teamsPhone)})
	w.run("plan").has("enrolled devices only")
}

const withTokenProtection = `{"sessionControls":{"secureSignInSession":{"isEnabled":true}}}`

func TestAReplacementIsCheckedAgainBeforeItsDelete(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.apply()
	w.run("plan", "-replace="+policyAddress, "-out=replace")
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, withTokenProtection)
	w.clock.Advance(time.Hour)
	w.Requests()
	w.fails("apply", "replace").has("would lose some of it", "token protection")

	w.run("taint", policyAddress)
	w.set("%s", policyConfig{name: "Renamed"})
	w.fails("apply", "-auto-approve").has("would lose some of it")
	w.wantNoWrites()
	w.run("destroy", "-auto-approve")
}

func TestARewriteThatRecursStaysAWarning(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{Rewrite: `{"displayName":"Ours"}`})
	w.set("%s", policyConfig{name: "Ours "})
	for range 2 {
		w.run("apply", "-auto-approve").has("Warning: Graph stored something else", "displayName")
	}
}

func TestRemovingABlockNamesWhatGoesWithIt(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{conditions: `platforms { included_platforms = ["iOS"] }`})
	w.apply()
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"conditions":{"platforms":{"includePlatforms":["iOS","visionOS"]}}}`)
	w.clock.Advance(time.Hour)
	w.set("%s", policyConfig{})
	w.run("plan").has("This update removes settings", "also removes")
}

func TestSlipsThatGraphWouldTakeDrawAWarning(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{conditions: `platforms { included_platforms = [] }`, applications: `included_applications = ["Office 365"]`})
	w.run("validate").has("included_platforms is empty", `"Office 365" is neither an id nor a keyword`)
}

func TestAnIntuneReportIsNoDirectoryExport(t *testing.T) {
	w := newWorkspace(t)
	w.write("report.csv", "DeviceId,DeviceName,ReferenceId,OS,CompliantState\n"+someGUID+",Panel,"+adminID+",Android,Compliant\n")
	w.configure(fmt.Sprintf("inventory_file = %q", w.dir+"/report.csv"))
	w.set("%s", policyConfig{rule: `device.operatingSystem -eq "AndroidAOSP"`, mode: "include", extra: "max_newly_in_scope = 0"})
	w.fails("plan").has("it is an Intune export")
}
