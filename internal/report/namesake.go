package report

import (
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

func namesakeWords(n review.Namesake) (summary, detail string) {
	texts := []string{"Applying creates a second one beside " + n.Others[0].ID + ", and both count unless this run destroys the first, as create_before_destroy does. " +
		"To take that one over, import it; if this resource only has a new address, add a moved block."}
	if n.MayBeTainted {
		texts = append(texts, "If this resource is tainted, it replaces its policy, but this plan's previews count both. "+
			"Run terraform untaint to have the change previewed as an update. entra-ca review judges the replacement.")
	}
	for _, r := range n.IfReplaced {
		texts = append(texts, openedByReplacing(r), sessionsByReplacing(r))
	}
	return "The tenant already has a policy named " + n.Policy.QuotedName(), paragraphs(texts...)
}

func openedByReplacing(r review.Replacement) string {
	ifReplaced := "If it replaces " + r.Before.ID + ", "
	switch a := r.Access; {
	case a.Opened.List != nil:
		return paragraphs(ifReplaced+"that by itself "+weakens(a.Opened)+".", kindParagraphs(a.Words, a.Opened))
	case a.Relation == analysis.Undecided:
		return ifReplaced + "what opens is not known. " + undecidedDetail
	}
	return ""
}

func sessionsByReplacing(r review.Replacement) string {
	if r.Access.Sessions == nil {
		return ""
	}
	remark := "If it replaces " + r.Before.ID + ", session controls change or apply to other sign-ins, which is not judged."
	if r.HasSessionValues {
		return paragraphs(remark, block(sessionValues(r.Edit)))
	}
	return remark
}

const (
	isNew      = "The policy is new, so no device leaves it."
	isUnlisted = "But the tenant's policies were not read, so it is not known whether it takes another's place."
)

func unpairedLimitWords(n review.UnpairedLimit) (summary, detail string) {
	summary = "max_newly_out_of_scope was not checked on " + n.Policy.QuotedName()
	if n.Lookalike == nil {
		return summary, sentences(isNew, isUnlisted, prose.Sentence(n.Unlisted))
	}
	return summary, sentences(isNew, "But it is much like "+n.Lookalike.QuotedName()+" ("+n.Lookalike.ID+").",
		"If it takes that one's place, more devices than the limit may escape. To have that checked, add a moved block, or run terraform untaint.")
}

func formerUnclearWords(n review.FormerUnclear) (summary, detail string) {
	summary = "The limits of the filter of " + n.Policy.QuotedName() + " were not checked"
	if n.Unlisted != nil {
		return summary, sentences(isNew, isUnlisted, prose.Sentence(n.Unlisted))
	}
	return summary, sentences(isNew, "But it may take the place of another, and the two were not compared.",
		"When a resource only gets a new address, add a moved block.")
}
