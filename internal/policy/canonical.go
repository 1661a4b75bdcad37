package policy

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"terraform-provider-entra/internal/devicefilter"
)

// canonical writes a value so that order, repeats and the case of ids make no
// difference; if respelt, nor does the spelling of the device rule.
func canonical(path string, raw json.RawMessage, respelt bool) string {
	if isEmpty(raw) {
		return ""
	}
	var parts []string
	switch raw[0] {
	case '{':
		for name, value := range members(raw) {
			if text := canonical(child(path, name), value, respelt); text != "" {
				parts = append(parts, name+":"+text)
			}
		}
	case '[':
		var elements []json.RawMessage
		_ = json.Unmarshal(raw, &elements) // raw is part of a valid document
		for _, element := range elements {
			parts = append(parts, strings.ToLower(canonical(path, element, respelt)))
		}
	case '"':
		var text string
		_ = json.Unmarshal(raw, &text) // likewise
		return fmt.Sprintf("%q", canonicalText(path, norm.NFC.String(text), respelt))
	default:
		return string(raw)
	}
	slices.Sort(parts)
	return "{" + strings.Join(slices.Compact(parts), ",") + "}"
}

func canonicalText(path, text string, respelt bool) string {
	switch {
	case path == rulePath && respelt:
		if rule := devicefilter.ParseStored(text); rule != nil {
			return rule.String()
		}
	case devicefilter.IsGUID(text) && path != "displayName":
		return strings.ToLower(text)
	}
	if strings.HasSuffix(path, "Filter.rule") {
		return devicefilter.Normalize(text)
	}
	return text
}

func alike(path string, a, b json.RawMessage, respelt bool) bool {
	return bytes.Equal(a, b) || canonical(path, a, respelt) == canonical(path, b, respelt)
}

// Equivalent reports whether two normalized policies say the same.
func Equivalent(a, b *Policy) bool {
	return alike("", encode(a.withStoredOperator()), encode(b.withStoredOperator()), true)
}

// Digest is a short hash of the content. Private state holds it, so it must not change.
func (p *Policy) Digest() string {
	sum := sha256.Sum256([]byte(canonical("", encode(p), false)))
	return hex.EncodeToString(sum[:8])
}

// ContentAt is the same text for two policies that say the same at a dotted path, and "" if the policy says nothing there.
func (p *Policy) ContentAt(path string) string { return canonical(path, at(encode(p), path), true) }
