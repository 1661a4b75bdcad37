package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// An exclusion that is not known until apply, such as a new group, could name anyone. So each
// sign-in is tried twice: if it names nobody, and if it names this one.

var exclusionPaths = []string{
	"conditions.users.excludeUsers", "conditions.users.excludeGroups", "conditions.users.excludeRoles", "conditions.users.excludeGuestsOrExternalUsers",
	"conditions.applications.excludeApplications", "conditions.locations.excludeLocations",
}

// withoutAwaitedExclusions returns after with only those exclusions that are known, and whether it has others.
func withoutAwaitedExclusions(before, after *policy.Policy) (*policy.Policy, bool) {
	isAwaited := func(path string) bool {
		wasUnread := before != nil && slices.Contains(before.Unread(), path)
		return slices.Contains(exclusionPaths, path) && !wasUnread
	}
	if after == nil || !slices.ContainsFunc(after.Awaited, isAwaited) {
		return after, false
	}
	known := *after
	known.Awaited = slices.DeleteFunc(slices.Clone(after.Awaited), isAwaited)
	known.Conditions.Applications.Exclude = knownEntries(after.Conditions.Applications.Exclude)
	if l := after.Conditions.Locations; l != nil {
		known.Conditions.Locations = &policy.Locations{Include: l.Include, Exclude: knownEntries(l.Exclude)}
	}
	return &known, true
}

// knownEntries leaves out "", which is how a plan's list shows an entry that is not known yet.
func knownEntries(list []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(entry string) bool { return entry == "" })
}

// onceExcluded returns the ways in which a policy applies if its new form excludes the sign-in.
func onceExcluded(applies access.Matches) access.Matches {
	return access.MatchesOf(applies.Before(), access.No)
}
