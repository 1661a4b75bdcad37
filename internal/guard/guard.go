// Package guard holds a change against the settings that forbid some changes. A guard compares two tenants, and
// answers held, broken or unchecked, with its evidence. It is pure: its caller supplies the facts, and decides how grave an answer is.
package guard

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

// Guard stops only what makes things worse.
type Guard interface {
	// Setting is the guard as a configuration names it.
	Setting() string
	Code() finding.Code
	// IsAtStake is false if the policies and tags alone prove that the change keeps the guard. Check then asks for no fact.
	IsAtStake(Change) bool
	Check(Change, Facts) Result
}

// Auditor is a guard that a tenant can break as it is, with no change.
type Auditor interface {
	Guard
	Audit(Tenant, Facts) Result
}

// Facts are what a guard may need besides policies and tags. Ids are in lower case.
type Facts interface {
	Fleet() (*inventory.Fleet, error)
	// Device may answer from an export, and LiveDevice only if Graph may not be asked.
	Device(deviceID string) (Device, error)
	LiveDevice(deviceID string) (Device, error)
	Directory

	// Replay tries the change of one policy on the sign-in log.
	Replay(c Change, policyID string) (*replay.Result, error)
}

// Directory is the facts about accounts, groups, roles and locations.
type Directory interface {
	Account(userID string) (policy.Account, error)
	GroupExists(groupID string) (bool, error)
	// GroupMembers returns nil if there is no such group.
	GroupMembers(groupID string) (map[string]bool, error)
	// RoleHolders returns users and groups.
	RoleHolders(roleID string) ([]string, error)
	// Memberships returns those of the groups and roles that the user has.
	Memberships(userID string, groupIDs, roleIDs []string) (groups, roles []string, err error)
	NamedLocations() ([]policy.NamedLocation, error)
}

// Device is the record of one device.
type Device struct {
	*devicefilter.Device // nil if no device has the id
	// Export is where the record is from, or nil for Graph.
	Export *inventory.Fleet
	// IsConflicting is true if the export lists the device twice, with different values.
	IsConflicting bool
}

// Status is a guard's answer.
type Status uint8

// The statuses. A Result that nobody has filled in is Unchecked.
const (
	Unchecked Status = iota
	Held
	Broken
)

// Result has the one of its Proof, Breach and Gap that goes with its Status.
type Result struct {
	Status Status
	Proof  Proof
	Breach Breach
	Gap    Gap
}

// Proof says why a guard holds.
type Proof uint8

// The proofs.
const (
	// NotAtStake rests on the policies and tags alone.
	NotAtStake Proof = iota + 1
	// Verified rests on facts too.
	Verified
	// NoWorse is for a guard that is broken or in doubt already.
	NoWorse
)

func held(p Proof) Result    { return Result{Status: Held, Proof: p} }
func broken(b Breach) Result { return Result{Status: Broken, Breach: b} }
func unchecked(g Gap) Result { return Result{Status: Unchecked, Gap: g} }

// gravest returns the first result that is broken, or else the first that is unchecked, or else the first.
func gravest(results ...Result) Result {
	for _, status := range []Status{Broken, Unchecked} {
		for _, r := range results {
			if r.Status == status {
				return r
			}
		}
	}
	return results[0]
}
