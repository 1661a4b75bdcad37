package analysis

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// outline gives a kind's values: its direction, certainty, need, users, blame and example.
func outline(k Kind) string {
	words := []string{k.Label()}
	if !k.Certain {
		words = append(words, might(mapped(k.Doubts, func(d Doubt) access.DoubtKind { return d.Kind })...))
	}
	if k.Exempt {
		words = append(words, "exempt")
	}
	if k.Need.Blocks {
		words = append(words, "block")
	}
	words = append(words, mapped(k.Need.Controls, func(c access.Control) string { return c.Name })...)
	for _, p := range slices.Concat(slices.Concat(k.Scope.Who.AnyOf.Sets...), slices.Concat(k.Scope.Who.Also.Sets...)) {
		words = append(words, "@"+named.Names[p.ID])
	}
	words = append(words, mapped(k.Policies, func(p *policy.Policy) string { return "by:" + p.ID })...)
	words = append(words, mapped(k.Exceptions, func(e Exception) string { return "but:" + e.Policy.ID })...)
	if k.Example.Has != nil {
		words = append(words, fmt.Sprint("has", k.Example.Has))
	}
	if k.Example.Device != nil {
		words = append(words, fmt.Sprint("device selfmade=", k.Example.IsSelfMade))
	}
	return strings.Join(words, " ")
}

func might(kinds ...access.DoubtKind) string { return fmt.Sprintf("might%d", kinds) }

func TestWhatAChangeOpensAndCloses(t *testing.T) {
	p := func(controls string, conditions ...string) *policy.Policy {
		return made(t, "p", controls, conditions...)
	}
	q := func(controls string, conditions ...string) *policy.Policy {
		return made(t, "q", controls, conditions...)
	}
	const notSAW, isSAW = `device.extensionAttribute1 -ne "SAW"`, `device.extensionAttribute1 -eq "SAW"`
	forSales, forMost, timed := q(mfa, users("SALES")), q(mfa, users("All -SALES")), `"times":{"days":"weekends"}`
	unprovable := filter("include", `device.deviceId -startsWith "a"`)

	for name, c := range map[string]struct {
		before, after []*policy.Policy
		relation      Relation
		kinds         string
	}{
		"a deletion opens":                 {all(p(mfa)), nil, Weaker, "Opens mfa by:p"},
		"report-only is a deletion":        {all(p(mfa)), all(inState(p(mfa), policy.StateReportOnly)), Weaker, "Opens mfa by:p"},
		"a disabled policy does not count": {all(inState(p(mfa), policy.StateDisabled)), nil, Same, ""},
		"another policy is an exception":   {all(p(mfa), forSales), all(forSales), Weaker, "Opens mfa by:p but:q"},
		"an exclusion opens for the group": {all(p(mfa)), all(p(mfa, users("All -SALES"))), Weaker, "Opens mfa @Sales by:p"},
		"a redundant policy can go":        {all(p(mfa), forSales), all(p(mfa)), Same, ""},
		"a new address is the same":        {all(p(mfa)), all(q(mfa)), Same, ""},
		"a hole for the excluded":          {all(p(mfa), forMost), all(forMost), Weaker, "Opens exempt mfa @Sales by:p"},
		"an exclusion that a twin had too": {all(p(mfa, users("All -SALES")), forMost), all(p(mfa), forMost), Stricter, "Closes mfa @Sales by:p"},
		"twins are one kind":               {all(p(mfa), q(mfa)), nil, Weaker, "Opens mfa by:p by:q"},
		"a swap does both":                 {all(p(mfa, users("SALES"))), all(p(mfa, users("SUPPORT"))), Both, "Opens mfa @Sales by:p; Closes mfa @Support by:p"},
		"plain MFA is weaker":              {all(p(phishingResistant)), all(p(mfa)), Weaker, "Opens authenticationStrength by:p has[mfa password,sms]"},
		"only the dropped control opens":   {all(p(grant("AND", "mfa", "compliantDevice"))), all(p(mfa)), Weaker, "Opens compliantDevice by:p has[mfa password,sms]"},
		"a control blocks legacy clients":  {all(p(mfa)), all(p(mfa, clients("browser", "mobileAppsAndDesktopClients"))), Weaker, "Opens block by:p"},
		"a legacy block for every client":  {all(p(block, clients("other"))), all(p(block)), Stricter, "Closes block by:p"},

		"two losses are one kind if one has the other": {
			all(p(mfa, users("SALES SUPPORT"), apps("All -PAYROLL"))), all(p(mfa, users("SALES"), apps("None"))), Weaker, "Opens mfa @Sales @Support by:p",
		},
		"a loss of users says a loss of applications too": {
			all(p(mfa, users("SALES"))), all(p(mfa, users("SUPPORT"), apps("PAYROLL"))), Both, "Opens mfa @Sales by:p; Closes mfa @Support by:p",
		},
		"MFA at high risk is an exception":          {all(p(mfa), q(mfa, `"userRiskLevels":["high"]`)), all(q(mfa, `"userRiskLevels":["high"]`)), Weaker, "Opens mfa by:p but:q"},
		"twins with other exclusions are one kind":  {all(p(mfa), forMost), nil, Weaker, "Opens mfa by:p by:q"},
		"a legacy block is no exception to another": {all(p(block), q(block, clients("other"))), all(q(block, clients("other"))), Weaker, "Opens block by:p"},
		"an exception has nobody whom it excludes":  {all(p(mfa), q(mfa, users("SALES -SALES"))), all(q(mfa, users("SALES -SALES"))), Weaker, "Opens mfa by:p"},
		"what an unread strength asks comes before legacy clients": {
			all(p(strength(custom))), nil, Weaker, "Opens " + might(access.DoubtStrength) + " authenticationStrength by:p; Opens block by:p",
		},

		"a name that anyone can give": {all(p(block)), all(p(block, filter("exclude", `device.displayName -startsWith "SAW-"`))), Weaker, "Opens block by:p device selfmade=true"},
		"a tag is an administrator's": {all(p(block)), all(p(block, filter("exclude", isSAW))), Weaker, "Opens block by:p device selfmade=false"},
		"the unregistered device": {
			all(p(block, filter("exclude", "device.isCompliant -eq True"))), all(p(block, filter("include", "device.isCompliant -eq False"))), Weaker,
			"Opens block by:p; Opens " + might(access.DoubtNullCompliance) + " block by:p device selfmade=true",
		},
		"equal in one reading only": {
			all(p(block, filter("exclude", isSAW))), all(p(block, filter("include", notSAW))), Weaker, "Opens " + might(access.DoubtHiddenTag) + " block by:p device selfmade=true",
		},
		"one rule that cannot be modelled spoils no other": {
			all(q(mfa, unprovable, users("SALES")), p(block)), all(q(mfa, unprovable, users("SALES")), p(block, filter("exclude", isSAW))), Weaker, "Opens block by:p device selfmade=false",
		},

		"membership of Office365 is a doubt": {
			all(p(mfa, apps("Office365 PAYROLL"))), all(p(mfa, apps("Office365"))), Weaker, "Opens " + might(access.DoubtOffice365) + " mfa by:p",
		},
		"two doubtful halves are certain": {
			all(p(block, apps("PAYROLL -Office365")), q(block, apps("Office365")), made(t, "r", block, apps("All -PAYROLL"))), all(made(t, "r", block, apps("All -PAYROLL"))), Weaker, "Opens block by:p by:q",
		},
		"an unknown exclusion might open": {
			all(p(mfa)), all(unknownAt(p(mfa), "conditions.users.excludeGroups")), Weaker, "Opens " + might(access.DoubtUnread) + " mfa @ by:p",
		},
		"an unknown exclusion spares nobody in no group": {nil, all(unknownAt(p(mfa), "conditions.users.excludeGroups")), Stricter, "Closes mfa by:p"},
		"an unknown state might open":                    {all(p(mfa)), all(unknownAt(inState(p(mfa), ""), "state")), Weaker, "Opens " + might(access.DoubtUnread) + " mfa by:p"},
		"an unread condition that stays is no change":    {all(p(mfa, timed)), all(p(mfa, timed)), Same, ""},
		"an edit beside an unread value is no proof": {
			all(unknownAt(p(block, platforms("iOS")), "conditions.platforms.includePlatforms")), all(unknownAt(p(block, platforms("linux")), "conditions.platforms.includePlatforms")), Both,
			"Opens " + might(access.DoubtUnread, access.DoubtUnread) + " block by:p; Closes " + might(access.DoubtUnread, access.DoubtUnread) + " block by:p",
		},
		"a user action that is new to us": {all(p(mfa, `"applications":{"includeUserActions":["urn:user:new"]}`)), nil, Weaker, "Opens mfa by:p"},
		"a strength on the action replaces another": {
			all(p(phishingResistant)), all(p(phishingResistant), q(strength(policy.MultifactorStrength), securityInfo)), Weaker, "Opens authenticationStrength by:p by:q has[mfa password,sms]",
		},
	} {
		r := Compare(c.before, c.after)
		got := strings.Join(mapped(slices.Concat(r.Opened.List, r.Closed.List), outline), "; ")
		if r.Relation != c.relation || got != c.kinds {
			t.Errorf("%s: got %s, %q, want %s, %q\n%s", name, r.Relation, got, c.relation, c.kinds, told(named, r))
		}
	}
}

func TestIntuneEnrolmentNeedsNothingOnceACompliantDeviceWillDo(t *testing.T) {
	k := Compare(all(made(t, "p", mfa)), all(made(t, "p", grant("OR", "mfa", "compliantDevice")))).Opened.List[0]
	if k.Example.Device == nil || !slices.Equal(k.BareTargets, []string{access.IntuneEnrollment}) {
		t.Errorf("got %v, with %v", k.BareTargets, k.Example.Device)
	}
}

func TestAnExemptionNamesItsPolicyAndAnExceptionItsPeople(t *testing.T) {
	q := made(t, "q", mfa, users("All -SALES"))
	if k := Compare(all(made(t, "p", mfa), q), all(q)).Opened.List[0]; !slices.Equal(k.ExcludedBy, all(q)) {
		t.Errorf("excluded by %v", k.ExcludedBy)
	}
	q = made(t, "q", mfa, users("SALES SUPPORT -SALES"))
	k := Compare(all(made(t, "p", mfa), q), all(q)).Opened.List[0]
	if got := k.Exceptions[0].Scope.Who.AnyOf.alone(); !slices.Equal(got, principalsOf(Group, support)) {
		t.Errorf("the exception is of %v", got)
	}
}

func TestWhomALooserFormIncludesIsNoExemption(t *testing.T) {
	opened := Compare(all(made(t, "p", block)), all(made(t, "p", mfa, users("SALES")))).Opened.List
	if len(opened) != 2 || opened[0].Exempt || opened[1].Exempt {
		t.Errorf("got %v", mapped(opened, outline))
	}
}

func TestAnExcludedApplicationLeavesTheUserActionsInDoubtOnly(t *testing.T) {
	k := Compare(all(made(t, "p", mfa)), all(made(t, "p", mfa, apps("All -MicrosoftAdminPortals")))).Opened.List[0]
	action := actionPrefix + access.RegisterSecurityInfo
	if slices.Contains(k.Scope.Values[access.Applications], action) || !slices.Contains(k.Scope.MaybeTargets, action) {
		t.Errorf("got %v, and maybe %v", k.Scope.Values[access.Applications], k.Scope.MaybeTargets)
	}
}

func TestTheGravestFiveAreTold(t *testing.T) {
	stays := made(t, "stays", mfa, users("All -SUPPORT"), clients("other"))
	before := all(stays, made(t, "exempt", block, clients("other")))
	for _, platform := range []string{"windows", "macOS", "iOS", "android"} {
		before = append(before, made(t, platform, block, platforms(platform), clients("browser")))
	}
	before = append(before, made(t, "broad", mfa))
	blamed := func(ks Kinds) []string { return mapped(ks.List, func(k Kind) string { return k.Policies[0].ID }) }

	opened := Compare(before, all(stays)).Opened
	if got := blamed(opened); !opened.More || len(got) != 5 || got[0] != "broad" || slices.Contains(got, "exempt") {
		t.Errorf("got %v, and more is %t", got, opened.More)
	}
	opened = Compare(before[:3], all(stays)).Opened
	if got := blamed(opened); opened.More || !slices.Equal(got, []string{"windows", "exempt"}) {
		t.Errorf("got %v, and more is %t", got, opened.More)
	}
}

func TestASpentBudgetIsUndecidedAndNeverTheSame(t *testing.T) {
	before, after := all(made(t, "p", mfa)), all(made(t, "p", mfa, users("All -SALES")))
	var seen []Relation
	for budget := 1; budget < 1e6; budget *= 2 {
		seen = distinct(append(seen, newChange(before, after, everySignIn(budget)).result().Relation))
	}
	if !slices.Equal(seen, []Relation{Undecided, Weaker}) {
		t.Errorf("got %v", seen)
	}
}

func TestWhoIsShutOut(t *testing.T) {
	p := func(controls string, conditions ...string) *policy.Policy {
		return made(t, "p", controls, conditions...)
	}
	abroad := made(t, "q", block, locations("All -OFFICE"))
	for name, c := range map[string]struct {
		before, after []*policy.Policy
		want          string
	}{
		"everyone":                   {nil, all(p(block, users("All -ANA"))), "true []"},
		"one group":                  {nil, all(p(block, users("SALES"))), "false [" + sales + "]"},
		"two blocks together":        {all(abroad), all(abroad, p(block, locations("OFFICE"))), "true []"},
		"a list that is not known":   {nil, all(unknownAt(p(block), "conditions.users.excludeGroups")), "true []"},
		"a device gets in":           {nil, all(p(block, filter("exclude", "device.isCompliant -eq True"))), ""},
		"a place gets in":            {nil, all(abroad), ""},
		"an application is left":     {nil, all(p(block, apps("All -PAYROLL"))), ""},
		"a browser is left":          {nil, all(p(block, clients("other"))), ""},
		"only a role":                {nil, all(p(block, users("ADMIN"))), ""},
		"they were shut out already": {all(p(block, clients("browser"))), all(p(block)), ""},
		"a control can be met":       {nil, all(p(phishingResistant)), ""},
		"only at risk":               {nil, all(p(block, `"userRiskLevels":["high"]`)), ""},
		"a state that is not known":  {nil, all(inState(p(block), "")), ""},
	} {
		got := ""
		if s := (Referents{}).ShutOutBy(c.before, c.after); s != nil {
			got = fmt.Sprint(s.Ungrouped, " ", s.Groups)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNeverApplies(t *testing.T) {
	compliant := filter("include", "device.isCompliant -eq True")
	for name, c := range map[string]struct {
		conditions []string
		want       bool
	}{
		"everyone":                     {nil, false},
		"nobody":                       {[]string{users("None")}, true},
		"a group that it excludes":     {[]string{users("SALES -SALES")}, true},
		"no application":               {[]string{apps("None")}, true},
		"a member of what it excludes": {[]string{apps("EXCHANGE -Office365")}, true},
		"perhaps a member of that":     {[]string{apps("PAYROLL -Office365")}, false},
		"no platform":                  {[]string{platforms("iOS -iOS")}, true},
		"no location":                  {[]string{locations("OFFICE -All")}, true},
		"a device":                     {[]string{compliant}, false},
		"a device in a legacy client":  {[]string{compliant, clients("other")}, true},
		"no device":                    {[]string{filter("include", `device.model -eq "a" -and device.model -eq "b"`)}, true},
	} {
		if got := NeverApplies(made(t, "p", block, c.conditions...)); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
	if NeverApplies(unknownAt(made(t, "p", block, users("None")), "conditions.users.includeGroups")) {
		t.Error("a list that is not known may name someone")
	}
}
