package review

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Step is a change to one policy, as its resource sees it. The gate makes the
// same change to the policy as the tenant has it.
type Step struct {
	Before, After *policy.Policy // nil if the policy does not exist
	// Unknown holds the paths, as in Policy.Unread, of what is not known of After until apply.
	Unknown []string
	// SessionUnknown is true if some session control is not known until apply, or could not be read.
	SessionUnknown bool
	// Replaces is the id of the policy that is deleted to make way for a new one.
	Replaces string
	// Destroys is true if the step comes from destroying a resource.
	Destroys bool

	// MayBeApplying is true of an update that Terraform may be planning again, just before its write.
	MayBeApplying bool
	// IsSensitive is true if nothing may be worked out from the rule's text and shown.
	IsSensitive bool

	Guards Guards
	Ignore []devicefilter.Code
}

// Guards are a resource's settings. One that is unknown is left unset, for the
// plan that Terraform makes again just before the write.
type Guards struct {
	ProtectedDeviceIDs []string // in lower case
	// NewlyProtected are those among them that were not protected before.
	NewlyProtected                      []string
	MaxNewlyInScope, MaxNewlyOutOfScope *int64
	MaxNewlyBlockedUsers                *int64
	AllowLockout                        bool
}

func (g Guards) areSet() bool {
	return g.ProtectedDeviceIDs != nil || g.MaxNewlyInScope != nil || g.MaxNewlyOutOfScope != nil || g.MaxNewlyBlockedUsers != nil
}

// FilterChanges reports whether the device filter is written.
func (s Step) FilterChanges() bool { return transition{s.Before, s.After}.filterChanges() }

// transition is a policy before and after; nil if it does not exist.
type transition struct{ before, after *policy.Policy }

func filterOf(p *policy.Policy) *policy.Filter {
	if p == nil {
		return nil
	}
	return p.DeviceFilter()
}

// scopeOf returns nil for a policy that does not exist, which covers nothing.
func scopeOf(p *policy.Policy) *impact.Filter {
	if p == nil {
		return nil
	}
	return impact.FilterOf(p)
}

func enforced(p *policy.Policy) bool { return p != nil && p.Enforced() }

// mayBeEnforced is also true of a state that is not known.
func mayBeEnforced(p *policy.Policy) bool {
	return p != nil && p.State != policy.StateDisabled && p.State != policy.StateReportOnly
}

func (t transition) filterChanges() bool {
	was, now := filterOf(t.before), filterOf(t.after)
	if was == nil || now == nil {
		return was != now
	}
	return was.Mode != now.Mode || !devicefilter.SameLayout(was.Rule, now.Rule)
}

func (t transition) enables() bool  { return enforced(t.after) && !enforced(t.before) }
func (t transition) disables() bool { return enforced(t.before) && !mayBeEnforced(t.after) }

// gains says what a policy that stays enabled now asks more of.
func (t transition) gains() []string {
	if !enforced(t.before) || !mayBeEnforced(t.after) {
		return nil
	}
	return access.Gains(t.before, t.after)
}

// sides returns the scopes to compare. A policy that becomes enabled starts from none.
func (t transition) sides() (from, to *impact.Filter) {
	to = scopeOf(t.after)
	switch {
	case t.enables():
		return nil, to
	case t.before != nil && t.after != nil && !t.filterChanges():
		return to, to
	}
	return scopeOf(t.before), to
}

// asksMore reports whether some sign-in might meet a grant control that it does not meet today.
func (t transition) asksMore() bool {
	if !mayBeEnforced(t.after) || t.after.GrantControls == nil && t.after.UnreadAt("grantControls") == nil {
		return false
	}
	widensScope := t.filterChanges() && filterOf(t.before) != nil
	return !enforced(t.before) || widensScope || t.gains() != nil || len(t.after.Unread) > len(t.before.Unread)
}

// title names the policy and says whether it bites.
func (t transition) title() string {
	if t.after == nil {
		return t.before.QuotedName() + " (to be deleted)"
	}
	state, ok := map[string]string{policy.StateEnabled: "enabled", policy.StateDisabled: "disabled", policy.StateReportOnly: "report-only"}[t.after.State]
	if slices.Contains(t.after.Unread, statePath) {
		state, ok = "state not known until apply", true
	}
	if !ok {
		return t.after.QuotedName()
	}
	return t.after.QuotedName() + " (" + strings.TrimSuffix(state+", "+effectOf(t.after), ", ") + ")"
}

const statePath = "state"

func controlName(name, id string) string {
	return analysis.Words{}.Control(access.Control{Name: name, ID: id})
}

// builtInStrength is "" for a custom one, whose id would say nothing.
func builtInStrength(p *policy.Policy) string {
	if policy.StrengthsOf()[p.StrengthID()] == nil {
		return ""
	}
	return p.StrengthID()
}

func effectOf(p *policy.Policy) string {
	g := p.GrantControls
	switch {
	case p.Blocks():
		return "blocks access"
	case g == nil && p.SessionControls != nil:
		return "limits the session"
	case g == nil:
		return ""
	}

	var names []string
	for _, control := range g.BuiltIn {
		names = append(names, controlName(control, ""))
	}
	if g.AuthenticationStrength != nil {
		names = append(names, controlName(access.ControlStrength, builtInStrength(p)))
	}
	if len(g.TermsOfUse) > 0 {
		names = append(names, controlName(access.ControlTerms, ""))
	}
	if len(g.CustomFactors) > 0 {
		names = append(names, controlName(access.ControlCustom, ""))
	}
	if g.Operator == "AND" {
		return "requires " + prose.JoinWords(names, "and")
	}
	return "requires " + prose.JoinWords(names, "or")
}
