package review

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// warnOfNamesake takes a step that creates a policy, and its writes.
func (j *judgement) warnOfNamesake(s Step, live view, writes layer) {
	namesakes := slices.DeleteFunc(slices.Clone(live.policies), func(p *policy.Policy) bool { return p.DisplayName != s.After.DisplayName || p.ID == s.Replaces })
	if len(namesakes) == 0 {
		return
	}
	detail := "Applying creates a second one beside " + namesakes[0].ID + ", and both count unless this plan destroys the first. " +
		"To take that one over, import it; if this resource only has a new address, add a moved block."

	// Terraform shows a provider nothing but the create of a tainted resource. A finished plan has both halves.
	if !j.whole && (j.options.Preview || s.Guards.areSet()) {
		for _, namesake := range namesakes {
			detail = joinParagraphs(detail, inPlaceOf(namesake, live, writes))
		}
	}
	j.warn(codeNamesake, "The tenant already has a policy named "+s.After.QuotedName(), detail)
}

// inPlaceOf says what opens if the new policy replaces its namesake, or is "". What closes is in the new policy's own preview.
func inPlaceOf(namesake *policy.Policy, live view, writes layer) string {
	replaces := "If this resource is tainted and holds " + namesake.ID + ", it replaces that. "
	successor := layer{edits: slices.Clone(writes.edits)}
	successor.edits[0].id = namesake.ID

	r := compareViews(live, live.with(successor), nil)
	opening := Access{Result: analysis.Result{Opened: r.Opened}, Words: wordsFor(live.policies)}
	switch {
	case r.Opened.List != nil:
		return joinParagraphs(replaces+"By itself, the replacement "+opening.Verb()+".", opening.paragraphs(r.Opened))
	case r.Relation == analysis.Undecided:
		return replaces + undecidedDetail
	}
	return ""
}
