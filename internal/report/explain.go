package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

var scopeWords = [...]string{access.No: "Out of scope", access.Unknown: "Not known", access.Yes: "In scope"}

func explained(heading string, details []string) []string {
	lines := []string{heading}
	for _, detail := range details {
		lines = append(lines, "  "+prose.Printable(detail))
	}
	return lines
}

// ExplainFilter says what one filter makes of a device.
func ExplainFilter(f devicefilter.Filter, fleet *inventory.Fleet, row int) []string {
	covers, details := impact.Explain(&f, fleet, row)
	return explained(scopeWords[covers]+": "+f.String(), details)
}

// ExplainPolicies has a paragraph for each policy that cares about the device, starting with those that could be blocking it.
func ExplainPolicies(policies []*policy.Policy, fleet *inventory.Fleet, row int) (lines []string) {
	type paragraph struct {
		rank  []access.Truth
		lines []string
	}
	var paragraphs []paragraph
	for _, p := range policies {
		if p.DeviceFilter() == nil && p.UnreadAt("conditions.devices") == nil && p.Unreadable == nil && !p.CanBlock() {
			continue
		}
		covers, details := explainPolicy(p, fleet, row)
		rank := []access.Truth{access.TruthOf(p.MayBeEnforced()), covers, access.TruthOf(p.CanBlock())}
		paragraphs = append(paragraphs, paragraph{rank: rank, lines: explained(scopeWords[covers]+": "+title(p), details)})
	}
	slices.SortFunc(paragraphs, func(a, b paragraph) int {
		return cmp.Or(slices.Compare(b.rank, a.rank), strings.Compare(a.lines[0], b.lines[0]))
	})

	for _, p := range paragraphs {
		lines = append(append(lines, p.lines...), "")
	}
	if lines == nil {
		return []string{"No policy has a device filter, blocks, or asks for a compliant or hybrid-joined device.", plansAreNotRead}
	}
	return append(lines, "In scope means that the policy applies to the device, for the users, applications and other conditions that it names.", plansAreNotRead)
}

const plansAreNotRead = "The rules of policy plans, a preview of Entra's, are not read."

// controlRules say what the two device controls ask for.
var controlRules = map[string]*devicefilter.Filter{access.ControlCompliant: devicefilter.Compliant, access.ControlHybrid: devicefilter.HybridJoined}

func explainPolicy(p *policy.Policy, fleet *inventory.Fleet, row int) (access.Truth, []string) {
	if p.Unreadable != nil || p.UnreadAt("conditions.devices") != nil {
		return access.Unknown, []string{"This provider cannot read its device condition."}
	}
	covers, details := impact.Explain(p.DeviceFilter(), fleet, row)
	filter := "It has no device filter."
	if p.DeviceFilter() != nil {
		filter = p.DeviceFilter().String()
	}
	details = append([]string{filter}, details...)

	d := fleet.Device(row)
	for _, control := range slices.Sorted(maps.Keys(controlRules)) {
		rule := controlRules[control].Parsed()
		isAsked := p.Grants(control) && covers != access.No
		fallsShort := fleet.ProvesOf(rule, d) == nil && (!rule.Matches(d) || d.Disabled)
		if isAsked && fallsShort {
			details = append(details, "It asks for "+controlName(control, "")+", which this is not.")
		}
	}
	return covers, details
}
