package impact

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
)

// UnknownTag stands for a tag's value that is not known until apply.
const UnknownTag = "\x00not known until apply"

// HasUnknownTag reports whether the filter tests a tag of the device whose value is not known yet.
func HasUnknownTag(f *devicefilter.Filter, d *devicefilter.Device) bool {
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		if d.Get(a) == UnknownTag && f.Tests(a) {
			return true
		}
	}
	return false
}

// Subject is one device, or none, for a rule to be tried on.
type Subject struct {
	device *devicefilter.Device
	folded *devicefilter.Folded
	// retagged holds the device with each value that it may yet be given.
	retagged map[devicefilter.Attribute][]*devicefilter.Folded
	// unknown holds the tags that may have any value.
	unknown map[devicefilter.Attribute]bool
}

// SubjectOf takes nil for a sign-in with no device identity. possible are tags that may turn out to be for this device.
func SubjectOf(d *devicefilter.Device, possible inventory.Tags) *Subject {
	s := &Subject{device: d, folded: d.Folded()}
	if d == nil || !d.ExtensionsVisible() {
		return s
	}

	s.retagged = map[devicefilter.Attribute][]*devicefilter.Folded{}
	s.unknown = map[devicefilter.Attribute]bool{}
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		s.unknown[a] = d.Get(a) == UnknownTag
	}
	for tag, value := range possible {
		changed := *d
		changed.Set(tag.Attribute, value)
		s.retagged[tag.Attribute] = append(s.retagged[tag.Attribute], changed.Folded())
		s.unknown[tag.Attribute] = s.unknown[tag.Attribute] || value == UnknownTag
	}
	return s
}

// Matches is Unknown if the result turns on a tag that is not known until apply.
func (s *Subject) Matches(rule *devicefilter.Rule, reading devicefilter.Reading) access.Truth {
	if s.device == nil {
		reading = devicefilter.Reading{} // the open readings are about registered devices
	}
	return devicefilter.Algebra[access.Truth]{
		Leaf: func(c *devicefilter.Comparison) access.Truth { return s.meets(c, reading) },
		Not:  access.Truth.Not,
		Join: func(all bool, terms ...access.Truth) access.Truth {
			if all {
				return slices.Min(terms)
			}
			return slices.Max(terms)
		},
	}.Reduce(rule.Root)
}

func (s *Subject) meets(c *devicefilter.Comparison, reading devicefilter.Reading) access.Truth {
	holds := c.HoldsOn(s.folded, reading)
	differs := func(other *devicefilter.Folded) bool { return c.HoldsOn(other, reading) != holds }
	if s.unknown[c.Attribute] || slices.ContainsFunc(s.retagged[c.Attribute], differs) {
		return access.Unknown
	}
	return access.TruthOf(holds)
}

// IsIn says whether the device is in scope of an evaluable filter. It is also Unknown if the readings disagree.
func (s *Subject) IsIn(f *devicefilter.Filter) access.Truth {
	rule := f.Covered()
	covered := s.Matches(rule, devicefilter.Reading{})
	for _, reading := range rule.OtherReadings() {
		if s.Matches(rule, reading) != covered {
			return access.Unknown
		}
	}
	return covered
}

// Covers is IsIn for a device that no further tag is possible on.
func Covers(f *devicefilter.Filter, d *devicefilter.Device) access.Truth {
	return SubjectOf(d, nil).IsIn(f)
}
