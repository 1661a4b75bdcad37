package inventory

import (
	"bytes"
	"encoding/json"
	"regexp"

	"terraform-provider-entra/internal/devicefilter"
)

var (
	betweenLabels      = regexp.MustCompile(`[\s,;|]+`)
	betweenPhysicalIDs = regexp.MustCompile(`[\s,;|]+\[[^\]]+\]:`)
)

// putElements reads a collection that was flattened into one text.
func (b *Builder) putElements(f field, column string, text []byte) {
	var list []string
	if json.Unmarshal(text, &list) == nil {
		for _, element := range list {
			b.addElement(f, []byte(element))
		}
		return
	}
	if bytes.HasPrefix(text, []byte("{")) || bytes.HasSuffix(text, []byte("...")) {
		b.loseValue(f, column, text, "which is a list as a console shows it, perhaps cut short")
		return
	}
	if f.attribute() == devicefilter.SystemLabels {
		for _, label := range betweenLabels.Split(string(text), -1) {
			b.addElement(f, bytes.Trim([]byte(label), `[]"'`))
		}
		return
	}
	// A group tag may hold spaces and commas, so only a new [Tag]: starts an element.
	start := 0
	for _, gap := range betweenPhysicalIDs.FindAllIndex(text, -1) {
		b.addElement(f, text[start:gap[0]])
		start = gap[0] + bytes.IndexByte(text[gap[0]:], '[')
	}
	b.addElement(f, text[start:])
}
