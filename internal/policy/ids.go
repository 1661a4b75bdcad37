package policy

import (
	"strings"

	"terraform-provider-entra/internal/devicefilter"
)

// BareID returns the GUID at the end of a path such as /groups/<GUID>, which is
// what hashicorp/azuread 3 gives as an id. Any other text comes back as it is.
func BareID(id string) string {
	last := id[strings.LastIndexByte(id, '/')+1:]
	if strings.HasPrefix(id, "/") && devicefilter.IsGUID(last) {
		return last
	}
	return id
}

// IsID reports whether the text is a GUID, or a path that ends in one.
func IsID(text string) bool { return devicefilter.IsGUID(BareID(text)) }

// PlaceholderPrefix starts each id that is made up for a placeholder in an export.
const PlaceholderPrefix = "ffffffff-0004-4000-8000-"

// IsPlaceholder takes an id in lower case.
func IsPlaceholder(id string) bool { return strings.HasPrefix(id, PlaceholderPrefix) }
