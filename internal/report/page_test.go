package report

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/review"
)

func longDocument() *Document {
	doc := NewDocument(now, nil)
	before := fake.Policies("Staff: mfa", "Phones: block; platforms android", "Risky: block; risks high")
	doc.AddWhole(review.Whole{Access: review.Access{Result: analysis.Compare(before, nil)}})
	doc.Notes = []string{"A note."}
	for n := range 40 {
		c := Change{Address: fmt.Sprint("thing.n", n), Action: "update", IsReferent: true, Remarks: []string{strings.Repeat("é", 100)}}
		if n == 39 {
			c.Findings = []finding.Finding{{Code: finding.Lockout, Severity: finding.Error, Summary: "Out", Detail: strings.Repeat("why ", 200)}}
		}
		doc.Changes = append(doc.Changes, c)
	}
	return doc
}

func TestAPageFitsAnyLengthAndKeepsWhatIsGravest(t *testing.T) {
	doc := longDocument()
	for name, write := range map[string]func(io.Writer, int) error{"markdown": doc.WriteMarkdown, "text": doc.WriteText} {
		var whole strings.Builder
		if err := write(&whole, CommentLength); err != nil || strings.Contains(whole.String(), "--format json") {
			t.Fatal(name, err, whole.String())
		}

		for length := ShortestLength; length < whole.Len(); length += 97 {
			var page strings.Builder
			err := write(&page, length)
			text := page.String()
			hasGravest := strings.Contains(text, "1 error") && strings.Contains(text, "thing.n39") && strings.Contains(text, `"Staff"`)
			if err != nil || len(text) > length || !hasGravest || !strings.Contains(text, "--format json") {
				t.Fatalf("%s in %d bytes takes %d: %v\n%s", name, length, len(text), err, text)
			}
		}
	}
}

func TestTextHasNoMarkup(t *testing.T) {
	var page strings.Builder
	if err := longDocument().WriteText(&page, CommentLength); err != nil || strings.ContainsAny(page.String(), "*`#<&\\") {
		t.Error(err, page.String())
	}
}
