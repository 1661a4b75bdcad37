package signinlog

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"terraform-provider-entra/internal/exportfile"
)

// moment is a time in Unix seconds, under both orders of day and month. A reading that is no date is 0.
type moment struct {
	monthFirst, dayFirst int64
	hasZone              bool
	// isLocal is true of a time in a zone that is not known.
	isLocal bool
	// omittedSeconds is how much later it may be, as it is written without its seconds or without its time of day.
	omittedSeconds int64
	// startsGroup is true of a row that stands for several sign-ins. They may be as late as the end of its UTC day.
	startsGroup bool
}

func (m moment) isExact() bool {
	isOneTime := m.monthFirst == m.dayFirst && m.monthFirst != 0
	return isOneTime && !m.isLocal && m.omittedSeconds == 0 && !m.startsGroup
}

const (
	furthestAheadOfUTC = 14 * 60 * 60
	furthestBehindUTC  = 12 * 60 * 60
	secondsInADay      = 24 * 60 * 60
)

func exactly(t time.Time) moment {
	return moment{monthFirst: t.Unix(), dayFirst: t.Unix(), hasZone: true}
}

// localDate has the groups below, as in "1/9/2007 10:41:00 AM +01:00".
var localDate = regexp.MustCompile(`(?i)^(\d{1,4})([/.-])(\d{1,2})[/.-](\d{1,4})` +
	`(?:[,T\s\pZ]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?` +
	`[\s\pZ]*(?:([ap])\.?[\s\pZ]?m\.?)?` +
	`[\s\pZ]*((?:Z|UTC|GMT)?(?:([+-])(\d{1,2})(?::?(\d\d))?)?))?$`)

const (
	groupFirst = 1 + iota
	groupSeparator
	groupSecond
	groupThird
	groupHour
	groupMinute
	groupSeconds
	groupHalfOfDay
	groupZone
	groupZoneSign
	groupZoneHours
	groupZoneMinutes
)

// parseTime takes a time without a zone for UTC.
func parseTime(text string) (m moment, ok bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02 15:04:05Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil {
			return exactly(t), true
		}
	}
	if t, ok := exportfile.PowerShellTime(text); ok {
		return exactly(t), true
	}
	for _, layout := range []string{"Jan 2, 2006 3:04:05 PM", "Jan 2, 2006, 3:04:05 PM", "Monday, January 2, 2006 3:04:05 PM"} {
		if t, err := time.Parse(layout, text); err == nil {
			return moment{monthFirst: t.Unix(), dayFirst: t.Unix()}, true
		}
	}
	match := localDate.FindStringSubmatch(text)
	if match == nil {
		return m, false
	}

	number := func(group int) int {
		n, _ := strconv.Atoi(match[group]) // digits, or "" for a part that is left out
		return n
	}
	hour := number(groupHour)
	switch strings.ToLower(match[groupHalfOfDay]) {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	offset := number(groupZoneHours)*3600 + number(groupZoneMinutes)*60
	if match[groupZoneSign] == "-" {
		offset = -offset
	}
	on := func(year, month, day int) int64 {
		t, err := time.Parse("2006 1 2 15 4 5", fmt.Sprint(year, month, day, hour, number(groupMinute), number(groupSeconds)))
		if err != nil || max(offset, -offset) > furthestAheadOfUTC {
			return 0
		}
		return t.Unix() - int64(offset)
	}

	first, second, third := number(groupFirst), number(groupSecond), number(groupThird)
	m = moment{monthFirst: on(third, first, second), dayFirst: on(third, second, first), hasZone: match[groupZone] != ""}
	switch {
	case match[groupHour] == "":
		m.omittedSeconds = secondsInADay - 1
	case match[groupSeconds] == "":
		m.omittedSeconds = 59
	}

	switch {
	case len(match[groupFirst]) == 4:
		m.dayFirst = on(first, second, third)
		m.monthFirst = m.dayFirst
	case match[groupSeparator] == ".": // nobody writes the month first with dots
		m.monthFirst = 0
	}
	return m, m.monthFirst != 0 || m.dayFirst != 0
}

// period is the first and the last of some times, or zero.
type period struct{ first, last int64 }

func (p period) including(t int64) period {
	switch {
	case t == 0:
		return p
	case p.first == 0:
		return period{first: t, last: t}
	}
	return period{first: min(p.first, t), last: max(p.last, t)}
}

// dateOrder works out whether a file has the day or the month first.
type dateOrder struct {
	monthFirst, dayFirst       period
	notMonthFirst, notDayFirst bool
	// doubtful are the events whose time depends on it, and example is how one was written.
	doubtful map[uint32]moment
	example  string
}

func (o *dateOrder) see(m moment) {
	o.monthFirst, o.dayFirst = o.monthFirst.including(m.monthFirst), o.dayFirst.including(m.dayFirst)
	o.notMonthFirst, o.notDayFirst = o.notMonthFirst || m.monthFirst == 0, o.notDayFirst || m.dayFirst == 0
}

func (o *dateOrder) isAmbiguous() bool { return o.notMonthFirst == o.notDayFirst && o.example != "" }

// resolve returns the earliest and the latest that a time can be.
func (o *dateOrder) resolve(m moment) period {
	var p period
	switch {
	case m.monthFirst == 0 && m.dayFirst == 0:
		return period{last: math.MaxInt64}
	case m.monthFirst == 0, m.dayFirst == 0, o.isAmbiguous():
		p = p.including(m.monthFirst).including(m.dayFirst)
	case o.notMonthFirst:
		p = p.including(m.dayFirst)
	default:
		p = p.including(m.monthFirst)
	}

	p.last += m.omittedSeconds
	if m.isLocal {
		p.first -= furthestAheadOfUTC
		p.last += furthestBehindUTC
	}
	if m.startsGroup {
		startOfDay := p.last - p.last%secondsInADay
		p.last = startOfDay + secondsInADay - 1
	}
	return p
}

// period takes the reading under which the sign-ins lie closer together, if both are possible.
func (o *dateOrder) period() period {
	length := func(p period) int64 { return p.last - p.first }
	if o.notMonthFirst && !o.notDayFirst || o.notMonthFirst == o.notDayFirst && length(o.dayFirst) < length(o.monthFirst) {
		return o.dayFirst
	}
	return o.monthFirst
}
