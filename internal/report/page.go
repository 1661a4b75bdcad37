package report

import (
	"io"
	"slices"
	"strings"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

// The lengths of a page are in bytes, so they hold for characters too.
const (
	// CommentLength is below GitHub's 65,536 characters, with room for a workflow's own line.
	CommentLength = 64_000
	// ShortestLength holds any headline, and the line that says what is left out.
	ShortestLength = 600
)

// listSizes are tried in turn, until the review fits.
var listSizes = []int{200, 50, 10, 0}

// page is a review for people, on its way. Foreign text reaches it only through text, line and code.
type page struct {
	strings.Builder
	*Document
	style    style
	kinds    *deviceKinds
	listSize int
	// firstToShow has, for each replay that several changes share, the address of the one that shows it.
	firstToShow map[*replay.Result]string
}

func (p *page) text(foreign string) string { return p.style.text(p.secrets.hide(foreign)) }

func (p *page) line(foreign string) string {
	return p.style.line(p.secrets.hide(strings.Join(strings.Fields(p.secrets.hide(foreign)), " ")))
}

func (p *page) code(language string, lines ...string) {
	p.WriteString(p.style.code(language, mapped(lines, p.secrets.hide)))
}

// paragraph takes what is not foreign, or has been through text or line.
func (p *page) paragraph(text string) { p.WriteString(text + "\n\n") }

// WriteMarkdown writes at most maxLength bytes, which is no less than ShortestLength.
func (d *Document) WriteMarkdown(to io.Writer, maxLength int) error {
	return d.writePage(to, markdown{}, maxLength)
}

// WriteText is WriteMarkdown for a terminal.
func (d *Document) WriteText(to io.Writer, maxLength int) error {
	return d.writePage(to, plainText{}, maxLength)
}

// writePage shortens the lists, and then leaves out what is least alarming, until the review fits.
func (d *Document) writePage(to io.Writer, s style, maxLength int) error {
	changes := slices.Clone(d.Changes)
	slices.SortStableFunc(changes, func(a, b Change) int { return alarm(b) - alarm(a) })
	blank := page{Document: d, style: s, firstToShow: firstToShow(changes)}
	blank.kinds = &deviceKinds{fleet: d.Fleet, now: d.Now, moves: map[*review.Effect]moves{}}

	var text string
	for _, size := range listSizes {
		blank.listSize = size
		var isWhole bool
		text, isWhole = blank.fit(d.parts(changes), maxLength)
		if isWhole {
			break
		}
	}
	_, err := io.WriteString(to, text)
	return err
}

func alarm(c Change) int {
	switch {
	case countOf(c.Findings, finding.Error) > 0:
		return 4
	case len(newlyBlocked.userIDs(c)) > 0:
		return 3
	case len(c.Findings) > 0:
		return 2
	case c.isAboutDevices() && (!c.DevicesKnown || c.movesADevice()):
		return 1
	}
	return 0
}

// firstToShow prefers a policy's own change, which always shows its replay.
func firstToShow(changes []Change) map[*replay.Result]string {
	first := map[*replay.Result]string{}
	for _, c := range changes {
		for _, e := range c.Effects {
			if first[e.Replay] == "" || !c.IsReferent {
				first[e.Replay] = c.Address
			}
		}
	}
	return first
}

// parts are in the order of the page.
func (d *Document) parts(changes []Change) []part {
	parts := d.lead()
	for _, f := range d.Findings {
		parts = append(parts, d.findingParts(f)...)
	}

	sections, members, policies := split(changes)
	for _, c := range sections {
		parts = append(parts, changePart(c, func(p *page) { p.change(c) }))
	}
	for _, table := range []struct {
		rows  []Change
		start func(*page)
		row   func(*page, Change)
	}{{members, (*page).startMembers, (*page).memberRow}, {policies, (*page).startPolicies, (*page).policyRow}} {
		for i, c := range table.rows {
			parts = append(parts, changePart(c, func(p *page) {
				if i == 0 {
					table.start(p)
				}
				table.row(p, c)
				if i == len(table.rows)-1 {
					p.WriteString("\n")
				}
			}))
		}
	}
	return parts
}

func (d *Document) findingParts(f finding.Finding) []part {
	switch f.Code {
	case finding.AccessWeakened:
		f.Detail = "What opens is listed above."
	case finding.Requirement:
		return []part{{rank: rankOf(f), findings: 1, whole: func(p *page) { p.gapsFinding(f) }, brief: func(p *page) { p.findingTitle(f) }}}
	case finding.Drift:
		return d.driftParts(f)
	default:
	}

	return []part{{rank: rankOf(f), findings: 1, whole: func(p *page) { p.finding(f) }, brief: func(p *page) { p.findingTitle(f) }}}
}

func rankOf(f finding.Finding) rank {
	if f.Severity == finding.Error {
		return rankError
	}
	return rankWarning
}

// changePart puts the errors of a change before the details of anything else.
func changePart(c Change, whole func(*page)) part {
	found := part{rank: rankChange, changes: 1, findings: len(c.Findings), whole: whole}
	if !finding.HasError(c.Findings) {
		return found
	}

	found.rank = rankError
	found.brief = func(p *page) {
		p.changeHeading(c)
		p.findingTitle(c.Findings[slices.IndexFunc(c.Findings, func(f finding.Finding) bool { return f.Severity == finding.Error })])
	}
	return found
}

func (p *page) notes() {
	notes := slices.Concat(p.Notes, p.quietReplayCaveats())
	if p.Fleet != nil && slices.ContainsFunc(p.Changes, Change.isAboutDevices) {
		notes = slices.Insert(notes, 0, "In scope means that the policy's device condition covers the device.")
	}
	if notes != nil {
		p.WriteString(p.style.footer(strings.Join(mapped(notes, func(note string) string { return p.line(prose.Shorten(note, 500)) }), " ")))
	}
}

// mostCaveats are given at the foot of a review.
const mostCaveats = 10

// quietReplayCaveats are those of the replays that get one line or a table's row, each once.
func (d *Document) quietReplayCaveats() (caveats []string) {
	_, _, rows := split(d.Changes)
	for _, c := range d.Changes {
		isRow := rows != nil && c.isRoutine()
		for _, e := range c.Effects {
			if e.Replay == nil || (!isRow && !e.Replay.MovesNothing()) {
				continue
			}
			sentences := mapped(e.Replay.Caveats(d.Now), func(line string) string { return strings.TrimSuffix(strings.TrimSpace(line), ".") + "." })
			caveats = append(caveats, without(sentences, caveats)...)
		}
	}
	if len(caveats) > mostCaveats {
		return append(caveats[:mostCaveats], "--format json has more notes on the replays.")
	}
	return caveats
}
