package report

import (
	"errors"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// Audit is how far one tenant meets some requirements. Its Document has only findings and notes, which are about what was judged.
type Audit struct {
	*Document
	result review.Audit
	// Source says where the policies are from, and Caveat what that leaves out.
	Source, Caveat string
	PassedOver     []PassedOver
	// IsOfBuiltIn is true if the reader has no file of requirements.
	IsOfBuiltIn bool
}

// PassedOver is a file from which no policy was taken. Why follows "it".
type PassedOver struct{ Name, Why string }

// NewAudit never shows the sensitive values.
func NewAudit(result review.Audit, source string, sensitive []string) *Audit {
	a := &Audit{Document: NewDocument(time.Time{}, sensitive), result: result, Source: source}
	if result.StandIns != nil {
		a.Findings = append(a.Findings, finding.Warn(finding.Unchecked, "Some policies that the plan gives a filter were not counted",
			"Nothing but the filter is known of "+analysis.PolicyNames(result.StandIns)+". With credentials, a policy that exists is read."))
	}
	for _, r := range result.Results {
		a.Findings = append(a.Findings, slipFindings(r.Verification)...)
	}
	if len(result.Policies) == 0 {
		a.Notes = append(a.Notes, "With no policy, every sign-in that a requirement covers is a gap.")
	}

	for _, unread := range result.Unread {
		if !errors.Is(unread.Err, review.ErrNotSignedIn) {
			a.Notes = append(a.Notes, "The tenant's named locations were not read. "+prose.Sentence(unread.Err))
		}
	}
	if result.LacksLocations {
		a.Notes = append(a.Notes, "It is not known what some named locations hold, so a sign-in may be in any of them, trusted or not.")
	}
	return a
}

// Count is the Document's, with an error for each requirement that fails, and a warning for each other that does not hold.
func (a *Audit) Count(severity finding.Severity) int {
	if severity == finding.Error {
		return a.Document.Count(severity) + a.countOf(analysis.Fails)
	}
	return a.Document.Count(severity) + a.countOf(analysis.Exempted) + a.countOf(analysis.Unsettled)
}

func (a *Audit) countOf(standing analysis.Standing) (n int) {
	for _, r := range a.result.Results {
		if r.Standing == standing {
			n++
		}
	}
	return n
}

func (a *Audit) headline() string {
	var counts []string
	for _, s := range []struct {
		standing  analysis.Standing
		one, many string
	}{
		{analysis.Fails, "fails", "fail"}, {analysis.Unsettled, "undecided", "undecided"}, {analysis.Exempted, "exempted", "exempted"}, {analysis.Holds, "holds", "hold"},
	} {
		if n := a.countOf(s.standing); n > 0 {
			counts = append(counts, counted(n, s.one, s.many))
		}
	}

	headline := "Conditional Access audit: " + strings.Join(counts, ", ")
	if a.Findings != nil {
		headline += "; not all was judged"
	}
	return headline
}

// basis says which policies count.
func (a *Audit) basis() string {
	policies := a.result.Policies
	dormant := len(policies) - len(policy.Where(policies, (*policy.Policy).MayBeEnforced))
	text := "Judged over every possible sign-in: " + counted(len(policies), "policy", "policies") + " from " + a.Source + "."

	switch {
	case dormant == 0:
	case a.result.AsEnabled:
		text += " All are taken as enabled, though " + counted(dormant, "is", "are") + " report-only or disabled."
	default:
		text += " Of those, " + counted(dormant, "is", "are") + " report-only or disabled, and so without effect; --as-enabled counts every one."
	}
	return sentences(text, a.Caveat)
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return prose.Number(n) + " " + many
}

const auditScope = "An audit judges what the policies' grant controls do to users. It does not see security defaults, per-user MFA, session controls or " +
	"workload identities, and is no certificate of compliance."

func (a *Audit) notes() []string { return slices.Concat(a.Notes, []string{auditScope}) }
