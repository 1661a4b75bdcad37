package report

import (
	"cmp"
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
	if r.LeaversInDoubt != nil {
		d.Notes = append(d.Notes, "Not counted as drift: members have left "+someAddresses(r.LeaversInDoubt)+", which the last apply may have done itself.")
	}
	if r.FollowingTheirRules != nil {
		d.Notes = append(d.Notes, "Not counted as drift: who has joined or left "+someAddresses(r.FollowingTheirRules)+" by a dynamic rule.")
	}
	if unjudged := unjudgedDrift(r); unjudged != nil {
		d.hasUnjudgedDrift = true
		d.Findings = append(d.Findings, finding.Warn(finding.Unchecked, "A change outside Terraform was not judged", paragraphs(unjudged...)))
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
	summary := "A change outside Terraform " + verbOf(r.Result) + ", and " + undoingOf(r)
	d.Findings = append(d.Findings, finding.Warn(finding.Drift, summary, paragraphs(append(texts, driftMore(r))...)))
}

func unjudgedDrift(r review.DriftResult) (sentences []string) {
	for _, drifted := range r.Unjudged {
		sentences = append(sentences, prose.Shorten(drifted.Address, 200)+" has changed since the last apply. That can open or close access, but "+cmp.Or(drifted.WhyUnjudged, ThroughTimed)+".")
	}
	if r.Sessions != nil {
		sentences = append(sentences, "Since the last apply, the session controls of "+analysis.PolicyNames(r.Sessions)+" have changed, or apply to other sign-ins.")
	}
	if r.Workloads != nil {
		sentences = append(sentences, "Since the last apply, there is a change for workload identities or agents in "+analysis.PolicyNames(r.Workloads)+".")
	}
	return sentences
}

// leavesAPart is certain of that only if a whole kind stays.
func leavesAPart(r review.DriftResult) bool {
	stays := func(k analysis.Kind) bool { return k.Undoing == analysis.UndoesNone }
	return r.Undoing == analysis.UndoesPart && slices.ContainsFunc(slices.Concat(r.Opened.List, r.Closed.List), stays)
}

func undoingOf(r review.DriftResult) string {
	if leavesAPart(r) {
		return "this plan leaves some of it"
	}
	return undoingWords[r.Undoing]
}

func undoingHeadline(r review.DriftResult) string {
	if leavesAPart(r) {
		return "keeps some drift"
	}
	return undoingHeadlines[r.Undoing]
}

var (
	undoingWords = map[analysis.Undoing]string{
		analysis.UndoesAll:  "this plan undoes it",
		analysis.UndoesPart: "this plan may leave some of it",
		analysis.UndoesNone: "this plan does not undo it",
	}
	undoingHeadlines = map[analysis.Undoing]string{analysis.UndoesAll: "undoes drift", analysis.UndoesPart: "may keep drift", analysis.UndoesNone: "keeps drift"}
)

func driftSource(r review.DriftResult) string {
	perhaps := func(addresses []string, setting, resource string) string {
		if addresses == nil {
			return ""
		}
		return "The configuration of " + someAddresses(addresses) + " does not set " + setting + ". " +
			"So the change may be Terraform's own: that of " + resource + " which was destroyed, or is in another workspace."
	}
	return sentences("Changed since the last apply: "+someAddresses(r.Addresses)+".",
		perhaps(r.PerhapsByAFilter, "the device filter", "a filter resource"), perhaps(r.PerhapsByAMember, "the members", "a member resource"))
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

// driftParts rank what drift has opened next to what the plan opens.
func (d *Document) driftParts(f finding.Finding) []part {
	r := *d.drift
	title := func(p *page) { p.findingTitle(f) }
	parts := []part{{rank: rankDrift, findings: 1, brief: title, whole: func(p *page) {
		title(p)
		p.paragraph(p.line(driftSource(r)))
	}}}

	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		summary := func(p *page) { p.paragraph(p.style.strong(driftLabel(k)+":") + " " + p.text(r.Words.Summary(k))) }
		kind := part{rank: rankCloses, kinds: 1, brief: summary, whole: func(p *page) {
			summary(p)
			p.bullets(driftDetails(r, k))
		}}
		if k.Opens {
			kind.rank = rankDrift
		}
		parts = append(parts, kind)
	}
	if more := driftMore(r); more != "" {
		parts = append(parts, part{rank: rankCloses, whole: func(p *page) { p.paragraph(more) }})
	}
	return parts
}
