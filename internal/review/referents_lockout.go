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
		atWorst := r.after.AtWorst()
		c.After.Planned = &guard.PlannedDirectory{Directory: plannedDirectory{today: r.facts, Directory: atWorst}, Ghosts: r.ghosts(c.After.Policies, atWorst)}
	}
	return c
}

// mayTakeAWayIn reports whether an enabled policy, or the administrators' role, reaches the change.
func (w *wholePlan) mayTakeAWayIn(c referent.Change) bool {
	return slices.ContainsFunc(w.referringTo(c), (*policy.Policy).MayBeEnforced) || w.referents.ReachesRole(access.GlobalAdministrator, c)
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
func (r *referents) ghosts(policies []*policy.Policy, atWorst referent.Directory) (ghosts []guard.Ghost) {
	add := func(kind analysis.PrincipalKind, id string, loss guard.Loss) {
		if loss != guard.NoLoss {
			ghost := guard.Ghost{Principal: analysis.Principal{Kind: kind, ID: id}, Loss: loss, IsDisabled: r.after.IsDisabled(id), Name: r.facts.options.Names[id]}
			ghosts = append(ghosts, ghost)
		}
	}
	for _, id := range referent.GroupsOf(policies...) {
		add(analysis.Group, id, r.lossOfGroup(id, atWorst))
	}

	changesLocations := false
	for _, c := range r.changes {
		changesLocations = changesLocations || c.Kind == referent.Location
		switch {
		case c.Kind == referent.User && !c.IsUnjudged:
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
	return r.lossOfMembers(referent.Group, id, atWorst)
}

// noAdministrator returns a notice if the plan leaves the role that a way in needs to nobody, whatever the policies.
func (r *referents) noAdministrator() []Notice {
	if r.changes == nil || r.after.GetsANewUser(access.GlobalAdministrator) {
		return nil
	}
	loss := r.lossOfMembers(referent.Role, access.GlobalAdministrator, r.after)
	if loss == guard.NoLoss {
		return nil
	}
	return []Notice{NoAdministrator{IsSure: loss == guard.IsEmptied}}
}

// isAboutAdministrators is true of a verdict that says only that none was found who has a way in.
func isAboutAdministrators(v Verdict) bool {
	way, isDoubtful := v.Gap.(guard.DoubtfulWayIn)
	_, isUnverified := v.Gap.(guard.DirectoryUnreadable)
	return isUnverified || (isDoubtful && way.Weakness == guard.HasNoAdministrator)
}

// lossOfMembers takes a group or a role, and the directory after the plan.
func (r *referents) lossOfMembers(kind referent.Kind, id string, atWorst referent.Directory) guard.Loss {
	was, now := r.before.Below(id), atWorst.Below(id)
	canSignIn := func(member string) bool {
		return !r.after.Groups[member] && !r.after.Others[member] && !r.after.IsDisabled(member)
	}
	isGone := func(member string) bool { return !now.Members[member] || r.after.IsDisabled(member) }

	switch {
	case slices.ContainsFunc(now.Members.Sorted(), canSignIn), !slices.ContainsFunc(was.Members.Sorted(), isGone):
		return guard.NoLoss
	case now.IsWhole && !now.IsAwaited && !atWorst.MayGain(kind, id):
		return guard.IsEmptied
	}
	return guard.MayBeEmptied
}

// judgeByThePlanAlone is for a lock-out guard that could not read the directory. It warns if the plan
// shows an administrator with a way in today, and none once it is applied. It returns nil otherwise.
func (w *wholePlan) judgeByThePlanAlone(whole comparison) []Verdict {
	planned := whole.After.Planned
	showsAnAdministrator := len(w.referents.before.Members[access.GlobalAdministrator]) > 0
	if planned == nil || (planned.Ghosts == nil && !showsAnAdministrator) {
		return nil
	}
	whole.After.Planned = &guard.PlannedDirectory{Directory: heldDirectory{w.referents.after.AtWorst()}, Ghosts: planned.Ghosts}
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
