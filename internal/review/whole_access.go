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
	before, after := placed.before, placed.after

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

	a.Result = compare(guard.Change{Before: before, After: after}, w.options.Strengths)
	a.IfEnabled = ifEnabled(changes, after, w.options.Strengths)
	if placed.strictest.Policies != nil && a.ShutOut == nil {
		strictest := after
		for _, p := range placed.strictest.Policies {
			strictest = strictest.Put(p)
		}
		a.ShutOutAtWorst = analysis.ShutOutBy(known(before), known(strictest))
	}
	a.Words = wordsFor(slices.Concat(before.Policies, after.Policies))
	maps.Copy(a.Words.Names, w.namesFromGraph(a))
	maps.Copy(a.Words.Names, w.options.Names)
	a.Words.SensitiveRules = w.options.SensitiveRules
	return a
}

// namesFromGraph are those that the sentences need and the plan lacks. The provider does without, to make no further request.
func (w *wholePlan) namesFromGraph(a Access) map[string]string {
	unnamed := func(kind analysis.PrincipalKind) []string {
		return slices.DeleteFunc(slices.Concat(a.IDs(kind), a.IfEnabled.IDs(kind)), func(id string) bool {
			_, isNamed := w.options.Names[id]
			return isNamed
		})
	}
	return w.facts.source.Names(w.facts.ctx, unnamed(analysis.Group), unnamed(analysis.User), unnamed(analysis.Location))
}
