// Package finding has the one type for whatever a user is told of a rule, a change or a plan.
package finding

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// Code names a kind of finding. Configurations and pipelines refer to codes, so a released one is never renamed or removed.
type Code string

// The codes that are not about a rule's text. Those are in devicefilter.Catalog.
const (
	Lockout          Code = "lockout"
	ProtectedSignIns Code = "protected-sign-ins"
	ProtectedDevices Code = "protected-device-ids"
	MaxEntering      Code = "max-newly-in-scope"
	MaxLeaving       Code = "max-newly-out-of-scope"
	MaxBlockedUsers  Code = "max-newly-blocked-users"
	Unchecked        Code = "unchecked"

	AccessWeakened  Code = "access-weakened"
	BlocksMostUsers Code = "blocks-most-users"
	Drift           Code = "drift"
	NeverApplies    Code = "never-applies"
	Requirement     Code = "requirement"

	Configuration  Code = "configuration"
	DuplicateName  Code = "duplicate-name"
	PlanFailed     Code = "plan-failed"
	Preview        Code = "preview"
	SeveralTenants Code = "several-tenants"
)

// Severity says whether a finding stops a change.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Finding is one thing that a user must know.
type Finding struct {
	Code     Code
	Severity Severity
	// Summary is one line, with no full stop.
	Summary string
	// Detail gives the cause and the fix. An indented line is shown as it is, and any other may be wrapped.
	Detail string

	// Place is zero unless the finding is about a part of a rule.
	Place Place
	// Suggestion is the whole corrected rule, or "".
	Suggestion string
}

// Warn returns a warning.
func Warn(code Code, summary, detail string) Finding {
	return Finding{Code: code, Severity: Warning, Summary: summary, Detail: detail}
}

// HasError reports whether any of the findings is an error.
func HasError(findings []Finding) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity == Error })
}

// Message is the summary and the detail as one text.
func (f Finding) Message() string { return f.Summary + ". " + f.Detail }

// Body is all that goes below the summary: the place, the detail and the suggestion.
func (f Finding) Body() string {
	var b strings.Builder
	if strings.TrimSpace(f.Place.Source) != "" {
		// Excerpts of a long rule can look alike, and Terraform drops equal errors.
		if f.Severity == Error && f.Place.isInALongRule() {
			fmt.Fprintf(&b, "At line %d, column %d of the rule:\n\n", f.Place.Line, f.Place.Column)
		}
		b.WriteString(f.Place.excerpt())
	}
	b.WriteString(f.Detail)

	if f.Suggestion != "" {
		verb := " Write:"
		if f.Severity == Warning {
			verb = " Consider:"
		}
		b.WriteString(verb + "\n\n  " + prose.Printable(f.Suggestion))
	}
	return b.String()
}

// Render is Body with the code after it, for a finding that ignore_findings can name.
func (f Finding) Render() string { return f.Body() + "\n\n(" + string(f.Code) + ")" }
