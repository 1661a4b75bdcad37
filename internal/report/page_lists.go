package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

// deviceKind is a row of the table of who moves.
type deviceKind struct {
	system, joinType string
	isInactive       bool
}

// deviceKinds sorts the fleet into kinds once, when it is first needed.
type deviceKinds struct {
	fleet *inventory.Fleet
	now   time.Time
	kinds []deviceKind
	byRow []int32
	// moves spare the work when a review is written again with shorter lists.
	moves map[*review.Effect]moves
}

// moves is who an effect moves: by kind, and the first rows by name.
type moves struct {
	counts []kindCount
	first  [2][]int // entering and leaving
}

func (k *deviceKinds) movesOf(e *review.Effect, mostNames int) moves {
	m, ok := k.moves[e]
	if !ok {
		m = moves{counts: k.count(*e), first: [2][]int{k.fleet.First(e.Entering, mostNames, k.fleet.Name), k.fleet.First(e.Leaving, mostNames, k.fleet.Name)}}
		k.moves[e] = m
	}
	return m
}

func (k *deviceKinds) sort() {
	if k.byRow != nil {
		return
	}
	type key struct {
		system, trust string
		isInactive    bool
	}
	numbers, inactive := map[key]int32{}, k.fleet.Inactive(k.now)
	k.byRow = make([]int32, k.fleet.Len())
	for row := range k.byRow {
		id := key{k.fleet.Value(row, devicefilter.OperatingSystem), k.fleet.Value(row, devicefilter.TrustType), inactive.Has(row)}
		number, ok := numbers[id]
		if !ok {
			number = int32(len(k.kinds))
			numbers[id] = number
			k.kinds = append(k.kinds, deviceKind{system: cmp.Or(id.system, "Not known"), joinType: impact.JoinType(k.fleet, row), isInactive: id.isInactive})
		}
		k.byRow[row] = number
	}
}

type kindCount struct {
	deviceKind
	entering, leaving int
}

// count returns the kinds that move, the most common first.
func (k *deviceKinds) count(e review.Effect) []kindCount {
	k.sort()
	counts := mapped(k.kinds, func(kind deviceKind) kindCount { return kindCount{deviceKind: kind} })
	for row := range e.Entering.Rows() {
		counts[k.byRow[row]].entering++
	}
	for row := range e.Leaving.Rows() {
		counts[k.byRow[row]].leaving++
	}
	slices.SortStableFunc(counts, func(a, b kindCount) int { return b.entering + b.leaving - a.entering - a.leaving })
	return slices.DeleteFunc(counts, func(c kindCount) bool { return c.entering+c.leaving == 0 })
}

const (
	mostKinds = 6
	// mostUnfolded names are short enough to show at once.
	mostUnfolded = 5
)

// devices says that none moves only if that is known.
func (p *page) devices(e *review.Effect, isKnown bool) {
	moved := p.kinds.movesOf(e, p.listSize) // lists only get shorter
	counts := moved.counts
	if len(counts) == 0 {
		if isKnown {
			p.WriteString("No device moves.\n\n")
		}
		return
	}

	var rows [][]string
	row := func(entering, leaving int, kind ...string) {
		rows = append(rows, append(kind, prose.Number(entering), prose.Number(leaving)))
	}
	entering, leaving := e.Entering.Count(), e.Leaving.Count()
	for _, c := range counts[:min(len(counts), mostKinds)] {
		row(c.entering, c.leaving, p.text(prose.Shorten(c.system, 40)), p.text(prose.Shorten(c.joinType, 40)), impact.Activity(c.isInactive))
		entering -= c.entering
		leaving -= c.leaving
	}
	if len(counts) > mostKinds {
		row(entering, leaving, "Others", "", "")
	}
	if len(counts) > 1 {
		row(e.Entering.Count(), e.Leaving.Count(), p.style.strong("All"), "", "")
	}
	p.WriteString(p.style.table([]string{"Operating system", "Join type", "Activity", "Entering", "Leaving"}, 2, rows) + "\n")

	for i, set := range []inventory.Set{e.Entering, e.Leaving} {
		p.list(prose.Counted(set.Count(), "device")+[]string{" entering", " leaving"}[i], set.Count(), func(most int) []string {
			return mapped(moved.first[i][:most], func(row int) string { return prose.Shorten(p.Fleet.Name(row), 60) })
		})
	}
}

func (p *page) users(r *replay.Result) {
	for _, move := range userMoves {
		tally := move.of(r)
		p.list(prose.Counted(len(tally), "user")+" "+move.label, len(tally), func(most int) []string {
			return mapped(r.Ranked(tally)[:most], func(user uint32) string {
				return prose.Shorten(r.UserName(user), 80) + " (" + prose.Number(tally[user]) + ")"
			})
		})
	}
}

// list takes a title that is not foreign.
func (p *page) list(title string, total int, first func(most int) []string) {
	shown := min(total, p.listSize)
	if total == 0 {
		return
	}
	if shown == 0 {
		p.WriteString(title + ": the names are left out, and " + p.style.literal("--format csv") + " has them.\n\n")
		return
	}

	names := strings.Join(mapped(first(shown), p.line), ", ")
	if total > shown {
		names += "\n\nLeft out: " + prose.Number(total-shown) + " more. " + p.style.literal("--format csv") + " has them all."
	}
	if total <= mostUnfolded {
		p.WriteString(title + ": " + names + "\n\n")
	} else {
		p.WriteString(p.style.folded(title, names))
	}
}
