package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Slip is an id or a value in a requirement that no policy has, and that is nearly one which a policy has.
// If it is mistyped, the requirement is about something that does not exist, and may hold for that reason.
type Slip struct {
	// Key is "when" or "except".
	Key            string
	Written, Meant string
	// Filtering is set for a value that a device rule compares with. It is a policy whose filter has the one that is meant.
	Filtering *policy.Policy
}

// Slips has those of ids first.
func (r Requirement) Slips(policies []*policy.Policy) []Slip {
	enforced := policy.Where(policies, (*policy.Policy).MayBeEnforced)
	return slices.Concat(r.slipsOfIDs(policies), slipsOfValues("when", r.When.Device, enforced), slipsOfValues("except", r.Except.Device, enforced))
}

// slipsOfIDs looks for those that are nearly an excluded one.
func (r Requirement) slipsOfIDs(policies []*policy.Policy) (slips []Slip) {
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
			slips = append(slips, Slip{Key: "when", Written: id, Meant: meant})
		}
	}
	return slips
}

// slipsOfValues looks for those that are a keystroke from what a filter compares the same attribute with.
// A rule that has both values tells them apart on purpose.
func slipsOfValues(key, rule string, policies []*policy.Policy) (slips []Slip) {
	own := devicefilter.ParseStored(rule)
	if own == nil {
		return nil
	}

	for _, c := range own.Comparisons {
		var theirs []string
		filtering := map[string]*policy.Policy{}
		for _, p := range policies {
			for _, value := range filterValuesOf(p, c.Attribute) {
				theirs = append(theirs, strings.ToLower(value))
				filtering[strings.ToLower(value)] = p
			}
		}

		for _, written := range c.Values() {
			meant := prose.SlipOfValue(written, theirs)
			if devicefilter.IsGUID(written) {
				meant = prose.SlipOfID(strings.ToLower(written), theirs)
			}
			hasBoth := slices.ContainsFunc(valuesOf(own, c.Attribute), func(value string) bool { return strings.EqualFold(value, meant) })
			if meant != "" && !hasBoth {
				slips = append(slips, Slip{Key: key, Written: written, Meant: meant, Filtering: filtering[meant]})
			}
		}
	}
	return slips
}

func filterValuesOf(p *policy.Policy, a devicefilter.Attribute) []string {
	filter := p.DeviceFilter()
	if filter == nil || filter.Parsed() == nil {
		return nil
	}
	return valuesOf(filter.Parsed(), a)
}

func valuesOf(rule *devicefilter.Rule, a devicefilter.Attribute) (values []string) {
	for _, c := range rule.Comparisons {
		if c.Attribute == a {
			values = append(values, c.Values()...)
		}
	}
	return values
}
