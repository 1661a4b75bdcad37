// Package review is the gate that every plan and every write passes. It
// previews a change, and holds the tenant that would result against the guards.
package review

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/signinlog"
)

// Tenant is what the gate needs to know. An error for a missing permission has
// a method Forbidden that returns true.
type Tenant interface {
	// Policies are recent, and show this process's own writes.
	Policies(ctx context.Context) ([]*policy.Policy, error)
	// PolicyPlans returns their names. It asks once, and soon gives up.
	PolicyPlans(ctx context.Context) ([]string, error)
	// Export is the file that stands in for the directory's devices, or nil.
	Export(ctx context.Context) (*inventory.Fleet, error)
	// Devices lists the directory, perhaps as it was earlier in this process.
	Devices(ctx context.Context) (*inventory.Fleet, error)
	// Device is nil if the directory has none with that deviceId. Unless fresh, an earlier read will do.
	Device(ctx context.Context, deviceID string, fresh bool) (*devicefilter.Device, error)
	// Memberships returns those of the groups and roles that the user has.
	Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error)
	// Names returns, by id, those that can be read. It soon gives up.
	Names(ctx context.Context, groupIDs, userIDs, locationIDs []string) map[string]string

	// SignIns is called only with Options.Replay, and gives the same log every time.
	SignIns(ctx context.Context) (*signinlog.Log, error)
	replay.Directory
}

// Options are the settings that hold for the whole tenant.
type Options struct {
	Preview bool
	// Replay is true if there is a sign-in log.
	Replay           bool
	ProtectedSignIns []ProtectedSignIn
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
	// PlanOnly is true if a finished plan is reviewed with no devices at all. A guard that cannot be checked then only warns.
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
	tenant  Tenant
	options Options

	// planning makes reviews take turns, so that of two changes the second sees the first.
	planning lock.Mutex
	// turns is held whole by a write that others could matter to, and in part by any other that is judged.
	turns *semaphore.Weighted

	mu sync.Mutex
	// planned holds the creates and updates of this plan, and destroyed the rest, which run in no order.
	planned, destroyed layer
	standing           []standingGuards
	// observed holds tags as a refresh found them, and written as this process left them.
	observed, written inventory.Tags
	// unsettled are writes that are under way or have failed, and so may or may not be in effect.
	unsettled map[*Pass]layer
	said      map[string]int // how often each summary has been given
	// exportDoubt is set once it is known whether the export is this tenant's.
	exportDoubt *error
	newPolicies int
}

const allTurns = 1 << 30

// NewGate does no I/O.
func NewGate(tenant Tenant, options Options) *Gate {
	return &Gate{
		tenant: tenant, options: options, turns: semaphore.NewWeighted(allTurns),
		observed: inventory.Tags{}, written: inventory.Tags{}, unsettled: map[*Pass]layer{}, said: map[string]int{},
	}
}

func (g *Gate) locked(use func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	use()
}

// count returns how often a text has been counted, this time included.
func (g *Gate) count(text string) (n int) {
	g.locked(func() {
		g.said[text]++
		n = g.said[text]
	})
	return n
}
