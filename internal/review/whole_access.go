package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// access is the plan's net effect.
func (w *wholePlan) access() Access {
	placed := w.placeAwaited()
	c := w.referents.forAnalysis(guard.Change{Before: placed.before, After: placed.after})
	before, after := c.Before, c.After
	referred := w.referents.ForSolver()

	a := Access{RestsOnReferences: placed.restsOnReferences}
	var changes []policy.Edit
	var seen []string
	note := func(id string, sessionUnknown bool) {
		// A policy and its filter may be two resources.
		t := policy.Edit{Before: before.Find(id), After: after.Find(id)}
		isChange := t.Before != t.After || sessionUnknown
		if isChange && !slices.Contains(seen, id) {
			seen = append(seen, id)
			changes = append(changes, t)
			a.noteOutside(t, sessionUnknown)
		}
	}
	for _, s := range slices.Concat(w.steps...) {
		note(s.id, s.SessionUnknown)
	}
	for _, f := range w.awaited {
		if f.Former != nil {
			note(f.Former.ID, false)
		}
	}
	for _, p := range after.Policies {
		note(p.ID, false) // what it refers to may change
	}

	a.Result = w.referents.WithRealExamples(afterPlan, compare(c, referred))
	a.IfEnabled = ifEnabled(changes, after, referred)
	if placed.strictest.Policies != nil && a.ShutOut == nil {
		strictest := after
		for _, p := range placed.strictest.Policies {
			strictest = strictest.Put(w.referents.ForAnalysis(afterPlan, p))
		}
		a.ShutOutAtWorst = referred.ShutOutBy(known(before), known(strictest))
	}
	a.Words = w.words(placed.after.Policies, slices.Concat(before.Policies, after.Policies), a.Result, a.IfEnabled)
	return a
}

// words are the reader's, with what the plan's unknown values refer to.
func (w *wholePlan) words(last, restated []*policy.Policy, results ...analysis.Result) analysis.Words {
	words := w.facts.words(w.referents, last, restated, results...)
	words.Awaited = append(w.awaitedValues(), words.Awaited...)
	return words
}

// awaitedValues are those of the policies' own resources that refer to something.
func (w *wholePlan) awaitedValues() (all []analysis.Awaited) {
	for i, p := range w.proposals {
		for _, s := range w.steps[i] {
			for _, path := range slices.Sorted(maps.Keys(p.RefersTo)) {
				all = append(all, analysis.Awaited{PolicyID: s.id, Path: path, RefersTo: p.RefersTo[path]})
			}
		}
	}
	return all
}

// words takes the policies as the last moment has them, all restated policies, and the results that are to be worded.
// It asks Graph for the names that the plan lacks. The provider does without, to make no further request.
func (r *reader) words(referents *referents, last, restated []*policy.Policy, results ...analysis.Result) analysis.Words {
	w := referents.Words(last)
	w.SensitiveRules = r.options.SensitiveRules
	w.Names = wordsFor(restated).Names

	unnamed := func(kind analysis.PrincipalKind, more ...string) (ids []string) {
		for _, result := range results {
			ids = append(ids, result.IDs(kind)...)
		}
		return slices.DeleteFunc(append(ids, more...), func(id string) bool {
			_, isNamed := r.options.Names[id]
			return isNamed || w.Moves[id] != nil
		})
	}
	groups, users := referents.concerned()
	maps.Copy(w.Names, r.source.Names(r.ctx, unnamed(analysis.Group, groups...), unnamed(analysis.User, users...), unnamed(analysis.Location)))
	maps.Copy(w.Names, r.options.Names)
	return w
}
