// Package report writes the review of a whole plan as Markdown, JSON or CSV.
package report

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

// Document is a review. Its text is as the tenant and the plan have it; each format makes that safe.
type Document struct {
	Now time.Time
	// Findings and Notes are about the plan as a whole.
	Findings []review.Finding
	Notes    []string
	// PolicyPlansUnknown is true if Graph did not say whether the tenant has any.
	PolicyPlansUnknown bool
	Changes            []Change
	// Replayed is true if there is a sign-in log.
	Replayed bool
	Fleet    *inventory.Fleet // nil if there are no changes

	secrets secrets
}

// NewDocument starts a review that never shows the sensitive values.
func NewDocument(now time.Time, sensitive []string) *Document {
	return &Document{Now: now, secrets: newSecrets(sensitive)}
}

// Change is one resource's.
type Change struct {
	Address, Action string
	RuleSensitive   bool
	review.Outcome
}

// Count returns the number of findings of one severity.
func (d *Document) Count(severity devicefilter.Severity) int {
	n := countOf(d.Findings, severity)
	for _, c := range d.Changes {
		n += countOf(c.Findings, severity)
	}
	return n
}

func countOf(findings []review.Finding, severity devicefilter.Severity) (n int) {
	for _, f := range findings {
		if f.Severity == severity {
			n++
		}
	}
	return n
}

// moves returns the devices that enter or leave the scope of any policy.
func (d *Document) moves(changes ...Change) (entering, leaving inventory.Set) {
	entering, leaving = d.Fleet.None(), d.Fleet.None()
	for _, c := range changes {
		for _, e := range c.Effects {
			entering, leaving = entering.Or(e.Entering), leaving.Or(e.Leaving)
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
			for user := range m.of(e.Replay) {
				ids = append(ids, cmp.Or(e.Replay.Log.Users[user].ID, e.Replay.UserName(user)))
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
