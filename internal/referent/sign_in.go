package referent

import (
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// ForSignIn returns a function that restates a policy of the last moment for one sign-in, which is described as it is at the first.
// The policy then lacks each group, role and location that the sign-in loses, and names the sign-in beside each group or role that it gains.
func (r *Restatement) ForSignIn(s access.SignIn) func(*policy.Policy) *policy.Policy {
	last := len(r.moments) - 1
	lost, gainedBy := r.people.movesOf(s)
	for _, id := range s.LocationIDs {
		lost[id] = r.KeepsNothing(id) || r.moments[last].deleted[id]
	}
	isTrusted := s.TrustedLocation != nil && *s.TrustedLocation
	lost[strings.ToLower(allTrusted)] = isTrusted && r.losesTrust(s.LocationIDs)

	kept := func(list []string) []string {
		return slices.DeleteFunc(slices.Clone(list), func(entry string) bool { return lost[strings.ToLower(policy.BareID(entry))] })
	}
	return func(original *policy.Policy) *policy.Policy {
		p := *r.people.withDoubts(last, original.WithStrengthFrom(r.moments[last].Strengths))
		u := &p.Conditions.Users
		for _, list := range []*[]string{&u.IncludeGroups, &u.ExcludeGroups, &u.IncludeRoles, &u.ExcludeRoles} {
			*list = kept(*list)
		}
		for _, side := range sidesOf(u) {
			side.addGainers(gainedBy, s.UserID)
		}
		if l := p.Conditions.Locations; l != nil {
			p.Conditions.Locations = &policy.Locations{Include: kept(l.Include), Exclude: kept(l.Exclude)}
		}
		return &p
	}
}

// movesOf returns the groups and roles that the sign-in loses, and those that its user and each of its groups gain.
func (p *people) movesOf(s access.SignIn) (lost Set, gainedBy map[string]Set) {
	first, last := p.nestings[0], p.nestings[len(p.nestings)-1]
	deleted := p.moments[len(p.moments)-1].deleted
	own := append([]string{s.UserID}, s.GroupIDs...)

	had := Set{}
	for _, id := range own {
		maps.Copy(had, first.above(id))
	}

	// A group that the sign-in has through another is kept only if that one still leads there.
	has := Set{}
	gainedBy = map[string]Set{}
	for _, id := range slices.DeleteFunc(own, func(id string) bool { return had[id] || deleted[id] }) {
		gainedBy[id] = last.above(id)
		maps.Copy(has, gainedBy[id])
		maps.DeleteFunc(gainedBy[id], func(holder string, _ bool) bool { return had[holder] })
	}

	lost = cloned(deleted)
	for id := range had {
		lost[id] = !has[id]
	}
	return lost, gainedBy
}

func (s side) addGainers(gainedBy map[string]Set, userID string) {
	holders := s.holders()
	for _, id := range slices.Sorted(maps.Keys(gainedBy)) {
		list := s.groups
		if id == userID {
			list = s.users
		}
		if hasAny(gainedBy[id], holders) {
			*list = union(*list, []string{id})
		}
	}
}

// losesTrust reports whether a trusted place in the locations is trusted no longer. With no trusted one among them, it may be any trusted place.
func (r *Restatement) losesTrust(locationIDs []string) bool {
	stillTrusted := trustedIn(r.moments[len(r.moments)-1])
	hadTrust := false
	for _, id := range locationIDs {
		l := r.moments[0].Locations[id]
		if l == nil || !l.IsTrusted || l.Addresses == nil {
			continue
		}
		if stillTrusted.Overlaps(l.Addresses) {
			return false
		}
		hadTrust = true
	}
	return hadTrust || r.KeepsNothingTrusted()
}
