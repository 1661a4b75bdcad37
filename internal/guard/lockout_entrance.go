package guard

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// entrance looks for ways into the admin center of one cloud, before and after a change.
// It reads the directory only if no anonymous administrator gets in, and devices only if no sign-in without one does.
type entrance struct {
	change     Change
	cloud      access.Cloud
	otherCloud *access.Cloud // as in Obstacles
	search     *analysis.Search
	facts      Facts
	now        time.Time

	// directories are by side. They are one and the same unless the change is to the directory too.
	directories [2]*directory
	devices     map[deviceQuery][]candidate
	// fleetGap says why devices that were needed could not all be tried, or is nil.
	fleetGap Gap
}

func (g Lockout) newEntrance(cloud access.Cloud, c Change, facts Facts) *entrance {
	e := &entrance{change: c, cloud: cloud, facts: facts, now: g.Now, devices: map[deviceQuery][]candidate{}}
	e.search = analysis.NewSearch(c.Before.Policies, c.After.Policies, access.SignIn{ApplicationID: cloud.Portal})
	today := &directory{search: e.search, facts: facts}
	e.directories = [2]*directory{today, today}
	if planned := c.After.Planned; planned != nil {
		e.directories[analysis.After] = &directory{search: e.search, facts: planned, planned: planned.Ghosts}
	}
	if cloud != g.Cloud {
		e.otherCloud = &cloud
	}
	return e
}

// directoryFailure is the first read of the directory that failed, or nil.
func (e *entrance) directoryFailure() error {
	return cmp.Or(e.directories[analysis.After].failure, e.directories[analysis.Before].failure)
}

// standard is what a way in must meet. The zero value takes any from an active device or none, however lucky.
type standard struct {
	who who
	// isSure rules out a way that rests on a doubt, and isEveryday one that is far-fetched.
	isSure, isEveryday bool
	// countsIdle lets a way lead through a device that is enabled, but has not signed in for long.
	countsIdle bool
	// services are those that the admin center is taken to need.
	services                           []string
	lacksManagedApp, lacksStrongMethod bool
	// ignored are the ids of policies to leave out.
	ignored []string
}

// who says how far the accounts, groups and locations of a way in must be real.
type who uint8

const (
	// anyone may be any user, in any groups and at any location.
	anyone who = iota
	// existing leaves out those that do not exist, and noGhost the disabled accounts too.
	existing
	noGhost
	// anyoneAtARealPlace is at one of the tenant's locations, or at none.
	anyoneAtARealPlace
	// realAdministrator is also a user who has the role now, in the groups that they are in.
	realAdministrator
)

// soundWay is one that needs no warning.
func (e *entrance) soundWay() standard {
	return standard{
		who: realAdministrator, isSure: true, isEveryday: true,
		services: e.search.Services(e.cloud.Portal), lacksManagedApp: true, lacksStrongMethod: true,
	}
}

// attempt is any administrator's, in a browser and without risk.
func (e *entrance) attempt(s standard) analysis.Attempt {
	return analysis.Attempt{
		SignIn:     access.SignIn{ApplicationID: e.cloud.Portal, RoleIDs: []string{access.GlobalAdministrator}},
		UserIsOpen: true, GroupsAreOpen: true, RolesAreOpen: true,
		Services: s.services, LacksManagedApp: s.lacksManagedApp, LacksStrongMethod: s.lacksStrongMethod, Ignored: s.ignored,
	}
}

// mayNarrow is false if it is proved that every way in stays, on whatever device.
func (e *entrance) mayNarrow() bool {
	a := e.attempt(e.soundWay())
	a.MeansAreOpen = true
	return e.search.MayClose(a, nil, nil) || e.search.IsUndecided()
}

// has is Unknown if there is no such way among what could be read, or if the analysis did not finish.
func (e *entrance) has(side analysis.Side, s standard) access.Truth {
	question := func(d candidate) analysis.Question {
		q := analysis.Question{Side: side, Attempt: e.attempt(s), Device: d.device, IsSure: s.isSure}
		if s.isEveryday {
			q.Platforms = d.platforms
		}
		return q
	}
	getsIn := func(d candidate) bool { return e.directories[side].hasWay(question(d), s.who) }

	withoutDevice := candidate{device: noIdentity, platforms: everydayPlatforms}
	if getsIn(withoutDevice) {
		return access.Yes
	}
	// For want of a permission on the directory, a fleet is not worth listing.
	if e.lacksDirectoryFor(s) && e.directories[side].hasWay(question(withoutDevice), anyone) {
		return access.Unknown
	}

	onSomeDevice := question(withoutDevice)
	onSomeDevice.Device = nil
	onSomeDevice.IsSure = false
	needsFleet := len(e.search.Rules()) > 0 && e.directories[side].hasWay(onSomeDevice, min(s.who, noGhost))
	if needsFleet && slices.ContainsFunc(e.candidates(deviceQuery{side: side, countsIdle: s.countsIdle}), getsIn) {
		return access.Yes
	}

	lacksFleet := needsFleet && e.fleetGap != nil
	if lacksFleet || e.lacksDirectoryFor(s) || e.search.IsUndecided() {
		return access.Unknown
	}
	return access.No
}

// lacksDirectoryFor is false of a standard that takes what cannot be read to exist.
func (e *entrance) lacksDirectoryFor(s standard) bool {
	return s.who > noGhost && e.directoryFailure() != nil
}

// breach returns nil unless the tenant is surely locked out after the change.
func (e *entrance) breach() Breach {
	if s := (standard{who: anyone}); e.has(analysis.After, s) == access.No {
		hasIdleWay := e.has(analysis.After, standard{who: anyone, countsIdle: true}) == access.Yes
		return LockedOut{Obstacles: e.obstacles(s), HasIdleWay: hasIdleWay}
	}
	if s := (standard{who: noGhost}); e.has(analysis.After, s) == access.No {
		ghosts := slices.Clone(e.directories[analysis.After].ghosts)
		return OnlyGhostsGetIn{Obstacles: e.obstacles(s), Ghosts: ghosts}
	}
	return nil
}

// losesALastWay takes a tenant that is locked out after the change. A way through an idle device or a
// disabled account is too weak to count on, but it may be the one that is left, so it must not be lost.
func (e *entrance) losesALastWay() bool {
	var kinds []standard
	for _, w := range []who{noGhost, existing, anyone} {
		kinds = append(kinds, standard{who: w}, standard{who: w, countsIdle: true})
	}
	return slices.ContainsFunc(kinds, func(s standard) bool {
		return e.has(analysis.After, s) == access.No && e.has(analysis.Before, s) != access.No
	})
}

// obstacles takes a standard that no way meets after the change. It blames the edited policies rather than the others.
func (e *entrance) obstacles(s standard) Obstacles {
	edited := e.change.edited().After.Policies
	others := policy.Where(e.change.After.Policies, func(p *policy.Policy) bool { return !slices.Contains(edited, p) })

	found := Obstacles{OtherCloud: e.otherCloud}
	for _, p := range slices.Concat(others, edited) {
		without := s
		without.ignored = append(slices.Clip(s.ignored), p.ID)
		if e.has(analysis.After, without) == access.No {
			s = without
		} else {
			found.Policies = append(found.Policies, p)
		}
	}
	return found
}
