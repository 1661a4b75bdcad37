package referent

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
)

// This file holds what a sign-in states against the directory. It may state what is so today, or what the changes bring about.

// Gains reports whether the sign-in comes into a group or a role, or may.
func (r *Restatement) Gains(s access.SignIn, kind Kind, id string) bool {
	doubts := r.people.doubtsOf(s)
	_, gainedBy := r.people.movesOf(s)
	for _, gained := range gainedBy {
		if gained[id] {
			return true
		}
	}
	return slices.ContainsFunc(r.people.untoldOf(doubts.last(), kind, id), doubts.mayBeMovedBy)
}

// GroupsWithout returns those of the sign-in's groups that a policy names, and whose members, as the plan holds them, leave it out today.
func (r *Restatement) GroupsWithout(s access.SignIn) []string {
	if s.UserID == "" {
		return nil
	}
	today, held := r.moments[0], r.people.heldAtFirst(s)
	return slices.DeleteFunc(slices.Clone(s.GroupIDs), func(id string) bool {
		mayHaveOthers := func(member string) bool { return (member == id || today.Groups[member]) && !today.HeldWhole[member] }
		return held[id] || !slices.Contains(r.people.groups, id) || slices.ContainsFunc(today.withNested(id).Sorted(), mayHaveOthers)
	})
}

// IsNowhere reports whether no address, or no country, is in all of the sign-in's locations today.
func (r *Restatement) IsNowhere(s access.SignIn) bool {
	return slices.ContainsFunc(r.places.maps, func(m analysis.Map) bool {
		drawn := drawnOn(m, s)
		return len(drawn) > 1 && len(r.places.coursesIn(m, drawn)) == 0
	})
}

// LacksTrust is true of a sign-in that states trust, although none of the networks that it is in is trusted at any moment.
func (r *Restatement) LacksTrust(s access.SignIn) bool {
	isANetwork := func(id string) bool {
		return r.moments[0].Locations[id].IsRead() && r.moments[0].Locations[id].Addresses != nil
	}
	mayBeTrusted := func(id string) bool {
		return slices.ContainsFunc(r.moments, func(d Directory) bool {
			return d.Locations[id] == nil || d.Locations[id].IsTrusted || d.awaited[id].TrustIsAwaited
		})
	}
	matters := r.places.lists[allTrusted] != nil
	return matters && statesTrust(s) && slices.ContainsFunc(s.LocationIDs, isANetwork) && !slices.ContainsFunc(s.LocationIDs, mayBeTrusted)
}

func statesTrust(s access.SignIn) bool { return s.TrustedLocation != nil && *s.TrustedLocation }
