package inventory

import (
	"bytes"
	"encoding/hex"
	"fmt"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// maxRecords is well above the two million devices of the largest tenants.
const maxRecords = 5_000_000

type guid [16]byte

// parseGUID refuses the all-zero GUID, which Intune writes for "none".
func parseGUID(text []byte) (id guid, ok bool) {
	text = bytes.Trim(text, "{} \t")
	if len(text) != 36 || text[8] != '-' || text[13] != '-' || text[18] != '-' || text[23] != '-' {
		return guid{}, false
	}
	digits := make([]byte, 0, 32)
	digits = append(append(append(append(append(digits, text[:8]...), text[9:13]...), text[14:18]...), text[19:23]...), text[24:]...)
	if _, err := hex.Decode(id[:], digits); err != nil {
		return guid{}, false
	}
	return id, id != guid{}
}

// tally counts rows of one kind and remembers where the first was.
type tally struct {
	count int
	first string
}

// Builder collects devices into a Fleet. Readers fill record and call commit.
type Builder struct {
	fleet    *Fleet
	record   [fieldCount][]byte // reused from device to device
	present  fieldSet           // the fields that the source has at all
	position func() string      // names the current record, for messages
	records  int
	limit    int

	spellings                        [fieldCount]map[string]string
	withoutID, repeated, conflicting tally
	json                             jsonState
}

// NewBuilder starts a fleet. source is a file's name, or "" for Graph.
func NewBuilder(source string) *Builder {
	fleet := &Fleet{Source: source, rows: map[guid]int32{}, conflicting: map[int]bool{}}
	for f := range fieldCount {
		fleet.columns[f] = &column{}
	}
	return &Builder{fleet: fleet, limit: maxRecords}
}

// Len returns the number of devices so far.
func (b *Builder) Len() int { return b.fleet.size }

func (b *Builder) count(t *tally) {
	t.count++
	if t.count == 1 {
		t.first = b.position()
	}
}

// lose marks a field as unusable. Only a rule that needs it will fail.
func (b *Builder) lose(f field, why string) {
	if b.fleet.lacking[f] == "" {
		b.fleet.lacking[f] = why
	}
}

func (b *Builder) loseValue(f field, column string, text []byte, problem string) {
	if b.fleet.lacking[f] == "" {
		b.lose(f, fmt.Sprintf(`%s, column %s, holds "%s", %s`,
			b.position(), prose.Shorten(column, 40), prose.Shorten(string(text), 60), problem))
	}
}

// put reads one value of the current record. column is the source's name for
// it. An unfamiliar word in a closed set is kept if verbatim, since Graph may
// have added it; from a portal it is more likely a translation.
func (b *Builder) put(f field, column string, text []byte, verbatim bool) {
	b.present |= 1 << f
	switch kind := f.kind(); {
	case len(text) == 0:
	case f == lastSignIn:
		b.record[f] = appendDay(b.record[f][:0], text)
	case isTypeName(text):
		b.loseValue(f, column, text, "which PowerShell writes in place of the values")
	case kind == devicefilter.Collection:
		b.putElements(f, column, text)
	case kind == devicefilter.Choice || kind == devicefilter.Boolean:
		value, ok := b.spelling(f, text)
		if !ok && (kind == devicefilter.Boolean || !verbatim && f.attribute() != devicefilter.ProfileType) {
			b.loseValue(f, column, text, "which is not "+prose.JoinWords(f.attribute().Spec().Values, "or")+" in any known spelling")
			return
		}
		b.record[f] = append(b.record[f][:0], value...)
	default:
		b.record[f] = append(b.record[f][:0], text...)
	}
}

func isTypeName(text []byte) bool {
	return bytes.HasPrefix(text, []byte("System.")) &&
		(bytes.HasSuffix(text, []byte("[]")) || bytes.HasPrefix(text, []byte("System.Collections.")))
}

func (b *Builder) spelling(f field, text []byte) (string, bool) {
	if value, ok := b.spellings[f][string(text)]; ok {
		return value, true
	}
	value, ok := f.attribute().ParseValue(string(text))
	if !ok {
		return string(text), false
	}
	if len(b.spellings[f]) < maxShared {
		if b.spellings[f] == nil {
			b.spellings[f] = map[string]string{}
		}
		b.spellings[f][string(text)] = value
	}
	return value, true
}

func (b *Builder) addElement(f field, element []byte) {
	if len(element) > 0 && len(b.record[f]) > 0 {
		b.record[f] = append(b.record[f], separator...)
	}
	b.record[f] = append(b.record[f], element...)
}

// commit adds the current record as a device, or counts why it is not one.
func (b *Builder) commit() error {
	defer func() {
		b.records++
		for f := range b.record {
			b.record[f] = b.record[f][:0]
		}
	}()
	if b.records == b.limit {
		return fmt.Errorf("there are more than %d records, which is the limit", b.limit)
	}
	id, ok := parseGUID(b.record[deviceID])
	if !ok {
		b.count(&b.withoutID)
		return nil
	}
	text := bytes.Trim(b.record[deviceID], "{} \t")
	for i := range text {
		text[i] |= 0x20 // lowers A to F; digits and hyphens have the bit already
	}
	b.record[deviceID] = append(b.record[deviceID][:0], text...)

	f := b.fleet
	if row, ok := f.rows[id]; ok {
		b.count(&b.repeated)
		for name, text := range b.record[:accountEnabled] {
			if f.columns[name].get(int(row)) != string(text) {
				f.conflicting[int(row)] = true
				b.count(&b.conflicting)
				break
			}
		}
		return nil
	}
	object, _ := parseGUID(b.record[objectID])
	f.objectIDs = append(f.objectIDs, object)
	for name, text := range b.record[:objectID] {
		if len(text) > 0 {
			f.columns[name].set(f.size, text)
		}
	}
	f.rows[id] = int32(f.size)
	f.size++
	return nil
}

// Finish returns the fleet. The builder must not be used again.
func (b *Builder) Finish() (*Fleet, error) {
	f := b.fleet
	if f.size == 0 && b.withoutID.count > 0 {
		return nil, fmt.Errorf("none of its %d records has a usable deviceId (a GUID; not the object id). %s", b.withoutID.count, completeExports)
	}
	for name := range fieldCount {
		f.columns[name].shared = nil
		if !b.present.has(name) && f.size > 0 {
			b.lose(name, f.Origin()+" does not have it")
		}
	}
	if f.fromIntune {
		b.discountIntune()
	}
	b.noteSkipped()
	f.all = newSet(f.size)
	for row := range f.size {
		f.all.add(row)
	}
	grants := func(a devicefilter.Attribute) Set {
		return f.Select(a, func(text string) bool { return devicefilter.GrantsVisibility(a, text) })
	}
	otherwise := grants(devicefilter.IsCompliant).Or(grants(devicefilter.TrustType))
	unmanaged := f.columns[isManaged].selectRows(f.size, false, func(text string) bool { return text == "false" })
	intune := grants(devicefilter.MDMAppID).Without(unmanaged)
	f.visible, f.onlyIntune = otherwise.Or(intune), intune.Without(otherwise).Count()
	return f, nil
}

// discountIntune takes back what an Intune export only seems to say.
func (b *Builder) discountIntune() {
	f := b.fleet
	f.Partial = "An Intune export holds enrolled devices only, with Intune's names for operating systems; the directory has more."
	clear(f.objectIDs) // they are Intune's own
	for name := range isManaged {
		if len(f.columns[name].codes) == 0 && f.size > 0 {
			b.lose(name, "Intune has left it blank throughout "+f.Origin())
		}
	}
}

func (b *Builder) note(format string, t tally) {
	if t.count > 0 {
		b.fleet.Notes = append(b.fleet.Notes, fmt.Sprintf(format, t.count, t.first))
	}
}

func (b *Builder) noteSkipped() {
	b.note("Records with no usable deviceId, left out: %d (the first is %s).", b.withoutID)
	// Graph repeats devices between pages as a matter of course.
	if b.fleet.Source != "" {
		b.note("Duplicate records, counted once: %d (the first is %s).", b.repeated)
	}
	b.note("Duplicates that differ from the earlier record, which was kept: %d (the first is %s).", b.conflicting)
}
