package review

import (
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
			policies = append(policies, inDoubt(p))
		}
	}
	return policies
}

// inDoubt takes a stand-in.
func inDoubt(p *policy.Policy) *policy.Policy {
	return p.Awaiting(policy.StatePath, "conditions.users", "conditions.applications", policy.GrantPath)
}

// restated returns the change with another form of each policy. One that stays as it is, stays one pointer.
func restated(c guard.Change, before, after func(*policy.Policy) *policy.Policy) guard.Change {
	formerly := map[*policy.Policy]*policy.Policy{}
	c.Before.Policies = slices.Clone(c.Before.Policies)
	for i, p := range c.Before.Policies {
		formerly[p] = before(p)
		c.Before.Policies[i] = formerly[p]
	}

	c.After.Policies = slices.Clone(c.After.Policies)
	for i, p := range c.After.Policies {
		now := after(p)
		if was := formerly[p]; was != nil && (was == now || !(policy.Edit{Before: was, After: now}).Differs()) {
			now = was
		}
		c.After.Policies[i] = now
	}
	return c
}

// withStrengths gives the policies what their custom strengths allow on each side.
func withStrengths(c guard.Change, before, after policy.Strengths) guard.Change {
	return restated(c, func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(before) },
		func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(after) })
}

func compare(c guard.Change, referred analysis.Referents) analysis.Result {
	r := referred.Compare(known(c.Before), known(c.After))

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
func ifEnabled(edits []policy.Edit, final guard.Tenant, referred analysis.Referents) analysis.Result {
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
	return compare(c, referred)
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
