package referent

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// ForReplay names all who are known to join or leave. Where the members of a group or a role are not known at the moment,
// the list that names it is not known either. It takes nil for a policy that does not exist.
func (r *Restatement) ForReplay(moment int, p *policy.Policy) *policy.Policy {
	if p == nil {
		return nil
	}
	if slices.ContainsFunc(r.moments[moment].untold, func(c Change) bool { return c.ID == p.StrengthID() }) {
		p = p.Awaiting(policy.GrantPath + ".authenticationStrength")
	}
	return r.restate(moment, r.people.withDoubts(moment, p), knownIDs)
}

// IsWorthAReplay is false if the referents move nothing in the policy, or only members who are not known.
func (r *Restatement) IsWorthAReplay(p *policy.Policy) bool {
	return policy.Edit{Before: r.restate(0, p, knownIDs), After: r.restate(len(r.moments)-1, p, knownIDs)}.TouchesGrant()
}

func knownIDs(m mover) []string {
	if m.isAwaited {
		return nil
	}
	return m.ids
}

func (p *people) withDoubts(moment int, original *policy.Policy) *policy.Policy {
	if len(p.moments[moment].untold) == 0 {
		return original
	}
	return p.doubting(original, func(kind Kind, id string) []Change { return p.untoldOf(moment, kind, id) })
}

// doubting takes a group or a role off its list if any member may leave it. The list may then name anyone.
// If only certain users may join it, the policy names its proxy beside it.
func (p *people) doubting(original *policy.Policy, untoldOf func(kind Kind, id string) []Change) *policy.Policy {
	restated := *original
	u := &restated.Conditions.Users
	lists := []struct {
		name        string
		kind        Kind
		ids, groups *[]string
	}{
		{"excludeGroups", Group, &u.ExcludeGroups, &u.ExcludeGroups}, {"excludeRoles", Role, &u.ExcludeRoles, &u.ExcludeGroups},
		{"includeGroups", Group, &u.IncludeGroups, &u.IncludeGroups}, {"includeRoles", Role, &u.IncludeRoles, &u.IncludeGroups},
	}

	var paths []string
	for _, list := range lists {
		var kept, proxies []string
		mayNameAnyone := false
		for _, id := range *list.ids {
			changes := untoldOf(list.kind, id)
			if !slices.ContainsFunc(changes, Change.mayRemove) {
				kept = append(kept, id)
			}
			if slices.ContainsFunc(changes, p.addsOneUser) {
				proxies = append(proxies, p.proxyOf(id))
			}
			mayNameAnyone = mayNameAnyone || slices.ContainsFunc(changes, func(c Change) bool { return !p.addsOneUser(c) })
		}

		if proxies == nil && !mayNameAnyone {
			continue
		}
		*list.ids = kept
		*list.groups = union(*list.groups, proxies)
		if mayNameAnyone {
			paths = append(paths, "conditions.users."+list.name)
		}
	}
	return restated.Awaiting(paths...)
}

func (p *people) addsOneUser(c Change) bool {
	return c.Bounds.Member != "" && !p.isGroup(c.Bounds.Member) && !c.mayRemove()
}

// proxyOf is the id of a made-up group, for those who may join a group or a role that a policy names. Nobody is known to be in it.
func (p *people) proxyOf(id string) string {
	return fmt.Sprintf("ffffffff-0003-4000-8000-%012x", slices.Index(slices.Concat(p.groups, p.roles), strings.ToLower(policy.BareID(id))))
}

// MayJoin returns, by user, the proxies that they may be in at the last moment.
func (r *Restatement) MayJoin() map[string][]string {
	p, byUser := &r.people, map[string][]string{}
	add := func(kind Kind, ids []string) {
		for _, id := range ids {
			for _, c := range p.untoldOf(len(r.moments)-1, kind, id) {
				if p.addsOneUser(c) {
					byUser[c.Bounds.Member] = union(byUser[c.Bounds.Member], []string{p.proxyOf(id)})
				}
			}
		}
	}
	add(Group, p.groups)
	add(Role, p.roles)
	return byUser
}
