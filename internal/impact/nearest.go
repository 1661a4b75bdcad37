package impact

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

const (
	nearestShown = 3
	// nearestBudget bounds the edit distances for one rule, in pairs of characters.
	nearestBudget = 20_000_000
)

// otherNames links the names that people use for an operating system to the
// directory's, which no spelling distance would.
var otherNames = map[string][]string{
	"ios":     {"iphone", "ipad"},
	"ipados":  {"ipad"},
	"iphone":  {"ios"},
	"ipad":    {"ios", "ipados"},
	"macos":   {"macmdm"},
	"android": {"androidforwork", "androidenterprise"},
}

// Findings reports what only the fleet shows to be wrong with the new rule.
func (c *Change) Findings(ignore []finding.Code) []finding.Finding {
	var findings []finding.Finding
	if !slices.Contains(ignore, devicefilter.CodeObjectID) {
		findings = c.objectIDs()
	}
	if c.Fleet.Len() > 0 && !slices.Contains(ignore, devicefilter.CodeNoDeviceMatches) {
		findings = append(findings, c.unmatched()...)
	}
	return findings
}

func (c *Change) objectIDs() (findings []finding.Finding) {
	for _, result := range c.After.Comparisons {
		if result.Attribute != devicefilter.DeviceID {
			continue
		}
		for _, id := range result.Values() {
			if _, isDeviceID := c.Fleet.Find(id); isDeviceID {
				continue
			}
			if row, ok := c.Fleet.FindObject(id); ok {
				findings = append(findings, c.to.Filter.Parsed().NamesObjectID(result.Comparison, id, c.Fleet.Name(row), c.Fleet.ID(row)))
			}
		}
	}
	return findings
}

// unmatched reports each comparison whose value no device has.
func (c *Change) unmatched() (findings []finding.Finding) {
	budget := nearestBudget
	for _, result := range c.After.Comparisons {
		// Ruling out a checked value of a closed set is no slip, even if nobody has it.
		if result.found.Count() == 0 && result.Values() != nil && (result.Attribute.Spec().Values == nil || !result.Negated()) {
			findings = append(findings, c.to.Filter.Parsed().NoDeviceMatches(result.Comparison, c.nearest(result.Comparison, &budget)))
		}
	}
	return findings
}

func (c *Change) nearest(comparison *devicefilter.Comparison, budget *int) []string {
	type candidate struct {
		distance int
		text     string
	}
	wanted := devicefilter.Fold(comparison.Values()[0])
	var best []candidate
	for text := range c.Fleet.Values(comparison.Attribute) {
		if len(best) == nearestShown && *budget < 0 {
			break
		}
		folded := devicefilter.Fold(text)
		*budget -= len(wanted) * len(folded)
		distance := prose.EditDistance(wanted, folded)
		switch {
		case comparison.Attribute == devicefilter.OperatingSystem && slices.Contains(otherNames[wanted], folded):
			distance = 0
		case strings.Contains(folded, wanted) || strings.Contains(wanted, folded):
			distance = min(distance, 2)
		}
		best = append(best, candidate{distance, text})
		slices.SortFunc(best, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(a.distance, b.distance), strings.Compare(a.text, b.text))
		})
		best = slices.Compact(best)
		best = best[:min(len(best), nearestShown)]
	}
	texts := make([]string, len(best))
	for i, b := range best {
		texts[i] = b.text
	}
	return texts
}
