package impact

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
)

// mostCandidates are listed for a name that several devices have.
const mostCandidates = 25

// FindDevice takes a deviceId, an object id or a name.
func FindDevice(fleet *inventory.Fleet, text string, now time.Time) (row int, err error) {
	id := strings.ToLower(strings.Trim(text, "{} "))
	if row, ok := fleet.Find(id); ok {
		return row, nil
	}
	if row, ok := fleet.FindObject(id); ok {
		return row, nil
	}

	name := devicefilter.Fold(strings.TrimSpace(text))
	rows := fleet.Select(devicefilter.DisplayName, func(other string) bool { return other == name })
	problem := fmt.Sprintf("%s are named %s. Give the deviceId of one:", devices(rows.Count()), prose.Quote(text))
	switch rows.Count() {
	case 1:
		return slices.Collect(rows.Rows())[0], nil
	case 0:
		rows = fleet.Select(devicefilter.DisplayName, func(other string) bool { return name != "" && strings.Contains(other, name) })
		problem = fmt.Sprintf("%s has no device with the name, deviceId or object id %s.", fleet.Origin(), prose.Quote(text))
		if rows.Count() > 0 {
			problem += " These names contain it:"
		}
	}

	inactive := fleet.Inactive(now)
	for _, row := range fleet.First(rows, mostCandidates, fleet.Name) {
		problem += "\n  " + describe(fleet, row, inactive)
	}
	if more := rows.Count() - mostCandidates; more > 0 {
		problem += "\n  and " + prose.Number(more) + " more"
	}
	return 0, errors.New(problem)
}

func describe(fleet *inventory.Fleet, row int, inactive inventory.Set) string {
	facts := []string{fleet.Value(row, devicefilter.OperatingSystem), JoinType(fleet, row), Activity(inactive.Has(row))}
	return fmt.Sprintf("%s  %s  %s", fleet.ID(row), prose.Shorten(fleet.Name(row), 60), prose.Printable(strings.TrimPrefix(strings.Join(facts, ", "), ", ")))
}

// JoinType is trustType in the portal's words.
func JoinType(fleet *inventory.Fleet, row int) string {
	switch trust := fleet.Value(row, devicefilter.TrustType); strings.ToLower(trust) {
	case "azuread":
		return "Entra joined"
	case "serverad":
		return "Hybrid joined"
	case "workplace":
		return "Registered"
	default:
		return cmp.Or(trust, "Join type not known")
	}
}

// Activity is the word for whether a device is in Fleet.Inactive.
func Activity(isInactive bool) string {
	if isInactive {
		return "not active"
	}
	return "active"
}

// ExplainDevice says what bears on every filter.
func ExplainDevice(fleet *inventory.Fleet, row int, now time.Time) []string {
	d := fleet.Device(row)
	lines := []string{describe(fleet, row, fleet.Inactive(now))}
	if d.Disabled {
		lines = append(lines, "It is disabled, so it cannot show its identity: filters take it for an unregistered device.")
	}
	if fleet.Conflicting(row) {
		lines = append(lines, "It is listed twice, with different values; this is one of the two.")
	}
	if fleet.Source != "" {
		lines = append(lines, "Devices are from "+Provenance(fleet, now)+".")
	}
	return lines
}

// Explain says whether the device is in scope, and what each comparison makes of it.
func Explain(f *devicefilter.Filter, fleet *inventory.Fleet, row int) (covers access.Truth, lines []string) {
	d := fleet.Device(row)
	if f == nil {
		return access.Yes, nil
	}
	err := f.Evaluable()
	if err == nil {
		err = fleet.ProvesOf(f.Parsed(), d)
	}
	if err != nil {
		return access.Unknown, []string{prose.Sentence(err)}
	}

	lines = f.Parsed().ExplainEach(d)
	covers = Covers(f, d)
	if covers == access.Unknown {
		lines = append(lines, "Microsoft does not document this device's case.")
	}
	unregistered := access.TruthOf(f.Covered().Matches(nil))
	if unregistered == access.Yes && covers != access.Yes {
		lines = append(lines, "It is in scope whenever it shows no device identity, as in a private window or a browser without SSO.")
	}
	if d.Disabled {
		covers = unregistered
	}
	return covers, lines
}
