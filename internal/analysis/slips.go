package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Slip is an id or a value in a requirement's when that no policy has, and that is nearly one which a policy has.
// If it is mistyped, the requirement is about something that does not exist, and may hold for that reason.
type Slip struct {
	Written, Meant string
	// IsInARule is true of a value that a device rule compares with.
	IsInARule bool
}

// SlipsOfIDs looks for those that are nearly an excluded one.
func (r Requirement) SlipsOfIDs(policies []*policy.Policy) (slips []Slip) {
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
			slips = append(slips, Slip{Written: id, Meant: meant})
		}
	}
	return slips
}

// slipsOfValues looks for those that are a keystroke from what a filter compares the same attribute with.
func (r Requirement) slipsOfValues(policies []*policy.Policy) (slips []Slip) {
	own := devicefilter.ParseStored(r.When.Device)
	if own == nil {
		return nil
	}

	for _, c := range own.Comparisons {
		theirs := valuesComparedWith(c.Attribute, policies)
		for _, written := range c.Values() {
			if meant := prose.SlipOfValue(written, theirs); meant != "" {
				slips = append(slips, Slip{Written: written, Meant: meant, IsInARule: true})
			}
		}
	}
	return slips
}

func valuesComparedWith(a devicefilter.Attribute, policies []*policy.Policy) (values []string) {
	for _, p := range policies {
		filter := p.DeviceFilter()
		if filter == nil || filter.Parsed() == nil {
			continue
		}
		for _, c := range filter.Parsed().Comparisons {
			if c.Attribute == a {
				values = append(values, c.Values()...)
			}
		}
	}
	return values
}
