package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
)

// TagPreview is what a plan shows of a change to one device's tags.
type TagPreview struct {
	Subject Subject
	// Moves has one for each enabled policy that tests the tags. It is nil if the device is not known until apply, or with an Err.
	Moves   []TagMove
	Replays []*ReplayPreview
	Err     error
}

// Code implements Notice.
func (TagPreview) Code() finding.Code { return finding.Preview }

// TagMove says whether a device is in one policy's scope, before and after.
type TagMove struct {
	Policy        *policy.Policy
	Before, After access.Truth
	// IsAwaited and Err say why that is not known.
	IsAwaited bool
	Err       error
}

// MoreTags stands in for the warnings about further devices, of a kind that has been shown.
type MoreTags struct{}

// Code implements Notice.
func (MoreTags) Code() finding.Code { return finding.Preview }

// MostOfAKind is the number of devices that get one kind of warning about their tags.
const MostOfAKind = 3

// ShowsTagWarning counts a warning about one device, and reports whether it is among the first of its kind.
func (g *Gate) ShowsTagWarning(kind string) bool {
	return g.counts.next("tag warnings: "+kind) <= MostOfAKind
}

func (g *Gate) previewTags(p planned, s TagStep, testing []*policy.Policy) []Notice {
	switch {
	case p.live.Unlisted != nil:
		return []Notice{PoliciesUnlisted{Err: p.live.Unlisted}}
	case !g.options.Preview || len(testing) == 0:
		return nil
	case guard.IsSomeDevice(s.DeviceID):
		return g.ifShown("awaited", TagPreview{Subject: s.subject()})
	}

	d := guard.Device{Device: s.Device}
	if d.Device == nil {
		var err error
		if d, err = p.facts.Device(s.DeviceID); err != nil {
			return g.ifShown("unreadable", TagPreview{Subject: s.subject(), Err: err})
		}
	}
	if d.Device == nil {
		return nil
	}

	c := p.writes.from(p.earlier.on(p.live))
	preview := TagPreview{Subject: s.subject()}
	slices.SortFunc(testing, func(a, b *policy.Policy) int {
		return cmp.Or(cmp.Compare(a.DisplayName, b.DisplayName), cmp.Compare(a.ID, b.ID))
	})
	kind := ""
	for _, tester := range testing {
		move := moveOf(tester, d, c.Before.Tags.Apply(d.Device), c.After.Tags.Apply(d.Device))
		preview.Moves = append(preview.Moves, move)
		kind += fmt.Sprintln(tester.ID, move.Before, move.After, move.IsAwaited, move.Err != nil)
	}
	if !g.ShowsTagWarning(kind) {
		return []Notice{MoreTags{}}
	}

	for _, tester := range testing {
		if g.options.Replay {
			preview.Replays = append(preview.Replays, p.facts.previewReplay(c, policy.Edit{Before: tester, After: tester}))
		}
	}
	return []Notice{preview}
}

func (g *Gate) ifShown(kind string, preview TagPreview) []Notice {
	if g.ShowsTagWarning(kind) {
		return []Notice{preview}
	}
	return []Notice{MoreTags{}}
}

func moveOf(p *policy.Policy, record guard.Device, was, now *devicefilter.Device) TagMove {
	f := p.DeviceFilter()
	move := TagMove{Policy: p}
	switch {
	case p.Awaits(policy.DevicesPath), impact.HasUnknownTag(f, now):
		move.IsAwaited = true
	case record.Proves(f) != nil:
		move.Err = record.Proves(f)
	default:
		move.Before = impact.Covers(f, was)
		move.After = impact.Covers(f, now)
	}
	return move
}
