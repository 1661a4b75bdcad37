package review

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/referent"
)

// auditStatement warns of what a protected sign-in states in error, if the planned policies turn on it and the plan does not make it true.
func (w *wholePlan) auditStatement(s guard.ProtectedSignIn, planned guard.Tenant) []Verdict {
	result := s.AuditStatement(planned, w.facts)
	if _, isGone := result.Breach.(guard.AccountIsOut); !isGone {
		byGraph, _ := result.Breach.(guard.SignInIsMisstated)
		wrong := w.misstatements(s, byGraph.Wrong)
		if len(wrong) == 0 {
			return nil
		}
		result = guard.Result{Status: guard.Broken, Breach: guard.SignInIsMisstated{Wrong: wrong}}
	}
	return w.facts.appendVerdict(nil, Verdict{Guard: s, Result: result, Subject: Subject{Cause: ByPlan}, Situation: IsBrokenAlready})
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
	if r.IsNowhere(s.SignIn) {
		wrong = append(wrong, guard.Misstatement{Principal: analysis.Principal{Kind: analysis.Location}, Evidence: guard.ByItsLocations})
	}

	return slices.DeleteFunc(wrong, func(m guard.Misstatement) bool {
		switch m.Kind {
		case analysis.Group:
			return m.IsLeftOut || r.Gains(s.SignIn, referent.Group, m.ID)
		case analysis.Role:
			return m.IsLeftOut || r.Gains(s.SignIn, referent.Role, m.ID)
		case analysis.TrustedLocation:
			return m.Evidence == guard.ByGraph && slices.ContainsFunc(r.changes, mayTrust)
		default:
			return false
		}
	})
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
