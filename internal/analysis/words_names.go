package analysis

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

var controlNames = map[string]string{
	access.ControlMFA:       "MFA",
	access.ControlCompliant: "a compliant device",
	access.ControlHybrid:    "a hybrid-joined device",
	access.ControlStrength:  "an authentication strength",
	access.ControlTerms:     "terms of use",
	access.ControlCustom:    "a custom control",
	"approvedApplication":   "an approved app",
	"compliantApplication":  "an app protection policy",
	"passwordChange":        "a password change",
	"riskRemediation":       "risk remediation",
}

var strengthNames = map[string]string{
	policy.MultifactorStrength:       "the multifactor authentication strength",
	policy.PasswordlessStrength:      "passwordless MFA",
	policy.PhishingResistantStrength: "phishing-resistant MFA",
}

// Control names one in the portal's words.
func (w Words) Control(c access.Control) string {
	name, isKnown := controlNames[c.Name]
	switch {
	case !isKnown:
		return prose.Shorten(c.Name, 40)
	case w.BuiltInName(c.ID) != "":
		return w.BuiltInName(c.ID)
	case c.ID == "" && c.Allows != "":
		return Methods(strings.Fields(c.Allows), "or")
	case c.ID == "":
		return name
	}
	return "the " + strings.TrimPrefix(strings.TrimPrefix(name, "an "), "a ") + " " + w.name(c.ID)
}

func (w Words) need(n Need) string {
	names := distinct(mapped(n.Controls, w.Control))
	if n.HasUnread {
		names = append(names, "a control that is not known")
	}
	if n.NeedsAll {
		return prose.JoinWords(names, "and")
	}
	return prose.JoinWords(names, "or")
}

// mostNames of a list are given.
const mostNames = 3

// name is quoted, or else it is the whole id, so that a sensitive one can be found and hidden.
func (w Words) name(id string) string {
	if name := w.Names[id]; name != "" {
		return prose.Quote(name)
	}
	return prose.Shorten(id, 60)
}

// BuiltInName is that of one of Microsoft's applications, roles or strengths, or "".
func (w Words) BuiltInName(id string) string {
	if name, ok := w.Names[id]; ok && name == "" {
		return ""
	}
	return cmp.Or(access.FactsOf(id).Name, policy.RoleName(id), strengthNames[id])
}

// Synonyms are the words that a sentence has for a value of a policy, besides the value itself.
func Synonyms(value string) []string {
	return without([]string{guestNames[value], valueNames[value], actionNames[value], strings.TrimPrefix(controlNames[value], "a ")}, "", valueNames[none])
}

func (w Words) isSensitive(f *devicefilter.Filter) bool {
	return f != nil && slices.ContainsFunc(w.SensitiveRules, func(rule string) bool { return devicefilter.SameRule(rule, f.Rule) })
}

// HidesDevice reports whether the device has a value that a sensitive rule may have given it.
func (w Words) HidesDevice(d *devicefilter.Device) bool {
	return d != nil && slices.ContainsFunc(w.SensitiveRules, func(text string) bool {
		rule := devicefilter.ParseStored(text)
		return rule != nil && rule.Uses(func(a devicefilter.Attribute) bool { return d.Get(a) != "" })
	})
}

// IDs returns those of the principals that the sentences about the kinds could name.
func (r Result) IDs(kind PrincipalKind) []string {
	var all []Principal
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		scopes := append(mapped(k.Exceptions, func(e Exception) Scope { return e.Scope }), k.Scope)
		all = slices.Concat(all, k.Example.Who, k.Example.Where)
		for _, s := range scopes {
			for _, selection := range []Selection{s.Who, s.Where} {
				all = slices.Concat(all, slices.Concat(selection.AnyOf.Sets...), slices.Concat(selection.Also.Sets...), selection.Excluded, selection.Kept)
			}
		}
	}
	if r.ShutOut != nil {
		all = append(all, principalsOf(Group, r.ShutOut.Groups...)...)
	}
	return without(distinct(idsOf(all, kind)), OtherID)
}
