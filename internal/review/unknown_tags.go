package review

import (
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// A resource that does not change is not shown to the provider during apply. So
// its guards must allow, in the plan, for whatever an unknown tag may turn out to be.

// UnknownTag stands for a tag's value that is not known until apply.
const UnknownTag = impact.UnknownTag

// someDevice starts the stand-in for a deviceId that is not known until apply.
const someDevice = "some device "

func isSomeDevice(id string) bool { return strings.HasPrefix(id, someDevice) }

// unknownAmong returns the tags whose value or device is not known.
func unknownAmong(tags inventory.Tags) inventory.Tags {
	unknown := inventory.Tags{}
	for tag, value := range tags {
		if value == UnknownTag || isSomeDevice(tag.DeviceID) {
			unknown[tag] = value
		}
	}
	return unknown
}

// unplaced returns the tags whose device is not known.
func unplaced(tags inventory.Tags) inventory.Tags {
	found := unknownAmong(tags)
	maps.DeleteFunc(found, func(tag inventory.Tag, _ string) bool { return !isSomeDevice(tag.DeviceID) })
	return found
}

// mightEnter reports whether the tags of one unknown device could bring this one nearer to the scope.
func mightEnter(scope *impact.Filter, d *devicefilter.Device, unplaced inventory.Tags) bool {
	asEach := map[string]*devicefilter.Device{}
	for tag, value := range unplaced {
		if asEach[tag.DeviceID] == nil {
			asEach[tag.DeviceID] = new(*d)
		}
		asEach[tag.DeviceID].Set(tag.Attribute, value)
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(asEach)), func(retagged *devicefilter.Device) bool {
		return scope.HasUnknownTag(retagged) || scope.Covers(retagged) > scope.Covers(d)
	})
}

// unknownMoves counts the devices that the policy would see differently for a tag that is not known.
func unknownMoves(p *policy.Policy, tags inventory.Tags) int64 {
	devices := map[string]bool{}
	for tag, value := range unknownAmong(tags) {
		if tests(p, inventory.Tags{tag: value}) {
			devices[tag.DeviceID] = true
		}
	}
	return int64(len(devices))
}

const applyItFirst = "Apply what it depends on first, with -target"
