package planfile

import (
	"encoding/json"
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
		plan := planAfterRefresh(t, edit(1, c.lastApplied, nil), mfaWith(1, c.refreshed), c.deposed)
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
