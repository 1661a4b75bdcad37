package report

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

const undecidedDetail = "The analysis did not finish, so more may open or close than is shown. Device filters that are very hard to compare can cause that."

// verbOf says what a change does, as in "weakens access". It is "" if nothing moves.
func verbOf(r analysis.Result) string {
	verb := func(kinds analysis.Kinds, certain, possible string) []string {
		switch {
		case kinds.List == nil:
			return nil
		case kinds.IsCertain():
			return []string{certain}
		}
		return []string{possible}
	}
	verbs := slices.Concat(verb(r.Opened, "weakens", "might weaken"), verb(r.Closed, "tightens", "might tighten"))
	if len(verbs) == 2 && r.Opened.IsCertain() != r.Closed.IsCertain() {
		return verbs[0] + " access, and " + verbs[1] + " it"
	}
	if verbs == nil {
		return ""
	}
	return prose.JoinWords(verbs, "and") + " access"
}

func weakens(opened analysis.Kinds) string { return verbOf(analysis.Result{Opened: opened}) }

// outsideRemarks are sentences on what the kinds leave out.
func outsideRemarks(a review.Access) (remarks []string) {
	if a.Sessions != nil {
		remarks = append(remarks, "Not judged: the session controls of "+analysis.PolicyNames(a.Sessions)+". They change, or apply to other sign-ins.")
	}
	if a.Workloads != nil {
		remarks = append(remarks, "Not judged: workload identities and agents, for which there is a change in "+analysis.PolicyNames(a.Workloads)+".")
	}
	return remarks
}

// reportOnlyLines say what the report-only policies would open and close.
func reportOnlyLines(a review.Access) (lines []string) {
	r := a.IfEnabled
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		lines = append(lines, "Only reports, but once enabled: "+a.Words.Hypothetical().Summary(k))
	}
	if r.Opened.More || r.Closed.More {
		lines = append(lines, "Once enabled, the report-only policies would do more than that")
	}
	if r.Relation == analysis.Undecided {
		lines = append(lines, "It is undecided what the report-only policies would do once enabled")
	}
	if r.ShutOut != nil {
		lines = append(lines, "Only reports, but once enabled: "+a.Words.ShutOut(*r.ShutOut))
	}
	return lines
}

// accessFindings are about a whole plan.
func accessFindings(a review.Access) (findings []finding.Finding) {
	warn := func(code finding.Code, summary, detail string) {
		findings = append(findings, finding.Warn(code, summary, detail))
	}
	if a.Opened.List != nil {
		warn(finding.AccessWeakened, "The plan "+weakens(a.Opened), kindParagraphs(a.Words, a.Opened))
	}
	if s := a.ShutOut; s != nil {
		warn(finding.BlocksMostUsers, "The plan blocks "+whoIsShutOut(*s)+" from everything", prose.Capitalized(a.Words.ShutOut(*s))+".")
	}
	if s := a.ShutOutAtWorst; s != nil {
		warn(finding.BlocksMostUsers, "The plan might block "+whoIsShutOut(*s)+" from everything",
			"What a filter resource in this plan does is not known until apply. Unless that spares them, "+a.Words.ShutOut(*s)+".")
	}
	if a.Relation == analysis.Undecided {
		warn(finding.Unchecked, "It is undecided what the plan opens and closes", undecidedDetail)
	}
	return findings
}

func whoIsShutOut(s analysis.ShutOut) string {
	if s.Ungrouped {
		return "ordinary users"
	}
	return "the members of " + prose.Counted(len(s.Groups), "group")
}

// kindParagraphs has one for each kind, as plain text.
func kindParagraphs(w analysis.Words, kinds analysis.Kinds) string {
	var texts []string
	for _, k := range kinds.List {
		lines := append([]string{k.Label() + ": " + w.Summary(k)}, w.Details(k)...)
		texts = append(texts, strings.Join(lines, "\n- "))
	}
	if kinds.More {
		texts = append(texts, kinds.MoreLine())
	}
	return paragraphs(texts...)
}
