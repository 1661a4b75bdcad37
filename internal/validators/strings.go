package validators

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
)

// Check validates a known string with a function whose error names the fix.
type Check func(text string) error

var _ validator.String = Check(nil)

// Description implements validator.Describer.
func (Check) Description(context.Context) string { return "value must be well formed" }

// MarkdownDescription implements validator.Describer.
func (c Check) MarkdownDescription(ctx context.Context) string { return c.Description(ctx) }

// ValidateString implements validator.String.
func (c Check) ValidateString(_ context.Context, req validator.StringRequest, resp *validator.StringResponse) {
	if req.ConfigValue.IsNull() || req.ConfigValue.IsUnknown() {
		return
	}
	if err := c(req.ConfigValue.ValueString()); err != nil {
		name := prose.Shorten(req.Path.String(), 120)
		resp.Diagnostics.AddAttributeError(req.Path, "Invalid "+name, fmt.Sprintf("In %s: %v.", name, err))
	}
}

// GUID accepts the 8-4-4-4-12 form.
func GUID(text string) error {
	if !devicefilter.IsGUID(text) {
		return fmt.Errorf("%s is not a GUID such as 11111111-2222-3333-4444-555555555555", prose.Quote(text))
	}
	return nil
}

// Collection is the path of a Graph collection. hashicorp/azuread puts it before an id.
type Collection string

// The collections that ids come from.
const (
	Policies                Collection = "/identity/conditionalAccess/policies/"
	AuthenticationStrengths Collection = "/policies/authenticationStrengthPolicies/"
)

// GUID returns the bare, lower-case id from either form.
func (c Collection) GUID(id string) string {
	return strings.TrimPrefix(strings.ToLower(id), strings.ToLower(string(c)))
}

// Check accepts either form of an id.
func (c Collection) Check(id string) error {
	if !devicefilter.IsGUID(c.GUID(id)) {
		return fmt.Errorf("%s is neither a GUID nor %s<GUID>", prose.Quote(id), c)
	}
	return nil
}

// NotBlank refuses text that is only white space.
func NotBlank(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the value is empty; give one, or leave it out")
	}
	return nil
}

// FindingCode accepts a code that ignore_findings can silence.
func FindingCode(text string) error {
	code := finding.Code(text)
	switch {
	case devicefilter.IsIgnorable(code):
		return nil
	case devicefilter.SeverityOf(code) != "":
		return fmt.Errorf("%s cannot be ignored, because Entra could not read such a rule; correct the rule instead", text)
	}
	var codes []string
	for _, info := range devicefilter.Catalog {
		codes = append(codes, string(info.Code))
	}
	return fmt.Errorf("%s is not a finding code. The nearest is %s; each finding shows its code in parentheses", prose.Quote(text), prose.Nearest(text, codes))
}

// ExtensionAttributeName accepts Graph's exact spelling.
func ExtensionAttributeName(text string) error {
	if a, ok := devicefilter.LookupAttribute(text); !ok || !a.IsExtension() || a.String() != text {
		return fmt.Errorf("%s is not one of extensionAttribute1 to extensionAttribute15, in that spelling", prose.Quote(text))
	}
	return nil
}

// ExtensionAttributeValue enforces Graph's limit.
func ExtensionAttributeValue(text string) error {
	if n := devicefilter.Length(text); n > 1024 {
		return fmt.Errorf("the value has %d characters; an extension attribute holds 1,024", n)
	}
	return nil
}
