// Package review is the gate that every plan and every write passes. It picks the two tenants to compare, has the guards
// judge them, and says how grave their answers are. Its results are data: package report has the words for them.
package review

import (
	"sync"

	"golang.org/x/sync/semaphore"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/patience"
	"terraform-provider-entra/internal/policy"
)

// Options are the settings that hold for the whole tenant.
type Options struct {
	Preview bool
	// Replay is true if there is a sign-in log.
	Replay bool
	// ProtectedSignIns get their Cloud from the gate.
	ProtectedSignIns []guard.ProtectedSignIn
	// TenantID is "" if the settings do not show it.
	TenantID       string
	IsUSGovernment bool
	Clock          clock.Clock

	// Names are those that a finished plan has, by id in lower case. An id whose name is "" is not looked up.
	Names map[string]string
	// SensitiveRules are those that a finished plan marks so.
	SensitiveRules []string
	// Strengths are the custom ones that a finished plan has.
	Strengths policy.Strengths
	// PlanOnly is true if a finished plan is reviewed with no devices at all.
	PlanOnly bool
}

func (o Options) cloud() access.Cloud {
	if o.IsUSGovernment {
		return access.USGovernmentCloud
	}
	return access.GlobalCloud
}

// Gate serves one plan or one apply. It is safe for concurrent use.
type Gate struct {
	source   Source
	options  Options
	patience patience.Budget

	// planning makes reviews take turns, so that of two changes the second sees the first.
	planning lock.Mutex
	// turns is held whole by a write that others could matter to, and in part by any other that is judged.
	turns *semaphore.Weighted

	mu sync.Mutex // for all that follows
	// plan is what Terraform has planned so far, and has not yet written.
	plan planSoFar
	// standing are the guards of the resources that Terraform has planned so far.
	standing []standingGuards
	// mayBeRefused has the policy id, or "" for tags, of each planned step that a guard can settle only during apply.
	mayBeRefused []string
	// replaced are the enabled policies that the plan deletes and creates anew.
	replaced []*policy.Policy
	// refreshedTags are as this plan's refresh found them.
	refreshedTags inventory.Tags
	apply         applySoFar
	counts        map[string]int
	// exportDoubt is set once it is known whether the export is this tenant's.
	exportDoubt *error
}

const allTurns = 1 << 30

// NewGate does no I/O.
func NewGate(source Source, options Options) *Gate {
	return &Gate{
		source: source, options: options, turns: semaphore.NewWeighted(allTurns),
		refreshedTags: inventory.Tags{}, apply: newApplySoFar(), counts: map[string]int{},
	}
}

func (g *Gate) locked(use func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	use()
}

// count returns how often something has been counted, this time included.
func (g *Gate) count(what string) (n int) {
	g.locked(func() {
		g.counts[what]++
		n = g.counts[what]
	})
	return n
}

// tenantGuards hold whoever manages the policies.
func (g *Gate) tenantGuards(allowLockout bool) (guards []guard.Guard) {
	for _, s := range g.protectedSignIns() {
		guards = append(guards, s)
	}
	if !allowLockout {
		guards = append(guards, g.lockoutGuard())
	}
	return guards
}

func (g *Gate) protectedSignIns() (guards []guard.ProtectedSignIn) {
	for _, s := range g.options.ProtectedSignIns {
		s.Cloud = g.options.cloud()
		guards = append(guards, s)
	}
	return guards
}

func (g *Gate) lockoutGuard() guard.Lockout {
	return guard.Lockout{Cloud: g.options.cloud(), Now: g.options.Clock.Now()}
}

// ownGuards are those of a resource, on the policy with the id.
func (g *Gate) ownGuards(settings Guards, policyID string) (guards []guard.Guard) {
	var last Guards
	if settings.LastApplied != nil {
		last = *settings.LastApplied
	}
	for _, code := range []finding.Code{finding.ProtectedDevices, finding.MaxEntering, finding.MaxLeaving, finding.MaxBlockedUsers} {
		if gd, isSet := g.ownGuard(code, settings, policyID); isSet {
			guards = append(guards, gd)
		}
		if settings.awaits(code) {
			gd, wasSet := g.ownGuard(code, last, policyID)
			guards = append(guards, guard.AwaitedSetting{Guard: gd, WasSet: wasSet})
		}
	}
	return guards
}

func (g *Gate) ownGuard(code finding.Code, s Guards, policyID string) (gd guard.Guard, isSet bool) {
	switch code {
	case finding.MaxEntering:
		return guard.MaxEntering{PolicyID: policyID, Limit: orZero(s.MaxNewlyInScope)}, s.MaxNewlyInScope != nil
	case finding.MaxLeaving:
		return guard.MaxLeaving{PolicyID: policyID, Limit: orZero(s.MaxNewlyOutOfScope)}, s.MaxNewlyOutOfScope != nil
	case finding.MaxBlockedUsers:
		return guard.MaxBlockedUsers{PolicyID: policyID, Limit: orZero(s.MaxNewlyBlockedUsers), Now: g.options.Clock.Now()}, s.MaxNewlyBlockedUsers != nil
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
