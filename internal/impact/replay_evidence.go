package impact

import (
	"cmp"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/signinlog"
)

func (j *judge) logged(c signinlog.Case) signinlog.Verdict {
	return j.verdicts.of(c.Verdicts, func() signinlog.Verdict {
		if j.Before == nil {
			return signinlog.Verdict{}
		}
		return j.log.Verdicts[c.Verdicts].On(strings.ToLower(j.Before.ID))
	})
}

var loggedAs = [access.AspectCount]signinlog.Conditions{
	access.Users: signinlog.OnUsers, access.Applications: signinlog.OnApplication, access.Device: signinlog.OnDevice,
	access.ClientApp: signinlog.OnClientApp, access.Platform: signinlog.OnPlatform, access.Location: signinlog.OnLocation,
	access.SignInRisk: signinlog.OnSignInRisk, access.UserRisk: signinlog.OnUserRisk,
}

// evidence returns the results of a condition that agree with the log, or 0 if it says nothing.
func evidence(v signinlog.Verdict, a access.Aspect) access.Pairs {
	switch {
	case v.Result == signinlog.NoResult:
		return 0
	case v.Result != signinlog.NotApplied:
		return access.HeldBefore
	case v.NotMet&loggedAs[a] != 0:
		return access.FailedBefore
	case v.Met&loggedAs[a] != 0:
		return access.HeldBefore
	}
	return 0
}

// withEvidence takes Entra's word for a condition that stays. For one that
// changes, and for the device, which is the directory's, it only settles doubt.
func (j *judge) withEvidence(r results, v signinlog.Verdict) results {
	for a := range access.AspectCount {
		switch logged := evidence(v, a); {
		case r[a]&logged != 0:
			r[a] &= logged
		case logged != 0 && a != access.Device && !j.comparison.Changed(a):
			r[a] = logged & access.Alike
		}
	}
	return r
}

// shifts is a set of steps from one outcome to another.
type shifts uint16

const outcomes = 3

func shiftOf(before, after access.Outcome) shifts { return 1 << (before*outcomes + after) }

var (
	newlyChallenged = shiftOf(access.Granted, access.Challenged)
	newlyBlocked    = shiftOf(access.Granted, access.Blocked) | shiftOf(access.Challenged, access.Blocked)
	unblocked       = shiftOf(access.Blocked, access.Granted) | shiftOf(access.Blocked, access.Challenged)
	blockedBefore   = unblocked | shiftOf(access.Blocked, access.Blocked)
)

// shifts returns every step that the sign-in could take.
func (j *judge) shifts(c signinlog.Case, r results, v signinlog.Verdict) (possible shifts) {
	applies := r.applies(access.AspectCount)
	if v.Result == signinlog.NotApplied && applies&access.FailedBefore != 0 {
		applies &= access.FailedBefore
	} else if v.Result == signinlog.NotApplied && !j.changesOtherConditions() && j.device(c.Device).isConstant {
		applies = access.Neither // some condition that stays has failed
	}

	demands := j.demand(c)
	for step := range access.Outcome(outcomes * outcomes) {
		if demands>>step&1 == 0 {
			continue
		}
		before, after := step/outcomes, step%outcomes
		if !j.bitesBefore {
			before = access.Granted
		}
		if !j.bitesAfter {
			after = access.Granted
		}
		for pair, shift := range [...]shifts{
			shiftOf(access.Granted, access.Granted), shiftOf(access.Granted, after), shiftOf(before, access.Granted), shiftOf(before, after),
		} {
			if applies>>pair&1 == 1 {
				possible |= shift
			}
		}
	}

	ruleOut := func(impossible shifts) { possible = cmp.Or(possible&^impossible, possible) }
	if j.asksNoMore && r[access.Device]&access.OnlyAfter == 0 {
		ruleOut(newlyBlocked | newlyChallenged)
	}
	if v.Result == signinlog.Passed {
		ruleOut(blockedBefore)
	}
	if v.Result == signinlog.Failed && c.Ending == signinlog.Blocked && j.bitesBefore {
		ruleOut(^blockedBefore)
	}
	return possible
}

// contradiction returns the step to being blocked if Entra let a sign-in through and today's directory says otherwise.
func (j *judge) contradiction(c signinlog.Case, evaluated results, v signinlog.Verdict) shifts {
	if c.Ending != signinlog.Succeeded || v.Result != signinlog.NotApplied && v.Result != signinlog.Passed {
		return 0
	}
	mayWorsen := !j.asksNoMore || j.devices.anyDevice&access.OnlyAfter != 0
	unaided := j.shifts(c, evaluated, signinlog.Verdict{})
	switch {
	case unaided&^newlyBlocked == 0: // as for a user who has joined the group since
		return unaided
	case unaided == shiftOf(access.Blocked, access.Blocked) && mayWorsen: // as for a device that has lost its tag since
		return shiftOf(access.Granted, access.Blocked)
	}
	return 0
}
