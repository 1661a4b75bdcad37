package report

import (
	"time"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/review"
)

// verdictFinding words what a guard has said.
func verdictFinding(v review.Verdict, now time.Time) finding.Finding {
	f := finding.Finding{Code: v.Code(), Severity: finding.Warning}
	if v.Level == review.Error {
		f.Severity = finding.Error
	}

	awaited, _ := v.Gap.(guard.Awaited)
	switch {
	case v.Situation == review.IsBrokenAlready:
		f.Summary, f.Detail = brokenAlreadyWords(v)
	case v.Status == guard.Broken:
		f.Summary, f.Detail = breachWords(v, v.Breach, now)
	case v.Level == review.Error && awaited.AtWorst != nil:
		f.Summary, f.Detail = breachWords(v, awaited.AtWorst, now)
		f.Detail = paragraphs(notJudgedAgain, f.Detail)
	default:
		f.Summary, f.Detail = gapWords(v, now)
	}

	if v.Situation == review.BreaksUnlessPermitted {
		f.Detail = paragraphs(f.Detail, "allow_lockout is not known until apply, so this is only a warning. Unless it is true then, the write is refused.")
	}
	if v.Situation == review.BreaksInSomeOrder {
		f.Detail = paragraphs(f.Detail, "Destroys run in no fixed order, so this is only a warning. Each write is judged again during apply, and refused if this still holds.")
	}
	return f
}

const (
	applyItFirst   = "Apply what it depends on first, with -target."
	notJudgedAgain = "This turns on a value that is not known until apply, when this guard will not see it. So the plan takes the worst case. " + applyItFirst
	onlyIfWorse    = "A guard stops only what makes things worse, so this stands in the way of no repair."
)

// stops is the summary of a refusal, or of a warning that there may be one.
func stops(setting string, v review.Verdict) string {
	if v.Level != review.Error {
		return setting + " may stop " + changeOf(v.Subject) + " during apply"
	}
	return setting + " stops " + changeOf(v.Subject)
}

func breachWords(v review.Verdict, breach guard.Breach, now time.Time) (summary, detail string) {
	switch b := breach.(type) {
	case guard.LockedOut:
		return lockedOutWords(v, b)
	case guard.OnlyGhostsGetIn:
		return ghostWords(v, b)
	case guard.SignInBlocked:
		return stops("protected_sign_ins", v), signInBlockedDetail(v, b)
	case guard.AccountIsOut:
		return stops("protected_sign_ins", v), accountIsTakenDetail(v, b)
	case guard.DevicesInScope:
		return stops(v.Guard.Setting(), v), devicesInScopeDetail(v, b)
	case guard.TooManyDevices:
		return stops(v.Guard.Setting(), v), tooManyDevicesDetail(v, b)
	case guard.TooManyUsers:
		return stops(v.Guard.Setting(), v), tooManyUsersDetail(v, b, now)
	}
	panic("a breach has no words")
}

func brokenAlreadyWords(v review.Verdict) (summary, detail string) {
	switch b := v.Breach.(type) {
	case guard.LockedOut:
		return "The tenant is locked out already", paragraphs("Even without this plan, "+noWayIn+" In the way:", obstacleList(b.Obstacles), idleWords(b), onlyIfWorse)
	case guard.OnlyGhostsGetIn:
		return "The tenant is locked out already", paragraphs("Even without this plan, "+onlyGhosts, ghostList(b.Ghosts), "In the way:", obstacleList(b.Obstacles), onlyIfWorse)
	case guard.SignInBlocked:
		return signInBlockedAlreadyWords(v, b)
	case guard.AccountIsOut:
		return accountIsOutWords(v, b)
	case guard.SignInIsMisstated:
		return misstatedWords(v, b)
	case guard.DevicesInScope:
		return "protected_device_ids is broken already on " + b.Policy.QuotedName(), paragraphs(exposedList(b, "is in scope"), onlyIfWorse)
	}
	panic("an audit's breach has no words")
}
