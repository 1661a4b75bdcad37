package guard

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// trial puts questions about one protected sign-in to the analysis. What has not been read of the sign-in is left open.
type trial struct {
	guard   ProtectedSignIn
	change  Change
	search  *analysis.Search
	targets []access.SignIn

	groupIDs, roleIDs                    []string
	groupsAreOpen, rolesAreOpen          bool
	lacksManagedApp, mayLackStrongMethod bool

	// devices has the device on each side, and is nil there until it is read. shown is its record after the change.
	devices   [2]analysis.Device
	shown     *devicefilter.Device
	exportGap Gap
}

func (g ProtectedSignIn) newTrial(c Change) *trial {
	t := &trial{guard: g, change: c, targets: g.targets(), groupIDs: g.GroupIDs, roleIDs: g.RoleIDs}
	t.search = analysis.NewSearch(c.Before.Policies, c.After.Policies, t.targets...)
	t.groupsAreOpen = g.MembershipsUnknown
	t.rolesAreOpen = g.MembershipsUnknown

	switch {
	case !g.CanShowDevice():
		t.devices = [2]analysis.Device{noIdentity, noIdentity}
	case g.DeviceID == "":
		given := Device{Device: g.Device}.forAnalysis(nil)
		t.devices = [2]analysis.Device{given, given}
	}
	t.shown = g.Device
	return t
}

func (g ProtectedSignIn) targets() (each []access.SignIn) {
	if g.ApplicationID+g.UserAction+g.AuthenticationContext != "" {
		return []access.SignIn{g.SignIn}
	}
	for _, portal := range g.Cloud.AdminPortals() {
		target := g.SignIn
		target.ApplicationID = portal
		each = append(each, target)
	}
	return each
}

// withOmitted returns the trial of a user who may have the groups or the roles that the configuration leaves out.
func (t *trial) withOmitted() *trial {
	wider := *t
	wider.groupsAreOpen = t.groupsAreOpen || t.guard.OmitsGroups
	wider.rolesAreOpen = t.rolesAreOpen || t.guard.OmitsRoles
	return &wider
}

func (t *trial) readDevice(facts Facts) Gap {
	if t.devices[analysis.After] != nil {
		return nil
	}
	id := t.guard.DeviceID
	d, err := facts.Device(id)
	if err != nil {
		return Unreadable{Err: err}
	}
	if d.Device == nil {
		return SignInIsGone{DeviceID: id}
	}

	for _, side := range []analysis.Side{analysis.Before, analysis.After} {
		tags := t.change.side(side).Tags
		t.devices[side] = d.with(tags).forAnalysis(unplaced(tags))
	}
	t.shown = d.with(t.change.After.Tags).Device
	t.exportGap = d.exportGap(t.search.Rules())
	return nil
}

// readMemberships asks only about the groups and roles of policies that could block the sign-in.
func (t *trial) readMemberships(facts Facts) Gap {
	if !t.guard.MembershipsUnknown {
		return nil
	}
	matters := t.change.only(t.turnsOnMemberships)
	groupIDs, roleIDs := access.Compile(slices.Concat(matters.Before.Policies, matters.After.Policies)).Memberships()
	if len(groupIDs)+len(roleIDs) == 0 {
		return nil
	}

	userID := t.guard.UserID
	groups, roles, err := facts.Memberships(userID, groupIDs, roleIDs)
	if err != nil {
		if isMissing(userID, facts) {
			return SignInIsGone{UserID: userID}
		}
		return MembershipsUnreadable{Err: err}
	}
	t.groupIDs = groups
	t.roleIDs = roles
	t.groupsAreOpen = false
	t.rolesAreOpen = false
	return nil
}

// isMissing is false of an account that cannot be read.
func isMissing(userID string, facts Facts) bool {
	account, err := facts.Account(userID)
	return err == nil && account == policy.AccountMissing
}

func (t *trial) turnsOnMemberships(p *policy.Policy) bool {
	users := p.Conditions.Users
	if len(users.IncludeGroups)+len(users.ExcludeGroups)+len(users.IncludeRoles)+len(users.ExcludeRoles) == 0 {
		return false
	}
	alone := *t
	alone.search = analysis.NewSearch([]*policy.Policy{p}, []*policy.Policy{p}, t.targets...)
	return slices.ContainsFunc(t.targets, func(target access.SignIn) bool {
		a := alone.attemptAt(target, alone.servicesOf(target))
		return alone.mayRefuse(analysis.Before, a) || alone.mayRefuse(analysis.After, a) || alone.search.IsUndecided()
	})
}

// signInAt is for access to explain.
func (t *trial) signInAt(target access.SignIn) access.SignIn {
	target.GroupIDs = t.groupIDs
	target.RoleIDs = t.roleIDs
	target.MembershipsUnknown = t.groupsAreOpen || t.rolesAreOpen
	target.Device = t.shown
	return target
}

func (t *trial) attemptAt(target access.SignIn, services []string) analysis.Attempt {
	return analysis.Attempt{
		SignIn: t.signInAt(target), GroupsAreOpen: t.groupsAreOpen, RolesAreOpen: t.rolesAreOpen, Services: services,
		LacksManagedApp: t.lacksManagedApp, MayLackStrongMethod: t.mayLackStrongMethod,
	}
}

func (t *trial) servicesOf(target access.SignIn) []string {
	return slices.DeleteFunc(slices.Clone(t.search.Services(target.ApplicationID)), func(id string) bool { return !t.guard.Cloud.Has(id) })
}

func (t *trial) mayClose() bool { return slices.ContainsFunc(t.targets, t.mayCloseAt) }

func (t *trial) mayCloseAt(target access.SignIn) bool {
	var retagged analysis.Device
	if t.guard.isRetaggedBy(t.change) {
		retagged = t.devices[analysis.After]
	}
	return t.search.MayClose(t.attemptAt(target, t.servicesOf(target)), t.devices[analysis.Before], retagged)
}

func (t *trial) mayRefuse(side analysis.Side, a analysis.Attempt) bool {
	return t.search.MayRefuse(side, a, t.devices[side])
}

func (t *trial) hasWay(side analysis.Side, a analysis.Attempt, isSure bool) bool {
	_, found := t.search.WayIn(analysis.Question{Side: side, Attempt: a, Device: t.devices[side], IsSure: isSure})
	return found
}
