package review

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// namesakesIn takes a step that creates a policy. It leaves out the one that the step is known to replace, and those that the plan renames.
func (s Step) namesakesIn(o outlook) (namesakes []*policy.Policy) {
	for _, p := range o.live.policies {
		if p.DisplayName != s.After.DisplayName || p.ID == s.Replaces {
			continue
		}
		if later := o.live.with(o.planned.of(p)).find(p.ID); later == nil || later.DisplayName == p.DisplayName {
			namesakes = append(namesakes, p)
		}
	}
	return namesakes
}

const adviceOnTaint = "If this resource is tainted, it replaces its policy, but this plan's previews and guards count both. " +
	"Run terraform untaint to have the change judged as an update. entra-ca review judges the replacement."

// warnOfNamesake takes a step that creates a policy, and its writes.
func (j *judgement) warnOfNamesake(s Step, o outlook, writes layer) {
	namesakes := s.namesakesIn(o)
	if len(namesakes) == 0 {
		return
	}
	detail := "Applying creates a second one beside " + namesakes[0].ID + ", and both count unless this plan destroys the first. " +
		"To take that one over, import it; if this resource only has a new address, add a moved block."

	// Terraform shows a provider nothing but the create of a tainted resource. A finished plan has both halves.
	if !j.whole {
		detail = joinParagraphs(detail, adviceOnTaint)
	}
	if !j.whole && (j.options.Preview || s.Guards.areSet()) {
		for _, namesake := range namesakes {
			detail = joinParagraphs(detail, inPlaceOf(namesake, o.live, writes), s.sessionsInPlaceOf(namesake))
		}
	}
	j.warn(codeNamesake, "The tenant already has a policy named "+s.After.QuotedName(), detail)
}

// inPlaceOf says what opens if the new policy replaces its namesake, or is "". What closes is in the new policy's own preview.
func inPlaceOf(namesake *policy.Policy, live view, writes layer) string {
	replaces := "If it replaces " + namesake.ID + ", "
	successor := layer{edits: slices.Clone(writes.edits)}
	successor.edits[0].id = namesake.ID

	r := compareViews(live, live.with(successor), nil)
	opening := Access{Result: analysis.Result{Opened: r.Opened}, Words: wordsFor(live.policies)}
	switch {
	case r.Opened.List != nil:
		return joinParagraphs(replaces+"that by itself "+opening.Verb()+".", opening.paragraphs(r.Opened))
	case r.Relation == analysis.Undecided:
		return replaces + "what opens is not known. " + undecidedDetail
	}
	return ""
}

// sessionsInPlaceOf is "" unless replacing the namesake bears on session controls.
func (s Step) sessionsInPlaceOf(namesake *policy.Policy) string {
	t := transition{before: namesake, after: s.After}
	var a Access
	a.noteOutside(t, s.SessionUnknown)
	if a.Sessions == nil {
		return ""
	}
	remark := "If it replaces " + namesake.ID + ", session controls change or apply to other sign-ins, which is not judged."
	if values := sessionValues(t); values != nil && !s.SessionUnknown {
		return joinParagraphs(remark, block(values))
	}
	return remark
}
