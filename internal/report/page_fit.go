package report

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// part is a piece of a page, which a page that is too long shortens or leaves out.
type part struct {
	rank rank
	// brief is nil if the part has no shorter form.
	whole, brief func(*page)
	// These count what it tells.
	kinds, changes, findings int
}

// rank is lowest for what a reader needs most.
type rank uint8

const (
	rankHeadline rank = iota
	rankError
	rankOpens
	rankDrift
	rankNotJudged
	rankCloses
	rankWarning
	rankNote
	// rankChange is for the changes without an error. They get the room that is left, for as long as each fits.
	rankChange
)

// roomToSay is kept for the line on what is left out.
const roomToSay = 220

func (p *page) rendered(write func(*page)) string {
	fresh := &page{Document: p.Document, style: p.style, kinds: p.kinds, listSize: p.listSize, firstToShow: p.firstToShow}
	write(fresh)
	return fresh.String()
}

// fitting is the text that each part has got so far.
type fitting struct {
	page    *page
	texts   []string
	isWhole []bool
	isTold  []bool
	room    int
}

// try gives a part another text, if there is room.
func (f *fitting) try(i int, write func(*page), isWhole bool) bool {
	text := f.page.rendered(write)
	more := len(text) - len(f.texts[i])
	if more > f.room {
		return false
	}
	f.room -= more
	f.texts[i] = text
	f.isTold[i] = true
	f.isWhole[i] = isWhole
	return true
}

// fit tells as many parts as it can in brief, then as many in full, and then the lesser changes. It adds the notes.
func (p *page) fit(parts []part, maxLength int) (text string, isWhole bool) {
	parts = append(parts, part{rank: rankNote, whole: (*page).notes})
	f := &fitting{page: p, texts: make([]string, len(parts)), isWhole: make([]bool, len(parts)), isTold: make([]bool, len(parts))}
	f.room = maxLength - len(p.style.marker()) - roomToSay

	var first, lesser []int
	for i, part := range parts {
		if part.rank == rankChange {
			lesser = append(lesser, i)
		} else {
			first = append(first, i)
		}
	}
	slices.SortStableFunc(first, func(a, b int) int { return cmp.Compare(parts[a].rank, parts[b].rank) })

	for _, i := range first {
		if parts[i].brief == nil || !f.try(i, parts[i].brief, false) {
			f.try(i, parts[i].whole, true)
		}
	}
	for _, i := range first {
		if f.isTold[i] && !f.isWhole[i] {
			f.try(i, parts[i].whole, true)
		}
	}
	for _, i := range lesser {
		if !f.try(i, parts[i].whole, true) {
			break
		}
	}

	notes := len(parts) - 1
	text = strings.TrimRight(p.style.marker()+strings.Join(f.texts[:notes], ""), "\n") + "\n\n"
	isWhole = !slices.Contains(f.isWhole, false)
	if !isWhole {
		text += p.style.strong("Left out, to fit: "+f.leftOut(parts)+".") + " " + p.style.literal("--format json") + " has everything.\n\n"
	}
	return text + f.texts[notes], isWhole
}

func (f *fitting) leftOut(parts []part) string {
	var left part
	lacksNotes, lacksDetails := false, false
	for i, part := range parts {
		switch {
		case f.isWhole[i]:
		case f.isTold[i]:
			lacksDetails = true
		case part.kinds+part.changes+part.findings == 0:
			lacksNotes = true
		default:
			left.kinds += part.kinds
			left.changes += part.changes
			left.findings += part.findings
		}
	}

	var names []string
	for _, counted := range []struct {
		n    int
		noun string
	}{{left.kinds, "sign-in kind"}, {left.changes, "change"}, {left.findings, "finding"}} {
		if counted.n > 0 {
			names = append(names, prose.Counted(counted.n, counted.noun))
		}
	}
	if lacksNotes {
		names = append(names, "notes on what was not judged")
	}
	if lacksDetails {
		names = append(names, "details")
	}
	return prose.JoinWords(names, "and")
}
