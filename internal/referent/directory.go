// Package referent is about what policies refer to: named locations, custom authentication strengths, groups and roles.
//
// A change to one of those is restated as an edit of each policy that refers to it. If Ana joins a group that a policy
// excludes, the policy's new form excludes Ana. The analysis and the replay then judge that like any other edit. It is pure.
package referent

import (
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// Kind says what a change is to.
type Kind uint8

// The kinds.
const (
	Location Kind = iota
	Strength
	Group
	Role
	// User is an account that is deleted or disabled. That opens nothing, but it may take away a way in.
	User
)

// HasMembers is true of a group and of a role.
func (k Kind) HasMembers() bool { return k == Group || k == Role }

// Change is what one resource does to one referent. Ids are in lower case.
type Change struct {
	Kind Kind
	ID   string
	// Location or Strength is the new form.
	Location *policy.NamedLocation
	Strength *policy.Strength
	// Joining and Leaving are direct members: users, and groups.
	Joining, Leaving []string
	// Deletes is false of a user who is only disabled.
	Deletes bool

	// IsAwaited is true if the members, or some of what a location holds, are not known until apply.
	// Those who are Leaving may then stay. TrustIsAwaited is for whether a location is trusted.
	IsAwaited, TrustIsAwaited bool
	// RefersTo says what the configuration refers to there. It may be "".
	RefersTo string
	// IsUnjudged is true if the change does not say who joins or leaves, what a strength allows, or whether an account stays enabled. The analysis passes over it.
	IsUnjudged bool
	// Bounds are for a change to the members that is awaited or unjudged.
	Bounds Bounds
}

// Directory is what is known of the referents at one moment. Its methods return copies.
type Directory struct {
	Locations map[string]*policy.NamedLocation
	// HasAllLocations is true if Graph has listed them.
	HasAllLocations bool
	// Strengths are the custom ones.
	Strengths policy.Strengths

	// Members are the direct ones, by group or role.
	Members map[string]Set
	// Listed are the groups and roles of which Graph has listed all members.
	Listed Set
	// HeldWhole are the groups whose own list of members the plan holds.
	HeldWhole Set
	// These say what an id is known to be. Others are devices, contacts and service principals.
	Users, Groups, Others Set
	// Regrouped are the members of the groups that the plan creates, and the groups that it replaces.
	// A list that is not known until apply may take them in again. It has Unknown if anyone may be in a new group.
	Regrouped Set
	// Timed are the eligible or timed memberships that the plan holds, each with its member in Bounds.
	Timed []Change

	deleted, disabled Set
	// untold are the changes that leave it open who is a member, or what a strength allows.
	untold []Change
	// awaited are the changes that are not known in full, by id.
	awaited map[string]Change
}

// Set has ids.
type Set map[string]bool

// Sorted lists them.
func (s Set) Sorted() []string { return slices.Sorted(maps.Keys(s)) }

// NewDirectory knows nothing.
func NewDirectory() Directory { return Directory{}.Clone() }

// Clone shares the sets of members, so replace one rather than change it.
func (d Directory) Clone() Directory {
	return Directory{
		Locations: cloned(d.Locations), HasAllLocations: d.HasAllLocations, Strengths: cloned(d.Strengths),
		Members: cloned(d.Members), Listed: cloned(d.Listed), HeldWhole: cloned(d.HeldWhole),
		Users: cloned(d.Users), Groups: cloned(d.Groups), Others: cloned(d.Others), Regrouped: cloned(d.Regrouped),
		Timed: d.Timed, deleted: cloned(d.deleted), disabled: cloned(d.disabled), untold: slices.Clone(d.untold), awaited: cloned(d.awaited),
	}
}

// cloned is never nil.
func cloned[M ~map[string]V, V any](original M) M {
	copied := make(M, len(original))
	maps.Copy(copied, original)
	return copied
}

// With returns the directory once the changes are made. A member whom one change removes and another adds, stays.
func (d Directory) With(changes ...Change) Directory {
	d = d.Clone()
	isCopied := Set{}
	membersOf := func(id string) Set {
		if !isCopied[id] {
			isCopied[id] = true
			d.Members[id] = cloned(d.Members[id])
		}
		return d.Members[id]
	}

	for _, c := range changes {
		d.set(c)
		if c.isUntold() {
			d.untold = append(d.untold, c)
		}
		for _, member := range c.Leaving {
			if !c.IsAwaited {
				delete(membersOf(c.ID), member)
			}
		}
	}
	for _, c := range changes {
		for _, member := range c.Joining {
			membersOf(c.ID)[member] = true
		}
	}
	return d
}

// set makes all of a change but that to the members.
func (d Directory) set(c Change) {
	if c.IsAwaited || c.TrustIsAwaited {
		d.awaited[c.ID] = c.joinedWith(d.awaited[c.ID])
	}
	switch {
	case c.IsUnjudged:
	case c.Kind == Location && c.Deletes:
		d.Locations[c.ID] = &policy.NamedLocation{ID: c.ID, Countries: []string{}}
		d.deleted[c.ID] = true
	case c.Kind == Location && c.Location != nil:
		d.Locations[c.ID] = c.Location
	case c.Kind == Strength && c.Strength != nil:
		d.Strengths[c.ID] = withNarrowingOf(d.Strengths[c.ID], c.Strength)
	case c.Deletes:
		d.deleted[c.ID] = true
	case c.Kind == User:
		d.disabled[c.ID] = true
	}
}

// joinedWith takes an earlier change to the same referent that is awaited too, or the zero value.
func (c Change) joinedWith(earlier Change) Change {
	c.Leaving = slices.Concat(earlier.Leaving, c.Leaving)
	switch {
	case earlier.RefersTo == "" || earlier.RefersTo == c.RefersTo:
	case strings.HasSuffix(earlier.RefersTo, andMore):
		c.RefersTo = earlier.RefersTo
	default:
		c.RefersTo = earlier.RefersTo + andMore
	}
	return c
}

const andMore = ", among others"

// AtWorst returns the directory if all members leave who may.
func (d Directory) AtWorst() Directory {
	var changes []Change
	for _, c := range d.awaited {
		if c.Kind.HasMembers() {
			changes = append(changes, Change{Kind: c.Kind, ID: c.ID, Leaving: c.Leaving})
		}
	}
	return d.With(changes...)
}

// DoubtingUnjudged returns the changes, with each strength whose change is not judged made one that is not known.
func DoubtingUnjudged(changes []Change) []Change {
	changes = slices.Clone(changes)
	for i, c := range changes {
		if c.Kind == Strength && c.IsUnjudged {
			changes[i] = Change{Kind: Strength, ID: c.ID, Strength: &policy.Strength{}}
		}
	}
	return changes
}

// withNarrowingOf keeps the limits on keys and issuers, which a plan does not show.
func withNarrowingOf(former, s *policy.Strength) *policy.Strength {
	if former == nil || former.Narrowed == nil {
		return s
	}
	narrowed := *s
	narrowed.Narrowed = slices.DeleteFunc(slices.Clone(former.Narrowed), func(methods string) bool { return !slices.Contains(s.Combinations, methods) })
	return &narrowed
}

// IsDeleted reports whether a change has deleted the location, group or user.
func (d Directory) IsDeleted(id string) bool { return d.deleted[id] }

// IsDisabled reports whether a change has disabled the user.
func (d Directory) IsDisabled(id string) bool { return d.disabled[id] }
