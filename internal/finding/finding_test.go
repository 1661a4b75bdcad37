package finding

import (
	"strings"
	"testing"
)

func TestAPlaceCountsLinesAndCharacters(t *testing.T) {
	const source = "é one\n  né two"
	for word, want := range map[string][2]int{"é": {1, 1}, "one": {1, 3}, "two": {2, 6}} {
		start := strings.Index(source, word)
		if p := PlaceIn(source, start, start+len(word)); [2]int{p.Line, p.Column} != want {
			t.Errorf("%s is at %d:%d", word, p.Line, p.Column)
		}
	}
}

func TestABodyHasOnlyThePartsThatThereAre(t *testing.T) {
	f := Warn(Unchecked, "Summary", "Detail.")
	if f.Body() != f.Detail {
		t.Errorf("got %q", f.Body())
	}
	f.Place = PlaceIn("a bb\x1b", 2, 4)
	f.Suggestion = "a c\x1b"
	if body := f.Body(); !strings.Contains(body, "\n    ^^\n") || !strings.Contains(body, "\n  a c") || strings.Contains(body, "\x1b") {
		t.Errorf("got %q", body)
	}
}
