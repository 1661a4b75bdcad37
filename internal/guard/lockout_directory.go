package guard

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// ErrEnabledIsHidden means that the identity may read an account, but not whether it is enabled.
var ErrEnabledIsHidden = errors.New("this identity may not read whether an account is enabled, which takes the permission User.Read.All")

// directory holds a way in against the accounts, groups and locations that there are. It reads those that the way needs, and no others.
type directory struct {
	search *analysis.Search
	facts  Directory
	// planned are the ghosts that a plan makes.
	planned []Ghost

	ghosts []Ghost
	// failure is the first read that failed, or nil.
	failure error
}

func (d *directory) succeeded(err error) bool {
	d.failure = cmp.Or(d.failure, err)
	return err == nil
}

func (d *directory) hasWay(q analysis.Question, w who) bool {
	switch w {
	case existing:
		return d.hasWayWithout(q, func(g Ghost) bool { return !g.IsDisabled })
	case noGhost:
		return d.hasWayWithout(q, func(Ghost) bool { return true })
	case anyoneAtARealPlace:
		return d.hasWayFromARealPlace(q)
	case realAdministrator:
		return d.hasWayForAnAdministrator(q)
	default:
		_, found := d.search.WayIn(q)
		return found
	}
}

// hasWayWithout takes what cannot be read to exist.
func (d *directory) hasWayWithout(q analysis.Question, isRuledOut func(Ghost) bool) bool {
	for {
		q.Absent = nil
		for _, ghost := range d.ghosts {
			if isRuledOut(ghost) {
				q.Absent = append(q.Absent, ghost.Principal)
			}
		}
		way, found := d.search.WayIn(q)
		if !found || !slices.ContainsFunc(way, d.noteIfGhost) {
			return found
		}
	}
}

// noteIfGhost reports whether it has found a ghost that was not known.
func (d *directory) noteIfGhost(p analysis.Principal) bool {
	ghost := Ghost{Principal: p}
	isIts := func(g Ghost) bool { return g.Principal == p }
	isGhost := false
	switch planned := slices.IndexFunc(d.planned, isIts); {
	case p.ID == analysis.OtherID, slices.ContainsFunc(d.ghosts, isIts):
	case planned >= 0:
		ghost = d.planned[planned]
		isGhost = true
	case p.Kind == analysis.User:
		account, err := d.facts.Account(p.ID)
		isGhost = d.succeeded(err) && account.CannotSignIn()
		ghost.IsDisabled = account == policy.AccountDisabled
	case p.Kind == analysis.Group:
		exists, err := d.facts.GroupExists(p.ID)
		isGhost = d.succeeded(err) && !exists
	case p.Kind == analysis.Location:
		locations, err := d.facts.NamedLocations()
		isGhost = d.succeeded(err) && !slices.ContainsFunc(locations, func(l policy.NamedLocation) bool { return l.HasID(p.ID) })
	}
	if isGhost {
		d.ghosts = append(d.ghosts, ghost)
	}
	return isGhost
}

// mostExcluded is how many excluded accounts are looked up for a message.
const mostExcluded = 25

func (d *directory) ghostsExcludedBy(policies []*policy.Policy) []Ghost {
	excluded := slices.DeleteFunc(d.search.Named(analysis.User), func(id string) bool {
		return !slices.ContainsFunc(policies, func(p *policy.Policy) bool {
			return slices.ContainsFunc(p.Conditions.Users.ExcludeUsers, func(written string) bool { return strings.EqualFold(written, id) })
		})
	})
	lookup := directory{search: d.search, facts: d.facts, planned: d.planned}
	for _, id := range excluded[:min(len(excluded), mostExcluded)] {
		lookup.noteIfGhost(analysis.Principal{Kind: analysis.User, ID: id})
	}
	return lookup.ghosts
}

func (d *directory) hasWayFromARealPlace(q analysis.Question) bool {
	if !d.hasWay(q, anyone) {
		return false
	}
	nowhere := q
	nowhere.LocationsKnown = true
	nowhere.TrustedLocation = new(false)
	if d.hasWay(nowhere, anyone) {
		return true
	}

	locations, err := d.facts.NamedLocations()
	q.Locations = locations
	q.LocationsAreRead = true
	for _, ghost := range d.planned {
		if ghost.Kind == analysis.Location || ghost.Kind == analysis.TrustedLocation {
			q.Absent = append(q.Absent, ghost.Principal)
		}
	}
	return d.succeeded(err) && d.hasWay(q, anyone)
}

func (d *directory) hasWayForAnAdministrator(q analysis.Question) bool {
	if !d.hasWay(q, anyone) {
		return false
	}
	// A way that needs no exclusion is open to the next administrator who is appointed.
	anonymous := q
	anonymous.UserIsOpen = false
	anonymous.GroupsAreOpen = false
	anonymous.RolesAreOpen = false
	if d.hasWayFromARealPlace(anonymous) {
		return true
	}

	holders, err := d.facts.RoleHolders(access.GlobalAdministrator)
	if !d.succeeded(err) {
		return false
	}
	getsIn := func(userID string) bool { return d.hasWayFor(userID, q) }
	if slices.ContainsFunc(d.namedFirst(holders), getsIn) {
		return true
	}
	// The role may be assigned to a group, and nothing says which holders are groups.
	return slices.ContainsFunc(holders, func(id string) bool {
		members, err := d.facts.GroupMembers(id)
		return d.succeeded(err) && slices.ContainsFunc(d.namedFirst(slices.Collect(maps.Keys(members))), getsIn)
	})
}

// namedFirst starts with the users whom a policy names, as a break-glass account is the likeliest to get in.
func (d *directory) namedFirst(userIDs []string) []string {
	named := d.search.Named(analysis.User)
	rank := func(id string) int {
		if slices.Contains(named, id) {
			return 0
		}
		return 1
	}
	return slices.SortedFunc(slices.Values(userIDs), func(a, b string) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a, b)) })
}

// hasWayFor takes a Global Administrator.
func (d *directory) hasWayFor(userID string, q analysis.Question) bool {
	q.UserID = userID
	q.UserIsOpen = false
	if !d.hasWay(q, anyone) {
		return false
	}
	account, err := d.facts.Account(userID)
	if !d.succeeded(err) || account.CannotSignIn() {
		return false
	}

	// Someone whom every policy excludes by name gets in whatever groups they are in.
	if d.search.MayRefuse(q.Side, q.Attempt, q.Device) {
		otherRoles := slices.DeleteFunc(d.search.Named(analysis.Role), func(id string) bool { return id == access.GlobalAdministrator })
		groups, roles, err := d.facts.Memberships(userID, d.search.Named(analysis.Group), otherRoles)
		q.GroupIDs = groups
		q.RoleIDs = slices.Concat(q.RoleIDs, roles)
		q.GroupsAreOpen = false
		q.RolesAreOpen = false
		if !d.succeeded(err) || !d.hasWayFromARealPlace(q) {
			return false
		}
	}
	return account == policy.AccountEnabled || d.succeeded(ErrEnabledIsHidden)
}
