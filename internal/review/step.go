package review

import (
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
)

// Step is a change to one policy.
type Step struct {
	Before, After *policy.Policy // nil if the policy does not exist
	Guards        Guards
	Ignore        []devicefilter.Code
}

func filterOf(p *policy.Policy) *policy.Filter {
	if p == nil {
		return nil
	}
	return p.DeviceFilter()
}

// FilterChanges reports whether the device filter is written.
func (s Step) FilterChanges() bool {
	was, now := filterOf(s.Before), filterOf(s.After)
	if was == nil || now == nil {
		return was != now
	}
	return was.Mode != now.Mode || !devicefilter.SameLayout(was.Rule, now.Rule)
}

func enforced(p *policy.Policy) bool { return p != nil && p.Enforced() }

func (s Step) enables() bool { return enforced(s.After) && !enforced(s.Before) }

func (s Step) disables() bool { return enforced(s.Before) && !enforced(s.After) }

func (s Step) needsPreview() bool {
	return s.FilterChanges() || s.enables() && filterOf(s.After) != nil
}

// title names the policy and says whether it bites.
func (s Step) title() string {
	if s.After == nil {
		return s.Before.QuotedName() + " (to be deleted)"
	}
	state, ok := map[string]string{policy.StateEnabled: "enabled", policy.StateDisabled: "disabled", policy.StateReportOnly: "report-only"}[s.After.State]
	switch {
	case !ok:
		return s.After.QuotedName()
	case s.After.Blocks():
		state += ", blocks access"
	case s.After.Grants("mfa"):
		state += ", requires MFA"
	}
	return s.After.QuotedName() + " (" + state + ")"
}

func (s Step) sides() (from, to *impact.Filter) {
	side := func(p *policy.Policy) *impact.Filter {
		if p == nil {
			return nil
		}
		if f := p.DeviceFilter(); f != nil {
			return impact.StoredFilter(f.Mode, f.Rule)
		}
		return &impact.Filter{}
	}
	if s.enables() {
		return nil, side(s.After)
	}
	return side(s.Before), side(s.After)
}
