package analysis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

const (
	sawRule       = `device.extensionAttribute1 -eq "SAW"`
	directorySync = "d29b2b05-8046-44ba-8758-1e26182fcf32"
	securityAdmin = "194ae4cb-b126-40b2-bd5b-6091b380977d"
)

var (
	mfaForAll     = Requirement{Needs: []string{"mfa"}}
	noLegacy      = Requirement{When: values(access.ClientApp, "exchangeActiveSync", "other"), Needs: []string{"block"}}
	adminsOnlySAW = Requirement{
		When:   Criteria{RoleIDs: []string{access.GlobalAdministrator}, ApplicationIDs: []string{access.AzureManagement}},
		Except: Criteria{Device: sawRule}, Needs: []string{"block"},
	}
)

func needing(need string, when, except Criteria) Requirement {
	return Requirement{When: when, Except: except, Needs: []string{need}}
}

func TestVerify(t *testing.T) {
	t.Parallel()
	legacy := clients("exchangeActiveSync", "other")
	butRole := func(id string) string { return `"users":{"includeUsers":["All"],"excludeRoles":["` + id + `"]}` }
	of := func(controls string, conditions ...string) []*policy.Policy {
		return all(made(t, "P", controls, conditions...))
	}
	sessionOnly := made(t, "Session", "null", users("SALES"))

	for name, c := range map[string]struct {
		policies    []*policy.Policy
		requirement Requirement
		want        Standing
		// exempted are ids, blamed is the first gap's policy, and example is a part of its example.
		exempted, blamed, example string
	}{
		"no policy":                         {nil, mfaForAll, Fails, "", "", "ClientApp:browser"},
		"MFA for all":                       {policies: of(mfa), requirement: mfaForAll, want: Holds},
		"a stronger method":                 {policies: of(phishingResistant), requirement: mfaForAll, want: Holds},
		"a block meets any need":            {policies: of(block), requirement: mfaForAll, want: Holds},
		"report-only":                       {all(inState(of(mfa)[0], policy.StateReportOnly)), mfaForAll, Fails, "", "", ""},
		"MFA only at high risk":             {of(mfa, `"signInRiskLevels":["high"]`), mfaForAll, Fails, "", "P", "SignInRisk: "},
		"MFA or a device":                   {of(grant("OR", "mfa", "compliantDevice")), mfaForAll, Fails, "", "P", "Has:[]"},
		"MFA leaves legacy clients out":     {of(mfa, clients("browser", "mobileAppsAndDesktopClients")), mfaForAll, Fails, "", "P", "ClientApp:exchangeActiveSync"},
		"a list of platforms":               {of(mfa, platforms("windows macOS iOS android linux windowsPhone")), mfaForAll, Fails, "", "P", "Platform:unrecognized"},
		"an external method is no passkey":  {of(mfa), needing("passwordless_mfa", Criteria{}, Criteria{}), Fails, "", "P", "mfa"},
		"a legacy block on Linux only":      {of(block, legacy, platforms("linux")), noLegacy, Fails, "", "P", "Platform:windows"},
		"MFA stops legacy clients":          {policies: of(mfa), requirement: noLegacy, want: Holds},
		"an unrelated block is not blamed":  {of(block, legacy), needing("block", values(access.UserRisk, "high"), Criteria{}), Fails, "", "", "UserRisk:high"},
		"nor is a far narrower one":         {and(of(mfa, locations("All -AllTrusted")), made(t, "Q", block, legacy, users("SALES"), apps("PAYROLL"))), noLegacy, Fails, "", "P", ""},
		"a block goes before MFA":           {and(of(mfa, users("All -SALES")), made(t, "Q", block, clients("exchangeActiveSync"), users("All -SALES"))), noLegacy, Exempted, sales, "Q", ""},
		"an excluded user and group":        {of(mfa, users("All -ANA -SALES")), mfaForAll, Exempted, ana + sales, "P", ""},
		"an excepted user":                  {policies: of(mfa, users("All -ANA")), requirement: needing("mfa", Criteria{}, Criteria{UserIDs: []string{ana}}), want: Holds},
		"the sync role":                     {of(mfa, butRole(directorySync)), mfaForAll, Exempted, directorySync, "P", ""},
		"an admin role is no exemption":     {of(mfa, butRole(securityAdmin)), mfaForAll, Fails, "", "P", securityAdmin},
		"nor are guests":                    {of(mfa, users("All -GuestsOrExternalUsers -ANA")), mfaForAll, Fails, ana, "P", "b2bCollaborationGuest"},
		"nor a group that another includes": {and(of(mfa, users("All -SALES")), sessionOnly), mfaForAll, Fails, "", "P", sales},
		"nor a group in when":               {of(mfa, users("All -SALES")), needing("mfa", Criteria{GroupIDs: []string{sales}}, Criteria{}), Fails, "", "P", sales},
		"two policies share the work":       {policies: and(of(mfa, users("All -SALES")), made(t, "Q", mfa, users("SALES"))), requirement: mfaForAll, want: Holds},
		"one of two exemptions is listed":   {and(of(block, legacy, users("All -SALES")), made(t, "Q", mfa, users("All -SUPPORT"))), noLegacy, Exempted, sales, "P", support},
		"trusted places are spared":         {of(mfa, locations("All -AllTrusted")), mfaForAll, Fails, "", "P", ""},
		"and excepted":                      {policies: of(mfa, locations("All -AllTrusted")), requirement: needing("mfa", Criteria{}, Criteria{TrustedLocation: new(true)}), want: Holds},
		"an excepted application":           {policies: of(mfa, apps("All -AZURE")), requirement: needing("mfa", Criteria{}, Criteria{ApplicationIDs: []string{access.AzureManagement}}), want: Holds},
		"a bundle":                          {policies: of(mfa, apps("Office365")), requirement: needing("mfa", Criteria{ApplicationIDs: []string{"Office365"}}, Criteria{}), want: Holds},
		"a doubtful member":                 {of(mfa, apps("Office365")), needing("mfa", Criteria{ApplicationIDs: []string{payroll}}, Criteria{}), Unsettled, "", "P", payroll},
		"a strength that is not known":      {of(strength(custom)), mfaForAll, Unsettled, "", "P", ""},
		"a list that is not known":          {all(unknownAt(of(mfa)[0], "conditions.users.excludeGroups")), mfaForAll, Unsettled, "", "P", OtherID},
		"enrolment needs no compliance":     {policies: of(grant("OR", "compliantDevice")), requirement: needing("managed_device", Criteria{}, Criteria{}), want: Holds},
		"hybrid join is not compliance":     {of(grant("OR", "compliantDevice", "domainJoinedDevice")), needing("compliant_device", Criteria{}, Criteria{}), Fails, "", "P", ""},
		"secure workstations":               {policies: of(block, users("ADMIN"), apps("AZURE"), filter("exclude", sawRule)), requirement: adminsOnlySAW, want: Holds},
		"any exclude filter will not do":    {of(block, users("ADMIN"), apps("AZURE"), filter("exclude", sawRule+` -or device.model -eq "x"`)), adminsOnlySAW, Fails, "", "P", ""},
		"a weaker strength on registering": {
			and(of(phishingResistant), made(t, "Q", strength(policy.MultifactorStrength), securityInfo)),
			needing("phishing_resistant_mfa", Criteria{UserActions: []string{access.RegisterSecurityInfo}}, Criteria{}), Fails, "", "Q", "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			v := Referents{}.Verify(c.policies, c.requirement)
			exempted := strings.Join(slices.Concat(v.Exempted(User), v.Exempted(Group), v.Exempted(Role)), "")
			if v.Standing != c.want || exempted != c.exempted || (v.Gaps.List == nil) != (c.want == Holds) {
				t.Fatalf("%s, with %q exempted:\n%s", v.Standing, exempted, toldGaps(v.Gaps))
			}
			if c.want == Holds {
				return
			}

			first := v.Gaps.List[0]
			blamed := strings.Join(mapped(first.Policies, func(p *policy.Policy) string { return p.DisplayName }), "")
			if example := fmt.Sprintf("%+v", first.Example.SignIn); blamed != c.blamed || !strings.Contains(example, c.example) {
				t.Errorf("blamed on %q, with %s", blamed, example)
			}
		})
	}
}

func TestAGapNamesAnotherPolicyThatAcceptsLess(t *testing.T) {
	t.Parallel()
	desktops := made(t, "Desktops", grant("OR", "compliantDevice"), platforms("all -iOS"))
	phones := made(t, "Phones", grant("OR", "compliantDevice", "compliantApplication"), platforms("iOS"))

	gaps := Referents{}.Verify(all(desktops, phones), needing("compliant_device", Criteria{}, Criteria{})).Gaps
	if len(gaps.List) != 1 || len(gaps.List[0].AcceptedBy) != 1 || gaps.List[0].AcceptedBy[0].Policy != phones {
		t.Error(toldGaps(gaps))
	}
}

func TestKnownLocationsRuleOutAGap(t *testing.T) {
	t.Parallel()
	policies := all(made(t, "P", mfa, locations("All -OFFICE")))
	r := needing("mfa", Criteria{}, Criteria{TrustedLocation: new(true)})
	trustedOffice := Referents{Maps: []Map{{Locations: []string{office}, Areas: []Area{{Locations: []string{office}, IsTrusted: true}}, IsOfAddresses: true}}}

	if unread, read := (Referents{}).Judge(policies, r).Standing, trustedOffice.Judge(policies, r).Standing; unread != Fails || read != Holds {
		t.Errorf("%s, and %s once the office is known to be trusted", unread, read)
	}
	r.When.LocationIDs = []string{office}
	if (Referents{}).CoversNothing(r) || !trustedOffice.CoversNothing(r) {
		t.Error("an untrusted sign-in from the office exists only while the office is not known")
	}
}

func TestCoversNothing(t *testing.T) {
	t.Parallel()
	legacyWithADevice := values(access.ClientApp, "other")
	legacyWithADevice.Device = sawRule

	for name, c := range map[string][2]Criteria{
		"no users":                      {{UserIDs: []string{}}, {}},
		"no applications":               {{ApplicationIDs: []string{}}, {}},
		"no actions":                    {{UserActions: []string{}}, {}},
		"no locations":                  {{LocationIDs: []string{}}, {}},
		"no platforms":                  {values(access.Platform, []string{}...), {}},
		"the same group":                {{GroupIDs: []string{sales}}, {GroupIDs: []string{sales}}},
		"all applications are excepted": {{}, {ApplicationIDs: everything}},
		"Exchange is in the bundle":     {{ApplicationIDs: []string{access.ExchangeOnline}}, {ApplicationIDs: []string{"Office365"}}},
		"trusted and not":               {{TrustedLocation: new(true)}, {TrustedLocation: new(true)}},
		"a rule that none meets":        {{Device: `device.model -eq "a" -and device.model -eq "b"`}, {}},
		"a rule that all meet":          {{}, {Device: `device.model -ne "a" -or device.model -ne "b"`}},
		"a legacy client has no device": {legacyWithADevice, {}},
	} {
		if !(Referents{}).CoversNothing(needing("mfa", c[0], c[1])) {
			t.Errorf("%s: it covers something", name)
		}
	}
	if (Referents{}).CoversNothing(needing("mfa", Criteria{UserIDs: []string{}, GroupIDs: []string{sales}}, Criteria{UserIDs: []string{}, LocationIDs: []string{}})) {
		t.Error("an empty alternative, or an empty exception, takes nothing away")
	}
}

func TestARequirementNeverHoldsForWantOfBudget(t *testing.T) {
	t.Parallel()
	policies := all(made(t, "P", mfa, users("All -SALES"), filter("exclude", sawRule)))
	cutShort := 0
	for budget := 1; budget < 1<<16; budget *= 2 {
		v := verify(policies, mfaForAll, everySignIn(budget))
		cutShort += bit(v.IsCutShort)
		if v.Standing != Fails && (v.Standing != Unsettled || !v.IsCutShort) {
			t.Errorf("%s with a budget of %d", v.Standing, budget)
		}
	}
	if cutShort == 0 {
		t.Error("no budget ran out")
	}
}

// To escape each policy, a user needs one of its many excluded groups.
func TestVeryManyExclusionsAreJudged(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 2))
	var policies []*policy.Policy
	for n := range 60 {
		var groups string
		for range 12 {
			groups += fmt.Sprintf(" -00000001-0000-4000-8000-%012d", r.IntN(150))
		}
		policies = append(policies, made(t, fmt.Sprint("p", n), mfa, `"users":{"includeUsers":["All"],`+list("Groups", groups)+"}"))
	}

	if v := verify(policies, mfaForAll, everySignIn(budget/100)); v.Standing != Exempted || v.IsCutShort {
		t.Errorf("%s; cut short: %t", v.Standing, v.IsCutShort)
	}
}

func TestEarnedExemption(t *testing.T) {
	t.Parallel()
	legacyOnly := clients("other") + ","
	for condition, want := range map[string]string{
		"": "none", filter("exclude", sawRule): "none", filter("exclude", `device.isCompliant -eq True`): "none",
		filter("exclude", `device.displayName -eq "x" -and device.isCompliant -eq True`):     "none",
		filter("exclude", `device.trustType -eq "ServerAD"`):                                 "none",
		filter("include", `device.model -eq "x"`):                                            "none",
		filter("exclude", `device.displayName -startsWith "KIOSK" -or `+sawRule):             "certain KIOSK",
		filter("include", `device.displayName -notStartsWith "KIOSK"`):                       "certain KIOSK",
		filter("exclude", `device.trustType -eq "AzureAD"`):                                  "certain ",
		filter("exclude", `device.model -ne "x"`):                                            "certain , or none",
		filter("exclude", `device.isCompliant -eq False -and device.displayName -eq "TILL"`): "might TILL",
		legacyOnly + filter("exclude", `device.model -eq "x"`):                               "none",
		filter("exclude", `device.novel -eq 1`):                                              "not judged",
	} {
		got := "none"
		switch e := EarnedExemption(made(t, "P", mfa, condition)); {
		case e == nil:
		case e.Device == nil:
			got = "not judged"
		default:
			got = map[bool]string{true: "certain ", false: "might "}[e.Certain] + e.Device.Get(devicefilter.DisplayName) + map[bool]string{true: ", or none"}[e.NeedsNoDevice]
		}
		if got != want {
			t.Errorf("%s: %s, want %s", condition, got, want)
		}
	}
}
