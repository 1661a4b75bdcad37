package planfile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/source"
)

// tenant has the plan's word for the policies that the plan holds.
type tenant struct {
	*source.Tenant
	policies  []*policy.Policy
	fleet     *inventory.Fleet
	isOffline bool
	plans     review.PolicyPlans
}

func (t *tenant) Policies(context.Context) ([]*policy.Policy, error) { return t.policies, nil }

func (t *tenant) find(id string) *policy.Policy {
	if i := slices.IndexFunc(t.policies, func(p *policy.Policy) bool { return strings.EqualFold(p.ID, id) }); i >= 0 {
		return t.policies[i]
	}
	return nil
}

// take keeps Graph's copy if it is the same, for its time of last edit and whatever a configuration cannot show.
func (t *tenant) take(p *policy.Policy) {
	if live := t.find(p.ID); live == nil || !policy.Equivalent(live.WithTokenProtection(false), p.WithTokenProtection(false)) {
		t.policies = append(slices.DeleteFunc(t.policies, func(other *policy.Policy) bool { return other == live }), p)
	}
}

func (t *tenant) deviceID(objectID string) string {
	if row, ok := t.fleet.FindObject(objectID); ok {
		return t.fleet.ID(row)
	}
	return ""
}

// read fails rather than have a review that looks whole rest on nothing.
func (t *tenant) read(ctx context.Context, o source.Options) (err error) {
	t.plans.Names, t.plans.Failure = t.PolicyPlans(ctx) // first, so that it need not wait for its turn
	policies, err := t.Tenant.Policies(ctx)
	t.policies, t.isOffline = slices.Clone(policies), errors.Is(err, auth.ErrSignIn) && o.InventoryFile != "" && o.MayStayOffline
	if err != nil && !t.isOffline {
		return fmt.Errorf("%w. To review without a tenant, give --devices and no credentials", err)
	}
	t.fleet, err = t.Fleet(ctx, "")
	if err == nil && o.HasSignInLog() {
		_, err = t.SignIns(ctx)
	}
	return err
}

// Review reads nothing if the plan changes nothing that it reviews.
func (p *Plan) Review(ctx context.Context, from *source.Tenant, now clock.Clock) (*report.Document, error) {
	doc := report.NewDocument(now.Now(), p.secrets)
	p.addCaveats(doc)
	if !slices.ContainsFunc(p.resources, func(r resource) bool { return r.action != "" }) {
		return doc, nil
	}

	// A filter is laid on its policy as the policy's own resource leaves that.
	slices.SortStableFunc(p.resources, func(a, b resource) int { return slices.Index(reviewed, a.kind) - slices.Index(reviewed, b.kind) })
	t, validated := &tenant{Tenant: from}, make([][]review.Finding, len(p.resources))
	var group errgroup.Group
	group.Go(func() error { return t.read(ctx, from.Options) })
	group.Go(func() (err error) {
		for i, r := range p.resources {
			if r.action != "" && r.action != "forget" && err == nil {
				validated[i], err = r.Validate(ctx)
			}
		}
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}

	proposals, err := p.propose(ctx, t)
	if err != nil {
		return nil, err
	}
	options := from.GateOptions()
	options.Preview = true
	options.Clock = now
	outcomes, whole := review.NewGate(t, options).ReviewWhole(ctx, proposals)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	doc.Replayed, doc.Fleet, doc.Findings = from.Options.HasSignInLog(), t.fleet, append(doc.Findings, whole.Findings...)
	for i, r := range p.resources {
		r.addTo(doc, outcomes[i], validated[i], t.isOffline)
	}
	slices.SortStableFunc(doc.Changes, func(a, b report.Change) int { return strings.Compare(a.Address, b.Address) })
	doc.Notes = append(doc.Notes, t.notes(doc)...)
	t.addPolicyPlans(doc)
	return doc, nil
}

func (p *Plan) propose(ctx context.Context, t *tenant) ([]review.Proposal, error) {
	for _, r := range p.resources {
		if before := r.PolicyBefore(); before != nil {
			t.take(before)
		}
	}
	proposals := make([]review.Proposal, len(p.resources))
	for i, r := range p.resources {
		var err error
		proposals[i], err = r.Propose(ctx, provider.Lookup{Policy: t.find, DeviceID: t.deviceID})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", prose.Printable(r.address), err)
		}
		for n, s := range proposals[i].Steps {
			proposals[i].Steps[n].IsSensitive = r.ruleSensitive
			if r.kind == provider.FilterType && t.find(s.Before.ID) != nil {
				t.take(s.Before)
			}
		}
	}
	return proposals, nil
}

func (r resource) addTo(doc *report.Document, o review.Outcome, validated []review.Finding, isOffline bool) {
	for _, f := range o.RuleFindings {
		validated = append(validated, provider.RuleFinding(f))
	}
	for i, f := range validated {
		if r.ruleSensitive && f.Code != provider.CodeConfiguration {
			validated[i].Summary, validated[i].Detail = "The rule has this finding", "It is not shown, as the rule is sensitive."
		}
	}
	o.Findings = append(validated, o.Findings...)

	if isOffline && r.kind == provider.TagsType && o.Effects == nil && r.action != "" {
		o.DevicesKnown, o.SignInsKnown = false, false
		o.Remarks = append(o.Remarks, "No enabled policy in the plan tests these tags as it is now. The tenant's others were not read.")
	}
	if r.action != "" {
		doc.Changes = append(doc.Changes, report.Change{Address: r.address, Action: r.action, RuleSensitive: r.ruleSensitive, Outcome: o})
		return
	}
	// The guards of a resource that stays are about what the others do.
	doc.Findings = append(doc.Findings, o.Findings...)
}

func (p *Plan) addCaveats(doc *report.Document) {
	if p.errored {
		doc.Findings = append(doc.Findings, review.Finding{
			Severity: devicefilter.Error, Code: "plan-failed", Summary: "Terraform could not finish this plan", Detail: "A resource that the provider refused is missing from it, with all that depends on it, so this review is of a part. The output of terraform plan says why.",
		})
	} else if p.incomplete {
		doc.Notes = append(doc.Notes, "The plan is not complete, as with -target, so it may not hold all that the configuration changes.")
	}
	if p.deferred > 0 {
		doc.Findings = append(doc.Findings, review.Finding{
			Severity: devicefilter.Warning, Code: "unchecked", Summary: "The plan defers " + prose.Counted(p.deferred, "Conditional Access change"),
			Detail: "A deferred change is not applied, and not reviewed, until a later plan.",
		})
	}
	if p.providerCount > 1 {
		doc.Findings = append(doc.Findings, review.Finding{
			Severity: devicefilter.Warning, Code: "several-tenants", Summary: "The plan has several configurations of one provider",
			Detail: "Every change is reviewed against the same tenant. If they are for different tenants, plan each by itself.",
		})
	}
}

// addPolicyPlans makes a failure only a note, so that a beta endpoint fails no pipeline.
func (t *tenant) addPolicyPlans(doc *report.Document) {
	f, ok := t.plans.Finding()
	switch {
	case t.plans.Failure != nil:
		doc.Notes = append(doc.Notes, f.Summary+". "+f.Detail)
		doc.PolicyPlansUnknown = true
	case ok:
		doc.Findings = append(doc.Findings, f)
	}
}

func (t *tenant) notes(doc *report.Document) (notes []string) {
	if t.fleet.Source != "" {
		notes = append(notes, "Devices are from "+impact.Provenance(t.fleet, doc.Now)+".")
	}
	if t.isOffline {
		notes = append(notes, "Without credentials, only the policies in the plan were counted, so a lock-out that needs another goes unnoticed.")
	}
	if !t.Options.HasSignInLog() {
		notes = append(notes, "No sign-ins were replayed; --sign-ins says who would be blocked.")
	}
	return notes
}
