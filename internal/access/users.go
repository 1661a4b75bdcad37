package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

const usersPath = "conditions.users"

// users is the condition on who signs in. Exclusion beats inclusion.
type users struct {
	included, excluded people
	forOthers          bool // the policy also names identities that are not users
	awaited            []string
}

// people is one side of the condition.
type people struct {
	everyone, anyGuest   bool
	users, groups, roles []fact
	named                []fact // all three
	guests               *policy.Guests
	homeTenants          []fact

	// unread lists the parts that may name more than they show.
	unread                                               []string
	unreadUsers, unreadGroups, unreadRoles, unreadGuests bool
	unreadAnyone                                         bool
	doubt                                                Doubt // whether those parts name the user
}

func compileUsers(p *policy.Policy, facts *factTable) condition {
	u := p.Conditions.Users
	side := func(verb string, userIDs, groupIDs, roleIDs []string, guests *policy.Guests) people {
		excludes := verb == "exclude"
		side := people{
			everyone: hasKeyword(userIDs, "All") && !excludes,
			anyGuest: hasKeyword(userIDs, "GuestsOrExternalUsers"),
			users:    facts.number(kindUser, userIDs, excludes),
			groups:   facts.number(kindGroup, groupIDs, excludes),
			roles:    facts.number(kindRole, roleIDs, excludes),
			guests:   guests,
		}
		side.named = slices.Concat(side.users, side.groups, side.roles)
		if guests != nil && guests.Tenants != nil {
			side.homeTenants = facts.number(kindHomeTenant, guests.Tenants.Members, excludes)
		}
		side.noteUnread(verb, p.UnreadAt(usersPath))
		if side.unread != nil {
			side.doubt = Doubt{Kind: DoubtUnread, Subject: side.unread[0], PolicyID: p.ID, Content: verb + strings.Join(side.unread, " ")}
		}
		if side.unreadGuests {
			side.doubt.Content += p.ContentAt(usersPath + "." + verb + "GuestsOrExternalUsers")
		}
		return side
	}
	return &users{
		forOthers: p.IsForWorkloads(),
		awaited:   p.Awaited,
		included:  side("include", u.IncludeUsers, u.IncludeGroups, u.IncludeRoles, u.IncludeGuests),
		excluded:  side("exclude", u.ExcludeUsers, u.ExcludeGroups, u.ExcludeRoles, u.ExcludeGuests),
	}
}

func (p *people) noteUnread(verb string, paths []string) {
	for _, path := range paths {
		name, _, _ := strings.Cut(strings.TrimPrefix(path, usersPath+"."), ".")
		list, ours := strings.CutPrefix(name, verb)
		if !ours && (strings.HasPrefix(name, "include") || strings.HasPrefix(name, "exclude")) {
			continue
		}
		p.unread = append(p.unread, path)
		switch list {
		case "Users":
			p.unreadUsers = true
			p.unreadAnyone = p.unreadAnyone || verb == "include" // it may say All
		case "Groups":
			p.unreadGroups = true
		case "Roles":
			p.unreadRoles = true
		case "GuestsOrExternalUsers":
			p.unreadGuests = true
		default:
			p.unreadAnyone = true
		}
	}
}

func (p *people) has(w *world) Truth {
	if p.everyone {
		return Yes
	}
	result := w.anyOf(p.named)
	if w.GuestType != "" {
		result = max(result, p.hasGuest(w))
	}
	if p.unread != nil && p.mayHave(w) {
		result = max(result, w.doubt(p.doubt))
	}
	return result
}

// mayHave reports whether an unread part could name the user.
func (p *people) mayHave(w *world) bool {
	return p.unreadAnyone ||
		p.unreadUsers && (w.UserID != "" || w.GuestType != "") ||
		p.unreadGroups && (len(w.GroupIDs) > 0 || w.MembershipsUnknown) ||
		p.unreadRoles && (len(w.RoleIDs) > 0 || w.MembershipsUnknown) ||
		p.unreadGuests && w.GuestType != ""
}

func (p *people) hasGuest(w *world) Truth {
	switch {
	case p.anyGuest:
		return Yes
	case p.guests == nil || p.unreadGuests:
		return No // mayHave covers an unread one
	}

	ofType := newWordSet(p.guests.Types, policy.GuestTypes).has(w, w.GuestType)
	if ofType == No {
		return No
	}

	switch tenants := p.guests.Tenants; {
	case tenants == nil || tenants.MembershipKind == "all":
		return ofType
	case tenants.MembershipKind != "enumerated":
		return min(ofType, w.anyWordMeans([]string{tenants.MembershipKind}, ""))
	case w.GuestType == "internalGuest":
		return min(ofType, w.doubt(Doubt{Kind: DoubtInternalGuest}))
	}
	return min(ofType, w.anyOf(p.homeTenants))
}

func (u *users) test(w *world) Truth {
	included := u.included.has(w)
	if included == No {
		return No
	}
	return min(included, u.excluded.has(w).Not())
}

func (u *users) explain(w *world, result Truth) string {
	switch {
	case u.included.has(w) == No && u.forOthers:
		return "it is for workload identities or agents, and does not include the user"
	case u.included.has(w) == No:
		return "it does not include the user"
	case result == No:
		return "it excludes " + u.excluded.name(w)
	case result == Yes:
		return "it includes " + u.included.name(w)
	}

	doubtful := &u.included
	if doubtful.has(w) == Yes {
		doubtful = &u.excluded
	}
	switch {
	case doubtful.mayHave(w):
		return cannotRead(doubtful.unread, u.awaited).why
	case w.MembershipsUnknown && max(w.anyOf(doubtful.groups), w.anyOf(doubtful.roles)) == Unknown:
		return "it turns on the user's groups and roles, which are not known"
	case w.anyOf(doubtful.homeTenants) == Unknown && w.GuestType != "internalGuest":
		return "it names the home tenants of guests, and home_tenant_id is not given"
	}
	return "whether its guest settings cover this kind of guest is not known"
}

// name says through what the user is among the people.
func (p *people) name(w *world) string {
	group, role := w.firstTrue(p.groups), w.firstTrue(p.roles)
	switch {
	case p.everyone:
		return "all users"
	case w.firstTrue(p.users) != "":
		return "the user"
	case group != "":
		return "the user's group " + group
	case role != "":
		return "the user's role " + role
	}
	return "this kind of guest"
}
