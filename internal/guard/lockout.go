package guard

import (
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
)

// Lockout keeps a way into the admin center for some Global Administrator.
type Lockout struct {
	Cloud access.Cloud
	// Now tells which devices are active.
	Now time.Time
}

// Setting implements Guard.
func (Lockout) Setting() string { return "allow_lockout = false" }

// Code implements Guard.
func (Lockout) Code() finding.Code { return finding.Lockout }

// mayTurnAway is false of a policy that an administrator with a phone gets past, such as one that asks for MFA.
func mayTurnAway(p *policy.Policy) bool {
	return p.MayBeEnforced() && (p.CanBlock() || p.MayBeOutOfReach())
}

// IsAtStake implements Guard.
func (g Lockout) IsAtStake(c Change) bool {
	return mayHideSomething(c) || slices.ContainsFunc(g.clouds(c.After), func(cloud access.Cloud) bool { return g.isAtStakeIn(cloud, c) })
}

// mayHideSomething reports whether the change can matter through a policy that was not read.
func mayHideSomething(c Change) bool {
	return (c.After.Unlisted != nil && len(c.Retagged()) > 0) || c.widenedStandIn() != nil
}

func (g Lockout) isAtStakeIn(cloud access.Cloud, c Change) bool {
	c = c.only(mayTurnAway)
	changesDirectory := c.After.Planned != nil && len(c.After.Policies) > 0
	if changesDirectory || len(c.After.Testing(c.Retagged())) > 0 {
		return true
	}
	return c.mayClose() && g.newEntrance(cloud, c, nil).mayNarrow()
}

// clouds are judged each by itself: a lock-out that stands in one must not hide a new one in the other.
func (g Lockout) clouds(t Tenant) []access.Cloud { return access.LikelyClouds(g.Cloud, t.Policies) }

// Check implements Guard.
func (g Lockout) Check(c Change, facts Facts) Result {
	var results []Result
	for _, cloud := range g.clouds(c.After) {
		if g.isAtStakeIn(cloud, c) {
			results = append(results, g.checkIn(cloud, c.only(mayTurnAway), facts))
		}
	}
	if results == nil && !mayHideSomething(c) {
		return held(NotAtStake)
	}

	if c.After.Unlisted != nil {
		// An identity that cannot list the policies seldom reads the directory, and the policies matter more.
		results = slices.DeleteFunc(results, func(r Result) bool { _, ok := r.Gap.(DirectoryUnreadable); return ok })
		results = append(results, unchecked(PoliciesUnlisted{Err: c.After.Unlisted}))
	}
	if p := c.widenedStandIn(); p != nil {
		results = append(results, unchecked(PolicyNotRead{Policy: p}))
	}
	return gravest(results...)
}

func (g Lockout) checkIn(cloud access.Cloud, c Change, facts Facts) Result {
	e := g.newEntrance(cloud, c, facts)
	if e.has(analysis.After, e.soundWay()) == access.Yes {
		return held(Verified)
	}

	if breach := e.breach(); breach != nil {
		if e.losesALastWay() {
			return broken(breach)
		}
		return held(NoWorse)
	}

	gap := g.filterGap(cloud, c, facts)
	if gap == nil {
		gap = e.newGap()
	}
	if gap == nil {
		// A doubt that stands already must not hide the same doubt about the edited policies.
		gap = g.newEntrance(cloud, byThemselves(c, c.edited().After.Policies...), facts).newGap()
	}
	if gap == nil {
		gap = e.narrowsForEligible()
	}
	switch {
	case e.search.IsUndecided():
		return unchecked(OutOfBudget{})
	case gap != nil:
		return unchecked(gap)
	}
	return held(NoWorse)
}

// byThemselves is the change that adds the policies to an empty tenant.
func byThemselves(c Change, policies ...*policy.Policy) Change {
	return Change{Before: Tenant{Tags: c.After.Tags}, After: Tenant{Policies: policies, Tags: c.After.Tags}}
}

// filterGap returns nil unless an edited policy has come to rest on a filter that cannot be tried on the devices.
func (g Lockout) filterGap(cloud access.Cloud, c Change, facts Facts) Gap {
	for _, p := range c.edited().After.Policies {
		e := c.Edit(p.ID)
		isNewlySo := e.ChangesFilter() || !restsOnItsFilter(e.Before)
		if !restsOnItsFilter(p) || !isNewlySo || len(p.Awaited) > 0 {
			continue
		}
		if gap := (Device{}).gapFor(p.DeviceFilter()); gap != nil {
			return RestsOnFilter{gap}
		}
		alone := g.newEntrance(cloud, byThemselves(c, p), facts)
		if alone.has(analysis.After, standard{isSure: true}) == access.Unknown {
			return RestsOnFilter{alone.fleetGap}
		}
	}
	return nil
}

// restsOnItsFilter reports whether a policy plainly blocks all users from everything, but for its filter.
// An identity that writes one must be able to read devices. For any other policy, none needs that permission.
func restsOnItsFilter(p *policy.Policy) bool {
	if !p.Enforced() || !p.Blocks() {
		return false
	}
	c, users := p.Conditions, p.Conditions.Users
	includesEveryone := slices.ContainsFunc(users.IncludeUsers, func(id string) bool { return strings.EqualFold(id, "All") })
	excludesMembers := len(users.ExcludeGroups)+len(users.ExcludeRoles) > 0 ||
		slices.ContainsFunc(users.ExcludeUsers, func(id string) bool { return id != "GuestsOrExternalUsers" })
	isForEveryone := includesEveryone && !excludesMembers
	return isForEveryone && c.Applications.CoversAllApplications() && c.OtherConditions() == nil
}

// Audit implements Auditor. It looks for a lock-out, and not for doubts.
func (g Lockout) Audit(t Tenant, facts Facts) Result {
	e := g.newEntrance(g.Cloud, Change{After: t}.only(mayTurnAway), facts)
	breach := e.breach()
	switch {
	case breach != nil:
		return broken(breach)
	case t.Unlisted != nil:
		return unchecked(PoliciesUnlisted{Err: t.Unlisted})
	case e.search.IsUndecided():
		return unchecked(OutOfBudget{})
	case e.fleetGap != nil:
		return unchecked(e.fleetGap)
	case e.directoryFailure() != nil:
		return unchecked(DirectoryUnreadable{Err: e.directoryFailure()})
	}
	return held(Verified)
}
