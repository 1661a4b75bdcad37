package devicefilter

import (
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

// Length counts UTF-16 units, as Entra's limits do.
func Length(s string) int {
	n := 0
	for _, r := range s {
		n += utf16.RuneLen(r)
	}
	return n
}
