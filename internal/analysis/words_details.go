package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Details are the lines under a Summary. The example is the last.
func (w Words) Details(k Kind) []string {
	var lines []string
	if !k.Certain {
		lines = append(lines, w.doubts(k))
	}
	if k.Exempt {
		lines = append(lines, w.exemptLine(k))
	}
	lines = slices.Concat(lines, w.spared(k), w.exceptions(k))

	switch {
	case k.BareTargets == nil:
	case k.Lacks != nil:
		lines = append(lines, "The example's user reaches "+w.targetList(k.BareTargets, nil)+" with a password alone and no device identity")
	default:
		lines = append(lines, "A password alone, with no device identity, is then enough for "+w.targetList(k.BareTargets, nil))
	}
	if k.leavesOneFactor() {
		lines = append(lines, "No second factor and no device is then needed")
	}
	if k.isAboutExternalMethods() {
		lines = append(lines, "The two differ only in external MFA methods, which no authentication strength accepts")
	}
	return append(slices.Concat(lines, w.acceptances(k), w.maybeTargets(k.Scope)), "For example: "+w.example(k))
}

// leavesOneFactor is true if something like terms of use takes the place of a method, which "will do" does not make plain.
func (k Kind) leavesOneFactor() bool {
	e := k.Example
	hasAlternative := k.Opens && k.Certain && k.Instead != nil
	needsNoFactor := e.Has != nil && e.Device == nil && !slices.ContainsFunc(e.Has, isMethod)
	return hasAlternative && needsNoFactor
}

func (k Kind) isAboutExternalMethods() bool {
	strength := []access.Control{{Name: access.ControlStrength, ID: policy.MultifactorStrength}}
	return k.Instead != nil && slices.Equal(k.Need.Controls, strength) && slices.Equal(k.Instead.Controls, []access.Control{{Name: access.ControlMFA}})
}

// maybeTargets is no line if the summary is about nearly all applications.
func (w Words) maybeTargets(s Scope) []string {
	targets, maybe := s.Values[access.Applications], s.MaybeTargets
	if slices.Contains(targets, actionPrefix+access.RegisterDevice) {
		maybe = without(maybe, access.DeviceRegistration)
	}
	if maybe == nil || slices.Contains(targets, access.OtherApplication) {
		return nil
	}

	why := "Microsoft leaves open which policies such a sign-in meets"
	if !slices.ContainsFunc(maybe, devicefilter.IsGUID) {
		why = "Microsoft leaves open whether a policy that excludes some applications covers that"
	}
	return []string{"It might also hold for " + w.targetList(maybe, nil) + ": " + why}
}

func (w Words) exemptLine(k Kind) string {
	text := "Other policies stop this, except for someone whom they exclude"
	if who := k.Scope.Who; !who.AnyOf.isAny() && !who.Also.areUsers() && who.Also.alone() != nil {
		text += ": " + w.anyOf(who.Also.simplified(), "or")
	}
	if k.ExcludedBy != nil {
		text += ". The example's user is excluded from " + PolicyNames(k.ExcludedBy)
	}
	return text
}

// spared names those whom the policy itself leaves as they are, unless the summary has.
func (w Words) spared(k Kind) (lines []string) {
	who := k.Scope.Who
	who.Kept = w.withoutCrossed(who.Kept, who.AnyOf)
	who.Excluded = w.withoutCrossed(who.Excluded, who.AnyOf)
	if k.Opens && !who.isEveryone() && who.Kept != nil {
		lines = append(lines, "Except "+w.people(who.Kept)+", whom it still includes")
	}
	excluded := who.Excluded
	if who.AnyOf.areUsers() {
		excluded = filtered(excluded, func(p Principal) bool { return p.Kind != User })
	}
	if !k.Opens && excluded != nil {
		lines = append(lines, "Except "+w.people(excluded)+", whom it excludes")
	}
	switch isUnread := func(p Principal) bool { return p.ID == OtherID }; {
	case k.Opens || who.PartlyExcluded == nil:
	case slices.ContainsFunc(who.PartlyExcluded, isUnread):
		lines = append(lines, "Except those whom it excludes by a list that is not known until apply")
	case who.OtherTenants == nil:
		lines = append(lines, "Except "+w.guestsFrom(who.PartlyExcluded)+", whom it excludes")
	}
	if k.Opens && who.PartlyKept != nil {
		lines = append(lines, "Except "+w.guestsFrom(who.PartlyKept)+", whom it still includes")
	}
	return lines
}

func (w Words) exceptions(k Kind) (lines []string) {
	if (k.Need.Blocks || k.Exempt) && k.Exceptions != nil {
		names := mapped(k.Exceptions, func(e Exception) string { return e.Policy.QuotedName() })
		if k.MoreExceptions {
			names = append(names, "others")
		}
		verb := "asks as much"
		if k.Need.Blocks {
			verb = "blocks"
		}
		return []string{"Except where another policy still " + verb + ": " + prose.JoinWords(names, "and")}
	}

	const mostLines = 2
	lines = mapped(k.Exceptions[:min(len(k.Exceptions), mostLines)], w.exception)
	if len(k.Exceptions) > mostLines {
		name := k.Exceptions[mostLines].Policy.QuotedName()
		if k.MoreExceptions {
			name += " or a further policy"
		}
		lines = append(lines, "Except where "+name+" still asks as much")
	}
	return lines
}

func (w Words) exception(e Exception) string {
	who, isSingular := w.who(e.Scope.Who)
	circumstances := strings.Join(w.circumstances(e.Scope, w.devices(e.Scope.Device, true)), ", ")

	verb := "still need it"
	switch {
	case !e.Certain:
		verb = "might still need it"
	case isSingular:
		verb = "still needs it"
	}

	var text string
	switch isEveryone := e.Scope.Who.isEveryone(); {
	case isEveryone && circumstances == "":
		return "Except those whom " + e.Policy.QuotedName() + " covers, who " + verb
	case isEveryone:
		text = "Except sign-ins " + circumstances + ", which " + verb
	default:
		text = strings.TrimSpace("Except " + who + ", who " + verb + " " + circumstances)
	}
	if e.Scope.Who.Excluded != nil || e.Scope.Who.PartlyExcluded != nil {
		return text + " (" + e.Policy.QuotedName() + ", which has exclusions)"
	}
	return text + " (" + e.Policy.QuotedName() + ")"
}
