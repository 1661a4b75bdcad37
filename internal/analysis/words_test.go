package analysis

import (
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/policy"
)

func TestASummaryNamesWhatTheKindHas(t *testing.T) {
	p := func(controls string, conditions ...string) []*policy.Policy {
		return all(made(t, "p", controls, conditions...))
	}
	fromPartner := `"users":{"includeGuestsOrExternalUsers":{` + providers + `}}`
	fromAnywhere := `"users":{"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"serviceProvider"}}`
	for name, c := range map[string]struct {
		before, after []*policy.Policy
		has, lacks    []string
	}{
		"a group by its name":  {p(mfa), p(mfa, users("All -SALES")), []string{`"Sales"`, "MFA", `("p")`}, []string{sales, "might"}},
		"a role by its name":   {p(mfa, users("ADMIN")), nil, []string{"Global Administrator"}, nil},
		"those that it keeps":  {p(mfa), p(mfa, users("SALES")), []string{`but members of "Sales"`}, nil},
		"both strengths":       {p(phishingResistant), p(strength(policy.PasswordlessStrength)), []string{"phishing-resistant", "passwordless"}, nil},
		"a bundle":             {p(mfa, apps("Office365")), nil, []string{"Office 365"}, []string{"SharePoint"}},
		"a bundle but for one": {p(mfa, apps("Office365 -EXCHANGE")), nil, []string{"Office 365 (not Exchange)"}, nil},
		"all but one":          {nil, p(mfa, apps("All -PAYROLL")), []string{`but the application "Payroll"`}, nil},
		"a place":              {p(block), p(block, locations("All -OFFICE")), []string{`from "Office"`}, []string{"but"}},
		"all but a place":      {nil, p(block, locations("All -OFFICE")), []string{`but "Office"`}, nil},
		"a platform":           {p(block, platforms("all -iOS")), p(block, platforms("all -iOS -linux")), []string{"Linux"}, []string{"iOS"}},
		"a level":              {nil, p(block, `"userRiskLevels":["high"]`), []string{"high user risk"}, nil},
		"a rule":               {p(block), p(block, filter("exclude", `device.model -eq "A"`)), []string{`matches device.model -eq "A"`}, []string{"no device identity"}},
		"no identity":          {nil, p(block, filter("exclude", `device.model -eq "A"`)), []string{"does not match", "no device identity"}, nil},
		"an edit of a rule": {
			p(block, filter("exclude", `device.model -eq "A"`)), p(block, filter("exclude", `device.model -eq "A" -or device.model -eq "B"`)), []string{`device.model -eq "B"`}, []string{`"A"`},
		},
		"guests from one tenant": {nil, p(mfa, fromPartner), []string{"service provider users from the tenant " + partner}, nil},
		"guests from all others": {p(mfa, fromAnywhere), p(mfa, fromPartner), []string{"any tenant but " + partner}, nil},
		"a control more":         {p(mfa), p(grant("AND", "mfa", "compliantDevice")), []string{"compliant"}, []string{"MFA"}},
		"a doubt":                {p(mfa), p(strength(custom)), []string{"might"}, nil},
	} {
		r := Compare(c.before, c.after)
		summary := named.Summary(slices.Concat(r.Opened.List, r.Closed.List)[0])
		isIn := func(text string) bool { return strings.Contains(summary, text) }
		if len(filtered(c.has, isIn)) < len(c.has) || slices.ContainsFunc(c.lacks, isIn) {
			t.Errorf("%s: %s", name, summary)
		}
	}
}

func TestNothingOfASensitiveRuleIsTold(t *testing.T) {
	const rule = `device.displayName -startsWith "Secret"`
	r := Compare(all(made(t, "p", block)), all(made(t, "p", block, filter("exclude", rule))))
	for _, c := range []struct {
		Words
		shows bool
	}{{Words{}, true}, {Words{SensitiveRules: []string{rule}}, false}} {
		text := told(c.Words, r)
		if strings.Contains(text, "Secret") != c.shows || strings.Contains(text, "displayName") != c.shows {
			t.Errorf("with %v: %s", c.SensitiveRules, text)
		}
	}
}

func TestADoubtHasTerraformsName(t *testing.T) {
	p := made(t, "p", mfa)
	text := told(named, Compare(all(p), all(unknownAt(p, "conditions.users.excludeGroups"))))
	if !strings.Contains(text, "excluded_groups") || strings.Contains(text, OtherID) {
		t.Error(text)
	}
}

func TestOneUserIsNoExceptionToAnother(t *testing.T) {
	const one, other = "00000000-0000-4000-8000-0000000000e1", "00000000-0000-4000-8000-0000000000e2"
	allBut := func(id string) []*policy.Policy {
		return all(made(t, "p", mfa, `"users":{"includeUsers":["All"],"excludeUsers":["`+id+`"],"excludeGroups":["`+sales+`"]}`))
	}
	details := strings.Join(named.Details(Compare(allBut(one), allBut(other)).Closed.List[0]), "\n")
	if strings.Contains(details, other) || !strings.Contains(details, "Sales") {
		t.Error(details)
	}
}
