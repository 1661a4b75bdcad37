package review

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/referent"
)

// Options are the settings that hold for the whole tenant.
type Options struct {
	Preview bool
	// Replay is true if there is a sign-in log.
	Replay bool
	// ProtectedSignIns get their Cloud from the gate.
	ProtectedSignIns []guard.ProtectedSignIn
	// Requirements are for a finished plan.
	Requirements []analysis.Requirement
	// TenantID is "" if the settings do not show it.
	TenantID       string
	IsUSGovernment bool
	Clock          clock.Clock

	// Names are those that a finished plan has, by id in lower case. An id whose name is "" is not looked up.
	Names map[string]string
	// SensitiveRules are those that a finished plan marks so.
	SensitiveRules []string
	// Referents are what a finished plan holds of locations, strengths and members, as they are before it.
	Referents referent.Directory
	// PlanOnly is true if a finished plan is reviewed with no devices at all.
	PlanOnly bool
}

func (o Options) cloud() access.Cloud {
	if o.IsUSGovernment {
		return access.USGovernmentCloud
	}
	return access.GlobalCloud
}

// tenantGuards hold whoever manages the policies.
func (o Options) tenantGuards(allowLockout bool) (guards []guard.Guard) {
	for _, s := range o.protectedSignIns() {
		guards = append(guards, s)
	}
	if !allowLockout {
		guards = append(guards, o.lockoutGuard())
	}
	return guards
}

func (o Options) protectedSignIns() (guards []guard.ProtectedSignIn) {
	for _, s := range o.ProtectedSignIns {
		s.Cloud = o.cloud()
		guards = append(guards, s)
	}
	return guards
}

func (o Options) lockoutGuard() guard.Lockout {
	return guard.Lockout{Cloud: o.cloud(), Now: o.Clock.Now()}
}

// ownGuards are those of a resource, on the policy with the id.
func (o Options) ownGuards(settings Guards, policyID string) (guards []guard.Guard) {
	var last Guards
	if settings.LastApplied != nil {
		last = *settings.LastApplied
	}
	for _, code := range []finding.Code{finding.ProtectedDevices, finding.MaxEntering, finding.MaxLeaving, finding.MaxBlockedUsers} {
		if gd, isSet := o.ownGuard(code, settings, policyID); isSet {
			guards = append(guards, gd)
		}
		if settings.awaits(code) {
			gd, wasSet := o.ownGuard(code, last, policyID)
			guards = append(guards, guard.AwaitedSetting{Guard: gd, WasSet: wasSet})
		}
	}
	return guards
}

func (o Options) ownGuard(code finding.Code, s Guards, policyID string) (gd guard.Guard, isSet bool) {
	switch code {
	case finding.MaxEntering:
		return guard.MaxEntering{PolicyID: policyID, Limit: orZero(s.MaxNewlyInScope)}, s.MaxNewlyInScope != nil
	case finding.MaxLeaving:
		return guard.MaxLeaving{PolicyID: policyID, Limit: orZero(s.MaxNewlyOutOfScope)}, s.MaxNewlyOutOfScope != nil
	case finding.MaxBlockedUsers:
		return guard.MaxBlockedUsers{PolicyID: policyID, Limit: orZero(s.MaxNewlyBlockedUsers), Now: o.Clock.Now()}, s.MaxNewlyBlockedUsers != nil
	default:
		return guard.ProtectedDevices{PolicyID: policyID, IDs: s.ProtectedDeviceIDs, NewIDs: s.NewlyProtected}, s.ProtectedDeviceIDs != nil
	}
}

func orZero(limit *int64) int64 {
	if limit == nil {
		return 0
	}
	return *limit
}
