package review

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// Requirements is what a finished plan does to them.
type Requirements struct {
	List []RequirementChange
	// Unread are the policies whose filter the plan changes, and of which nothing else is known.
	Unread []*policy.Policy
	Words  analysis.Words
}

// RequirementChange is one requirement as the plan leaves it.
type RequirementChange struct {
	analysis.Verification
	New analysis.NewGaps
	// IsBroken is true if those are an error.
	IsBroken bool
	// CoversNothing is true if the tenant's locations leave it no sign-in.
	CoversNothing bool
}

// isBroken is true of a new gap, unless that rests only on what Microsoft leaves open or the review cannot read.
// A value that is not known until apply counts at its worst, since nothing judges the requirement then.
func (w *wholePlan) isBroken(gaps analysis.Kinds) bool {
	return gaps.IsCertain() || slices.ContainsFunc(gaps.List, func(k analysis.Kind) bool { return slices.ContainsFunc(k.Doubts, w.isAwaited) })
}

func (w *wholePlan) isAwaited(d analysis.Doubt) bool {
	switch d.Kind {
	case access.DoubtUnread:
		return d.Policy != nil && d.Policy.Awaits(d.Subject)
	case access.DoubtStrength:
		return slices.ContainsFunc(w.referents.changes, func(c referent.Change) bool { return c.ID == d.Subject && c.IsAwaited })
	default:
		return d.Kind == access.DoubtMembers
	}
}

func policiesOf(requirements []analysis.Requirement) (policies []*policy.Policy) {
	for _, r := range requirements {
		policies = append(policies, r.Policies()...)
	}
	return policies
}

func (w *wholePlan) requirements() *Requirements {
	if w.options.Requirements == nil {
		return nil
	}

	placed := w.placeAwaited()
	c := w.referents.forAnalysis(guard.Change{Before: placed.before, After: placed.after})
	at := func(moment int, t guard.Tenant) analysis.Moment {
		return analysis.Moment{Policies: known(t), Restate: func(p *policy.Policy) *policy.Policy { return w.referents.ForAnalysis(moment, p) }}
	}

	found := &Requirements{Unread: changedStandIns(c.After, c.Before)}
	end := newEndState(known(placed.after), w.options.Requirements, w.referents.before, w.referents.changes)
	referred := w.referents.ForSolver()
	referred.Members = w.referents.KnownMembers()
	referred.Deleted = w.referents.DeletedUsers()
	var results []analysis.Result
	for _, r := range w.options.Requirements {
		gaps := referred.NewGaps(at(beforePlan, c.Before), at(afterPlan, c.After), r)
		gaps.Kinds = w.referents.WithRealExamples(afterPlan, analysis.Result{Opened: gaps.Kinds}).Opened

		v := end.referred.Verify(end.policies, r)
		found.List = append(found.List, RequirementChange{Verification: v, New: gaps, IsBroken: w.isBroken(gaps.Kinds), CoversNothing: end.referred.CoversNothing(r)})
		results = append(results, v.Result(), analysis.Result{Opened: gaps.Kinds})
	}

	found.Words = w.words(placed.after.Policies, slices.Concat(c.Before.Policies, c.After.Policies), results...)
	return found
}
