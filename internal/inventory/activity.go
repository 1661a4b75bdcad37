package inventory

import (
	"regexp"
	"strings"
	"time"

	"terraform-provider-entra/internal/exportfile"
)

// ActiveWithin is how recently an active device has signed in.
const ActiveWithin = 90 * 24 * time.Hour

// Inactive returns the rows that are disabled, or whose last sign-in is known to be too long ago.
func (f *Fleet) Inactive(now time.Time) Set {
	cutoff := now.Add(-ActiveWithin).UTC().Format(time.DateOnly)
	idle := f.columns[lastSignIn].selectRows(f.size, false, func(day string) bool { return day < cutoff })
	return f.Disabled().Or(idle)
}

// Disabled returns the rows that are known to be so.
func (f *Fleet) Disabled() Set {
	return f.columns[accountEnabled].selectRows(f.size, false, func(text string) bool { return text == "false" })
}

// LatestSignIn returns the last day on which any device signed in, or "" if none is known.
func (f *Fleet) LatestSignIn() string {
	latest := ""
	for _, day := range f.columns[lastSignIn].values {
		latest = max(latest, day)
	}
	return latest
}

var localDate = regexp.MustCompile(`^(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})\b`)

// appendDay appends a timestamp's date as YYYY-MM-DD, or nothing if it is not
// understood. Where day and month could be swapped, it takes the later date.
func appendDay(dst, text []byte) []byte {
	// PowerShell writes the year 1 for "never".
	if len(text) >= len(time.DateOnly) && text[4] == '-' && text[7] == '-' && text[0] != '0' {
		return append(dst, text[:len(time.DateOnly)]...)
	}
	if t, ok := exportfile.PowerShellTime(string(text)); ok {
		return t.AppendFormat(dst, time.DateOnly)
	}

	latest := ""
	if match := localDate.FindStringSubmatch(string(text)); match != nil {
		for _, layout := range []string{"1 2 2006", "2 1 2006"} {
			if day, err := time.Parse(layout, strings.Join(match[1:], " ")); err == nil && day.Year() > 1 {
				latest = max(latest, day.Format(time.DateOnly))
			}
		}
	}
	return append(dst, latest...)
}
