package review

import (
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/replay"
)

// The moments of a finished plan.
const (
	beforePlan = iota
	afterPlan
)

// referents are the locations, strengths and members before a finished plan and after it.
type referents struct {
	*referent.Restatement
	facts         *reader
	changes       []referent.Change
	before, after referent.Directory
	// replaysFrom is the moment that a replay starts from.
	replaysFrom int
	constant    *constantDirectory
}

func newReferents(facts *reader, policies []*policy.Policy, today referent.Directory, changes []referent.Change) *referents {
	r := &referents{facts: facts, changes: changes, before: today, after: today.With(changes...)}
	r.Restatement = referent.Restate(policies, r.before, r.after)
	r.constant = &constantDirectory{Directory: facts.source, referents: r}
	return r
}

func (r *referents) forAnalysis(c guard.Change) guard.Change {
	return restated(c, func(p *policy.Policy) *policy.Policy { return r.ForAnalysis(beforePlan, p) },
		func(p *policy.Policy) *policy.Policy { return r.ForAnalysis(afterPlan, p) })
}

// concerned returns the groups and users that change, join or leave.
func (r *referents) concerned() (groups, users []string) {
	for _, c := range r.changes {
		if c.Kind == referent.Group && c.ID != referent.Unknown {
			groups = append(groups, c.ID)
		}
		for _, id := range slices.Concat(c.Joining, c.Leaving) {
			if r.before.Groups[id] {
				groups = append(groups, id)
			} else {
				users = append(users, id)
			}
		}
	}
	return groups, users
}

// onceReferentsHaveChanged returns a reader whose replays have the planned referents on both sides.
func (r *reader) onceReferentsHaveChanged() *reader {
	referents := *r.referents
	referents.replaysFrom = afterPlan
	later := *r
	later.referents = &referents
	return &later
}

func (r *referents) restateTrial(t replay.Trial) replay.Trial {
	at := func(moment int, policies []*policy.Policy) (all []*policy.Policy) {
		for _, p := range policies {
			all = append(all, r.ForReplay(moment, p))
		}
		return all
	}
	t.Before = r.ForReplay(r.replaysFrom, t.Before)
	t.After = r.ForReplay(afterPlan, t.After)
	t.OthersBefore = at(r.replaysFrom, t.OthersBefore)
	t.OthersAfter = at(afterPlan, t.OthersAfter)
	t.Directory = r.constant
	t.MayJoin = r.MayJoin()
	return t
}
