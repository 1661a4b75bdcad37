package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// finding keeps the provider's layout: what is indented there is code here.
func (p *page) finding(f review.Finding) {
	label := map[devicefilter.Severity]string{devicefilter.Error: "Error", devicefilter.Warning: "Warning"}[f.Severity]
	fmt.Fprintf(p, "**%s: %s** (`%s`)\n\n", label, strings.TrimSpace(p.text(f.Summary)), f.Code)
	for paragraph := range strings.SplitSeq(p.secrets.hide(f.Detail), "\n\n") {
		var code []string
		for line := range strings.SplitSeq(paragraph, "\n") {
			if indented, ok := strings.CutPrefix(line, "  "); ok {
				code = append(code, indented)
				continue
			}
			if code != nil {
				p.code("text", code...)
			}
			code = nil
			p.WriteString(p.line(line) + "\n\n")
		}
		if code != nil {
			p.code("text", code...)
		}
	}
}

// mostFindings of one change are shown.
const mostFindings = 10

func (p *page) change(c Change) {
	fmt.Fprintf(p, "### %s: %s\n\n", prose.Markdown(prose.Shorten(c.Address, 300)), prose.Markdown(c.Action))
	findings := slices.Clone(c.Findings)
	slices.SortStableFunc(findings, func(a, b review.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) })
	for _, f := range findings[:min(len(findings), mostFindings)] {
		p.finding(f)
	}
	if more := len(findings) - mostFindings; more > 0 {
		fmt.Fprintf(p, "Left out: %s. `--format json` has them all.\n\n", prose.Counted(more, "more finding"))
	}

	for _, remark := range c.Remarks {
		p.WriteString(p.line(remark) + "\n\n")
	}
	if c.Effects == nil && c.Remarks == nil {
		p.WriteString("It moves no device.\n\n")
	}
	for i := range c.Effects {
		p.effect(&c.Effects[i], c.RuleSensitive)
	}
}

func (p *page) effect(e *review.Effect, ruleSensitive bool) {
	p.WriteString("Policy " + p.text(e.Title))
	if e.FormerTitle != "" {
		p.WriteString(", until now " + p.text(e.FormerTitle))
	}
	p.WriteString("\n\n")
	p.rules(e, ruleSensitive)
	for _, line := range e.Lines {
		p.WriteString("- " + p.line(line) + "\n")
	}
	if e.Lines != nil {
		p.WriteString("\n")
	}
	if e.Fleet != nil {
		p.devices(e)
	}
	if e.Replay != nil {
		p.code("text", e.Replay.Lines(p.Now)...)
		p.users(e.Replay)
	}
}

// rules shows the filter before and after, and names whatever else changes.
func (p *page) rules(e *review.Effect, isSensitive bool) {
	show := func(side *policy.Policy) string {
		switch {
		case side.UnreadAt("conditions.devices") != nil:
			return "(not known)"
		case side.DeviceFilter() == nil:
			return "(no device filter)"
		case isSensitive:
			return hidden
		}
		return side.DeviceFilter().Mode + " " + side.DeviceFilter().Rule
	}
	switch {
	case e.Before == nil:
		p.code("diff", p.folded("+ ", show(e.After))...)
	case e.After == nil:
		p.code("diff", p.folded("- ", show(e.Before))...)
	case policy.SameFilter(e.Before.DeviceFilter(), e.After.DeviceFilter()) && show(e.Before) == show(e.After):
		p.code("diff", p.folded("  ", show(e.After))...)
	default:
		p.code("diff", append(p.folded("- ", show(e.Before)), p.folded("+ ", show(e.After))...)...)
	}

	var others []string
	if e.Before != nil && e.After != nil {
		for _, c := range policy.Diff(e.Before, e.After) {
			// The title has the state and the controls.
			if !policy.Overlaps(c.Path, "conditions.devices") && c.Path != "state" && c.Path != "grantControls.operator" {
				others = append(others, c.Path)
			}
		}
	}
	if others != nil {
		p.WriteString("It changes " + prose.Markdown(prose.JoinWords(others, "and")) + ".\n\n")
	}
	if e.After != nil && len(e.After.Unread) > 0 {
		p.WriteString("Not known until apply, or not readable: " + p.text(strings.Join(slices.Compact(slices.Sorted(slices.Values(e.After.Unread))), ", ")) + ".\n\n")
	}
}

// codeWidth is about what a comment shows without scrolling.
const codeWidth = 90

var ruleWord = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`)

// folded breaks a rule between words, outside quotes, and starts each line with the mark.
func (p *page) folded(mark, rule string) []string {
	words := ruleWord.FindAllString(p.secrets.hide(rule), -1)
	lines := []string{strings.TrimSuffix(mark, " ")}
	for i, word := range words {
		if last := lines[len(lines)-1]; i > 0 && len(last)+len(word) >= codeWidth {
			lines = append(lines, mark+" ")
		}
		lines[len(lines)-1] += " " + word
	}
	return lines
}
