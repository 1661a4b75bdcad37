package referent

import (
	"slices"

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

// withDoubts takes a group or a role off its list if any member may leave it. The list may then name anyone.
func (p *people) withDoubts(moment int, original *policy.Policy) *policy.Policy {
	restated := *original
	u := &restated.Conditions.Users
	lists := []struct {
		name string
		kind Kind
		ids  *[]string
	}{
		{"excludeGroups", Group, &u.ExcludeGroups}, {"excludeRoles", Role, &u.ExcludeRoles},
		{"includeGroups", Group, &u.IncludeGroups}, {"includeRoles", Role, &u.IncludeRoles},
	}

	var paths []string
	for _, list := range lists {
		var kept []string
		isInDoubt := false
		for _, id := range *list.ids {
			changes := p.untoldOf(moment, list.kind, id)
			isInDoubt = isInDoubt || changes != nil
			if !slices.ContainsFunc(changes, Change.mayRemove) {
				kept = append(kept, id)
			}
		}
		if isInDoubt {
			*list.ids = kept
			paths = append(paths, "conditions.users."+list.name)
		}
	}
	if paths == nil {
		return original
	}
	return restated.Awaiting(paths...)
}

// untoldOf returns the changes that leave it open who is in a group or has a role.
func (p *people) untoldOf(moment int, kind Kind, id string) (changes []Change) {
	d, holder := p.moments[moment], idsIn([]string{id})
	for _, c := range d.untold {
		if !d.deleted[c.ID] && (c.MayConcern(kind) || p.isWithin(c.ID, holder)) {
			changes = append(changes, c)
		}
	}
	return changes
}

// mayRemove takes a change that is untold.
func (c Change) mayRemove() bool {
	if c.IsUnjudged {
		return !c.OnlyAdds
	}
	return len(c.Leaving) > 0
}
