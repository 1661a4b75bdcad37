package report

import (
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

// Unjudged is a kind of change that can open or close access, and that the review cannot follow.
type Unjudged struct {
	// What ends the headline's "changes ...", and Why is a clause about one such change.
	What, Why string
	// IsUnread is true of another provider's resource.
	IsUnread bool
}

// ThroughTimed is the Why of a change to the members of a group that is itself eligible for something.
const ThroughTimed = "the group has an eligible or timed membership, which counts only while it is active"

// unjudgedChanges are all of one kind.
type unjudgedChanges struct {
	Unjudged
	addresses []string
}

// AddUnjudged names the change at the top of the review, and gives it a finding.
func (d *Document) AddUnjudged(c *Change, u Unjudged) {
	i := slices.IndexFunc(d.unjudged, func(other unjudgedChanges) bool { return other.Unjudged == u })
	if i < 0 {
		i = len(d.unjudged)
		d.unjudged = append(d.unjudged, unjudgedChanges{Unjudged: u})
	}
	d.unjudged[i].addresses = append(d.unjudged[i].addresses, c.Address)

	c.SignInsKnown = false
	c.DevicesKnown = !u.IsUnread
	c.Findings = append(c.Findings, finding.Warn(finding.Unchecked, "This change was "+u.verb(), "It can open or close access, but "+u.Why+"."))
}

func (u Unjudged) verb() string {
	if u.IsUnread {
		return "not reviewed"
	}
	return "not judged"
}

func (u unjudgedChanges) sentence() string {
	return prose.Capitalized(u.verb()) + ": " + someAddresses(u.addresses) + " (" + u.Why + ")."
}

func someAddresses(addresses []string) string {
	return prose.JoinWords(prose.AtMost(mapped(addresses, func(address string) string { return prose.Shorten(address, 200) }), 5), "and")
}
