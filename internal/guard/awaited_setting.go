package guard

// AwaitedSetting stands in for a guard whose own value is not known until apply.
// By then it sees only its own resource's write, so until then the value that was last applied holds.
type AwaitedSetting struct {
	// Guard has that value, if WasSet.
	Guard
	WasSet bool
}

// IsAtStake implements Guard.
func (g AwaitedSetting) IsAtStake(c Change) bool { return g.WasSet && g.Guard.IsAtStake(c) }

// Check implements Guard. The value may turn out to be null, so only a breach counts, and not a fact that cannot be read.
func (g AwaitedSetting) Check(c Change, facts Facts) Result {
	if !g.IsAtStake(c) {
		return held(NotAtStake)
	}
	result := g.Guard.Check(c, facts)
	if result.Status == Held {
		return result
	}
	return unchecked(SettingAwaited{AtLastValue: result.Breach})
}

// Audit implements Auditor, so that a plan says once that the new value was not checked.
func (AwaitedSetting) Audit(Tenant, Facts) Result { return unchecked(SettingAwaited{}) }
