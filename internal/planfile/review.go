package planfile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/requirementfile"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/source"
)

// Review reads nothing if the plan changes nothing that can bear on access, and nothing is required.
func (p *Plan) Review(ctx context.Context, from *source.Tenant, now clock.Clock, required requirementfile.File) (*report.Document, error) {
	doc := report.NewDocument(now.Now(), p.secrets)
	p.addCaveats(doc)
	changesOwn := slices.ContainsFunc(p.resources, func(r resource) bool { return r.action != "" })
	p.addAssumptions(doc)
	bearsOnAccess := changesOwn || p.referentResources != nil || !p.drift.isEmpty()
	if !bearsOnAccess && required.IsEmpty() {
		return doc, nil
	}

	p.putFiltersAfterPolicies()
	t := &tenant{Tenant: from, needsPoliciesOnly: !changesOwn, names: p.names}
	validated, err := p.validateWhileReading(ctx, t)
	if err != nil {
		return nil, err
	}
	proposals, err := p.propose(ctx, t)
	if err != nil {
		return nil, err
	}
	// The guards of policies and filters are about the changes to those.
	if t.needsPoliciesOnly {
		clear(proposals[:len(p.resources)])
	}

	options := p.gateOptions(t, now)
	options.Requirements = required.Requirements
	options.ProtectedSignIns = required.ProtectedSignIns
	gate := review.NewGate(t, options)
	outcomes, whole := gate.ReviewWhole(ctx, proposals)
	doc.Replayed = from.Options.HasSignInLog()
	doc.Fleet = t.fleet
	doc.AddWhole(whole)
	if drift := p.driftForGate(t); len(drift.Policies)+len(drift.Referents) > 0 {
		doc.AddDrift(gate.ReviewDrift(ctx, drift))
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}

	for i, r := range p.resources {
		p.addResourceTo(doc, r, outcomes[i], validated[i], t.isOffline)
	}
	for i, r := range p.referentResources {
		p.addReferentTo(doc, r, outcomes[len(p.resources)+i], t)
	}
	t.addStale(doc)
	if doc.Replayed && doc.Changes != nil && p.referents.Timed != nil {
		doc.Notes = append(doc.Notes, "The plan holds eligible or timed memberships. A replay misses whoever has only such a one, unless the plan changes it.")
	}
	slices.SortStableFunc(doc.Changes, func(a, b report.Change) int { return strings.Compare(a.Address, b.Address) })
	t.addNotes(doc, slices.ContainsFunc(proposals, destroysTags))
	return doc, nil
}

// putFiltersAfterPolicies has a filter laid on its policy as the policy's own resource leaves that.
func (p *Plan) putFiltersAfterPolicies() {
	slices.SortStableFunc(p.resources, func(a, b resource) int { return slices.Index(reviewed, a.kind) - slices.Index(reviewed, b.kind) })
}

func (p *Plan) validateWhileReading(ctx context.Context, t *tenant) ([][]finding.Finding, error) {
	validated := make([][]finding.Finding, len(p.resources))
	var group errgroup.Group
	group.Go(func() error { return t.read(ctx) })
	group.Go(func() (err error) {
		for i, r := range p.resources {
			if r.action != "" && !r.isForgotten && err == nil {
				validated[i], err = r.Validate(ctx)
			}
		}
		return err
	})
	return validated, group.Wait()
}

func (p *Plan) gateOptions(t *tenant, now clock.Clock) review.Options {
	options := t.GateOptions()
	options.Preview = true
	options.Clock = now
	options.Names = p.names
	options.SensitiveRules = p.sensitiveRules
	options.Referents = p.referents
	options.PlanOnly = t.isPlanOnly()
	return options
}

func destroysTags(p review.Proposal) bool {
	return slices.ContainsFunc(p.Tags, func(s review.TagStep) bool { return s.Destroys })
}

// propose has one proposal for each resource, and then one for each referent's.
func (p *Plan) propose(ctx context.Context, t *tenant) ([]review.Proposal, error) {
	for _, r := range p.resources {
		if before := r.PolicyBefore(); before != nil {
			t.take(t.withTokenProtection(before, r), r.writes())
		}
	}
	proposals := make([]review.Proposal, len(p.resources))
	for i, r := range p.resources {
		var err error
		proposals[i], err = r.Propose(ctx, provider.Lookup{Policy: t.find, DeviceID: t.deviceID, IsOffline: t.isOffline, ForeignTags: p.driftedTags[r.address]})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", prose.Printable(r.address), err)
		}
		if awaited := proposals[i].Awaited; awaited != nil {
			awaited.Address = r.address
			awaited.Policies = p.policiesOf(r)
		}
		if before := r.PolicyBefore(); before != nil && r.isReplaced {
			proposals[i].Replaces = before.ID
		}
		p.resources[i].hasStaleTag = t.refreshTags(proposals[i].Tags, r.writes()) && r.writes()
		if r.letsGo {
			proposals[i].Holds = ""
		}
		for n, s := range proposals[i].Steps {
			proposals[i].Steps[n].IsSensitive = r.ruleSensitive
			switch {
			case r.kind != provider.FilterType:
			case t.find(s.Before.ID) != nil:
				t.take(s.Before, r.writes())
			case r.writes(): // a stand-in, which the gate lays itself
				t.taken = append(t.taken, s.Before)
			}
		}
		proposals[i].RefersTo, _ = p.awaitedValues(r)
	}

	for _, r := range p.referentResources {
		proposals = append(proposals, review.Proposal{Referents: r.changes})
	}
	return proposals, nil
}

func (p *Plan) addResourceTo(doc *report.Document, r resource, o review.Outcome, validated []finding.Finding, isOffline bool) {
	r.ruleSensitive = r.ruleSensitive || o.IsSensitive
	c := doc.ChangeOf(o)
	c.Address = r.address
	c.Action = r.action
	c.RuleSensitive = r.ruleSensitive
	c.IsTags = r.kind == provider.TagsType
	c.Values = r.values
	c.Findings = append(r.withoutSensitiveRule(slices.Concat(validated, o.RuleFindings)), c.Findings...)

	_, awaited := p.awaitedValues(r)
	c.Remarks = append(c.Remarks, awaited...)

	if r.isStaleFilter {
		c.Findings = append(c.Findings, staleFilterFinding)
	}
	if r.hasStaleTag {
		c.Findings = append(c.Findings, staleTagFinding)
	}
	if r.givesUpDriftedTag {
		c.Findings = append(c.Findings, driftedTagFinding)
	}

	writesTags := c.IsTags && r.action != ""
	showsNothing := c.Effects == nil && c.Remarks == nil
	mayMeetUnreadPolicies := isOffline && writesTags && showsNothing
	if mayMeetUnreadPolicies {
		c.Remarks = append(c.Remarks, "No enabled policy in the plan tests these tags as it is now. The tenant's others were not read.")
	}
	if mayMeetUnreadPolicies || r.hasStaleTag || r.givesUpDriftedTag {
		c.DevicesKnown = false
		c.SignInsKnown = false
	}
	if r.isForgotten {
		c.Remarks = append(c.Remarks, "It only leaves Terraform's state. The tenant keeps it as it is.")
	}

	if r.action == "" {
		// The guards of a resource that stays are about what the others do.
		doc.Findings = append(doc.Findings, c.Findings...)
		return
	}
	doc.Changes = append(doc.Changes, c)
}

// withoutSensitiveRule leaves only the code and the severity of a finding about a sensitive rule.
func (r resource) withoutSensitiveRule(findings []finding.Finding) []finding.Finding {
	for i, f := range findings {
		if r.ruleSensitive && f.Code != finding.Configuration {
			findings[i] = finding.Finding{Code: f.Code, Severity: f.Severity, Summary: "The rule has this finding", Detail: "It is not shown, as the rule is sensitive."}
		}
	}
	return findings
}

// addAssumptions says what was made of the ids that are not known until apply.
func (p *Plan) addAssumptions(doc *report.Document) {
	if p.takesGroupsForNew {
		doc.Notes = append(doc.Notes, "A group_object_id that is not known until apply was taken for the id of the new group that its configuration refers to.")
	}
	if p.takesMembersForApplications {
		doc.Notes = append(doc.Notes, "A member of a group or role that is not known until apply was taken for the new service principal "+
			"that its configuration refers to. A policy on users does not apply to it.")
	}
	if p.takesScopesForNarrow {
		doc.Notes = append(doc.Notes, "A role's scope that is not known until apply was taken for the administrative unit or the application "+
			"that its configuration refers to. Policies do not see such a role.")
	}
}

func (p *Plan) addCaveats(doc *report.Document) {
	doc.IsPartial = p.errored || p.deferred > 0
	if p.errored {
		doc.Findings = append(doc.Findings, finding.Finding{
			Severity: finding.Error, Code: finding.PlanFailed, Summary: "Terraform could not finish this plan", Detail: "A resource that the provider refused is missing from it, with all that depends on it, so this review is of a part. The output of terraform plan says why.",
		})
	} else if p.incomplete {
		doc.Notes = append(doc.Notes, "The plan is not complete, as with -target, so it may not hold all that the configuration changes.")
	}
	if p.deferred > 0 {
		doc.Findings = append(doc.Findings, finding.Finding{
			Severity: finding.Warning, Code: finding.Unchecked, Summary: "The plan defers " + prose.Counted(p.deferred, "Conditional Access change"),
			Detail: "A deferred change is not applied, and not reviewed, until a later plan.",
		})
	}
	if p.providerCount > 1 {
		doc.Findings = append(doc.Findings, finding.Finding{
			Severity: finding.Warning, Code: finding.SeveralTenants, Summary: "The plan has several configurations of one provider",
			Detail: "Every change is reviewed against the same tenant. If they are for different tenants, plan each by itself.",
		})
	}
}
