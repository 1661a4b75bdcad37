package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
)

// access is the plan's net effect.
func (w *wholePlan) access() Access {
	placed := w.placeAwaited()
	before, after := placed.before, placed.after

	a := Access{RestsOnReferences: placed.restsOnReferences}
	var changes []transition
	var seen []string
	note := func(id string, sessionUnknown bool) {
		// A policy and its filter may be two resources.
		t := transition{before: before.find(id), after: after.find(id)}
		isChange := t.before != t.after || sessionUnknown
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

	a.Result = compareViews(before, after, w.options.Strengths)
	a.IfEnabled = ifEnabled(changes, after, w.options.Strengths)
	if placed.strictest.policies != nil && a.ShutOut == nil {
		strictest := after
		for _, p := range placed.strictest.policies {
			strictest = strictest.put(p)
		}
		a.shutOutAtWorst = analysis.ShutOutBy(before.known(), strictest.known())
	}
	a.Words = wordsFor(slices.Concat(before.policies, after.policies))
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
	return w.tenant.Names(w.ctx, unnamed(analysis.Group), unnamed(analysis.User), unnamed(analysis.Location))
}
