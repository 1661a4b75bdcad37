package report

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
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
	text := p.text(strings.Join(strings.Fields(p.secrets.hide(foreign)), " "))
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
	kinds := &deviceKinds{fleet: d.Fleet, now: d.Now, moves: map[*review.Effect]moves{}}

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
	if p.PolicyPlansUnknown {
		heading += "; policy plans were not checked"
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
		fmt.Fprintf(p, " **These figures are incomplete:** not all is known of %s.", prose.Counted(len(unknown), "change"))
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
