package referent

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// A change is untold if it leaves it open who is a member, or what a strength allows. This file says what one may do.

// Unknown is the id of an unjudged change to a group or a role, if the plan does not say which.
const Unknown = "unknown"

// Bounds are what is known of an untold change to the members. With the zero value, it may be about anyone.
type Bounds struct {
	// Member is the one whom it is about, or "".
	Member string
	// IsForANewUser is true if that is an account which the plan creates. It is in no group today, and in no log.
	IsForANewUser bool
	// IsForANewGroup is true if that is a group which the plan creates. Its members are among the Regrouped.
	IsForANewGroup bool
	// OnlyAdds is true if nobody leaves by it.
	OnlyAdds bool
	// IsTimed is true of a membership that counts only while it is active. That is no way in.
	IsTimed bool
}

func (c Change) isUntold() bool {
	awaitsMembers := c.Kind.HasMembers() && c.IsAwaited
	return awaitsMembers || (c.IsUnjudged && c.Kind != User)
}

// mayConcern reports whether a change to an Unknown group or role may bear on the members of one of that kind. A group may have a role.
func (c Change) mayConcern(k Kind) bool { return c.ID == Unknown && (c.Kind == Group || k == Role) }

func (c Change) mayRemove() bool {
	if c.IsUnjudged {
		return !c.Bounds.OnlyAdds
	}
	return len(c.Leaving) > 0
}

// MayGain reports whether an unjudged change may put someone in a group, or give them a role, for good.
func (d Directory) MayGain(kind Kind, id string) bool {
	holders := d.withNested(id)
	return slices.ContainsFunc(d.untold, func(c Change) bool {
		mayLast := c.IsUnjudged && !c.Bounds.IsTimed
		return mayLast && (holders[c.ID] || c.mayConcern(kind))
	})
}

// withNested returns a group or a role, and all that is in it.
func (d Directory) withNested(id string) Set {
	all := d.Below(id).Members
	all[id] = true
	return all
}

type holderAt struct {
	moment int
	id     string
}

// untoldOf returns the changes that leave it open who of today's users is in a group, or has a role.
func (p *people) untoldOf(moment int, kind Kind, id string) []Change {
	key := holderAt{moment, id}
	changes, isKnown := p.untold[key]
	if isKnown || !policy.IsID(id) {
		return changes
	}

	d, holder := p.moments[moment], idsIn([]string{id})
	for _, c := range d.untold {
		bearsOnIt := c.mayConcern(kind) || p.isWithin(c.ID, holder)
		if bearsOnIt && !d.deleted[c.ID] && !c.Bounds.IsForANewUser {
			changes = append(changes, c)
		}
	}
	p.untold[key] = changes
	return changes
}

// mayReturn reports whether an untold change may put a mover back in what they leave between the first two moments.
func (p *people) mayReturn(m mover) bool {
	mayTakeThem := func(c Change) bool {
		member := c.Bounds.Member
		return member == "" || member == m.ids[0] || m.within[1][member]
	}
	returnsTo := func(kind Kind) func(string) bool {
		return func(id string) bool {
			return m.within[0][id] && !m.within[1][id] && slices.ContainsFunc(p.untoldOf(1, kind, id), mayTakeThem)
		}
	}
	return slices.ContainsFunc(p.groups, returnsTo(Group)) || slices.ContainsFunc(p.roles, returnsTo(Role))
}

// GetsANewUser reports whether an account that the plan creates joins a group, or gets a role, for certain.
func (d Directory) GetsANewUser(id string) bool {
	holders := d.withNested(id)
	return slices.ContainsFunc(d.untold, func(c Change) bool {
		return !c.IsUnjudged && c.Bounds.IsForANewUser && holders[c.ID]
	})
}

// MayUndo reports whether a change is untold, and may move the same members as the other.
func (c Change) MayUndo(other Change) bool {
	mayBeToTheSame := c.ID == other.ID || c.ID == Unknown
	if !mayBeToTheSame || !c.isUntold() || c.Bounds.IsForANewUser {
		return false
	}
	member := c.Bounds.Member
	return member == "" || slices.Contains(other.Joining, member) || slices.Contains(other.Leaving, member)
}
