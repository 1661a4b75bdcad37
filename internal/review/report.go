package review

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
)

// Finding is something that a reviewer must know of a change.
type Finding struct {
	Severity        devicefilter.Severity
	Code            string
	Summary, Detail string
}

// The codes, which entra-ca prints and which therefore never change.
const (
	codeLockout          = "lockout"
	codeProtectedSignIns = "protected-sign-ins"
	codeProtectedDevices = "protected-device-ids"
	codeEntering         = "max-newly-in-scope"
	codeLeaving          = "max-newly-out-of-scope"
	codeBlockedUsers     = "max-newly-blocked-users"
	codeUnchecked        = "unchecked"
	codeNamesake         = "duplicate-name"
	codePreview          = "preview"
	codeBlocksMost       = "blocks-most-users"
	codeNeverApplies     = "never-applies"

	// CodeWeakened is the finding whose detail is Access.Opened.
	CodeWeakened = "access-weakened"
)

// Report is the result of a review.
type Report struct {
	Findings []Finding
	// RuleFindings are about the text of the new device filter.
	RuleFindings []devicefilter.Finding
}

// Refused reports whether the change must not be made.
func (r Report) Refused() bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Severity == devicefilter.Error })
}

// judgement is one review of one change.
type judgement struct {
	*Gate
	Report
	ctx context.Context

	// writing is true just before a write, and false in a plan.
	writing bool
	// tooLate is true if the write has happened, and the judgement can only tell.
	tooLate bool
	// whole is true if a finished plan is reviewed, outside Terraform.
	whole bool
	// subject names the change, as in "the change to X".
	subject string
	devices map[string]deviceRead
}

func (g *Gate) judge(ctx context.Context, subject string) *judgement {
	return &judgement{Gate: g, ctx: ctx, subject: subject, devices: map[string]deviceRead{}}
}

func (j *judgement) add(f Finding) {
	if !slices.Contains(j.Findings, f) {
		j.Findings = append(j.Findings, f)
	}
}

// warn numbers a summary that has been given before, since Terraform shows only the first of its kind.
func (j *judgement) warn(code, summary, detail string) {
	if n := j.count(summary); n > 1 && !j.whole {
		summary += fmt.Sprintf(" [%d]", n)
	}
	j.add(Finding{Severity: devicefilter.Warning, Code: code, Summary: summary, Detail: detail})
}

// warnOnce is for what holds of the whole tenant, whichever resource notices.
func (j *judgement) warnOnce(code, summary, detail string) {
	if j.count(summary+detail) == 1 {
		j.warn(code, summary, detail)
	}
}

func (j *judgement) refuse(code, summary, detail string) {
	if j.writing && !j.tooLate {
		detail += "\n\nNothing was written."
	}
	j.add(Finding{Severity: devicefilter.Error, Code: code, Summary: summary, Detail: detail})
}
