package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

// Outcome is the review of a proposal.
type Outcome struct {
	Report
	Effects []Effect
	Remarks []Remark
	// Cautions are remarks in a review, and warnings in a plan.
	Cautions []Caution
	// DevicesKnown and SignInsKnown are true if the effects hold every device, and every user, that moves.
	DevicesKnown, SignInsKnown bool
	// IsSensitive is true if a rule in the effects is. After a rename, that may be another resource's.
	IsSensitive bool
	// Referring are the policies, enabled or report-only, that refer to what the proposal changes.
	Referring []*policy.Policy
	// ReachesUnjudged is true if one of them refers to a change that is not judged.
	ReachesUnjudged bool
}

// Effect is what a proposal does to one policy.
type Effect struct {
	policy.Edit
	// Fleet and the sets are nil if no device was looked at.
	Fleet             *inventory.Fleet
	Entering, Leaving inventory.Set
	// Devices is set if an edit was measured, and Tag if the move of the one device at TagRow was.
	Devices *DevicePreview
	Tag     *TagMove
	TagRow  int
	Replay  *replay.Result // nil if there was none
	// Users are those of the replay whom the proposal can move, by id. It is nil for all.
	Users map[string]bool
}

// Own leaves out the users whom only other proposals move.
func (e Effect) Own(t replay.Tally) replay.Tally {
	if e.Users == nil {
		return t
	}
	own := maps.Clone(t)
	maps.DeleteFunc(own, func(user uint32, _ int) bool {
		id := e.Replay.Log.Users[user].ID
		return id != "" && !e.Users[id]
	})
	return own
}

// IsAboutDevices reports whether a filter or a tag could move devices. Without a filter, a policy covers them all.
func (e Effect) IsAboutDevices() bool {
	hasFilter := func(p *policy.Policy) bool {
		return p != nil && (p.DeviceFilter() != nil || p.UnreadAt(policy.DevicesPath) != nil)
	}
	return hasFilter(e.Before) || hasFilter(e.After)
}

// Remark says what could not be worked out, or how a proposal was read. Its kind says which of its other fields are set.
type Remark struct {
	Kind     RemarkKind
	Policies []*policy.Policy
	Err      error
}

// RemarkKind is the reason for a remark.
type RemarkKind uint8

// The kinds of remark.
const (
	AwaitsPolicyID RemarkKind = iota
	AwaitsFilter
	// AwaitsTag is about a policy, and AwaitsOwnTag about a tags resource.
	AwaitsTag
	AwaitsOwnTag
	// MayKeepFilter is a policy that an awaited filter is on now or may come back to, and MayGetFilter a new one that it may be for.
	MayKeepFilter
	MayGetFilter
	PolicyNotInPlan
	// DoesNotLast and DependsOnOrder have the policy that a filter resource writes.
	DoesNotLast
	DependsOnOrder
	// HasPredecessor and HasSuccessor have the other half of a rename.
	HasPredecessor
	HasSuccessor
	// NeedsDevice has the policies that test a tag.
	NeedsDevice
	// These have an Err. MoveNotKnown has its policy too.
	NoPreview
	NoReplay
	DevicesInDoubt
	MoveNotKnown
)

// giveUp notes why neither the devices nor the users that move are known.
func (o *Outcome) giveUp(r Remark) {
	o.SignInsKnown = false
	o.giveUpOnDevices(r)
}

func (o *Outcome) giveUpOnDevices(r Remark) {
	o.DevicesKnown = false
	isRepeated := r.Err == nil && slices.ContainsFunc(o.Remarks, func(other Remark) bool { return other.Kind == r.Kind })
	if !isRepeated {
		o.Remarks = append(o.Remarks, r)
	}
}
