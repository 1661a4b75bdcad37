package review

import (
	"reflect"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/referent"
)

// auditStatement warns of what a protected sign-in states in error, if the planned policies turn on it and the plan does not make it true.
// It also says so if the directory fails, as the sign-in is then taken on trust.
func (w *wholePlan) auditStatement(s guard.ProtectedSignIn, planned guard.Change) (verdicts []Verdict) {
	add := func(result guard.Result) {
		verdicts = w.facts.appendVerdict(verdicts, Verdict{Guard: s, Result: result, Subject: Subject{Cause: ByPlan}, Situation: situationOfAudit(s, result)})
	}

	result := s.AuditStatement(planned.After, w.facts)
	byGraph, isMisstated := result.Breach.(guard.SignInIsMisstated)
	if !isMisstated {
		add(result)
	}
	if wrong := append(w.lookalikes(s, planned), w.misstatements(s, byGraph.Wrong)...); len(wrong) > 0 {
		add(guard.Result{Status: guard.Broken, Breach: guard.SignInIsMisstated{Wrong: wrong}})
	}
	return verdicts
}

func (w *wholePlan) lookalikes(s guard.ProtectedSignIn, planned guard.Change) (wrong []guard.Misstatement) {
	known := w.referents.KnownIDs(slices.Concat(planned.Before.Policies, planned.After.Policies))
	for _, id := range slices.Concat([]string{s.UserID, s.ApplicationID}, s.GroupIDs, s.LocationIDs) {
		if meant := prose.SlipOfID(id, known); meant != "" {
			wrong = append(wrong, guard.Misstatement{Principal: analysis.Principal{ID: id}, Evidence: guard.ByALookalike, Meant: meant})
		}
	}
	return wrong
}

// misstatements adds what the plan shows to what Graph does. The review follows a group or a role that is left out, so that is none.
func (w *wholePlan) misstatements(s guard.ProtectedSignIn, byGraph []guard.Misstatement) []guard.Misstatement {
	r := w.referents
	wrong := slices.Clone(byGraph)
	for _, id := range r.GroupsWithout(s.SignIn) {
		m := guard.Misstatement{Principal: analysis.Principal{Kind: analysis.Group, ID: id}}
		isShownByGraph := slices.Contains(wrong, m) || w.graphShowsIn(s.UserID, id)
		if !isShownByGraph {
			m.Evidence = guard.ByThePlansMembers
			wrong = append(wrong, m)
		}
	}
	if r.LacksTrust(s.SignIn) {
		wrong = append(wrong, guard.Misstatement{Principal: analysis.Principal{Kind: analysis.TrustedLocation}, Evidence: guard.ByItsLocations})
	}
	if r.IsNowhere(s.SignIn) && r.CasesArrivingAt(s.SignIn) == nil {
		wrong = append(wrong, guard.Misstatement{Principal: analysis.Principal{Kind: analysis.Location}, Evidence: guard.ByItsLocations})
	}

	arrivals := r.Arrivals(s.SignIn)
	return slices.DeleteFunc(wrong, func(m guard.Misstatement) bool {
		switch m.Kind {
		case analysis.Group, analysis.Role:
			return m.IsLeftOut || slices.Contains(arrivals, m.ID)
		case analysis.TrustedLocation:
			return m.Evidence == guard.ByGraph && slices.ContainsFunc(r.changes, mayTrust)
		default:
			return false
		}
	})
}

// judgeAsItWas returns a refusal, or nil. It is for a sign-in that states something which is not so today.
func (w *wholePlan) judgeAsItWas(stated guard.ProtectedSignIn, planned guard.Change, statement []Verdict) []Verdict {
	var forms []guard.ProtectedSignIn
	for _, v := range statement {
		if misstated, is := v.Breach.(guard.SignInIsMisstated); is {
			forms = append(forms, w.corrected(stated, misstated.Wrong))
		}
	}

	// If it is written for the end, it looks blocked already by just what the plan does to it.
	atTheEnd := w.facts.audit(planned.After, []guard.Guard{stated}, Subject{Cause: ByPlan})
	if slices.ContainsFunc(atTheEnd, func(v Verdict) bool { return blockOf(v).Reasons != nil }) {
		earlier := stated
		earlier.SignIn = referent.Without(stated.SignIn, w.referents.Arrivals(stated.SignIn)...)
		forms = append(forms, earlier)

		s := w.withMemberships(stated, planned)
		for _, one := range w.referents.CasesArrivingAt(s.SignIn) {
			if verdicts := w.judgeCase(s, one, planned); refuses(verdicts) {
				return verdicts
			}
		}
	}

	for _, s := range forms {
		if taken := w.judgeAccount(s); taken != nil {
			return taken
		}
		if verdicts := w.judgeProtected(s, planned).Verdicts; refuses(verdicts) {
			return verdicts
		}
	}
	return nil
}

// corrected leaves trust as it is stated unless the sign-in's own locations lack it. Per-user MFA has trusted IPs that nothing here can read.
func (w *wholePlan) corrected(s guard.ProtectedSignIn, wrong []guard.Misstatement) guard.ProtectedSignIn {
	for _, m := range wrong {
		switch {
		case m.Evidence == guard.ByALookalike:
			s = respelt(s, m.ID, m.Meant)
		case m.Kind == analysis.TrustedLocation && m.Evidence == guard.ByItsLocations:
			s.TrustedLocation = new(false)
		case m.Kind == analysis.Group, m.Kind == analysis.Role:
			s.SignIn = referent.Without(s.SignIn, w.referents.ComingWith(m.ID)...)
		}
	}
	return s
}

func respelt(s guard.ProtectedSignIn, written, meant string) guard.ProtectedSignIn {
	right := func(id string) string {
		if id == written {
			return meant
		}
		return id
	}
	allRight := func(ids []string) (all []string) {
		for _, id := range ids {
			all = append(all, right(id))
		}
		return all
	}

	s.UserID = right(s.UserID)
	s.ApplicationID = right(s.ApplicationID)
	s.GroupIDs = allRight(s.GroupIDs)
	s.LocationIDs = allRight(s.LocationIDs)
	return s
}

func mayTrust(c referent.Change) bool {
	return c.TrustIsAwaited || (c.Location != nil && c.Location.IsTrusted)
}

func (w *wholePlan) graphShowsIn(userID, groupID string) bool {
	groups, _, err := w.facts.Memberships(userID, []string{groupID}, nil)
	return err == nil && len(groups) > 0
}

// isAboutTheStatement is true of a verdict that auditStatement gives too.
func isAboutTheStatement(v Verdict) bool {
	_, isMisstated := v.Breach.(guard.SignInIsMisstated)
	return isMisstated
}

// isTheSameWarning is true of two verdicts that the account does not exist, for one.
func isTheSameWarning(a, b Verdict) bool {
	return a.Situation == b.Situation && reflect.TypeOf(a.Breach) == reflect.TypeOf(b.Breach) && reflect.TypeOf(a.Gap) == reflect.TypeOf(b.Gap)
}
