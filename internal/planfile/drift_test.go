package planfile

import (
	"strings"
	"testing"

	"terraform-provider-entra/internal/provider"
)

func TestDriftSaysWhatMovedAndWhetherThePlanUndoesIt(t *testing.T) {
	const users = "conditions.users.excluded_users"
	butAna, butBoth := settings{users: list(ana)}, settings{users: list(ana, bob)}
	was, widened := network(office, true, officeRange), network(office, true, "192.0.2.0/23")
	relocate := func(before, after object) object { return changeOf(locationType, "l", before, after) }
	regroup := func(before, after object) object { return changeOf(groupType, "g", before, after) }
	filter := func(before, after string) object {
		return changeOf(provider.FilterType, "f", filterOn(idOf(1), before), filterOn(idOf(1), after))
	}
	const compliant, either = "device.isCompliant -eq True", `device.isCompliant -eq True -or device.trustType -eq "ServerAD"`
	filtered := func(text string) settings { return settings{mode: "exclude", rule: text} }
	member := func(before, after object) object { return changeOf(memberType, "m", before, after) }

	for name, c := range map[string]struct {
		drift, changes []object
		undone, moves  string
	}{
		"an exclusion that the plan removes": {[]object{edit(1, asIs, butAna)}, []object{edit(1, butAna, asIs)}, "all", "+" + ana},
		"one that it ignores":                {[]object{edit(1, asIs, butAna)}, []object{standing(1, butAna)}, "none", "+" + ana},
		"one of two":                         {[]object{edit(1, asIs, butBoth)}, []object{edit(1, butBoth, butAna)}, "part", "+" + ana},
		"a list that is not known":           {[]object{edit(1, asIs, butAna)}, []object{marked(edit(1, butAna, asIs), "after_unknown", users)}, "part", "+" + ana},
		"an exclusion that is gone":          {[]object{edit(1, butAna, asIs)}, []object{edit(1, asIs, butAna)}, "all", "-" + ana},
		"a policy that is created again":     {[]object{edit(1, asIs, nil)}, []object{edit(1, nil, asIs)}, "all", ""},
		"a policy that stays deleted":        {[]object{edit(1, asIs, nil)}, nil, "none", ""},
		"two that backed each other up":      {[]object{edit(1, asIs, butAna), edit(2, asIs, butAna)}, []object{standing(1, butAna), edit(2, butAna, asIs)}, "all", "+" + ana},
		"one that another covers":            {[]object{edit(1, asIs, butAna)}, []object{standing(1, butAna), standing(2, asIs)}, "", ""},
		"null that became empty":             {[]object{edit(1, asIs, settings{excluded: []string{}})}, []object{standing(1, asIs)}, "", ""},

		"a filter resource":              {[]object{filter(compliant, either)}, []object{standing(1, filtered(either)), filter(either, compliant)}, "all", ""},
		"a filter that its resource set": {[]object{edit(1, asIs, filtered(compliant))}, []object{standing(1, filtered(compliant)), filter(compliant, compliant)}, "", ""},

		"a wider location":   {[]object{relocate(was, widened)}, []object{standing(1, outside(office)), relocate(widened, was)}, "all", "+192.0.3.0/24"},
		"a deleted location": {[]object{relocate(was, nil)}, []object{standing(1, outside(office))}, "none", "-192.0.2.0/24"},
		"a weaker strength": {
			[]object{changeOf(strengthType, "s", allowing("fido2"), allowing("fido2", "sms"))},
			[]object{standing(1, needsStrength), changeOf(strengthType, "s", allowing("fido2", "sms"), allowing("fido2", "sms"))}, "none", "",
		},
		"a further member":         {[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), regroup(group(sales, ana), group(sales))}, "all", "+" + ana},
		"a member who was removed": {[]object{member(membership(sales, ana), nil)}, []object{standing(1, butSales), member(nil, membership(sales, ana))}, "all", "-" + ana},
		"one who may join again": {
			[]object{member(membership(sales, ana), nil)}, []object{standing(1, butSales), marked(member(nil, membership("", ana)), "after_unknown", "group_object_id")}, "part", "-" + ana,
		},
		"one whom another resource keeps": {
			[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), regroup(group(sales, ana), group(sales)), joinsGroup(sales, ana)}, "none", "+" + ana,
		},
		"one whom it may keep": {
			[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), regroup(group(sales, ana), group(sales)), joinsSome(ana)}, "part", "+" + ana,
		},
		"while another may join": {
			[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), regroup(group(sales, ana), group(sales)), joinsSome(bob)}, "all", "+" + ana,
		},
		"those of a group that none names": {
			[]object{edit(1, asIs, butAna), regroup(group(sales), group(sales, ana))},
			[]object{edit(1, butAna, asIs), marked(regroup(group(sales, ana), group(sales)), "after_unknown", "members")}, "all", "+" + ana,
		},
		"members that are not known": {
			[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), marked(regroup(group(sales, ana), group(sales)), "after_unknown", "members")}, "part", "+" + ana,
		},
		"a deleted group": {[]object{regroup(group(sales), nil)}, []object{standing(1, butSales)}, "none", ""},
		"a member with a resource": {
			[]object{regroup(group(sales), group(sales, ana))}, []object{standing(1, butSales), stays(groupType, group(sales, ana)), stays(memberType, membership(sales, ana))}, "", "",
		},
		"another group": {[]object{regroup(group(support), group(support, ana))}, []object{standing(1, butSales)}, "", ""},
	} {
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, object{"resource_drift": c.drift}, c.changes...)))
		moves := whoAndWhere(r.Drift.Opened, r.Drift.Closed)
		if r.Drift.Undone != c.undone || moves != c.moves || strings.Contains(r.codes(), "drift") != (c.undone != "") {
			t.Errorf("%s: got %q and %q\n%s", name, r.Drift.Undone, moves, r.markdown)
		}
		if c.undone == "" && r.told() != "no changes" {
			t.Errorf("%s: got %q", name, r.told())
		}
	}
}

func TestWhoLeftAGroupMayBeTheLastApplysDoing(t *testing.T) {
	drifted := changeOf(groupType, "g", group(sales, ana), group(sales))
	for undone, expressions := range map[string]object{"": {}, "none": {"members": object{}}} {
		more := configured(object{"resources": []object{block(drifted, expressions), block(joinsGroup(sales, bob), nil)}})
		more["resource_drift"] = []object{drifted}
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, more, standing(1, butSales))))
		if r.Drift.Undone != undone || strings.Contains(strings.Join(r.Notes, " "), "azuread_group.g") != (undone == "") {
			t.Error(r.json)
		}
	}
}

func TestDriftThatIsNotJudgedIsAWarning(t *testing.T) {
	dynamic := func(rule string) object {
		return plus(group(sales), "dynamic_membership", []object{{"enabled": true, "rule": rule}})
	}
	hours := func(n int) settings {
		return settings{"session_controls.sign_in_frequency": n, "session_controls.sign_in_frequency_period": "hours"}
	}
	newRule := changeOf(groupType, "g", dynamic("a"), dynamic("b"))
	for name, c := range map[string]struct {
		drift, stays object
		want         string
	}{
		"a dynamic rule":             {newRule, standing(1, butSales), "unchecked"},
		"one that no policy reaches": {newRule, standing(1, asIs), ""},
		"a group that is eligible":   {changeOf(groupType, "g", group(support), group(support, ana)), standing(1, butSales), "unchecked"},
		"session controls":           {edit(1, hours(4), hours(20)), standing(1, hours(20)), "unchecked"},
	} {
		if r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, object{"resource_drift": []object{c.drift}}, c.stays, isEligible(support, sales)))); r.codes() != c.want {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}

func TestAFilterResourceExplainsItsPolicysDrift(t *testing.T) {
	const compliant, either = "device.isCompliant -eq True", `device.isCompliant -eq True -or device.trustType -eq "ServerAD"`
	filtered := func(text string) settings { return settings{mode: "exclude", rule: text} }
	drifted := edit(1, asIs, filtered(compliant))
	inState := func(text string) object {
		filter := object{"address": provider.FilterType + ".f", "mode": "managed", "type": provider.FilterType, "values": filterOn(idOf(1), text)}
		return object{"prior_state": object{"values": object{"root_module": object{"resources": []object{filter}}}}}
	}
	conditions := func(expressions object) object {
		return configured(object{"resources": []object{block(drifted, object{"conditions": []object{expressions}})}})
	}

	for name, c := range map[string]struct {
		more              object
		isDrift, isHedged bool
	}{
		"one that -target leaves out":  {inState(compliant), false, false},
		"such a one with another rule": {inState(either), true, false},
		"none, and no devices block":   {conditions(object{}), true, true},
		"none, and a devices block":    {conditions(object{"devices": []object{{}}}), true, false},
	} {
		c.more["resource_drift"] = []object{drifted}
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, c.more, standing(1, filtered(compliant)))))
		isHedged := strings.Count(r.markdown, ".p1") > 1
		if (r.codes() == "drift") != c.isDrift || isHedged != c.isHedged {
			t.Errorf("%s: %s", name, r.markdown)
		}
	}
}

func TestAShortPageKeepsWhatDriftOpened(t *testing.T) {
	butAna := settings{"conditions.users.excluded_users": list(ana)}
	changes := []object{standing(1, butAna), edit(2, nil, blocking(settings{"conditions.users.included_users": list(bob)}))}
	doc := reviewIn(t, withoutCredentials(), planWith(t, object{"resource_drift": []object{edit(1, asIs, butAna)}}, changes...))
	var page strings.Builder
	if err := doc.WriteText(&page, 700); err != nil || !strings.Contains(page.String(), ana) {
		t.Error(err, page.String())
	}
}

func TestWhoFollowsADynamicRuleIsNoDrift(t *testing.T) {
	dynamic := func(members ...string) object {
		return plus(group(sales, members...), "dynamic_membership", []object{{"enabled": true, "rule": "a"}})
	}
	drift := object{"resource_drift": []object{changeOf(groupType, "g", dynamic(ana), dynamic(bob))}}
	r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, drift, standing(1, butSales))))
	if r.told() != "no changes" || !strings.Contains(strings.Join(r.Notes, " "), "azuread_group.g") {
		t.Error(r.markdown)
	}
}

func TestTheLastMemberResourceMayHaveMadeTheDrift(t *testing.T) {
	drifted := changeOf(groupType, "g", group(sales, ana), group(sales))
	for mentions, expressions := range map[int]object{1: {"members": object{}}, 2: {}} {
		more := configured(object{"resources": []object{block(drifted, expressions)}})
		more["resource_drift"] = []object{drifted}
		r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, more, standing(1, butSales))))
		if r.codes() != "drift" || strings.Count(r.markdown, "group.g") != mentions {
			t.Error(r.markdown)
		}
	}
}
