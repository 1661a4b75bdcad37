package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// gapEffect is as in: can get in without MFA.
func (w Words) gapEffect(k Kind) string {
	verb := "can get in"
	if !k.Certain {
		verb = "might get in"
	}
	if k.Lacks.Blocks {
		return verb
	}
	return verb + " without " + w.need(*k.Lacks)
}

// acceptances is no line if the summary has said what its own policy accepts.
func (w Words) acceptances(k Kind) []string {
	if k.Instead != nil || k.AcceptedBy == nil {
		return nil
	}
	first := k.AcceptedBy[0]
	return []string{first.Policy.QuotedName() + " applies to the example, and accepts " + w.need(first.Need)}
}

// gapDevices is devices for a gap, whose two filters are a requirement's and a policy's.
func (w Words) gapDevices(s DeviceScope) string {
	hasTwoFilters := s.Inside != nil && s.Outside != nil && !s.IsUnread
	if !hasTwoFilters || !s.Registered {
		return w.devices(s, true)
	}

	outside := w.devices(DeviceScope{Outside: s.Outside, Registered: true, Unregistered: s.Unregistered}, true)
	if !w.isQuotable(s.Inside) {
		return outside
	}
	return w.devicesOf(s.Inside, true) + " and" + strings.TrimPrefix(outside, "on a device")
}

// Exempted names a few of those whom the exemptions are for, and the policies: members of "Break glass" ("MFA for all").
func (w Words) Exempted(exemptions []Exemption) string {
	var policies []*policy.Policy
	for _, e := range exemptions {
		policies = append(policies, e.Policies...)
	}
	return w.people(mapped(exemptions, func(e Exemption) Principal { return e.Principal })) + " (" + PolicyNames(distinct(policies)) + ")"
}

// Population says why an excluded user, group or role is no exemption.
func (w Words) Population(e Exemption) string {
	return "A gap for " + w.people([]Principal{e.Principal}) + " counts as no exemption, as another policy includes them (" + PolicyNames(e.Policies) + ")"
}

// NameOf is "" for a principal that has no name.
func (w Words) NameOf(p Principal) string {
	if name := w.BuiltInName(p.ID); name != "" {
		return name
	}
	return w.Names[p.ID]
}

// Earned says how a user earns the exemption, after the name of the policy.
func (w Words) Earned(e Earned) string {
	if e.Device == nil {
		return "not judged, as its filter cannot be read, is not known until apply, or is too hard"
	}

	verb := "is exempt"
	if !e.Certain {
		verb = "might be exempt, in a case that Microsoft leaves open,"
	}
	text := w.registeredDevice(e.Device) + " " + verb
	if filter := e.Policy.DeviceFilter(); w.isQuotable(filter) {
		text += " under " + string(filter.Mode) + " " + prose.Printable(devicefilter.Normalize(filter.Rule))
	}
	text = strings.TrimSuffix(text, ",")

	if e.NeedsNoDevice {
		text += ". So is a sign-in with no device identity"
	}
	return text
}

// Result has the gaps and the exemptions where Result.IDs finds them.
func (v Verification) Result() Result {
	exempted := Kind{Example: Example{Who: mapped(v.Exemptions, func(e Exemption) Principal { return e.Principal })}}
	return Result{Opened: Kinds{List: slices.Concat([]Kind{exempted}, v.Gaps.List)}}
}
