package planfile

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

func newGroup(address, name string) object {
	change := marked(changeOf(groupType, "x", nil, object{"display_name": name}), "after_unknown", "object_id", "members")
	change["address"] = address
	return change
}

func TestAValueThatIsNotKnownIsNamedByItsReferences(t *testing.T) {
	policy := marked(edit(1, butSales, asIs), "after_unknown", excluded)
	policy["address"] = "module.ca." + policy["address"].(string)
	others := []object{
		policy, newGroup("azuread_group.t", "Travellers"), newGroup(`azuread_group.team["a"]`, "A"), newGroup(`azuread_group.team["b"]`, "B"),
		newGroup("module.people.azuread_group.p", "People"),
	}
	inModule := func(argument object, references ...string) object {
		own := object{"address": "azuread_conditional_access_policy.p1", "type": policy["type"], "expressions": blocks(settings{excluded: referring(references...)})}
		people := object{"module": object{"outputs": object{"id": object{"expression": referring("azuread_group.p.object_id", "azuread_group.p")}}}}
		return configured(object{"module_calls": object{"people": people, "ca": object{"expressions": object{"ids": argument}, "module": object{"resources": []object{own}}}}})
	}

	for want, configuration := range map[string]object{
		`"Travellers"`:        inModule(referring("azuread_group.t.object_id", "azuread_group.t"), "var.ids"),
		`"B"`:                 inModule(referring(`azuread_group.team["b"].object_id`, `azuread_group.team["b"]`, "azuread_group.team"), "var.ids"),
		`"A" "B"`:             inModule(referring("azuread_group.team"), "var.ids"),
		`"People"`:            inModule(referring("module.people.id", "module.people"), "var.ids"),
		`"People" `:           inModule(referring("module.people"), "var.ids"),
		"module.ca.local.ids": inModule(nil, "local.ids"),
		"":                    inModule(nil),
	} {
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, configuration, others...)))
		named := regexp.MustCompile(`"[A-Z]\w*"|module\.[\w.]*\w`).FindAllString(strings.Join(r.Changes[0].Notes, " "), -1)
		// The references never bound the list: the group that it has today might leave it.
		if got := strings.Join(named, " "); got != strings.TrimSpace(want) || r.told() != "both?: access-weakened" {
			t.Errorf("got %s and %q, want %s", got, r.told(), want)
		}
		if details := strings.Join(r.Access.Opened[0].Details, " "); !strings.Contains(details, strings.Split(want, " ")[0]) {
			t.Errorf("%s is not in %s", want, details)
		}
	}
}

func TestAHolderThatIsNotKnownIsTakenFromItsReferences(t *testing.T) {
	member := marked(joinsGroup("", ana), "after_unknown", "group_object_id")
	given := marked(changeOf(assignmentType, "a", nil, object{"principal_object_id": ana}), "after_unknown", "role_id", "directory_scope_id")
	role := marked(changeOf(roleType, "r", nil, object{"display_name": "Global administrator"}), "after_unknown", "template_id")
	policy := standing(1, settings{excluded: list(sales), "conditions.users.excluded_roles": list(graphsim.AdminRole)})

	for name, c := range map[string]struct {
		change, expressions object
		want                string
	}{
		"a new group":        {member, object{"group_object_id": referring("azuread_group.t.object_id", "azuread_group.t")}, "no changes"},
		"a pick from a list": {member, object{"group_object_id": referring("azuread_group.t.object_id", "azuread_group.t", "count.index")}, "undecided: unchecked"},
		"a local":            {member, object{"group_object_id": referring("local.id")}, "undecided: unchecked"},
		"a role that is new": {given, object{"role_id": referring(roleType+".r.template_id", roleType+".r")}, "weaker: access-weakened"},
	} {
		configuration := configured(object{"resources": []object{block(c.change, c.expressions)}})
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, configuration, policy, role, newGroup("azuread_group.t", "T"), c.change)))
		if r.told() != c.want || len(r.Notes) == 0 {
			t.Errorf("%s: got %q\n%s", name, r.told(), r.markdown)
		}
	}
}

func TestWhoMovesToANewGroupMightKeepTheirExclusion(t *testing.T) {
	awaitsGroups := func() object { return marked(edit(1, butSales, asIs), "after_unknown", excluded) }
	successor := marked(changeOf(groupType, "n", nil, object{"members": list(ana)}), "after_unknown", "object_id")
	replaced := withActions(marked(changeOf(groupType, "s", group(support, ana), object{"members": list(ana)}), "after_unknown", "object_id"), "delete", "create")
	outer := marked(changeOf(groupType, "o", group(sales, support), group(sales)), "after_unknown", "members")
	for name, c := range map[string]struct {
		changes   []object
		isCertain bool
	}{
		"a new group in the list":     {[]object{awaitsGroups(), successor, leavesGroup(sales, ana)}, false},
		"one who is not in that":      {[]object{awaitsGroups(), successor, leavesGroup(sales, bob)}, true},
		"a new group that none names": {[]object{standing(1, butSales), successor, leavesGroup(sales, ana)}, true},
		"a nested group is replaced":  {[]object{standing(1, butSales), replaced, outer}, false},
	} {
		r := reviewAlone(t, c.changes...)
		if len(r.Access.Closed) == 0 || slices.ContainsFunc(r.Access.Closed, func(k kind) bool { return k.Certain }) != c.isCertain {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}

func TestAScopeThatIsNotKnownMayBeTheWholeTenant(t *testing.T) {
	const unit = "azuread_administrative_unit.u"
	given := func(before object) object {
		return marked(changeOf(assignmentType, "a", before, assignment(ana, "")), "after_unknown", "directory_scope_id")
	}
	for name, c := range map[string]struct {
		before, scope object
		want          string
	}{
		"one that is left out":    {nil, nil, "stricter"},
		"a variable that is null": {nil, referring("var.scope"), "stricter"},
		"a local":                 {nil, referring("local.scope"), "undecided: unchecked"},
		"a new unit":              {nil, referring(unit+".object_id", unit), "no changes"},
		"a new unit, or null":     {nil, referring("var.is_scoped", unit+".object_id", unit), "undecided: unchecked"},
		"a unit with count":       {nil, referring(unit+"[0].object_id", unit+"[0]", unit), "undecided: unchecked"},
		"a splat of one":          {nil, referring(unit), "undecided: unchecked"},
		"one that may stay wide":  {assignment(ana, "/"), referring("local.scope"), "weaker?: access-weakened, lockout, unchecked"},
	} {
		change := given(c.before)
		configuration := configured(object{"resources": []object{block(change, object{"directory_scope_id": c.scope})}})
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, configuration, standing(1, forAdmins), change)))
		// "No changes" rests on an assumption here, which a note must state.
		if r.told() != c.want || (c.want == "no changes" && len(r.Notes) == 0) {
			t.Errorf("%s: got %q\n%s", name, r.told(), r.markdown)
		}
	}
}

func TestOnlyANewUserSucceedsTheLastAdministratorForCertain(t *testing.T) {
	handover := marked(changeOf(assignmentType, "a", assignment(ana, "/"), assignment("", "/")), "after_unknown", "principal_object_id")
	user := marked(changeOf("azuread_user", "u", nil, object{"user_principal_name": "new@example.com"}), "after_unknown", "object_id")
	for successor, want := range map[string]string{"azuread_user.u": "", "azuread_group.t": "lockout"} {
		configuration := configured(object{"resources": []object{block(handover, object{"principal_object_id": referring(successor+".object_id", successor)})}})
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, configuration, standing(1, asIs), user, newGroup("azuread_group.t", "T"), handover)))
		if r.codes() != want {
			t.Errorf("%s: %s", successor, r.markdown)
		}
	}
}
