package signinlog

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"terraform-provider-entra/internal/prose"
)

// maxRecords keeps the memory that a log takes to a few gigabytes.
const maxRecords = 20_000_000

// Builder collapses records into cases as they come.
type Builder struct {
	log     Log
	cases   table[Case]
	users   table[string] // by id, or else by name
	targets table[Target]
	clients table[Client]
	devices table[Device]
	places  table[Place]
	// lists numbers the lists of verdicts, each by a digest of its content.
	lists    table[digest]
	verdicts *verdictReader
	nested   *members

	// eventByID finds the record that a repeated one repeats, by a hash of its id.
	eventByID    map[uint64]uint32
	dates        dateOrder // of the current file
	fileHasUsers bool      // likewise
	period       period
	scratch      []byte
}

// NewBuilder starts a log. source is "" for Graph.
func NewBuilder(source string) *Builder {
	b := &Builder{log: Log{Source: source}, verdicts: newVerdictReader(), nested: newMembers(&bytes.Buffer{}), eventByID: map[uint64]uint32{}}
	b.startFile()
	return b
}

// AddPage reads one page of Graph's listing.
func (b *Builder) AddPage(page []byte) error {
	p := startPipeline(b.add)
	r := jsonReader{members: newMembers(bytes.NewBuffer(page)), pipeline: p, onRecord: func() {}}
	err := r.read()
	return cmp.Or(p.finish(), err)
}

// Len is the number of distinct records so far.
func (b *Builder) Len() int { return len(b.log.events) }

func (b *Builder) note(text string) {
	if !slices.Contains(b.log.Notes, text) {
		b.log.Notes = append(b.log.Notes, text)
	}
}

func (b *Builder) markPartial(why string) { b.log.Partial = cmp.Or(b.log.Partial, why) }

func (b *Builder) startFile() {
	b.dates = dateOrder{doubtful: map[uint32]moment{}}
	b.fileHasUsers = false
}

// endFile returns the times of the file's sign-ins.
func (b *Builder) endFile() period {
	for index, m := range b.dates.doubtful {
		b.log.events[index].time = b.dates.resolve(m)
	}
	if b.dates.isAmbiguous() {
		b.note("The date " + prose.Quote(b.dates.example) + " is ambiguous: the day or the month could be first, so the period above is a guess. Export JSON to be sure.")
	}
	p := b.dates.period()
	b.period = b.period.including(p.first).including(p.last)
	b.startFile()
	return p
}

// Finish returns the log. The builder must not be used afterwards.
func (b *Builder) Finish() *Log {
	b.endFile()
	l := b.log
	l.Cases, l.Targets, l.Clients, l.Devices, l.Places = b.cases.values, b.targets.values, b.clients.values, b.devices.values, b.places.values
	if b.period.first != 0 {
		l.First, l.Last = time.Unix(b.period.first, 0).UTC(), time.Unix(b.period.last, 0).UTC()
	}
	return &l
}
