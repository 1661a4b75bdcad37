package planfile

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
)

// addStale warns of each policy that the review took from the plan, and that Graph has otherwise.
// own are the policies in the plan's state.
func (t *tenant) addStale(doc *report.Document, own []*policy.Policy) {
	if t.isOffline {
		return
	}
	isListed := func(p *policy.Policy) bool { return withID(t.listed, p.ID) != nil }
	listsAny := slices.ContainsFunc(own, isListed)
	if own != nil && !listsAny {
		doc.Notes = append(doc.Notes, "Graph lists none of the policies in the plan's state. They were counted all the same; check that the plan is for this tenant.")
	}

	for _, p := range t.taken {
		var difference string
		switch listed := withID(t.listed, p.ID); {
		case listed != nil:
			difference = differenceFrom(listed, p)
		case listsAny:
			difference = "Graph does not list it."
		}
		if difference != "" && withID(doc.Stale, p.ID) == nil {
			doc.Stale = append(doc.Stale, p)
			doc.Findings = append(doc.Findings, staleFinding(p, difference))
		}
	}
}

// differenceFrom is a sentence, or "" if none is known.
func differenceFrom(listed, planned *policy.Policy) string {
	paths := policy.DifferencesInEffect(planned, listed)
	if len(paths) == 0 || listed.Unreadable != nil {
		return ""
	}
	return "It differs in " + prose.JoinWords(policy.AttributeNames(paths), "and") + "."
}

func staleFinding(p *policy.Policy, difference string) review.Finding {
	return review.Finding{
		Severity: devicefilter.Warning, Code: "unchecked", Summary: "The tenant's " + p.QuotedName() + " is not the one that the plan starts from",
		Detail: difference + " The review counted the plan's, so the apply may open or close something else. " +
			"Plan again, without -refresh=false. If this warning stays, the policy has a setting that its resource cannot show.",
	}
}

// refreshTags makes a resource's steps start from the values that Graph has, and reports whether the plan has others.
// An export may be older than the plan, so it does not count.
func (t *tenant) refreshTags(steps []review.TagStep, isWritten bool) (isStale bool) {
	if t.isOffline || t.Options.InventoryFile != "" {
		return false
	}
	for _, s := range steps {
		row, isListed := t.fleet.Find(s.DeviceID)
		if !isListed {
			continue
		}
		device := t.fleet.Device(row)
		for attribute, planned := range s.Before {
			value := device.Get(attribute)
			isStale = isStale || value != planned
			s.Before[attribute] = value
			if !isWritten {
				s.After[attribute] = value
			}
		}
	}
	return isStale
}

var staleTagFinding = review.Finding{
	Severity: devicefilter.Warning, Code: "unchecked", Summary: "The device's tags are not those that the plan starts from",
	Detail: "The review starts from Graph's values, but the provider does not clear one that someone else has set. Plan again, without -refresh=false.",
}
