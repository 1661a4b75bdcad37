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
	Summary, Detail string
}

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
func (j *judgement) warn(summary, detail string) {
	if n := j.count(summary); n > 1 {
		summary += fmt.Sprintf(" [%d]", n)
	}
	j.add(Finding{Severity: devicefilter.Warning, Summary: summary, Detail: detail})
}

// warnOnce is for what holds of the whole tenant, whichever resource notices.
func (j *judgement) warnOnce(summary, detail string) {
	if j.count(summary+detail) == 1 {
		j.warn(summary, detail)
	}
}

func (j *judgement) refuse(summary, detail string) {
	if j.writing && !j.tooLate {
		detail += "\n\nNothing was written."
	}
	j.add(Finding{Severity: devicefilter.Error, Summary: summary, Detail: detail})
}
