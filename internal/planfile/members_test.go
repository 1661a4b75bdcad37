package planfile

import (
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

func TestAStrengthIsFollowedThroughThePolicies(t *testing.T) {
	needs := standing(1, needsStrength)
	from := func(before, after object) object { return changeOf(strengthType, "s", before, after) }
	for name, c := range map[string]struct {
		changes   []object
		want, has string
	}{
		"a further method":            {[]object{needs, from(allowing("fido2"), allowing("fido2", "sms,password"))}, "weaker: access-weakened", `["mfa","password,sms"]`},
		"a method less":               {[]object{needs, from(allowing("fido2", "password,sms"), allowing("fido2"))}, "stricter: lockout", ""},
		"another spelling":            {[]object{needs, from(allowing("password,sms"), allowing("sms, password"))}, "same", ""},
		"one that another still bars": {[]object{needs, standing(2, plus(needsStrength, "grant_controls.authentication_strength_policy_id", policy.PhishingResistantStrength)), from(allowing("fido2", "windowsHelloForBusiness", "x509CertificateMultiFactor"), allowing("fido2", "windowsHelloForBusiness", "x509CertificateMultiFactor", "sms"))}, "same", ""},
		"methods that are not known":  {[]object{needs, marked(from(allowing("password,sms"), allowing()), "after_unknown", "allowed_combinations")}, "both?: access-weakened, lockout", "[]"},
		"sensitive methods":           {[]object{needs, marked(from(allowing("fido2"), allowing("sms")), "after_sensitive", "allowed_combinations")}, "undecided: unchecked", ""},
		"no policy in the plan":       {[]object{from(allowing("fido2"), allowing("fido2", "sms"))}, "undecided: unchecked", ""},
	} {
		r := reviewAlone(t, c.changes...)
		has := ""
		if len(r.Access.Opened) > 0 {
			has = strings.Join(strings.Fields(string(r.Access.Opened[0].Example["has"])), "")
		}
		if r.told() != c.want || has != c.has {
			t.Errorf("%s: got %q and %s\n%s", name, r.told(), has, r.markdown)
		}
	}
}

func TestMembersAreFollowedThroughThePolicies(t *testing.T) {
	spares, blocksOthers := standing(1, butSales), standing(1, blockAll)
	regroup := func(before, after object) object { return changeOf(groupType, "g", before, after) }
	dynamic := func(rule string) object {
		return plus(group(sales, ana), "dynamic_membership", []object{{"enabled": true, "rule": rule}})
	}
	user := func(isEnabled bool) object {
		return object{"object_id": ana, "user_principal_name": "ana@example.com", "account_enabled": isEnabled}
	}
	eligible := isEligible(support, sales)
	anotherAdmin := stays(assignmentType, assignment(bob, "/"))
	forSales := settings{"conditions.users.included_users": nil, "conditions.users.included_groups": list(sales)}

	for name, c := range map[string]struct {
		changes     []object
		want, moves string
	}{
		"joining an excluded group":   {[]object{spares, joinsGroup(sales, ana)}, "weaker: access-weakened", "+" + ana},
		"leaving it":                  {[]object{spares, leavesGroup(sales, ana)}, "stricter", "-" + ana},
		"leaving an included group":   {[]object{standing(1, forSales), leavesGroup(sales, ana)}, "weaker: access-weakened", "+" + ana},
		"a group's own list":          {[]object{spares, regroup(group(sales, ana), group(sales, bob))}, "both: access-weakened", "+" + bob + " -" + ana},
		"a nested group":              {[]object{spares, stays(groupType, group(sales, support)), joinsGroup(support, ana)}, "weaker: access-weakened", "+" + ana},
		"a group that joins":          {[]object{spares, stays(groupType, group(support)), joinsGroup(sales, support)}, "weaker: access-weakened", ""},
		"one who is in by nesting":    {[]object{spares, stays(groupType, group(sales, support, ana)), stays(groupType, group(support, ana)), leavesGroup(sales, ana)}, "same", ""},
		"between two excluded groups": {[]object{standing(1, settings{excluded: list(sales, support)}), leavesGroup(sales, ana), joinsGroup(support, ana)}, "same", ""},
		"a member's new address":      {[]object{spares, leavesGroup(sales, ana), joinsGroup(sales, ana)}, "same", ""},
		"a forgotten member":          {[]object{spares, withActions(leavesGroup(sales, ana), "forget")}, "no changes", ""},
		"a service principal":         {[]object{spares, stays("azuread_service_principal", object{"object_id": ana}), joinsGroup(sales, ana)}, "same", ""},
		"a user who is deleted":       {[]object{standing(1, forSales), leavesGroup(sales, ana), changeOf("azuread_user", "u", user(true), nil)}, "same", ""},
		"a deleted group":             {[]object{spares, regroup(group(sales), nil)}, "stricter", ""},

		"another group":         {[]object{spares, joinsGroup(support, ana)}, "no changes", ""},
		"a group's description": {[]object{spares, regroup(group(sales), plus(group(sales), "description", "x"))}, "no changes", ""},
		"a disabled policy":     {[]object{standing(1, plus(butSales, "state", "disabled")), joinsGroup(sales, ana)}, "no changes", ""},

		"a dynamic rule":             {[]object{spares, regroup(dynamic("a"), dynamic("b"))}, "undecided: unchecked", ""},
		"another group's rule":       {[]object{standing(1, settings{excluded: list(support)}), regroup(dynamic("a"), dynamic("b"))}, "no changes", ""},
		"a member who is not known":  {[]object{spares, marked(joinsGroup(sales, ""), "after_unknown", "member_object_id")}, "weaker?: access-weakened", ""},
		"members that are not known": {[]object{spares, marked(regroup(group(sales, ana), group(sales)), "after_unknown", "members")}, "both?: access-weakened", ""},
		"a group that is not known":  {[]object{spares, joinsSome(ana)}, "undecided: unchecked", ""},
		"an eligible member":         {[]object{spares, changeOf(timedType, "e", nil, object{"group_id": sales, "principal_id": ana})}, "undecided: unchecked", ""},
		"one of a group that is not known": {
			[]object{spares, marked(changeOf(timedType, "e", nil, object{"principal_id": ana}), "after_unknown", "group_id")}, "undecided: unchecked", "",
		},

		"joining a group that is eligible": {[]object{spares, eligible, joinsGroup(support, ana)}, "undecided: unchecked", ""},
		"one that is so in two steps":      {[]object{spares, eligible, isEligible(idOf(77), support), joinsGroup(idOf(77), ana)}, "undecided: unchecked", ""},
		"eligible for what none names":     {[]object{standing(1, settings{excluded: list(support)}), eligible, joinsGroup(support, ana)}, "weaker: access-weakened", "+" + ana},

		"one who may join again": {[]object{spares, leavesGroup(sales, ana), joinsSome(ana)}, "stricter?: unchecked", "-" + ana},
		"while another joins":    {[]object{spares, leavesGroup(sales, ana), joinsSome(bob)}, "stricter: unchecked", "-" + ana},

		"getting a role": {[]object{standing(1, forAdmins), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, "stricter", "-" + ana},
		"losing it":      {[]object{standing(1, forAdmins), anotherAdmin, changeOf(assignmentType, "a", assignment(ana, "/"), nil)}, "weaker: access-weakened", "+" + ana},
		"a new user in a blocked role": {
			[]object{standing(1, blocking(forAdmins)), marked(changeOf(assignmentType, "a", nil, assignment("", "/")), "after_unknown", "principal_object_id")}, "stricter?", "",
		},
		"the last known administrator": {[]object{standing(1, asIs), changeOf(assignmentType, "a", assignment(ana, "/"), nil)}, "same: lockout", ""},
		"a successor who is not known": {
			[]object{standing(1, asIs), marked(changeOf(assignmentType, "a", assignment(ana, "/"), assignment("", "/")), "after_unknown", "principal_object_id")}, "same: lockout", "",
		},
		"an excluded account":   {[]object{spares, stays(groupType, group(sales, ana)), changeOf("azuread_user", "u", user(true), nil)}, "same", ""},
		"a role for one unit":   {[]object{standing(1, forAdmins), changeOf(assignmentType, "a", assignment(ana, "/administrativeUnits/1"), nil)}, "no changes", ""},
		"a group with the role": {[]object{standing(1, forAdmins), anotherAdmin, stays(assignmentType, assignment(sales, "/")), leavesGroup(sales, ana)}, "weaker: access-weakened", "+" + ana},

		"the last known member of the only way in": {[]object{blocksOthers, leavesGroup(sales, ana)}, "stricter: lockout", "-" + ana},
		"one of its two": {[]object{blocksOthers, stays(groupType, group(sales, ana, bob)), leavesGroup(sales, ana)}, "stricter", "-" + ana},
		"its only known administrator": {
			[]object{blocksOthers, stays(groupType, group(sales, ana, bob)), stays(assignmentType, assignment(ana, "/")), leavesGroup(sales, ana)}, "stricter: lockout", "-" + ana,
		},
		"the only way in is deleted": {[]object{blocksOthers, regroup(group(sales, ana), nil)}, "stricter: error lockout", ""},
		"the only account is disabled": {
			[]object{standing(1, blocking(settings{"conditions.users.excluded_users": list(ana)})), changeOf("azuread_user", "u", user(true), user(false))}, "same: error lockout", "",
		},
	} {
		r := reviewAlone(t, c.changes...)
		if moves := whoAndWhere(r.Access.Opened, r.Access.Closed); r.told() != c.want || moves != c.moves {
			t.Errorf("%s: got %q and %q\n%s", name, r.told(), moves, r.markdown)
		}
	}
}

func TestManyMembersAreOneKindAndOneTable(t *testing.T) {
	changes := []object{standing(1, butSales)}
	for n := range 300 {
		changes = append(changes, joinsGroup(sales, idOf(1000+n)))
	}
	r := reviewAlone(t, changes...)
	if len(r.Access.Opened) != 1 || !strings.Contains(r.Access.Opened[0].Summary, "298") || len(r.Changes) != 300 || strings.Count(r.markdown, "###") != 1 {
		t.Error(r.markdown)
	}
}

func TestTheTenantsMembersCount(t *testing.T) {
	const glass, inner = sales, support
	blockInGraph := strings.Replace(strings.Replace(mfaInGraph, `"mfa"`, `"block"`, 1), `"users":{`, `"users":{"excludeGroups":["`+glass+`"],`, 1)
	for name, c := range map[string]struct {
		groups  map[string][]string
		denied  []string
		changes []object
		want    string
	}{
		"the last member":             {map[string][]string{glass: {ana}}, nil, []object{leavesGroup(glass, ana)}, "stricter: error lockout"},
		"the last, of a nested group": {map[string][]string{glass: {inner}, inner: {ana}}, nil, []object{leavesGroup(inner, ana)}, "stricter: error lockout"},
		"the last administrator":      {map[string][]string{glass: {ana, bob}}, nil, []object{leavesGroup(glass, ana)}, "stricter: lockout"},
		"members that are not known": {
			map[string][]string{glass: {ana}}, nil, []object{marked(changeOf(groupType, "g", group(glass, ana), group(glass)), "after_unknown", "members")}, "both?: access-weakened, lockout",
		},
		"one who may join again": {map[string][]string{glass: {ana}}, nil, []object{leavesGroup(glass, ana), joinsSome(ana)}, "stricter?: lockout, unchecked"},
		"one who is only eligible then": {
			map[string][]string{glass: {ana}}, nil, []object{leavesGroup(glass, ana), changeOf(timedType, "e", nil, object{"group_id": glass, "principal_id": ana})}, "stricter?: error lockout, unchecked",
		},
		"a group below an eligible one": {
			map[string][]string{glass: {ana}, inner: {idOf(77)}, idOf(77): {}}, nil, []object{isEligible(inner, glass), joinsGroup(idOf(77), bob)}, "undecided: unchecked",
		},
		"another member":               {map[string][]string{glass: {ana, bob}}, nil, []object{leavesGroup(glass, bob)}, "stricter"},
		"one who stays by nesting":     {map[string][]string{glass: {ana, inner}, inner: {ana}}, nil, []object{leavesGroup(glass, ana)}, "same"},
		"a successor":                  {map[string][]string{glass: {ana}}, nil, []object{leavesGroup(glass, ana), joinsGroup(glass, graphsim.BreakGlassUser)}, "both: access-weakened"},
		"a group that joins":           {map[string][]string{glass: {ana}, inner: {ana}}, nil, []object{leavesGroup(glass, ana), joinsGroup(glass, inner)}, "weaker: access-weakened"},
		"the role of the last":         {map[string][]string{glass: {ana}}, nil, []object{changeOf(assignmentType, "a", assignment(ana, "/"), nil)}, "same: lockout"},
		"another group":                {map[string][]string{glass: {ana}, inner: {ana}}, nil, []object{leavesGroup(inner, ana)}, "same"},
		"members that may not be read": {map[string][]string{glass: {ana}}, []string{"GroupMember.Read.All"}, []object{leavesGroup(glass, ana)}, "stricter: lockout"},
		"policies that may not be":     {map[string][]string{glass: {ana}}, []string{"Policy.Read.All"}, []object{leavesGroup(glass, ana)}, "same"},
	} {
		sim := graphsim.New(graphsim.Config{})
		sim.AddOldPolicy(blockInGraph)
		sim.SetDirectory(graphsim.Directory{
			Users: list(ana, bob, graphsim.BreakGlassUser), Groups: c.groups, Roles: map[string][]string{graphsim.AdminRole: {ana, graphsim.BreakGlassUser}},
		})
		sim.SetBehaviour(graphsim.Behaviour{Denied: c.denied})
		r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, c.changes...)))
		if got := strings.Replace(r.told(), "no changes", "same", 1); got != c.want || (c.denied != nil && len(r.Notes) == 0) {
			t.Errorf("%s: got %q\n%s", name, got, r.markdown)
		}
	}
}

func TestMembersThatFailToBeReadAreAWarning(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Users: 5})
	sim.AddOldPolicy(strings.Replace(mfaInGraph, `"users":{`, `"users":{"excludeGroups":["`+graphsim.StaffGroup+`"],`, 1))
	sim.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 500, Method: "GET", Path: "/members", Times: 1000})
	if r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, joinsGroup(graphsim.FinanceGroup, ana)))); r.told() != "undecided: unchecked" {
		t.Error(r.markdown)
	}

	drift := object{"resource_drift": []object{changeOf(groupType, "g", group(graphsim.FinanceGroup), group(graphsim.FinanceGroup, ana))}}
	if r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planWith(t, drift))); r.codes() != "unchecked" {
		t.Error(r.markdown)
	}
}

func TestASensitiveMemberIsNotNamed(t *testing.T) {
	user := stays("azuread_user", object{"object_id": ana, "user_principal_name": "ana@example.com"})
	r := reviewAlone(t, standing(1, butSales), user, marked(joinsGroup(sales, ana), "after_sensitive", "member_object_id"))
	text := strings.ReplaceAll(r.json+r.markdown, "j"+ana, "") // the address is not sensitive
	if r.Access.Relation != "weaker" || strings.Contains(text, ana) || strings.Contains(text, "ana@") {
		t.Error(text)
	}
}

func TestNamesComeFromListsTooAndStayText(t *testing.T) {
	const hostile = "[x](http://example.com) <b>\x1b[2J"
	users := stays("azuread_users", object{"users": []object{{"object_id": ana, "user_principal_name": hostile}}})
	groups := stays(groupsType, object{"object_ids": list(sales), "display_names": list("Sales")})
	doc := reviewIn(t, withoutCredentials(), planOf(t, standing(1, butSales), users, groups, joinsGroup(sales, ana)))
	var text strings.Builder
	if err := doc.WriteText(&text, 10_000); err != nil {
		t.Fatal(err)
	}

	r := resultOf(t, doc)
	isNamed := strings.Contains(r.Access.Opened[0].Summary, "[x]") && strings.Contains(r.Changes[0].Notes[0], `"Sales"`)
	isMarkup := slices.ContainsFunc([]string{"<b>", "[x]", "\x1b"}, func(markup string) bool { return strings.Contains(r.markdown, markup) })
	if !isNamed || isMarkup || strings.Contains(text.String(), "\x1b") {
		t.Error(r.markdown, text.String())
	}
}

func TestAnExclusionThatIsNotKnownYetMayExclude(t *testing.T) {
	blocksAll := func() object { return edit(1, asIs, blocking(asIs)) }
	if r := reviewAlone(t, blocksAll()); !strings.Contains(r.codes(), "configuration") {
		t.Error(r.markdown)
	}
	if r := reviewAlone(t, marked(blocksAll(), "after_unknown", excluded)); strings.Contains(r.codes(), "configuration") {
		t.Error(r.markdown)
	}
}
