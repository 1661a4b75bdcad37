package impact

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// UnknownTag stands for a tag's value that is not known until apply.
const UnknownTag = "\x00not known until apply"

// HasUnknownTag reports whether the filter tests a tag of the device whose value is not known yet.
func (f Filter) HasUnknownTag(d *devicefilter.Device) bool {
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		if d.Get(a) == UnknownTag && f.Tests(a) {
			return true
		}
	}
	return false
}

// FilterOf returns a policy's device condition.
func FilterOf(p *policy.Policy) *Filter {
	if f := p.DeviceFilter(); f != nil {
		return StoredFilter(f.Mode, f.Rule)
	}
	return &Filter{}
}

// The rules that the two device controls come to.
var (
	Compliant    = StoredFilter("include", "device.isCompliant -eq True")
	HybridJoined = StoredFilter("include", `device.trustType -eq "ServerAD"`)
)
