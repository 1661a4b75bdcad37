package review

import (
	"slices"

	"terraform-provider-entra/internal/access"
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
	planned := guard.Change{Before: placed.before, After: placed.after}
	for _, s := range w.options.protectedSignIns() {
		if taken := w.judgeAccount(s); taken != nil {
			w.report.add(Report{Verdicts: taken})
			continue
		}

		s.HasNoLaterCheck = true
		statement := w.auditStatement(s, planned)
		r := w.judgeProtected(s, planned)
		if !refuses(r.Verdicts) {
			if refusal := w.judgeAsItWas(s, planned, statement); refusal != nil {
				r.Verdicts = refusal
			}
		}

		for _, v := range statement {
			if !slices.ContainsFunc(r.Verdicts, func(earlier Verdict) bool { return isTheSameWarning(earlier, v) }) {
				r.Verdicts = append(r.Verdicts, v)
			}
		}
		for i := range r.Verdicts {
			r.Verdicts[i].Names = w.options.Names
		}
		w.report.add(r)
	}
}

func (w *wholePlan) judgeProtected(stated guard.ProtectedSignIn, planned guard.Change) (r Report) {
	s := w.withMemberships(stated, planned)

	var refusals, doubts []Verdict
	var safe []referent.Case
	for _, one := range w.referents.CasesOf(s.SignIn) {
		verdicts := w.judgeCase(s, one, planned)
		switch {
		case refuses(verdicts):
			refusals = append(refusals, verdicts...)
		case !one.IsFarFetched:
			safe = append(safe, one)
			doubts = append(doubts, verdicts...)
		}
	}

	switch {
	case safe == nil:
		return Report{Verdicts: refusals[:1]}
	case refusals != nil:
		r.Notices = append(r.Notices, SignInLosesPlaces{Name: s.Name})
	case doubts != nil:
		r.Verdicts = doubts[:1]
	default:
		r.Verdicts = w.auditProtected(s, safe[0], planned)
	}

	if groups, roles := w.referents.LostBy(s.SignIn); len(groups)+len(roles) > 0 {
		r.Notices = append(r.Notices, SignInLosesMemberships{Name: s.Name, IDs: slices.Concat(groups, roles), Names: w.options.Names})
	}
	return r
}

func (w *wholePlan) judgeCase(s guard.ProtectedSignIn, one referent.Case, planned guard.Change) []Verdict {
	s.SignIn = one.SignIn

	// The provider's guard may not have this sign-in, so nothing sees what is not known yet before it is written.
	verdicts := w.facts.judge(comparison{Change: w.restatedFor(one, planned), guards: []guard.Guard{s}, subject: Subject{Cause: ByPlan}})
	for i, v := range verdicts {
		isInTheWay := func(p *policy.Policy) bool {
			return slices.ContainsFunc(blockOf(v).Reasons, func(f access.Finding) bool { return f.Policy.ID == p.ID })
		}
		verdicts[i].Moves = w.referents.MovesOf(one, policy.Where(planned.After.Policies, isInTheWay)...)
	}
	return verdicts
}

func (w *wholePlan) restatedFor(one referent.Case, planned guard.Change) guard.Change {
	asItIs := func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(w.referents.before.Strengths) }
	return restated(planned, asItIs, one.Restate)
}

// blockOf is the zero value for a verdict of any other kind.
func blockOf(v Verdict) guard.SignInBlocked {
	breach := v.Breach
	if awaited, isAwaited := v.Gap.(guard.Awaited); isAwaited {
		breach = awaited.AtWorst
	}
	block, _ := breach.(guard.SignInBlocked)
	return block
}

// withMemberships adds those that the plan or Graph shows, and that the sign-in does not state.
func (w *wholePlan) withMemberships(s guard.ProtectedSignIn, planned guard.Change) guard.ProtectedSignIn {
	s.SignIn = w.referents.WithKnownMemberships(s.SignIn)
	if s.UserID == "" {
		return s
	}

	enabled := policy.Where(slices.Concat(planned.Before.Policies, planned.After.Policies), (*policy.Policy).MayBeEnforced)
	groups, roles, err := w.facts.Memberships(s.UserID, referent.GroupsOf(enabled...), referent.RolesOf(enabled...))
	if err != nil { // the guard says so, if it matters
		return s
	}

	// Graph was asked only about those that the policies are known to name, so the user may have others.
	s.GroupIDs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.GroupIDs, groups, []string{referent.SomeGroup}))))
	s.RoleIDs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.RoleIDs, roles, []string{referent.SomeRole}))))
	s.MembershipsUnknown = false
	s.OmitsGroups = false
	s.OmitsRoles = false
	return s
}

// auditProtected warns of a sign-in that is blocked today, unless the plan ends that.
func (w *wholePlan) auditProtected(s guard.ProtectedSignIn, one referent.Case, planned guard.Change) []Verdict {
	s.SignIn = one.SignIn
	audit := func(t guard.Tenant) []Verdict {
		return slices.DeleteFunc(w.facts.audit(t, []guard.Guard{s}, Subject{Cause: ByPlan}), isAboutTheStatement)
	}

	c := w.restatedFor(one, planned)
	today := audit(c.Before)
	if len(today) == 0 || len(audit(c.After)) == 0 {
		return nil
	}
	return today
}

// SignInLosesPlaces is a protected sign-in that is worse off from some of the places that it may come from, and not from all.
type SignInLosesPlaces struct{ Name string }

// SignInLosesMemberships is a protected sign-in that the plan takes out of groups or roles.
type SignInLosesMemberships struct {
	Name string
	IDs  []string
	// Names are the plan's, by id.
	Names map[string]string
}

// Code implements Notice.
func (SignInLosesPlaces) Code() finding.Code { return finding.ProtectedSignIns }

// Code implements Notice.
func (SignInLosesMemberships) Code() finding.Code { return finding.ProtectedSignIns }

// judgeAccount returns a refusal if the plan deletes or disables the sign-in's user, or may.
func (w *wholePlan) judgeAccount(s guard.ProtectedSignIn) []Verdict {
	out := guard.AccountIsOut{UserID: s.UserID, Account: policy.AccountDisabled}
	mayDisable := func(c referent.Change) bool { return c.Kind == referent.User && c.ID == s.UserID }

	var result guard.Result
	switch after := w.referents.after; {
	case after.IsDeleted(s.UserID):
		out.Account = policy.AccountMissing
		result = guard.Result{Status: guard.Broken, Breach: out}
	case after.IsDisabled(s.UserID):
		result = guard.Result{Status: guard.Broken, Breach: out}
	case slices.ContainsFunc(w.referents.changes, mayDisable):
		result = guard.Result{Status: guard.Unchecked, Gap: guard.Awaited{AtWorst: out}}
	default:
		return nil
	}
	situation := w.options.situationOf(s, result, comparison{})
	return w.facts.appendVerdict(nil, Verdict{Guard: s, Result: result, Subject: Subject{Cause: ByPlan}, Situation: situation})
}
