package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

func jsonEncoder(to io.Writer) *json.Encoder {
	encoder := json.NewEncoder(escaping{to})
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder
}

// escaping takes whole JSON documents. It escapes what could move a cursor or reorder text, which encoding/json leaves as it is.
type escaping struct{ io.Writer }

func (e escaping) Write(text []byte) (int, error) {
	isUnsafe := func(r rune) bool { return r >= unicode.MaxASCII && !unicode.IsGraphic(r) }
	safe := make([]byte, 0, len(text))
	rest := text
	for i := bytes.IndexFunc(rest, isUnsafe); i >= 0; i = bytes.IndexFunc(rest, isUnsafe) {
		r, size := utf8.DecodeRune(rest[i:])
		safe = append(safe, rest[:i]...)
		for _, unit := range utf16.AppendRune(nil, r) {
			safe = fmt.Appendf(safe, `\u%04x`, unit)
		}
		rest = rest[i+size:]
	}

	_, err := e.Writer.Write(append(safe, rest...))
	return len(text), err
}
