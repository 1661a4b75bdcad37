package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// Gains is policy.Gains with the table of applications: going from Office365 to Exchange gains none.
func Gains(before, after *policy.Policy) []string {
	included := compileApplications(before.Conditions.Applications.Include)
	isCoveredAlready := func(entry string) bool {
		id := strings.ToLower(entry)
		return included.has(audience{id: id, inOffice365: knownApplications[id].office365}) == Yes
	}

	rest := *after
	rest.Conditions.Applications.Include = slices.DeleteFunc(slices.Clone(after.Conditions.Applications.Include), isCoveredAlready)
	return policy.Gains(before, &rest)
}
