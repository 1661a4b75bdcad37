package review

import (
	"errors"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// Stage is when a change is judged.
type Stage uint8

// The stages.
const (
	InPlan Stage = iota
	AtWrite
	InReview // of a finished plan
)

// Level is how grave a guard's result is.
type Level uint8

// The levels. A Note is no finding, so it fails no pipeline.
const (
	Silent Level = iota
	Note
	Warning
	Error
)

// Situation is a guard's result in its circumstances.
type Situation uint8

// The situations.
const (
	Holds Situation = iota
	Breaks
	// BreaksInSomeOrder is for what takes a destroy, as only the apply shows when that runs.
	BreaksInSomeOrder
	// BreaksUnlessCreated is for a way in through an account, a group or a location that the run may yet create.
	BreaksUnlessCreated
	// BreaksUnlessPermitted is a lock-out while allow_lockout is not known.
	BreaksUnlessPermitted
	// IsPermitted is a lock-out under allow_lockout = true.
	IsPermitted
	// IsInDoubt means that the guard holds of what is known, and that no further read would settle the rest.
	IsInDoubt
	// IsPartlyCounted is for what enters a scope, and that the limit does not count.
	IsPartlyCounted
	// IsJudgedLater is for an unknown value that the guard will see before it is written.
	IsJudgedLater
	CannotBeChecked
	// CannotBeCheckedYet is for a protected sign-in: the plan's identity may have fewer permissions than the apply's.
	CannotBeCheckedYet
	// NeedsDevices is for a policy whose writer must be able to read them.
	NeedsDevices
	// IsNotRuledOut is for a guard that nobody has set, and for a review that has no devices at all.
	IsNotRuledOut
	// LacksOptionalRead is for what an identity or a review need not be able to read.
	LacksOptionalRead

	// These four are an audit's. It judges no change.
	IsBrokenAlready
	WasNotAudited
	// MayBeLockedOutAlready is WasNotAudited for the guard that nobody has set. It must not fail the review of a repair.
	MayBeLockedOutAlready
	NeedsNoAudit
)

// levels is the one table that turns a guard's result into an error, a warning or silence.
var levels = [...][3]Level{
	//                    plan, write, finished plan
	Holds:                 {Silent, Silent, Silent},
	Breaks:                {Error, Error, Error},
	BreaksInSomeOrder:     {Warning, Error, Error},
	BreaksUnlessCreated:   {Warning, Error, Warning},
	BreaksUnlessPermitted: {Warning, Warning, Warning},
	IsPermitted:           {Silent, Silent, Warning},
	IsInDoubt:             {Warning, Warning, Warning},
	IsPartlyCounted:       {Warning, Silent, Warning},
	IsJudgedLater:         {Warning, Silent, Warning},
	CannotBeChecked:       {Error, Error, Error},
	CannotBeCheckedYet:    {Warning, Error, Warning},
	NeedsDevices:          {Error, Error, Warning},
	IsNotRuledOut:         {Warning, Warning, Warning},
	LacksOptionalRead:     {Warning, Warning, Note},
	IsBrokenAlready:       {Warning, Silent, Warning},
	WasNotAudited:         {Warning, Silent, Warning},
	MayBeLockedOutAlready: {Warning, Silent, Note},
	NeedsNoAudit:          {Silent, Silent, Silent},
}

// Verdict is what the gate makes of one guard's result.
type Verdict struct {
	Guard guard.Guard
	guard.Result
	Subject   Subject
	Situation Situation
	Level     Level
	Stage     Stage

	// Moves says what a finished plan does to a protected sign-in's groups and roles. Names are the plan's, by id.
	Moves referent.Moves
	Names map[string]string
}

// Subject is the change that a verdict is on.
type Subject struct {
	Cause Cause
	// Edit is set if the cause is a policy's own step, or if the guard is a policy's own.
	policy.Edit
	// DeviceID is set if the cause is ByTags. Device is nil unless it was read.
	DeviceID string
	Device   *devicefilter.Device
	// Destroys and IsForeign are as in Step.
	Destroys, IsForeign bool
	// MayAllowLockout is true if allow_lockout is not known until apply.
	MayAllowLockout bool
}

// Cause says whose writes a verdict is on.
type Cause uint8

// The causes.
const (
	ByPolicy Cause = iota
	ByTags
	// ByOthers is the rest of the plan, for the guards of a resource that stays as it is.
	ByOthers
	// ByEarlierWrites is the tenant just before a resource's own write.
	ByEarlierWrites
	// ByPlan is a finished plan as a whole.
	ByPlan
)

// Code is the guard's own if it has something to show of the change, and else says that it was not checked.
func (v Verdict) Code() finding.Code {
	isLockoutGuard := v.Guard.Code() == finding.Lockout
	isOwn := false
	switch gap := v.Gap.(type) {
	case nil, guard.DoubtfulWayIn, guard.Uncounted, guard.EnterByTags:
		isOwn = true
	case guard.Awaited:
		isOwn = gap.AtWorst != nil && v.Level == Error
	case guard.Unreadable, guard.NotInExport, guard.RestsOnFilter:
		isOwn = isLockoutGuard && v.Level != Error && v.Situation != MayBeLockedOutAlready
	}
	if isOwn {
		return v.Guard.Code()
	}
	return finding.Unchecked
}

func (v Verdict) isBroken() bool      { return v.Status == guard.Broken }
func (v Verdict) isJudgedLater() bool { return v.Situation == IsJudgedLater }

func (v Verdict) mayBeRefusedLater() bool {
	return v.isJudgedLater() || v.Situation == BreaksInSomeOrder
}

func refuses(verdicts []Verdict) bool {
	return slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Level == Error })
}

func (o Options) situationOf(gd guard.Guard, r guard.Result, c comparison) Situation {
	if r.Status == guard.Broken {
		return situationOfBreach(gd, r.Breach, c)
	}
	if r.Status == guard.Held || c.isPermitted {
		return Holds
	}

	situation := situationOfGap(gd, r.Gap, c.isJudgedAgain)
	isRefusal := situation == CannotBeChecked || situation == NeedsDevices
	// The provider's own plan checks every other guard that a review cannot.
	hasNoDevices := situation == CannotBeChecked && o.PlanOnly && gd.Code() != finding.ProtectedSignIns
	if hasNoDevices || (isRefusal && c.mayLift(gd)) {
		return IsNotRuledOut
	}
	return situation
}

func situationOfBreach(gd guard.Guard, breach guard.Breach, c comparison) Situation {
	ghosts, hasGhosts := breach.(guard.OnlyGhostsGetIn)
	switch {
	case c.isPermitted:
		return IsPermitted
	case c.mayLift(gd):
		return BreaksUnlessPermitted
	case hasGhosts && !ghosts.IsSure():
		return IsInDoubt
	case hasGhosts && !ghosts.IsPlanned():
		return BreaksUnlessCreated
	case c.takesADestroy:
		return BreaksInSomeOrder
	}
	return Breaks
}

func situationOfGap(gd guard.Guard, gap guard.Gap, isJudgedAgain bool) Situation {
	switch gap := gap.(type) {
	case guard.DoubtfulWayIn, guard.FurtherBlock, guard.AssumedMemberships, guard.NeedsMeans, guard.Unmodelled, guard.OldLog:
		return IsInDoubt
	case guard.Uncounted, guard.EnterByTags:
		return IsPartlyCounted
	case guard.RestsOnFilter:
		return NeedsDevices
	case guard.Awaited:
		return situationOfAwaited(isJudgedAgain)
	case guard.SettingAwaited:
		if gap.AtLastValue == nil {
			return IsInDoubt
		}
		return situationOfAwaited(isJudgedAgain)
	case guard.PolicyNotRead:
		if gd.Code() == finding.Lockout {
			return LacksOptionalRead
		}
		return IsInDoubt
	case guard.DirectoryUnreadable:
		if lacksPermission(gap) {
			return LacksOptionalRead
		}
	case guard.OutOfBudget, nil:
		return CannotBeChecked
	}

	// What is left is a fact that could not be read.
	switch gd.(type) {
	case guard.Lockout:
		return IsNotRuledOut
	case guard.ProtectedSignIn:
		return CannotBeCheckedYet
	default:
		return CannotBeChecked
	}
}

func situationOfAwaited(isJudgedAgain bool) Situation {
	if isJudgedAgain {
		return IsJudgedLater
	}
	return CannotBeChecked
}

func situationOfAudit(gd guard.Guard, r guard.Result) Situation {
	switch {
	case r.Status == guard.Held:
		return Holds
	case r.Status == guard.Broken:
		return IsBrokenAlready
	case mayGoUnaudited(gd, r.Gap):
		return NeedsNoAudit
	case gd.Code() == finding.Lockout:
		return MayBeLockedOutAlready
	}
	return WasNotAudited
}

// mayGoUnaudited is true of what a run need not have: a permission on the directory or, for the guard
// that nobody has set, devices and the other policies. A read that fails for another reason is never so.
func mayGoUnaudited(gd guard.Guard, gap guard.Gap) bool {
	isLockoutGuard := gd.Code() == finding.Lockout
	switch gap := gap.(type) {
	case guard.DirectoryUnreadable:
		return lacksPermission(gap)
	case guard.Unreadable:
		return isLockoutGuard && (IsNotAllowed(gap.Err) || errors.Is(gap.Err, ErrNoDevices))
	case guard.NotInExport, guard.PoliciesUnlisted:
		return isLockoutGuard
	}
	return false
}

func lacksPermission(gap guard.DirectoryUnreadable) bool {
	return IsNotAllowed(gap.Err) || errors.Is(gap.Err, guard.ErrEnabledIsHidden)
}
