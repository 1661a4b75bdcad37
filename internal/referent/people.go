package referent

import (
	"fmt"
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// people restates the conditions on users.
type people struct {
	moments  []Directory
	nestings []nesting // by moment
	movers   []mover
	// users, groups and roles are those that the policies name.
	users, groups, roles []string
	// above remembers what a group is in at any moment, itself included.
	above map[string]Set
	// untold remembers the untold changes that bear on a group or a role.
	untold map[holderAt][]Change
	// awaited says whom each made-up group stands for.
	awaited map[string]analysis.AwaitedMembers
	// awaitsAList is true if some members, or some policy's list of users, are not known until apply.
	awaitsAList bool
}

// mover is some users, or some groups, that join or leave something. No policy tells them apart.
type mover struct {
	ids     []string
	isGroup bool
	// isAwaited is true of a made-up group, for members who are not known until apply.
	isAwaited bool
	// mayReturn is true if a change that is not told in full may put them back.
	mayReturn bool
	// within has the groups and roles that they are in, by moment.
	within []Set
}

func newPeople(policies []*policy.Policy, moments []Directory) people {
	p := people{moments: moments, users: usersOf(policies...), groups: GroupsOf(policies...), roles: RolesOf(policies...), above: map[string]Set{}, untold: map[holderAt][]Change{}}
	for _, d := range moments {
		p.nestings = append(p.nestings, nestingOf(d))
	}

	byLikeness := map[string]int{}
	for _, id := range p.moving().Sorted() {
		m := p.moverOf(id)
		likeness := p.likenessOf(m)
		if slices.Contains(p.users, id) || slices.Contains(p.groups, id) {
			likeness = id
		}
		if i, ok := byLikeness[likeness]; ok {
			p.movers[i].ids = append(p.movers[i].ids, id)
		} else {
			byLikeness[likeness] = len(p.movers)
			p.movers = append(p.movers, m)
		}
	}
	p.addAwaited()
	p.awaitsAList = len(p.awaited) > 0 || slices.ContainsFunc(policies, func(original *policy.Policy) bool { return original.Awaits("conditions.users") })
	return p
}

// inDoubt returns the made-up groups, and the movers whom a new group or an untold change may keep where they are.
func (p *people) inDoubt() (all []analysis.Principal) {
	for _, m := range p.movers {
		mayStayByANewGroup := p.awaitsAList && p.moments[0].Regrouped[m.ids[0]]
		if m.isAwaited || m.mayReturn || mayStayByANewGroup {
			all = append(all, m.principal())
		}
	}
	return all
}

func (m mover) principal() analysis.Principal {
	if m.isGroup {
		return analysis.Principal{Kind: analysis.Group, ID: m.ids[0]}
	}
	return analysis.Principal{Kind: analysis.User, ID: m.ids[0]}
}

// crossedBy returns the named groups and roles that the mover is in at some moment, and not at another.
func (p *people) crossedBy(m mover) []string {
	return slices.DeleteFunc(slices.Concat(p.groups, p.roles), func(id string) bool {
		return !slices.ContainsFunc(m.within, func(within Set) bool { return within[id] != m.within[0][id] })
	})
}

// addAwaited makes up a group for those who join at the last moment and are not known, and one for those who may leave.
func (p *people) addAwaited() {
	p.awaited = map[string]analysis.AwaitedMembers{}
	last := p.moments[len(p.moments)-1]
	for _, id := range slices.Sorted(maps.Keys(last.awaited)) {
		c := last.awaited[id]
		if !c.Kind.HasMembers() || last.deleted[id] {
			continue
		}
		members := analysis.AwaitedMembers{Of: analysis.Principal{Kind: analysis.Group, ID: id}, RefersTo: c.RefersTo}
		if c.Kind == Role {
			members.Of.Kind = analysis.Role
		}
		p.addAwaitedMover(members)
		if len(c.Leaving) > 0 {
			members.Leave = true
			p.addAwaitedMover(members)
		}
	}
}

func (p *people) addAwaitedMover(members analysis.AwaitedMembers) {
	id := fmt.Sprintf("ffffffff-0002-4000-8000-%012x", len(p.awaited))
	p.awaited[id] = members
	m := mover{ids: []string{id}, isGroup: true, isAwaited: true}
	for moment, n := range p.nestings {
		within := Set{}
		if isLast := moment == len(p.nestings)-1; isLast != members.Leave {
			within = n.above(members.Of.ID)
			within[members.Of.ID] = true
		}
		m.within = append(m.within, within)
	}
	p.movers = append(p.movers, m)
}

// moving returns the members whose own groups or roles differ between the moments.
func (p *people) moving() Set {
	moving := Set{}
	for i, n := range p.nestings {
		next := p.nestings[(i+1)%len(p.nestings)]
		for member, holders := range n {
			if slices.ContainsFunc(holders, func(holder string) bool { return !slices.Contains(next[member], holder) }) {
				moving[member] = true
			}
		}
	}

	// A user who is deleted or offboarded signs in no more, and a policy on a group passes its devices and service principals by.
	maps.DeleteFunc(moving, func(id string, _ bool) bool {
		isDeletedUser := !p.isGroup(id) && slices.ContainsFunc(p.moments, func(d Directory) bool { return d.deleted[id] })
		return isDeletedUser || p.isOffboarded(id) || p.moments[0].Others[id]
	})
	return moving
}

// isOffboarded is true of a user who is disabled, and joins nothing. What one joins would count once the account is enabled again.
func (p *people) isOffboarded(id string) bool {
	last := len(p.moments) - 1
	isNew := func(holder string) bool { return !slices.Contains(p.nestings[0][id], holder) }
	return p.moments[last].disabled[id] && !slices.ContainsFunc(p.nestings[last][id], isNew)
}

// isGroup takes an id of which nothing is known for a user's.
func (p *people) isGroup(id string) bool {
	return p.moments[0].Groups[id] || slices.Contains(p.groups, id)
}

func (p *people) isRole(id string) bool {
	return policy.RoleName(id) != "" || slices.Contains(p.roles, id)
}

func (p *people) moverOf(id string) mover {
	m := mover{ids: []string{id}, isGroup: p.isGroup(id)}
	for _, n := range p.nestings {
		m.within = append(m.within, n.above(id))
	}
	m.mayReturn = p.mayReturn(m)
	return m
}

// likenessOf is all that the policies can tell of a mover whom they do not name.
func (p *people) likenessOf(m mover) string {
	var named [][]string
	for _, within := range m.within {
		named = append(named, among(slices.Concat(p.groups, p.roles), within))
	}
	return fmt.Sprint(m.isGroup, m.mayReturn, p.moments[0].Regrouped[m.ids[0]], named)
}

func among(ids []string, wanted Set) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !wanted[id] })
}

func hasAny(set Set, ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return set[id] })
}

// side is the lists by which a condition includes users, or those by which it excludes them.
type side struct {
	users, groups *[]string
	roles         []string
}

func sidesOf(u *policy.Users) []side {
	return []side{
		{&u.IncludeUsers, &u.IncludeGroups, u.IncludeRoles},
		{&u.ExcludeUsers, &u.ExcludeGroups, u.ExcludeRoles},
	}
}

func (s side) holders() []string { return idsIn(*s.groups, s.roles) }

func (p *people) restate(moment int, original *policy.Policy, idsOf func(mover) []string) *policy.Policy {
	deleted := p.moments[moment].deleted
	if p.movers == nil && len(deleted) == 0 {
		return original
	}

	restated := *original
	isChanged := false
	for _, s := range sidesOf(&restated.Conditions.Users) {
		holders := s.holders()
		for _, m := range p.movers {
			if !hasAny(m.within[moment], holders) || idsOf(m) == nil {
				continue
			}
			list := s.users
			if m.isGroup {
				list = s.groups
			}
			*list = slices.Concat(*list, idsOf(m))
			isChanged = true
		}

		if hasAny(deleted, idsIn(*s.groups)) {
			*s.groups = slices.DeleteFunc(idsIn(*s.groups), func(id string) bool { return deleted[id] })
			isChanged = true
		}
	}
	if !isChanged {
		return original
	}
	return &restated
}

// isWithin reports whether the id is one of the others, or is in one at some moment.
func (p *people) isWithin(id string, others []string) bool {
	if p.above[id] == nil {
		p.above[id] = Set{id: true}
		for _, n := range p.nestings {
			maps.Copy(p.above[id], n.above(id))
		}
	}
	return hasAny(p.above[id], others)
}

func (p *people) realize(moment int, example *access.SignIn) {
	own := append([]string{example.UserID}, example.GroupIDs...)
	for _, m := range p.movers {
		if slices.Contains(own, m.ids[0]) {
			example.GroupIDs = union(example.GroupIDs, among(p.groups, m.within[moment]))
			example.RoleIDs = union(example.RoleIDs, among(p.roles, m.within[moment]))
		}
	}
}

// union keeps the order.
func union(first, second []string) []string {
	return slices.Concat(first, slices.DeleteFunc(slices.Clone(second), func(id string) bool { return slices.Contains(first, id) }))
}
