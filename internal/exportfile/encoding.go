package exportfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decodeText returns the input as UTF-8 without a byte-order mark.
func decodeText(in *bufio.Reader, guess *utf8OrWindows) io.Reader {
	head, _ := in.Peek(4) // a read error comes again on the first Read
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var wide encoding.Encoding
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe") || starts("\xfe\xff") || len(head) == 4 && head[0] != 0 && head[1] == 0 && head[3] == 0:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return transform.NewReader(in, guess)
	}
	return transform.NewReader(in, transform.Chain(wide.NewDecoder(), guess))
}

// longestWesternRun of accented letters; a longer one is Cyrillic, Greek or an
// East Asian code page.
const longestWesternRun = 4

// utf8OrWindows reads text as UTF-8 or as Windows-1252, whichever the first
// byte outside ASCII shows it to be, and refuses a mix. It drops byte-order
// marks wherever they are, since files joined end to end keep theirs.
type utf8OrWindows struct {
	transform.NopResetter
	isUTF8, isWindows bool
	newlines          int
	run               int // Windows-1252 letters in a row
}

func (t *utf8OrWindows) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	defer func() { t.newlines += bytes.Count(src[:nSrc], []byte("\n")) }()
	for nSrc < len(src) {
		fitting := src[nSrc:min(len(src), nSrc+len(dst)-nDst)]
		n := copy(dst[nDst:], fitting[:asciiPrefix(fitting)])
		if n > 0 {
			t.run = 0
		}
		if nDst, nSrc = nDst+n, nSrc+n; nSrc == len(src) {
			break
		}
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		if !atEOF && !utf8.FullRune(src[nSrc:]) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[nSrc:])
		if size == 1 {
			r, t.isWindows, t.run = charmap.Windows1252.DecodeByte(src[nSrc]), true, t.run+1
		} else {
			t.isUTF8 = true
		}
		if t.isUTF8 && t.isWindows || size == 1 && r == utf8.RuneError || t.run > longestWesternRun {
			line := t.newlines + bytes.Count(src[:nSrc], []byte("\n")) + 1
			return nDst, nSrc, fmt.Errorf("its text is neither all UTF-8 nor all Windows-1252 (see row %d). Save it as UTF-8", line)
		}
		if nSrc += size; r != '\uFEFF' {
			nDst += utf8.EncodeRune(dst[nDst:], r)
		}
	}
	return nDst, nSrc, nil
}

// asciiPrefix returns how many bytes at the start are ASCII, looking at eight at a time.
func asciiPrefix(text []byte) (n int) {
	const highBits = 0x8080808080808080
	for n+8 <= len(text) && binary.LittleEndian.Uint64(text[n:])&highBits == 0 {
		n += 8
	}
	for n < len(text) && text[n] < utf8.RuneSelf {
		n++
	}
	return n
}

// Decode returns text in any of the encodings as UTF-8.
func Decode(in io.Reader) io.Reader {
	return decodeText(bufio.NewReaderSize(in, bufferSize), &utf8OrWindows{})
}
