package review

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// withReferents returns a change of the policies together with all that the plan does to the referents, for the lock-out guard.
func (w *wholePlan) withReferents(c guard.Change) guard.Change {
	r := w.referents
	c = withStrengths(c, r.before.Strengths, r.after.Strengths)
	if slices.ContainsFunc(r.changes, func(c referent.Change) bool { return c.Kind != referent.Strength && w.mayTakeAWayIn(c) }) {
		c.After.Planned = &guard.PlannedDirectory{Directory: plannedDirectory{today: r.facts, Directory: r.after}, Ghosts: r.ghosts(c.After.Policies)}
	}
	return c
}

// administrators stands for the role that a way in needs, whether or not a policy names it.
var administrators = &policy.Policy{Conditions: policy.Conditions{Users: policy.Users{IncludeRoles: []string{access.GlobalAdministrator}}}}

// mayTakeAWayIn reports whether an enabled policy, or the administrators' role, reaches the change.
func (w *wholePlan) mayTakeAWayIn(c referent.Change) bool {
	return slices.ContainsFunc(w.referringTo(c), (*policy.Policy).MayBeEnforced) || w.referents.Reaches(administrators, c)
}

const severalProposals = -1

// referentSuspects has one for all the changes to the referents together, or none.
func (w *wholePlan) referentSuspects(guards []guard.Guard) []suspect {
	var proposals []int
	for i, p := range w.proposals {
		if slices.ContainsFunc(p.Referents, w.mayTakeAWayIn) {
			proposals = append(proposals, i)
		}
	}
	if proposals == nil {
		return nil
	}

	alone := comparison{Change: w.withReferents(guard.Change{Before: w.Before, After: w.Before}), guards: guards, subject: Subject{Cause: ByPlan}, isJudgedAgain: true}
	if len(proposals) > 1 {
		return []suspect{{proposal: severalProposals, alone: alone}}
	}
	return []suspect{{proposal: proposals[0], alone: alone}}
}

// ghosts are the accounts, groups and locations that the changes take away.
func (r *referents) ghosts(policies []*policy.Policy) (ghosts []guard.Ghost) {
	add := func(kind analysis.PrincipalKind, id string, loss guard.Loss) {
		if loss != guard.NoLoss {
			ghost := guard.Ghost{Principal: analysis.Principal{Kind: kind, ID: id}, Loss: loss, IsDisabled: r.after.IsDisabled(id), Name: r.facts.options.Names[id]}
			ghosts = append(ghosts, ghost)
		}
	}
	atWorst := r.after.AtWorst()
	for _, id := range referent.GroupsOf(policies...) {
		add(analysis.Group, id, r.lossOfGroup(id, atWorst))
	}

	changesLocations := false
	for _, c := range r.changes {
		changesLocations = changesLocations || c.Kind == referent.Location
		switch {
		case c.Kind == referent.User:
			add(analysis.User, c.ID, guard.IsRemoved)
		case c.Kind == referent.Location && c.Deletes:
			add(analysis.Location, c.ID, guard.IsRemoved)
		case c.Kind == referent.Location && r.KeepsNothing(c.ID):
			add(analysis.Location, c.ID, guard.IsMoved)
		}
	}
	if changesLocations && r.KeepsNothingTrusted() {
		add(analysis.TrustedLocation, "", guard.IsMoved)
	}
	return ghosts
}

func (r *referents) lossOfGroup(id string, atWorst referent.Directory) guard.Loss {
	if r.after.IsDeleted(id) {
		return guard.IsRemoved
	}
	was, now := r.before.Below(id), atWorst.Below(id)
	canSignIn := func(member string) bool {
		return !r.after.Groups[member] && !r.after.Others[member] && !r.after.IsDisabled(member)
	}
	isGone := func(member string) bool { return !now.Members[member] || r.after.IsDisabled(member) }

	switch {
	case slices.ContainsFunc(now.Members.Sorted(), canSignIn), !slices.ContainsFunc(was.Members.Sorted(), isGone):
		return guard.NoLoss
	case now.IsWhole && !now.IsAwaited:
		return guard.IsEmptied
	}
	return guard.MayBeEmptied
}

// judgeByThePlanAlone is for a lock-out guard that could not read the directory. It warns if the plan
// shows an administrator with a way in today, and none once it is applied. It returns nil otherwise.
func (w *wholePlan) judgeByThePlanAlone(whole comparison) []Verdict {
	planned := whole.After.Planned
	if planned == nil {
		return nil
	}
	whole.After.Planned = &guard.PlannedDirectory{Directory: heldDirectory{w.referents.after}, Ghosts: planned.Ghosts}
	gd := w.options.lockoutGuard()
	result := gd.Check(whole.Change, heldFacts{heldDirectory: heldDirectory{w.referents.before}, otherFacts: otherFacts{w.facts}})

	way, isDoubtful := result.Gap.(guard.DoubtfulWayIn)
	if !isDoubtful || way.Weakness != guard.HasNoAdministrator || !way.IsNew {
		return nil
	}
	way.Weakness = guard.HasNoKnownAdministrator
	result.Gap = way
	return w.facts.appendVerdict(nil, Verdict{Guard: gd, Result: result, Subject: whole.subject, Situation: IsInDoubt})
}
