package planfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

// staffOnly is a tenant with a log, whose one policy blocks all but the staff.
func staffOnly() *graphsim.Server {
	sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 20, Users: 30, SignIns: 600})
	sim.AddOldPolicy(strings.Replace(strings.Replace(mfaInGraph, `"mfa"`, `"block"`, 1), `"users":{`,
		`"users":{"excludeUsers":["`+graphsim.BreakGlassUser+`"],"excludeGroups":["`+graphsim.StaffGroup+`"],`, 1))
	return sim
}

func TestAReplayUsesThePlannedMembers(t *testing.T) {
	sim := staffOnly()
	direct, nested := sim.User(2).ID, sim.User(3).ID
	changes := []object{leavesGroup(graphsim.StaffGroup, direct), leavesGroup(graphsim.FinanceGroup, nested)}

	r := resultOf(t, reviewIn(t, withLog(t, signedIn(t, sim, graphsim.Token), sim), planOf(t, changes...)))
	if got := fmt.Sprint(r.Changes[0].Blocked, r.Changes[1].Blocked); got != fmt.Sprint(list(direct), list(nested)) || strings.Count(r.markdown, "Newly blocked") != 1 {
		t.Error(got, r.markdown)
	}
}

func TestAReplayDoesNotNameASensitiveMember(t *testing.T) {
	sim := staffOnly()
	user := sim.User(2)
	leaves := func() object { return leavesGroup(graphsim.StaffGroup, user.ID) }
	named := func() object {
		return stays("azuread_user", object{"object_id": user.ID, "user_principal_name": user.Name})
	}
	for name, c := range map[string]struct {
		changes []object
		isNamed bool
	}{
		"nothing":  {[]object{leaves(), named()}, true},
		"the id":   {[]object{marked(leaves(), "before_sensitive", "member_object_id")}, false},
		"the name": {[]object{leaves(), marked(marked(named(), "before_sensitive", "user_principal_name"), "after_sensitive", "user_principal_name")}, false},
	} {
		r := resultOf(t, reviewIn(t, withLog(t, signedIn(t, sim, graphsim.Token), sim), planOf(t, c.changes...)))
		if len(r.Changes[0].Blocked) != 1 || strings.Contains(r.json, user.Name) != c.isNamed {
			t.Errorf("%s is sensitive: %s", name, r.json)
		}
	}
}

func TestAReplayWithoutCredentialsCountsTheMembersThatThePlanHolds(t *testing.T) {
	sim := staffOnly()
	member, other := sim.User(2).ID, sim.User(3).ID
	for name, c := range map[string]struct {
		after   settings
		blocked bool
	}{
		"an excluded group": {butSales, false},
		"an included group": {settings{"conditions.users.included_users": list(), "conditions.users.included_groups": list(sales)}, true},
	} {
		changes := []object{edit(1, nil, blocking(c.after)), stays(groupType, group(sales, member))}
		got := resultOf(t, reviewIn(t, withLog(t, withoutCredentials(), sim), planOf(t, changes...))).Changes[0]
		if slices.Contains(got.Blocked, member) != c.blocked || slices.Contains(got.MaybeBlocked, member) || !slices.Contains(got.MaybeBlocked, other) {
			t.Errorf("%s: got %v and %v", name, got.Blocked, got.MaybeBlocked)
		}
	}
}

func TestAnEditedPolicyIsReplayedOnce(t *testing.T) {
	sim := staffOnly()
	leaver := sim.User(2).ID
	forStaff := settings{excluded: list(graphsim.StaffGroup)}
	changes := []object{edit(1, forStaff, blocking(forStaff)), leavesGroup(graphsim.StaffGroup, leaver)}
	r := resultOf(t, reviewIn(t, withLog(t, signedIn(t, sim, graphsim.Token), sim), planOf(t, changes...)))

	const replays = 2 // the other is of the tenant's own policy
	if strings.Count(r.markdown, "Newly blocked") != replays || !slices.Equal(r.Changes[1].Blocked, list(leaver)) {
		t.Error(r.markdown)
	}
}

func TestAReplayDoubtsMembersWhoAreNotKnownYet(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 20, Users: 30, SignIns: 600})
	member, other, third := sim.User(2).ID, sim.User(3).ID, sim.User(4).ID
	sim.SetDirectory(graphsim.Directory{Users: list(member, other, third), Groups: map[string][]string{sales: {member}, support: {other}, idOf(77): {}}, Roles: map[string][]string{graphsim.AdminRole: {member}}})
	dynamic := func(rule string) object {
		return plus(group(sales, member), "dynamic_membership", []object{{"enabled": true, "rule": rule}})
	}
	unknownList := marked(changeOf(groupType, "g", group(sales, member), group(sales)), "after_unknown", "members")
	unknownJoiner := marked(joinsGroup(sales, ""), "after_unknown", "member_object_id")
	onlySales := settings{"conditions.users.included_users": list(), "conditions.users.included_groups": list(sales)}
	unknownGroup := joinsSome(other)
	unknownRole := marked(changeOf(assignmentType, "a", nil, object{"principal_object_id": other}), "after_unknown", "role_id")
	unknownScope := marked(changeOf(assignmentType, "scoped", nil, assignment(other, "")), "after_unknown", "directory_scope_id")
	timed := object{"group_id": sales, "principal_id": other}
	joiner := func(name string) object {
		return marked(changeOf(memberType, name, nil, membership(sales, "")), "after_unknown", "member_object_id")
	}
	timedNewcomer := marked(changeOf(timedType, "newcomer", nil, object{"group_id": sales}), "after_unknown", "principal_id")
	invitation := marked(changeOf("azuread_invitation", "i", nil, object{"user_email_address": "guest@example.com"}), "after_unknown", "user_id")
	newUser := marked(changeOf("azuread_user", "u", nil, object{"user_principal_name": "new@example.com"}), "after_unknown", "object_id")
	configuration := configured(object{"resources": []object{
		block(joiner("newcomer"), object{"member_object_id": referring("azuread_user.u.object_id", "azuread_user.u")}),
		block(joiner("manager"), object{"member_object_id": referring("azuread_user.u.manager_id", "azuread_user.u")}),
		block(joiner("guest"), object{"member_object_id": referring("azuread_invitation.i.user_id", "azuread_invitation.i")}),
		block(timedNewcomer, object{"principal_id": referring("azuread_user.u.object_id", "azuread_user.u")}),
		block(unknownScope, object{"directory_scope_id": referring("local.scope")}),
	}})

	for name, c := range map[string]struct {
		policy        settings
		change        object
		member, other string
	}{
		"known members":             {onlySales, stays(groupType, group(sales, member)), "blocked", ""},
		"an unknown list":           {onlySales, unknownList, "maybe", "maybe"},
		"one that is excluded":      {butSales, unknownList, "maybe", "maybe"},
		"one who joins":             {onlySales, unknownJoiner, "blocked", "maybe"},
		"one who joins the spared":  {butSales, unknownJoiner, "", "maybe"},
		"another dynamic rule":      {onlySales, changeOf(groupType, "g", dynamic("a"), dynamic("b")), "maybe", "maybe"},
		"a new account that joins":  {onlySales, joiner("newcomer"), "blocked", ""},
		"one that joins for a time": {onlySales, timedNewcomer, "blocked", ""},
		"its manager":               {onlySales, joiner("manager"), "blocked", "maybe"},
		"a guest, who may exist":    {onlySales, joiner("guest"), "blocked", "maybe"},

		"a group that is not known":    {onlySales, unknownGroup, "blocked", "maybe"},
		"one that a third user joins":  {onlySales, joinsSome(third), "blocked", ""},
		"one that their group joins":   {onlySales, joinsSome(support), "blocked", "maybe"},
		"which may be the spared":      {butSales, unknownGroup, "", "maybe"},
		"which may be one of two":      {plus(onlySales, excluded, list(idOf(77))), unknownGroup, "blocked", "maybe"},
		"which may have the role":      {forAdmins, unknownGroup, "blocked", "maybe"},
		"a role that is not known":     {forAdmins, unknownRole, "blocked", "maybe"},
		"which is no group":            {onlySales, unknownRole, "blocked", ""},
		"a scope that is not known":    {forAdmins, unknownScope, "blocked", "maybe"},
		"a timed membership":           {butSales, changeOf(timedType, "t", nil, timed), "", "maybe"},
		"that of a third user":         {butSales, changeOf(timedType, "t", nil, object{"group_id": sales, "principal_id": third}), "", "blocked"},
		"a timed membership that ends": {butSales, changeOf(timedType, "t", timed, nil), "maybe", "maybe"},
	} {
		r := resultOf(t, reviewIn(t, withLog(t, signedIn(t, sim, graphsim.Token), sim), planWith(t, configuration, edit(1, nil, blocking(c.policy)), newUser, invitation, c.change)))
		moveOf := func(user string) string {
			switch {
			case slices.Contains(r.Changes[0].Blocked, user):
				return "blocked"
			case slices.Contains(r.Changes[0].MaybeBlocked, user):
				return "maybe"
			}
			return ""
		}
		if moveOf(member) != c.member || moveOf(other) != c.other {
			t.Errorf("%s: got %q and %q", name, moveOf(member), moveOf(other))
		}
	}
}

func TestAReplayHasANoteOnEligibleMembers(t *testing.T) {
	sim := staffOnly()
	leaves := leavesGroup(graphsim.StaffGroup, sim.User(2).ID)
	notes := func(changes ...object) int {
		return len(resultOf(t, reviewIn(t, withLog(t, signedIn(t, sim, graphsim.Token), sim), planOf(t, changes...))).Notes)
	}
	if with, without := notes(leaves, isEligible(sim.User(3).ID, graphsim.StaffGroup)), notes(leaves); with != without+1 {
		t.Errorf("got %d notes with an eligible member, and %d without", with, without)
	}
}
