package report

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/review"
)

// AwaitedValue takes an attribute's dotted name, and what its configuration refers to.
func AwaitedValue(name, refersTo string) string {
	return sentences(name[strings.LastIndexByte(name, '.')+1:]+" is not known until apply.", referenceWords(refersTo))
}

// referenceWords is "" if the plan shows no reference.
func referenceWords(refersTo string) string {
	if refersTo == "" {
		return ""
	}
	return "Its configuration refers to " + refersTo + ". A plan does not show whether it holds all of that, or more."
}

// Referring says which policies a change to a referent bears on.
func Referring(policies []*policy.Policy) string {
	if policies == nil {
		return "No known policy that is enabled or report-only refers to it."
	}
	names := mapped(policies, func(p *policy.Policy) string {
		if p.State == policy.StateReportOnly {
			return p.QuotedName() + " (report-only)"
		}
		return p.QuotedName()
	})
	slices.Sort(names)
	return "It bears on " + prose.JoinWords(prose.AtMost(names, mostListed), "and") + "."
}

// mostListed names, ranges or policies are in one sentence.
const mostListed = 10

// ReferentRemarks say what the changes of one resource do, given what there is today.
func (d *Document) ReferentRemarks(changes []referent.Change, today referent.Directory) (remarks []string) {
	for _, c := range changes {
		switch c.Kind {
		case referent.Location:
			remarks = append(remarks, d.locationRemark(c, today.Locations[c.ID]))
		case referent.Strength:
			remarks = append(remarks, strengthRemark(c, today.Strengths[c.ID]))
		case referent.User:
			remarks = append(remarks, d.accountRemark(c))
		default:
			remarks = append(remarks, d.memberRemark(c))
		}
	}
	return without(remarks, []string{""})
}

// named is the name in quotes, or else the id.
func (d *Document) named(id string) string {
	if name := d.nameOf(id); name != "" {
		return prose.Quote(name)
	}
	return id
}

func (d *Document) locationRemark(c referent.Change, was *policy.NamedLocation) string {
	name, now := "The location "+d.named(c.ID), c.Location
	gains, becomes := "gains ", "becomes trusted"
	if was == nil {
		gains, becomes = "holds ", "is trusted"
	}
	wasTrusted := was != nil && was.IsTrusted
	var clauses []string
	switch {
	case c.Deletes:
		return name + " is deleted."
	case c.TrustIsAwaited:
		clauses = append(clauses, "may or may not be trusted")
	case now.IsTrusted && !wasTrusted:
		clauses = append(clauses, becomes)
	case !now.IsTrusted && wasTrusted:
		clauses = append(clauses, "is no longer trusted")
	}

	if gained := now.Without(was); !gained.IsEmpty() {
		clauses = append(clauses, gains+analysis.Contents("and", mostListed, gained))
	}
	if lost := was.Without(now); !lost.IsEmpty() && !c.IsAwaited {
		clauses = append(clauses, "loses "+analysis.Contents("and", mostListed, lost))
	}
	if c.IsAwaited {
		clauses = append(clauses, "holds something that is not known until apply")
	}
	if clauses == nil {
		return name + " holds the same as before."
	}
	return sentences(name+" "+strings.Join(clauses, "; it ")+".", referenceWords(c.RefersTo))
}

func strengthRemark(c referent.Change, was *policy.Strength) string {
	switch {
	case c.IsAwaited:
		return sentences("What it allows is not known until apply.", referenceWords(c.RefersTo))
	case c.Strength == nil || was == nil:
		return ""
	}

	var texts []string
	if gained := without(c.Strength.Combinations, was.Combinations); len(gained) > 0 {
		texts = append(texts, "It now allows "+analysis.Methods(gained, "or")+".")
	}
	if lost := without(was.Combinations, c.Strength.Combinations); len(lost) > 0 {
		texts = append(texts, "It no longer allows "+analysis.Methods(lost, "or")+".")
	}
	return sentences(texts...)
}

func (d *Document) accountRemark(c referent.Change) string {
	if c.IsUnjudged {
		return "The account " + d.named(c.ID) + " may be disabled. No exclusion would let it in then."
	}
	state := "disabled"
	if c.Deletes {
		state = "deleted"
	}
	return "The account " + d.named(c.ID) + " is " + state + ", so no exclusion lets it in any more."
}

func (d *Document) memberRemark(c referent.Change) string {
	holder := "the group " + d.named(c.ID)
	joins, leaves, awaited := "Joins ", "Leaves ", "Who is in "
	if c.Kind == referent.Role {
		holder = "the role " + cmp.Or(d.nameOf(c.ID), c.ID)
		joins, leaves, awaited = "Gets ", "Loses ", "Who has "
	}
	if c.Deletes {
		return prose.Capitalized(holder) + " is deleted, so all its members leave it."
	}

	list := func(verb string, ids []string) string {
		if len(ids) == 0 {
			return ""
		}
		return verb + holder + ": " + prose.JoinWords(prose.AtMost(mapped(ids, d.named), mostListed), "and") + "."
	}
	switch {
	case c.IsAwaited && len(c.Leaving) > 0:
		return sentences(list(joins, c.Joining), awaited+holder+" is not known until apply, so "+prose.Counted(len(c.Leaving), "member")+" of today might leave.", referenceWords(c.RefersTo))
	case c.IsAwaited:
		return sentences(list(joins, c.Joining), "A user or group whose id is not known until apply "+strings.ToLower(joins)+holder+".", referenceWords(c.RefersTo))
	}
	return sentences(list(joins, c.Joining), list(leaves, c.Leaving))
}

func staleReferentWords(n review.StaleReferent) (summary, detail string) {
	noun := "location"
	if n.Kind == referent.Strength {
		noun = "authentication strength"
	}
	return "The tenant's " + noun + " " + prose.Quote(n.Name) + " is not the one that the plan starts from",
		"The review counted the plan's, so the apply may open or close something else. Plan again, without -refresh=false."
}

func referentsUnreadWords(n review.ReferentsUnread) (summary, detail string) {
	cause := prose.Sentence(n.Err)
	if errors.Is(n.Err, review.ErrNotSignedIn) {
		cause = ""
	}
	switch n.Kind {
	case referent.Location:
		return "Only the named locations that the plan holds were counted", cause
	case referent.Role:
		return "Only the role assignments that the plan holds were counted", sentences("A group that has a role by another one was not followed.", cause)
	default:
		return "Only the members that the plan holds were counted",
			sentences("A group that is nested in another elsewhere was not followed, and an id that the plan does not describe was taken for a user's.", cause)
	}
}

// isFailure is false of what a review need not be allowed to read, and of locations: one that was not read is a doubt.
func isFailure(n review.ReferentsUnread) bool {
	return n.Kind != referent.Location && !review.IsNotAllowed(n.Err)
}

func (d *Document) addUnread(all []review.ReferentsUnread) {
	for _, n := range all {
		if !isFailure(n) {
			d.addUnreadNote(n)
			continue
		}
		summary, detail := referentsUnreadWords(n)
		if f := finding.Warn(finding.Unchecked, summary, detail); !slices.Contains(d.Findings, f) {
			d.Findings = append(d.Findings, f)
		}
	}
}

// addUnreadNote has one note for a review without credentials.
func (d *Document) addUnreadNote(n review.ReferentsUnread) {
	if errors.Is(n.Err, review.ErrNotSignedIn) {
		if n.Kind == referent.Location {
			return
		}
		n.Kind = referent.Group
	}
	summary, detail := referentsUnreadWords(n)
	if note := sentences(summary+".", detail); !slices.Contains(d.Notes, note) {
		d.Notes = append(d.Notes, note)
	}
}

func referentReplay(e review.Effect) string {
	return "Replay of " + title(e.After) + ", with all that the plan changes of what it refers to:"
}

// sharedReplay takes the address of the change that shows it.
func sharedReplay(e review.Effect, address string) string {
	return "The replay of " + e.After.QuotedName() + " is with " + prose.Shorten(address, 200) + "."
}
