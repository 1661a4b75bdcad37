package guard

import (
	"errors"
	"time"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
)

// MaxBlockedUsers limits the users whom a replay finds that one enabled policy would, or might, newly block.
type MaxBlockedUsers struct {
	PolicyID string
	Limit    int64
	// Now tells the log's age.
	Now time.Time
}

// oldestLog is the age past which a log says little of who signs in today.
const oldestLog = 90 * 24 * time.Hour

// Setting implements Guard.
func (MaxBlockedUsers) Setting() string { return "max_newly_blocked_users" }

// Code implements Guard.
func (MaxBlockedUsers) Code() finding.Code { return finding.MaxBlockedUsers }

// IsAtStake implements Guard.
func (g MaxBlockedUsers) IsAtStake(c Change) bool {
	s := scopeOf(c, g.PolicyID)
	mayGrant := s.After.MayBeEnforced() && (s.After.HasGrantControls() || s.After.IsStandIn())
	return mayGrant && (s.testsRetagged(s.retagged) || s.policyMayClose())
}

func (s scope) policyMayClose() bool {
	if s.After.IsStandIn() {
		return s.mayEnter(0)
	}
	return s.change.only(func(p *policy.Policy) bool { return p.ID == s.After.ID }).mayClose()
}

// Check implements Guard.
func (g MaxBlockedUsers) Check(c Change, facts Facts) Result {
	if !g.IsAtStake(c) {
		return held(NotAtStake)
	}
	s := scopeOf(c, g.PolicyID)
	return s.ifEnabled(s.checked(func() Result {
		switch {
		case !s.policyMayClose() && s.tagsBringInNoDevice(facts):
			return held(Verified)
		case s.After.IsStandIn():
			return unchecked(PolicyNotRead{Policy: s.After})
		}
		return g.replay(s, facts)
	}))
}

// tagsBringInNoDevice needs no log, so that a missing one stands in the way of no repair.
func (s scope) tagsBringInNoDevice(facts Facts) bool {
	if Tests(s.After, AwaitedTags(s.retagged)) {
		return false
	}
	moves, gap := s.measure(facts)
	if gap != nil || moves.Fleet.Partial != "" {
		return false
	}
	return moves.Entering.Count() == 0 && moves.MightEnter().Count() == 0
}

func (g MaxBlockedUsers) replay(s scope, facts Facts) Result {
	r, err := facts.Replay(s.change, g.PolicyID)
	if err != nil {
		return unchecked(Unreadable{Err: err})
	}

	tooMany := TooManyUsers{Policy: s.After, Replay: r, Limit: g.Limit}
	mayBeTooMany := int64(len(r.BlockedAtWorst())) > g.Limit
	awaitsValue := len(s.After.Awaited) > 0 || Tests(s.After, AwaitedTags(s.retagged))
	age := g.Now.Sub(r.Log.Last)
	switch {
	case int64(len(r.Blocked)) > g.Limit, mayBeTooMany && !awaitsValue:
		return broken(tooMany)
	case r.Unreliable != "":
		return unchecked(Unreadable{Err: errors.New(r.Unreliable)})
	case mayBeTooMany:
		return unchecked(Awaited{AtWorst: tooMany})
	case Tests(s.After, unplaced(s.retagged)):
		return unchecked(Awaited{})
	case !r.Log.Last.IsZero() && age > oldestLog:
		return unchecked(OldLog{Age: age})
	}
	return held(Verified)
}
