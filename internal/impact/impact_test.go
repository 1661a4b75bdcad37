package impact

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
)

type object = map[string]any

func id(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n+1) }

// fleetOf gives each device an id, and null for whatever it leaves out.
func fleetOf(t *testing.T, devices ...object) *inventory.Fleet {
	t.Helper()
	for i, d := range devices {
		for _, name := range inventory.GraphProperties() {
			if _, given := d[name]; !given {
				d[name] = nil
			}
		}
		d["deviceId"] = id(i)
	}
	page, _ := json.Marshal(object{"value": devices})
	b := inventory.NewBuilder("")
	if err := b.AddPage(page); err != nil {
		t.Fatal(err)
	}
	fleet, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return fleet
}

func smallFleet(t *testing.T) *inventory.Fleet {
	saw := object{"extensionAttribute1": "SAW"}
	return fleetOf(t,
		object{"displayName": "SAW-1", "isCompliant": true, "operatingSystem": "Windows", "extensionAttributes": saw},
		object{"displayName": "SAW-2", "isCompliant": false, "operatingSystem": "Windows", "extensionAttributes": saw},
		object{"displayName": "LT-1", "isCompliant": true, "operatingSystem": "Windows"},
		object{"displayName": "<b>|@all [x](http://y)\n\x1b", "isCompliant": true, "operatingSystem": "IPhone"},
		object{"displayName": "BYOD-1", "operatingSystem": "Linux"},
	)
}

func measure(t *testing.T, from, to Side) *Change {
	t.Helper()
	change, err := Measure(smallFleet(t), from, to)
	if err != nil {
		t.Fatal(err)
	}
	return change
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func TestFleetEvaluationEqualsDeviceByDevice(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var devices []object
	for range 200 {
		devices = append(devices, object{
			"model": pick[any](r, nil, "", "Ab", "abc", "Ä"), "isCompliant": pick[any](r, nil, true, false), "isManaged": pick[any](r, nil, true, false),
			"trustType": pick[any](r, nil, "AzureAd", "ServerAd"), "mdmAppId": pick[any](r, nil, id(0), "0000000A-0000-0000-C000-000000000000"),
			"systemLabels": pick(r, nil, []string{"a"}, []string{"AB", "b"}), "extensionAttributes": object{"extensionAttribute3": pick[any](r, nil, "a", "b")},
		})
	}
	fleet := fleetOf(t, devices...)
	comparisons := []string{
		`model eq "ä"`, `model notStartsWith "AB"`, `model contains "c"`, `model notIn ["ab","x"]`, `model eq null`, `isCompliant eq False`,
		`isCompliant ne False`, `isCompliant ne True`, `isCompliant ne null`, `trustType eq "ServerAD"`, `systemLabels contains "b"`,
		`systemLabels notContains "a"`, `extensionAttribute3 eq "A"`, `extensionAttribute3 ne "a"`, `extensionAttribute3 eq null`,
	}
	for range 300 {
		term := func() string { return pick(r, "", "", "not ") + "device." + pick(r, comparisons...) }
		rule := devicefilter.Parse(term() + pick(r, " and ", " or ") + term() + pick(r, " and ", " or ") + term())
		scope, err := Evaluate(fleet, &devicefilter.Filter{Mode: devicefilter.Exclude, Rule: rule.Text()})
		if err != nil {
			t.Fatal(err)
		}
		for row := range fleet.Len() {
			d := fleet.Device(row)
			matches, uncertain := rule.Matches(d), false
			for i := range 4 {
				uncertain = uncertain || rule.MatchesUnder(d, devicefilter.Reading{HiddenNeverMatches: i&1 == 1, NullIsNoncompliant: i > 1}) != matches
			}
			if scope.Matched.Has(row) != matches || scope.InScope.Has(row) == matches || scope.Uncertain.Has(row) != uncertain {
				t.Fatalf("%s on %s: want matched=%t uncertain=%t", rule, d, matches, uncertain)
			}
		}
	}
}

func TestPreview(t *testing.T) {
	got := measure(t, side("exclude", `device.isCompliant -eq False`), side("include", `device.extensionAttribute1 -ne "SAW"`)).Preview(time.Time{})
	want := `  In scope: 4 of 5 devices (now 4)
  Entering: 1   SAW-2
  Leaving:  1   SAW-1
  Unregistered devices: in scope, as now
  1 device has a matching extensionAttribute1 that Conditional Access cannot see: SAW-2 (not compliant, hybrid joined or managed by Intune)
  Uncertain: 2 devices could go either way, as Microsoft does not document their case: BYOD-1, SAW-2

In scope means that the policy applies to the device. These figures cover the device condition only, not users or apps.`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestPreviewSaysWhatAnEditMeans(t *testing.T) {
	from := side("exclude", `device.operatingSystem -eq "Windows"`)
	for want, to := range map[string]Side{
		"changes no device that could ever exist":                                         side("include", `device.operatingSystem -notIn ["windows"]`),
		`but the meaning changed: a device with operatingSystem "Win" would leave scope.`: side("exclude", `device.operatingSystem -startsWith "Win"`),
	} {
		if got := measure(t, from, to).Preview(time.Time{}); !strings.Contains(got, want) {
			t.Errorf("got\n%s\nwant %s", got, want)
		}
	}
}

func TestUnreadableCurrentFilterGivesNoFalseFigures(t *testing.T) {
	change := measure(t, side("exclude", `device.x ~ 1`), side("include", `device.isCompliant -eq True`))
	if got := change.Preview(time.Time{}); !strings.Contains(got, "In scope: 3 of 5 devices\n  Entering and leaving: not known") {
		t.Errorf("got\n%s", got)
	}
	if change.BeforeUnknown == nil {
		t.Error("the old filter counts as known")
	}
}

func TestNamesStayText(t *testing.T) {
	change := measure(t, InForce(nil), side("include", "device.operatingSystem -eq \"IPhone\" -or device.model -eq \"```\n# x\""))
	markdown := change.Markdown(change.Findings(nil))
	if want := `| In scope | 1 of 5 devices (now 5) | &lt;b&gt;\|@&#8203;all \[x\](http:&#8203;//y) � |`; !strings.Contains(markdown, want) {
		t.Errorf("got\n%s", markdown)
	}
	if strings.Contains(markdown, "\n# x") || strings.Contains(measure(t, Side{}, InForce(nil)).Preview(time.Time{}), "\x1b") {
		t.Errorf("text escaped its place:\n%s", markdown)
	}
}

func TestComparisonThatMatchesNothing(t *testing.T) {
	change := measure(t, Side{}, side("include", `device.operatingSystem -eq "iOS" -or device.isCompliant -eq True -and device.trustType -ne "ServerAD"`))
	findings := change.Findings(nil)
	if len(findings) != 1 || !strings.Contains(findings[0].Message(), `in the fleet: "IPhone", `) {
		t.Errorf("got %+v", findings)
	}
	if change.Findings([]finding.Code{devicefilter.CodeNoDeviceMatches}) != nil {
		t.Error("an ignored finding was reported")
	}
}

func TestWhatMightEnter(t *testing.T) {
	filter := side("include", `device.isCompliant -eq False`)
	change := measure(t, Side{}, filter)
	for row, want := range map[int]access.Truth{0: access.No, 1: access.Yes, 4: access.Unknown} {
		if got := Covers(filter.Filter, change.Fleet.Device(row)); got != want {
			t.Errorf("device %d: got %d", row, got)
		}
	}
	if got := fmt.Sprint(change.Entering.Count(), change.MightEnter().Count(), change.UnregisteredEnter()); got != "1 1 false" {
		t.Errorf("got %s", got)
	}
}

func side(mode devicefilter.Mode, rule string) Side {
	return InForce(&devicefilter.Filter{Mode: mode, Rule: rule})
}
