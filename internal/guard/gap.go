package guard

import (
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
)

// Gap is why a guard is unchecked. It is one of the types in this file.
type Gap interface{ isGap() }

// Awaited means that the answer turns on a value that is not known until apply.
type Awaited struct {
	// AtWorst is how the guard could be broken, or nil if that is not known either.
	AtWorst Breach
}

// SettingAwaited means that the guard's own value is not known until apply.
type SettingAwaited struct {
	// AtLastValue is how the change breaks the value that was last applied, or nil.
	AtLastValue Breach
}

// Unmodelled means that the guard holds as far as this provider understands the policy.
type Unmodelled struct {
	Policy *policy.Policy
	Paths  []string
}

// NotInExport means that an export lacks devices, or an attribute that a rule tests.
type NotInExport struct{ Err error }

// Unreadable is a fact that could not be read, or that cannot be relied on.
type Unreadable struct{ Err error }

// MembershipsUnreadable is Unreadable for the groups and roles of a protected sign-in.
type MembershipsUnreadable struct{ Err error }

// PoliciesUnlisted means that the guard holds of the policies that are known, and that the others could not be read.
type PoliciesUnlisted struct{ Err error }

// PolicyNotRead means that nothing but the filter is known of the policy.
type PolicyNotRead struct {
	Policy *policy.Policy
	// AtWorst is how the guard is broken if the policy is enabled, or nil.
	AtWorst Breach
}

// DirectoryUnreadable means that the guard holds if the accounts, groups and locations that it rests on are as they seem.
type DirectoryUnreadable struct{ Err error }

// RestsOnFilter is a gap in the devices, for a policy that blocks everyone from everything but for its filter.
type RestsOnFilter struct{ Gap }

// SignInIsGone is a protected sign-in whose user or device does not exist. One of the ids is set.
type SignInIsGone struct{ UserID, DeviceID string }

// OutOfBudget means that the analysis did not finish.
type OutOfBudget struct{}

// DoubtfulWayIn means that an administrator may get in, but less surely than before.
type DoubtfulWayIn struct {
	Obstacles
	Weakness Weakness
	// IsNew is false if every way in had the weakness before too.
	IsNew bool
	// Service is set if the weakness is NeedsService.
	Service string
	// Ghosts are accounts that the obstacles exclude in vain.
	Ghosts []Ghost
}

// Weakness is what every way in rests on.
type Weakness uint8

// The weaknesses.
const (
	// IsFarFetched is a retired or unrecognized platform, a false user agent, or a device without a browser.
	IsFarFetched Weakness = iota
	// NeedsService is that the admin center does without a service that is blocked.
	NeedsService
	NeedsManagedApp
	NeedsStrongMethod
	// IsUndocumented is something that Microsoft leaves open, or that this provider cannot read.
	IsUndocumented
	// HasNoAdministrator is accounts, groups or roles that take in no Global Administrator who can sign in.
	HasNoAdministrator
	// HasNoKnownAdministrator is that, as far as a finished plan shows the directory.
	HasNoKnownAdministrator
	// HasNoPlace is a location that there is not, such as a trusted one in a tenant that has none.
	HasNoPlace
	// HasSeveral means that each way in has one of the others.
	HasSeveral
)

// FurtherBlock means that a protected sign-in was undecided, and is now blocked in more of the cases that it leaves open.
type FurtherBlock struct{ Reasons []access.Finding }

// AssumedMemberships means that the guard holds only if the user has none of the groups or roles that the sign-in omits.
type AssumedMemberships struct{ Reasons []access.Finding }

// NeedsMeans means that a protected sign-in newly needs a protected app, or else a method such as a passkey.
type NeedsMeans struct{ IsManagedApp bool }

// EnterByTags means that tags may bring more devices into scope than a limit which does not count them.
type EnterByTags struct {
	Policy *policy.Policy
	Limit  int64
}

// Uncounted means that the limit holds of the devices that can be counted.
type Uncounted struct {
	Policy *policy.Policy
	Moves  *impact.Change
}

// OldLog means that the limit holds of sign-ins that are long past.
type OldLog struct{ Age time.Duration }

func (Awaited) isGap()               {}
func (SettingAwaited) isGap()        {}
func (NeedsMeans) isGap()            {}
func (EnterByTags) isGap()           {}
func (Unmodelled) isGap()            {}
func (NotInExport) isGap()           {}
func (Unreadable) isGap()            {}
func (MembershipsUnreadable) isGap() {}
func (PoliciesUnlisted) isGap()      {}
func (PolicyNotRead) isGap()         {}
func (DirectoryUnreadable) isGap()   {}
func (SignInIsGone) isGap()          {}
func (OutOfBudget) isGap()           {}
func (DoubtfulWayIn) isGap()         {}
func (FurtherBlock) isGap()          {}
func (AssumedMemberships) isGap()    {}
func (Uncounted) isGap()             {}
func (OldLog) isGap()                {}
