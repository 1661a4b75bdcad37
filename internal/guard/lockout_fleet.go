package guard

import (
	"cmp"
	"errors"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
)

// candidate is a device for an administrator to try, or none.
type candidate struct {
	device analysis.Device
	// platforms are those that its browser could give, unless it is tampered with.
	platforms []string
}

var everydayPlatforms = []string{"windows", "macOS", "iOS", "android", "linux"}

// deviceQuery asks for the active devices of one side, or for the idle ones too.
type deviceQuery struct {
	side       analysis.Side
	countsIdle bool
}

// candidates returns one device of each kind that the policies tell apart.
func (e *entrance) candidates(q deviceQuery) []candidate {
	if found, ok := e.devices[q]; ok {
		return found
	}
	fleet, err := e.facts.Fleet()
	if err != nil {
		e.fleetGap = Unreadable{Err: err}
		return nil
	}
	if fleet.Partial != "" {
		e.fleetGap = NotInExport{Err: errors.New("none of the known devices has a way in. " + fleet.Partial)}
	}

	tags := e.change.side(q.side).Tags
	fleet = fleet.With(tags)
	possible := unplaced(tags)
	rules := e.search.Rules()
	usable := fleet.All().Without(fleet.Inactive(e.now))
	if q.countsIdle {
		usable = fleet.All().Without(fleet.Disabled())
	}

	var found []candidate
	for _, row := range usable.Representatives(kindsOf(fleet, rules, len(AwaitedTags(tags)) > 0)) {
		d := Device{Device: fleet.Device(row), Export: fleet}
		e.fleetGap = cmp.Or(e.fleetGap, d.exportGap(rules))
		found = append(found, candidate{device: d.forAnalysis(possible), platforms: platformsOf(d.Device)})
	}
	e.devices[q] = found
	return found
}

// kindsOf returns sets that tell apart any two devices which differ to the rules.
// While a tag is awaited, a rule's result does not say what the device could still come to, so each comparison counts.
func kindsOf(fleet *inventory.Fleet, rules []*devicefilter.Rule, awaitsTags bool) []inventory.Set {
	kinds := []inventory.Set{fleet.ExtensionsVisible(), fleet.Null(devicefilter.IsCompliant), fleet.Select(devicefilter.ProfileType, hasNoBrowser)}
	for _, platform := range everydayPlatforms {
		kinds = append(kinds, fleet.Select(devicefilter.OperatingSystem, func(system string) bool { return platformOf(system) == platform }))
	}

	isUnknown := func(folded string) bool { return folded == devicefilter.Fold(impact.UnknownTag) }
	for _, rule := range rules {
		scope, err := impact.EvaluateRule(fleet, rule)
		if err != nil {
			continue // the rule has no known result on any device
		}
		kinds = append(kinds, scope.Matched, scope.Uncertain)
		if !awaitsTags {
			continue
		}
		for _, c := range rule.Comparisons {
			kinds = append(kinds, fleet.Select(c.Attribute, c.Finds), fleet.Select(c.Attribute, isUnknown))
		}
	}
	return kinds
}

func hasNoBrowser(foldedProfile string) bool {
	return foldedProfile == "printer" || foldedProfile == "iot"
}

func platformsOf(d *devicefilter.Device) []string {
	if hasNoBrowser(devicefilter.Fold(d.Get(devicefilter.ProfileType))) {
		return []string{}
	}
	if platform := platformOf(devicefilter.Fold(d.Get(devicefilter.OperatingSystem))); platform != "" {
		return []string{platform}
	}
	return everydayPlatforms
}

var platformsByPrefix = map[string]string{
	"windows": "windows", "mac": "macOS", "ios": "iOS", "iphone": "iOS", "ipad": "iOS", "android": "android", "linux": "linux",
}

func platformOf(foldedSystem string) string {
	for prefix, platform := range platformsByPrefix {
		if strings.HasPrefix(foldedSystem, prefix) {
			return platform
		}
	}
	return ""
}
