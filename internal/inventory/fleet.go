// Package inventory holds a fleet of devices in memory and reads one from Graph
// pages or from the files that administrators export.
package inventory

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// Fleet is an immutable table of devices, safe for concurrent use.
type Fleet struct {
	// Source names the file that the fleet came from; "" is Graph.
	Source string
	// Notes say what was left out or assumed while reading.
	Notes []string
	// Partial says why these may not be all of the tenant's devices, or is "".
	Partial string
	// Saved is when the export says that it was made, or else when the file was last written; zero for Graph.
	Saved time.Time
	// TenantID is "" unless the export says whose it is.
	TenantID string

	fromIntune  bool
	size        int
	columns     [fieldCount]*column
	rows        map[guid]int32
	objectIDs   []guid // by row; zero if the source lacks it
	conflicting map[int]bool
	lacking     [fieldCount]string // why a field cannot be trusted, or ""
	all         Set
	visible     Set
	onlyIntune  int // devices whose extension attributes are visible through mdmAppId alone
}

// Origin names the source for a message.
func (f *Fleet) Origin() string {
	if f.Source == "" {
		return "Graph's device listing"
	}
	return "the export " + prose.Printable(f.Source)
}

// Len returns the number of devices.
func (f *Fleet) Len() int { return f.size }

// Value returns one attribute of one device, or "" for null.
func (f *Fleet) Value(row int, a devicefilter.Attribute) string { return f.columns[a].get(row) }

// Only returns the set of one row.
func (f *Fleet) Only(row int) Set {
	s := f.None()
	s.add(row)
	return s
}

// All returns every row.
func (f *Fleet) All() Set { return f.all }

// None returns the empty set.
func (f *Fleet) None() Set { return newSet(f.size) }

// ExtensionsVisible returns the rows whose extension attributes Conditional Access sees.
func (f *Fleet) ExtensionsVisible() Set { return f.visible }

// Select returns the rows with a value or element, folded, that finds accepts.
func (f *Fleet) Select(a devicefilter.Attribute, finds func(folded string) bool) Set {
	return f.columns[a].selectRows(f.size, a.Spec().Kind == devicefilter.Collection, finds)
}

// Null returns the rows that have no value for the attribute.
func (f *Fleet) Null(a devicefilter.Attribute) Set {
	return f.all.Without(f.Select(a, func(string) bool { return true }))
}

// ID returns a row's deviceId, in lower case.
func (f *Fleet) ID(row int) string { return f.columns[devicefilter.DeviceID].get(row) }

// Name returns a row's display name, or its deviceId if it has none.
func (f *Fleet) Name(row int) string {
	if name := f.columns[devicefilter.DisplayName].get(row); name != "" {
		return name
	}
	return f.ID(row)
}

// Find returns the row of a deviceId.
func (f *Fleet) Find(deviceID string) (row int, ok bool) {
	id, _ := parseGUID([]byte(deviceID))
	found, ok := f.rows[id]
	return int(found), ok
}

// ObjectID returns a row's directory object id, or "" if the source lacks it.
func (f *Fleet) ObjectID(row int) string {
	id := f.objectIDs[row]
	if id == (guid{}) {
		return ""
	}
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// FindObject returns the row of a directory object id.
func (f *Fleet) FindObject(objectID string) (row int, ok bool) {
	id, ok := parseGUID([]byte(objectID))
	row = slices.Index(f.objectIDs, id)
	return row, ok && row >= 0
}

// Conflicting reports whether the source also held other values for this row.
func (f *Fleet) Conflicting(row int) bool { return f.conflicting[row] }

// Device returns everything known of a row.
func (f *Fleet) Device(row int) *devicefilter.Device {
	d := &devicefilter.Device{Disabled: f.columns[accountEnabled].get(row) == "False"}
	if text := f.columns[isManaged].get(row); text != "" {
		d.IsManaged = new(text == "True")
	}
	for a := range devicefilter.AttributeCount {
		d.Set(a, strings.Split(f.columns[a].get(row), separator)...)
	}
	return d
}

// Values yields the values and elements that an attribute has, some repeatedly.
func (f *Fleet) Values(a devicefilter.Attribute) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, value := range f.columns[a].values {
			for element := range strings.SplitSeq(value, separator) {
				if element != "" && !yield(element) {
					return
				}
			}
		}
	}
}

// IDs returns the deviceIds of the rows, sorted.
func (f *Fleet) IDs(rows Set) []string {
	ids := make([]string, 0, rows.Count())
	for row := range rows.Rows() {
		ids = append(ids, f.ID(row))
	}
	slices.Sort(ids)
	return ids
}

// First returns the n rows with the least keys, so that a sample does not
// depend on the order of the source.
func (f *Fleet) First(rows Set, n int, key func(row int) string) []int {
	compare := func(a, b int) int {
		if order := strings.Compare(key(a), key(b)); order != 0 {
			return order
		}
		return strings.Compare(f.ID(a), f.ID(b))
	}
	var least []int
	full := false
	for row := range rows.Rows() {
		if n == 0 || full && compare(row, least[n-1]) > 0 {
			continue
		}
		least = append(least, row)
		if len(least)/2 > n {
			slices.SortFunc(least, compare)
			least, full = least[:n], true
		}
	}
	slices.SortFunc(least, compare)
	return least[:min(n, len(least))]
}

// Supports returns an error if the source lacks something that the rule needs.
func (f *Fleet) Supports(rule *devicefilter.Rule) error {
	for _, c := range rule.Comparisons {
		if why := f.lacking[c.Attribute]; why != "" {
			return fmt.Errorf("the rule needs %s, but %s. %s", c.Attribute, why, whereToFind(field(c.Attribute)))
		}
	}
	if !rule.Uses(devicefilter.Attribute.IsExtension) {
		return nil
	}
	var needed []field
	for _, a := range devicefilter.VisibilityAttributes {
		needed = append(needed, field(a))
	}
	if f.onlyIntune > 0 {
		needed = append(needed, isManaged)
	}
	var names, reasons []string
	for _, name := range needed {
		if why := f.lacking[name]; why != "" {
			names, reasons = append(names, name.String()), append(reasons, why)
		}
	}
	if names != nil {
		return fmt.Errorf("whether Conditional Access sees an extension attribute depends on %s, but %s. %s",
			prose.JoinWords(names, "and"), strings.Join(slices.Compact(reasons), "; "), completeExports)
	}
	return nil
}

// Proves is Supports for a guard, which also cannot rest on Intune's words.
func (f *Fleet) Proves(rule *devicefilter.Rule) error {
	for _, c := range rule.Comparisons {
		if f.fromIntune && (c.Attribute == devicefilter.OperatingSystem || c.Attribute == devicefilter.EnrollmentProfileName) {
			return fmt.Errorf("the rule tests %s, for which %s holds Intune's values and not the directory's. Use an export from Entra or Graph", c.Attribute, f.Origin())
		}
	}
	return f.Supports(rule)
}

// ProvesOf is Proves for one of the fleet's devices. Intune leaves blank much that the directory has.
func (f *Fleet) ProvesOf(rule *devicefilter.Rule, d *devicefilter.Device) error {
	if err := f.Proves(rule); err != nil || d == nil || !f.fromIntune {
		return err
	}
	for _, c := range rule.Comparisons {
		if d.Get(c.Attribute) == "" {
			return fmt.Errorf("the rule tests %s, which Intune has left blank for device %s in %s. Use an export from Entra or Graph", c.Attribute, d.Get(devicefilter.DeviceID), f.Origin())
		}
	}
	return nil
}
