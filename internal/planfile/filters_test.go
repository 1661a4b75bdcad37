package planfile

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
)

func TestAFilterGoesOnThePolicyThatItsConfigurationNames(t *testing.T) {
	const compliant, policy = "device.isCompliant -eq True", provider.AzureADType + ".p1"
	inModule := func(change object) object {
		change["module_address"] = `module.m["a"]`
		change["address"] = `module.m["a"].` + change["address"].(string)
		return change
	}
	replaced := inModule(edit(1, settings{mode: "exclude", rule: compliant}, asIs))
	filter := inModule(marked(changeOf(provider.FilterType, "f[0]", filterOn(idOf(1), compliant), filterOn(nil, compliant)), "after_unknown", "policy_id"))

	for further, want := range map[string]string{"": "same", "var.other": "both", policy + ".id": "both"} {
		references := append(list(policy+".id", policy), strings.Fields(further)...)
		resources := []object{{"address": provider.FilterType + ".f", "type": provider.FilterType, "expressions": object{"policy_id": object{"references": references}}}}
		text, err := json.Marshal(object{
			"format_version": "1.2", "resource_changes": []object{replaced, filter},
			"configuration": object{"root_module": object{"module_calls": object{"m": object{"module": object{"resources": resources}}}}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, reviewIn(t, withoutCredentials(), text)); r.Access.Relation != want || strings.Contains(r.markdown, "Proved") {
			t.Errorf("with %v: %s", references, r.markdown)
		}
	}
}

func TestAReferenceIsFollowedThroughVariablesAndForEach(t *testing.T) {
	const policy = provider.AzureADType + ".p1"
	refersTo := func(references ...string) object { return object{"references": references} }
	for name, c := range map[string]struct {
		argument, policyID, forEach object
		blocked                     string
	}{
		"a variable": {refersTo(policy+".id", policy), refersTo("var.id"), nil, "The plan blocks"},
		"for_each":   {refersTo(policy), refersTo("each.value.id", "each.value"), refersTo("var.id"), "The plan blocks"},
		"a local":    {refersTo("local.id"), refersTo("var.id"), nil, "The plan might block"},
	} {
		filter := marked(changeOf(provider.FilterType, "f", nil, filterOn(nil, "device.isCompliant -eq True")), "after_unknown", "policy_id")
		resources := []object{{"address": filter["address"], "type": provider.FilterType, "expressions": object{"policy_id": c.policyID}, "for_each_expression": c.forEach}}
		filter["address"], filter["module_address"] = "module.m."+provider.FilterType+".f", "module.m"
		call := object{"expressions": object{"id": c.argument}, "module": object{"resources": resources}}
		text, err := json.Marshal(object{
			"format_version": "1.2", "resource_changes": []object{edit(1, nil, asIs), edit(2, nil, blockAll), filter},
			"configuration": object{"root_module": object{"module_calls": object{"m": call}}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, reviewIn(t, withoutCredentials(), text)); !strings.Contains(r.markdown, c.blocked) || (r.Access.Relation == "stricter") != (c.blocked == "The plan blocks") {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}

func TestAFilterThatMovesToANewPolicyReleasesItsOld(t *testing.T) {
	const compliant, policy = "device.isCompliant -eq True", provider.AzureADType + ".p2"
	old := settings{mode: "exclude", rule: compliant}
	held := filterOn(idOf(1), compliant)
	held["on_destroy"] = "disable_policy"
	filter := marked(changeOf(provider.FilterType, "f", held, filterOn(nil, compliant)), "after_unknown", "policy_id")

	for reference, isCertain := range map[string]bool{policy + ".id": true, "local.id": false} {
		resources := []object{{"address": filter["address"], "type": provider.FilterType, "expressions": object{"policy_id": object{"references": list(reference)}}}}
		text, err := json.Marshal(object{
			"format_version": "1.2", "resource_changes": []object{edit(1, old, old), edit(2, nil, reportOnly), filter},
			"configuration": object{"root_module": object{"resources": resources}},
		})
		if err != nil {
			t.Fatal(err)
		}
		r := resultOf(t, reviewIn(t, withoutCredentials(), text))
		if !slices.ContainsFunc(r.Access.Opened, func(k kind) bool { return k.Policies[0] == "P1" && k.Certain == isCertain }) {
			t.Errorf("with %s: %s", reference, r.markdown)
		}
	}
}

// planWhereFiltersReferTo gives the policy_id of every filter resource one reference.
func planWhereFiltersReferTo(t *testing.T, reference string, changes ...object) []byte {
	t.Helper()
	var resources []object
	for _, c := range changes {
		address := anyIndex.ReplaceAllString(c["address"].(string), "")
		resources = append(resources, object{"address": address, "type": c["type"], "expressions": object{"policy_id": object{"references": list(reference)}}})
	}
	text, err := json.Marshal(object{"format_version": "1.2", "resource_changes": changes, "configuration": object{"root_module": object{"resources": resources}}})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func filterWith(policyID, onDestroy string) object {
	filter := filterOn(policyID, "device.isCompliant -eq True")
	filter["on_destroy"] = onDestroy
	return filter
}

// awaited is a filter whose policy_id is not known. before is nil for a new one.
func awaited(name string, before object) object {
	return marked(changeOf(provider.FilterType, name, before, filterOn(nil, "device.isCompliant -eq True")), "after_unknown", "policy_id")
}

// verdict is the relation, whether something surely opens, and whether the plan may block most users.
func (r result) verdict() string {
	words := []string{r.Access.Relation}
	if slices.ContainsFunc(r.Access.Opened, func(k kind) bool { return k.Certain }) {
		words = append(words, "surely")
	}
	if strings.Contains(r.codes(), "blocks-most-users") {
		words = append(words, "blocks")
	}
	return strings.Join(words, " ")
}

func TestFiltersAmongOtherWrites(t *testing.T) {
	const compliant = "device.isCompliant -eq True"
	const second, set = provider.AzureADType + ".p2.id", provider.AzureADType + ".p"
	filtered := settings{mode: "exclude", rule: compliant}
	refiltered := settings{mode: "exclude", rule: `device.model -eq "a"`}
	off := settings{mode: "exclude", rule: compliant, "state": "disabled"}
	reporting := settings{mode: "exclude", rule: compliant, "state": "enabledForReportingButNotEnforced"}
	block := settings{controls: list("block"), excluded: list(sales), mode: "exclude", rule: compliant}
	blockOff := settings{controls: list("block"), excluded: list(sales), mode: "exclude", rule: compliant, "state": "disabled"}

	destroyed := func(onDestroy string) object {
		return changeOf(provider.FilterType, "f", filterWith(idOf(1), onDestroy), nil)
	}
	repointed := func(onDestroy string) object { return awaited("f", filterWith(idOf(1), onDestroy)) }
	heir := changeOf(provider.FilterType, "a", nil, filterOn(idOf(1), compliant))
	holder := changeOf(provider.FilterType, "f[0]", filterOn(idOf(1), compliant), filterOn(idOf(1), compliant))
	replaced := func(change object) object {
		change["change"].(object)["actions"] = list("delete", "create")
		return change
	}
	instance := func(n int, before, after settings) object {
		change := edit(n, before, after)
		change["address"] = fmt.Sprintf("%s[%d]", set, n)
		return change
	}
	idle := edit(2, nil, settings{"state": "disabled"})

	for name, c := range map[string]struct {
		reference string
		changes   []object
		want      string
	}{
		"disabling":                         {"", []object{edit(1, filtered, filtered), destroyed("disable_policy")}, "weaker surely"},
		"disabling may undo an enabling":    {"", []object{edit(1, off, filtered), edit(3, filtered, nil), destroyed("disable_policy")}, "weaker"},
		"so may repointing":                 {second, []object{edit(1, off, filtered), idle, edit(3, filtered, nil), repointed("disable_policy")}, "weaker"},
		"keeping undoes nothing":            {second, []object{edit(1, off, filtered), idle, edit(3, filtered, nil), repointed("keep")}, "same"},
		"it may not undo it":                {"", []object{edit(1, blockOff, blockAll), destroyed("disable_policy")}, "stricter blocks"},
		"disabling what only reported":      {"", []object{edit(1, reporting, filtered), destroyed("disable_policy")}, "same"},
		"removing beside a new rule":        {"", []object{edit(1, filtered, refiltered), destroyed("remove")}, "both"},
		"removing what the policy drops":    {"", []object{edit(1, filtered, asIs), destroyed("remove")}, "stricter"},
		"disabling what is replaced":        {"", []object{replaced(edit(1, filtered, asIs)), destroyed("disable_policy")}, "stricter"},
		"a filter on what is replaced":      {"", []object{replaced(edit(1, asIs, asIs)), heir}, "same"},
		"removing what another takes":       {"", []object{edit(1, filtered, filtered), heir, destroyed("remove")}, "same"},
		"disabling what another takes":      {second, []object{edit(1, filtered, filtered), idle, heir, repointed("disable_policy")}, "weaker"},
		"a block that may lose its filter":  {"local.id", []object{edit(1, block, block), repointed("remove")}, "both blocks"},
		"two filters that may miss a block": {"local.id", []object{edit(1, nil, blockAll), awaited("f", nil), awaited("g", nil)}, "both blocks"},
		"two filters for three policies":    {set, []object{instance(1, nil, blockAll), instance(2, nil, asIs), instance(3, nil, asIs), awaited("f[0]", nil), awaited("f[1]", nil)}, "stricter blocks"},
		"a filter for each block":           {set, []object{instance(1, nil, blockAll), instance(2, nil, blockAll), awaited("f[0]", nil), awaited("f[1]", nil)}, "stricter"},
		"two filters for one policy":        {second, []object{edit(1, asIs, asIs), idle, awaited("f[0]", nil), awaited("f[1]", nil)}, "weaker"},
		"one more pair":                     {set, []object{instance(1, filtered, filtered), instance(2, nil, asIs), holder, awaited("f[1]", nil)}, "same"},
	} {
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWhereFiltersReferTo(t, c.reference, c.changes...)))
		if r.verdict() != c.want {
			t.Errorf("%s: got %s, want %s\n%s", name, r.verdict(), c.want, r.markdown)
		}
	}
}

func TestTheSessionOfAPolicyThatAFilterLeavesIsNotJudged(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Devices: 5, Users: 5})
	id := sim.AddOldPolicy(`{"displayName":"Theirs","state":"enabled","sessionControls":{"persistentBrowser":{"isEnabled":true,"mode":"never"}},
		"conditions":{"users":{"includeUsers":["All"]},"applications":{"includeApplications":["All"]},
		"devices":{"deviceFilter":{"mode":"exclude","rule":"device.isCompliant -eq True"}}}}`)
	plan := planWhereFiltersReferTo(t, provider.AzureADType+".p2.id", edit(2, nil, reportOnly), awaited("f", filterWith(id, "disable_policy")))
	if r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), plan)); len(r.Access.NotJudged) != 1 {
		t.Error(r.markdown)
	}
}

func TestEachKeyLeadsToTheNewPolicyOfThatKey(t *testing.T) {
	const set = provider.AzureADType + ".p"
	instance := func(n int, before, after settings) object {
		change := edit(n, before, after)
		change["address"] = fmt.Sprintf(`%s["%d"]`, set, n)
		return change
	}
	for name, c := range map[string]struct{ index, key, want string }{
		"its own key":               {"each.key", "2", "stricter"},
		"the key of one that stays": {"each.key", "1", "both blocks"},
		"the key of none":           {"each.key", "3", "both blocks"},
		"another index":             {"each.value", "2", "both blocks"},
	} {
		resources := []object{{"address": provider.FilterType + ".f", "type": provider.FilterType, "expressions": object{"policy_id": object{"references": list(set, c.index)}}}}
		text, err := json.Marshal(object{
			"format_version": "1.2", "resource_changes": []object{instance(1, asIs, asIs), instance(2, nil, blockAll), awaited(`f["`+c.key+`"]`, nil)},
			"configuration": object{"root_module": object{"resources": resources}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, reviewIn(t, withoutCredentials(), text)); r.verdict() != c.want {
			t.Errorf("%s: got %s, want %s\n%s", name, r.verdict(), c.want, r.markdown)
		}
	}
}

func TestABlockThatMayLoseItsFilterIsNotTakenForChecked(t *testing.T) {
	block := settings{controls: list("block"), mode: "exclude", rule: "device.isCompliant -eq True"}
	off := settings{controls: list("block"), mode: "exclude", rule: "device.isCompliant -eq True", "state": "disabled"}
	for name, c := range map[string]struct {
		after     settings
		onDestroy string
		want      bool
	}{
		"removed":           {block, "remove", true},
		"kept":              {block, "keep", false},
		"with its policy":   {nil, "remove", false},
		"from one disabled": {off, "remove", false},
	} {
		plan := planWhereFiltersReferTo(t, provider.AzureADType+".p2.id", edit(1, block, c.after), edit(2, nil, reportOnly), awaited("f", filterWith(idOf(1), c.onDestroy)))
		if r := resultOf(t, reviewIn(t, withoutCredentials(), plan)); strings.Contains(r.codes(), "unchecked") != c.want {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}
