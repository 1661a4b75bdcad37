package planfile

import (
	"errors"
	"io"
	"strings"
	"testing"
)

// endless repeats a text, and counts what is read.
type endless struct {
	text string
	read int
}

func (e *endless) Read(buffer []byte) (int, error) {
	for i := range buffer {
		buffer[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(buffer)
	return len(buffer), nil
}

func TestInputPastALimitIsRefusedThere(t *testing.T) {
	most := limits{whole: 100_000, value: 10_000}
	const start = `{"format_version":"1.2",`
	for name, c := range map[string]struct {
		start, repeated string
		want            error
		mostRead        int
	}{
		"resources without end":  {start + `"resource_changes":[`, `{"type":"other"},`, ErrTooLarge, 110_000},
		"a string without end":   {start + `"variables":"`, "x", errValueTooLarge, 10_000},
		"spaces without end":     {"", " ", errValueTooLarge, 10_000},
		"spaces after the plan":  {start + `"resource_changes":[]}`, " ", errValueTooLarge, 10_000},
		"one policy without end": {start + `"resource_changes":[{"type":"azuread_conditional_access_policy","change":[`, "0,", errValueTooLarge, 10_000},
	} {
		rest := &endless{text: c.repeated}
		if _, err := decode(io.MultiReader(strings.NewReader(c.start), rest), most); !errors.Is(err, c.want) || rest.read > c.mostRead {
			t.Errorf("%s: got %v after %d bytes", name, err, rest.read)
		}
	}
}

func TestOtherResourcesAreSkippedWhateverTheirSize(t *testing.T) {
	other := `{"address":"a.b","type":"aws_instance","change":{"after":[` + strings.Repeat("0,", 20_000) + `0]}}`
	text := `{"format_version":"1.2","resource_changes":[` + other + `,{"change":{"actions":["create"]},"type":"azuread_group"},null]}`
	d, err := decode(strings.NewReader(text), limits{whole: 100_000, value: 10_000})
	if err != nil || len(d.changes) != 1 || d.changes[0].action() != "create" {
		t.Error(d, err)
	}
}
