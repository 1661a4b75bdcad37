package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/signinlog"
)

// doubt says why a sign-in is undecided.
func (c *counter) doubt(s signIn, evaluated, seen *conditions, possible moves) string {
	j := c.judge
	for a, matches := range seen {
		switch {
		case matches.IsDecided():
		case !evaluated[a].Allows(matches):
			return entraDisagrees
		default:
			return j.doubtOf(access.Aspect(a), s)
		}
	}

	client := j.log.Clients[s.Client]
	needsManagedApp := j.before.NeedsManagedApp() || j.after.NeedsManagedApp()
	switch {
	case s.Ending == signinlog.EndingUnknown:
		return "the log does not say whether they succeeded"
	case s.isVisit == signinlog.NotKnown:
		return "the log does not say whether they went to this tenant or another"
	case possible.allows(letThrough) && c.others.anUnknownOneFailed(s):
		return "they also failed a policy that is not known"
	case possible.allows(letThrough) && c.others.mayGoOnFailing(s, false):
		return "they also failed another policy, which may go on blocking them"
	case possible.allows(letThrough) && j.demand(s).before.Worst != access.Blocked:
		return "the log does not settle which policy blocked them"
	case client.App == "":
		return j.doubtOf(access.ClientApp, s)
	case client.Platform == "" && needsManagedApp:
		return j.doubtOf(access.Platform, s)
	case j.after.UnreadAt("grantControls") != nil:
		return "one of the grant controls is not known"
	case j.hasUnknownStrength():
		return "it is not known which methods the custom authentication strength allows"
	case j.device(s.Device).doubt != "":
		return j.device(s.Device).doubt
	}
	return "it is not known whether they meet the grant controls"
}

func (j *judge) hasUnknownStrength() bool {
	isUnknown := func(p *policy.Policy) bool {
		strength := j.strengths.Of(p)
		return p.StrengthID() != "" && (strength == nil || strength.Combinations == nil)
	}
	return isUnknown(j.before) || isUnknown(j.after)
}

var doubtsByAspect = [access.AspectCount]string{
	access.Applications: "the log does not settle whether the policy targets what they accessed",
	access.ClientApp:    "the log does not give their client app",
	access.Platform:     "the log does not settle their platform",
	access.SignInRisk:   "the log does not give their sign-in risk",
	access.UserRisk:     "the log does not give the user's risk",
	access.InsiderRisk:  "the log does not give the user's insider risk",
	access.Flow:         "the log does not give their authentication flow",
	access.Unreadable:   "the policy has a condition that this provider cannot read",
}

func (j *judge) doubtOf(a access.Aspect, s signIn) string {
	switch a {
	case access.Users:
		return j.doubtOfUser(s.User)
	case access.Device:
		return j.device(s.Device).doubt
	case access.Location:
		return j.places.doubt()
	default:
		return doubtsByAspect[a]
	}
}

// limits are those of the log and of the directory that bear on this policy.
func (r *Result) limits(j *judge) (notes []string) {
	switch {
	case r.pilot == nil || !r.check.sawResult:
	case r.check.usesResults():
		notes = append(notes, "Entra's results for the report-only "+r.pilot.QuotedName()+" count, as it has the same conditions")
	default:
		notes = append(notes, "Entra's results for the report-only "+r.pilot.QuotedName()+" are not used, as "+r.check.whyUnused())
	}
	if r.heldByOthers > 0 {
		notes = append(notes, "Not counted: "+prose.Counted(r.heldByOthers, "sign-in")+" that this policy lets go, and that another blocks or challenges as much")
	}
	if r.visits > 0 {
		notes = append(notes, "Left out: "+prose.Counted(r.visits, "sign-in")+" to other tenants, whose own policies apply there")
	}
	if r.mayCountVisits {
		notes = append(notes, "The log does not mark members' visits to other tenants, so any are counted although this policy does not apply there")
	}

	lacksAudiences := slices.ContainsFunc(r.Log.Targets, func(t signinlog.Target) bool { return t.Audiences == "" })
	if lacksAudiences && !j.comparison.CoversEveryApplication() {
		notes = append(notes, "The log names one resource for each sign-in, so some that also reach a targeted application may be missing")
	}
	if swapsMFAAndItsStrength(j.before, j.after) || swapsMFAAndItsStrength(j.after, j.before) {
		notes = append(notes, "MFA and the multifactor strength count as the same, although only MFA accepts an external method")
	}
	if _, roles := j.comparison.Memberships(); roles != nil {
		notes = append(notes, "A role that is not active now may be missed, although its user can activate it")
	}
	for _, err := range []error{j.people.failure, j.places.failure, j.devices.failure} {
		if err != nil && !slices.Contains(notes, prose.Sentence(err)) {
			notes = append(notes, prose.Sentence(err))
		}
	}
	return notes
}

func swapsMFAAndItsStrength(from, to *policy.Policy) bool {
	return from.Grants("mfa") && !to.Grants("mfa") && to.StrengthID() == policy.MultifactorStrength
}
