package devicefilter

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenWord
	tokenString
	tokenPunct
)

type token struct {
	kind tokenKind
	text string // repaired; a string's value
	raw  string // as written
	span span
}

func (t token) is(punct string) bool { return t.kind == tokenPunct && t.text == punct }

const (
	plainSpace   = " \t\r\n"
	punctuation  = "()[],"
	widePunct    = "（）［］，"
	symbols      = "=!<>&|"
	dashes       = "‐‑‒–—―−－"
	curlyDoubles = "“”„‟«»＂「」″"
	curlySingles = "‘’‚‛′"
)

func isOddSpace(r rune) bool {
	return !strings.ContainsRune(plainSpace, r) && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r))
}

func endsWord(r rune) bool {
	return isOddSpace(r) || strings.ContainsRune(plainSpace+punctuation+widePunct+symbols+curlyDoubles+`"'`, r)
}

type lexer struct {
	*analysis
	pos, end int
}

// lex splits the source, less the white space at its ends, into tokens.
func (a *analysis) lex() []token {
	l := lexer{analysis: a, end: len(strings.TrimRightFunc(a.source, unicode.IsSpace))}
	l.pos = l.end - len(strings.TrimSpace(a.source))
	var tokens []token
	for {
		l.skipSpace()
		start := l.pos
		kind, text := l.scan()
		tokens = append(tokens, token{kind, text, a.source[start:l.pos], span{start, l.pos}})
		if kind == tokenEnd {
			return tokens
		}
	}
}

func (l *lexer) rest() string { return l.source[l.pos:l.end] }

func (l *lexer) skipSpace() {
	for l.pos < l.end {
		r, size := utf8.DecodeRuneInString(l.rest())
		if isOddSpace(r) {
			l.repaired(span{l.pos, l.pos + size}, msgTypography(r, "a plain space"))
		} else if !strings.ContainsRune(plainSpace, r) {
			return
		}
		l.pos += size
	}
}

func (l *lexer) scan() (tokenKind, string) {
	rest := l.rest()
	r, size := utf8.DecodeRuneInString(rest)
	first := span{l.pos, l.pos + size}
	switch {
	case rest == "":
		return tokenEnd, ""
	case r == '"' || r == '\'':
		return tokenString, l.plainString()
	case strings.HasPrefix(rest, `\"`):
		l.repaired(span{l.pos, l.pos + 2}, msgBackslashQuote())
		return tokenString, strings.TrimSuffix(l.looseString(2, `"`), `\`)
	case strings.ContainsRune(curlyDoubles, r):
		l.repaired(first, msgTypography(r, "a straight quote"))
		text := l.looseString(size, curlyDoubles+`"`)
		if r == '«' { // French sets a space inside its quotes
			text = strings.TrimSpace(text)
		}
		return tokenString, text
	case strings.ContainsRune(curlySingles, r):
		l.repaired(first, msgTypography(r, "a straight quote"))
		return tokenString, l.looseString(size, curlySingles+"'")
	case strings.ContainsRune(punctuation, r):
		l.pos += size
		return tokenPunct, string(r)
	case strings.ContainsRune(widePunct, r):
		plain := string(punctuation[strings.IndexRune(widePunct, r)/size])
		l.repaired(first, msgTypography(r, plain))
		l.pos += size
		return tokenPunct, plain
	case strings.ContainsRune(symbols, r):
		return tokenWord, l.until(func(r rune) bool { return !strings.ContainsRune(symbols, r) })
	case strings.ContainsRune(dashes, r):
		l.repaired(first, msgTypography(r, "a hyphen"))
		l.pos += size
		return tokenWord, "-" + l.until(endsWord)
	case len(rest) > len(prefix) && sameName(rest[:len(prefix)], prefix):
		return tokenWord, l.until(func(r rune) bool { return endsWord(r) || strings.ContainsRune("-"+dashes, r) })
	}
	return tokenWord, l.until(endsWord)
}

func (l *lexer) until(stop func(rune) bool) string {
	text := l.rest()
	if i := strings.IndexFunc(text, stop); i >= 0 {
		text = text[:i]
	}
	l.pos += len(text)
	return text
}

func (l *lexer) plainString() string {
	rest := l.rest()
	size, closed := measureString(rest)
	if closed {
		l.pos += size
		if rest[0] == '"' {
			return strings.ReplaceAll(rest[1:size-1], "`\"", `"`)
		}
		return strings.ReplaceAll(rest[1:size-1], "''", "'")
	}
	closers := curlyDoubles
	if rest[0] == '\'' {
		closers = curlySingles
	}
	if i, r := findCloser(rest[1:], closers); i >= 0 {
		at := l.pos + 1 + i
		l.repaired(span{at, at + utf8.RuneLen(r)}, msgTypography(r, "a straight quote"))
	}
	return l.looseString(1, closers)
}

// measureString returns the size of the quoted string that s starts with.
func measureString(s string) (size int, closed bool) {
	escape := "`\""
	if s[0] == '\'' {
		escape = "''"
	}
	for i := 1; i < len(s); i++ {
		if strings.HasPrefix(s[i:], escape) {
			i++
		} else if s[i] == s[0] {
			return i + 1, true
		}
	}
	return len(s), false
}

// looseString reads a string whose quotes are wrong or whose end is missing.
func (l *lexer) looseString(openerSize int, closers string) string {
	whole := span{l.pos, l.end}
	body := l.rest()[openerSize:]
	if i, r := findCloser(body, closers); i >= 0 {
		l.pos += openerSize + i + utf8.RuneLen(r)
		return body[:i]
	}
	l.pos, l.cutShort = l.end, true
	// The end is plain to see only if the text swallowed no more of the rule.
	obvious := body != "" && !strings.ContainsAny(body, punctuation+"\"'`\n") &&
		!strings.Contains(body, " -") && !strings.Contains(strings.ToLower(body), prefix)
	l.report(whole, msgUnterminated(), obvious)
	return body
}

// findCloser finds the first closing quote that a value could end at, which
// passes over the apostrophe in ‘Ann’s iPhone’.
func findCloser(s, closers string) (int, rune) {
	for i, r := range s {
		if !strings.ContainsRune(closers, r) {
			continue
		}
		next, size := utf8.DecodeRuneInString(s[i+utf8.RuneLen(r):])
		if size == 0 || unicode.IsSpace(next) || strings.ContainsRune(")],-"+widePunct, next) {
			return i, r
		}
	}
	return -1, 0
}
