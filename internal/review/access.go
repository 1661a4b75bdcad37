package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// Access is what a change opens and closes, over every possible sign-in.
type Access struct {
	analysis.Result
	// IfEnabled is what the changes to report-only policies would do if those were enabled.
	IfEnabled analysis.Result
	// Sessions and Workloads are the enabled policies whose change is outside the model: they
	// have session controls, or are for workload identities or agents.
	Sessions, Workloads []*policy.Policy
	Words               analysis.Words
	// RestsOnReferences is true if a policy_id that is not known until apply was taken from the configuration.
	RestsOnReferences bool
	// ShutOutAtWorst is whom a plan shuts out if what its filter resources leave in doubt falls the strictest way.
	ShutOutAtWorst *analysis.ShutOut
}

// IsPartlyOutside reports whether some of the change is outside the model.
func (a Access) IsPartlyOutside() bool { return a.Sessions != nil || a.Workloads != nil }

// known leaves out the stand-ins, like any policy that has not been read.
func known(t guard.Tenant) []*policy.Policy {
	return slices.DeleteFunc(slices.Clone(t.Policies), (*policy.Policy).IsStandIn)
}

// changedStandIns makes doubts of all that they lack.
func changedStandIns(t, other guard.Tenant) (policies []*policy.Policy) {
	for _, p := range t.Policies {
		if p.IsStandIn() && other.Find(p.ID) != p {
			policies = append(policies, p.Awaiting(policy.StatePath, "conditions.users", "conditions.applications", policy.GrantPath))
		}
	}
	return policies
}

// withStrengths gives the policies what their custom strengths allow, where Graph has not said so of any.
func withStrengths(c guard.Change, strengths policy.Strengths) guard.Change {
	lacking := maps.Clone(strengths)
	for id := range policy.StrengthsOf(slices.Concat(c.Before.Policies, c.After.Policies)...) {
		delete(lacking, id)
	}

	// A policy that stays as it is must stay one pointer.
	completed := map[*policy.Policy]*policy.Policy{}
	for _, t := range []*guard.Tenant{&c.Before, &c.After} {
		t.Policies = slices.Clone(t.Policies)
		for i, p := range t.Policies {
			if completed[p] == nil {
				completed[p] = p.WithStrengthFrom(lacking)
			}
			t.Policies[i] = completed[p]
		}
	}
	return c
}

// compare takes custom strengths from Graph's policies, and else from those given.
func compare(c guard.Change, strengths policy.Strengths) analysis.Result {
	c = withStrengths(c, strengths)
	r := analysis.Compare(known(c.Before), known(c.After))

	// Stand-ins are judged apart, or their doubts would make a "might" of everything else.
	if standIns := changedStandIns(c.Before, c.After); standIns != nil {
		r = r.Beside(analysis.Compare(standIns, changedStandIns(c.After, c.Before)))
	}
	return r
}

func isReportOnly(p *policy.Policy) bool { return p != nil && p.State == policy.StateReportOnly }

func enabled(p *policy.Policy) *policy.Policy {
	changed := *p
	changed.State = policy.StateEnabled
	return &changed
}

// ifEnabled compares the old and the new form of each changed report-only policy, in the tenant as it will be.
func ifEnabled(edits []policy.Edit, final guard.Tenant, strengths policy.Strengths) analysis.Result {
	c := guard.Change{Before: final, After: final}
	someReports := false
	for _, e := range edits {
		if !isReportOnly(e.After) || e.Before.MayBeEnforced() || !e.TouchesGrant() {
			continue
		}
		someReports = true
		c.After = c.After.Put(enabled(e.After))
		if isReportOnly(e.Before) {
			c.Before = c.Before.Put(enabled(e.Before))
		}
	}
	if !someReports {
		return analysis.Result{Relation: analysis.Same}
	}
	return compare(c, strengths)
}

// noteOutside takes a change to anything but the name for one that bears on the policy's session controls or its workloads.
func (a *Access) noteOutside(e policy.Edit, sessionUnknown bool) {
	anyEnabled := func(has func(*policy.Policy) bool) bool {
		return slices.ContainsFunc([]*policy.Policy{e.Before, e.After}, func(p *policy.Policy) bool { return p.MayBeEnforced() && has(p) })
	}

	awaitsSession := sessionUnknown && e.After.MayBeEnforced()
	if awaitsSession || (anyEnabled((*policy.Policy).HasSessionControls) && e.ChangesBesides("displayName", policy.GrantPath)) {
		a.Sessions = append(a.Sessions, e.Latest())
	}
	if anyEnabled((*policy.Policy).IsForWorkloads) && e.ChangesBesides("displayName") {
		a.Workloads = append(a.Workloads, e.Latest())
	}
}

// wordsFor has the names of custom strengths, which Graph sends with a policy.
func wordsFor(policies []*policy.Policy) analysis.Words {
	names := map[string]string{}
	for id, strength := range policy.StrengthsOf(policies...) {
		if strength.Name != "" {
			names[id] = strength.Name
		}
	}
	return analysis.Words{Names: names}
}
