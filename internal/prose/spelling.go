package prose

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Squash keeps a name's letters and digits, in lower case.
func Squash(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// EditDistance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func EditDistance(a, b string) int {
	x, y := []rune(a), []rune(b)
	width := len(y) + 1
	rows := make([]int, 3*width)
	older, previous, row := rows[:width], rows[width:2*width], rows[2*width:]
	for j := range previous {
		previous[j] = j
	}
	for i := range x {
		row[0] = i + 1
		for j := range y {
			cost := 1
			if x[i] == y[j] {
				cost = 0
			}
			row[j+1] = min(row[j]+1, previous[j+1]+1, previous[j]+cost)
			if i > 0 && j > 0 && x[i] == y[j-1] && x[i-1] == y[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(y)]
}

// Closest returns the index of the one name that text is a slip of, or -1.
func Closest(text string, names []string) int {
	text = Squash(text)
	distances := make([]int, len(names))
	for i, name := range names {
		distances[i] = EditDistance(text, Squash(name))
	}
	best := slices.Min(distances)
	i := slices.Index(distances, best)
	if best > min(2, len(text)/3) || slices.Contains(distances[i+1:], best) {
		return -1
	}
	return i
}

// Nearest returns the name that is most like the text, however far off. One
// that the text abbreviates, or that it holds, comes first.
func Nearest(text string, names []string) string {
	typed := Squash(Shorten(text, 40))
	distance := func(name string) int {
		name = Squash(name)
		d := EditDistance(typed, name)
		if d > 2 && d != len(name)-len(typed) && !strings.Contains(typed, name) {
			d += len(typed) + len(name)
		}
		return d
	}
	return slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
}

// SlipOfID returns the first of the ids that a GUID differs from by one or two keystrokes, or "".
func SlipOfID(guid string, ids []string) string {
	const guidLength = 36
	if len(guid) != guidLength || slices.Contains(ids, guid) {
		return ""
	}
	if i := slices.IndexFunc(ids, func(id string) bool { return EditDistance(guid, id) <= 2 && !areAlikeByDesign(guid, id) }); i >= 0 {
		return ids[i]
	}
	return ""
}

// areAlikeByDesign is true of ids that start with zeros, as they are numbered.
// Microsoft's oldest applications are numbered in the first part alone, and end in zeros.
func areAlikeByDesign(guid, other string) bool {
	if !strings.HasPrefix(guid, "000000") {
		return false
	}
	number := guid[:8]
	isOneApplication := number != "00000000" && strings.HasPrefix(other, number) && strings.HasSuffix(other, "-000000000000")
	return !isOneApplication
}

// SlipOfValue returns the first of the values that a text differs from by one keystroke, whatever the case, or "".
// Values that differ only in a digit are numbered, and so are alike by design.
func SlipOfValue(text string, values []string) string {
	const shortest = 3
	isSame := func(value string) bool { return strings.EqualFold(text, value) }
	if len(text) < shortest || slices.ContainsFunc(values, isSame) {
		return ""
	}

	for _, value := range values {
		isNumbered := strings.EqualFold(digits.ReplaceAllString(text, ""), digits.ReplaceAllString(value, ""))
		if !isNumbered && EditDistance(strings.ToLower(text), strings.ToLower(value)) == 1 {
			return value
		}
	}
	return ""
}

var digits = regexp.MustCompile(`[0-9]`)
