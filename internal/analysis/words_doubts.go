package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

func (w Words) doubts(k Kind) string {
	if k.Doubts == nil {
		return "It depends on something that is not known"
	}

	ofKind := func(kind access.DoubtKind) []Doubt {
		return filtered(k.Doubts, func(d Doubt) bool { return d.Kind == kind })
	}
	dependencies, unread := ofKind(access.DoubtDependency), ofKind(access.DoubtUnread)
	services := w.targetList(mapped(dependencies, func(d Doubt) string { return d.Subject }), nil)
	if len(dependencies) == len(k.Doubts) && !slices.ContainsFunc(dependencies, func(d Doubt) bool { return d.Answer }) {
		return "It does, unless the sign-in also meets the policies of what its application depends on: " + services + ". Microsoft leaves that open"
	}

	phrases := distinct(mapped(without(k.Doubts, slices.Concat(dependencies, unread)...), w.doubt))
	if dependencies != nil {
		phrases = append(phrases, "whether the sign-in also meets the policies of "+services)
	}
	for _, p := range distinct(mapped(unread, func(d Doubt) *policy.Policy { return d.Policy })) {
		phrases = append(phrases, w.unreadOf(p, filtered(unread, func(d Doubt) bool { return d.Policy == p }))...)
	}
	return "It depends on " + strings.Join(prose.AtMost(distinct(phrases), mostNames), "; and on ")
}

// unreadOf says what is behind each doubt, where that is known.
func (w Words) unreadOf(p *policy.Policy, doubts []Doubt) (phrases []string) {
	var unexplained []Doubt
	for _, d := range doubts {
		behind := filtered(w.Awaited, func(a Awaited) bool { return a.isBehind(d) })
		if behind == nil {
			unexplained = append(unexplained, d)
		}
		phrases = append(phrases, mapped(behind, func(a Awaited) string { return w.awaited(a, p) })...)
	}
	if unexplained != nil {
		phrases = append(phrases, unreadParts(p, unexplained))
	}
	return phrases
}

// isBehind allows for the one doubt that all the lists on a side of a condition on users share.
func (a Awaited) isBehind(d Doubt) bool {
	sharesSide := slices.ContainsFunc([]string{"conditions.users.include", "conditions.users.exclude"}, func(side string) bool {
		return strings.HasPrefix(a.Path, side) && strings.HasPrefix(d.Subject, side)
	})
	return a.PolicyID == d.PolicyID && (sharesSide || policy.Overlaps(a.Path, d.Subject))
}

func (w Words) awaited(a Awaited, p *policy.Policy) string {
	if a.LocationID != "" {
		return notKnownYet("what "+w.place(Principal{Kind: Location, ID: a.LocationID})+" holds", a.RefersTo)
	}
	return notKnownYet("the "+policy.AttributeName(a.Path)+" of "+p.QuotedName(), a.RefersTo)
}

func notKnownYet(what, refersTo string) string {
	if refersTo == "" {
		return what + ", not known until apply"
	}
	return what + ", not known until apply (its configuration refers to " + refersTo + ")"
}

func unreadParts(p *policy.Policy, doubts []Doubt) string {
	isWhollyUnread := p != nil && slices.Contains(p.Unread(), "conditions.users") && slices.Contains(p.Unread(), "state")
	if isWhollyUnread {
		return "the rest of " + p.QuotedName() + ", which was not read"
	}

	names := distinct(mapped(doubts, func(d Doubt) string { return prose.Shorten(policy.AttributeName(d.Subject), 60) }))
	text := "the " + prose.JoinWords(prose.AtMost(names, mostNames), "and")
	if p != nil {
		text += " of " + p.QuotedName()
	}
	if p != nil && p.Awaited == nil {
		return text + ", which cannot be read"
	}
	return text + ", not known until apply or not readable"
}

func (w Words) doubt(d Doubt) string {
	switch d.Kind {
	case access.DoubtOffice365:
		return "whether " + w.target(d.Subject) + " is part of Office 365"
	case access.DoubtManagementExclusion:
		return "whether excluding Azure management excludes what it covers"
	case access.DoubtUnnamedApplication:
		return "whether a policy that excludes some applications covers this target"
	case access.DoubtRegistersDevice:
		return "whether the sign-in registers a device"
	case access.DoubtActiveSync:
		return "whether the ActiveSync client counts as easSupported"
	case access.DoubtInternalGuest:
		return "whether a list of home tenants covers a local guest"
	case access.DoubtHiddenTag:
		return "what a negative operator makes of an extension attribute that Conditional Access cannot see"
	case access.DoubtNullCompliance:
		return "whether a null isCompliant counts as False"
	case access.DoubtWord:
		return "what " + prose.Quote(d.Subject) + " stands for"
	case access.DoubtLocation:
		if d.Subject == "" {
			return "whether a trusted location that the plan does not hold has those addresses too"
		}
		return "what " + w.place(Principal{Kind: Location, ID: d.Subject}) + " holds, which the plan does not say"
	case access.DoubtMembers:
		members, isMadeUp := w.AwaitedMembers[d.Subject]
		if !isMadeUp {
			return "whether this plan puts them in a group or role that counts in the same way, which is not known until apply"
		}
		return notKnownYet("who "+w.move(members, "s"), members.RefersTo)
	case access.DoubtApplicationFilter:
		return "the custom security attributes of the application, which a filter tests"
	default:
		return "what " + w.Control(access.Control{Name: access.ControlStrength, ID: d.Subject}) + " allows"
	}
}
