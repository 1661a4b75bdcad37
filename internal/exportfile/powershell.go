package exportfile

import (
	"regexp"
	"strconv"
	"time"
)

var powerShellDate = regexp.MustCompile(`^/Date\((\d+)[^)]*\)/$`)

// PowerShellTime reads a time as Windows PowerShell writes it in JSON.
func PowerShellTime(text string) (t time.Time, ok bool) {
	match := powerShellDate.FindStringSubmatch(text)
	if match == nil {
		return t, false
	}
	milliseconds, err := strconv.ParseInt(match[1], 10, 64)
	return time.UnixMilli(milliseconds).UTC(), err == nil
}
