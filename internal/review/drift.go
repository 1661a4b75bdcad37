package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// Drift is what was changed outside Terraform, as a finished plan's refresh found it.
type Drift struct {
	Policies  []DriftedPolicy
	Referents []DriftedReferent
	// Planned are all the plan's changes to referents.
	Planned []referent.Change
}

// DriftedPolicy has three forms of one policy. A form is nil if the policy does not exist.
type DriftedPolicy struct {
	ID string
	// Addresses are those of its resource and of its filter's, as far as each has drifted.
	Addresses []string
	// IsPerhapsByAFilter is true if a filter resource that the plan does not have may have made the change.
	IsPerhapsByAFilter bool
	// Recorded is as the last apply left it, and Planned as this plan would.
	Recorded, Now, Planned *policy.Policy
}

// DriftedReferent is what one resource has of a location, a strength or some members.
type DriftedReferent struct {
	Address string
	// Back leads from today to what the last apply left, and Planned from today to what this plan would.
	Back, Planned []referent.Change
	// Found deletes an object that is gone, and is nil for any other.
	Found []referent.Change
	// WhyUnjudged is a clause, or "" if Back says all that has changed.
	WhyUnjudged string
	// HasLeaversInDoubt is true if Back omits members who have left a group, perhaps through the last apply.
	HasLeaversInDoubt bool
	// FollowsItsRule is true if Back omits who has joined or left a dynamic group.
	FollowsItsRule bool
	// IsPerhapsByAMember is true if a member resource that the plan does not have may have made the change.
	IsPerhapsByAMember bool
}

// DriftResult is what the drift opened and closed, and whether the plan's changes to the same resources undo that.
type DriftResult struct {
	Access
	Undoing analysis.Undoing
	// Addresses are those of the resources that an enabled policy is, or refers to.
	Addresses []string
	// These are the addresses whose change may be that of a filter resource, or a member resource, that the plan does not have.
	PerhapsByAFilter, PerhapsByAMember []string
	// Unjudged has no WhyUnjudged for a group that has a timed membership.
	Unjudged []DriftedReferent
	// These are the addresses of groups whose leavers, or whose moves by a dynamic rule, are not counted.
	LeaversInDoubt, FollowingTheirRules []string
	Unread                              []ReferentsUnread
}

// The moments of drift.
const (
	asRecorded = iota
	asFound
	asPlanned
)

// ReviewDrift judges all drift together, in the tenant as it is.
func (g *Gate) ReviewDrift(ctx context.Context, drift Drift) DriftResult {
	facts := g.newReader(ctx, InReview)
	tenants := drift.tenants(facts.live())
	policies := slices.Concat(tenants[asRecorded].Policies, tenants[asFound].Policies, tenants[asPlanned].Policies)

	var back, found, forth []referent.Change
	for _, r := range drift.Referents {
		back = append(back, r.Back...)
		found = append(found, r.Found...)
		forth = append(forth, r.Planned...)
	}
	forth = append(forth, drift.toSameMembers(back)...)
	namesLocations := slices.ContainsFunc(drift.Policies, func(p DriftedPolicy) bool { return slices.ContainsFunc(p.forms(), referent.NamesLocations) })
	read := facts.readReferents(policies, back, namesLocations)
	today := read.today
	r := &referents{Restatement: referent.Restate(policies, today.With(back...), today.With(found...), today.With(forth...)), changes: back, before: today}

	var restated [len(tenants)][]*policy.Policy
	for moment, t := range tenants {
		for _, p := range t.Policies {
			restated[moment] = append(restated[moment], r.ForAnalysis(moment, p))
		}
	}

	result := DriftResult{Unread: read.unread}
	result.Result, result.Undoing = r.ForSolver().CompareDrift(restated[asRecorded], restated[asFound], restated[asPlanned])
	result.Result = r.WithRealExamples(asFound, result.Result)
	result.Words = facts.words(r, tenants[asPlanned].Policies, slices.Concat(restated[:]...), result.Result)
	isReached := r.reachOf(policy.Where(policies, (*policy.Policy).MayBeEnforced))
	result.noteAddresses(drift, today.TimedPaths(), isReached)
	judged := slices.DeleteFunc(slices.Clone(back), func(c referent.Change) bool { return c.IsUnjudged || !isReached(c) })
	if slices.ContainsFunc(forth, func(c referent.Change) bool { return slices.ContainsFunc(judged, c.MayUndo) }) {
		result.doubtUndoing()
	}

	was, is := guard.Tenant{Policies: restated[asRecorded]}, guard.Tenant{Policies: restated[asFound]}
	for _, p := range was.Policies {
		if e := (policy.Edit{Before: p, After: is.Find(p.ID)}); e.Before != e.After {
			result.noteOutside(e, false)
		}
	}
	return result
}

func (p DriftedPolicy) forms() []*policy.Policy {
	return policy.Where([]*policy.Policy{p.Recorded, p.Now, p.Planned}, func(form *policy.Policy) bool { return form != nil })
}

// tenants has one for each moment.
func (d Drift) tenants(live guard.Tenant) (tenants [3]guard.Tenant) {
	for moment := range tenants {
		t := guard.Tenant{Policies: known(live)}
		for _, p := range d.Policies {
			t = t.Remove(p.ID)
			switch form := [...]*policy.Policy{p.Recorded, p.Now, p.Planned}[moment]; {
			case form == nil:
			case form.IsStandIn():
				t = t.Put(inDoubt(form))
			default:
				t = t.Put(withID(form, p.ID))
			}
		}
		tenants[moment] = t
	}
	return tenants
}

// toSameMembers returns the planned changes that are, or may be, to a group or a role that has drifted.
func (d Drift) toSameMembers(back []referent.Change) []referent.Change {
	drifted := referent.Set{}
	for _, c := range back {
		if c.Kind.HasMembers() {
			drifted[c.ID] = true
			drifted[referent.Unknown] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(d.Planned), func(c referent.Change) bool { return !drifted[c.ID] })
}

// doubtUndoing is for a plan of which it is not known what it does to the members who drifted.
func (result *DriftResult) doubtUndoing() {
	if result.Undoing != "" {
		result.Undoing = analysis.UndoesPart
	}
	for _, kinds := range [][]analysis.Kind{result.Opened.List, result.Closed.List} {
		for i := range kinds {
			kinds[i].Undoing = analysis.UndoesPart
		}
	}
}

// reachOf returns a test of whether one of the policies refers to what a change is to.
func (r *referents) reachOf(policies []*policy.Policy) func(referent.Change) bool {
	return func(c referent.Change) bool {
		return slices.ContainsFunc(policies, func(p *policy.Policy) bool { return r.Reaches(p, c) })
	}
}

func (result *DriftResult) noteAddresses(d Drift, timed referent.TimedPaths, isReached func(referent.Change) bool) {
	for _, p := range d.Policies {
		if !p.Recorded.MayBeEnforced() && !p.Now.MayBeEnforced() {
			continue
		}
		result.Addresses = append(result.Addresses, p.Addresses...)
		if p.IsPerhapsByAFilter {
			result.PerhapsByAFilter = append(result.PerhapsByAFilter, p.Addresses...)
		}
	}
	for _, drifted := range d.Referents {
		isReachedWhileActive := !drifted.FollowsItsRule && slices.ContainsFunc(timed.From(drifted.Back), isReached)
		if !isReachedWhileActive && !slices.ContainsFunc(drifted.Back, isReached) {
			continue
		}
		note := func(list *[]string, applies bool) {
			if applies {
				*list = append(*list, drifted.Address)
			}
		}
		isOnlyANote := drifted.FollowsItsRule || (drifted.HasLeaversInDoubt && len(drifted.Back[0].Leaving) == 0)
		note(&result.Addresses, !isOnlyANote)
		note(&result.FollowingTheirRules, drifted.FollowsItsRule)
		note(&result.LeaversInDoubt, drifted.HasLeaversInDoubt)
		note(&result.PerhapsByAMember, drifted.IsPerhapsByAMember)
		if drifted.WhyUnjudged != "" || isReachedWhileActive {
			result.Unjudged = append(result.Unjudged, drifted)
		}
	}
	slices.Sort(result.Addresses)
}
