package guard

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// This file has what is worth only a warning about a protected sign-in.

// lacking returns the trials of a user who has no protected app, and of one who has no method such as a passkey.
func (t *trial) lacking() []*trial {
	withoutApp := *t
	withoutApp.lacksManagedApp = true
	withoutMethod := *t
	withoutMethod.lacksStrongMethod = true
	return []*trial{&withoutApp, &withoutMethod}
}

func (t *trial) mayAskForMeans() bool {
	isOutOfReach := slices.ContainsFunc(t.change.After.Policies, (*policy.Policy).MayBeOutOfReach)
	return isOutOfReach && (slices.ContainsFunc(t.lacking(), (*trial).mayClose) || t.search.IsUndecided())
}

// checkMeans takes a change that blocks the sign-in in no new case. What cannot be read of the sign-in stays open.
func (t *trial) checkMeans(facts Facts) Result {
	if !t.mayAskForMeans() {
		return held(Verified)
	}
	for _, user := range t.lacking() {
		if !user.mayClose() {
			continue
		}
		user.readDevice(facts)
		user.readMemberships(facts)
		if user.mayClose() {
			return unchecked(NeedsMeans{IsManagedApp: user.lacksManagedApp})
		}
	}
	if t.search.IsUndecided() {
		return unchecked(OutOfBudget{})
	}
	return held(Verified)
}

// misstated returns the groups and locations that the sign-in states, that a policy names, and that the directory denies.
func (t *trial) misstated(facts Facts) (wrong []analysis.Principal, err error) {
	g := t.guard
	named := func(kind analysis.PrincipalKind, ids []string) []string {
		return slices.DeleteFunc(t.search.Named(kind), func(id string) bool { return !slices.Contains(ids, id) })
	}

	if stated := named(analysis.Group, g.GroupIDs); g.UserID != "" && len(stated) > 0 {
		groups, _, err := facts.Memberships(g.UserID, stated, nil)
		if err != nil {
			return nil, err
		}
		for _, id := range stated {
			if !slices.Contains(groups, id) {
				wrong = append(wrong, analysis.Principal{Kind: analysis.Group, ID: id})
			}
		}
	}

	stated := named(analysis.Location, g.LocationIDs)
	isTrusted := g.TrustedLocation != nil && *g.TrustedLocation
	if len(stated) == 0 && !isTrusted {
		return wrong, nil
	}
	locations, err := facts.NamedLocations()
	if err != nil {
		return wrong, err
	}
	for _, id := range stated {
		if !slices.ContainsFunc(locations, func(l policy.NamedLocation) bool { return l.HasID(id) }) {
			wrong = append(wrong, analysis.Principal{Kind: analysis.Location, ID: id})
		}
	}
	if isTrusted && !slices.ContainsFunc(locations, func(l policy.NamedLocation) bool { return l.IsTrusted }) {
		wrong = append(wrong, analysis.Principal{Kind: analysis.TrustedLocation})
	}
	return wrong, nil
}
