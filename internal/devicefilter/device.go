package devicefilter

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// Device holds what the directory says of one device. The zero value, with
// every attribute null, is also how an unregistered device looks to a rule.
type Device struct {
	// IsManaged is no attribute of rules, but bears on ExtensionsVisible.
	IsManaged *bool
	// Disabled is none either. Such a device cannot show its identity in a sign-in.
	Disabled bool

	values [AttributeCount][]string
}

// Set gives an attribute its value, or a collection its elements. Empty text
// counts as null, because CSV exports cannot tell the two apart.
func (d *Device) Set(a Attribute, values ...string) {
	d.values[a] = slices.DeleteFunc(slices.Clone(values), func(s string) bool { return s == "" })
}

// Values returns an attribute's value or elements; none if it is null.
func (d *Device) Values(a Attribute) []string { return d.values[a] }

// Get returns an attribute's value, or "" if it is null.
func (d *Device) Get(a Attribute) string { return strings.Join(d.values[a], ", ") }

// intuneAppIDs are the MDM application IDs of Intune and of co-management.
var intuneAppIDs = []string{"0000000a-0000-0000-c000-000000000000", "54b943f8-d761-4f8d-951e-9cea1846db5a"}

// VisibilityAttributes decide, with isManaged, whether extension attributes count.
var VisibilityAttributes = []Attribute{IsCompliant, TrustType, MDMAppID}

// GrantsVisibility reports whether this value of a lets Conditional Access see
// extension attributes. For mdmAppId, isManaged must not be false as well.
func GrantsVisibility(a Attribute, text string) bool {
	return slices.ContainsFunc(visibilityValues(a), func(v string) bool { return strings.EqualFold(v, text) })
}

func visibilityValues(a Attribute) []string {
	switch a {
	case IsCompliant:
		return []string{"True"}
	case TrustType:
		return []string{"ServerAD"}
	case MDMAppID:
		return intuneAppIDs
	default:
		return nil
	}
}

// ExtensionsVisible reports whether the device is Intune-managed, compliant or
// hybrid joined. On any other, extension attributes are null to a rule.
func (d *Device) ExtensionsVisible() bool {
	return slices.ContainsFunc(VisibilityAttributes, func(a Attribute) bool {
		return GrantsVisibility(a, d.Get(a)) && (a != MDMAppID || d.IsManaged == nil || *d.IsManaged)
	})
}

// String describes the device by the attributes it has.
func (d *Device) String() string {
	var parts []string
	for a := range AttributeCount {
		if text := d.Get(a); text != "" {
			parts = append(parts, a.String()+` "`+prose.Shorten(text, 60)+`"`)
		}
	}
	if parts == nil {
		return "an unregistered device"
	}
	return "a device with " + prose.JoinWords(parts, "and")
}
