package impact

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
)

const (
	namesShown = 3
	disclaimer = "These figures cover the device condition only, not users or apps."
)

func devices(n int) string { return prose.Counted(n, "device") }

// Names lists a few of the rows by name, made printable.
func Names(fleet *inventory.Fleet, rows inventory.Set) string {
	var shown []string
	for _, row := range fleet.First(rows, namesShown, fleet.Name) {
		shown = append(shown, prose.Shorten(fleet.Name(row), 40))
	}
	if more := rows.Count() - len(shown); more > 0 {
		shown = append(shown, "and "+prose.Number(more)+" more")
	}
	return strings.Join(shown, ", ")
}

func (c *Change) inScope() string {
	text := prose.Number(c.After.InScope.Count()) + " of " + devices(c.Fleet.Len())
	if c.from.IsInForce {
		text += " (now " + prose.Number(c.Before.InScope.Count()) + ")"
	}
	return text
}

func (c *Change) unregistered() string {
	words := map[bool]string{true: "in scope", false: "out of scope"}
	after, before := c.After.UnregisteredInScope, c.Before.UnregisteredInScope
	switch {
	case !c.from.IsInForce:
		return words[after]
	case after == before:
		return words[after] + ", as now"
	}
	return words[after] + " (now " + words[before] + ")"
}

// remarks are the sentences below the figures, as plain text.
func (c *Change) remarks() []string {
	var remarks []string
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		tagged := c.Fleet.None()
		for _, result := range c.After.Comparisons {
			if result.Attribute == a {
				tagged = tagged.Or(result.found)
			}
		}
		if hidden := tagged.Without(c.Fleet.ExtensionsVisible()); hidden.Count() > 0 {
			verb := "have"
			if hidden.Count() == 1 {
				verb = "has"
			}
			remarks = append(remarks, fmt.Sprintf("%s %s a matching %s that Conditional Access cannot see: %s (%s)",
				devices(hidden.Count()), verb, a, Names(c.Fleet, hidden), devicefilter.HiddenBecause))
		}
	}
	if n := c.After.Uncertain.Count(); n > 0 {
		remarks = append(remarks, fmt.Sprintf("Uncertain: %s could go either way, as Microsoft does not document their case: %s",
			devices(n), Names(c.Fleet, c.After.Uncertain)))
	}
	if meaning := c.meaning(); meaning != "" {
		remarks = append(remarks, meaning)
	}
	return append(remarks, Caveats(c.Fleet)...)
}

// Caveats returns what a reader should know of how the fleet was read.
func Caveats(fleet *inventory.Fleet) []string {
	if fleet.Partial != "" {
		return append([]string{fleet.Partial}, fleet.Notes...)
	}
	return fleet.Notes
}

// inactive says how many of the devices that move are not active, if any.
func (c *Change) inactive(now time.Time) []string {
	inactive := c.Fleet.Inactive(now)
	var parts []string
	if n := c.Entering.And(inactive).Count(); n > 0 {
		parts = append(parts, prose.Number(n)+" of those entering")
	}
	if n := c.Leaving.And(inactive).Count(); n > 0 {
		parts = append(parts, prose.Number(n)+" of those leaving")
	}
	if parts == nil || c.BeforeUnknown != nil {
		return nil
	}
	return []string{"Not active (disabled, or no sign-in for 90 days): " + prose.JoinWords(parts, "and")}
}

// Provenance names an export and gives its age. Copying a file renews its date, but not the sign-ins in it.
func Provenance(fleet *inventory.Fleet, now time.Time) string {
	age := "less than a day old"
	if days := int(now.Sub(fleet.Saved).Hours() / 24); days == 1 {
		age = "1 day old"
	} else if days > 1 {
		age = prose.Number(days) + " days old"
	}
	text := fmt.Sprintf("%s, saved on %s (%s)", fleet.Origin(), fleet.Saved.UTC().Format(time.DateOnly), age)
	if latest := fleet.LatestSignIn(); latest != "" {
		text += "; the latest sign-in in it is from " + prose.Printable(latest)
	}
	return text
}

// Summary is the preview's lines, but for those that name who moves.
func (c *Change) Summary(now time.Time, notes ...string) []string {
	lines := []string{"In scope: " + c.inScope()}
	if c.BeforeUnknown != nil {
		lines = append(lines, "Entering and leaving: not known. The current filter cannot be evaluated: "+c.BeforeUnknown.Error())
	}
	return slices.Concat(lines, []string{"Unregistered devices: " + c.unregistered()}, notes, c.inactive(now), c.remarks())
}

// Preview is the body of the plan's warning. The figures are indented so that
// Terraform does not wrap them.
func (c *Change) Preview(now time.Time, notes ...string) string {
	entering, leaving := prose.Number(c.Entering.Count()), prose.Number(c.Leaving.Count())
	width := max(len(entering), len(leaving)) + 2
	moves := []string{
		strings.TrimSpace(fmt.Sprintf("Entering: %-*s %s", width, entering, Names(c.Fleet, c.Entering))),
		strings.TrimSpace(fmt.Sprintf("Leaving:  %-*s %s", width, leaving, Names(c.Fleet, c.Leaving))),
	}
	if c.BeforeUnknown != nil {
		moves = nil
	}
	lines := slices.Insert(c.Summary(now, notes...), 1, moves...)
	if c.Fleet.Source != "" {
		lines = append(lines, "Devices are from "+Provenance(c.Fleet, now))
	}
	return "  " + strings.Join(lines, "\n  ") + "\n\nIn scope means that the policy applies to the device. " + disclaimer
}
