package review

import (
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// layReferents reads what the policies refer to, and makes the plan's changes to that.
func (w *wholePlan) layReferents() {
	changes := w.referentChanges()

	policies := slices.Concat(w.Before.Policies, w.After.Policies, policiesOf(w.options.Requirements))
	wantsLocations := w.options.Requirements != nil
	for _, s := range w.options.ProtectedSignIns {
		policies = append(policies, referent.LocationsOf(s.SignIn)...)
		wantsLocations = wantsLocations || s.LocationIDs != nil
	}
	for _, s := range slices.Concat(w.steps...) {
		forms := policy.Where([]*policy.Policy{s.edit.Before, s.edit.After}, func(p *policy.Policy) bool { return p != nil })
		policies = append(policies, forms...)
		mayMoveSignIns := !s.writes.isEmpty() && s.edit.TouchesGrant()
		wantsLocations = wantsLocations || (mayMoveSignIns && slices.ContainsFunc(forms, referent.NamesLocations))
	}

	read := w.facts.readReferents(policies, changes, wantsLocations)
	w.unread = read.unread
	w.report.Notices = append(w.report.Notices, read.stale...)
	w.timed = read.today.TimedPaths()
	w.referents = newReferents(w.facts, policies, read.today, slices.Concat(changes, w.timed.From(changes)))
	w.facts.referents = w.referents
	w.replays = map[*policy.Policy]Outcome{}
	w.referring = map[referentKey][]*policy.Policy{}
}

func (w *wholePlan) referentChanges() (changes []referent.Change) {
	for _, p := range w.proposals {
		changes = append(changes, p.Referents...)
	}
	return changes
}

type referentKey struct {
	kind referent.Kind
	id   string
}

func keyOf(c referent.Change) referentKey { return referentKey{c.Kind, c.ID} }

// referringTo returns the policies that are not disabled and refer to what the change is to: after the plan, or else before it.
func (w *wholePlan) referringTo(c referent.Change) []*policy.Policy {
	if found, ok := w.referring[keyOf(c)]; ok {
		return found
	}
	refers := func(p *policy.Policy) bool { return p.State != policy.StateDisabled && w.referents.Reaches(p, c) }
	found := guard.Tenant{Policies: policy.Where(w.After.Policies, refers)}
	for _, p := range policy.Where(w.Before.Policies, refers) {
		if found.Find(p.ID) == nil {
			found.Policies = append(found.Policies, p)
		}
	}
	w.referring[keyOf(c)] = found.Policies
	return found.Policies
}

// addReferentEffects replays each policy that refers to one of the changes, and is enabled before and after the plan.
// A policy that the plan enables has the referents in its own effect.
func (w *wholePlan) addReferentEffects(o *Outcome, changes []referent.Change) {
	if changes == nil {
		return
	}
	for _, c := range slices.Concat(changes, w.timed.From(changes)) {
		isNew := func(p *policy.Policy) bool { return !slices.Contains(o.Referring, p) }
		o.Referring = append(o.Referring, policy.Where(w.referringTo(c), isNew)...)
		o.ReachesUnjudged = o.ReachesUnjudged || (c.IsUnjudged && len(w.referringTo(c)) > 0)
	}
	if !w.options.Replay || changes[0].Kind == referent.User {
		return
	}

	for _, p := range o.Referring {
		if w.After.Find(p.ID) != p || !p.MayBeEnforced() || !w.Before.Find(p.ID).MayBeEnforced() {
			continue
		}
		replayed := w.replayReferents(p)
		o.SignInsKnown = o.SignInsKnown && replayed.SignInsKnown
		o.Remarks = append(o.Remarks, replayed.Remarks...)
		for _, e := range replayed.Effects {
			e.Users = w.usersMovedBy(changes)
			o.Effects = append(o.Effects, e)
		}
	}
	if o.Referring != nil && slices.ContainsFunc(changes, func(c referent.Change) bool { return c.IsAwaited || c.TrustIsAwaited }) {
		o.SignInsKnown = false
	}
}

// shareReplay keeps that of a policy's own edit for the changes to its referents, since it has them all.
func (w *wholePlan) shareReplay(policyID string, e Effect) {
	isWholeEdit := e.Before == w.Before.Find(policyID) && e.After == w.After.Find(policyID)
	if isWholeEdit && e.Replay != nil {
		shared := Effect{Edit: policy.Edit{Before: e.After, After: e.After}, Replay: e.Replay}
		w.replays[e.After] = Outcome{SignInsKnown: e.Replay.Unreliable == "", Effects: []Effect{shared}}
	}
}

// replayReferents makes all changes to the referents at once, since two may cancel out: a range can move between trusted locations.
func (w *wholePlan) replayReferents(p *policy.Policy) Outcome {
	o, isDone := w.replays[p]
	if isDone {
		return o
	}

	o.SignInsKnown = true
	if w.referents.IsWorthAReplay(p) {
		e := Effect{Edit: policy.Edit{Before: p, After: p}}
		tenant := w.After
		tenant.Tags = w.Before.Tags
		e.Replay = w.replayInto(&o, w.facts, guard.Change{Before: w.Before, After: tenant}, e.Edit)
		o.Effects = []Effect{e}
	}
	w.replays[p] = o
	return o
}

// usersMovedBy is nil unless the changes are known to move certain users only.
func (w *wholePlan) usersMovedBy(changes []referent.Change) map[string]bool {
	users := map[string]bool{}
	for _, c := range changes {
		if !c.Kind.HasMembers() || c.Deletes || c.IsAwaited {
			return nil
		}
		for _, id := range slices.Concat(c.Joining, c.Leaving) {
			if w.referents.before.Groups[id] {
				return nil
			}
			users[id] = true
		}
	}
	return users
}
