package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Slip is an id of a requirement's that no policy names, and that is nearly one which a policy excludes.
// If it is mistyped, the requirement is about something that does not exist, and may hold for that reason.
type Slip struct{ Written, Excluded string }

// slipsIn looks at whom and what the requirement is about.
func slipsIn(r Requirement, policies []*policy.Policy) (slips []Slip) {
	var named, excluded []string
	for _, p := range policies {
		u, applications := p.Conditions.Users, p.Conditions.Applications
		named = slices.Concat(named, u.IncludeUsers, u.IncludeGroups, u.IncludeRoles, applications.Include)
		excluded = slices.Concat(excluded, u.ExcludeUsers, u.ExcludeGroups, u.ExcludeRoles, applications.Exclude)
	}
	bare := func(id string) string { return strings.ToLower(policy.BareID(id)) }
	excluded = sortedSet(mapped(excluded, bare))

	when := r.When
	for _, id := range without(slices.Concat(when.UserIDs, when.GroupIDs, when.RoleIDs, when.ApplicationIDs), and(mapped(named, bare), excluded...)...) {
		isKnown := Words{}.BuiltInName(id) != ""
		if meant := prose.SlipOfID(id, excluded); meant != "" && !isKnown {
			slips = append(slips, Slip{Written: id, Excluded: meant})
		}
	}
	return slips
}
