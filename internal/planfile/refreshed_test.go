package planfile

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
)

// planAfterRefresh has a deletion that still holds the values of the last apply.
func planAfterRefresh(t *testing.T, deletion, refreshed object, deposed string) []byte {
	t.Helper()
	inState := object{"address": deletion["address"], "type": deletion["type"], "deposed_key": deposed, "values": refreshed}
	drift := object{"address": deletion["address"], "type": deletion["type"], "change": object{"before": deletion["change"].(object)["before"], "after": refreshed}}
	text, err := json.Marshal(object{
		"format_version": "1.2", "resource_changes": []object{deletion}, "resource_drift": []object{drift},
		"prior_state": object{"values": object{"root_module": object{"resources": []object{inState}}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestADeletionStartsFromTheRefreshedState(t *testing.T) {
	off := settings{"state": "disabled"}
	for name, c := range map[string]struct {
		lastApplied, refreshed settings
		deposed, want          string
	}{
		"enabled since":    {off, asIs, "", "weaker"},
		"disabled since":   {asIs, off, "", "same"},
		"a deposed object": {off, asIs, "00000001", "same"},
	} {
		refreshed := mfaWith(1, c.refreshed)
		if c.deposed != "" {
			refreshed = mfaWith(2, c.refreshed) // it is another policy at the same address
		}
		plan := planAfterRefresh(t, edit(1, c.lastApplied, nil), refreshed, c.deposed)
		if r := resultOf(t, reviewIn(t, withoutCredentials(), plan)); r.Access.Relation != c.want {
			t.Errorf("%s: got %s, want %s", name, r.Access.Relation, c.want)
		}
	}
}

func TestDestroyingAFilterThatHasDriftedMayStopTheApply(t *testing.T) {
	for _, c := range []struct {
		onDestroy, mode string
		want            bool
	}{{"remove", "include", true}, {"remove", "exclude", false}, {"keep", "include", false}} {
		refreshed := filterWith(idOf(1), c.onDestroy)
		refreshed["mode"] = c.mode
		plan := planAfterRefresh(t, changeOf(provider.FilterType, "f", filterWith(idOf(1), c.onDestroy), nil), refreshed, "")
		r := resultOf(t, reviewIn(t, withoutCredentials(), plan))
		if strings.Contains(r.codes(), "unchecked") != c.want {
			t.Errorf("%+v: %s", c, r.markdown)
		}
	}
}

func TestATagThatHasDriftedIsNotCleared(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
	sim.SetTag(0, "extensionAttribute7", "PAW")
	sim.AddOldPolicy(`{"displayName":"Theirs","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},
		"conditions":{"users":{"includeUsers":["All"]},"applications":{"includeApplications":["All"]},
		"devices":{"deviceFilter":{"mode":"exclude","rule":"device.extensionAttribute7 -eq \"PAW\""}}}}`)
	tagged := func(value string) object {
		return object{"device_id": sim.Device(0).DeviceID, "object_id": sim.Device(0).ID, "attributes": object{"extensionAttribute7": value}}
	}
	for lastApplied, want := range map[string]int{"PAW": 1, "SAW": 0} {
		plan := planAfterRefresh(t, changeOf(provider.TagsType, "t", tagged(lastApplied), nil), tagged("PAW"), "")
		r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), plan))
		isInDoubt := strings.Contains(r.codes(), "unchecked")
		if len(r.Changes[0].Entering) != want || isInDoubt != (lastApplied != "PAW") {
			t.Errorf("after %s: %s", lastApplied, r.markdown)
		}
		if strings.Contains(r.markdown, "It moves no device") {
			t.Errorf("after %s, it reassures: %s", lastApplied, r.markdown)
		}
	}
}

const mfaInGraph = `{"displayName":"P1","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},
	"conditions":{"clientAppTypes":["all"],"users":{"includeUsers":["All"]},"applications":{"includeApplications":["All"]}}}`

// plantMFA returns the settings that make a planned policy the planted one.
func plantMFA(sim *graphsim.Server) settings {
	id := sim.AddOldPolicy(mfaInGraph)
	return settings{"id": "/identity/conditionalAccess/policies/" + id, "object_id": id}
}

func plus(s settings, name string, value any) settings {
	sum := maps.Clone(s)
	sum[name] = value
	return sum
}

func TestAPlanThatStartsFromAnotherPolicyThanGraphHasProvesNothing(t *testing.T) {
	for name, c := range map[string]struct {
		changes         func(live settings) []object
		relation, codes string
	}{
		"the deletion of one that is enabled since": {func(live settings) []object {
			return []object{edit(1, plus(live, "state", "disabled"), nil)}
		}, "undecided", "unchecked"},
		"an update of one whose exclusion is gone": {func(live settings) []object {
			was := plus(live, excluded, list(sales))
			return []object{edit(1, was, plus(was, "display_name", "New"))}
		}, "undecided", "unchecked"},
		"a filter that is gone": {func(live settings) []object {
			was := filterWith(live["object_id"].(string), "keep")
			return []object{changeOf(provider.FilterType, "f", was, filterWith(live["object_id"].(string), "remove"))}
		}, "undecided", "unchecked"},
		"session controls that differ": {func(live settings) []object {
			return []object{edit(1, plus(live, "session_controls.persistent_browser_mode", "never"), nil)}
		}, "undecided", "access-weakened, unchecked"},
		"only the name differs": {func(live settings) []object {
			return []object{edit(1, plus(live, "display_name", "Old"), plus(live, "display_name", "New"))}
		}, "same", ""},
		"one that stays counts as Graph has it": {func(live settings) []object {
			off := plus(live, "state", "disabled")
			return []object{edit(1, off, off), edit(2, nil, asIs)}
		}, "same", ""},
		"only ones that the tenant lacks": {func(settings) []object {
			return []object{edit(1, asIs, settings{"display_name": "New"}), edit(2, asIs, asIs)}
		}, "undecided", "unchecked"},
		"a filter on one that the tenant lacks": {func(settings) []object {
			return []object{changeOf(provider.FilterType, "f", filterWith(idOf(1), "keep"), filterWith(idOf(1), "remove"))}
		}, "undecided", "unchecked"},
		"one that the tenant lacks, beside one that it has": {func(live settings) []object {
			return []object{edit(1, live, nil), edit(2, asIs, asIs)}
		}, "undecided", "unchecked"},
	} {
		sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
		plan := planOf(t, c.changes(plantMFA(sim))...)
		r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), plan))
		isJudged := c.relation != "undecided"
		if r.Access.Relation != c.relation || r.codes() != c.codes || (len(r.Access.NotJudged) == 0) != isJudged {
			t.Errorf("%s: got %s with %q: %s", name, r.Access.Relation, r.codes(), r.markdown)
		}
	}
}

func TestTokenProtectionCountsAsGraphHasIt(t *testing.T) {
	for name, c := range map[string]struct {
		inGraph       bool
		before, after any
		isReplaced    bool
		relation      string
		isJudged      bool
	}{
		"left alone":                 {inGraph: true, relation: "same", isJudged: true},
		"taken over":                 {inGraph: true, after: true, relation: "same", isJudged: true},
		"let go":                     {inGraph: true, before: true, relation: "same", isJudged: true},
		"taken over to switch off":   {inGraph: true, after: false, relation: "same"},
		"switched on since":          {inGraph: true, before: false, after: false, relation: "undecided"},
		"switched off since":         {before: true, after: true, relation: "undecided"},
		"lost in a replacement":      {inGraph: true, isReplaced: true, relation: "undecided"},
		"kept through a replacement": {inGraph: true, after: true, isReplaced: true, relation: "same", isJudged: true},
	} {
		const setting = "session_controls.token_protection_enabled"
		sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
		live := plantMFA(sim)
		if c.inGraph {
			sim.EditPolicy(live["object_id"].(string), `{"sessionControls":{"secureSignInSession":{"isEnabled":true}}}`)
		}
		renamed := plus(live, "display_name", "New")
		change := changeOf(provider.PolicyType, "p", mfaWith(1, plus(live, setting, c.before)), mfaWith(1, plus(renamed, setting, c.after)))
		if c.isReplaced {
			change["change"].(object)["actions"] = list("delete", "create")
		}
		r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, change)))
		if r.Access.Relation != c.relation || (len(r.Access.NotJudged) == 0) != c.isJudged {
			t.Errorf("%s: got %s: %s", name, r.Access.Relation, r.markdown)
		}
	}
}

func TestATagStartsFromTheValueThatGraphHas(t *testing.T) {
	for name, c := range map[string]struct {
		inGraph, before, after string
		leaving                int
		codes                  string
	}{
		"cleared since":        {"", "K1", "K2", 1, "unchecked"},
		"as the plan has it":   {"K1", "K1", "K2", 0, ""},
		"set to the new value": {"K2", "", "K2", 0, "unchecked"},
	} {
		sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
		sim.SetTag(0, "extensionAttribute7", c.inGraph)
		sim.EditPolicy(plantMFA(sim)["object_id"].(string),
			`{"conditions":{"devices":{"deviceFilter":{"mode":"exclude","rule":"device.extensionAttribute7 -in [\"K1\", \"K2\"]"}}}}`)
		tagged := func(value string) object {
			return object{"device_id": sim.Device(0).DeviceID, "object_id": sim.Device(0).ID, "attributes": object{"extensionAttribute7": value}}
		}
		doc := reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, changeOf(provider.TagsType, "t", tagged(c.before), tagged(c.after))))
		r := resultOf(t, doc)
		leaving := 0
		for _, e := range doc.Changes[0].Effects {
			leaving += e.Leaving.Count()
		}
		if leaving != c.leaving || r.codes() != c.codes || strings.Contains(r.markdown, "Proved") != (c.codes == "") {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}

func TestTokenProtectionThatAStateOmitsIsNotTakenForOff(t *testing.T) {
	const setting = "session_controls.token_protection_enabled"
	switchesOff := changeOf(provider.PolicyType, "p", mfaWith(1, asIs), mfaWith(1, settings{setting: false}))
	if r := reviewAlone(t, switchesOff); len(r.Access.NotJudged) == 0 {
		t.Errorf("without credentials: %s", r.markdown)
	}

	sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
	live := plantMFA(sim)
	sim.EditPolicy(live["object_id"].(string), `{"sessionControls":{"secureSignInSession":{"isEnabled":true}}}`)
	replaces := marked(changeOf(provider.PolicyType, "p", mfaWith(1, live), mfaWith(1, plus(live, setting, nil))), "after_unknown", setting)
	replaces["change"].(object)["actions"] = list("delete", "create")
	if r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, replaces))); r.codes() != "" || len(r.Access.NotJudged) == 0 {
		t.Errorf("a replacement whose value is not known: %s", r.markdown)
	}
}
