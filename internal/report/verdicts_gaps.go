package report

import (
	"time"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// gapWords are for a guard that is unchecked.
func gapWords(v review.Verdict, now time.Time) (summary, detail string) {
	setting := v.Guard.Setting()
	isLockoutGuard := v.Guard.Code() == finding.Lockout

	if v.Situation == review.MayBeLockedOutAlready {
		return "Whether the tenant is locked out already was not checked", paragraphs(causeOf(v.Gap), "This says nothing of the plan's changes, which are judged apart.")
	}

	switch gap := v.Gap.(type) {
	case guard.DoubtfulWayIn:
		return doubtfulWayInWords(v, gap)
	case guard.FurtherBlock:
		return furtherBlockWords(v, gap)
	case guard.AssumedMemberships:
		return assumedMembershipsWords(v, gap)
	case guard.NeedsMeans:
		return needsMeansWords(v, gap)
	case guard.EnterByTags:
		return "max_newly_in_scope does not count what tags bring into " + gap.Policy.QuotedName(),
			"This plan's tags may bring more than " + prose.Counted(int(gap.Limit), "device") + " into scope. The limit counts only what the filter or an enabling brings in. " +
				"To guard against tags, set protected_device_ids or max_newly_blocked_users."
	case guard.Uncounted:
		return uncountedWords(gap)
	case guard.OldLog:
		return setting + " rests on an old log",
			"The latest sign-in in it is " + prose.Counted(int(gap.Age.Hours()/24), "day") + " old, so the limit says little of who signs in today. Export the sign-ins again."
	case guard.Unmodelled:
		return setting + " holds only as far as " + gap.Policy.QuotedName() + " can be read",
			"The policy has " + prose.Shorten(prose.JoinWords(gap.Paths, "and"), 200) + ", which this provider does not know. The guard was checked on the rule and the mode alone."
	case guard.PolicyNotRead:
		return policyNotReadWords(v, gap, now)
	case guard.DirectoryUnreadable:
		return directoryUnreadableWords(v, gap)
	case guard.SettingAwaited:
		return settingAwaitedWords(v, gap, now)
	case guard.Awaited:
		if v.Situation == review.IsJudgedLater {
			return judgedLaterWords(v)
		}
	case guard.PoliciesUnlisted:
		if isLockoutGuard {
			return policiesUnlistedWords(gap.Err)
		}
	}

	cause := causeOf(v.Gap)
	switch {
	case v.Level == review.Error:
		return "The guards on " + changeOf(v.Subject) + " cannot be checked",
			paragraphs(cause, "This stops because of "+setting+". Mend the cause, or lift the guard to go on unchecked.")
	case isLockoutGuard:
		return "A lock-out cannot be ruled out", "No administrator surely gets in without a device identity, and whether one can from some device is not known. " + cause
	case v.Guard.Code() == finding.ProtectedSignIns && v.Stage == review.InReview:
		return setting + " cannot be checked", cause
	case v.Guard.Code() == finding.ProtectedSignIns:
		return setting + " cannot be checked", paragraphs(cause, "Unless it can be checked during apply, no write that could block it is made.")
	case v.Situation == review.WasNotAudited:
		return setting + " was not checked on " + v.Subject.Latest().QuotedName(), cause
	}
	return "The guards on " + v.Subject.Latest().QuotedName() + " cannot be checked", "This review did not check " + setting + ", which the provider's own plan does. " + cause
}

func causeOf(gap guard.Gap) string {
	switch gap := gap.(type) {
	case guard.Unreadable:
		return prose.Sentence(gap.Err)
	case guard.DirectoryUnreadable:
		return prose.Sentence(gap.Err)
	case guard.NotInExport:
		return prose.Sentence(gap.Err)
	case guard.PoliciesUnlisted:
		return prose.Sentence(gap.Err)
	case guard.MembershipsUnreadable:
		return prose.Sentence(gap.Err) + " Or give the sign-in its group_ids and role_ids."
	case guard.RestsOnFilter:
		return causeOf(gap.Gap)
	case guard.SignInIsGone:
		if gap.UserID != "" {
			return noSuchUser(gap.UserID)
		}
		return "Its device " + gap.DeviceID + " is not in the fleet. Correct device_id, which takes the deviceId and not the object id, or take the sign-in out of protected_sign_ins."
	case guard.Awaited:
		return "The guard might be broken, as a filter, a tag or its device is not known until apply. " + applyItFirst
	}
	return "The analysis did not finish. Very many block policies with overlapping groups can cause that."
}

func directoryUnreadableWords(v review.Verdict, gap guard.DirectoryUnreadable) (summary, detail string) {
	if v.Guard.Code() == finding.ProtectedSignIns {
		return "The protected sign-in " + signInName(v) + " was not held against the directory",
			"The guard takes its account to be enabled, and its groups, roles and locations to be as it states. " + causeOf(gap)
	}
	return "The way in for administrators was not verified",
		"It rests on an excluded account, group or role, or on a named location, and whether a Global Administrator can use that was not read. " + causeOf(gap)
}

func judgedLaterWords(v review.Verdict) (summary, detail string) {
	const later = "The change is made only if it passes then."
	switch {
	case v.Guard.Code() == finding.Lockout && v.Subject.IsForeign:
		return "A lock-out cannot be ruled out",
			"Whether an administrator still gets in turns on a value that is not known until apply, and azuread does not check it then. " + applyItFirst
	case v.Guard.Code() == finding.Lockout:
		return "The lock-out guard is checked during apply", "Whether an administrator still gets in turns on a value that is not known yet. " + later
	case v.Guard.Code() == finding.ProtectedSignIns:
		return v.Guard.Setting() + " is checked during apply", "Whether it would be blocked turns on a value that is not known yet. " + later
	}
	return v.Guard.Setting() + " is checked during apply", "Whether " + v.Subject.Latest().QuotedName() + " keeps to it turns on a value that is not known yet. " + later
}

func settingAwaitedWords(v review.Verdict, gap guard.SettingAwaited, now time.Time) (summary, detail string) {
	setting := v.Guard.Setting()
	summary = setting + " of " + v.Subject.Latest().QuotedName() + " is not known until apply"
	if v.Level == review.Error {
		_, breach := breachWords(v, gap.AtLastValue, now)
		return stops(setting, v), paragraphs(
			summary+". That is too late to check what other resources write, so the value that was last applied holds. To have a new value count, apply it before this change.", breach)
	}

	detail = "It is checked then, but only against this resource's own write. What other resources write to the policy or to its tags is not checked against the new value."
	if gap.AtLastValue != nil {
		detail += " The value that was last applied would stop this change."
	}
	if v.Guard.Code() == finding.ProtectedDevices {
		detail += " An added device that is in scope stops the apply, or, if the resource is replaced, draws a warning in the next plan."
	}
	return summary, detail
}

func policyNotReadWords(v review.Verdict, gap guard.PolicyNotRead, now time.Time) (summary, detail string) {
	name := gap.Policy.QuotedName()
	if v.Guard.Code() == finding.Lockout {
		return "A lock-out by " + name + " was not checked", "The policy was not read, so its state, users and controls are not known."
	}

	summary = v.Guard.Setting() + " was not checked on " + name
	detail = "The policy was not read, so it is not known whether it is enabled, or whom it is for."
	if gap.AtWorst != nil {
		_, breach := breachWords(v, gap.AtWorst, now)
		detail = paragraphs(detail+" If it is enabled, the guard stops the change:", breach)
	}
	return summary, detail
}
