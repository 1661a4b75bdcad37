package guard

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

// Breach is how a guard is broken. It is one of the types in this file.
type Breach interface{ isBreach() }

// Obstacles are policies that together keep an administrator out. Without any one of them, the rest would not.
type Obstacles struct {
	Policies []*policy.Policy
	// OtherCloud is nil unless that is so in a cloud which was judged only because the policies name its ids.
	OtherCloud *access.Cloud
}

// LockedOut means that no Global Administrator could reach the admin center, whoever they are.
type LockedOut struct {
	Obstacles
	// HasIdleWay is true if one could from a device that has not signed in for long.
	HasIdleWay bool
}

// OnlyGhostsGetIn means that every way in needs an account, a group or a location that is not there.
type OnlyGhostsGetIn struct {
	Obstacles
	Ghosts []Ghost
}

// Ghost is a user, a group or a location that a policy names in vain.
type Ghost struct {
	analysis.Principal
	// IsDisabled is true of an account that exists.
	IsDisabled bool
	Loss       Loss
	// Name is "" unless the plan has one.
	Name string
}

// Loss says how a plan makes a ghost.
type Loss uint8

// The losses.
const (
	// NoLoss is for what is a ghost already.
	NoLoss Loss = iota
	// IsRemoved is for what the plan deletes, and for an account that it disables.
	IsRemoved
	IsEmptied
	// MayBeEmptied is for a group that keeps no known member, and may have others.
	MayBeEmptied
	// IsMoved is for a location that keeps none of its addresses or countries. Administrators may be at the new ones.
	IsMoved
)

// IsSure is false if the ghost may let someone in after all.
func (g Ghost) IsSure() bool { return g.Loss != MayBeEmptied && g.Loss != IsMoved }

// IsPlanned reports whether the plan makes one of the ghosts.
func (b OnlyGhostsGetIn) IsPlanned() bool {
	return slices.ContainsFunc(b.Ghosts, func(g Ghost) bool { return g.Loss != NoLoss })
}

// IsSure reports whether each of the ghosts is.
func (b OnlyGhostsGetIn) IsSure() bool {
	return !slices.ContainsFunc(b.Ghosts, func(g Ghost) bool { return !g.IsSure() })
}

// SignInBlocked is a protected sign-in that is blocked, or might be.
type SignInBlocked struct {
	IsSure bool
	// DeviceIsDisabled is true if the sign-in shows no identity for that reason.
	DeviceIsDisabled bool
	// Reasons are those of the policies that do it.
	Reasons []access.Finding
}

// AccountIsOut is a protected sign-in whose user cannot sign in, whatever the policies.
type AccountIsOut struct {
	UserID  string
	Account policy.Account
}

// SignInIsMisstated is a protected sign-in that the directory contradicts.
type SignInIsMisstated struct{ Wrong []Misstatement }

// Misstatement is a group, a role or a location that a protected sign-in states in error.
type Misstatement struct {
	analysis.Principal
	// IsLeftOut is true of one that its user has, and that it does not state.
	IsLeftOut bool
	Evidence  Evidence
	// Meant is the id that it looks like, if the evidence is ByALookalike.
	Meant string
}

// Evidence says what shows a misstatement.
type Evidence uint8

// The kinds of evidence.
const (
	ByGraph Evidence = iota
	// ByThePlansMembers is for a group. One of those may be a group that the plan does not describe.
	ByThePlansMembers
	// ByItsLocations is for trust that none of them has, and for locations that have no place in common.
	ByItsLocations
	// ByALookalike is for an id that is nearly a known one. Its Kind says nothing.
	ByALookalike
)

// DevicesInScope are protected devices that a policy applies to, or might.
type DevicesInScope struct {
	Policy  *policy.Policy
	Devices []ExposedDevice
	// Growth is zero unless the policy asks more of them.
	Growth analysis.Growth
}

// ExposedDevice is one of them.
type ExposedDevice struct {
	ID string
	// Device has the tags that it will have. It is nil if it IsNotInFleet.
	Device *devicefilter.Device
	Why    Exposure
}

// Exposure says why a protected device is not surely out of scope.
type Exposure uint8

// The exposures.
const (
	IsSpared Exposure = iota
	IsInScope
	// IsDisabled is for a device that its record would spare, but that shows no identity.
	IsDisabled
	IsNotInFleet
	IsListedTwice
	// IsUncertain is for a device whose case Microsoft does not document.
	IsUncertain
	// AwaitsTag is for one whose own tag is not known until apply, and MayBeRetagged for one that a tag's unknown device could be.
	AwaitsTag
	MayBeRetagged
)

// TooManyDevices enter a policy's scope, or leave it.
type TooManyDevices struct {
	Policy *policy.Policy
	Fleet  *inventory.Fleet
	Rows   inventory.Set
	Leave  bool
	Limit  int64
}

// TooManyUsers would be newly blocked, or might.
type TooManyUsers struct {
	Policy *policy.Policy
	Replay *replay.Result
	Limit  int64
}

func (LockedOut) isBreach()         {}
func (OnlyGhostsGetIn) isBreach()   {}
func (SignInBlocked) isBreach()     {}
func (AccountIsOut) isBreach()      {}
func (SignInIsMisstated) isBreach() {}
func (DevicesInScope) isBreach()    {}
func (TooManyDevices) isBreach()    {}
func (TooManyUsers) isBreach()      {}
