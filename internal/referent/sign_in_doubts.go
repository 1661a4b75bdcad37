package referent

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// A list that is not known until apply can name only a user who has a group, or a role.
// So these made-up ones stand for those that a sign-in may have, and that no policy is known to name.
const (
	SomeGroup = "ffffffff-0006-4000-8000-000000000000"
	SomeRole  = "ffffffff-0006-4000-8000-000000000001"
)

// signInDoubts says what the untold changes may do to one sign-in.
type signInDoubts struct {
	people *people
	// own has its user, and all that the user is in at some moment.
	own Set
}

func (p *people) doubtsOf(s access.SignIn) signInDoubts {
	own := Set{}
	for _, id := range append([]string{s.UserID}, s.GroupIDs...) {
		own[id] = id != ""
		for _, n := range p.nestings {
			maps.Copy(own, n.above(id))
		}
	}
	return signInDoubts{people: p, own: own}
}

func (d signInDoubts) last() int { return len(d.people.moments) - 1 }

func (d signInDoubts) mayBeInANewGroup() bool {
	regrouped := d.people.moments[0].Regrouped
	return regrouped[Unknown] || slices.ContainsFunc(d.own.Sorted(), func(id string) bool { return d.own[id] && regrouped[id] })
}

func (d signInDoubts) mayBeMovedBy(c Change) bool {
	switch b := c.Bounds; {
	case b.IsForANewUser:
		return false
	case b.IsTimed: // it need not be activated
		return d.own[b.Member] && c.mayRemove()
	case b.Member != "":
		return d.own[b.Member]
	case b.IsForANewGroup:
		return d.mayBeInANewGroup()
	}
	return true
}

// amongHolders returns those of the groups and roles that the sign-in may enter or leave.
func (d signInDoubts) amongHolders(groupIDs, roleIDs []string) []string {
	inDoubt := func(kind Kind, ids []string) []string {
		return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
			return !slices.ContainsFunc(d.people.untoldOf(d.last(), kind, id), d.mayBeMovedBy)
		})
	}
	return slices.Concat(inDoubt(Group, groupIDs), inDoubt(Role, roleIDs))
}

// signIn gives it the made-up group and role, if it has one at some moment, or may.
func (d signInDoubts) signIn(s access.SignIn) access.SignIn {
	holders := slices.DeleteFunc(d.own.Sorted(), func(id string) bool { return id == s.UserID })
	hasARole := slices.ContainsFunc(holders, d.people.isRole)
	hasAGroup := len(slices.DeleteFunc(holders, d.people.isRole)) > 0

	mayMove := slices.ContainsFunc(d.people.moments[d.last()].untold, d.mayBeMovedBy)
	if hasAGroup || mayMove || d.mayBeInANewGroup() {
		s.GroupIDs = union(s.GroupIDs, []string{SomeGroup})
	}
	if hasARole || mayMove {
		s.RoleIDs = union(s.RoleIDs, []string{SomeRole})
	}
	return s
}

// restate makes a doubt of each list of groups or roles that the sign-in may enter or leave.
func (d signInDoubts) restate(original *policy.Policy) *policy.Policy {
	return d.people.doubting(original, func(kind Kind, id string) (changes []Change) {
		for _, c := range d.people.untoldOf(d.last(), kind, id) {
			if d.mayBeMovedBy(c) {
				c.Bounds.Member = "" // as there is only one sign-in, no proxy need tell its user from others
				changes = append(changes, c)
			}
		}
		return changes
	})
}
