package review

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/referent"
)

// Audit is how far one tenant meets some requirements. It judges no change.
type Audit struct {
	AuditOptions
	// Policies have their own states, also AsEnabled.
	Policies []*policy.Policy
	Results  []Audited
	// Earned are the exemptions of the enabled policies' filters that a self-registered device can earn.
	Earned []analysis.Earned
	// StandIns are the policies that a plan gives a filter, and of which nothing else is known.
	StandIns []*policy.Policy
	// LacksLocations is true if it is not known what some location holds that a policy or a requirement names.
	LacksLocations bool
	// Unread has why the locations could not be read, if so.
	Unread []ReferentsUnread
	Words  analysis.Words
}

// AuditOptions say what to judge.
type AuditOptions struct {
	Requirements []analysis.Requirement
	// AsEnabled takes every policy for enabled.
	AsEnabled bool
}

// Audited is one requirement's answer.
type Audited struct {
	analysis.Verification
	// OnceEnabled is its standing if the report-only and disabled policies were enabled too.
	OnceEnabled analysis.Standing
}

// AuditExport judges policies that come with all that is known of what they refer to. Names are by id.
func AuditExport(policies []*policy.Policy, referents referent.Directory, names map[string]string, o AuditOptions) (Audit, error) {
	a, err := o.audit(policies, referents, nil)
	maps.Copy(a.Words.Names, names)
	return a, err
}

// AuditWhole judges the tenant that the proposals leave, and with none the tenant as it is.
func (g *Gate) AuditWhole(ctx context.Context, proposals []Proposal, o AuditOptions) (Audit, error) {
	w := g.newWholePlan(ctx, proposals)
	if w.Before.Unlisted != nil {
		return Audit{}, w.Before.Unlisted
	}

	after := w.placeAwaited().after
	changes := withoutMembers(w.referentChanges())
	read := w.facts.readReferents(slices.Concat(allEnabled(known(after)), policiesOf(o.Requirements)), changes, true)
	a, err := o.audit(known(after), read.today, changes)
	if err != nil {
		return a, err
	}

	a.StandIns = policy.Where(after.Policies, (*policy.Policy).IsStandIn)
	a.Unread = read.unread

	var results []analysis.Result
	for _, r := range a.Results {
		results = append(results, r.Result())
	}
	w.referents = newReferents(w.facts, after.Policies, read.today, changes)
	a.Words = w.words(after.Policies, after.Policies, results...)
	return a, nil
}

// withoutMembers keeps the changes to locations and strengths. A tenant's gaps are told by group and role, whoever is in those.
func withoutMembers(changes []referent.Change) []referent.Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c referent.Change) bool { return c.Kind != referent.Location && c.Kind != referent.Strength })
}

func allEnabled(policies []*policy.Policy) []*policy.Policy {
	all := make([]*policy.Policy, len(policies))
	for i, p := range policies {
		all[i] = enabled(p)
	}
	return all
}

// endState is one tenant as the analysis takes it.
type endState struct {
	policies       []*policy.Policy
	referred       analysis.Referents
	lacksLocations bool
}

func newEndState(policies []*policy.Policy, requirements []analysis.Requirement, today referent.Directory, changes []referent.Change) endState {
	directory := today.With(referent.DoubtingUnjudged(withoutMembers(changes))...)
	restatement := referent.Restate(slices.Concat(policies, policiesOf(requirements)), directory)

	end := endState{referred: restatement.ForSolver()}
	for _, p := range policies {
		end.policies = append(end.policies, restatement.ForAnalysis(0, p))
	}
	end.lacksLocations = directory.LacksLocationsOf(slices.Concat(policy.Where(policies, (*policy.Policy).MayBeEnforced), policiesOf(requirements)))
	return end
}

func (o AuditOptions) audit(policies []*policy.Policy, today referent.Directory, changes []referent.Change) (Audit, error) {
	policies = slices.SortedStableFunc(slices.Values(policies), func(a, b *policy.Policy) int { return strings.Compare(a.DisplayName, b.DisplayName) })
	a := Audit{AuditOptions: o, Policies: policies, Results: make([]Audited, len(o.Requirements)), Words: wordsFor(policies)}
	if o.AsEnabled {
		policies = allEnabled(policies)
	}

	end := newEndState(policies, o.Requirements, today, changes)
	a.LacksLocations = end.lacksLocations
	for _, r := range o.Requirements {
		if end.referred.CoversNothing(r) {
			return a, fmt.Errorf("the requirement %s covers no sign-in, given what the named locations hold. Correct its location_ids or trusted_location", prose.Quote(r.Name))
		}
	}

	var work sync.WaitGroup
	for i, r := range o.Requirements {
		work.Go(func() { a.Results[i] = end.verify(r) })
	}
	for _, p := range policy.Where(end.policies, (*policy.Policy).MayBeEnforced) {
		if earned := analysis.EarnedExemption(p); earned != nil {
			a.Earned = append(a.Earned, *earned)
		}
	}
	work.Wait()
	return a, nil
}

// doubtingPlaceholders allows for an excluded placeholder being a user whom the requirement names by id.
func doubtingPlaceholders(policies []*policy.Policy, r analysis.Requirement) []*policy.Policy {
	namesARealUser := slices.ContainsFunc(r.When.UserIDs, func(id string) bool { return !policy.IsPlaceholder(id) })
	policies = slices.Clone(policies)
	for i, p := range policies {
		if namesARealUser && slices.ContainsFunc(p.Conditions.Users.ExcludeUsers, policy.IsPlaceholder) {
			inDoubt := *p
			inDoubt.Unmodelled = append(slices.Clip(p.Unmodelled), "conditions.users.excludeUsers")
			policies[i] = &inDoubt
		}
	}
	return policies
}

func (e endState) verify(r analysis.Requirement) Audited {
	e.policies = doubtingPlaceholders(e.policies, r)
	v := e.referred.Verify(e.policies, r)
	audited := Audited{Verification: v, OnceEnabled: v.Standing}

	isDormant := func(p *policy.Policy) bool { return !p.MayBeEnforced() && p.HasGrantControls() }
	if v.Standing != analysis.Holds && slices.ContainsFunc(e.policies, isDormant) {
		audited.OnceEnabled = e.referred.Judge(allEnabled(e.policies), r).Standing
	}
	return audited
}
