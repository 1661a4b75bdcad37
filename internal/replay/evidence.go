package replay

import (
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/signinlog"
)

// verdict returns Entra's own result for the policy, as it was at the time.
func (j *judge) verdict(s signIn) signinlog.Verdict {
	return j.verdicts.of(s.Verdicts, func() signinlog.Verdict {
		if j.isNew || j.before.IsNeverEvaluated() {
			return signinlog.Verdict{}
		}
		return j.log.Verdicts[s.Verdicts].On(strings.ToLower(j.before.ID))
	})
}

var loggedAs = [access.AspectCount]signinlog.Conditions{
	access.Users: signinlog.OnUsers, access.Applications: signinlog.OnApplication, access.Device: signinlog.OnDevice,
	access.ClientApp: signinlog.OnClientApp, access.Platform: signinlog.OnPlatform, access.Location: signinlog.OnLocation,
	access.SignInRisk: signinlog.OnSignInRisk, access.UserRisk: signinlog.OnUserRisk,
}

// logged returns the ways of a condition that agree with Entra's result: AnyWay if that says nothing of it.
func logged(v signinlog.Verdict, a access.Aspect) access.Matches {
	switch {
	case v.Result == signinlog.NoResult:
		return access.AnyWay
	case v.Result != signinlog.NotApplied:
		return access.MatchedBefore
	case v.NotMet&loggedAs[a] != 0:
		return access.UnmatchedBefore
	case v.Met&loggedAs[a] != 0:
		return access.MatchedBefore
	}
	return access.AnyWay
}

// withVerdict takes Entra's word for a condition that stays, and its word that one which changes
// has matched. For the device, which is the directory's, it only settles doubt.
func (j *judge) withVerdict(s signIn, c conditions, v signinlog.Verdict) conditions {
	if v.Result == signinlog.NoResult {
		return c
	}
	for a := range access.AspectCount {
		switch shown := logged(v, a); {
		case c[a].Allows(shown):
			c[a] &= shown
		case a == access.Device:
		case !j.comparison.Changed(a):
			c[a] = shown & access.Alike
		case shown == access.MatchedBefore:
			c[a] = j.havingMatched(s, a, c[a])
		}
	}
	return c
}

// havingMatched is for a condition that Entra matched and this evaluation does not, as when a role was active for an hour.
func (j *judge) havingMatched(s signIn, a access.Aspect, evaluated access.Matches) access.Matches {
	if a == access.Users {
		if explained := j.testUser(s.Case, asAtTheTime) & access.MatchedBefore; explained != 0 {
			return explained
		}
	}
	return access.MatchesOf(access.Yes, max(evaluated.After(), access.Unknown))
}

// applies returns the ways in which the policy may apply. Entra may say that it did not, without saying why.
func (j *judge) applies(s signIn, c *conditions, v signinlog.Verdict) access.Matches {
	applies := c.all()
	switch {
	case v.Result != signinlog.NotApplied:
		return applies
	case applies.Allows(access.UnmatchedBefore):
		return applies & access.UnmatchedBefore
	case !changesOtherConditions(j.comparison) && j.device(s.Device).isConstant:
		return access.Neither // some condition that stays has failed
	}
	return applies
}

// moves returns all that the policy could do to a sign-in to which it applies in those ways.
func (j *judge) moves(s signIn, applies access.Matches, c *conditions, v signinlog.Verdict) moves {
	if applies == access.Neither {
		return stays
	}
	possible := j.demand(s).moves(applies)
	if j.asksNoMore && !c[access.Device].Allows(access.OnlyAfter) {
		possible = possible.without(asksMore)
	}
	if v.Result == signinlog.Passed {
		possible = possible.without(blockedBefore)
	}
	if v.Result == signinlog.Failed && s.Ending == signinlog.Blocked && j.enforcedBefore {
		possible = possible.without(^blockedBefore)
	}
	return possible
}

// disputeOf says why a sign-in that seems not to be newly blocked might be after all, or is "".
func (j *judge) disputeOf(s signIn, evaluated *conditions, applies access.Matches, v signinlog.Verdict) string {
	switch {
	case j.failedUnexplained(s, applies, v):
		return "Entra logged that they would fail the report-only policy"
	case j.failedAPilot(s, applies):
		return "Entra logged that they would fail a report-only policy with such a control"
	case j.directoryWouldBlock(s, evaluated, v):
		return entraDisagrees
	}
	return ""
}

const entraDisagrees = "Entra's logged result and today's directory disagree"

// directoryWouldBlock reports whether Entra let a sign-in through, and today's directory says that the new form blocks it.
func (j *judge) directoryWouldBlock(s signIn, evaluated *conditions, v signinlog.Verdict) bool {
	wasLetThrough := s.Ending == signinlog.Succeeded && (v.Result == signinlog.NotApplied || v.Result == signinlog.Passed)
	if !wasLetThrough {
		return false
	}

	switch j.moves(s, evaluated.all(), evaluated, signinlog.Verdict{}) {
	case newlyBlocked: // as for a user who has joined the group since
		return true
	case staysBlocked: // as for a device that has lost its tag since
		return !j.asksNoMore || j.devices.anyDevice.Allows(access.OnlyAfter)
	default:
		return false
	}
}
