package inventory

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// field is something read from a source: an attribute of rules, or one of these.
type field uint8

const (
	isManaged = field(devicefilter.AttributeCount) + iota
	// No rule needs the fields from here on, so a source may lack them.
	accountEnabled
	lastSignIn
	objectID
	fieldCount

	deviceID = field(devicefilter.DeviceID)
)

// attribute returns the attribute whose kind and values the field has.
func (f field) attribute() devicefilter.Attribute {
	switch f {
	case isManaged, accountEnabled:
		return devicefilter.IsCompliant
	case lastSignIn, objectID:
		return devicefilter.DisplayName
	default:
		return devicefilter.Attribute(f)
	}
}

func (f field) kind() devicefilter.Kind { return f.attribute().Spec().Kind }

func (f field) String() string {
	if f >= isManaged {
		return [...]string{"isManaged", "accountEnabled", "approximateLastSignInDateTime", "id"}[f-isManaged]
	}
	return f.attribute().String()
}

type fieldSet uint64

const (
	allFields       = fieldSet(1)<<fieldCount - 1
	extensionFields = fieldSet(1)<<devicefilter.AttributeCount - fieldSet(1)<<devicefilter.ExtensionAttribute1
)

func (s fieldSet) has(f field) bool { return s>>f&1 == 1 }

// fieldsByName is keyed by squashed name.
var fieldsByName = func() map[string]field {
	names := map[string]field{}
	for f := range fieldCount {
		names[prose.Squash(f.String())] = f
	}
	return names
}()

// fieldAliases are the names, squashed, that the portals, Intune's API and the AzureAD module give.
var fieldAliases = map[string]field{
	"jointypetrusttype":             field(devicefilter.TrustType),
	"trusttypejointype":             field(devicefilter.TrustType),
	"jointype":                      field(devicefilter.TrustType),
	"devicetrusttype":               field(devicefilter.TrustType),
	"devicename":                    field(devicefilter.DisplayName),
	"os":                            field(devicefilter.OperatingSystem),
	"deviceostype":                  field(devicefilter.OperatingSystem),
	"osversion":                     field(devicefilter.OperatingSystemVersion),
	"deviceosversion":               field(devicefilter.OperatingSystemVersion),
	"devicephysicalids":             field(devicefilter.PhysicalIDs),
	"compliance":                    field(devicefilter.IsCompliant),
	"compliancestate":               field(devicefilter.IsCompliant),
	"ownership":                     field(devicefilter.DeviceOwnership),
	"manageddeviceownertype":        field(devicefilter.DeviceOwnership),
	"objectid":                      objectID,
	"approximatelastlogontimestamp": lastSignIn,
}

// GraphProperties lists what to $select for a complete fleet.
func GraphProperties() []string {
	properties := []string{"extensionAttributes"}
	for f := range fieldCount {
		if !extensionFields.has(f) {
			properties = append(properties, f.String())
		}
	}
	return properties
}

const completeExports = "Graph JSON and PowerShell's JSON (ConvertTo-Json -Depth 5) hold every attribute; " +
	`the guide "Device exports" gives the commands`

func whereToFind(f field) string {
	inPortalCSV := []devicefilter.Attribute{
		devicefilter.DisplayName, devicefilter.OperatingSystem, devicefilter.OperatingSystemVersion, devicefilter.TrustType,
		devicefilter.IsCompliant, devicefilter.ProfileType, devicefilter.SystemLabels, devicefilter.Model,
	}
	switch a := f.attribute(); {
	case slices.Contains(inPortalCSV, a):
		return "The Entra portal's CSV has it. " + completeExports
	case a == devicefilter.Manufacturer || a == devicefilter.DeviceOwnership:
		return "Intune's CSV has it, for enrolled devices. " + completeExports
	}
	return completeExports
}
