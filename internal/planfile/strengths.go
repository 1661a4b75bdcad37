package planfile

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

func holdStrength(p *Plan, object attributes) {
	if id := object.ownID(); id != "" {
		p.referents.Strengths[id] = strengthOf(object)
	}
}

// readStrength passes over a deletion: a strength allows what it did for as long as a policy can name it.
func readStrength(p *Plan, s sides) referentEdit {
	id := cmp.Or(s.after.ownID(), s.knownAs)
	if id == "" || s.after == nil {
		return referentEdit{}
	}

	edit := referentEdit{changes: []referent.Change{{Kind: referent.Strength, ID: id}}}
	was, now := s.before["allowed_combinations"], s.after["allowed_combinations"]
	switch {
	case was.hasSameTexts(now):
	case was.hasSensitive() || now.hasSensitive():
		edit.changes[0].IsUnjudged = true
		edit.unjudged = &report.Unjudged{What: "a sensitive authentication strength", Why: "its combinations are sensitive"}
	default:
		c := &edit.changes[0]
		c.Strength = strengthOf(s.after)
		c.IsAwaited = c.Strength.Combinations == nil
		c.RefersTo = p.refersTo(s.address, "allowed_combinations")
	}
	return edit
}

// strengthOf has no combinations if they are not known, or may not be shown.
func strengthOf(object attributes) *policy.Strength {
	list := object["allowed_combinations"]
	entries, isWhole := list.texts()
	s := &policy.Strength{}
	if !isWhole || list.hasSensitive() {
		return s
	}
	for _, methods := range entries {
		s.Combinations = append(s.Combinations, policy.ParseFlags(methods).String())
	}
	slices.Sort(s.Combinations)
	return s
}
