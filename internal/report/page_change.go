package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/review"
)

func (p *page) findingTitle(f finding.Finding) {
	label := map[finding.Severity]string{finding.Error: "Error", finding.Warning: "Warning"}[f.Severity]
	p.paragraph(p.style.strong(label+": "+strings.TrimSpace(p.text(f.Summary))) + " (" + p.style.literal(string(f.Code)) + ")")
}

// finding keeps the provider's layout: what is indented there is code here.
func (p *page) finding(f finding.Finding) {
	p.findingTitle(f)
	for paragraph := range strings.SplitSeq(p.secrets.hide(f.Body()), "\n\n") {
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

// label is a change's address and action.
func (p *page) label(c Change) string {
	return p.style.text(prose.Shorten(c.Address, 300) + ": " + c.Action)
}

func (p *page) changeHeading(c Change) { p.WriteString(p.style.heading(p.label(c))) }

func (p *page) change(c Change) {
	p.changeHeading(c)
	findings := slices.Clone(c.Findings)
	slices.SortStableFunc(findings, func(a, b finding.Finding) int { return strings.Compare(string(a.Severity), string(b.Severity)) })
	for _, f := range findings[:min(len(findings), mostFindings)] {
		p.finding(f)
	}
	if more := len(findings) - mostFindings; more > 0 {
		fmt.Fprintf(p, "Left out: %s. %s has them all.\n\n", prose.Counted(more, "more finding"), p.style.literal("--format json"))
	}

	for _, remark := range c.Remarks {
		p.WriteString(p.line(remark) + "\n\n")
	}
	if c.IsReferent {
		p.referent(c)
		return
	}
	if c.IsTags || c.Effects == nil {
		p.diff(c, nil)
	}
	isKnownToMoveNone := c.DevicesKnown && c.Effects == nil && c.Remarks == nil
	if c.IsTags && isKnownToMoveNone {
		p.WriteString("It moves no device.\n\n")
	}
	for i := range c.Effects {
		p.effect(c, &c.Effects[i])
		c.Values = nil // they are the resource's, and are shown once
	}
}

// referent gives no values for a member, as the remarks have said it all.
func (p *page) referent(c Change) {
	if !c.IsMembership || len(c.Findings) > 0 {
		p.diff(c, nil)
	}
	for _, e := range c.Effects {
		switch {
		case e.Replay == nil:
		case p.firstToShow[e.Replay] == c.Address:
			p.paragraph(p.line(referentReplay(e)))
			p.replay(e.Replay)
		default:
			p.paragraph(p.line(sharedReplay(e, p.firstToShow[e.Replay])))
		}
	}
}

func (p *page) effect(c Change, e *review.Effect) {
	p.WriteString("Policy " + p.text(editTitle(e.Edit)))
	if former := formerTitle(*e); former != "" {
		p.WriteString(", until now " + p.text(former))
	}
	p.WriteString("\n\n")
	if c.IsTags {
		c.Values = nil
	}
	p.diff(c, e)

	if e.After != nil && len(e.After.Unread()) > 0 {
		p.WriteString("Not known until apply, or not readable: " + p.text(strings.Join(policy.AttributeNames(e.After.Unread()), ", ")) + ".\n\n")
	}
	if lines := effectLines(*e, p.Now); e.IsAboutDevices() && lines != nil {
		p.bullets(lines)
	}
	if e.IsAboutDevices() && e.Fleet != nil {
		p.devices(e, c.DevicesKnown)
	}
	if e.Replay != nil {
		p.replay(e.Replay)
	}
}

func (p *page) replay(r *replay.Result) {
	if !r.MovesNothing() {
		p.code("text", r.Lines(p.Now)...)
		p.users(r)
		return
	}
	line := r.Heading(p.Now) + ". None of them moves."
	if r.Unreliable != "" {
		line = r.Heading(p.Now) + ". None is seen to move, but the log cannot be relied on."
	}
	p.WriteString(p.line(line) + "\n\n")
}

// diff shows each changed value before and after, and the filter of the effect, which may be nil.
func (p *page) diff(c Change, e *review.Effect) {
	showsFilter := e != nil && e.IsAboutDevices()
	isUpdate := c.Action != "create" && c.Action != "delete"

	var lines []string
	for _, v := range c.Values {
		isInTitle := e != nil && !isUpdate && (v.Name == "display_name" || v.Name == "state")
		isInFilter := showsFilter && v.isOfFilter()
		if !isInTitle && !isInFilter {
			lines = append(lines, p.valueLines(v, isUpdate)...)
		}
	}
	if showsFilter {
		lines = append(lines, p.filterLines(e, c.RuleSensitive)...)
	}
	if lines != nil {
		p.code("diff", lines...)
	}
}

func shownFilter(p *policy.Policy, isSensitive bool) string {
	switch {
	case p.UnreadAt("conditions.devices") != nil:
		return "(not known)"
	case p.DeviceFilter() == nil:
		return "(no device filter)"
	case isSensitive:
		return hidden
	}
	return string(p.DeviceFilter().Mode) + " " + p.DeviceFilter().Rule
}

func (p *page) filterLines(e *review.Effect, isSensitive bool) []string {
	show := func(side *policy.Policy) string { return shownFilter(side, isSensitive) }
	switch {
	case e.Before == nil:
		return p.folded("+ ", show(e.After))
	case e.After == nil:
		return p.folded("- ", show(e.Before))
	case devicefilter.SameFilter(e.Before.DeviceFilter(), e.After.DeviceFilter()) && show(e.Before) == show(e.After):
		return p.folded("  ", show(e.After))
	}
	return append(p.folded("- ", show(e.Before)), p.folded("+ ", show(e.After))...)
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
