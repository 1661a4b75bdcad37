package referent

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// nesting is a directory's members the other way round: the groups and roles that each is directly in.
type nesting map[string][]string

// nestingOf leaves out what is deleted.
func nestingOf(d Directory) nesting {
	n := nesting{}
	for holder, members := range d.Members {
		for member := range members {
			if !d.deleted[holder] && !d.deleted[member] {
				n[member] = append(n[member], holder)
			}
		}
	}
	return n
}

// above returns the groups and roles that a user or a group is in, through nested groups too.
func (n nesting) above(id string) Set {
	found := Set{}
	for queue := []string{id}; len(queue) > 0; queue = queue[1:] {
		for _, holder := range n[queue[0]] {
			if !found[holder] {
				found[holder] = true
				queue = append(queue, holder)
			}
		}
	}
	return found
}

// Below is all that is in a group or has a role, through nested groups too.
type Below struct {
	// Members has users and groups.
	Members Set
	// IsWhole is true if Graph has listed each group among them, and the group or role itself.
	IsWhole bool
	// IsAwaited is true if the members of one of them are not known until apply.
	IsAwaited bool
}

// Below takes the id of a group or a role.
func (d Directory) Below(id string) Below {
	b := Below{Members: Set{}, IsWhole: true}
	for queue := []string{id}; len(queue) > 0; queue = queue[1:] {
		holder := queue[0]
		if d.deleted[holder] {
			continue
		}
		b.IsWhole = b.IsWhole && d.Listed[holder]
		b.IsAwaited = b.IsAwaited || d.awaited[holder].IsAwaited
		for member := range d.Members[holder] {
			if b.Members[member] || d.deleted[member] {
				continue
			}
			b.Members[member] = true
			if d.Groups[member] {
				queue = append(queue, member)
			}
		}
	}
	return b
}

// idsIn returns the ids of a policy's lists in lower case, without its keywords.
func idsIn(lists ...[]string) (ids []string) {
	for _, entry := range slices.Concat(lists...) {
		if policy.IsID(entry) {
			ids = append(ids, strings.ToLower(policy.BareID(entry)))
		}
	}
	return ids
}

// GroupsOf returns those that the policies name.
func GroupsOf(policies ...*policy.Policy) []string {
	return namedBy(policies, func(u policy.Users) []string { return idsIn(u.IncludeGroups, u.ExcludeGroups) })
}

// RolesOf returns those that the policies name.
func RolesOf(policies ...*policy.Policy) []string {
	return namedBy(policies, func(u policy.Users) []string { return idsIn(u.IncludeRoles, u.ExcludeRoles) })
}

func usersOf(policies ...*policy.Policy) []string {
	return namedBy(policies, func(u policy.Users) []string { return idsIn(u.IncludeUsers, u.ExcludeUsers) })
}

func namedBy(policies []*policy.Policy, ids func(policy.Users) []string) []string {
	named := Set{}
	for _, p := range policies {
		for _, id := range ids(p.Conditions.Users) {
			named[id] = true
		}
	}
	return named.Sorted()
}
