package report

import (
	"io"
	"slices"
	"strings"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

// The names in these never change within a format_version.
type (
	jsonDocument struct {
		FormatVersion int           `json:"format_version"`
		Access        jsonAccess    `json:"access"`
		Drift         *jsonDrift    `json:"drift"`
		Findings      []jsonFinding `json:"findings"`
		Notes         []string      `json:"notes"`
		Changes       []jsonChange  `json:"changes"`

		Requirements []jsonRequirementChange `json:"requirements,omitempty"`
	}
	jsonFinding struct {
		Severity string `json:"severity"`
		Code     string `json:"code"`
		Message  string `json:"message"`
	}
	jsonValue struct {
		Name   string   `json:"name"`
		Before []string `json:"before"`
		After  []string `json:"after"`
	}
	jsonChange struct {
		Address      string        `json:"address"`
		Action       string        `json:"action"`
		Findings     []jsonFinding `json:"findings"`
		Notes        []string      `json:"notes"`
		Values       []jsonValue   `json:"values"`
		Entering     []string      `json:"entering_device_ids"`
		Leaving      []string      `json:"leaving_device_ids"`
		NewlyBlocked []string      `json:"newly_blocked_user_ids"`
		MaybeBlocked []string      `json:"maybe_blocked_user_ids"`
	}
)

// WriteJSON gives each list whole, or null.
func (d *Document) WriteJSON(to io.Writer) error {
	notes := mapped(slices.Concat(reportOnlyLines(d.Access), d.Notes), d.secrets.hide)
	out := jsonDocument{FormatVersion: 1, Access: d.jsonAccess(), Drift: d.jsonDrift(), Findings: d.jsonFindings(d.Findings), Notes: notes, Changes: []jsonChange{}}
	out.Requirements = d.jsonRequirements()
	first := firstToShow(d.Changes)
	var deviceIDs func(inventory.Set) []string
	if d.Fleet != nil {
		deviceIDs = d.sortedDeviceIDs()
	}
	for _, c := range d.Changes {
		change := jsonChange{Address: c.Address, Action: c.Action, Findings: d.jsonFindings(c.Findings), Notes: mapped(d.notesOf(c, first), d.secrets.hide)}
		change.Values = mapped(c.Values, func(v Value) jsonValue {
			return jsonValue{Name: v.Name, Before: mapped(v.Before, d.secrets.hide), After: mapped(v.After, d.secrets.hide)}
		})
		switch {
		case c.DevicesKnown && d.Fleet == nil: // it can move no device
			change.Entering = []string{}
			change.Leaving = []string{}
		case c.DevicesKnown:
			entering, leaving := d.movesOf(func(review.Effect) bool { return true }, c)
			change.Entering = deviceIDs(entering)
			change.Leaving = deviceIDs(leaving)
		}
		if c.SignInsKnown {
			change.NewlyBlocked = mapped(newlyBlocked.userIDs(c), d.secrets.hideID)
			change.MaybeBlocked = mapped(maybeBlocked.userIDs(c), d.secrets.hideID)
		}
		out.Changes = append(out.Changes, change)
	}

	return jsonEncoder(to).Encode(out)
}

func (d *Document) notesOf(c Change, firstToShow map[*replay.Result]string) []string {
	notes := slices.Clone(c.Remarks)
	for _, e := range c.Effects {
		notes = append(notes, effectLines(e, d.Now)...)
		switch {
		case e.Replay == nil:
		case firstToShow[e.Replay] != c.Address:
			notes = append(notes, sharedReplay(e, firstToShow[e.Replay]))
		case c.IsReferent:
			notes = slices.Concat(notes, []string{referentReplay(e)}, e.Replay.Lines(d.Now))
		default:
			notes = append(notes, e.Replay.Lines(d.Now)...)
		}
	}
	return notes
}

// sortedDeviceIDs sorts the fleet once for all lists.
func (d *Document) sortedDeviceIDs() func(inventory.Set) []string {
	rows := slices.Collect(d.Fleet.All().Rows())
	slices.SortFunc(rows, func(a, b int) int { return strings.Compare(d.Fleet.ID(a), d.Fleet.ID(b)) })
	return func(set inventory.Set) []string {
		ids := make([]string, 0, set.Count())
		for _, row := range rows {
			if set.Has(row) {
				ids = append(ids, d.secrets.hideID(d.Fleet.ID(row)))
			}
		}
		return ids
	}
}

func (d *Document) jsonFindings(findings []finding.Finding) []jsonFinding {
	return mapped(findings, func(f finding.Finding) jsonFinding {
		return jsonFinding{Severity: string(f.Severity), Code: string(f.Code), Message: d.secrets.hide(f.Summary + ".\n\n" + f.Body())}
	})
}

// mapped never returns nil, which JSON would show as null.
func mapped[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, element := range list {
		converted[i] = convert(element)
	}
	return converted
}
