package replay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/prose"
)

const usersShown = 2

// mostFirst returns the keys by their counts, and then by name.
func mostFirst[K comparable](counts map[K]int, name func(K) string) []K {
	return slices.SortedFunc(maps.Keys(counts), func(a, b K) int { return cmp.Or(counts[b]-counts[a], strings.Compare(name(a), name(b))) })
}

// UserName is not made printable.
func (r *Result) UserName(user uint32) string {
	return cmp.Or(r.Log.Users[user].Name, r.Log.Users[user].ID)
}

// Ranked returns the users with the most sign-ins first.
func (r *Result) Ranked(t Tally) []uint32 { return mostFirst(t, r.UserName) }

// UserNames lists the first few, made printable.
func (r *Result) UserNames(t Tally) string {
	var shown []string
	for _, user := range r.Ranked(t)[:min(usersShown, len(t))] {
		shown = append(shown, fmt.Sprintf("%s (%s)", prose.Shorten(r.UserName(user), 60), prose.Number(t[user])))
	}
	if more := len(t) - len(shown); more > 0 {
		shown = append(shown, "and "+prose.Number(more)+" more")
	}
	return strings.Join(shown, ", ")
}

func (t Tally) String() string {
	if len(t) == 0 {
		return "0"
	}
	return prose.Number(t.SignIns()) + " by " + prose.Counted(len(t), "user")
}

// Heading says which sign-ins were replayed.
func (r *Result) Heading(now time.Time) string {
	first, last := r.Log.First, r.Log.Last
	end := last.Format("2 January")
	if last.Year() != now.Year() {
		end = last.Format("2 January 2006")
	}

	var period string
	switch {
	case first.IsZero():
	case first.Year() != last.Year():
		period = " from " + first.Format("2 January 2006") + " to " + last.Format("2 January 2006")
	case first.Month() != last.Month():
		period = " from " + first.Format("2 January") + " to " + end
	case first.Day() != last.Day():
		period = " from " + first.Format("2") + " to " + end
	default:
		period = " on " + end
	}
	return "Sign-ins" + period + ": " + r.All.String()
}

// Figures are the lines that say who would notice.
func (r *Result) Figures() (lines []string) {
	width := max(len(r.Blocked.String()), len(r.Challenged.String()), len(r.Freed.String()), len(r.Undecided.String())) + 2
	line := func(label string, t Tally, more string) {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%-21s %-*s %s", label, width, t, more)))
	}
	some := func(n int, clause string) {
		if n > 0 {
			lines = append(lines, "  "+prose.Number(n)+" of them "+clause)
		}
	}
	awaited := func(move moves) {
		if t := r.awaited[move]; t != nil {
			lines = append(lines, "  Up to "+prose.Number(t.SignIns())+" more by "+prose.Counted(len(t), "user")+", depending on what is excluded, which is not known until apply")
		}
	}

	line("Newly blocked:", r.Blocked, r.UserNames(r.Blocked))
	some(r.withoutIdentity, "showed no device identity, which a private window or a browser without SSO also causes")
	some(r.passwordGrants, "were password grants, which can answer no prompt")
	awaited(newlyBlocked)
	line("Newly challenged:", r.Challenged, r.UserNames(r.Challenged))
	some(r.maybePasswordGrants, "came from apps. Any password grant among those would be blocked, but the log does not mark them")
	awaited(newlyChallenged)
	line("No longer challenged:", r.Freed, r.UserNames(r.Freed))
	awaited(freed)
	line("Let through:", r.LetThrough, "")
	awaited(letThrough)

	doubts := mostFirst(r.doubts, func(reason string) string { return reason })
	if len(doubts) == 1 {
		line("Cannot tell:", r.Undecided, doubts[0])
		return lines
	}
	line("Cannot tell:", r.Undecided, "")
	for _, reason := range doubts {
		lines = append(lines, "  "+prose.Number(r.doubts[reason])+" because "+reason)
	}
	return lines
}

// oldLog is Entra's longest retention.
const oldLog = 30 * 24 * time.Hour

// Caveats say what a reader should know of how the figures came about.
func (r *Result) Caveats(now time.Time) []string {
	var lines []string
	if r.Unreliable != "" {
		lines = append(lines, "These figures may be too low. "+r.Unreliable)
	}
	if age := now.Sub(r.Log.Last); !r.Log.Last.IsZero() && age > oldLog {
		lines = append(lines, "The latest sign-in in the log is "+prose.Counted(int(age.Hours()/24), "day")+" old")
	}
	return slices.Concat(lines, r.Log.Notes, r.notes)
}

// MovesNothing reports whether every figure is zero.
func (r *Result) MovesNothing() bool {
	tallies := len(r.Blocked) + len(r.MaybeBlocked) + len(r.Challenged) + len(r.Freed) + len(r.LetThrough) + len(r.Undecided)
	return tallies+len(r.awaited) == 0
}

// Lines is the replay's part of a policy's preview.
func (r *Result) Lines(now time.Time) []string {
	lines := []string{r.Heading(now)}
	if r.AsIfEnforced {
		lines = append(lines, "The policy is report-only, and is replayed as if it were enforced")
	}
	return slices.Concat(lines, r.Figures(), r.check.lines(), r.Caveats(now))
}
