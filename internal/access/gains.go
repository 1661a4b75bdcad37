package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// Gains is policy.Gains with the table of applications: going from Office365 to Exchange gains
// none, and nor does excluding Office365 in place of Exchange.
func Gains(before, after *policy.Policy) []string {
	wasIncluded := compileApplications(before.Conditions.Applications.Include)
	isExcluded := compileApplications(after.Conditions.Applications.Exclude)
	isExcluded.ids = nil // whether excluding Azure management excludes what it covers is not known

	was, now := *before, *after
	now.Conditions.Applications.Include = wasIncluded.notAmong(after.Conditions.Applications.Include)
	was.Conditions.Applications.Exclude = isExcluded.notAmong(before.Conditions.Applications.Exclude)
	return policy.Gains(&was, &now)
}

// notAmong returns the entries that the set does not surely have.
func (s *applicationSet) notAmong(entries []string) []string {
	return slices.DeleteFunc(slices.Clone(entries), func(entry string) bool {
		id := strings.ToLower(entry)
		return s.has(audience{id: id, inOffice365: knownApplications[id].office365}) == Yes
	})
}
