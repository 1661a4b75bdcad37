package impact

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// Directory answers what a log does not. Ids are in lower case.
type Directory interface {
	// GroupMembers includes those of nested groups. It returns nil if there is no such group.
	GroupMembers(ctx context.Context, groupID string) (map[string]bool, error)
	// RoleHolders returns the users and groups that have a role now, for the whole tenant.
	RoleHolders(ctx context.Context, roleID string) ([]string, error)
	NamedLocations(ctx context.Context) ([]policy.NamedLocation, error)
}

// Trial is a change to one policy, or to the tags that it tests.
type Trial struct {
	// Before and After are nil if the policy does not exist. Entra's logged results
	// are used only for sign-ins later than Before's Version, if it has one.
	Before, After *policy.Policy
	// Others are the tenant's other policies, which may go on blocking what this one lets through.
	Others []*policy.Policy
	// OldTags and NewTags are laid over the fleet.
	OldTags, NewTags inventory.Tags

	// These are asked only if the policy needs them.
	Fleet     func() (*inventory.Fleet, error)
	Directory Directory
}

// Tally counts sign-ins by their user's index in the log.
type Tally map[uint32]int

// SignIns is the total.
func (t Tally) SignIns() (n int) {
	for _, count := range t {
		n += count
	}
	return n
}

// Replay is what a change would have done to the logged sign-ins.
type Replay struct {
	Log *signinlog.Log
	// AsIfEnforced is true if the changed policy only reports.
	AsIfEnforced bool

	All, Blocked, Challenged, LetThrough, Undecided Tally
	// MaybeBlocked are those of Undecided that could be newly blocked.
	MaybeBlocked Tally
	// Unreliable says why no guard may rest on the figures, or is "".
	Unreliable string

	withoutIdentity int            // of Blocked
	doubts          map[string]int // Undecided, by reason
	check           selfCheck
	notes           []string
}

// ReplayLog tries the change on each sign-in.
func ReplayLog(ctx context.Context, log *signinlog.Log, t Trial) *Replay {
	r := &Replay{
		Log: log, All: Tally{}, Blocked: Tally{}, Challenged: Tally{}, LetThrough: Tally{}, Undecided: Tally{}, MaybeBlocked: Tally{},
		doubts: map[string]int{}, check: selfCheck{policy: t.Before, causes: map[string]int{}},
	}
	j := newJudge(ctx, log, t)
	r.AsIfEnforced = j.bitesAfter && t.After.State == policy.StateReportOnly
	others := &otherPolicies{judge: j}

	all, recent := log.Counts(j.before.Version)
	byUser := make([]int, len(log.Users))
	for i, c := range log.Cases {
		byUser[c.User] += all[i]
		if all[i] == 0 || j.onlyTags && !j.devices.mayBeRetagged(log.Devices[c.Device]) {
			continue
		}
		seen, logged := j.evaluate(c), j.logged(c)
		r.check.sawResult = r.check.sawResult || logged.Result != signinlog.NoResult
		r.count(j, others, c, seen, signinlog.Verdict{}, all[i]-recent[i])
		r.count(j, others, c, seen, logged, recent[i])
		r.check.add(j, c, seen, logged, recent[i])
	}

	for user, n := range byUser {
		if n > 0 {
			r.All[uint32(user)] = n
		}
	}
	r.notes, r.Unreliable = j.notes(), j.unreliable()
	return r
}

func (r *Replay) count(j *judge, others *otherPolicies, c signinlog.Case, seen results, logged signinlog.Verdict, n int) {
	if n == 0 || c.Ending == signinlog.Interrupted {
		return
	}
	evaluated := seen
	seen = j.withEvidence(seen, logged)
	possible := j.shifts(c, seen, logged)
	// Where Entra let through what the directory now says is blocked, the guard must not take either's word.
	contradiction := j.contradiction(c, evaluated, logged) &^ possible
	possible |= contradiction
	worse, better := possible&(newlyBlocked|newlyChallenged), possible&unblocked
	if c.Ending == signinlog.Blocked {
		worse = 0
	}
	if c.Ending == signinlog.Succeeded || better != 0 && others.stillBlock(c) {
		better = 0
	}

	switch known := c.Ending != signinlog.EndingUnknown; {
	case worse|better == 0:
	case known && possible == worse&newlyBlocked:
		r.Blocked[c.User] += n
		if r.Log.Devices[c.Device].Identity == signinlog.NoIdentity {
			r.withoutIdentity += n
		}
	case known && possible == worse&newlyChallenged:
		r.Challenged[c.User] += n
	case known && possible == better:
		r.LetThrough[c.User] += n
	default:
		r.Undecided[c.User] += n
		if contradiction != 0 {
			r.doubts["Entra's logged result and today's directory disagree"] += n
		} else {
			r.doubts[j.doubt(c, seen)] += n
		}
		if worse&newlyBlocked != 0 {
			r.MaybeBlocked[c.User] += n
		}
	}
}

// otherPolicies judges the rest of the tenant, with no more requests to the directory.
type otherPolicies struct {
	judge  *judge
	judges memo[*policy.Policy, *judge]
}

// stillBlock reports whether another policy surely blocks the sign-in.
func (o *otherPolicies) stillBlock(c signinlog.Case) bool {
	j := o.judge
	return slices.ContainsFunc(j.Others, func(p *policy.Policy) bool {
		if !p.Enforced() || !p.CanBlock() {
			return false
		}
		other := o.judges.of(p, func() *judge {
			return newJudge(j.ctx, j.log, Trial{Before: p, After: p, OldTags: j.NewTags, NewTags: j.NewTags, Fleet: j.Fleet})
		})
		logged := other.logged(c)
		return other.shifts(c, other.withEvidence(other.evaluate(c), logged), logged) == shiftOf(access.Blocked, access.Blocked)
	})
}

// memo remembers the result for each key.
type memo[K comparable, V any] map[K]V

func (m *memo[K, V]) of(key K, compute func() V) V {
	value, ok := (*m)[key]
	if !ok {
		if *m == nil {
			*m = memo[K, V]{}
		}
		value = compute()
		(*m)[key] = value
	}
	return value
}
