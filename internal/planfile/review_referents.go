package planfile

import (
	"slices"

	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
)

// addReferentTo shows a change to a location or a strength, and one to an account, a group or a role only if a policy reaches that.
func (p *Plan) addReferentTo(doc *report.Document, r referentResource, o review.Outcome, t *tenant) {
	isAboutMembers := r.isAboutMembers()
	if isAboutMembers && o.Referring == nil {
		doc.Findings = append(doc.Findings, doc.ChangeOf(o).Findings...)
		return
	}

	switch {
	case isAboutMembers && !o.ReachesUnjudged:
		r.unjudged = nil
	case isAboutMembers && r.unjudged == nil:
		r.unjudged = &timedByGroup
	}

	c := doc.ChangeOf(o)
	c.Address = r.address
	c.Action = r.action
	c.Values = r.values
	c.IsReferent = true
	c.IsMembership = isAboutMembers
	c.Findings = slices.Concat(r.findings, c.Findings)

	mayMeetUnreadPolicies := t.isOffline && o.Referring == nil && slices.ContainsFunc(r.changes, p.mayMatter)
	if r.unjudged == nil && mayMeetUnreadPolicies {
		r.unjudged = &report.Unjudged{
			What: "locations or strengths that no known policy refers to",
			Why:  "no policy in the plan refers to it, and the tenant's others take credentials to read",
		}
	}
	c.Remarks = slices.Concat(r.remarks, doc.ReferentRemarks(r.changes, p.referents), c.Remarks)
	if r.unjudged != nil {
		doc.AddUnjudged(&c, *r.unjudged)
	}
	isNewLocation := func(c referent.Change) bool { return c.Location != nil && p.referents.Locations[c.ID] == nil }
	switch {
	case o.Referring == nil && r.unjudged != nil, slices.ContainsFunc(r.changes, isForUnknown):
	case o.Referring == nil && slices.ContainsFunc(r.changes, isNewLocation):
		c.Remarks = append(c.Remarks, "A policy can name it only by a list that is not known until apply.")
	default:
		c.Remarks = append(c.Remarks, report.Referring(o.Referring))
	}
	doc.Changes = append(doc.Changes, c)
}

func (r referentResource) isAboutMembers() bool {
	return slices.ContainsFunc(r.changes, func(c referent.Change) bool { return c.Kind.HasMembers() || c.Kind == referent.User })
}

// mayMatter is false of a change that no policy, read or not, could notice.
func (p *Plan) mayMatter(c referent.Change) bool {
	if c.Kind == referent.Strength {
		return c.Strength != nil
	}
	today := p.referents.Locations[c.ID]
	if today == nil && !c.Deletes {
		return c.Location.IsTrusted || c.TrustIsAwaited
	}
	return c.IsAwaited || c.TrustIsAwaited || !c.Location.IsLike(today)
}

// awaitedValues says what each value of a policy that is not known until apply refers to: by Graph's path, and in sentences.
func (p *Plan) awaitedValues(r resource) (byPath map[string]string, remarks []string) {
	if !isPolicy(r.kind) {
		return nil, nil
	}
	byPath = map[string]string{}
	for _, v := range r.values {
		path := provider.GraphPath(v.Name)
		if path == "" || !slices.Contains(v.After, report.NotKnown) {
			continue
		}
		if targets := p.refersTo(r.address, v.Name); targets != "" {
			byPath[path] = targets
			remarks = append(remarks, report.AwaitedValue(v.Name, targets))
		}
	}
	return byPath, remarks
}
