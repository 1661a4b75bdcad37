// Package report has the words for a review: findings for Terraform's terminal, and a whole plan as Markdown, text, JSON or CSV.
package report

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

// Document is a review. Its text is as the tenant and the plan have it; each format makes that safe.
type Document struct {
	Now time.Time
	// Findings and Notes are about the plan as a whole.
	Findings []finding.Finding
	Notes    []string
	Changes  []Change
	// Replayed is true if there is a sign-in log.
	Replayed bool
	Fleet    *inventory.Fleet // nil if there are no changes, or no devices to count
	Access   review.Access
	// IsPartial is true if Terraform left resources out of the plan.
	IsPartial bool
	// Stale are the policies that the plan starts from, and that Graph lists otherwise or not at all.
	Stale []*policy.Policy

	// policyPlansUnknown is true if Graph did not say whether the tenant has any.
	policyPlansUnknown bool
	// hasStaleReferent is true if Graph has a location or a strength otherwise than the plan that changes it.
	hasStaleReferent bool
	// lacksMembers is true if reading them has failed.
	lacksMembers bool
	unjudged     []unjudgedChanges
	// drift is nil unless that has opened or closed something.
	drift            *review.DriftResult
	hasUnjudgedDrift bool
	// requirements is nil unless the review has some.
	requirements *review.Requirements
	secrets      secrets
}

// IsEmpty is true if there is no change and no finding.
func (d *Document) IsEmpty() bool { return len(d.Changes)+len(d.Findings) == 0 }

// NewDocument starts a review that never shows the sensitive values.
func NewDocument(now time.Time, sensitive []string) *Document {
	return &Document{Now: now, Access: review.Access{Result: analysis.Result{Relation: analysis.Same}}, secrets: newSecrets(sensitive)}
}

func (d *Document) isStale() bool { return d.Stale != nil || d.hasStaleReferent }

// relation is undecided for a part of a plan, and for a stale one. It is never the same beside a change that was not judged.
func (d *Document) relation() analysis.Relation {
	mayMoveUnseen := (d.unjudged != nil || d.lacksMembers) && d.Access.Relation == analysis.Same
	if d.IsPartial || d.isStale() || mayMoveUnseen {
		return analysis.Undecided
	}
	return d.Access.Relation
}

// notJudged are sentences on what may move access besides. They leave tags aside.
func (d *Document) notJudged() []string {
	sentences := outsideRemarks(d.Access)
	sentences = append(sentences, mapped(d.unjudged, unjudgedChanges.sentence)...)
	if d.IsPartial {
		sentences = append(sentences, "Not judged: the resources that Terraform left out of this plan.")
	}
	if d.Stale != nil {
		sentences = append(sentences, "Not judged: "+analysis.PolicyNames(d.Stale)+". The plan does not start from what Graph lists.")
	}
	return sentences
}

// Count returns the number of findings of one severity.
func (d *Document) Count(severity finding.Severity) int {
	n := countOf(d.Findings, severity)
	for _, c := range d.Changes {
		n += countOf(c.Findings, severity)
	}
	return n
}

func countOf(findings []finding.Finding, severity finding.Severity) (n int) {
	for _, f := range findings {
		if f.Severity == severity {
			n++
		}
	}
	return n
}

// movesOf returns the devices that enter or leave scope through any of the effects that count.
func (d *Document) movesOf(counts func(review.Effect) bool, changes ...Change) (entering, leaving inventory.Set) {
	entering = d.Fleet.None()
	leaving = d.Fleet.None()
	for _, c := range changes {
		for _, e := range c.Effects {
			if counts(e) {
				entering = entering.Or(e.Entering)
				leaving = leaving.Or(e.Leaving)
			}
		}
	}
	return entering, leaving
}

// userMove is one way in which a replay finds users to move.
type userMove struct {
	key, label string
	of         func(*replay.Result) replay.Tally
}

var (
	newlyBlocked = userMove{"newly_blocked", "newly blocked", func(r *replay.Result) replay.Tally { return r.Blocked }}
	maybeBlocked = userMove{"maybe_blocked", "maybe blocked", func(r *replay.Result) replay.Tally { return r.MaybeBlocked }}
	userMoves    = []userMove{
		newlyBlocked, maybeBlocked,
		{"newly_challenged", "newly challenged", func(r *replay.Result) replay.Tally { return r.Challenged }},
		{"no_longer_challenged", "no longer challenged", func(r *replay.Result) replay.Tally { return r.Freed }},
		{"let_through", "let through", func(r *replay.Result) replay.Tally { return r.LetThrough }},
	}
)

// userIDs are sorted. A user whom the log gives no id is listed by name.
func (m userMove) userIDs(changes ...Change) []string {
	ids := []string{}
	for _, c := range changes {
		for _, e := range c.Effects {
			if e.Replay == nil {
				continue
			}
			for user := range e.Own(m.of(e.Replay)) {
				ids = append(ids, cmp.Or(e.Replay.Log.Users[user].ID, e.Replay.UserName(user)))
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
