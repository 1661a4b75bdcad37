package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// plannedDirectory answers for the directory that a plan leaves. It asks Graph about what it has not listed, so that a failure shows.
type plannedDirectory struct {
	referent.Directory
	today guard.Directory
}

func (d plannedDirectory) Account(userID string) (policy.Account, error) {
	switch {
	case d.IsDeleted(userID):
		return policy.AccountMissing, nil
	case d.IsDisabled(userID):
		return policy.AccountDisabled, nil
	}
	return d.today.Account(userID)
}

func (d plannedDirectory) GroupExists(groupID string) (bool, error) {
	if d.IsDeleted(groupID) {
		return false, nil
	}
	return d.today.GroupExists(groupID)
}

func (d plannedDirectory) GroupMembers(groupID string) (map[string]bool, error) {
	if below := d.Below(groupID); below.IsWhole {
		return below.Members, nil
	}
	return d.today.GroupMembers(groupID)
}

func (d plannedDirectory) RoleHolders(roleID string) ([]string, error) {
	if d.Listed[roleID] {
		return d.Members[roleID].Sorted(), nil
	}
	return d.today.RoleHolders(roleID)
}

func (d plannedDirectory) Memberships(userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	groups, roles, err = d.today.Memberships(userID, groupIDs, roleIDs)
	having := func(ids, today []string) []string {
		return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
			if below := d.Below(id); below.IsWhole {
				return !below.Members[userID]
			}
			return !slices.Contains(today, id)
		})
	}
	return having(groupIDs, groups), having(roleIDs, roles), err
}

func (d plannedDirectory) NamedLocations() ([]policy.NamedLocation, error) {
	if !d.HasAllLocations {
		return d.today.NamedLocations()
	}
	return heldDirectory{d.Directory}.NamedLocations()
}

// heldFacts has the plan's word for the directory. Its other facts lie one level deeper, so that those of the directory win.
type heldFacts struct {
	heldDirectory
	otherFacts
}

type otherFacts struct{ guard.Facts }

// heldDirectory answers as if the plan held the whole directory.
type heldDirectory struct{ referent.Directory }

func (d heldDirectory) Account(userID string) (policy.Account, error) {
	switch {
	case d.IsDeleted(userID), d.Groups[userID], d.Others[userID]:
		return policy.AccountMissing, nil
	case d.IsDisabled(userID):
		return policy.AccountDisabled, nil
	}
	return policy.AccountEnabled, nil
}

func (d heldDirectory) GroupExists(groupID string) (bool, error) { return !d.IsDeleted(groupID), nil }

func (d heldDirectory) GroupMembers(groupID string) (map[string]bool, error) {
	return d.Below(groupID).Members, nil
}

func (d heldDirectory) RoleHolders(roleID string) ([]string, error) {
	return d.Members[roleID].Sorted(), nil
}

func (d heldDirectory) Memberships(userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	having := func(ids []string) []string {
		return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !d.Below(id).Members[userID] })
	}
	return having(groupIDs), having(roleIDs), nil
}

func (d heldDirectory) NamedLocations() (locations []policy.NamedLocation, err error) {
	for l := range maps.Values(d.Locations) {
		if !d.IsDeleted(l.ID) {
			locations = append(locations, *l)
		}
	}
	return locations, nil
}
