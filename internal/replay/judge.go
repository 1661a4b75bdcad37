package replay

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// judge works out, for one sign-in at a time, everything that a policy could do to
// it before and after a change. Each condition is tried once for each user,
// device or other part of a sign-in, so a sign-in itself costs only look-ups.
type judge struct {
	*tenant

	// before and after stand in for each other if one does not exist.
	before, after *policy.Policy
	isNew         bool
	comparison    *access.Comparison

	enforcedBefore, enforcedAfter bool
	// awaitsExclusion is true if an exclusion is not known until apply. after is the policy if that names nobody.
	awaitsExclusion bool
	// isUnchanged is true if the policy itself stays as it is, so that only tags can move a sign-in.
	isUnchanged bool
	// asksNoMore is true if, its filter aside, the policy surely asks no more of anyone.
	asksNoMore bool

	people  people
	places  places
	devices deviceJudge

	targets  memo[targetKey, access.Matches]
	clients  memo[uint32, conditions]
	verdicts memo[uint32, signinlog.Verdict]
	demands  memo[demandKey, *demand]
}

func newJudge(t *tenant, before, after *policy.Policy) *judge {
	j := &judge{tenant: t, isNew: before == nil}
	after, j.awaitsExclusion = withoutAwaitedExclusions(before, after)
	j.before = cmp.Or(before, after)
	j.after = cmp.Or(after, before)
	j.comparison = access.Compare(j.before, j.after, t.strengths)

	j.enforcedBefore = before != nil && before.Enforced()
	// One that only reports is tried as if enforced, unless that is how it is being switched off.
	isSwitchedOff := after == nil || after.State == policy.StateDisabled || (after.State == policy.StateReportOnly && j.enforcedBefore)
	j.enforcedAfter = !isSwitchedOff

	j.asksNoMore = j.enforcedBefore && asksNoMore(j.before, j.after)
	changes := j.awaitsExclusion || j.comparison.ControlsChanged() || j.comparison.Changed(access.Device) || changesOtherConditions(j.comparison)
	j.isUnchanged = j.enforcedBefore && j.enforcedAfter && !changes
	j.devices = newDeviceJudge(j)
	return j
}

// asksNoMore allows for a client, which a policy covers only by naming it: the analysis knows resources alone.
func asksNoMore(before, after *policy.Policy) bool {
	was, now := before.Conditions.Applications, after.Conditions.Applications
	namesAnother := slices.ContainsFunc(now.Include, func(entry string) bool { return !slices.Contains(was.Include, entry) })
	if namesAnother && len(was.Exclude) > 0 {
		return false
	}
	return analysis.GrowthOf(before, after) == analysis.Growth{}
}

// changesOtherConditions leaves the device filter aside.
func changesOtherConditions(c *access.Comparison) bool {
	for a := range access.AspectCount {
		if a != access.Device && c.Changed(a) {
			return true
		}
	}
	return false
}

// cannotMove needs no directory.
func (j *judge) cannotMove(s signIn) bool {
	return j.isUnchanged && !j.devices.mayBeRetagged(j.log.Devices[s.Device])
}

// conditions holds how each may come out.
type conditions [access.AspectCount]access.Matches

func (c *conditions) all() access.Matches {
	all := access.Both
	for _, matches := range c {
		all = all.And(matches)
	}
	return all
}

func (c conditions) allBut(a access.Aspect) access.Matches {
	c[a] = access.Both
	return c.all()
}

// evaluate makes no use of what Entra logged for this policy, except to learn what the sign-in reached.
func (j *judge) evaluate(s signIn) conditions {
	c := j.clients.of(s.Client, func() conditions { return j.testClient(j.log.Clients[s.Client]) })
	c[access.Users] = j.testUser(s.Case, asToday)
	c[access.Applications] = j.testTarget(s)
	c[access.Location] = j.testPlace(s.Place)
	c[access.Device] = j.device(s.Device).matches
	return c
}

// either returns the value, or if it is not known, all that it could be.
func either(value string, possible ...string) []string {
	if value != "" {
		return []string{value}
	}
	return possible
}

var levels = []string{"none", "low", "medium", "high"}

func (j *judge) testClient(client signinlog.Client) (c conditions) {
	try := func(a access.Aspect, values []string, with func(string) access.SignIn) {
		for _, value := range values {
			c[a] |= j.comparison.Test(a, access.Logged{SignIn: with(value)})
		}
	}
	try(access.ClientApp, either(client.App, access.ClientApps...), func(v string) access.SignIn { return access.SignIn{ClientApp: v} })
	try(access.Platform, either(client.Platform, access.Platforms...), func(v string) access.SignIn { return access.SignIn{Platform: v} })
	try(access.SignInRisk, either(client.Risk, levels...), func(v string) access.SignIn { return access.SignIn{SignInRisk: v} })
	try(access.UserRisk, levels, func(v string) access.SignIn { return access.SignIn{UserRisk: v} })
	try(access.InsiderRisk, append([]string{"none"}, policy.InsiderRisks...), func(v string) access.SignIn { return access.SignIn{InsiderRisk: v} })
	try(access.Flow, either(client.Flow, append([]string{"none"}, policy.TransferMethods...)...), func(v string) access.SignIn { return access.SignIn{AuthenticationFlow: v} })
	c[access.Unreadable] = j.comparison.Test(access.Unreadable, access.Logged{})
	return c
}
