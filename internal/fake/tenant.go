package fake

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/patience"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// Part is something that a tenant can be asked for.
type Part string

// The parts.
const (
	PolicyList Part = "policies"
	Devices    Part = "devices"
	SignIns    Part = "sign-ins"
	Accounts   Part = "accounts"
	Groups     Part = "groups"
	Roles      Part = "roles"
	Locations  Part = "locations"
)

// StatusError is an HTTP status.
type StatusError int

func (e StatusError) Error() string { return fmt.Sprint("Graph answered ", int(e)) }

// Forbidden reports whether the identity lacks a permission.
func (e StatusError) Forbidden() bool { return e == 403 }

// Tenant answers what the gate asks. Change its fields only while nothing reads it.
type Tenant struct {
	Live   []*policy.Policy
	Fleet  *inventory.Fleet
	File   *inventory.Fleet // the export, or nil
	Log    *signinlog.Log
	Users  map[string]bool     // whether each is enabled
	Member map[string][]string // by group
	Holder map[string][]string // by role
	Places []policy.NamedLocation
	// HidesEnabled is true if the identity may not read whether an account is enabled.
	HidesEnabled bool
	// OnForget, unless it is nil, runs before the directory is read afresh.
	OnForget func()
	// Failing are the parts that cannot be read.
	Failing map[Part]error
	// HasWaitedOut is true once a read has met a 429 with no bound on its patience.
	HasWaitedOut bool

	mu    sync.Mutex
	asked []Part
}

// NewTenant has the policies, the fleet and the directory of this package.
func NewTenant(policies ...string) *Tenant {
	return &Tenant{
		Live: Policies(policies...), Fleet: Fleet(), Failing: map[Part]error{},
		Users:  map[string]bool{Ana: true, Glass: true, Bob: true, Retired: false},
		Member: map[string][]string{Admins: {Ana}, Sales: {Bob}},
		Holder: map[string][]string{access.GlobalAdministrator: {Admins, Glass, Retired}},
		Places: []policy.NamedLocation{{ID: Office, IsTrusted: true}, {ID: Branch}},
	}
}

func (t *Tenant) ask(ctx context.Context, part Part) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.asked = append(t.asked, part)
	if errors.Is(t.Failing[part], StatusError(429)) && patience.Lose(ctx, time.Hour, t.Failing[part]) {
		t.HasWaitedOut = true
	}
	return t.Failing[part]
}

// Asked returns the parts that have been asked for since the last call, sorted.
func (t *Tenant) Asked() []Part {
	t.mu.Lock()
	defer t.mu.Unlock()
	asked := slices.Compact(slices.Sorted(slices.Values(t.asked)))
	t.asked = nil
	return asked
}

// answer returns the value, unless the part cannot be read.
func answer[T any](ctx context.Context, t *Tenant, part Part, value T) (T, error) {
	if err := t.ask(ctx, part); err != nil {
		var none T
		return none, err
	}
	return value, nil
}

// Policies returns Live.
func (t *Tenant) Policies(ctx context.Context) ([]*policy.Policy, error) {
	return answer(ctx, t, PolicyList, slices.Clone(t.Live))
}

// PolicyPlans returns none.
func (*Tenant) PolicyPlans(context.Context) ([]string, error) { return nil, nil }

// Names returns none.
func (*Tenant) Names(_ context.Context, _, _, _ []string) map[string]string { return nil }

// Export returns File.
func (t *Tenant) Export(context.Context) (*inventory.Fleet, error) { return t.File, nil }

// Devices returns Fleet.
func (t *Tenant) Devices(ctx context.Context) (*inventory.Fleet, error) {
	return answer(ctx, t, Devices, t.Fleet)
}

// Device returns nil if Fleet lacks it.
func (t *Tenant) Device(ctx context.Context, deviceID string, _ bool) (*devicefilter.Device, error) {
	var found *devicefilter.Device
	if row, ok := t.Fleet.Find(deviceID); ok {
		found = t.Fleet.Device(row)
	}
	return answer(ctx, t, Devices, found)
}

// SignIns returns Log.
func (t *Tenant) SignIns(ctx context.Context) (*signinlog.Log, error) {
	return answer(ctx, t, SignIns, t.Log)
}

// Account goes by Users.
func (t *Tenant) Account(ctx context.Context, userID string) (policy.Account, error) {
	account := policy.AccountMissing
	switch isEnabled, exists := t.Users[userID]; {
	case exists && t.HidesEnabled:
		account = policy.AccountExists
	case isEnabled:
		account = policy.AccountEnabled
	case exists:
		account = policy.AccountDisabled
	}
	return answer(ctx, t, Accounts, account)
}

// GroupExists goes by Member.
func (t *Tenant) GroupExists(ctx context.Context, groupID string) (bool, error) {
	_, exists := t.Member[groupID]
	return answer(ctx, t, Groups, exists)
}

// ForgetDirectory calls OnForget.
func (t *Tenant) ForgetDirectory() {
	if t.OnForget != nil {
		t.OnForget()
	}
}

// GroupMembers returns nil if there is no such group.
func (t *Tenant) GroupMembers(ctx context.Context, groupID string) (map[string]bool, error) {
	var members map[string]bool
	if ids, ok := t.Member[groupID]; ok {
		members = map[string]bool{}
		for _, id := range ids {
			members[id] = true
		}
	}
	return answer(ctx, t, Groups, members)
}

// DirectMembers returns nil if there is no such group.
func (t *Tenant) DirectMembers(ctx context.Context, groupID string) (map[string]policy.MemberKind, error) {
	var members map[string]policy.MemberKind
	if ids, ok := t.Member[groupID]; ok {
		members = map[string]policy.MemberKind{}
		for _, id := range ids {
			members[id] = policy.UserMember
			if _, isGroup := t.Member[id]; isGroup {
				members[id] = policy.GroupMember
			}
		}
	}
	return answer(ctx, t, Groups, members)
}

// Strength finds none.
func (*Tenant) Strength(context.Context, string) (*policy.Strength, error) {
	return nil, StatusError(404)
}

// RoleHolders returns users and groups.
func (t *Tenant) RoleHolders(ctx context.Context, roleID string) ([]string, error) {
	return answer(ctx, t, Roles, t.Holder[roleID])
}

// NamedLocations returns Places.
func (t *Tenant) NamedLocations(ctx context.Context) ([]policy.NamedLocation, error) {
	return answer(ctx, t, Locations, t.Places)
}

// Memberships returns those of the groups and roles that the user has.
func (t *Tenant) Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	if err := t.ask(ctx, Groups); err != nil {
		return nil, nil, err
	}
	if _, ok := t.Users[userID]; !ok {
		return nil, nil, StatusError(404)
	}

	isOrHas := func(id string) bool { return id == userID || slices.Contains(t.Member[id], userID) }
	for _, id := range groupIDs {
		if isOrHas(id) {
			groups = append(groups, id)
		}
	}
	for _, id := range roleIDs {
		if slices.ContainsFunc(t.Holder[id], isOrHas) {
			roles = append(roles, id)
		}
	}
	return groups, roles, nil
}

// Log has a sign-in to Exchange by Ana from the SAW, by Bob from the laptop, and by Glass from the phone. It writes a file in dir.
func Log(ctx context.Context, dir string, at time.Time) *signinlog.Log {
	var records []string
	for i, pair := range [][2]string{{Ana, SAW}, {Bob, Laptop}, {Glass, Phone}} {
		records = append(records, fmt.Sprintf(`{"id":"%d","createdDateTime":%q,"userId":%q,"userPrincipalName":"user%[1]d@example.com","appId":%[4]q,"resourceId":%[4]q,
			"clientAppUsed":"Browser","status":{"errorCode":0},"deviceDetail":{"deviceId":%[5]q,"operatingSystem":"Windows10"}}`,
			i, at.Format(time.RFC3339), pair[0], access.ExchangeOnline, pair[1]))
	}
	name := filepath.Join(dir, "sign-ins.json")
	must(os.WriteFile(name, []byte(`{"value":[`+strings.Join(records, ",")+`]}`), 0o600))
	log, err := signinlog.Read(ctx, name)
	must(err)
	return log
}
