package review

import (
	"context"
	"errors"
	"slices"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/replay"
)

// constantDirectory answers a replay of restated policies: it has the members and the addresses that the plan leaves where they are.
// If Graph does not answer, it returns those that the plan holds beside the error.
type constantDirectory struct {
	replay.Directory
	referents *referents
	// members and locations are nil until they are needed.
	members   *referent.Directory
	locations []policy.NamedLocation
}

func (d *constantDirectory) constantMembers() *referent.Directory {
	if d.members == nil {
		d.members = new(d.referents.ConstantMembers())
	}
	return d.members
}

var (
	errMembersMove   = errors.New("the plan changes members, and it could not be read who stays")
	errLocationsMove = errors.New("the plan changes named locations, and it could not be read which addresses stay")
)

// movesMembers is true if Graph's own answer may not hold after the plan.
func (d *constantDirectory) movesMembers() bool {
	return slices.ContainsFunc(d.referents.changes, func(c referent.Change) bool { return c.Kind.HasMembers() })
}

func (d *constantDirectory) movesLocations() bool {
	return slices.ContainsFunc(d.referents.changes, func(c referent.Change) bool { return c.Kind == referent.Location })
}

func (d *constantDirectory) GroupMembers(ctx context.Context, groupID string) (map[string]bool, error) {
	below := d.constantMembers().Below(groupID)
	if below.IsWhole {
		return below.Members, nil
	}
	members, err := d.Directory.GroupMembers(ctx, groupID)
	if members != nil && d.movesMembers() {
		err = errMembersMove
	}
	if err != nil {
		return below.Members, err
	}
	return members, nil
}

func (d *constantDirectory) RoleHolders(ctx context.Context, roleID string) ([]string, error) {
	constant := d.constantMembers()
	if constant.Listed[roleID] {
		return constant.Members[roleID].Sorted(), nil
	}
	holders, err := d.Directory.RoleHolders(ctx, roleID)
	if err == nil && d.movesMembers() {
		err = errMembersMove
	}
	if err != nil {
		return constant.Members[roleID].Sorted(), err
	}
	return holders, nil
}

func (d *constantDirectory) NamedLocations(ctx context.Context) ([]policy.NamedLocation, error) {
	listed, err := d.Directory.NamedLocations(ctx)
	if err == nil && !d.referents.before.HasAllLocations {
		if !d.movesLocations() {
			return listed, nil
		}
		err = errLocationsMove
	}
	if d.locations == nil {
		d.locations = d.referents.ConstantLocations()
	}
	return d.locations, err
}
