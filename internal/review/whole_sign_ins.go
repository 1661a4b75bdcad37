package review

import (
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// judgeProtectedSignIns holds the whole plan against each, with what it does to the sign-in's account, groups, roles and locations.
func (w *wholePlan) judgeProtectedSignIns() {
	if w.options.ProtectedSignIns == nil {
		return
	}

	placed := w.placeAwaited()
	for _, s := range w.options.protectedSignIns() {
		w.report.Verdicts = append(w.report.Verdicts, w.judgeProtected(s, guard.Change{Before: placed.before, After: placed.after})...)
	}
}

func (w *wholePlan) judgeProtected(s guard.ProtectedSignIn, planned guard.Change) []Verdict {
	subject := Subject{Cause: ByPlan}
	if account, isTaken := w.referents.takesAccount(s.UserID); isTaken {
		result := guard.Result{Status: guard.Broken, Breach: guard.AccountIsOut{UserID: s.UserID, Account: account}}
		return w.facts.appendVerdict(nil, Verdict{Guard: s, Result: result, Subject: subject, Situation: Breaks})
	}

	asItIs := func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(w.referents.before.Strengths) }
	c := restated(planned, asItIs, w.referents.ForSignIn(s.SignIn))

	// The provider's guard may not have this sign-in, so nothing sees what is not known yet before it is written.
	guards := []guard.Guard{s}
	if verdicts := w.facts.judge(comparison{Change: c, guards: guards, subject: subject}); verdicts != nil {
		return verdicts
	}
	return w.facts.audit(c.After, guards, subject)
}

// takesAccount reports whether the plan deletes or disables the user.
func (r *referents) takesAccount(userID string) (account policy.Account, isTaken bool) {
	if r.after.IsDeleted(userID) {
		return policy.AccountMissing, true
	}
	return policy.AccountDisabled, r.after.IsDisabled(userID)
}
