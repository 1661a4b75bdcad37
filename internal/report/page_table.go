package report

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// mostSections is how many policies can come or go, or members join or leave, with a section each. More share a table, unless they are alarming.
const mostSections = 5

// isRoutine is true of a policy that is created or deleted, with no finding and nobody blocked.
func (c Change) isRoutine() bool {
	if len(c.Effects) != 1 || len(c.Findings) > 0 || len(newlyBlocked.userIDs(c)) > 0 {
		return false
	}
	e := c.Effects[0]
	comesOrGoes := e.Before == nil || e.After == nil
	return comesOrGoes && (e.Replay == nil || e.Replay.Unreliable == "")
}

// split keeps the order of the sections. It takes the changes in the order of the page.
func split(changes []Change) (sections, members, policies []Change) {
	first := firstToShow(changes)
	isPlainMembership := func(c Change) bool {
		showsAReplay := slices.ContainsFunc(c.Effects, func(e review.Effect) bool { return first[e.Replay] == c.Address })
		return c.IsMembership && len(c.Findings) == 0 && !showsAReplay
	}
	sections, members = takeRows(changes, isPlainMembership)
	sections, policies = takeRows(sections, Change.isRoutine)
	return sections, members, policies
}

func takeRows(changes []Change, isRow func(Change) bool) (rest, rows []Change) {
	rows = slices.DeleteFunc(slices.Clone(changes), func(c Change) bool { return !isRow(c) })
	if len(rows) <= mostSections {
		return changes, nil
	}
	slices.SortStableFunc(rows, func(a, b Change) int { return strings.Compare(a.Address, b.Address) })
	return slices.DeleteFunc(slices.Clone(changes), isRow), rows
}

func (p *page) startMembers() {
	p.WriteString(p.style.heading("Members that join or leave") + p.style.entries([]string{"Resource", "Change"}))
}

func (p *page) memberRow(c Change) {
	p.WriteString(p.style.entry([]string{p.label(c), p.text(strings.Join(c.Remarks, " "))}))
}

func (p *page) startPolicies() {
	p.WriteString(p.style.heading("Policies that are created or deleted"))
	p.paragraph(p.style.literal("--format json") + " has every value.")
	p.WriteString(p.style.entries([]string{"Resource", "Policy", "Settings", "Notes"}))
}

func (p *page) policyRow(c Change) {
	e := c.Effects[0]
	var settings []string
	for _, v := range c.Values {
		isInTitle := slices.Contains([]string{"display_name", "state", "grant_controls.operator", "grant_controls.built_in_controls"}, v.Name)
		if !isInTitle && !v.isOfFilter() {
			settings = append(settings, p.brief(v))
		}
	}
	if e.IsAboutDevices() {
		settings = append(settings, "filter "+prose.Shorten(p.secrets.hide(shownFilter(cmp.Or(e.After, e.Before), c.RuleSensitive)), 150))
	}

	cells := []string{
		p.label(c), p.text(editTitle(e.Edit)),
		p.text(strings.Join(settings, "; ")), p.text(strings.Join(slices.Concat(c.Remarks, rowFigures(e)), " ")),
	}
	p.WriteString(p.style.entry(cells))
}

func rowFigures(e review.Effect) (figures []string) {
	if e.Fleet != nil && e.IsAboutDevices() {
		figures = append(figures, "Devices entering: "+prose.Number(e.Entering.Count())+", leaving: "+prose.Number(e.Leaving.Count())+".")
	}
	if e.Replay == nil {
		return figures
	}
	if e.Replay.MovesNothing() {
		return append(figures, "No replayed sign-in moves.")
	}
	for _, move := range userMoves {
		if n := len(move.of(e.Replay)); n > 0 {
			figures = append(figures, prose.Counted(n, "user")+" "+move.label+".")
		}
	}
	if e.Replay.HasUnlistedMoves() {
		figures = append(figures, "Of some sign-ins, the replay cannot tell.")
	}
	return figures
}
