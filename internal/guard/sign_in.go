package guard

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// ProtectedSignIn is a sign-in that no change may make worse off.
type ProtectedSignIn struct {
	Name string
	// SignIn may have no target, which means each of the admin portals.
	// With MembershipsUnknown, the user's groups and roles are read if they matter.
	access.SignIn
	// OmitsGroups or OmitsRoles is true if the configuration gives only the other. The user is then taken to have none.
	OmitsGroups, OmitsRoles bool
	// DeviceID names a device in the directory, in place of SignIn.Device.
	DeviceID string
	Cloud    access.Cloud
	// HasNoLaterCheck is true if no write will judge it with more permissions.
	// A change that blocks it whatever its groups and roles is then refused, even if those cannot be read.
	HasNoLaterCheck bool
}

// Setting implements Guard.
func (g ProtectedSignIn) Setting() string { return "protected_sign_ins[" + prose.Quote(g.Name) + "]" }

// Code implements Guard.
func (ProtectedSignIn) Code() finding.Code { return finding.ProtectedSignIns }

// IsAtStake implements Guard.
func (g ProtectedSignIn) IsAtStake(c Change) bool {
	return g.mayBeBlockedBy(c) || (c.mayClose() && g.newTrial(c).mayAskForMeans())
}

func (g ProtectedSignIn) mayBeBlockedBy(c Change) bool {
	if g.isRetaggedBy(c) || c.widenedStandIn() != nil {
		return true
	}
	if !c.mayClose() {
		return false
	}
	t := g.newTrial(c)
	return t.withOmitted().mayClose() || t.search.IsUndecided()
}

// isRetaggedBy reports whether the change writes a tag that may be for the sign-in's device, and that a policy may test.
func (g ProtectedSignIn) isRetaggedBy(c Change) bool {
	if g.DeviceID == "" {
		return false
	}
	tags := mayBeFor(g.DeviceID, c.Retagged())
	return len(tags) > 0 && (c.After.Unlisted != nil || len(c.After.Testing(tags)) > 0)
}

// Check implements Guard.
func (g ProtectedSignIn) Check(c Change, facts Facts) Result {
	if !g.IsAtStake(c) {
		return held(NotAtStake)
	}
	t := g.newTrial(c)
	if !g.mayBeBlockedBy(c) {
		return t.checkMeans(facts)
	}
	result := t.check(facts)
	switch {
	case t.search.IsUndecided():
		return unchecked(OutOfBudget{})
	case result.Status == Broken:
		return result
	case c.After.Unlisted != nil && (result.Status != Held || g.isRetaggedBy(c)):
		return unchecked(PoliciesUnlisted{Err: c.After.Unlisted})
	case result.Status == Held && c.widenedStandIn() != nil:
		return unchecked(PolicyNotRead{Policy: c.widenedStandIn()})
	case result.Status == Held:
		return t.checkMeans(facts)
	}
	return result
}

func (t *trial) check(facts Facts) Result {
	if gap := t.readDevice(facts); gap != nil {
		return unchecked(gap)
	}
	if t.mayClose() {
		if gap := t.readMemberships(facts); gap != nil && !t.needsNoMemberships(gap) {
			return unchecked(gap)
		}
	}
	if t.mayClose() {
		return t.judgeClosing(facts)
	}

	if wider := t.withOmitted(); wider.mayClose() {
		return unchecked(AssumedMemberships{Reasons: wider.reasons(wider.targets)})
	}
	return held(Verified)
}

func (t *trial) needsNoMemberships(gap Gap) bool {
	_, areUnreadable := gap.(MembershipsUnreadable)
	isNewlyBlockedAt := func(target access.SignIn) bool { return t.mayCloseAt(target) && t.isBlockedAt(target) }
	return areUnreadable && t.guard.HasNoLaterCheck && slices.ContainsFunc(t.targets, isNewlyBlockedAt)
}

// judgeClosing takes a change that refuses the sign-in in some case that was allowed.
func (t *trial) judgeClosing(facts Facts) Result {
	closed := slices.DeleteFunc(slices.Clone(t.targets), func(target access.SignIn) bool { return !t.mayCloseAt(target) })
	if i := slices.IndexFunc(closed, t.isBlockedAt); i >= 0 {
		return broken(SignInBlocked{IsSure: true, DeviceIsDisabled: t.shown != nil && t.shown.Disabled, Reasons: t.reasons(closed[i : i+1])})
	}

	isWorseOff := slices.ContainsFunc(closed, t.isWorseOffAt)
	reasons := t.reasons(closed)
	switch {
	case t.awaitsTag() || awaitsAny(t.change.edited().After.Policies):
		return unchecked(Awaited{AtWorst: SignInBlocked{Reasons: reasons}})
	case t.exportGap != nil:
		return unchecked(t.exportGap)
	case isWorseOff, t.losesLastRealPlace(closed, facts):
		return broken(SignInBlocked{Reasons: reasons})
	case awaitsAny(t.change.After.Policies):
		return unchecked(Awaited{AtWorst: SignInBlocked{Reasons: reasons}})
	}
	return unchecked(FurtherBlock{Reasons: reasons})
}

// Audit implements Auditor.
func (g ProtectedSignIn) Audit(tenant Tenant, facts Facts) Result {
	var accountErr error
	if g.UserID != "" {
		var account policy.Account
		account, accountErr = facts.Account(g.UserID)
		if accountErr == nil && account.CannotSignIn() {
			return broken(AccountIsOut{UserID: g.UserID, Account: account})
		}
	}
	if tenant.Unlisted != nil {
		return unchecked(PoliciesUnlisted{Err: tenant.Unlisted})
	}

	// What an empty tenant allows and this one does not, is refused.
	t := g.newTrial(Change{Before: Tenant{Tags: tenant.Tags}, After: tenant})
	result := t.check(facts)
	if t.search.IsUndecided() {
		return unchecked(OutOfBudget{})
	}
	if result.Status != Held {
		return result
	}

	result = g.AuditStatement(tenant, facts)
	if result.Status == Held && accountErr != nil {
		return unchecked(DirectoryUnreadable{Err: accountErr})
	}
	return result
}

// reasons are those of the policies that block the sign-in at one of the targets, or else of those that might.
// Among the latter, the edited policies stand for all.
func (t *trial) reasons(targets []access.SignIn) []access.Finding {
	policies := access.Compile(policy.Where(t.change.After.Policies, (*policy.Policy).MayBeEnforced))
	edited := t.change.edited().After.Policies

	var sure, possible, possibleByEdit []access.Finding
	note := func(list *[]access.Finding, f access.Finding) {
		if !slices.ContainsFunc(*list, func(other access.Finding) bool { return other.Policy == f.Policy }) {
			*list = append(*list, f)
		}
	}
	for _, target := range targets {
		for _, f := range policies.Explain(t.signInAt(target)).Policies {
			switch {
			case f.Blocks == access.Yes:
				note(&sure, f)
			case f.Blocks == access.Unknown && slices.Contains(edited, f.Policy):
				note(&possibleByEdit, f)
			case f.Blocks == access.Unknown:
				note(&possible, f)
			}
		}
	}

	switch {
	case sure != nil:
		return sure
	case possibleByEdit != nil:
		return possibleByEdit
	}
	return possible
}

func (t *trial) awaitsTag() bool {
	awaited := AwaitedTags(mayBeFor(t.guard.DeviceID, t.change.After.Tags))
	return t.guard.DeviceID != "" && len(t.change.After.Testing(awaited)) > 0
}

func (t *trial) isBlockedAt(target access.SignIn) bool {
	return !t.hasWay(analysis.After, t.attemptAt(target, nil), false)
}

// isWorseOffAt tries the target with none of its services, with each and with all, and then without app protection too.
// So a service that is blocked already hides no other, and nor does app protection on a platform that the sign-in omits.
func (t *trial) isWorseOffAt(target access.SignIn) bool {
	needs := [][]string{nil, t.servicesOf(target)}
	for _, service := range access.MainServices(target.ApplicationID) {
		if t.guard.Cloud.Has(service) {
			needs = append(needs, []string{service})
		}
	}
	var onManagedApps []string
	for _, p := range policy.Where(t.change.Before.Policies, (*policy.Policy).NeedsManagedApp) {
		onManagedApps = append(onManagedApps, p.ID)
	}

	return slices.ContainsFunc(needs, func(services []string) bool {
		a := t.attemptAt(target, services)
		everyday := a
		everyday.Platforms = everydayPlatforms
		attempts := []analysis.Attempt{a, everyday}
		if onManagedApps != nil {
			a.Ignored = onManagedApps
			attempts = append(attempts, a)
		}
		return slices.ContainsFunc(attempts, t.isWorseOff)
	})
}

// losesLastRealPlace is true if what is left to the sign-in is a location that the tenant does not have.
func (t *trial) losesLastRealPlace(targets []access.SignIn, facts Facts) bool {
	locations, err := facts.NamedLocations()
	return err == nil && slices.ContainsFunc(targets, func(target access.SignIn) bool {
		a := t.attemptAt(target, nil)
		a.Locations = locations
		a.LocationsAreRead = true
		return t.hasWay(analysis.Before, a, false) && !t.hasWay(analysis.After, a, false)
	})
}

// isWorseOff is true if an attempt that was surely allowed no longer is, or if it loses its last way in, or its last sure one.
func (t *trial) isWorseOff(a analysis.Attempt) bool {
	becomesUndecided := !t.mayRefuse(analysis.Before, a) && t.mayRefuse(analysis.After, a)
	losesLastWay := func(isSure bool) bool {
		return t.hasWay(analysis.Before, a, isSure) && !t.hasWay(analysis.After, a, isSure)
	}
	return becomesUndecided || losesLastWay(true) || losesLastWay(false)
}
