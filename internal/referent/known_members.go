package referent

import (
	"fmt"
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// KnownMembers says what each mover and each named group has throughout.
// A user lacks what they join or leave, and what Graph has listed without them.
func (r *Restatement) KnownMembers() (all []analysis.Member) {
	p := &r.people
	if p.movers == nil {
		return nil
	}

	holders := p.holders()
	isListed := Set{}
	for _, holder := range holders {
		isListed[holder.ID] = p.moments[0].Below(holder.ID).IsWhole
	}

	for _, m := range p.movers {
		known := analysis.Member{Principal: m.principal(), Moves: !p.mayBeAnyone(m), Has: m.throughout(holders)}
		if m.isGroup {
			known.Takes = p.takenAlongBy(m)
		} else {
			crossed := p.crossedBy(m)
			known.Lacks = slices.DeleteFunc(slices.Clone(holders), func(holder analysis.Principal) bool {
				isKnown := isListed[holder.ID] || slices.Contains(crossed, holder.ID)
				return !isKnown || slices.Contains(known.Has, holder)
			})
		}
		all = append(all, known)
	}
	for _, id := range p.groups {
		m := p.moverOf(id)
		all = append(all, analysis.Member{Principal: m.principal(), Has: m.throughout(holders)})
	}
	return all
}

// DeletedUsers returns those whom a policy names, and whom the changes delete.
func (r *Restatement) DeletedUsers() []analysis.Principal {
	return principalsOf(analysis.User, among(r.people.users, r.moments[len(r.moments)-1].deleted))
}

// mayBeAnyone is true of a made-up group, unless it stands only for new users, and for new groups whose members are known.
func (p *people) mayBeAnyone(m mover) bool {
	last := p.moments[len(p.moments)-1]
	return m.isAwaited && slices.ContainsFunc(last.untold, func(c Change) bool {
		isBounded := c.Bounds.IsForANewUser || (c.Bounds.IsForANewGroup && !last.Regrouped[Unknown])
		return c.IsAwaited && c.ID == p.awaited[m.ids[0]].Of.ID && !isBounded
	})
}

// holders are the groups and roles that the policies name.
func (p *people) holders() []analysis.Principal {
	return slices.Concat(principalsOf(analysis.Group, p.groups), principalsOf(analysis.Role, p.roles))
}

// throughout returns those of the holders that the mover is in at every moment.
func (m mover) throughout(holders []analysis.Principal) []analysis.Principal {
	return slices.DeleteFunc(slices.Clone(holders), func(holder analysis.Principal) bool {
		return slices.ContainsFunc(m.within, func(within Set) bool { return !within[holder.ID] })
	})
}

// takenAlongBy has an entry for each sort of member that a moving group is known to have: all by which a restated policy names them.
func (p *people) takenAlongBy(group mover) (sorts [][]analysis.Principal) {
	holders := p.holders()
	isSeen := Set{}
	for _, id := range p.membersOf(group).Sorted() {
		member := mover{}
		for _, n := range p.nestings {
			within := n.above(id)
			within[id] = true
			member.within = append(member.within, within)
		}

		has := member.throughout(holders)
		if slices.Contains(p.users, id) {
			has = append(has, analysis.Principal{Kind: analysis.User, ID: id})
		}
		for _, other := range p.movers {
			if !slices.ContainsFunc(member.within, func(within Set) bool { return !hasAny(within, other.ids) }) {
				has = append(has, other.principal())
			}
		}

		if key := fmt.Sprint(has); !isSeen[key] {
			isSeen[key] = true
			sorts = append(sorts, has)
		}
	}
	return sorts
}

// membersOf has those who can sign in at the last moment, and their groups. For a made-up group, it has those of the new groups that it may stand for.
func (p *people) membersOf(group mover) Set {
	last := p.moments[len(p.moments)-1]
	members, groupIDs := Set{}, group.ids
	if group.isAwaited {
		awaited := p.awaited[group.ids[0]]
		isByANewGroup := func(c Change) bool { return c.ID == awaited.Of.ID && c.Bounds.IsForANewGroup }
		if awaited.Leave || !slices.ContainsFunc(last.untold, isByANewGroup) {
			return nil
		}
		members = cloned(last.Regrouped)
		groupIDs = members.Sorted()
	}

	for _, id := range groupIDs {
		maps.Copy(members, last.Below(id).Members)
	}
	maps.DeleteFunc(members, func(id string, _ bool) bool {
		isGone := last.deleted[id] || last.disabled[id]
		return !policy.IsID(id) || last.Others[id] || isGone
	})
	return members
}

func principalsOf(kind analysis.PrincipalKind, ids []string) (principals []analysis.Principal) {
	for _, id := range ids {
		principals = append(principals, analysis.Principal{Kind: kind, ID: id})
	}
	return principals
}
