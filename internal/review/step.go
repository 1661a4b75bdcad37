package review

import (
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// Step is a change to one policy, as its resource sees it. The gate makes the same change to the policy as the tenant has it.
type Step struct {
	Before, After *policy.Policy // nil if the policy does not exist
	// SessionUnknown is true if some session control is not known until apply, or could not be read.
	SessionUnknown bool
	// Destroys is true if the step comes from destroying a resource.
	Destroys bool

	// Replaces is the id of the policy that is deleted to make way for a new one.
	Replaces string
	// MayReplace is likewise for a resource that seems to be tainted. Terraform does not tell a provider.
	MayReplace string
	// FormerID is the id of the policy that a filter resource comes from, if it had one.
	FormerID string
	// isRename is true of an update that stands for a finished plan's delete and create.
	isRename bool

	// MayBeApplying is true of an update that Terraform may be planning again, just before its write.
	MayBeApplying bool
	// IsSensitive is true if nothing may be worked out from the rule's text and shown.
	IsSensitive bool
	// IsForeign is true of another provider's resource, which has no guards to set or lift.
	IsForeign bool

	Guards Guards
	Ignore []finding.Code
}

// subject takes the step's edit, as the gate makes it to the policy that the tenant has.
func (s Step) subject(e policy.Edit) Subject {
	return Subject{Cause: ByPolicy, Edit: e, Destroys: s.Destroys, IsForeign: s.IsForeign, MayAllowLockout: s.Guards.awaits(finding.Lockout)}
}

// Edit returns the step's two policies.
func (s Step) Edit() policy.Edit { return policy.Edit{Before: s.Before, After: s.After} }

func (s Step) isCreate() bool { return s.Before == nil }

// isSwitchOff is true of deleting or disabling a policy, which no guard stands in the way of.
func (s Step) isSwitchOff() bool { return s.After == nil || s.Edit().Disables() }

// Guards are a resource's settings.
type Guards struct {
	ProtectedDeviceIDs []string // in lower case
	// NewlyProtected are those among them that were not protected before.
	NewlyProtected                      []string
	MaxNewlyInScope, MaxNewlyOutOfScope *int64
	MaxNewlyBlockedUsers                *int64
	AllowLockout                        bool
	// Awaited are the codes of the settings that are not known until apply, wholly or in part. The rest holds what is known.
	Awaited []finding.Code
	// LastApplied has the settings in state, without the devices that are known to stay protected. It is nil unless some are awaited.
	LastApplied *Guards
}

func (g Guards) awaits(code finding.Code) bool { return slices.Contains(g.Awaited, code) }

// awaitsOwn leaves aside allow_lockout.
func (g Guards) awaitsOwn() bool {
	return slices.ContainsFunc(g.Awaited, func(code finding.Code) bool { return code != finding.Lockout })
}

func (g Guards) hasLimit() bool {
	return g.MaxNewlyInScope != nil || g.MaxNewlyOutOfScope != nil || g.MaxNewlyBlockedUsers != nil
}

func (g Guards) areSet() bool { return g.hasLimit() || g.ProtectedDeviceIDs != nil || g.awaitsOwn() }

// writesOf returns the step as writes, and the id of its policy. A new policy gets a made-up one.
func (g *Gate) writesOf(s Step) (policyID string, w writes) {
	switch {
	case s.After == nil:
		return s.Before.ID, deleting(s.Before.ID)
	case s.isCreate():
		id := fmt.Sprint("new policy ", g.counts.next("new policies"))
		return id, creating(id, s.After)
	case s.isRename:
		return s.Before.ID, creating(s.Before.ID, s.After)
	}
	changes := policy.Diff(s.Before, s.After)
	if changes != nil || s.After.Awaited != nil {
		w.policies = []policyWrite{{id: s.Before.ID, changes: changes, awaited: s.After.Awaited}}
	}
	return s.Before.ID, w
}

// TagStep is a change to the extension attributes of one device.
type TagStep struct {
	DeviceID string // in lower case; in a plan, "" if it is not known until apply
	// Device is as the directory has it, or nil if it was not read.
	Device *devicefilter.Device
	// Before holds what is known of the values that the resource names.
	// After holds those to write: "" clears one, and it may be impact.UnknownTag.
	Before, After map[devicefilter.Attribute]string
	// Destroys is true if the step comes from destroying a resource.
	Destroys bool
	// AllowLockout is false while it is not known, and MayAllowLockout is then true.
	AllowLockout, MayAllowLockout bool
}

// placed gives a device that is not known a stand-in of its own.
func (g *Gate) placed(s TagStep) TagStep {
	if s.DeviceID == "" {
		s.DeviceID = guard.SomeDevice(g.counts.next("unknown devices"))
	}
	return s
}

func (s TagStep) tags(values map[devicefilter.Attribute]string) inventory.Tags {
	tags := inventory.Tags{}
	for a, value := range values {
		tags[inventory.Tag{DeviceID: s.DeviceID, Attribute: a}] = value
	}
	return tags
}

// written leaves out the values that stay as they are.
func (s TagStep) written() inventory.Tags {
	return s.tags(s.After).Where(func(tag inventory.Tag, value string) bool {
		was, isKnown := s.Before[tag.Attribute]
		return !isKnown || was != value
	})
}
