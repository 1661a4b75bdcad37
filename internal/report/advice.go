package report

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// The safe ways to make a change.
const (
	adviceOnDependsOn = "If a tag in this configuration is meant to spare the device, give this resource depends_on on it, so that the tag is planned and written first."
	adviceOnTags      = "To rename a tag, use three applies: accept both values in the rule, retag, then drop the old value. " +
		"To move a tag, tag the new device first. To drop tags, change or disable the policy in an earlier apply."
	adviceOnDestroy = "If the resource only has a new address, add a moved block; to stop managing it, a removed block with destroy = false."
	adviceOnFilter  = `To destroy a filter resource and leave the policy as it is, first apply on_destroy = "keep".`
)

// adviceOn is "" if there is no other way to make the change.
func adviceOn(s review.Subject) string {
	destroy := ""
	if s.Destroys {
		destroy = adviceOnDestroy
	}
	rule := s.After.DeviceFilter().Parsed()
	testsTags := rule != nil && rule.Uses(devicefilter.Attribute.IsExtension)

	switch {
	case s.IsForeign, s.Cause == review.ByPlan:
		return ""
	case s.Cause == review.ByTags:
		return sentences(destroy, adviceOnTags)
	case s.Cause == review.ByEarlierWrites && s.MayEnable():
		return "That is so after the other changes in this plan, and before this one is written. To enable a policy and give it a filter, apply the filter first."
	case s.Cause == review.ByEarlierWrites:
		return sentences("That is so after the other changes in this plan, and before this one is written.", destroy, adviceOnTags)
	case s.Cause == review.ByOthers && testsTags && !s.MayEnable():
		return sentences(adviceOnDestroy, adviceOnTags)
	case s.Destroys:
		return sentences(destroy, adviceOnFilter)
	case s.Cause == review.ByPolicy && testsTags:
		return adviceOnDependsOn
	}
	return ""
}

// adviceOnRotation is "" unless an edit swaps one excluded account or group for another.
func adviceOnRotation(s review.Subject) string {
	if s.Cause != review.ByPolicy || s.Before == nil || s.After == nil {
		return ""
	}
	was, now := exclusionsOf(s.Before), exclusionsOf(s.After)
	if len(without(was, now)) == 0 || len(without(now, was)) == 0 {
		return ""
	}
	return "Policies are written one at a time. To rotate a break-glass account: add the new one to every policy, apply, and then remove the old one. " +
		"Take the old one out of protected_sign_ins in that second apply."
}

func exclusionsOf(p *policy.Policy) []string {
	return slices.Concat(p.Conditions.Users.ExcludeUsers, p.Conditions.Users.ExcludeGroups)
}

// adviceOnNamesakes is "" unless two of the policies have one name, as the halves of a rename do.
func adviceOnNamesakes(policies []*policy.Policy) string {
	names := map[string]bool{}
	for _, p := range policies {
		if names[p.DisplayName] {
			return "Two policies would have the name " + p.QuotedName() + ", at least for a moment. If the resource only has a new address, add a moved block."
		}
		names[p.DisplayName] = true
	}
	return ""
}

// Deleted says which enabled policies a failing apply has deleted.
func Deleted(policies []*policy.Policy) string {
	lines := mapped(policies, func(p *policy.Policy) string { return p.QuotedName() + ", with the id " + p.ID })
	return paragraphs("This apply has deleted these enabled policies, and has so far created none in their place:", block(lines),
		"If one was to be replaced and Terraform stops before that, apply again, or restore it in the portal and import it.")
}
