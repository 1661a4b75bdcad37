// Package review previews proposed writes to a tenant and holds them against the guards.
package review

import "terraform-provider-entra/internal/devicefilter"

// Finding is something that a reviewer must know of a change.
type Finding struct {
	Severity devicefilter.Severity
	// Attribute is the resource's setting that the finding is about, or "".
	Attribute       string
	Summary, Detail string
}

// Report is the result of a review.
type Report struct {
	Findings []Finding
	// RuleFindings are about the text of the new device filter.
	RuleFindings []devicefilter.Finding
}

func (r *Report) warn(summary, detail string) {
	r.Findings = append(r.Findings, Finding{Severity: devicefilter.Warning, Summary: summary, Detail: detail})
}

func (r *Report) refuse(attribute, summary, detail string) {
	r.Findings = append(r.Findings, Finding{Severity: devicefilter.Error, Attribute: attribute, Summary: summary, Detail: detail})
}
