package review

import (
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// judgeProtectedSignIns holds the whole plan against each, with what it does to the sign-in's account, groups, roles and locations.
func (w *wholePlan) judgeProtectedSignIns() {
	if w.options.ProtectedSignIns == nil {
		return
	}

	placed := w.placeAwaited()
	for _, s := range w.options.protectedSignIns() {
		w.report.add(w.judgeProtected(s, guard.Change{Before: placed.before, After: placed.after}))
	}
}

func (w *wholePlan) judgeProtected(stated guard.ProtectedSignIn, planned guard.Change) (r Report) {
	subject := Subject{Cause: ByPlan}
	if account, isTaken := w.referents.takesAccount(stated.UserID); isTaken {
		result := guard.Result{Status: guard.Broken, Breach: guard.AccountIsOut{UserID: stated.UserID, Account: account}}
		return Report{Verdicts: w.facts.appendVerdict(nil, Verdict{Guard: stated, Result: result, Subject: subject, Situation: Breaks})}
	}

	s := w.withMemberships(stated, planned)
	cases := w.referents.CasesOf(s.SignIn)
	asItIs := func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(w.referents.before.Strengths) }

	var refusals, doubts []Verdict
	hasASafeCase := false
	for _, one := range cases {
		s.SignIn = one.SignIn
		// The provider's guard may not have this sign-in, so nothing sees what is not known yet before it is written.
		verdicts := w.facts.judge(comparison{Change: restated(planned, asItIs, one.Restate), guards: []guard.Guard{s}, subject: subject})
		switch {
		case refuses(verdicts):
			refusals = append(refusals, verdicts...)
		case !one.IsFarFetched:
			hasASafeCase = true
			doubts = append(doubts, verdicts...)
		}
	}

	switch {
	case !hasASafeCase:
		return Report{Verdicts: refusals[:1]}
	case refusals != nil:
		r.Notices = append(r.Notices, SignInLosesPlaces{Name: s.Name})
	case doubts != nil:
		r.Verdicts = doubts[:1]
	default:
		r.Verdicts = w.auditProtected(stated, planned)
	}

	if groups, roles := w.referents.LostBy(s.SignIn); len(groups)+len(roles) > 0 {
		r.Notices = append(r.Notices, SignInLosesMemberships{Name: s.Name, GroupIDs: groups, RoleIDs: roles})
	}
	return r
}

// withMemberships adds those that the plan or Graph shows, and that the sign-in does not state.
func (w *wholePlan) withMemberships(s guard.ProtectedSignIn, planned guard.Change) guard.ProtectedSignIn {
	s.SignIn = w.referents.WithKnownMemberships(s.SignIn)
	if s.UserID == "" {
		return s
	}

	enabled := policy.Where(slices.Concat(planned.Before.Policies, planned.After.Policies), (*policy.Policy).MayBeEnforced)
	groups, roles, err := w.facts.Memberships(s.UserID, referent.GroupsOf(enabled...), referent.RolesOf(enabled...))
	if err == nil { // otherwise the guard says so, if it matters
		s.GroupIDs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.GroupIDs, groups))))
		s.RoleIDs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.RoleIDs, roles))))
		s.MembershipsUnknown = false
		s.OmitsGroups = false
		s.OmitsRoles = false
	}
	return s
}

// auditProtected warns of a sign-in that is blocked or misstated today, unless the plan ends that.
func (w *wholePlan) auditProtected(s guard.ProtectedSignIn, planned guard.Change) []Verdict {
	subject := Subject{Cause: ByPlan}
	today := w.facts.audit(planned.Before, []guard.Guard{s}, subject)
	if today == nil || w.facts.audit(planned.After, []guard.Guard{s}, subject) == nil {
		return nil
	}
	return today
}

// SignInLosesPlaces is a protected sign-in that is worse off from some of the places that it may come from, and not from all.
type SignInLosesPlaces struct{ Name string }

// SignInLosesMemberships is a protected sign-in that the plan takes out of groups or roles.
type SignInLosesMemberships struct {
	Name              string
	GroupIDs, RoleIDs []string
}

// Code implements Notice.
func (SignInLosesPlaces) Code() finding.Code { return finding.ProtectedSignIns }

// Code implements Notice.
func (SignInLosesMemberships) Code() finding.Code { return finding.ProtectedSignIns }

// takesAccount reports whether the plan deletes or disables the user.
func (r *referents) takesAccount(userID string) (account policy.Account, isTaken bool) {
	if r.after.IsDeleted(userID) {
		return policy.AccountMissing, true
	}
	return policy.AccountDisabled, r.after.IsDisabled(userID)
}
