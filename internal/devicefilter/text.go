package devicefilter

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Fold maps text to a form in which letter case makes no difference. It works
// rune by rune, so prefixes and substrings survive it, as do invalid bytes.
func Fold(s string) string { return string(AppendFold(make([]byte, 0, len(s)), s)) }

// AppendFold appends Fold(s) to dst.
func AppendFold(dst []byte, s string) []byte {
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case r >= 'A' && r <= 'Z':
			dst = append(dst, s[i]|0x20)
		case size == 1:
			dst = append(dst, s[i])
		default:
			dst = utf8.AppendRune(dst, foldRune(r))
		}
		i += size
	}
	return dst
}

// foldRune picks one member of the rune's case orbit: lower case for ASCII.
func foldRune(r rune) rune {
	least := r
	for next := unicode.SimpleFold(r); next != r; next = unicode.SimpleFold(next) {
		least = min(least, next)
	}
	if least < utf8.RuneSelf {
		return unicode.ToLower(least)
	}
	return least
}

// Squash keeps a name's letters and digits, in lower case.
func Squash(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// Length counts UTF-16 units, as Entra's limits do.
func Length(s string) int {
	n := 0
	for _, r := range s {
		n += utf16.RuneLen(r)
	}
	return n
}

// Printable replaces what could move a cursor, break a line or reorder text,
// so that text from a rule or a tenant stays text on a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case unicode.IsGraphic(r):
			return r
		}
		return unicode.ReplacementChar
	}, s)
}

// Shorten makes s printable and cuts it to about limit characters.
func Shorten(s string, limit int) string {
	for i := range s {
		if limit--; limit < 0 {
			return Printable(s[:i]) + "..."
		}
	}
	return Printable(s)
}

// JoinWords lists words as prose: "a, b and c".
func JoinWords(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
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

// closest returns the index of the one name that text is a slip of, or -1.
func closest(text string, names []string) int {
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
