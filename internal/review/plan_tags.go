package review

import (
	"context"
	"fmt"
	"maps"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
)

// TagStep is a change to the extension attributes of one device.
type TagStep struct {
	DeviceID string // in lower case; in a plan, "" if it is not known until apply
	// Device is as the directory has it, or nil if it was not read.
	Device *devicefilter.Device
	// Before holds what is known of the values that the resource names. After holds
	// those to write: "" clears one, and it may be UnknownTag.
	Before, After map[devicefilter.Attribute]string
	// Destroys is true if the step comes from destroying a resource.
	Destroys     bool
	AllowLockout bool
}

func (s TagStep) name() string {
	if isSomeDevice(s.DeviceID) {
		return "a device that is not known yet"
	}
	if s.Device == nil {
		return "device " + s.DeviceID
	}
	return nameOf(s.Device)
}

func (s TagStep) subject() string { return "the change to the tags of " + s.name() }

func (s TagStep) tags(values map[devicefilter.Attribute]string) inventory.Tags {
	tags := inventory.Tags{}
	for a, value := range values {
		tags[inventory.Tag{DeviceID: s.DeviceID, Attribute: a}] = value
	}
	return tags
}

// writes leaves out the values that stay as they are.
func (s TagStep) writes() inventory.Tags {
	tags := s.tags(s.After)
	maps.DeleteFunc(tags, func(tag inventory.Tag, value string) bool {
		was, known := s.Before[tag.Attribute]
		return known && was == value
	})
	return tags
}

func (s TagStep) change() change {
	c := change{actor: "Changing the tags of " + s.name(), advice: adviceOnTags, deviceID: s.DeviceID, allowLockout: s.AllowLockout}
	if s.Destroys {
		c.actor, c.advice = "Clearing the tags of "+s.name(), adviceOnDestroy+adviceOnTags
	}
	return c
}

// PlanTags reviews a step against the tenant and the rest of the plan so far.
// Call it for a resource that does not change too: its values are newer than an export's.
func (g *Gate) PlanTags(ctx context.Context, s TagStep) Report {
	s = g.placed(s)
	return g.plan(ctx, s.subject(), func(j *judgement) { j.planTags(s) })
}

// placed gives a device that is not known a stand-in of its own.
func (g *Gate) placed(s TagStep) TagStep {
	if s.DeviceID == "" {
		s.DeviceID = fmt.Sprint(someDevice, g.count(someDevice))
	}
	return s
}

func (j *judgement) planTags(s TagStep) {
	j.locked(func() { maps.Copy(j.observed, s.tags(s.Before)) })
	writes := s.writes()
	if len(writes) == 0 {
		return
	}

	live, unread := j.live()
	if unread != nil {
		j.withoutOtherPolicies(unread)
	}
	o := j.outlook(live, layer{tags: writes}, s.Destroys)
	defer j.accept(o)

	// A policy that the plan changes counts in both its forms, since either may meet the tag.
	testing := o.after().testing(writes)
	j.previewTags(s, testing, o)
	c := s.change()
	for _, standing := range j.standingOn(func(standingGuards) bool { return true }) {
		j.judgeStanding(standing, o, scopeChange{advice: c.advice, onlyDevice: s.DeviceID, quiet: true})
	}
	if len(testing) > 0 || len(live.testing(writes)) > 0 {
		j.planTenant(o, c)
	}
}

// TestsTag reports whether an enabled policy tests the attribute, now or as planned so far.
// It is true too if the policies cannot be read.
func (g *Gate) TestsTag(ctx context.Context, a devicefilter.Attribute) bool {
	policies, err := g.tenant.Policies(ctx)
	if err != nil {
		return true
	}
	var planned layer
	g.locked(func() { planned = g.planned })
	live, tag := view{policies: policies}, inventory.Tags{{Attribute: a}: ""}
	return len(live.testing(tag))+len(live.with(planned).testing(tag)) > 0
}
