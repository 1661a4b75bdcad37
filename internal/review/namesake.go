package review

import (
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// Namesake is a new policy whose name the tenant has already.
type Namesake struct {
	Policy *policy.Policy
	Others []*policy.Policy
	// MayBeTainted is false in a finished plan, which shows both halves of a replacement.
	MayBeTainted bool
	// IfReplaced has one for each of the Others, or is nil if there are no previews.
	IfReplaced []Replacement
}

// Code implements Notice.
func (Namesake) Code() finding.Code { return finding.DuplicateName }

// Replacement is what opens if a new policy replaces its namesake. What closes is in the new policy's own preview.
type Replacement struct {
	policy.Edit
	Access Access
	// HasSessionValues is as in AccessPreview.
	HasSessionValues bool
}

// namesakesOf takes a step that creates a policy. It leaves out the one that the step is known to replace, and those that the plan renames.
func namesakesOf(s Step, live guard.Tenant, plan planSoFar) (namesakes []*policy.Policy) {
	for _, other := range live.Policies {
		if other.DisplayName != s.After.DisplayName || other.ID == s.Replaces {
			continue
		}
		later := plan.ordered.to(other).on(guard.Tenant{}.Put(other)).Find(other.ID)
		if later == nil || later.DisplayName == other.DisplayName {
			namesakes = append(namesakes, other)
		}
	}
	return namesakes
}

// namesakeOf is for the provider, to which Terraform shows nothing but the create of a tainted resource.
func namesakeOf(s Step, p planned, wantsPreview bool) []Notice {
	notice := Namesake{Policy: s.After, Others: namesakesOf(s, p.live, p.earlier), MayBeTainted: true}
	if notice.Others == nil {
		return nil
	}
	for _, other := range notice.Others {
		if wantsPreview {
			notice.IfReplaced = append(notice.IfReplaced, replacementOf(other, s, p.live))
		}
	}
	return []Notice{notice}
}

func replacementOf(namesake *policy.Policy, s Step, live guard.Tenant) Replacement {
	result := compare(creating(namesake.ID, s.After).from(live), analysis.Referents{})
	r := Replacement{Edit: policy.Edit{Before: namesake, After: s.After}}
	r.Access = Access{Result: analysis.Result{Relation: result.Relation, Opened: result.Opened}, Words: wordsFor(live.Policies)}
	r.Access.noteOutside(r.Edit, s.SessionUnknown)
	r.HasSessionValues = r.Access.Sessions != nil && !s.SessionUnknown
	return r
}
