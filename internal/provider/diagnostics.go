package provider

import (
	"context"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

// sentence turns an error into the detail of a diagnostic.
func sentence(err error) string {
	text := strings.TrimSuffix(err.Error(), ".")
	if errors.Is(err, context.DeadlineExceeded) {
		text += ". The operation timed out; a resource's timeouts block gives it longer"
	}
	// An argument's name keeps its case.
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsFunc(word, func(r rune) bool { return r == '_' || unicode.IsUpper(r) }) {
		first, size := utf8.DecodeRuneInString(text)
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	return text + "."
}

func addError(diags *diag.Diagnostics, summary string, err error) {
	diags.AddError(summary, sentence(err))
}
