package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

var csvHeader = []string{"address", "policy", "kind", "move", "id", "name", "operating_system", "join_type", "activity", "sign_ins"}

// formula is where a spreadsheet could see one start. In many countries it splits a line at semicolons.
var formula = regexp.MustCompile(`(^|;)([\s\pZ"]*[=+\-@＝＋－＠])`)

func cell(text string) string {
	return formula.ReplaceAllString(prose.Printable(text), "$1'$2")
}

// WriteCSV writes a row for each device and user that moves, and one for each change whose rows are not all there.
func (d *Document) WriteCSV(to io.Writer) error {
	// Excel takes a file without this mark for the local code page.
	if _, err := io.WriteString(to, "\ufeff"); err != nil {
		return err
	}
	w := csv.NewWriter(to)
	w.UseCRLF = true
	write := func(cells ...string) {
		cells = append(cells, make([]string, len(csvHeader)-len(cells))...)
		_ = w.Write(mapped(cells, cell)) // Error reports it below
	}

	write(csvHeader...)
	for _, c := range d.Changes {
		if !c.DevicesKnown {
			write(c.Address, "", "device", "not_known")
		}
		hasUnlisted := slices.ContainsFunc(c.Effects, func(e review.Effect) bool { return e.Replay != nil && e.Replay.HasUnlistedMoves() })
		if d.Replayed && (!c.SignInsKnown || hasUnlisted) {
			write(c.Address, "", "user", "not_known")
		}
		for _, e := range c.Effects {
			name := d.secrets.hide(cmp.Or(e.After, e.Before).DisplayName)
			d.eachRow(e, func(cells ...string) { write(append([]string{c.Address, name}, cells...)...) })
		}
	}
	w.Flush()
	return w.Error()
}

func (d *Document) eachRow(e review.Effect, write func(cells ...string)) {
	if e.Fleet != nil {
		inactive := d.Fleet.Inactive(d.Now)
		for i, set := range []inventory.Set{e.Entering, e.Leaving} {
			rows := slices.SortedStableFunc(set.Rows(), func(a, b int) int { return strings.Compare(d.Fleet.Name(a), d.Fleet.Name(b)) })
			for _, row := range rows {
				write("device", []string{"entering", "leaving"}[i], d.secrets.hideID(d.Fleet.ID(row)), d.secrets.hide(d.Fleet.Name(row)),
					d.secrets.hide(d.Fleet.Value(row, devicefilter.OperatingSystem)), impact.JoinType(d.Fleet, row), impact.Activity(inactive.Has(row)))
			}
		}
	}
	if e.Replay == nil {
		return
	}
	for _, move := range userMoves {
		tally := e.Own(move.of(e.Replay))
		for _, user := range e.Replay.Ranked(tally) {
			write("user", move.key, d.secrets.hideID(e.Replay.Log.Users[user].ID), d.secrets.hide(e.Replay.UserName(user)), "", "", "", strconv.Itoa(tally[user]))
		}
	}
}
