// Package replay tries a change to one policy on the sign-ins of a log, and says which of them move.
package replay

import (
	"cmp"
	"context"
	"maps"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// Directory answers what a log does not. Ids are in lower case.
// A method may return some beside its error. The tenant may then have others.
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
	// OthersBefore and OthersAfter are the tenant's other policies, as they are and as the plan leaves them.
	OthersBefore, OthersAfter []*policy.Policy
	// OldTags and NewTags are laid over the fleet.
	OldTags, NewTags inventory.Tags
	// MayJoin has, by user, the groups that they may or may not be in.
	MayJoin map[string][]string
	// TenantID may be "".
	TenantID string

	// These are asked only if a policy needs them.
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

// Result is what a change would have done to the logged sign-ins.
type Result struct {
	Log *signinlog.Log
	// AsIfEnforced is true if the changed policy only reports.
	AsIfEnforced bool

	// All are those that met the tenant's policies. One that must meet another control
	// in place of today's is both Challenged and Freed.
	All, Blocked, Challenged, Freed, LetThrough, Undecided Tally
	// MaybeBlocked are those outside Blocked that could be newly blocked.
	MaybeBlocked Tally
	// Unreliable says why no guard may rest on the figures, or is "".
	Unreliable string

	// RestsOnOthers is true if some sign-in would be let through or freed, unless another policy prevents it.
	RestsOnOthers bool

	// awaited are the sign-ins whose move turns on an exclusion that is not known until apply.
	awaited map[moves]Tally
	doubts  map[string]int // Undecided, by reason

	// mayBlock says, by case, whether any of its sign-ins is in Blocked or MaybeBlocked.
	mayBlock             []bool
	someMayHaveSucceeded bool

	withoutIdentity     int // of Blocked
	passwordGrants      int // likewise
	maybePasswordGrants int // of Challenged
	heldByOthers        int // that this policy lets go, and another does not
	visits              int // left out, as they went to another tenant
	// mayCountVisits is true if some of Blocked or Challenged do not say which tenant they went to.
	mayCountVisits bool

	pilot *policy.Policy // whose results stand in for those of a new policy, or nil
	check selfCheck
	notes []string
}

// BlockedAtWorst is Blocked and MaybeBlocked together.
func (r *Result) BlockedAtWorst() Tally {
	users := maps.Clone(r.Blocked)
	for user, n := range r.MaybeBlocked {
		users[user] += n
	}
	return users
}

// HasUnlistedMoves reports whether a sign-in may move, and is in no tally but Undecided.
func (r *Result) HasUnlistedMoves() bool {
	for user, n := range r.Undecided {
		if n > r.MaybeBlocked[user] {
			return true
		}
	}
	return r.awaited[newlyChallenged] != nil || r.awaited[freed] != nil || r.awaited[letThrough] != nil
}

func run(ctx context.Context, log *signinlog.Log, t Trial, times timeDoubts) *Result {
	r := &Result{
		Log: log, All: Tally{}, Blocked: Tally{}, Challenged: Tally{}, Freed: Tally{}, LetThrough: Tally{}, Undecided: Tally{}, MaybeBlocked: Tally{},
		awaited: map[moves]Tally{}, doubts: map[string]int{}, mayBlock: make([]bool, len(log.Cases)),
		check: selfCheck{policy: t.Before, causes: map[string]int{}, sawResult: times.usesResults, mayFollowEdit: times.usesResults},
	}
	tenant := newTenant(ctx, log, t)
	if t.Before == nil {
		r.pilot = tenant.pilotOf(t.After)
	}
	j := newJudge(tenant, cmp.Or(t.Before, r.pilot), t.After)
	r.AsIfEnforced = j.enforcedAfter && t.After.State == policy.StateReportOnly
	counter := &counter{Result: r, judge: j, others: newOtherPolicies(tenant)}

	all, sinceEdit := log.Counts(j.before.Version)
	byUser := make([]int, len(log.Users))
	for i := range log.Cases {
		s := tenant.signIn(i)
		if all[i] == 0 || tenant.isNeverJudged(s) {
			continue
		}
		if s.isVisit == signinlog.True {
			r.visits += all[i]
			continue
		}

		byUser[s.User] += all[i]
		if s.Ending == signinlog.Succeeded || s.Ending == signinlog.EndingUnknown {
			r.someMayHaveSucceeded = true
		}
		if times.blocks[i] {
			counter.countUndecided(s, newlyBlocked|stays, timeIsUnsure, all[i])
			continue
		}
		counter.add(s, all[i]-sinceEdit[i], sinceEdit[i])
	}

	for user, n := range byUser {
		if n > 0 {
			r.All[uint32(user)] = n
		}
	}
	r.notes = r.limits(j)
	r.Unreliable = r.whyUnreliable(j)
	return r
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
