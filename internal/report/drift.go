package report

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// AddDrift has a finding only if the drift opened or closed something, or might have.
func (d *Document) AddDrift(r review.DriftResult) {
	d.addUnread(r.Unread)
	note := func(before string, addresses []string, after string) {
		if addresses != nil {
			d.Notes = append(d.Notes, before+someAddresses(addresses)+after)
		}
	}
	note("Not judged: a change outside Terraform to ", r.Unjudged, ".")
	note("Not counted as drift: members have left ", r.LeaversInDoubt, ", which the last apply may have done itself.")
	if r.Sessions != nil {
		d.Notes = append(d.Notes, "Not judged: what drift does to the session controls of "+analysis.PolicyNames(r.Sessions)+".")
	}
	if r.Workloads != nil {
		d.Notes = append(d.Notes, "Not judged: what drift in "+analysis.PolicyNames(r.Workloads)+" does to workload identities and agents.")
	}
	if r.Relation == analysis.Undecided {
		d.Findings = append(d.Findings, finding.Warn(finding.Unchecked, "It is undecided what drift has opened and closed", undecidedDetail))
	}
	if r.Opened.List == nil && r.Closed.List == nil {
		return
	}

	d.drift = &r
	texts := []string{driftSource(r)}
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		texts = append(texts, driftLabel(k)+": "+strings.Join(append([]string{r.Words.Summary(k)}, driftDetails(r, k)...), "\n- "))
	}
	summary := "A change outside Terraform " + verbOf(r.Result) + ", and " + undoingWords[r.Undoing]
	d.Findings = append(d.Findings, finding.Warn(finding.Drift, summary, paragraphs(append(texts, driftMore(r))...)))
}

var (
	undoingWords = map[analysis.Undoing]string{
		analysis.UndoesAll:  "this plan undoes it",
		analysis.UndoesPart: "this plan may leave some of it",
		analysis.UndoesNone: "this plan does not undo it",
	}
	undoingHeadlines = map[analysis.Undoing]string{analysis.UndoesAll: "undoes drift", analysis.UndoesPart: "keeps some drift", analysis.UndoesNone: "keeps drift"}
)

func driftSource(r review.DriftResult) string {
	return "Changed since the last apply: " + someAddresses(r.Addresses) + "."
}

func driftLabel(k analysis.Kind) string {
	if k.Opens {
		return "Drift opened"
	}
	return "Drift closed"
}

// driftDetails says of each kind whether the plan undoes it, unless that is the same for all.
func driftDetails(r review.DriftResult, k analysis.Kind) []string {
	details := r.Words.Details(k)
	if r.Undoing != analysis.UndoesPart {
		return details
	}
	return append(details, prose.Capitalized(undoingWords[k.Undoing]))
}

func driftMore(r review.DriftResult) string {
	if r.Opened.More || r.Closed.More {
		return "The drift does more: these are the gravest kinds."
	}
	return ""
}

func (p *page) driftFinding(f finding.Finding) {
	r := *p.drift
	p.findingTitle(f)
	p.paragraph(p.line(driftSource(r)))
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		p.paragraph(p.style.strong(driftLabel(k)+":") + " " + p.text(r.Words.Summary(k)))
		p.bullets(driftDetails(r, k))
	}
	if more := driftMore(r); more != "" {
		p.paragraph(more)
	}
}
