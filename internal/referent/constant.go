package referent

import (
	"maps"
	"slices"

	"go4.org/netipx"

	"terraform-provider-entra/internal/policy"
)

// A restated policy's ids stand for what is the same at every moment. This file says what that is, for a replay.

// ConstantMembers returns a directory with the members who stay where they are. It has no locations.
func (r *Restatement) ConstantMembers() Directory {
	first := r.moments[0]
	d := Directory{Members: map[string]Set{}, Listed: cloned(first.Listed), Groups: first.Groups}
	for _, id := range slices.Concat(r.people.groups, r.people.roles) {
		d.Listed[r.people.proxyOf(id)] = true
	}
	for holder, members := range first.Members {
		d.Members[holder] = cloned(members)
		maps.DeleteFunc(d.Members[holder], func(member string, _ bool) bool {
			return slices.ContainsFunc(r.moments, func(other Directory) bool {
				isDeletedGroup := other.deleted[member] && first.Groups[member]
				return !other.Members[holder][member] || isDeletedGroup
			})
		})
	}
	return d
}

// ConstantLocations returns what stays in each known location, and the moves. One more location has all that stays trusted.
func (r *Restatement) ConstantLocations() []policy.NamedLocation {
	all := []policy.NamedLocation{{ID: "trusted", IsTrusted: true, Addresses: r.constantlyTrusted()}}
	for _, id := range locationIDs(r.moments) {
		l := *r.constantPartOf(id)
		l.IsTrusted = false
		all = append(all, l)
	}
	for _, m := range r.places.moves {
		all = append(all, *m.NamedLocation)
	}
	return all
}

func (r *Restatement) constantPartOf(id string) *policy.NamedLocation {
	part := r.moments[0].Locations[id]
	for _, d := range r.moments {
		l := d.Locations[id]
		switch {
		case l == nil:
			return &policy.NamedLocation{ID: id, Countries: []string{}}
		case l != part:
			part = part.Without(part.Without(l))
		}
	}
	return part
}

func (r *Restatement) constantlyTrusted() *netipx.IPSet {
	var constant netipx.IPSetBuilder
	constant.Complement()
	for _, d := range r.moments {
		constant.Intersect(trustedIn(d))
	}
	set, _ := constant.IPSet() // it is made of valid sets
	return set
}

func trustedIn(d Directory) *netipx.IPSet {
	var trusted netipx.IPSetBuilder
	for _, l := range d.Locations {
		if l.IsTrusted {
			trusted.AddSet(l.Addresses)
		}
	}
	set, _ := trusted.IPSet() // it is made of valid sets
	return set
}
