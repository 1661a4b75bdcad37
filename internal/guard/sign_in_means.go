package guard

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// lacking returns the trials of a user who has no protected app, and of one who may lack any method such as a passkey.
func (t *trial) lacking() []*trial {
	withoutApp := *t
	withoutApp.lacksManagedApp = true
	withoutMethod := *t
	withoutMethod.mayLackStrongMethod = true
	return []*trial{&withoutApp, &withoutMethod}
}

func (t *trial) mayAskForMeans() bool {
	isOutOfReach := slices.ContainsFunc(t.change.After.Policies, (*policy.Policy).MayBeOutOfReach)
	return isOutOfReach && (slices.ContainsFunc(t.lacking(), (*trial).mayClose) || t.search.IsUndecided())
}

// checkMeans takes a change that blocks the sign-in in no new case. What cannot be read of the sign-in stays open.
func (t *trial) checkMeans(facts Facts) Result {
	if !t.mayAskForMeans() {
		return held(Verified)
	}
	for _, user := range t.lacking() {
		if !user.mayClose() {
			continue
		}
		user.readDevice(facts)
		user.readMemberships(facts)
		if user.mayClose() {
			return unchecked(NeedsMeans{IsManagedApp: user.lacksManagedApp})
		}
	}
	if t.search.IsUndecided() {
		return unchecked(OutOfBudget{})
	}
	return held(Verified)
}
