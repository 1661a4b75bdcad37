package guard

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// AuditStatement holds what the sign-in states of groups, roles and locations against the directory, as far as the tenant's policies turn on it.
func (g ProtectedSignIn) AuditStatement(tenant Tenant, facts Facts) Result {
	t := g.newTrial(Change{After: tenant})
	memberships, err := t.misstatedMemberships(facts)
	places, placesErr := t.misstatedPlaces(facts)

	switch wrong := slices.Concat(memberships, places); {
	case wrong != nil:
		return broken(SignInIsMisstated{Wrong: wrong})
	case err != nil && isMissing(g.UserID, facts):
		return broken(AccountIsOut{UserID: g.UserID, Account: policy.AccountMissing})
	case err != nil:
		return unchecked(DirectoryUnreadable{Err: err})
	case placesErr != nil:
		return unchecked(DirectoryUnreadable{Err: placesErr})
	}
	return held(Verified)
}

// misstatedMemberships passes over a key that the sign-in omits, as Check warns of that.
func (t *trial) misstatedMemberships(facts Facts) (wrong []Misstatement, err error) {
	g := t.guard
	if g.UserID == "" || g.MembershipsUnknown {
		return nil, nil
	}
	anyUser := *t
	anyUser.groupIDs = nil
	anyUser.roleIDs = nil
	anyUser.groupsAreOpen = true
	anyUser.rolesAreOpen = true
	groupIDs, roleIDs := access.Compile(policy.Where(t.change.After.Policies, anyUser.turnsOnMemberships)).Memberships()
	if g.OmitsGroups {
		groupIDs = nil
	}
	if g.OmitsRoles {
		roleIDs = nil
	}
	if len(groupIDs)+len(roleIDs) == 0 {
		return nil, nil
	}

	groups, roles, err := facts.Memberships(g.UserID, groupIDs, roleIDs)
	if err != nil {
		return nil, err
	}
	return slices.Concat(differences(analysis.Group, groupIDs, g.GroupIDs, groups), differences(analysis.Role, roleIDs, g.RoleIDs, roles)), nil
}

// differences returns those of the ids that are stated and not actual, or actual and not stated.
func differences(kind analysis.PrincipalKind, ids, stated, actual []string) (wrong []Misstatement) {
	for _, id := range ids {
		isActual := slices.Contains(actual, id)
		if isActual != slices.Contains(stated, id) {
			wrong = append(wrong, Misstatement{Principal: analysis.Principal{Kind: kind, ID: id}, IsLeftOut: isActual})
		}
	}
	return wrong
}

// misstatedPlaces can tell only that a location does not exist, and not where the user is.
func (t *trial) misstatedPlaces(facts Facts) (wrong []Misstatement, err error) {
	g := t.guard
	testsLocations := slices.ContainsFunc(t.change.After.Policies, func(p *policy.Policy) bool { return p.MayBeEnforced() && p.Conditions.Locations != nil })
	isTrusted := g.TrustedLocation != nil && *g.TrustedLocation
	if !testsLocations || (len(g.LocationIDs) == 0 && !isTrusted) {
		return nil, nil
	}

	locations, err := facts.NamedLocations()
	if err != nil {
		return nil, err
	}
	for _, id := range g.LocationIDs {
		if !slices.ContainsFunc(locations, func(l policy.NamedLocation) bool { return l.HasID(id) }) {
			wrong = append(wrong, Misstatement{Principal: analysis.Principal{Kind: analysis.Location, ID: id}})
		}
	}
	if isTrusted && !slices.ContainsFunc(locations, func(l policy.NamedLocation) bool { return l.IsTrusted }) {
		wrong = append(wrong, Misstatement{Principal: analysis.Principal{Kind: analysis.TrustedLocation}})
	}
	return wrong, nil
}
