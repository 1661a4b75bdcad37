package devicefilter

import (
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// Attribute is a device property that a rule can test.
type Attribute uint8

// The attributes. Ranging over AttributeCount visits them all.
const (
	DeviceID Attribute = iota
	DisplayName
	DeviceOwnership
	EnrollmentProfileName
	IsCompliant
	Manufacturer
	MDMAppID
	Model
	OperatingSystem
	OperatingSystemVersion
	PhysicalIDs
	ProfileType
	SystemLabels
	TrustType
	ExtensionAttribute1

	AttributeCount   = ExtensionAttribute1 + extensionCount
	unknownAttribute = AttributeCount
	extensionCount   = 15
)

// Kind decides an attribute's operators and the form of its values.
type Kind uint8

// The kinds of attribute.
const (
	Text Kind = iota
	GUID
	Choice
	Boolean
	Collection
)

// Spec is one row of the attribute table.
type Spec struct {
	Name        string // as in rules and in Graph
	Kind        Kind
	Values      []string // the closed set of a Choice or Boolean
	UserSet     bool     // whoever holds the device can change it
	Description string
}

// Source: Microsoft, "Conditional Access: Filter for devices", 2026-03-24.
var specs = func() [AttributeCount]Spec {
	table := [AttributeCount]Spec{
		DeviceID:               {Name: "deviceId", Kind: GUID, Description: "The device ID, which is not the directory object ID."},
		DisplayName:            {Name: "displayName", UserSet: true, Description: "The name of the device."},
		DeviceOwnership:        {Name: "deviceOwnership", Kind: Choice, Values: []string{"Personal", "Company"}, Description: "Who owns the device."},
		EnrollmentProfileName:  {Name: "enrollmentProfileName", Description: "The enrollment profile that Intune recorded."},
		IsCompliant:            {Name: "isCompliant", Kind: Boolean, Values: []string{"True", "False"}, Description: "Whether the device meets its compliance policies."},
		Manufacturer:           {Name: "manufacturer", UserSet: true, Description: "The maker that the device reports."},
		MDMAppID:               {Name: "mdmAppId", Kind: GUID, Description: "The application ID of the device's MDM."},
		Model:                  {Name: "model", UserSet: true, Description: "The model that the device reports."},
		OperatingSystem:        {Name: "operatingSystem", Description: "The operating system, such as `Windows`, `IPhone` or `MacMDM`."},
		OperatingSystemVersion: {Name: "operatingSystemVersion", Description: "The version, such as `10.0.22631.4460`."},
		PhysicalIDs:            {Name: "physicalIds", Kind: Collection, Description: "Hardware identifiers, such as `[ZTDId]:value`."},
		ProfileType:            {Name: "profileType", Kind: Choice, Values: []string{"RegisteredDevice", "SecureVM", "Printer", "Shared", "IoT"}, Description: "The kind of directory entry."},
		SystemLabels:           {Name: "systemLabels", Kind: Collection, Description: "Labels that Microsoft applies, such as `CloudPC` or `MultiUser`."},
		TrustType:              {Name: "trustType", Kind: Choice, Values: []string{"AzureAD", "ServerAD", "Workplace"}, Description: "Entra joined, hybrid joined or registered, in the order of the values."},
	}
	for i := range extensionCount {
		table[ExtensionAttribute1+Attribute(i)] = Spec{
			Name:        "extensionAttribute" + strconv.Itoa(i+1),
			Description: "A tag that an administrator sets.",
		}
	}
	return table
}()

// Spec returns the attribute's row of the table.
func (a Attribute) Spec() *Spec { return &specs[a] }

func (a Attribute) String() string { return specs[a].Name }

// IsExtension reports whether a is one of extensionAttribute1 to 15.
func (a Attribute) IsExtension() bool { return a >= ExtensionAttribute1 && a < AttributeCount }

// Operators lists what the attribute can be compared with.
func (a Attribute) Operators() []Operator {
	switch a.Spec().Kind {
	case GUID:
		return []Operator{Eq, Ne, In, NotIn}
	case Choice, Boolean:
		return []Operator{Eq, Ne}
	case Collection:
		return []Operator{Contains, NotContains}
	case Text:
	}
	return []Operator{Eq, Ne, StartsWith, NotStartsWith, EndsWith, NotEndsWith, Contains, NotContains, In, NotIn}
}

func (a Attribute) supports(o Operator) bool { return slices.Contains(a.Operators(), o) }

// member returns the table's spelling of a value of a closed set.
func (a Attribute) member(text string) (string, bool) {
	for _, value := range a.Spec().Values {
		if sameName(text, value) {
			return value, true
		}
	}
	return text, false
}

// ParseValue reads a value of a Choice or Boolean as rules, Graph, the portals
// or a spreadsheet spell it. A word for "no value" gives the empty string;
// anything else comes back as it is.
func (a Attribute) ParseValue(text string) (value string, ok bool) {
	if value, ok := a.member(text); ok {
		return value, true
	}
	key := prose.Squash(text)
	if value, ok := valueAliases[a][key]; ok {
		return value, true
	}
	if strings.TrimSpace(text) == "" || slices.Contains(wordsForNothing, key) {
		return "", true
	}
	if value, ok := a.member(key); ok {
		return value, true
	}
	return text, false
}

// LookupAttribute finds an attribute by name, in any letter case.
func LookupAttribute(name string) (Attribute, bool) {
	for a := range AttributeCount {
		if sameName(name, a.String()) {
			return a, true
		}
	}
	return unknownAttribute, false
}

// IsGUID reports whether s has the 8-4-4-4-12 hexadecimal form.
func IsGUID(s string) bool {
	if len(s) != 36 {
		return false
	}
	for i := range len(s) {
		c := s[i]
		if i == 8 || i == 13 || i == 18 || i == 23 {
			if c != '-' {
				return false
			}
		} else if (c < '0' || c > '9') && (c|0x20 < 'a' || c|0x20 > 'f') {
			return false
		}
	}
	return true
}
