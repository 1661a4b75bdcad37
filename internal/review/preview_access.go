package review

import (
	"errors"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// AccessPreview is the part of a preview that is about every possible sign-in.
type AccessPreview struct {
	Access
	// Together is what the step opens after the changes that are planned before it, if that is more.
	Together analysis.Kinds
	// ShutOutTogether is likewise for whom it shuts out.
	ShutOutTogether *analysis.ShutOut
	// HasSessionValues is true if session controls are concerned, and their new values are known.
	HasSessionValues bool
	// HasNamesake is true of a create that may replace a tainted policy of its name.
	HasNamesake bool
	// Unlisted says why the tenant's other policies were not counted, or is nil.
	Unlisted error
}

// IsHarmless is true if it is proved that no sign-in moves, and nothing is outside the model.
func (a *AccessPreview) IsHarmless() bool {
	movesNoneTogether := a.Together.List == nil && a.ShutOutTogether == nil
	return a.Relation == analysis.Same && movesNoneTogether && !a.IsPartlyOutside()
}

var errNotForAPreview = errors.New("an apply, or a plan with -refresh=false, does not read them just for a preview")

// previewAccess judges the step by itself, in the tenant as it is. It returns that tenant too, as it may have listed the policies.
func (p planned) previewAccess(s Step, e policy.Edit, isListed bool) (*AccessPreview, guard.Tenant) {
	a := &AccessPreview{Access: Access{Result: analysis.Result{Relation: analysis.Same}}}
	a.HasNamesake = s.isCreate() && len(namesakesOf(s, p.live, p.earlier)) > 0
	a.noteOutside(e, s.SessionUnknown)
	a.HasSessionValues = a.Sessions != nil && !s.SessionUnknown

	// What a report-only policy would do is a note, which only a preview of its filter or of its replay carries.
	onlyReports := isReportOnly(e.After) && !e.Before.MayBeEnforced()
	hasReplay := p.facts.options.Replay
	goesUnshown := onlyReports && !e.ChangesFilter() && !hasReplay
	mayMoveSignIns := !p.writes.isEmpty() && (e.TouchesGrant() || e.Before.IsStandIn())
	if !mayMoveSignIns || goesUnshown {
		return a, p.live
	}

	live := p.live
	switch {
	case isListed:
	case s.MayBeApplying && !hasReplay:
		live.Unlisted = errNotForAPreview
	default:
		live = p.facts.briefly().live().PutIfMissing(s.Before)
	}
	a.Unlisted = live.Unlisted

	// A policy and its filter may be two resources. The second starts from what the first leaves.
	c := p.writes.from(p.earlier.ordered.to(e.Before).on(live))
	c = p.withOwnStrength(s, c)
	a.Result = compare(c, analysis.Referents{})
	a.IfEnabled = ifEnabled([]policy.Edit{withStrengthsOf(c, e)}, c.After, analysis.Referents{})
	if len(p.earlier.ordered.policies)+len(p.earlier.destroys.policies) > 0 {
		a.judgeTogether(e, p.withOwnStrength(s, p.writes.from(p.earlier.on(live))))
	}
	a.Words = wordsFor(slices.Concat(c.Before.Policies, c.After.Policies))
	return a, live
}

// withOwnStrength reads the custom strengths of the step's policy, unless Graph has sent them with some policy.
// One that cannot be read stays a doubt.
func (p planned) withOwnStrength(s Step, c guard.Change) guard.Change {
	if s.MayBeApplying && !p.facts.options.Replay {
		return c
	}
	strengths := policy.StrengthsOf(slices.Concat(c.Before.Policies, c.After.Policies)...)
	p.facts.briefly().readStrengths(strengths, s.Before, s.After)
	return withStrengths(c, strengths, strengths)
}

// judgeTogether adds what the step does only after the changes that are planned before it.
func (a *AccessPreview) judgeTogether(e policy.Edit, c guard.Change) {
	was, now := known(c.Before), known(c.After)

	// Of two policies that back each other up, either can go by itself.
	if e.Before.MayBeEnforced() && !slices.Contains([]analysis.Relation{analysis.Same, analysis.Stricter}, analysis.Relate(was, now)) {
		r := analysis.Compare(was, now)
		if !a.tellsAll(r.Opened) {
			a.Together = r.Opened
		}
		if r.Relation == analysis.Undecided {
			a.Relation = r.Relation
		}
	}
	if a.ShutOut == nil && a.Closed.List != nil {
		a.ShutOutTogether = analysis.Referents{}.ShutOutBy(was, now)
	}
}

// tellsAll reports whether what the step opens by itself has each of the kinds, with the same exceptions.
func (a *AccessPreview) tellsAll(kinds analysis.Kinds) bool {
	return !slices.ContainsFunc(kinds.List, func(k analysis.Kind) bool {
		return !slices.ContainsFunc(a.Opened.List, func(own analysis.Kind) bool {
			return a.Words.Summary(own) == a.Words.Summary(k) && own.HasNoMoreExceptionsThan(k)
		})
	})
}
