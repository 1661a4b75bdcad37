package referent

import (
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
	if r.moments[moment].unjudged[p.StrengthID()] {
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

// withDoubts takes a group or a role off its list if any member may leave it. The list may then name anyone.
func (p *people) withDoubts(moment int, original *policy.Policy) *policy.Policy {
	mayGain, mayLose := p.moments[moment].unknownMembers()
	restated := *original
	u := &restated.Conditions.Users

	var paths []string
	for name, list := range map[string]*[]string{
		"includeGroups": &u.IncludeGroups, "excludeGroups": &u.ExcludeGroups, "includeRoles": &u.IncludeRoles, "excludeRoles": &u.ExcludeRoles,
	} {
		if !p.reachesAny(idsIn(*list), mayGain) {
			continue
		}
		paths = append(paths, "conditions.users."+name)
		*list = slices.DeleteFunc(slices.Clone(*list), func(id string) bool { return p.reachesAny([]string{strings.ToLower(id)}, mayLose) })
	}
	if paths == nil {
		return original
	}
	slices.Sort(paths)
	return restated.Awaiting(paths...)
}

func (p *people) reachesAny(holders, ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return p.isWithin(id, holders) })
}

// unknownMembers returns what anyone may join, and that part of it which a member may leave.
func (d Directory) unknownMembers() (mayGain, mayLose []string) {
	mayGain = d.unjudged.Sorted()
	mayLose = d.unjudged.Sorted()
	for id, c := range d.awaited {
		if !c.Kind.HasMembers() || d.deleted[id] {
			continue
		}
		mayGain = append(mayGain, id)
		if len(c.Leaving) > 0 {
			mayLose = append(mayLose, id)
		}
	}
	return mayGain, mayLose
}
