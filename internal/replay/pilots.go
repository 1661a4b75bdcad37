package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// A pilot is a report-only policy. Entra logs what it would have done, and knows more than this evaluation does.

// pilotOf returns one with the same conditions, or nil. A new policy is replayed as if that one were being enabled.
func (t *tenant) pilotOf(successor *policy.Policy) (found *policy.Policy) {
	for _, p := range t.reporting {
		comparison := access.Compare(p, successor, t.strengths)
		if p.Version.IsZero() || comparison.Changed(access.Device) || changesOtherConditions(comparison) {
			continue
		}
		if !comparison.ControlsChanged() {
			return p
		}
		found = p
	}
	return found
}

// pilots returns a judge for each of today's other policies that only report.
func (t *tenant) pilots() []*judge {
	if t.pilotJudges == nil {
		for _, p := range t.reporting {
			t.pilotJudges = append(t.pilotJudges, newJudge(t, p, p))
		}
	}
	return t.pilotJudges
}

// failedUnexplained is true, for one, of an app that cannot be protected.
func (j *judge) failedUnexplained(s signIn, applies access.Matches, v signinlog.Verdict) bool {
	wouldFail := v.Result == signinlog.Failed && v.IsReportOnly && !j.enforcedBefore
	stillAsks := j.enforcedAfter && j.after.GrantControls != nil && applies.After() != access.No
	if !wouldFail || !stillAsks {
		return false
	}

	switch outcome := j.demand(s).before.Outcome(); {
	case outcome == access.Blocked:
		return false
	case !j.comparison.ControlsChanged():
		return true
	case outcome == access.Granted: // as for a device that has become compliant since
		return j.after.CanBlock()
	}
	return j.asksWhatFailed(s, j)
}

// failedAPilot is failedUnexplained for the results of the other policies.
func (j *judge) failedAPilot(s signIn, applies access.Matches) bool {
	if len(j.reporting) == 0 || !j.demand(s).moves(applies).allows(asksMore) {
		return false
	}
	return slices.ContainsFunc(j.pilots(), func(pilot *judge) bool {
		failed := pilot.verdict(s).Result == signinlog.Failed && s.followsLastEditOf(pilot.before)
		return failed && pilot.demand(s).before.Outcome() == access.Challenged && j.asksWhatFailed(s, pilot)
	})
}

// asksWhatFailed takes a sign-in that failed plain MFA to be one that can answer no prompt.
func (j *judge) asksWhatFailed(s signIn, pilot *judge) bool {
	asked := j.demand(s).challengeAfter
	if asked == nil {
		return false
	}
	return !pilot.before.MayBeOutOfReach() || asked.Implies(pilot.demand(s).challengeBefore) != access.No
}
