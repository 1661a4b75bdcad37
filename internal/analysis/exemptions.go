package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Exemption is a user, a group or a role that a policy excludes, such as a break-glass account. Those whom another
// policy includes are none, as they are a population with policies of its own. Nor are admin roles, or those whom the requirement is about.
type Exemption struct {
	Principal
	// Policies exclude it, and so leave a gap.
	Policies []*policy.Policy
}

// exemptionsAmong takes all of the tenant's policies, since one with only session controls includes users too.
func (c *change) exemptionsAmong(policies []*policy.Policy, need *gate) []Principal {
	var included []Principal
	for _, p := range policies {
		included = append(included, includedBy(p)...)
	}
	return without(c.excludedAccounts(need), included...)
}

// excludedAccounts are the exemptions, and the populations.
func (c *change) excludedAccounts(need *gate) []Principal {
	var excluded []Principal
	for _, g := range c.after.gates {
		excluded = append(excluded, g.conditions[access.Users].excluded.sure...)
	}

	return filtered(among(c.who.list, excluded), func(p Principal) bool {
		isAdminRole := p.Kind == Role && policy.IsAdminRole(p.ID)
		return p.Kind != Guest && !isAdminRole && !slices.Contains(need.conditions[access.Users].included.sure, p)
	})
}

func (c *change) populationsIn(gaps Kinds, policies []*policy.Policy, need *gate) (found []Exemption) {
	inExamples := slices.Concat(mapped(gaps.List, func(k Kind) []Principal { return k.Example.Who })...)
	for _, principal := range among(c.excludedAccounts(need), inExamples) {
		including := filtered(policies, func(p *policy.Policy) bool { return slices.Contains(includedBy(p), principal) })
		found = append(found, Exemption{Principal: principal, Policies: including})
	}
	return found
}

// includedBy is nil unless the policy is enabled. It leaves out whom the policy excludes as well.
func includedBy(p *policy.Policy) []Principal {
	if !p.Enforced() {
		return nil
	}
	u := p.Conditions.Users
	return without(listedUsers(u.IncludeUsers, u.IncludeGroups, u.IncludeRoles), listedUsers(u.ExcludeUsers, u.ExcludeGroups, u.ExcludeRoles)...)
}

func listedUsers(users, groups, roles []string) []Principal {
	all := slices.Concat(principalsOf(User, users...), principalsOf(Group, groups...), principalsOf(Role, roles...))
	for i, p := range all {
		all[i].ID = strings.ToLower(policy.BareID(p.ID))
	}
	return all
}

// exemptionsBehind takes a gap that always needs one of the candidates. It starts with those that suffice by themselves.
// Where a gap needs several, it keeps those of the blamed policies: to except one of them is enough.
func (c *change) exemptionsBehind(gap sat.Literal, candidates []Principal, needs []*gate) (found []Exemption) {
	count, which := c.fewest(c.who)
	preferred := slices.Concat(count, which)

	for rest := []sat.Literal{gap}; c.best(preferred, rest...); {
		held := among(c.who.heldIn(c.Holds), candidates)
		some := excludedBy(c.blamed(needs), held)
		if some == nil {
			some = excludedBy(filtered(c.after.gates, func(g *gate) bool { return g.isEscapedByExclusion(c.Holds) }), held)
		}
		if some == nil {
			some = excludedBy(c.after.gates, held)
		}

		found = append(found, some...)
		rest = append(rest, mapped(some, func(e Exemption) sat.Literal { return c.who.is[e.Principal].Not() })...)
	}
	return found
}

// exemptionsOfBlamed returns those of the candidates whom a blamed policy excludes, and who have a gap.
func (c *change) exemptionsOfBlamed(gap sat.Literal, candidates []Principal, needs []*gate) []Exemption {
	return filtered(excludedBy(c.blamed(needs), candidates), func(e Exemption) bool {
		return c.possible(gap, c.who.is[e.Principal], c.Or(c.who.literals(without(candidates, e.Principal))...).Not())
	})
}

func (c *change) blamed(needs []*gate) []*gate {
	return distinct(without(mapped(needs, func(need *gate) *gate { return c.after.find(need.policy.ID) }), nil))
}

// excludedBy leaves out the principals that none of the gates excludes.
func excludedBy(gates []*gate, principals []Principal) (found []Exemption) {
	for _, p := range principals {
		excluding := filtered(gates, func(g *gate) bool { return slices.Contains(g.conditions[access.Users].excluded.sure, p) })
		if excluding != nil {
			found = append(found, Exemption{Principal: p, Policies: mapped(excluding, func(g *gate) *policy.Policy { return g.policy })})
		}
	}
	return found
}
