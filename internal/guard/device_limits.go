package guard

import (
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/impact"
)

// MaxEntering limits the devices that enter one policy's scope through its filter or an enabling.
type MaxEntering struct {
	PolicyID string
	Limit    int64
}

// Setting implements Guard.
func (MaxEntering) Setting() string { return "max_newly_in_scope" }

// Code implements Guard.
func (MaxEntering) Code() finding.Code { return finding.MaxEntering }

// IsAtStake implements Guard.
func (g MaxEntering) IsAtStake(c Change) bool {
	s := scopeOf(c, g.PolicyID)
	return g.isAtStakeInPolicy(s) || g.isAtStakeInTags(s)
}

// isAtStakeInPolicy is false of a new policy that is not enabled: enabling it will count every device.
func (g MaxEntering) isAtStakeInPolicy(s scope) bool {
	switch {
	case s.isSwitchedOff():
		return false
	case s.MayEnable():
		return true
	}
	return s.Before != nil && s.mayEnter(g.Limit)
}

func (g MaxEntering) isAtStakeInTags(s scope) bool {
	return s.testsRetagged(s.retagged) && devicesTested(s.After, s.retagged) > g.Limit
}

// checkTags never finds the limit broken, since it does not count tags.
func (g MaxEntering) checkTags(s scope, facts Facts) Result {
	if !g.isAtStakeInTags(s) {
		return held(NotAtStake)
	}
	moves, gap := s.measure(facts)
	if gap == nil && s.withinLimit(TooManyDevices{Fleet: moves.Fleet, Rows: moves.Entering, Limit: g.Limit}).Status == Held {
		return held(Verified)
	}
	return unchecked(EnterByTags{Policy: s.After, Limit: g.Limit})
}

// Check implements Guard.
func (g MaxEntering) Check(c Change, facts Facts) Result {
	s := scopeOf(c, g.PolicyID)
	if !g.isAtStakeInPolicy(s) {
		return g.checkTags(s, facts)
	}
	return s.checked(func() Result {
		moves, gap := s.measure(facts)
		if gap != nil {
			return unchecked(gap)
		}
		result := s.withinLimit(TooManyDevices{Policy: s.After, Fleet: moves.Fleet, Rows: moves.Entering, Limit: g.Limit})
		if result.Status == Held && hasUncounted(moves) {
			return unchecked(Uncounted{Policy: s.After, Moves: moves})
		}
		return result
	})
}

func hasUncounted(moves *impact.Change) bool {
	return moves.UnregisteredEnter() || moves.MightEnter().Count() > 0
}

// MaxLeaving limits the devices that leave the scope of one policy that stays enabled, through its filter or through tags.
type MaxLeaving struct {
	PolicyID string
	Limit    int64
}

// Setting implements Guard.
func (MaxLeaving) Setting() string { return "max_newly_out_of_scope" }

// Code implements Guard.
func (MaxLeaving) Code() finding.Code { return finding.MaxLeaving }

// IsAtStake implements Guard.
func (g MaxLeaving) IsAtStake(c Change) bool {
	s := scopeOf(c, g.PolicyID)
	mayStayEnabled := s.Before.MayBeEnforced() && s.After.MayBeEnforced()
	return mayStayEnabled && (s.testsRetagged(s.retagged) || s.mayLeave(g.Limit))
}

// Check implements Guard.
func (g MaxLeaving) Check(c Change, facts Facts) Result {
	if !g.IsAtStake(c) {
		return held(NotAtStake)
	}
	s := scopeOf(c, g.PolicyID)
	return s.ifEnabled(s.checked(func() Result {
		moves, gap := s.measure(facts)
		if gap != nil {
			return unchecked(gap)
		}
		return s.withinLimit(TooManyDevices{Policy: s.After, Fleet: moves.Fleet, Rows: moves.Leaving, Leave: true, Limit: g.Limit})
	}))
}

// withinLimit takes the breach that there is if the devices are too many. An awaited tag may move its device, or leave it.
func (s scope) withinLimit(moved TooManyDevices) Result {
	awaited := AwaitedTags(s.retagged)
	sure := moved.Rows
	for tag := range awaited {
		if row, ok := moved.Fleet.Find(tag.DeviceID); ok && s.After.DeviceFilter().Tests(tag.Attribute) {
			sure = sure.Without(moved.Fleet.Only(row))
		}
	}

	count := int64(sure.Count())
	switch gap := partialFleet(moved.Fleet); {
	case count > moved.Limit:
		moved.Rows = sure
		return broken(moved)
	case gap != nil:
		return unchecked(gap)
	case count+devicesTested(s.After, awaited) > moved.Limit:
		return unchecked(Awaited{})
	}
	return held(Verified)
}
