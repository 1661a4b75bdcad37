package report

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// lead is the headline, and then what opens and closes.
func (d *Document) lead() []part {
	if d.IsEmpty() {
		return []part{{rank: rankHeadline, whole: func(p *page) {
			p.WriteString(p.style.title("Conditional Access: no changes"))
			p.paragraph("The plan changes no policy, device filter or extension attribute, and no location, strength or membership that a known policy refers to.")
		}}}
	}

	parts := slices.Concat([]part{d.headlinePart()}, d.kindParts(d.Access.Opened, rankOpens), d.kindParts(d.Access.Closed, rankCloses))
	for _, line := range slices.Concat(d.proof(), d.notJudged()) {
		parts = append(parts, part{rank: rankNotJudged, whole: func(p *page) { p.paragraph(p.line(line)) }})
	}
	if lines := reportOnlyLines(d.Access); lines != nil {
		parts = append(parts, part{rank: rankNote, whole: func(p *page) { p.bullets(lines) }})
	}
	if len(d.Changes) > 0 {
		parts = append(parts, part{rank: rankNote, whole: (*page).figures})
	}
	return parts
}

// longestHeadline is what is kept of one if the page has no room for more.
const longestHeadline = 240

func (d *Document) headlinePart() part {
	headline := "Conditional Access: " + strings.Join(d.headline(), "; ")
	return part{
		rank:  rankHeadline,
		whole: func(p *page) { p.WriteString(p.style.title(headline)) },
		brief: func(p *page) { p.WriteString(p.style.title(prose.Shorten(headline, longestHeadline))) },
	}
}

func (d *Document) headline() (parts []string) {
	a := d.Access
	switch {
	case len(d.Changes) == 0:
	case verbOf(a.Result) != "" && d.isStale():
		parts = append(parts, verbOf(a.Result), "the plan may be stale")
	case verbOf(a.Result) != "":
		parts = append(parts, verbOf(a.Result))
	case d.relation() == analysis.Undecided:
		parts = append(parts, "access is undecided")
	case d.isAllJudged() && a.RestsOnReferences:
		parts = append(parts, "opens and closes nothing if each filter lands on the policy it refers to")
	case d.isAllJudged():
		parts = append(parts, "opens and closes nothing")
	}

	outside := d.outsideTheModel()
	if outside != nil {
		parts = append(parts, "changes "+prose.JoinWords(outside, "and"))
	}
	if d.drift != nil {
		parts = append(parts, undoingHeadline(*d.drift))
	}
	if d.hasUnjudgedDrift {
		parts = append(parts, "has drift that was not judged")
	}

	var counts []string
	if n := d.Count(finding.Error); n > 0 {
		counts = append(counts, prose.Counted(n, "error"))
	}
	if n := d.Count(finding.Warning); n > 0 {
		counts = append(counts, prose.Counted(n, "warning"))
	}
	if counts != nil {
		parts = append(parts, prose.JoinWords(counts, "and"))
	} else if d.notJudged() == nil && !d.movesByTags() {
		parts = append(parts, "no findings")
	}

	if n := len(newlyBlocked.userIDs(d.Changes...)); n > 0 {
		parts = append(parts, prose.Counted(n, "user")+" would be blocked")
	}
	if d.policyPlansUnknown {
		parts = append(parts, "policy plans were not checked")
	}
	return parts
}

// outsideTheModel names what the plan changes that can bear on access, and that the analysis does not judge.
func (d *Document) outsideTheModel() (names []string) {
	if d.Access.Sessions != nil {
		names = append(names, "session controls")
	}
	if d.Access.Workloads != nil {
		names = append(names, "policies for workload identities or agents")
	}
	if d.movesByTags() {
		names = append(names, "device tags")
	}
	for _, u := range d.unjudged {
		if !slices.Contains(names, u.What) {
			names = append(names, u.What)
		}
	}
	return names
}

func (d *Document) isAllJudged() bool { return d.outsideTheModel() == nil }

// movesByTags is false if it is known that no tag moves a device.
func (d *Document) movesByTags() bool {
	return slices.ContainsFunc(d.Changes, func(c Change) bool { return c.IsTags && (!c.DevicesKnown || c.movesADevice()) })
}

func (c Change) movesADevice() bool {
	return slices.ContainsFunc(c.Effects, func(e review.Effect) bool { return e.Entering.Count()+e.Leaving.Count() > 0 })
}

// proof is one line if nothing opens or closes.
func (d *Document) proof() []string {
	switch {
	case d.relation() != analysis.Same || len(d.Changes) == 0:
		return nil
	case d.isAllJudged() && d.Access.RestsOnReferences:
		return []string{"On that assumption, the policies allow the same sign-ins before and after."}
	case d.isAllJudged():
		return []string{"Proved: the policies allow the same sign-ins before and after."}
	case d.movesByTags():
		return []string{"The policies ask the same of any device as before, but a tag can move a device into or out of their scope."}
	}
	return []string{"The policies' conditions and grant controls allow the same sign-ins of users as before."}
}

func (d *Document) kindParts(kinds analysis.Kinds, rank rank) (parts []part) {
	for _, k := range kinds.List {
		summary := func(p *page) { p.paragraph(p.style.strong(k.Label()+":") + " " + p.text(d.Access.Words.Summary(k))) }
		parts = append(parts, part{rank: rank, kinds: 1, brief: summary, whole: func(p *page) {
			summary(p)
			p.bullets(d.Access.Words.Details(k))
		}})
	}
	if kinds.More {
		parts = append(parts, part{rank: rank, whole: func(p *page) { p.paragraph(kinds.MoreLine()) }})
	}
	return parts
}

// gapsFinding is finding for a detail that has kindParagraphs.
func (p *page) gapsFinding(f finding.Finding) {
	p.findingTitle(f)
	for paragraph := range strings.SplitSeq(f.Detail, "\n\n") {
		lines := strings.Split(paragraph, "\n- ")
		p.paragraph(p.line(lines[0]))
		if len(lines) > 1 {
			p.bullets(lines[1:])
		}
	}
}

func (p *page) bullets(lines []string) {
	for _, line := range lines {
		p.WriteString("- " + p.line(line) + "\n")
	}
	p.WriteString("\n")
}

// figures count devices only where a filter or a tag could move them.
func (p *page) figures() {
	number := func(n int) string { return p.style.strong(prose.Number(n)) }
	p.WriteString(prose.Counted(len(p.Changes), "change") + ".")
	if p.Fleet != nil && slices.ContainsFunc(p.Changes, Change.isAboutDevices) {
		entering, leaving := p.movesOf(review.Effect.IsAboutDevices, p.Changes...)
		fmt.Fprintf(p, " Devices that enter a filter's scope: %s. Devices that leave one: %s.", number(entering.Count()), number(leaving.Count()))
	}
	if n := len(maybeBlocked.userIDs(p.Changes...)); n > 0 {
		fmt.Fprintf(p, " Users who might be blocked: %s.", number(n))
	}

	incomplete := 0
	for _, c := range p.Changes {
		lacksDevices := p.Fleet != nil && c.isAboutDevices() && !c.DevicesKnown
		if lacksDevices || (p.Replayed && !c.SignInsKnown) {
			incomplete++
		}
	}
	if incomplete > 0 {
		fmt.Fprintf(p, " %s not all is known of %s.", p.style.strong("These figures are incomplete:"), prose.Counted(incomplete, "change"))
	}
	p.WriteString("\n\n")
}

func (c Change) isAboutDevices() bool {
	if c.IsReferent {
		return false
	}
	return c.IsTags || c.Effects == nil || slices.ContainsFunc(c.Effects, review.Effect.IsAboutDevices)
}
