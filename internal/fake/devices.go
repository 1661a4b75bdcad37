package fake

import (
	"fmt"
	"strings"

	"terraform-provider-entra/internal/inventory"
)

// The deviceIds of the fleet.
const (
	SAW     = "00000000-0000-4000-8000-0000000000d1" // compliant; extensionAttribute1 is SAW
	Laptop  = "00000000-0000-4000-8000-0000000000d2" // compliant
	Desktop = "00000000-0000-4000-8000-0000000000d3" // compliant and hybrid joined
	Phone   = "00000000-0000-4000-8000-0000000000d4" // personal, so Conditional Access sees no tag on it
	Stolen  = "00000000-0000-4000-8000-0000000000d5" // disabled; extensionAttribute2 is OLD
	Idle    = "00000000-0000-4000-8000-0000000000d6" // last seen a year ago
	Printer = "00000000-0000-4000-8000-0000000000d7"

	NoDevice = "00000000-0000-4000-8000-0000000000df"
)

// devices are Graph's, each with the properties in which it differs from a compliant Windows laptop.
var devices = []struct{ id, name, properties string }{
	{SAW, "SAW", `"extensionAttributes":{"extensionAttribute1":"SAW"}`},
	{Laptop, "Laptop", `"model":"L1"`},
	{Desktop, "Desktop", `"trustType":"ServerAd"`},
	{Phone, "Phone", `"operatingSystem":"Android","trustType":"Workplace","isCompliant":false,"isManaged":false`},
	{Stolen, "Stolen", `"accountEnabled":false,"extensionAttributes":{"extensionAttribute2":"OLD"}`},
	{Idle, "Idle", `"approximateLastSignInDateTime":"2025-12-01T00:00:00Z"`},
	{Printer, "Printer", `"profileType":"Printer","isCompliant":false,"isManaged":false`},
}

var usualProperties = map[string]string{
	"operatingSystem": `"Windows"`, "trustType": `"AzureAd"`, "isCompliant": "true", "isManaged": "true", "mdmAppId": "null", "model": "null",
	"profileType": `"RegisteredDevice"`, "accountEnabled": "true", "approximateLastSignInDateTime": `"2026-11-30T00:00:00Z"`, "extensionAttributes": "{}",
}

// Fleet returns the devices as Graph lists them.
func Fleet() *inventory.Fleet { return fleetFrom("") }

// Export returns the devices as a file has them, without the named properties.
func Export(lacking ...string) *inventory.Fleet { return fleetFrom("devices.json", lacking...) }

func fleetFrom(source string, lacking ...string) *inventory.Fleet {
	var records []string
	for _, d := range devices {
		record := fmt.Sprintf(`{"id":%q,"deviceId":%q,"displayName":%q,%s`, strings.Replace(d.id, "0", "1", 1), d.id, d.name, d.properties)
		for name, value := range usualProperties {
			if !strings.Contains(d.properties, `"`+name+`"`) {
				record += fmt.Sprintf(",%q:%s", name, value)
			}
		}
		records = append(records, record+"}")
	}

	page := `{"value":[` + strings.Join(records, ",") + `]}`
	for _, name := range lacking {
		page = strings.ReplaceAll(page, `"`+name+`"`, `"other"`)
	}
	builder := inventory.NewBuilder(source)
	must(builder.AddPage([]byte(page)))
	fleet, err := builder.Finish()
	must(err)
	return fleet
}
