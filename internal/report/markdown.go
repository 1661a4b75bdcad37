package report

import (
	"io"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/finding"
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

func (d *Document) markdown(changes []Change, kinds *deviceKinds, listSize int) (text string, isWhole bool) {
	section := func(write func(*page)) string {
		p := &page{Document: d, kinds: kinds, listSize: listSize}
		write(p)
		return p.String()
	}
	text, notes := marker+section((*page).lead), section((*page).notes)
	const roomToSay = 400
	fits := func(more string) bool { return len(text)+len(more)+len(notes)+roomToSay <= maxBytes }

	var findingsLeft, changesLeft int
	for _, f := range d.Findings {
		if f.Code == finding.AccessWeakened {
			f.Detail = "What opens is listed above."
		}
		if more := section(func(p *page) { p.finding(f) }); fits(more) {
			text += more
		} else {
			findingsLeft++
		}
	}

	sections, rows := split(changes)
	changes = slices.Concat(sections, rows)
	for i, c := range changes {
		more := section(func(p *page) {
			if i == len(sections) {
				p.WriteString(tableHead)
			}
			if i < len(sections) {
				p.change(c)
			} else {
				p.row(c)
			}
		})
		if !fits(more) {
			changesLeft = len(changes) - i
			for _, left := range changes[i:] {
				findingsLeft += len(left.Findings)
			}
			break
		}
		text += more
	}
	text = strings.TrimRight(text, "\n") + "\n\n"

	isWhole = findingsLeft+changesLeft == 0
	if !isWhole {
		text += "**Left out, to fit a comment: " + prose.Counted(changesLeft, "change") + " and " + prose.Counted(findingsLeft, "finding") + ".** `--format json` has them all.\n\n"
	}
	return text + notes, isWhole
}

func (p *page) notes() {
	notes := slices.Concat(p.Notes, p.quietReplayCaveats())
	if p.Fleet != nil && slices.ContainsFunc(p.Changes, Change.isAboutDevices) {
		notes = slices.Insert(notes, 0, "In scope means that the policy's device condition covers the device.")
	}
	if notes != nil {
		p.WriteString("---\n\n" + strings.Join(mapped(notes, func(note string) string { return p.line(prose.Shorten(note, 500)) }), " ") + "\n")
	}
}

// mostCaveats are given at the foot of a review.
const mostCaveats = 10

// quietReplayCaveats are those of the replays that get one line or a table's row, each once.
func (d *Document) quietReplayCaveats() (caveats []string) {
	_, rows := split(d.Changes)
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
