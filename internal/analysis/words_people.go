package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

func idsOf(principals []Principal, kind PrincipalKind) []string {
	return mapped(filtered(principals, func(p Principal) bool { return p.Kind == kind }), func(p Principal) string { return p.ID })
}

func (s Selection) isEveryone() bool { return s.AnyOf.isAny() && s.Also.isAny() }

// alone are the principals that suffice by themselves.
func (a Alternatives) alone() []Principal {
	return slices.Concat(filtered(a.Sets, func(all []Principal) bool { return len(all) == 1 })...)
}

func (a Alternatives) areUsers() bool {
	return a.Sets != nil && !a.Others && len(idsOf(a.alone(), User)) == len(a.Sets)
}

// simplified counts the combinations among the others. What other policies make necessary can run to dozens of groups.
func (a Alternatives) simplified() Alternatives {
	simple := filtered(a.Sets, func(all []Principal) bool { return len(all)-len(idsOf(all, HomeTenant)) == 1 })
	return Alternatives{Sets: simple, Others: a.Others || len(simple) < len(a.Sets)}
}

// who is the subject of a sentence.
func (w Words) who(s Selection) (text string, isSingular bool) {
	one, also := s.AnyOf, ""
	switch {
	case s.isEveryone():
		return "all users", false
	case s.AnyOf.isAny():
		one = s.Also.simplified()
	case s.Also.areUsers():
		one = s.Also
		also = " (if among " + w.anyOf(s.AnyOf, "or") + ")"
	case !s.Also.isAny():
		also = " whom other policies exclude"
	}

	users := distinct(idsOf(slices.Concat(one.Sets...), User))
	lacksUser := func(all []Principal) bool { return idsOf(all, User) == nil }
	isOneUser := len(users) == 1 && users[0] != OtherID && w.Alike[users[0]] == nil
	isOneUser = isOneUser && !one.Others && !slices.ContainsFunc(one.Sets, lacksUser)
	return w.anyOf(one, "and") + also, isOneUser
}

func (w Words) anyOf(a Alternatives, conjunction string) string {
	if a.Sets == nil {
		return "some users"
	}
	phrases := w.peopleByKind(a.alone())

	combined := filtered(a.Sets, func(all []Principal) bool { return len(all) > 1 })
	hasMore := a.Others
	if combined != nil {
		phrase, isAll := w.combinations(combined)
		phrases = append(phrases, phrase)
		hasMore = hasMore || !isAll
	}
	if hasMore {
		phrases = append(phrases, "some others")
	}
	return prose.JoinWords(phrases, conjunction)
}

// combinations words sets of several principals: all if they differ in one principal only, and otherwise the first.
func (w Words) combinations(sets [][]Principal) (phrase string, isAll bool) {
	common := sets[0]
	for _, all := range sets {
		common = among(common, all)
	}
	all := distinct(slices.Concat(sets...))
	types, tenants := len(idsOf(all, Guest)), len(idsOf(all, HomeTenant))
	if isEachTypeFromEachTenant := types+tenants == len(all) && types*tenants == len(sets); isEachTypeFromEachTenant {
		return w.guestsFrom(all), true
	}

	rest := without(slices.Concat(sets...), common...)
	differInOne := common != nil && len(rest) == len(sets) && !slices.ContainsFunc(sets, func(all []Principal) bool { return len(all) != len(common)+1 })
	switch {
	case differInOne && len(idsOf(rest, User)) == len(rest):
		return w.people(rest) + " (if among " + w.allOf(common) + ")", true
	case differInOne && len(common) == 1 && common[0].Kind == User:
		return w.people(common) + " (if among " + prose.JoinWords(w.peopleByKind(rest), "or") + ")", true
	case differInOne && idsOf(rest, User) != nil:
		users := principalsOf(User, idsOf(rest, User)...)
		others := w.allOf(common) + " who are also " + prose.JoinWords(w.peopleByKind(without(rest, users...)), "or")
		return w.people(users) + " (if among " + w.allOf(common) + ") and " + others, true
	case differInOne:
		return w.allOf(common) + " who are also " + prose.JoinWords(w.peopleByKind(rest), "or"), true
	}
	return w.allOf(sets[0]), len(sets) == 1
}

func (w Words) allOf(principals []Principal) string {
	if user := principalsOf(User, idsOf(principals, User)...); user != nil && len(principals) > 1 {
		return w.people(user) + " (if among " + w.allOf(without(principals, user...)) + ")"
	}
	each := mapped(principals, func(p Principal) string { return w.people([]Principal{p}) })
	if len(each) == 1 {
		return each[0]
	}
	return each[0] + " who are also " + prose.JoinWords(each[1:], "and")
}

// people words those who have any of the principals.
func (w Words) people(principals []Principal) string {
	return prose.JoinWords(w.peopleByKind(principals), "and")
}

func (w Words) peopleByKind(principals []Principal) (phrases []string) {
	for kind, phrase := range []func([]string) string{Group: w.groups, Role: w.roles, Guest: guests, User: w.users, HomeTenant: w.tenants} {
		if ids := idsOf(principals, PrincipalKind(kind)); ids != nil {
			phrases = append(phrases, phrase(w.withAlike(ids)))
		}
	}
	return phrases
}

// some names a few, those with a name first.
func (w Words) some(ids []string, conjunction string) string {
	named := filtered(ids, func(id string) bool { return w.Names[id] != "" })
	unnamed := filtered(ids, func(id string) bool { return w.Names[id] == "" })
	names := mapped(slices.Concat(named, unnamed), w.name)
	most := mostNames
	if len(named) < len(ids) {
		most = max(2, min(len(named), mostNames)) // an id is long
	}
	return prose.JoinWords(prose.AtMost(names, most), conjunction)
}

func (w Words) groups(ids []string) string {
	awaited, existing := w.splitAwaited(ids)
	var phrases []string
	if existing != nil {
		phrases = append(phrases, w.realGroups(existing))
	}
	if awaited != nil {
		moves := mapped(awaited, func(m AwaitedMembers) string { return w.move(m, "") })
		phrases = append(phrases, "those who "+prose.JoinWords(prose.AtMost(moves, mostNames), "or"))
	}
	return strings.Join(phrases, " and ")
}

func (w Words) realGroups(ids []string) string {
	switch {
	case slices.Contains(ids, OtherID):
		return "members of some groups"
	case len(ids) == 1 && w.Names[ids[0]] == "":
		return "members of the group " + w.name(ids[0])
	case len(ids) <= mostNames && !slices.ContainsFunc(ids, func(id string) bool { return w.Names[id] == "" }):
		return "members of " + w.some(ids, "or")
	}
	return "members of the groups " + w.some(ids, "or")
}

func (w Words) role(id string) string {
	if name := w.BuiltInName(id); name != "" {
		return name
	}
	return w.name(id)
}

func (w Words) roles(ids []string) string {
	if slices.Contains(ids, OtherID) {
		return "users with some roles"
	}
	if len(ids) <= 2 {
		return "users with the role " + prose.JoinWords(mapped(ids, w.role), "or")
	}
	text := "users with any of " + prose.Counted(len(ids), "role")
	known := filtered(ids, func(id string) bool { return w.BuiltInName(id) != "" })
	if slices.Contains(known, globalAdministrator.ID) {
		known = []string{globalAdministrator.ID}
	}
	if known != nil {
		text += " (such as " + w.role(known[0]) + ")"
	}
	return text
}

func (w Words) users(ids []string) string {
	switch {
	case slices.Contains(ids, OtherID):
		return "some users"
	case len(ids) == 1:
		return "the user " + w.name(ids[0])
	}
	return "the users " + w.some(ids, "and")
}

func (w Words) tenants(ids []string) string { return "guests from the tenant " + w.some(ids, "or") }

// guestsFrom takes guest types and the tenants that they come from.
func (w Words) guestsFrom(principals []Principal) string {
	types, tenants := idsOf(principals, Guest), idsOf(principals, HomeTenant)
	if tenants == nil {
		return "some " + guests(types)
	}
	return guests(types) + " from the tenant " + w.some(tenants, "or")
}

// guestNames are the portal's, in the singular.
var guestNames = map[string]string{
	"b2bCollaborationGuest":  "B2B collaboration guest",
	"b2bCollaborationMember": "B2B collaboration member",
	"b2bDirectConnectUser":   "B2B direct connect user",
	"internalGuest":          "local guest",
	"otherExternalUser":      "other external user",
	"serviceProvider":        "service provider user",
}

func guests(types []string) string {
	plural := func(guestType string) string { return guestNames[guestType] + "s" }
	switch others := without(guestTypes, types...); {
	case others == nil:
		return "guests and external users"
	case len(others) < len(types):
		return "guests and external users (not " + prose.JoinWords(mapped(others, plural), "or") + ")"
	}
	return prose.JoinWords(mapped(types, plural), "and")
}

// person is the subject of an example.
func (w Words) person(e Example) string {
	text := "a member"
	if e.GuestType != "" {
		text = strings.Replace("a "+guestNames[e.GuestType], "a other", "another", 1)
	}
	if e.UserID != "" && e.UserID != OtherID {
		text = "the user " + w.name(e.UserID)
	}
	if tenants := idsOf(e.Who, HomeTenant); tenants != nil {
		text += " from the tenant " + w.name(tenants[0])
	} else if e.HomeTenantID != "" {
		text += " from a tenant that no policy names"
	}

	awaited, existing := w.splitAwaited(e.GroupIDs)
	has := mapped(awaited, func(m AwaitedMembers) string { return "who " + w.move(m, "s") })
	joined := mapped(awaited, func(m AwaitedMembers) string { return m.Of.ID })
	existing = without(existing, joined...)
	switch groups := without(existing, OtherID); {
	case len(groups) > 1:
		has = append(has, "in the groups "+w.some(groups, "and"))
	case len(groups) == 1:
		has = append(has, "in the group "+w.name(groups[0]))
	case existing != nil:
		has = append(has, "in some group")
	}
	for _, id := range without(e.RoleIDs, joined...) {
		has = append(has, "with "+orSome(id, "the role "+w.role(id), "some role"))
	}
	if e.Who == nil {
		return "a member in no group"
	}
	return strings.TrimSpace(text + " " + prose.JoinWords(has, "and"))
}

func orSome(id, named, some string) string {
	if id == OtherID {
		return some
	}
	return named
}
