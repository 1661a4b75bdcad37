package devicefilter

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		first, second string
		want          Relation
	}{
		{`device.model -in ["a","b"]`, `device.model -eq "B" -or device.model -eq "A"`, Equivalent},
		{`device.model -startsWith "ab"`, `device.model -contains "b"`, Narrower},
		{`device.model -startsWith "ab" -and device.model -endsWith "bc"`, `device.model -contains "abc"`, Different},
		{`device.isCompliant -ne True`, `device.isCompliant -eq False`, Wider},
		{`device.deviceOwnership -ne null`, `device.deviceOwnership -eq "Company" -or device.deviceOwnership -eq "Personal"`, Equivalent},
		{`device.systemLabels -contains "a" -and device.systemLabels -contains "b"`, `device.systemLabels -contains "a"`, Narrower},
		{`device.extensionAttribute1 -eq "a" -and device.isCompliant -ne True -and device.trustType -ne "ServerAD"`, `device.mdmAppId -ne null`, Narrower},
		{`device.deviceId -ne null`, `device.deviceId -eq "00000000-0000-4000-8000-000000000001"`, Wider},
		{idList(0, 75), idList(0, 75), Equivalent},
		{idList(0, 74), idList(0, 75), Narrower},
		{idList(0, 75), idList(1, 76), Different},
	} {
		if got := Compare(mustParse(t, c.first), mustParse(t, c.second)); got.Relation != c.want {
			t.Errorf("%s against %s: got %s, want %s", c.first, c.second, got.Relation, c.want)
		}
	}
}

func TestWitnessHasOnlyWhatItNeeds(t *testing.T) {
	v := Compare(mustParse(t, `device.model -startsWith "Surface" -and device.manufacturer -ne "x"`), mustParse(t, `device.model -eq "Surface"`))
	if got, want := v.OnlyInFirst.String(), `a device with model "Surface-"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEquivalenceThatRestsOnAnOpenCase(t *testing.T) {
	v := Compare(mustParse(t, `-not (device.extensionAttribute1 -eq "a")`), mustParse(t, `device.extensionAttribute1 -ne "a"`))
	if v.Relation != Equivalent || v.InEveryReading {
		t.Errorf("got %+v", v)
	}
}

func TestExhaustedBudgetIsUndecidedNeverWrong(t *testing.T) {
	first, second := pigeonhole(5)
	seen := map[Relation]bool{}
	for budget := 1; budget < 1e7; budget *= 2 {
		seen[compare(mustParse(t, first), mustParse(t, second), budget).Relation] = true
	}
	if len(seen) != 2 || !seen[Undecided] || !seen[Narrower] {
		t.Errorf("got %v, want undecided and narrower", seen)
	}
}

func idList(from, to int) string {
	var ids []string
	for i := from; i < to; i++ {
		ids = append(ids, fmt.Sprintf(`"%08x-0000-1111-2222-bbbbbbbbbbbb"`, i))
	}
	return "device.deviceId -in [" + strings.Join(ids, ", ") + "]"
}

// universe is every combination of the given values, each also null.
func universe(domains map[Attribute][][]string) []*Device {
	devices := []*Device{{}, {IsManaged: new(false)}}
	for a, domain := range domains {
		for _, base := range slices.Clone(devices) {
			for _, values := range domain {
				d := *base
				d.Set(a, values...)
				devices = append(devices, &d)
			}
		}
	}
	return devices
}

func TestCompareAgreesWithBruteForce(t *testing.T) {
	var words [][]string
	for level := []string{""}; len(level[0]) < 5; {
		var longer []string
		for _, word := range level {
			longer = append(longer, word+"a", word+"b", word+"c")
		}
		level = longer
		for _, word := range level {
			words = append(words, []string{word})
		}
	}
	for name, c := range map[string]struct {
		texts   []string
		domains map[Attribute][][]string
	}{
		"text": {[]string{"a", "B", "ab", "ba", "aa", "aba", ""}, map[Attribute][][]string{Model: words}},
		"visibility, closed sets and collections": {[]string{"a", "b"}, map[Attribute][][]string{
			ExtensionAttribute1: {{"a"}, {"b"}, {"c"}, {"ab"}, {"ca"}},
			IsCompliant:         {{"True"}, {"False"}},
			TrustType:           {{"AzureAD"}, {"ServerAD"}, {"Workplace"}},
			MDMAppID:            {{someGUID}, {intuneAppIDs[0]}, {intuneAppIDs[1]}},
			SystemLabels:        {{"a"}, {"b"}, {"a", "b"}},
		}},
	} {
		g := generator{Rand: rand.New(rand.NewPCG(5, 0)), texts: c.texts}
		for a := range c.domains {
			g.attributes = append(g.attributes, a)
		}
		slices.Sort(g.attributes)
		devices := universe(c.domains)
		seen := map[Relation]int{}
		for range 500 {
			shared := "(" + g.rule(2) + ")"
			first := mustParse(t, shared+pick(g.Rand, " -and ", " -or ")+g.rule(1))
			second := mustParse(t, pick(g.Rand, shared, g.rule(2), g.rule(0)+" -or "+shared))
			v := Compare(first, second)
			seen[v.Relation]++
			// A witness proves a difference; its absence is checked on every device.
			for _, side := range []struct {
				yes, no *Rule
				witness *Device
			}{{first, second, v.OnlyInFirst}, {second, first, v.OnlyInSecond}} {
				proves := func(d *Device) bool { return side.yes.Matches(d) && !side.no.Matches(d) }
				if side.witness != nil && !proves(side.witness) || side.witness == nil && slices.ContainsFunc(devices, proves) {
					t.Fatalf("%s against %s: wrongly %s", first, second, v.Relation)
				}
			}
			for _, reading := range first.OtherReadings() {
				if v.InEveryReading && slices.ContainsFunc(devices, func(d *Device) bool {
					return first.MatchesUnder(d, reading) != second.MatchesUnder(d, reading)
				}) {
					t.Fatalf("%s against %s: they differ under %+v", first, second, reading)
				}
			}
		}
		if seen[Undecided] > 0 || min(seen[Equivalent], seen[Narrower], seen[Wider], seen[Different]) < 20 {
			t.Errorf("%s: relations %v", name, seen)
		}
	}
}

// pigeonhole seats holes+1 values in that many attributes. It is impossible,
// and clause learning needs exponential time to see it.
func pigeonhole(holes int) (first, second string) {
	var seated []string
	for pigeon := range holes + 1 {
		var places []string
		for hole := range holes {
			places = append(places, fmt.Sprintf(`device.extensionAttribute%d eq"%c"`, hole+1, 'a'+pigeon))
		}
		seated = append(seated, "("+strings.Join(places, "or ")+")")
	}
	half := len(seated) / 2
	// The first rule implies the second only because no seating exists.
	return strings.Join(seated[:half], "and"), "not(" + strings.Join(seated[half:], "and") + ")"
}

func BenchmarkCompare(b *testing.B) {
	var letters, patterns []string
	for i := range 760 {
		letters = append(letters, fmt.Sprintf(`"%c"`, '一'+i))
	}
	for i := range 100 {
		patterns = append(patterns, fmt.Sprintf(`device.model endsWith"%c"`, '一'+i))
	}
	hardFirst, hardSecond := pigeonhole(11)
	for _, c := range [][3]string{
		{"typical", `device.isCompliant -eq True -or device.trustType -eq "ServerAD"`, `device.extensionAttribute1 -eq "SAW" -and device.model -startsWith "Surface"`},
		{"75 ids", idList(0, 75), idList(1, 76)},
		{"most atoms", "device.model in[" + strings.Join(letters, ",") + "]", strings.Join(patterns, "or ")},
		{"pigeonhole", hardFirst, hardSecond},
	} {
		b.Run(c[0], func(b *testing.B) {
			first, second := mustParse(b, c[1]), mustParse(b, c[2])
			var v Verdict
			for b.Loop() {
				v = Compare(first, second)
			}
			b.Log(v.Relation)
		})
	}
}
