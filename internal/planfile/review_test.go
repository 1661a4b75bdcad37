package planfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"testing"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/requirementfile"
)

var (
	asIs       = settings{}
	butSales   = settings{excluded: list(sales)}
	blockAll   = settings{controls: list("block"), excluded: list(sales)}
	reportOnly = settings{"state": "enabledForReportingButNotEnforced"}
)

func filterOn(policyID any, text string) object {
	return object{"id": policyID, "policy_id": policyID, "mode": "exclude", "rule": text}
}

func TestAPlanAlone(t *testing.T) {
	const compliant, hybrid = "device.isCompliant -eq True", `device.trustType -eq "ServerAD"`
	hourly := func(n int) settings {
		return settings{"session_controls.sign_in_frequency": n, "session_controls.sign_in_frequency_period": "hours"}
	}
	workloads := settings{controls: list("block"), "conditions.users.included_users": list("None"), "conditions.client_applications.included_service_principals": list(someID)}
	awaitedFilter := marked(changeOf(provider.FilterType, "f", nil, filterOn(nil, compliant)), "after_unknown", "policy_id", "id")
	passkeys := changeOf(strengthType, "s", allowing("fido2", "sms,password"), allowing("fido2", "sms,password"))
	guarded := changeOf(provider.PolicyType, "p", nil, mfaWith(1, settings{mode: "exclude", rule: compliant, "max_newly_in_scope": 0}))

	for name, c := range map[string]struct {
		changes   []object
		relation  string
		codes     string
		notJudged int
	}{
		"a deletion":                   {[]object{edit(1, asIs, nil)}, "weaker", "access-weakened", 0},
		"an exclusion":                 {[]object{edit(1, asIs, butSales)}, "weaker", "access-weakened", 0},
		"going to report-only":         {[]object{edit(1, asIs, reportOnly)}, "weaker", "access-weakened", 0},
		"a new policy":                 {[]object{edit(1, nil, asIs)}, "stricter", "", 0},
		"a new report-only policy":     {[]object{edit(1, nil, reportOnly)}, "same", "", 0},
		"a new name":                   {[]object{edit(1, asIs, settings{"display_name": "Other"})}, "same", "", 0},
		"a policy that another covers": {[]object{edit(1, asIs, asIs), edit(2, butSales, nil)}, "same", "", 0},
		"both of two twins":            {[]object{edit(1, asIs, nil), edit(2, asIs, nil)}, "weaker", "access-weakened", 0},
		"a new address":                {[]object{edit(1, asIs, nil), edit(2, nil, asIs)}, "same", "", 0},
		"a legacy block for all": {
			[]object{edit(1, settings{controls: list("block"), excluded: list(sales), "conditions.client_app_types": list("other")}, blockAll)}, "stricter", "blocks-most-users", 0,
		},
		"a policy for nobody":                   {[]object{edit(1, nil, settings{"conditions.users.included_users": list("None")})}, "same", "never-applies", 0},
		"a policy for workloads":                {[]object{edit(1, nil, workloads)}, "same", "", 1},
		"a longer session":                      {[]object{edit(1, hourly(1), hourly(24))}, "same", "", 1},
		"a session that is not known":           {[]object{marked(edit(1, asIs, settings{"session_controls.x": nil}), "after_unknown", "session_controls.sign_in_frequency")}, "same", "", 1},
		"a list that is not known":              {[]object{marked(edit(1, asIs, asIs), "after_unknown", excluded)}, "weaker", "access-weakened", 0},
		"azuread's own unknown":                 {[]object{marked(edit(1, asIs, asIs), "after_unknown", "conditions.insider_risk_levels")}, "same", "", 0},
		"a strength that the plan has":          {[]object{passkeys, edit(1, asIs, needsStrength)}, "stricter", "", 0},
		"a strength that it lacks":              {[]object{edit(1, asIs, needsStrength)}, "both", "access-weakened, lockout", 0},
		"a guard that needs devices":            {[]object{guarded}, "stricter", "unchecked", 0},
		"a filter on an unread policy":          {[]object{changeOf(provider.FilterType, "f", filterOn(someID, compliant), filterOn(someID, hybrid))}, "both", "access-weakened", 0},
		"a filter on a known policy":            {[]object{edit(1, asIs, asIs), changeOf(provider.FilterType, "f", nil, filterOn(idOf(1), compliant))}, "weaker", "access-weakened", 0},
		"a filter on some policy":               {[]object{awaitedFilter}, "weaker", "access-weakened", 0},
		"a filter on a new block":               {[]object{edit(1, nil, blockAll), awaitedFilter}, "both", "access-weakened, blocks-most-users, unchecked", 0},
		"a filter beside a new disabled policy": {[]object{edit(1, asIs, asIs), edit(2, nil, settings{"state": "disabled"}), awaitedFilter}, "weaker", "access-weakened", 0},
	} {
		r := reviewAlone(t, c.changes...)
		if r.Access.Relation != c.relation || r.codes() != c.codes || len(r.Access.NotJudged) != c.notJudged {
			t.Errorf("%s: got %s, %q and %q\n%s", name, r.Access.Relation, r.codes(), r.Access.NotJudged, r.markdown)
		}
		isClean := c.codes == "" && c.notJudged == 0
		if strings.Contains(r.headline(), "no findings") != isClean || strings.Contains(r.headline(), "nothing") != (c.relation == "same" && c.notJudged == 0) {
			t.Errorf("%s: %s", name, r.headline())
		}
	}
}

func TestAGroupThatNoPolicyNamesIsNoChange(t *testing.T) {
	r := reviewAlone(t, edit(1, butSales, butSales), changeOf("azuread_group_member", "m", nil, object{"group_object_id": someID}))
	if !strings.HasSuffix(r.headline(), "no changes") || len(r.Access.NotJudged) > 0 || len(r.Notes) != 2 {
		t.Error(r.markdown)
	}
}

func TestAFailedPlanIsUndecided(t *testing.T) {
	for _, changes := range [][]object{{}, {edit(1, nil, asIs)}} {
		text := bytes.Replace(planOf(t, changes...), []byte("{"), []byte(`{"errored":true,`), 1)
		r := resultOf(t, reviewIn(t, withoutCredentials(), text))
		if r.Access.Relation != "undecided" || len(r.Access.NotJudged) != 1 || r.codes() != "error plan-failed" {
			t.Error(r.json)
		}
	}
}

func TestAnUnreadPolicyLeavesTheRestCertain(t *testing.T) {
	r := reviewAlone(t, edit(1, asIs, nil), changeOf(provider.FilterType, "f", nil, filterOn(someID, "device.isCompliant -eq True")))
	if opened := r.Access.Opened; len(opened) != 2 || !opened[0].Certain || opened[1].Certain {
		t.Error(r.markdown)
	}
}

func TestARuleThatOnlyTheStateMarksIsSensitive(t *testing.T) {
	const secret = `device.model -eq "Vault"`
	state := []object{{"type": provider.FilterType, "values": filterOn(idOf(1), secret), "sensitive_values": object{"rule": true}}}
	text, err := json.Marshal(object{
		"format_version": "1.2", "prior_state": object{"values": object{"root_module": object{"resources": state}}},
		"resource_changes": []object{edit(1, settings{mode: "include", rule: secret}, settings{mode: "include", rule: secret, excluded: list(sales)})},
	})
	if err != nil {
		t.Fatal(err)
	}
	if r := resultOf(t, reviewIn(t, withoutCredentials(), text)); strings.Contains(r.json+r.markdown, "Vault") || strings.Contains(r.json+r.markdown, "model") {
		t.Error(r.json, r.markdown)
	}
}

func TestASensitiveRuleStaysSoInARename(t *testing.T) {
	old := marked(edit(1, settings{mode: "include", rule: `device.model -eq "Vault"`}, nil), "before_sensitive", rule)
	successor := edit(2, nil, settings{"display_name": "P1", mode: "include", rule: "device.isCompliant -eq True"})
	doc := reviewIn(t, withoutCredentials(), planOf(t, old, successor))
	if r := resultOf(t, doc); strings.Contains(r.json+r.markdown, "Vault") || !doc.Changes[1].RuleSensitive {
		t.Error(r.json, r.markdown)
	}
}

func TestASensitiveWordIsInNoExample(t *testing.T) {
	const platforms, flows = "conditions.platforms.included_platforms", "conditions.authentication_flow_transfer_methods"
	r := reviewAlone(t, marked(edit(1, nil, settings{platforms: list("linux"), flows: list("deviceCodeFlow")}), "after_sensitive", platforms, flows))
	for _, secret := range []string{"linux", "devicecode", "device code"} {
		if strings.Contains(strings.ToLower(r.json+r.markdown), secret) {
			t.Errorf("%s is in %s", secret, r.json)
		}
	}
}

func TestAKindHasItsPolicyItsNamesAndAnExample(t *testing.T) {
	group := changeOf("azuread_group", "g", object{"object_id": sales, "display_name": "Sales"}, object{"object_id": sales, "display_name": "Sales"})
	r := reviewAlone(t, edit(1, asIs, butSales), group)
	k := r.Access.Opened[0]
	example := strings.Join(strings.Fields(fmt.Sprintf("%s %s %s", k.Example["group_ids"], k.Example["has"], k.Example["device"])), "")
	if got, want := fmt.Sprint(k.Certain, k.Policies, example), `true [P1][`+`"`+sales+`"][]`; got != want || !strings.Contains(k.Summary, `"Sales"`) {
		t.Errorf("got %s, want %s, in %s", got, want, k.Summary)
	}
	if r.Changes[0].Entering == nil {
		t.Error("an exclusion moves no device, so that is known without any")
	}
}

func TestDevicesThatWereNotCountedAreNull(t *testing.T) {
	r := reviewAlone(t, edit(1, asIs, settings{mode: "exclude", rule: "device.isCompliant -eq True"}))
	if r.Changes[0].Entering != nil || strings.Contains(r.markdown, "**0**") || !strings.Contains(strings.Join(r.Notes, " "), "--devices") {
		t.Error(r.json, r.markdown)
	}
}

func TestEachChangedValueIsShown(t *testing.T) {
	before := settings{excluded: list(sales, someID), "conditions.user_risk_levels": list("high", "low"), "session_controls.sign_in_frequency": 0}
	after := settings{excluded: list(sales), "conditions.user_risk_levels": list("low", "high"), "state": "disabled", "session_controls.persistent_browser_mode": "never"}
	r := reviewAlone(t, marked(edit(1, before, after), "after_unknown", "conditions.users.excluded_users", "id"))
	want := "[{" + excluded + " [" + sales + " " + someID + "] [" + sales + "]} {conditions.users.excluded_users [] [(known after apply)]} " +
		"{session_controls.persistent_browser_mode [] [never]} {state [enabled] [disabled]}]"
	if got := fmt.Sprint(r.Changes[0].Values); got != want {
		t.Errorf("got %s", got)
	}
	for _, text := range []string{`-   "` + someID, `- state: "enabled"`, `+ state: "disabled"`, `"never"`} {
		if !strings.Contains(r.markdown, text) {
			t.Errorf("no %s in %s", text, r.markdown)
		}
	}
}

func TestWhatIsSensitiveIsNotWorkedIntoASentence(t *testing.T) {
	group := changeOf("azuread_group", "g", object{"object_id": sales, "display_name": "Merger team"}, object{"object_id": sales, "display_name": "Merger team"})
	const roles = "conditions.users.excluded_roles"
	after := settings{excluded: list(sales), roles: list(graphsim.AdminRole), mode: "exclude", rule: `device.enrollmentProfileName -endsWith "Vault"`}
	r := reviewAlone(t, marked(edit(1, asIs, after), "after_sensitive", excluded, roles, rule), group)
	for _, secret := range []string{sales, "Merger", "Administrator", "Vault", "enrollmentProfileName"} {
		if strings.Contains(r.json+r.markdown, secret) || len(r.Access.Opened) != 2 {
			t.Errorf("%s is in %s%s", secret, r.json, r.markdown)
		}
	}
}

func TestAFirstDeploymentFitsOnThreeScreens(t *testing.T) {
	var changes []object
	for n := range 27 {
		s := settings{"conditions.users.included_users": nil, "conditions.users.included_groups": list(idOf(100 + n)), excluded: list(sales, someID)}
		if n%5 == 0 {
			s[mode], s[rule] = "exclude", "device.isCompliant -eq True"
		}
		changes = append(changes, edit(n, nil, s))
	}
	r := resultOf(t, reviewIn(t, signedIn(t, graphsim.New(graphsim.Config{Devices: 50}), graphsim.Token), planOf(t, changes...)))
	if lines := strings.Count(r.markdown, "\n"); lines > 100 || strings.Count(r.markdown, ": create") != 27 || len(r.Changes[1].Entering) != 50 {
		t.Errorf("%d lines: %s", lines, r.markdown)
	}
}

func TestTheTenantsPoliciesAndNamesCount(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
	sim.AddOldPolicy(`{"displayName":"Theirs","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},
		"conditions":{"users":{"includeGroups":["` + sales + `"]},"applications":{"includeApplications":["All"]}}}`)
	live := plantMFA(sim)
	afterSetting := func(s settings) result {
		after := maps.Clone(live)
		maps.Copy(after, s)
		return resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, edit(1, live, after))))
	}

	if r := afterSetting(butSales); r.Access.Relation != "same" {
		t.Error(r.markdown)
	}
	named := settings{excluded: list(graphsim.FinanceGroup), "conditions.users.excluded_users": list(sim.User(1).ID),
		"conditions.locations.included_locations": list("All"), "conditions.locations.excluded_locations": list(graphsim.OfficeLocation)}
	for _, name := range []string{`\"Finance\"`, `\"Office\"`, sim.User(1).Name} {
		if r := afterSetting(named); !strings.Contains(r.json, name) {
			t.Errorf("no %s in %s", name, r.json)
		}
	}
	sim.SetBehaviour(graphsim.Behaviour{Denied: []string{"GroupMember.Read.All"}})
	if r := afterSetting(named); strings.Contains(r.json, "Finance") || r.codes() != "access-weakened" {
		t.Error(r.json)
	}
}

func TestCredentialsThatFailAreNotNone(t *testing.T) {
	plan, err := Read(t.Context(), bytes.NewReader(planOf(t, edit(1, asIs, nil))))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := plan.Review(t.Context(), signedIn(t, graphsim.New(graphsim.Config{}), "wrong"), clock.System{}, requirementfile.File{}); err == nil {
		t.Error("the review went on")
	}
}

func TestWhatIsNoPlan(t *testing.T) {
	for _, text := range []string{
		``, `[]`, `{}`, `{"format_version":"1.2"`, `{"format_version":"2.0","resource_changes":[]}`, `{"format_version":"1.0","values":{}}`,
		`{"format_version":"1.2","resource_changes":{}}`, `{"format_version":"1.2","resource_changes":[]} {}`,
		`{"format_version":"1.2","resource_changes":[{"type":"azuread_conditional_access_policy","change":{"actions":["create"],"after":{"conditions":5}}}]}`,
	} {
		if _, err := Read(t.Context(), strings.NewReader(text)); err == nil {
			t.Errorf("%s is taken for a plan", text)
		}
	}
}

func TestATagThatAPolicyTestsIsNotPassedAsClean(t *testing.T) {
	filtered := settings{mode: "exclude", rule: `device.extensionAttribute2 -eq "KIOSK"`}
	tags := object{"device_id": someID, "attributes": object{"extensionAttribute2": "KIOSK"}}
	r := reviewAlone(t, edit(1, filtered, filtered), changeOf(provider.TagsType, "t", nil, tags))
	if strings.Contains(r.headline(), "no findings") || len(r.Changes[0].Notes) != 1 || !strings.Contains(r.Changes[0].Notes[0], `"P1"`) {
		t.Error(r.markdown)
	}
}

func TestAForgottenResourceIsSaidToStay(t *testing.T) {
	forgotten := edit(1, asIs, nil)
	forgotten["change"].(object)["actions"] = list("forget")
	if r := reviewAlone(t, forgotten); r.Access.Relation != "same" || len(r.Changes[0].Notes) != 1 {
		t.Error(r.markdown)
	}
}

func TestANameThatThePlanFreesIsNoDuplicate(t *testing.T) {
	successor := edit(2, nil, settings{"display_name": "P1"})
	for name, want := range map[string]string{"P1": "duplicate-name", "Old": ""} {
		if r := reviewAlone(t, edit(1, asIs, settings{"display_name": name}), successor); r.codes() != want {
			t.Errorf("%s: got %q", name, r.codes())
		}
	}
}
