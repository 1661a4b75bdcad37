package replay

import (
	"fmt"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/signinlog"
)

// selfCheck holds our verdicts on today's policy against those that Entra logged.
type selfCheck struct {
	policy                      *policy.Policy // nil for a new one
	sawResult                   bool
	mayFollowEdit               bool // some result would count, if the log's times were at their latest
	agreed, compared, undecided int
	causes                      map[string]int // of the disagreements
	// votes counts, for each open question, the sign-ins that show the usual reading and the other.
	votes [len(openQuestions)][2]int
}

// openQuestions are in the order of readings, after the usual one.
var openQuestions = [...][2]string{
	{"a negative operator on an extension attribute that Conditional Access cannot see is true", "a negative operator on an extension attribute that Conditional Access cannot see is false"},
	{"a null isCompliant does not count as False", "a null isCompliant counts as False"},
}

func (s *selfCheck) add(j *judge, in signIn, ours *conditions, entras signinlog.Verdict, n int) {
	if entras.Result == signinlog.NoResult {
		return
	}
	// Neither question arises for a device that was compliant then.
	if j.log.Devices[in.Device].Compliant != signinlog.True {
		s.vote(j.device(in.Device), ours, entras, n)
	}

	applies, applied := ours.all().Before(), entras.Result != signinlog.NotApplied
	if applies == access.Unknown {
		s.undecided += n
		return
	}
	s.compared += n
	switch {
	case applied != (applies == access.Yes):
		s.causes[j.likelyCause(in, ours, entras)] += n
	case applied && contradicts(entras, j.demand(in).before):
		s.causes[j.likelyCauseInControls(in)] += n
	default:
		s.agreed += n
	}
}

// contradicts allows for an enforced challenge that failed: the user may have given up on a prompt.
func contradicts(entras signinlog.Verdict, ours access.Verdict) bool {
	switch {
	case entras.Stopped():
		return ours.Outcome() == access.Granted
	case entras.Result == signinlog.Failed:
		return ours.Blocked() == access.No
	}
	return ours.Outcome() == access.Blocked
}

func (j *judge) likelyCauseInControls(s signIn) string {
	if hasDeviceControl(j.before) && j.log.Devices[s.Device].Identity != signinlog.NoIdentity {
		return "the device's compliance or join type may have changed since"
	}
	return "the log does not show which controls the user and their app can meet"
}

// vote counts a sign-in whose logged result only one reading explains.
func (s *selfCheck) vote(d *judgedDevice, ours *conditions, entras signinlog.Verdict, n int) {
	covered := logged(entras, access.Device).Before()
	if covered == access.Unknown && entras.NotMet == 0 && ours.allBut(access.Device).Before() == access.Yes {
		covered = access.No
	}
	if covered == access.Unknown {
		return
	}

	usual, hidden, null, both := d.byReading[0], d.byReading[1], d.byReading[2], d.byReading[3]
	turnsOnHidden := usual != hidden && usual == null && hidden == both
	turnsOnNull := usual != null && usual == hidden && null == both
	for question, turnsOnIt := range [...]bool{turnsOnHidden, turnsOnNull} {
		if turnsOnIt && covered == usual {
			s.votes[question][0] += n
		} else if turnsOnIt {
			s.votes[question][1] += n
		}
	}
}

func (j *judge) likelyCause(s signIn, ours *conditions, entras signinlog.Verdict) string {
	if j.log.Clients[s.Client].App == "exchangeActiveSync" {
		return "Entra's log can be wrong for Exchange ActiveSync"
	}
	groups, roles := j.comparison.Memberships()
	suspects := []struct {
		aspect    access.Aspect
		couldMove bool
		cause     string
	}{
		{access.Device, !j.device(s.Device).isConstant, "the device may have changed since"},
		{access.Users, groups != nil || roles != nil, "the user's groups or roles may have changed since"},
		{access.Location, j.comparison.Has(access.Location), "a named location may have changed since, or the address is an MFA trusted IP"},
		{access.Applications, !j.before.Conditions.Applications.CoversAllApplications(), "the sign-in reached other applications than the one that is logged"},
	}

	differs := func(a access.Aspect) bool { return !ours[a].Allows(logged(entras, a)) }
	isNamed := false // the log says which condition it was
	for a := range access.AspectCount {
		isNamed = isNamed || differs(a)
	}
	for _, suspect := range suspects {
		if suspect.couldMove && (differs(suspect.aspect) || !isNamed) {
			return suspect.cause
		}
	}
	return "nothing that is known explains it; please report this"
}

func (s *selfCheck) usesResults() bool { return s.compared+s.undecided > 0 }

func (s *selfCheck) whyUnused() string {
	if s.mayFollowEdit {
		return "the log's times do not show that these sign-ins came after its last edit"
	}
	return "it was edited after these sign-ins"
}

func (s *selfCheck) lines() (lines []string) {
	const start = "For today's policy, "
	switch {
	case s.policy == nil:
		return nil
	case s.policy.IsNeverEvaluated():
		return []string{start + "there is nothing to compare with, as Entra does not evaluate a user action in report-only mode"}
	case !s.sawResult:
		return []string{start + "the log has no result of Entra's own to compare with"}
	case s.policy.Version.IsZero():
		return []string{start + "Entra's own results are not used, as it is not known when it was last edited"}
	case !s.usesResults():
		return []string{start + "Entra's own results are not used, as " + s.whyUnused()}
	case s.compared == 0:
		lines = []string{start + "no sign-in could be decided without Entra's own result, so there is nothing to compare"}
	default:
		lines = []string{fmt.Sprintf("%sthis agrees with Entra's own result on %s of %s", start, prose.Number(s.agreed), prose.Counted(s.compared, "sign-in"))}
	}

	for _, cause := range mostFirst(s.causes, func(cause string) string { return cause }) {
		lines = append(lines, fmt.Sprintf("  It disagrees on %s: %s", prose.Number(s.causes[cause]), cause))
	}
	if s.undecided > 0 && s.compared > 0 {
		lines = append(lines, "  "+prose.Number(s.undecided)+" more could not be decided without Entra's result")
	}
	for question, votes := range s.votes {
		switch words := openQuestions[question]; {
		case votes[0] > 0 && votes[1] > 0:
			lines = append(lines, fmt.Sprintf("The log does not settle whether %s: it shows that in %s, and the opposite in %s", words[1], prose.Counted(votes[1], "sign-in"), prose.Number(votes[0])))
		case votes[0] > 0:
			lines = append(lines, fmt.Sprintf("In this tenant, %s (%s)", words[0], prose.Counted(votes[0], "sign-in")))
		case votes[1] > 0:
			lines = append(lines, fmt.Sprintf("In this tenant, %s (%s)", words[1], prose.Counted(votes[1], "sign-in")))
		}
	}
	return lines
}
