package report

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// marker lets a workflow find its earlier comment.
const marker = "<!-- entra-ca review -->\n"

// maxBytes is below GitHub's 65,536 characters, with room for a workflow's own line.
const maxBytes = 64_000

// listSizes are tried in turn, until the review fits.
var listSizes = []int{200, 50, 10, 0}

// page is Markdown on its way. Foreign text reaches it only through text and code.
type page struct {
	strings.Builder
	*Document
	kinds    *deviceKinds
	listSize int
}

func (p *page) text(foreign string) string { return prose.Markdown(p.secrets.hide(foreign)) }

// line is text that starts a line or a list item, where more characters are markup.
func (p *page) line(foreign string) string {
	text := p.text(strings.Join(strings.Fields(foreign), " "))
	if blockMarkup.MatchString(text) {
		return "&#8203;" + text
	}
	return text
}

var blockMarkup = regexp.MustCompile(`^([-+=]|\d+[.)])`)

// code has a fence that nothing in the lines can end.
func (p *page) code(language string, lines ...string) {
	body := strings.Join(mapped(lines, func(line string) string { return prose.Printable(p.secrets.hide(line)) }), "\n")
	fence := "```"
	for strings.Contains(body, fence) {
		fence += "`"
	}
	p.WriteString(fence + language + "\n" + body + "\n" + fence + "\n\n")
}

// WriteMarkdown shortens the lists, and then leaves out the least alarming changes, until the review fits a comment.
func (d *Document) WriteMarkdown(to io.Writer) error {
	changes := slices.Clone(d.Changes)
	slices.SortStableFunc(changes, func(a, b Change) int { return alarm(b) - alarm(a) })
	kinds := &deviceKinds{fleet: d.Fleet, now: d.Now}

	var text string
	for _, size := range listSizes {
		var isWhole bool
		text, isWhole = d.markdown(changes, kinds, size)
		if isWhole {
			break
		}
	}
	_, err := io.WriteString(to, text)
	return err
}

func alarm(c Change) int {
	switch {
	case countOf(c.Findings, devicefilter.Error) > 0:
		return 4
	case len(newlyBlocked.userIDs(c)) > 0:
		return 3
	case len(c.Findings) > 0:
		return 2
	case !c.DevicesKnown || slices.ContainsFunc(c.Effects, func(e review.Effect) bool { return e.Entering.Count() > 0 }):
		return 1
	}
	return 0
}

func (d *Document) markdown(changes []Change, kinds *deviceKinds, listSize int) (text string, isWhole bool) {
	section := func(write func(*page)) string {
		p := &page{Document: d, kinds: kinds, listSize: listSize}
		write(p)
		return p.String()
	}
	text, notes := marker+section((*page).verdict), section((*page).notes)
	const roomToSay = 400
	fits := func(more string) bool { return len(text)+len(more)+len(notes)+roomToSay <= maxBytes }

	var findingsLeft, changesLeft int
	for _, f := range d.Findings {
		if more := section(func(p *page) { p.finding(f) }); fits(more) {
			text += more
		} else {
			findingsLeft++
		}
	}
	for i, c := range changes {
		more := section(func(p *page) { p.change(c) })
		if !fits(more) {
			changesLeft = len(changes) - i
			for _, left := range changes[i:] {
				findingsLeft += len(left.Findings)
			}
			break
		}
		text += more
	}

	isWhole = findingsLeft+changesLeft == 0
	if !isWhole {
		text += "**Left out, to fit a comment: " + prose.Counted(changesLeft, "change") + " and " + prose.Counted(findingsLeft, "finding") + ".** `--format json` has them all.\n\n"
	}
	return text + notes, isWhole
}

func (p *page) verdict() {
	var parts []string
	if n := p.Count(devicefilter.Error); n > 0 {
		parts = append(parts, prose.Counted(n, "error"))
	}
	if n := p.Count(devicefilter.Warning); n > 0 {
		parts = append(parts, prose.Counted(n, "warning"))
	}
	if parts == nil {
		parts = []string{"no findings"}
	}
	if len(p.Changes) == 0 && len(p.Findings) == 0 {
		p.WriteString("## Conditional Access: no changes\n\nThe plan changes no policy, device filter or extension attribute.\n\n")
		return
	}

	heading := prose.JoinWords(parts, "and")
	if n := len(newlyBlocked.userIDs(p.Changes...)); n > 0 {
		heading += "; " + prose.Counted(n, "user") + " would be blocked"
	}
	p.WriteString("## Conditional Access: " + heading + "\n\n")
	if len(p.Changes) == 0 {
		return
	}

	entering, leaving := p.moves(p.Changes...)
	fmt.Fprintf(p, "%s. Devices that enter a policy's scope: **%s**. Devices that leave one: **%s**.",
		prose.Counted(len(p.Changes), "change"), prose.Number(entering.Count()), prose.Number(leaving.Count()))
	if n := len(maybeBlocked.userIDs(p.Changes...)); n > 0 {
		fmt.Fprintf(p, " Users who might be blocked: **%s**.", prose.Number(n))
	}
	unknown := slices.DeleteFunc(slices.Clone(p.Changes), func(c Change) bool { return c.DevicesKnown && (c.SignInsKnown || !p.Replayed) })
	if len(unknown) > 0 {
		fmt.Fprintf(p, " **These figures may be too low:** not all is known of %s.", prose.Counted(len(unknown), "change"))
	}
	p.WriteString("\n\n")
}

func (p *page) notes() {
	if len(p.Changes)+len(p.Notes) == 0 {
		return
	}
	p.WriteString("---\n\nIn scope means that the policy's device condition covers the device.")
	for _, note := range p.Notes {
		p.WriteString(" " + p.text(prose.Shorten(note, 500)))
	}
	p.WriteString("\n")
}

// finding keeps the provider's layout: what is indented there is code here.
func (p *page) finding(f review.Finding) {
	label := map[devicefilter.Severity]string{devicefilter.Error: "Error", devicefilter.Warning: "Warning"}[f.Severity]
	fmt.Fprintf(p, "**%s: %s** (`%s`)\n\n", label, strings.TrimSpace(p.text(f.Summary)), f.Code)
	for paragraph := range strings.SplitSeq(p.secrets.hide(f.Detail), "\n\n") {
		var code []string
		for line := range strings.SplitSeq(paragraph, "\n") {
			if indented, ok := strings.CutPrefix(line, "  "); ok {
				code = append(code, indented)
				continue
			}
			if code != nil {
				p.code("text", code...)
			}
			code = nil
			p.WriteString(p.line(line) + "\n\n")
		}
		if code != nil {
			p.code("text", code...)
		}
	}
}

// mostFindings of one change are shown.
const mostFindings = 10

func (p *page) change(c Change) {
	fmt.Fprintf(p, "### %s: %s\n\n", prose.Markdown(prose.Shorten(c.Address, 300)), prose.Markdown(c.Action))
	findings := slices.Clone(c.Findings)
	slices.SortStableFunc(findings, func(a, b review.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) })
	for _, f := range findings[:min(len(findings), mostFindings)] {
		p.finding(f)
	}
	if more := len(findings) - mostFindings; more > 0 {
		fmt.Fprintf(p, "Left out: %s. `--format json` has them all.\n\n", prose.Counted(more, "more finding"))
	}

	for _, remark := range c.Remarks {
		p.WriteString(p.line(remark) + "\n\n")
	}
	if c.Effects == nil && c.Remarks == nil {
		p.WriteString("It moves no device.\n\n")
	}
	for _, e := range c.Effects {
		p.effect(e, c.RuleSensitive)
	}
}

func (p *page) effect(e review.Effect, ruleSensitive bool) {
	p.WriteString("Policy " + p.text(e.Title) + "\n\n")
	p.rules(e, ruleSensitive)
	for _, line := range e.Lines {
		p.WriteString("- " + p.line(line) + "\n")
	}
	if e.Lines != nil {
		p.WriteString("\n")
	}
	if e.Fleet != nil {
		p.devices(e)
	}
	if e.Replay != nil {
		p.code("text", e.Replay.Lines(p.Now)...)
		p.users(e.Replay)
	}
}

// rules shows the filter before and after, and names whatever else changes.
func (p *page) rules(e review.Effect, isSensitive bool) {
	show := func(side *policy.Policy) string {
		switch {
		case side.UnreadAt("conditions.devices") != nil:
			return "(not known)"
		case side.DeviceFilter() == nil:
			return "(no device filter)"
		case isSensitive:
			return hidden
		}
		return side.DeviceFilter().Mode + " " + side.DeviceFilter().Rule
	}
	switch {
	case e.Before == nil:
		p.code("diff", "+ "+show(e.After))
	case e.After == nil:
		p.code("diff", "- "+show(e.Before))
	case policy.SameFilter(e.Before.DeviceFilter(), e.After.DeviceFilter()) && show(e.Before) == show(e.After):
		p.code("diff", "  "+show(e.After))
	default:
		p.code("diff", "- "+show(e.Before), "+ "+show(e.After))
	}

	var others []string
	if e.Before != nil && e.After != nil {
		for _, c := range policy.Diff(e.Before, e.After) {
			if !policy.Overlaps(c.Path, "conditions.devices") {
				others = append(others, c.Path)
			}
		}
	}
	if others != nil {
		p.WriteString("It changes " + prose.Markdown(prose.JoinWords(others, "and")) + ".\n\n")
	}
	if e.After != nil && len(e.After.Unread) > 0 {
		p.WriteString("Not known until apply, or not readable: " + p.text(strings.Join(slices.Compact(slices.Sorted(slices.Values(e.After.Unread))), ", ")) + ".\n\n")
	}
}
