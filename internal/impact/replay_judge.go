package impact

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/signinlog"
)

// judge works out, for one case at a time, everything that a policy could do to
// it before and after a change. Each condition is tried once for each user,
// device or other part of a case, so a case itself costs only look-ups.
type judge struct {
	Trial
	ctx context.Context
	log *signinlog.Log

	// before and after stand in for each other if one does not exist.
	before, after           *policy.Policy
	comparison              *access.Comparison
	bitesBefore, bitesAfter bool
	// onlyTags is true if the policy itself stays as it is.
	onlyTags bool
	// asksNoMore is true if, its filter aside, the policy surely asks no more of anyone.
	asksNoMore bool

	people  people
	places  places
	devices deviceJudge

	targets  memo[uint32, access.Pairs]
	clients  memo[uint32, results]
	verdicts memo[uint32, signinlog.Verdict]
	demands  memo[demandKey, shifts]
}

func newJudge(ctx context.Context, log *signinlog.Log, t Trial) *judge {
	j := &judge{Trial: t, ctx: ctx, log: log, before: cmp.Or(t.Before, t.After), after: cmp.Or(t.After, t.Before)}
	j.comparison = access.Compare(j.before, j.after)
	j.bitesBefore = t.Before != nil && t.Before.Enforced()
	// One that only reports is tried as if enforced, unless that is how it is being switched off.
	j.bitesAfter = t.After != nil && t.After.State != policy.StateDisabled && (t.After.State != policy.StateReportOnly || !j.bitesBefore)
	j.asksNoMore = j.bitesBefore && len(j.after.Unread) <= len(j.before.Unread) && policy.Gains(j.before, j.after) == nil
	j.onlyTags = j.bitesBefore && j.bitesAfter && !j.comparison.ControlsChanged() && !j.comparison.Changed(access.Device) && !j.changesOtherConditions()
	j.devices = newDeviceJudge(j)
	return j
}

// changesOtherConditions leaves the device filter aside.
func (j *judge) changesOtherConditions() bool {
	for a := range access.AspectCount {
		if a != access.Device && j.comparison.Changed(a) {
			return true
		}
	}
	return false
}

// results holds what each condition may be.
type results [access.AspectCount]access.Pairs

// applies is what the conditions come to, but for one; AspectCount leaves none out.
func (r results) applies(without access.Aspect) access.Pairs {
	all := access.Both
	for a, pairs := range r {
		if access.Aspect(a) != without {
			all = all.And(pairs)
		}
	}
	return all
}

// evaluate makes no use of what Entra logged.
func (j *judge) evaluate(c signinlog.Case) results {
	r := j.clients.of(c.Client, func() results { return j.testClient(j.log.Clients[c.Client]) })
	r[access.Users], r[access.Location], r[access.Device] = j.testUser(c), j.testPlace(c.Place), j.device(c.Device).pairs
	r[access.Applications] = j.targets.of(c.Target, func() access.Pairs {
		t := j.log.Targets[c.Target]
		s := access.Logged{SignIn: access.SignIn{ApplicationID: t.ResourceID}, ClientID: t.ClientID}
		if t.Audiences != "" {
			s.Audiences = strings.Split(t.Audiences, ",")
		}
		return j.comparison.Test(access.Applications, s)
	})
	return r
}

// either returns the value, or if it is not known, all that it could be.
func either(value string, possible ...string) []string {
	if value != "" {
		return []string{value}
	}
	return possible
}

var levels = []string{"none", "low", "medium", "high"}

func (j *judge) testClient(c signinlog.Client) (r results) {
	try := func(a access.Aspect, values []string, with func(string) access.SignIn) {
		for _, value := range values {
			r[a] |= j.comparison.Test(a, access.Logged{SignIn: with(value)})
		}
	}
	try(access.ClientApp, either(c.App, access.ClientApps...), func(v string) access.SignIn { return access.SignIn{ClientApp: v} })
	try(access.Platform, either(c.Platform, access.Platforms...), func(v string) access.SignIn { return access.SignIn{Platform: v} })
	try(access.SignInRisk, either(c.Risk, levels...), func(v string) access.SignIn { return access.SignIn{SignInRisk: v} })
	try(access.UserRisk, levels, func(v string) access.SignIn { return access.SignIn{UserRisk: v} })
	try(access.InsiderRisk, append([]string{"none"}, policy.InsiderRisks...), func(v string) access.SignIn { return access.SignIn{InsiderRisk: v} })
	try(access.Flow, either(c.Flow, append([]string{"none"}, policy.TransferMethods...)...), func(v string) access.SignIn { return access.SignIn{AuthenticationFlow: v} })
	r[access.Unreadable] = j.comparison.Test(access.Unreadable, access.Logged{})
	return r
}

// doubt says why a sign-in is undecided.
func (j *judge) doubt(c signinlog.Case, r results) string {
	reasons := [access.AspectCount]string{
		access.Users:        j.doubtOfUser(j.log.Users[c.User]),
		access.Applications: "the log does not settle whether the policy targets what they accessed",
		access.Device:       j.device(c.Device).doubt,
		access.ClientApp:    "the log does not give their client app",
		access.Platform:     "the log does not give their platform",
		access.Location:     j.places.doubt(),
		access.SignInRisk:   "the log does not give their sign-in risk",
		access.UserRisk:     "the log does not give the user's risk",
		access.InsiderRisk:  "the log does not give the user's insider risk",
		access.Flow:         "the log does not give their authentication flow",
		access.Unreadable:   "the policy has a condition that this provider cannot read",
	}
	for a, pairs := range r {
		if !pairs.IsDecided() {
			return reasons[a]
		}
	}
	switch {
	case c.Ending == signinlog.EndingUnknown:
		return "the log does not say whether they succeeded"
	case j.log.Clients[c.Client].App == "":
		return reasons[access.ClientApp]
	}
	return cmp.Or(j.device(c.Device).doubt, "it is not known whether they meet the grant controls")
}

// notes are the limits that bear on this policy.
func (j *judge) notes() (notes []string) {
	if !j.after.Conditions.Applications.CoversAllApplications() && slices.ContainsFunc(j.log.Targets, func(t signinlog.Target) bool { return t.Audiences == "" }) {
		notes = append(notes, "The log names one resource for each sign-in, so some that also reach a targeted application may be missing")
	}
	if _, roles := j.comparison.Memberships(); roles != nil {
		notes = append(notes, "Where the log does not settle it, roles are those that are active now, not those that a user can activate")
	}
	for _, err := range []error{j.people.failure, j.places.failure, j.devices.failure} {
		if err != nil {
			notes = append(notes, prose.Sentence(err))
		}
	}
	return notes
}

func (j *judge) unreliable() string {
	switch {
	case j.log.Partial != "":
		return j.log.Partial
	case len(j.log.Cases) == 0:
		return "The log holds no sign-ins."
	case j.logSeemsForeign():
		return "None of the log's devices is in the directory, so the log seems to be another tenant's."
	}
	return ""
}
