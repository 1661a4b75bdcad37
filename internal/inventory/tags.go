package inventory

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
)

// Tag names one extension attribute of one device.
type Tag struct {
	DeviceID  string // in lower case
	Attribute devicefilter.Attribute
}

// Tags are values to lay over the directory's. "" clears one.
type Tags map[Tag]string

// Apply returns a copy of the device with the values that are meant for it.
func (t Tags) Apply(d *devicefilter.Device) *devicefilter.Device {
	changed, id := *d, d.Get(devicefilter.DeviceID)
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		if value, ok := t[Tag{DeviceID: id, Attribute: a}]; ok {
			changed.Set(a, value)
		}
	}
	return &changed
}

// With returns the fleet as it is once the tags are written. The two share all other columns.
func (f *Fleet) With(tags Tags) *Fleet {
	changed := *f
	for tag, value := range tags {
		row, ok := f.Find(tag.DeviceID)
		if !ok || f.columns[tag.Attribute].get(row) == value {
			continue
		}
		if changed.columns[tag.Attribute] == f.columns[tag.Attribute] {
			changed.columns[tag.Attribute] = f.columns[tag.Attribute].editable(f.size)
		}
		c := changed.columns[tag.Attribute]
		c.codes[row] = 0
		if value != "" {
			c.codes[row] = c.store([]byte(value))
		}
	}
	for a, c := range changed.columns {
		if c != f.columns[a] {
			c.forgetUnused()
		}
	}
	return &changed
}

// forgetUnused keeps a value that no device has any more out of Fleet.Values.
func (c *column) forgetUnused() {
	used := make([]string, len(c.values))
	for _, code := range c.codes {
		used[code] = c.values[code]
	}
	c.values = used
}

// editable returns a copy that has a code for every row.
func (c *column) editable(size int) *column {
	clone := &column{codes: make([]uint32, size), values: slices.Clone(c.values), shared: map[string]uint32{}}
	copy(clone.codes, c.codes)
	if clone.values == nil {
		clone.values = []string{""}
	}
	return clone
}

// Plus returns both sets of tags, of which the later win. It may return either, so the result must not be changed.
func (t Tags) Plus(later Tags) Tags {
	if len(later) == 0 {
		return t
	}
	sum := make(Tags, len(t)+len(later))
	maps.Copy(sum, t)
	maps.Copy(sum, later)
	return sum
}

// Where returns the tags that count.
func (t Tags) Where(counts func(tag Tag, value string) bool) Tags {
	found := Tags{}
	for tag, value := range t {
		if counts(tag, value) {
			found[tag] = value
		}
	}
	return found
}
