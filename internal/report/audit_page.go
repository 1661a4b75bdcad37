package report

import (
	"io"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// WriteMarkdown starts with a table of the results, and then gives each gap.
func (a *Audit) WriteMarkdown(to io.Writer) error { return a.writePage(to, markdown{}) }

// WriteText is WriteMarkdown for a terminal.
func (a *Audit) WriteText(to io.Writer) error { return a.writePage(to, plainText{}) }

type auditPage struct {
	*page
	audit *Audit
	words analysis.Words
}

func (a *Audit) writePage(to io.Writer, s style) error {
	p := auditPage{page: &page{Document: a.Document, style: s}, audit: a, words: a.result.Words}
	p.WriteString(s.title(a.headline()))
	p.results()
	p.paragraph(p.line(a.basis()))
	if a.IsOfBuiltIn {
		p.paragraph("These requirements follow CISA's SCuBA baseline. To see what each asks, or to add exemptions, save the output of " +
			s.literal("entra-ca audit --print-requirements") + " and give that file to " + s.literal("--requirements") + ".")
	}
	for _, f := range a.Findings {
		p.finding(f)
	}

	for _, r := range a.result.Results {
		if r.Standing != analysis.Holds {
			p.requirement(r)
		}
	}
	p.earned()
	p.passedOver()
	p.WriteString(s.footer(strings.Join(mapped(a.notes(), p.line), " ")))

	_, err := io.WriteString(to, p.String())
	return err
}

var plainName = regexp.MustCompile(`^[\w.-]+$`)

// name needs no backslash before each underscore.
func (p auditPage) name(r review.Audited) string {
	if name := p.secrets.hide(r.Requirement.Name); plainName.MatchString(name) {
		return p.style.literal(name)
	}
	return p.text(r.Requirement.Name)
}

func (p auditPage) results() {
	rows := mapped(p.audit.result.Results, func(r review.Audited) []string {
		standing := string(r.Standing)
		if r.Standing == analysis.Fails {
			standing = p.style.strong(standing)
		}
		return []string{p.name(r), standing, inBrief(r.Verification)}
	})
	p.WriteString(p.style.table([]string{"Requirement", "Result", "Gaps"}, 0, rows) + "\n")
}

func (p auditPage) requirement(r review.Audited) {
	p.WriteString(p.style.heading(p.name(r) + ": " + string(r.Standing)))
	for _, k := range r.Gaps.List {
		p.paragraph(p.style.strong(k.Label()+":") + " " + p.text(p.words.Summary(k)))
		p.bullets(p.words.Details(k))
	}
	for _, line := range append(mapped(r.Populations, p.words.Population), afterGaps(r)...) {
		p.paragraph(p.line(line))
	}

	switch {
	case r.Exemptions == nil:
	case r.NeedExemptions:
		p.paragraph("Every gap needs one of these exemptions. If they are meant, add them to the requirement:")
		p.code("yaml", exceptLines(p.words, r.Exemptions)...)
	default:
		p.paragraph("Exempted besides: " + p.text(p.words.Exempted(r.Exemptions)))
	}
}

func afterGaps(r review.Audited) (lines []string) {
	if r.Gaps.More {
		lines = append(lines, r.Gaps.MoreLine())
	}
	if r.IsCutShort {
		lines = append(lines, cutShort)
	}

	better := map[analysis.Standing]string{analysis.Holds: "it would hold", analysis.Exempted: "only exemptions would be left"}[r.OnceEnabled]
	if better != "" && r.OnceEnabled != r.Standing {
		lines = append(lines, "If the report-only and disabled policies were enabled, "+better+".")
	}
	return lines
}

func (p auditPage) earned() {
	p.WriteString(p.style.heading("Filters that exempt a self-registered device"))
	if p.audit.result.Earned == nil {
		p.paragraph("None, among the policies that count.")
		return
	}

	p.paragraph("By default any user can register a device, and choose its name, make, model and operating system.")
	p.bullets(mapped(p.audit.result.Earned, func(e analysis.Earned) string { return e.Policy.QuotedName() + ": " + p.words.Earned(e) }))
}

// mostFilesUnfolded files are listed in the open.
const mostFilesUnfolded = 5

func (p auditPage) passedOver() {
	files := p.audit.PassedOver
	if files == nil {
		return
	}

	p.WriteString(p.style.heading("Files from which no policy was taken"))
	var reasons []string
	for _, file := range files {
		if !slices.Contains(reasons, file.Why) {
			reasons = append(reasons, file.Why)
		}
	}

	for _, why := range reasons {
		var names []string
		for _, file := range files {
			if file.Why == why {
				names = append(names, p.line(file.Name))
			}
		}
		if len(names) > mostFilesUnfolded {
			p.WriteString(p.style.folded("Each of "+prose.Counted(len(names), "file")+" "+why, strings.Join(names, ", ")))
		} else {
			p.paragraph(strings.Join(mapped(names, func(name string) string { return "- " + name + " " + why }), "\n"))
		}
	}
}
