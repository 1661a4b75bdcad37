package guard

import (
	"fmt"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

const someDevice = "some device "

// SomeDevice returns the nth stand-in for a deviceId that is not known until apply.
func SomeDevice(n int) string { return fmt.Sprint(someDevice, n) }

// IsSomeDevice reports whether a deviceId is such a stand-in.
func IsSomeDevice(deviceID string) bool { return strings.HasPrefix(deviceID, someDevice) }

// Tests reports whether the policy's filter looks at one of the tags. The policy may be nil.
func Tests(p *policy.Policy, tags inventory.Tags) bool {
	if p.DeviceFilter() == nil {
		return false
	}
	var tried [devicefilter.AttributeCount]bool
	for tag := range tags {
		if !tried[tag.Attribute] && p.DeviceFilter().Tests(tag.Attribute) {
			return true
		}
		tried[tag.Attribute] = true
	}
	return false
}

// AwaitedTags returns those whose value or device is not known until apply.
func AwaitedTags(tags inventory.Tags) inventory.Tags {
	return tags.Where(func(tag inventory.Tag, value string) bool {
		return value == impact.UnknownTag || IsSomeDevice(tag.DeviceID)
	})
}

// unplaced returns the tags whose device is not known until apply.
func unplaced(tags inventory.Tags) inventory.Tags {
	return tags.Where(func(tag inventory.Tag, _ string) bool { return IsSomeDevice(tag.DeviceID) })
}

// mayBeFor returns the tags that are for the device, or may turn out to be.
func mayBeFor(deviceID string, tags inventory.Tags) inventory.Tags {
	return tags.Where(func(tag inventory.Tag, _ string) bool { return tag.DeviceID == deviceID || IsSomeDevice(tag.DeviceID) })
}

// devicesTested counts the devices that have one of the tags which the policy's filter looks at.
func devicesTested(p *policy.Policy, tags inventory.Tags) int64 {
	devices := map[string]bool{}
	for tag := range tags {
		if p.DeviceFilter().Tests(tag.Attribute) {
			devices[tag.DeviceID] = true
		}
	}
	return int64(len(devices))
}
