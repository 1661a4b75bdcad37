package graph

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	abstractions "github.com/microsoft/kiota-abstractions-go"
	kjson "github.com/microsoft/kiota-serialization-json-go"
	"github.com/microsoftgraph/msgraph-sdk-go/models"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
)

const benchDevices = 50_000

func benchPages(b *testing.B) (pages [][]byte) {
	c := newFixture(benchDevices).process()
	must(b, c.connect(b.Context()))
	request := func(link string) (*abstractions.RequestInformation, error) {
		return c.devicesRequest(b.Context(), link)
	}
	must(b, c.eachPage(b.Context(), call{}, request, func(page []byte) error {
		pages = append(pages, page)
		return nil
	}))
	return pages
}

func decodeFleet(b *testing.B, pages [][]byte) *inventory.Fleet {
	builder := inventory.NewBuilder("")
	for _, page := range pages {
		_, err := nextLink(page) // a listing makes this pass too
		must(b, err)
		must(b, builder.AddPage(page))
	}
	fleet, err := builder.Finish()
	must(b, err)
	return fleet
}

// cost returns the microseconds taken and the bytes kept, for each device.
func cost[T any](decode func() T) (micros, bytes float64) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before, started := heap(), time.Now()
	kept := decode()
	micros = float64(time.Since(started).Microseconds())
	bytes = heap() - before
	runtime.KeepAlive(kept)
	return micros / benchDevices, bytes / benchDevices
}

func BenchmarkDecodeAgainstTheSDK(b *testing.B) {
	pages := benchPages(b)
	for b.Loop() {
		ourTime, ourBytes := cost(func() *inventory.Fleet { return decodeFleet(b, pages) })
		sdkTime, sdkBytes := cost(func() (devices []models.Deviceable) {
			for _, page := range pages {
				node, err := kjson.NewJsonParseNode(page)
				must(b, err)
				parsed, err := node.GetObjectValue(models.CreateDeviceCollectionResponseFromDiscriminatorValue)
				must(b, err)
				devices = append(devices, parsed.(models.DeviceCollectionResponseable).GetValue()...)
			}
			return devices
		})
		b.ReportMetric(ourTime, "µs/device")
		b.ReportMetric(sdkTime, "SDK-µs/device")
		b.ReportMetric(ourBytes, "B/device")
		b.ReportMetric(sdkBytes, "SDK-B/device")
	}
	runtime.KeepAlive(pages)
}

func BenchmarkEvaluate240Rules(b *testing.B) {
	shapes := []string{
		`device.isCompliant -eq True -or device.trustType -eq "ServerAD" -or device.extensionAttribute2 -eq "%d"`,
		`device.extensionAttribute1 -ne "SAW%d" -and device.isCompliant -ne True`,
		`device.operatingSystem -eq "Windows" -and device.operatingSystemVersion -startsWith "10.0.%d"`,
		`device.displayName -startsWith "LT-%d"`,
		`device.deviceOwnership -eq "Company" -and device.model -contains "%d"`,
		`device.systemLabels -contains "CloudPC" -and device.enrollmentProfileName -ne "%d"`,
		`device.mdmAppId -eq "0000000a-0000-0000-c000-%012d" -and device.isCompliant -eq False`,
		`device.manufacturer -in ["Apple", "%d"]`,
		`device.deviceId -in ["00000000-0000-4000-8000-%012d"]`,
		`device.physicalIds -contains "[OrderID]:%d"`,
	}
	var filters []*devicefilter.Filter
	for i := range 240 {
		filters = append(filters, &devicefilter.Filter{Mode: "exclude", Rule: fmt.Sprintf(shapes[i%len(shapes)], i)})
	}
	pages := benchPages(b)
	for b.Loop() {
		var before, after runtime.MemStats
		started := time.Now()
		fleet := decodeFleet(b, pages)
		decoding := time.Since(started)
		runtime.ReadMemStats(&before)
		started = time.Now()
		for _, filter := range filters {
			_, err := impact.Evaluate(fleet, filter)
			must(b, err)
		}
		b.ReportMetric(time.Since(started).Seconds()*1000, "evaluate-ms")
		runtime.ReadMemStats(&after)
		b.ReportMetric(decoding.Seconds()*1000, "decode-ms")
		b.ReportMetric(float64(after.Mallocs-before.Mallocs)/240, "allocs/rule")
	}
}
