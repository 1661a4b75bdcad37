package planfile

import (
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
)

// addStale warns of each policy that the review took from the plan, and that Graph has otherwise or not at all.
func (t *tenant) addStale(doc *report.Document) {
	if t.isOffline || (t.needsPoliciesOnly && doc.IsEmpty()) {
		return
	}
	var unlisted []*policy.Policy
	for _, p := range t.taken {
		if withID(doc.Stale, p.ID) != nil {
			continue
		}
		listed := withID(t.listed, p.ID)
		if listed == nil {
			doc.Stale = append(doc.Stale, p)
			unlisted = append(unlisted, p)
		} else if paths := policy.DifferencesInEffect(p, listed); len(paths) > 0 && listed.Unreadable == nil {
			doc.Stale = append(doc.Stale, p)
			doc.Findings = append(doc.Findings, staleFinding(p, paths))
		}
	}
	if unlisted != nil {
		doc.Findings = append(doc.Findings, unlistedFinding(unlisted))
	}
}

func unlistedFinding(policies []*policy.Policy) finding.Finding {
	return finding.Finding{
		Severity: finding.Warning, Code: finding.Unchecked, Summary: "Graph does not list " + analysis.PolicyNames(policies),
		Detail: "The review counted what the plan has, so the apply may fail or do something else. Check that the plan is for this tenant, " +
			"and plan again, without -refresh=false. If this warning stays, a policy may use a preview feature, which keeps it out of Graph's list.",
	}
}

func staleFinding(p *policy.Policy, paths []string) finding.Finding {
	return finding.Finding{
		Severity: finding.Warning, Code: finding.Unchecked, Summary: "The tenant's " + p.QuotedName() + " is not the one that the plan starts from",
		Detail: "It differs in " + prose.JoinWords(policy.AttributeNames(paths), "and") + ". The review counted the plan's, so the apply may open or close something else. " +
			"Plan again, without -refresh=false. If this warning stays, the policy has a setting that its resource cannot show.",
	}
}

// refreshTags makes a resource's steps start from the values that Graph has, and reports whether the plan has others.
// An export may be older than the plan, so it does not count.
func (t *tenant) refreshTags(steps []review.TagStep, isWritten bool) (isStale bool) {
	if t.isOffline || t.fleet == nil || t.Options.InventoryFile != "" {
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

var staleTagFinding = finding.Finding{
	Severity: finding.Warning, Code: finding.Unchecked, Summary: "The device's tags are not those that the plan starts from",
	Detail: "The review starts from Graph's values, but the provider does not clear one that someone else has set. Plan again, without -refresh=false.",
}
