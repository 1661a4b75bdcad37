package access

import (
	"fmt"
	"strings"
	"testing"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

func guid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }

var (
	ana, bo, sales, admins, office, home, partner, payroll = guid(1), guid(2), guid(3), guid(4), guid(5), guid(6), guid(7), guid(8)

	names = strings.NewReplacer("ANA", ana, "SALES", sales, "ADMINS", admins, "OFFICE", office, "HOME", home, "PARTNER", partner, "PAYROLL", payroll,
		"EXCHANGE", ExchangeOnline, "TEAMS", teamsServices, "AZURE", AzureManagement, "ROLE", GlobalAdministrator, "'", `\"`)
)

// decode reads a policy for all users and applications; a repeated key replaces those.
func decode(t testing.TB, state, conditions, grant string) *policy.Policy {
	t.Helper()
	for key, all := range map[string]string{`"users"`: `{"includeUsers":["All"]}`, `"applications"`: `{"includeApplications":["All"]}`} {
		if !strings.Contains(conditions, key) {
			conditions = strings.TrimSuffix(key+":"+all+","+conditions, ",")
		}
	}
	p, err := policy.Decode(fmt.Appendf(nil, `{"id":"p","displayName":"p","state":%q,"conditions":{%s},"grantControls":%s}`, state, names.Replace(conditions), grant))
	if err != nil || p.Unreadable != nil {
		t.Fatal(conditions, err, p.Unreadable)
	}
	return p
}

func grant(operator string, controls ...string) string {
	return fmt.Sprintf(`{"operator":%q,"builtInControls":["%s"]}`, operator, strings.Join(controls, `","`))
}

func blocking(t testing.TB, conditions string) *policy.Policy {
	return decode(t, policy.StateEnabled, conditions, grant("OR", "block"))
}

func filter(mode, rule string) string {
	return `"devices":{"deviceFilter":{"mode":"` + mode + `","rule":"` + rule + `"}}`
}

func device(compliant, trust, tag string) *devicefilter.Device {
	d := &devicefilter.Device{}
	d.Set(devicefilter.IsCompliant, compliant)
	d.Set(devicefilter.TrustType, trust)
	d.Set(devicefilter.ExtensionAttribute1, tag)
	return d
}

var (
	workstation, laptop = device("True", "AzureAD", "SAW"), device("True", "AzureAD", "")
	desktop, personal   = device("False", "ServerAD", ""), device("", "Workplace", "SAW")
)

func explain(s SignIn, policies ...*policy.Policy) Explanation {
	if s.ApplicationID+s.UserAction+s.AuthenticationContext == "" {
		s.ApplicationID = payroll
	}
	return Compile(policies).Explain(s)
}

func TestConditions(t *testing.T) {
	const (
		partners    = `"users":{"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"b2bCollaborationGuest","externalTenants":{"membershipKind":"enumerated","members":["PARTNER"]}}}`
		untrusted   = `"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}`
		notAtOffice = `"locations":{"includeLocations":["All"],"excludeLocations":["OFFICE"]}`
		guest       = "b2bCollaborationGuest"
	)
	apps := func(include, exclude string) string {
		return `"applications":{"includeApplications":[` + include + `],"excludeApplications":[` + exclude + `]}`
	}
	onlySAWs := filter("exclude", `device.extensionAttribute1 -eq 'SAW'`)
	for _, c := range []struct {
		conditions string
		signIn     SignIn
		want       Truth
		reason     string
	}{
		{``, SignIn{GuestType: guest}, Yes, "It blocks access; it includes all users."},
		{`"users":{"includeUsers":["ANA"],"excludeGroups":["SALES"]}`, SignIn{UserID: ana, GroupIDs: []string{sales}}, No, "excludes the user's group " + sales},
		{`"users":{"includeUsers":["/users/ANA"]}`, SignIn{UserID: ana}, Yes, "includes the user"},
		{`"users":{"includeUsers":["ANA"]}`, SignIn{}, No, "does not include the user"},
		{`"users":{"includeUsers":["None"],"includeRoles":["ROLE"]}`, SignIn{RoleIDs: []string{GlobalAdministrator}}, Yes, "the user's role"},
		{`"users":{"includeUsers":["All"],"excludeUsers":["None"]}`, SignIn{}, Yes, "all users"},
		{`"users":{"includeUsers":["All"],"excludeUsers":["GuestsOrExternalUsers"]}`, SignIn{GuestType: guest}, No, "kind of guest"},
		{`"users":{"includeGroups":["SALES"]}`, SignIn{MembershipsUnknown: true}, Unknown, "groups and roles"},
		{partners, SignIn{GuestType: guest, HomeTenantID: partner}, Yes, "kind of guest"},
		{partners, SignIn{GuestType: guest, HomeTenantID: home}, No, ""},
		{partners, SignIn{GuestType: guest}, Unknown, "home_tenant_id"},
		{partners, SignIn{GuestType: "serviceProvider"}, No, ""},
		{partners, SignIn{}, No, ""},

		{apps(`"None"`, ``), SignIn{}, No, "does not target the application"},
		{apps(`"All"`, `"PAYROLL"`), SignIn{}, No, "excludes the application"},
		{apps(`"Office365"`, ``), SignIn{ApplicationID: ExchangeOnline}, Yes, ""},
		{apps(`"Office365"`, ``), SignIn{}, Unknown, "Office365"},
		{apps(`"PAYROLL"`, `"Office365"`), SignIn{}, Unknown, "Office365"},
		{apps(`"All"`, `"Office365"`), SignIn{ApplicationID: AzurePortal}, Yes, ""},
		{apps(`"MicrosoftAdminPortals"`, ``), SignIn{ApplicationID: AzurePortal}, Yes, ""},
		{apps(`"MicrosoftAdminPortals"`, ``), SignIn{ApplicationID: AzureManagement}, No, ""},
		{apps(`"AZURE"`, ``), SignIn{ApplicationID: AzurePortal}, Yes, ""},
		{apps(`"All"`, `"AZURE"`), SignIn{ApplicationID: AzurePortal}, Unknown, "does not say whether"},
		{apps(`"AZURE"`, `"MicrosoftAdminPortals"`), SignIn{ApplicationID: AzurePortal}, Unknown, "covers Azure management, whose"},
		{apps(`"All"`, `"MicrosoftAdminPortals"`), SignIn{ApplicationID: AzurePortal}, Unknown, "What If ignores"},
		{apps(`"PAYROLL"`, `"Office365"`), SignIn{ApplicationID: ExchangeOnline}, No, "does not target"},
		{`"platforms":{"includePlatforms":["all"],"excludePlatforms":["iOS"]}`, SignIn{Platform: OtherPlatform}, Yes, ""},
		{`"platforms":{"includePlatforms":["android","iOS","linux","macOS","windows","windowsPhone"]}`, SignIn{Platform: OtherPlatform}, No, "unrecognized"},
		{`"platforms":{"includePlatforms":["all"],"excludePlatforms":["new"]}`, SignIn{Platform: "iOS"}, Unknown, "excludes new"},
		{apps(`"EXCHANGE"`, ``), SignIn{ApplicationID: teamsServices}, Unknown, "Teams"},
		{apps(`"All"`, `"TEAMS"`), SignIn{ApplicationID: teamsServices}, Unknown, "Teams"},
		{apps(`"All"`, `"Office365"`), SignIn{ApplicationID: teamsServices}, No, ""},
		{apps(`"EXCHANGE"`, ``), SignIn{ApplicationID: microsoftGraph}, Unknown, "scopes"},
		{apps(`"AllAgentIdResources"`, ``), SignIn{}, Unknown, "AllAgentIdResources"},
		{`"applications":{"applicationFilter":{"mode":"include","rule":"x"}}`, SignIn{}, Unknown, "application filter"},
		{`"applications":{"includeApplications":["EXCHANGE"],"applicationFilter":{"mode":"exclude","rule":"x"}}`, SignIn{}, No, ""},
		{``, SignIn{UserAction: UserActions[0]}, Yes, ""},
		{``, SignIn{UserAction: UserActions[1]}, No, "is exempt"},
		{`"applications":{"includeUserActions":["urn:user:registerdevice"]}`, SignIn{UserAction: UserActions[1]}, Yes, ""},
		{`"applications":{"includeUserActions":["urn:user:registerdevice"]}`, SignIn{}, No, ""},
		{`"applications":{"includeAuthenticationContextClassReferences":["c1"]}`, SignIn{AuthenticationContext: "c1"}, Yes, ""},
		{`"applications":{"includeAuthenticationContextClassReferences":["c1"]}`, SignIn{AuthenticationContext: "c10"}, No, "authentication context"},

		{`"clientAppTypes":["exchangeActiveSync","other"]`, SignIn{}, No, "is exchangeActiveSync or other, and the sign-in's is browser"},
		{`"clientAppTypes":[]`, SignIn{ClientApp: "other"}, Yes, ""},
		{`"platforms":{"includePlatforms":["all"]}`, SignIn{}, Yes, ""},
		{`"platforms":{"includePlatforms":["iOS"]}`, SignIn{}, Unknown, "platform is not given"},
		{`"platforms":{"includePlatforms":["all"],"excludePlatforms":["iOS"]}`, SignIn{Platform: "iOS"}, No, "excludes the platform iOS"},
		{`"platforms":{"includePlatforms":["unknownFutureValue"]}`, SignIn{Platform: "linux"}, Unknown, "unknownFutureValue"},
		{`"locations":{"includeLocations":["All"]}`, SignIn{}, Yes, ""},
		{untrusted, SignIn{LocationsKnown: true}, Unknown, "does not give trusted_location."},
		{untrusted, SignIn{TrustedLocation: new(true)}, No, "excludes trusted locations"},
		{notAtOffice, SignIn{TrustedLocation: new(false)}, Unknown, "does not give location_ids."},
		{notAtOffice, SignIn{LocationsKnown: true, LocationIDs: []string{home}}, Yes, ""},
		{`"signInRiskLevels":["medium"]`, SignIn{SignInRisk: "high"}, No, "sign-in risk"},
		{`"userRiskLevels":["none"]`, SignIn{UserRisk: "hidden"}, No, "user risk"},
		{`"userRiskLevels":["none"]`, SignIn{}, Yes, ""},
		{`"insiderRiskLevels":"minor,elevated"`, SignIn{InsiderRisk: "elevated"}, Yes, ""},
		{`"authenticationFlows":{"transferMethods":"deviceCodeFlow"}`, SignIn{}, No, "authentication flow"},

		{onlySAWs, SignIn{Device: workstation}, No, `excludes the device: device.extensionAttribute1 -eq "SAW" is true`},
		{onlySAWs, SignIn{Device: personal}, Yes, `its value "SAW" is hidden`},
		{onlySAWs, SignIn{}, Yes, "no device identity"},
		{onlySAWs, SignIn{Device: workstation, AuthenticationFlow: "deviceCodeFlow"}, Yes, "device code flow"},
		{onlySAWs, SignIn{Device: workstation, ClientApp: "other"}, Yes, "legacy client"},
		{filter("include", `device.extensionAttribute1 -ne 'SAW'`), SignIn{}, Yes, ""},
		{filter("include", `device.extensionAttribute1 -ne 'SAW'`), SignIn{Device: personal}, Unknown, "negative operator"},
		{filter("include", `device.isCompliant -eq False`), SignIn{Device: personal}, Unknown, "null isCompliant"},
		{filter("include", `device.model -eq 'a' -or device.isCompliant -eq True`), SignIn{Device: laptop}, Yes, `the device: device.isCompliant -eq True is true (it is "True").`},
		{filter("include", `device.isRooted -eq True`), SignIn{}, Unknown, "isRooted"},

		{`"agents":{"includeAgentUsers":["All"]}`, SignIn{}, Unknown, "conditions.agents"},
		{`"agents":{"includeAgentUsers":[ ]},"times":null,"x@odata.type":"y"`, SignIn{}, Yes, ""},
		{`"agents":{"includeAgentUsers":["All"]},"users":{"includeUsers":["None"]}`, SignIn{}, No, ""},
		{`"devices":{"excludeDevices":["Compliant"]}`, SignIn{}, Unknown, "conditions.devices.excludeDevices"},
		{`"users":{"includeUsers":["None"],"includeTeams":["a"]}`, SignIn{}, Unknown, "includeTeams"},
		{`"users":{"includeTeams":["a"],"excludeUsers":["ANA"]}`, SignIn{UserID: ana}, No, "excludes the user"},
		{`"users":{"includeUsers":["None"]},"clientApplications":{"includeServicePrincipals":["ServicePrincipalsInMyTenant"]}`, SignIn{}, No, ""},
	} {
		e := explain(c.signIn, blocking(t, c.conditions))
		got := e.Policies[0]
		if got.Applies != c.want || e.Blocked() != c.want || !strings.Contains(got.Reason, c.reason) || len(got.Reason) < 10 {
			t.Errorf("%s, %+v: got %d (%s), %s", c.conditions, c.signIn, got.Applies, e.Outcome(), got.Reason)
		}
	}
}

func TestControls(t *testing.T) {
	const compliant, hybrid = compliantDevice, domainJoinedDevice
	for _, c := range []struct {
		grants []string
		signIn SignIn
		want   string
	}{
		{[]string{"null"}, SignIn{ClientApp: "other"}, "granted []"},
		{[]string{grant("OR", mfa)}, SignIn{}, "challenged [mfa]"},
		{[]string{grant("OR", mfa)}, SignIn{ClientApp: activeSync}, "blocked []"},
		{[]string{grant("OR", mfa, "block")}, SignIn{}, "blocked []"},
		{[]string{grant("OR", mfa, compliant)}, SignIn{Device: laptop}, "granted []"},
		{[]string{grant("OR", mfa, compliant)}, SignIn{}, "challenged [mfa]"},
		{[]string{grant("AND", mfa, compliant)}, SignIn{Device: laptop}, "challenged [mfa]"},
		{[]string{grant("AND", mfa, compliant)}, SignIn{Device: personal}, "blocked []"},
		{[]string{grant("OR", compliant, hybrid)}, SignIn{Device: desktop}, "granted []"},
		{[]string{grant("OR", compliant), grant("OR", hybrid)}, SignIn{Device: desktop}, "blocked []"},
		{[]string{grant("OR", compliant)}, SignIn{ApplicationID: IntuneEnrollment}, "granted []"},
		{[]string{grant("OR", compliant)}, SignIn{Device: laptop, AuthenticationFlow: "deviceCodeFlow"}, "blocked []"},
		{[]string{grant("OR", mfa, "compliantApplication"), grant("AND", mfa, "passwordChange")}, SignIn{}, "challenged [compliantApplication or mfa mfa passwordChange]"},
		{[]string{`{"operator":"AND","termsOfUse":["a"],"authenticationStrength":{"id":"b","policyType":"builtIn"}}`}, SignIn{}, "challenged [authenticationStrength termsOfUse]"},
		{[]string{grant("OR", "brandNew")}, SignIn{}, "undecided []"},
		{[]string{`{"operator":"OR","brandNew":["a"]}`}, SignIn{}, "undecided []"},
		{[]string{grant("OR", "brandNew"), grant("OR", "block")}, SignIn{}, "blocked []"},
	} {
		var policies []*policy.Policy
		for _, g := range c.grants {
			policies = append(policies, decode(t, policy.StateEnabled, "", g))
		}
		if e := explain(c.signIn, policies...); fmt.Sprint(e.Outcome(), e.ToDo) != c.want {
			t.Errorf("%s, %+v: got %s %s", c.grants, c.signIn, e.Outcome(), e.ToDo)
		}
	}
}

func TestOnlyEnabledPoliciesCount(t *testing.T) {
	for state, want := range map[string]string{
		policy.StateReportOnly: "granted 2 It only reports, but once enabled it blocks access; it includes all users.",
		policy.StateDisabled:   "granted 0 It is disabled.",
		"brandNew":             "undecided 1 Its state is not known.",
	} {
		e := explain(SignIn{}, decode(t, state, "", grant("OR", "block")))
		if got := fmt.Sprintf("%s %d %s", e.Outcome(), e.Policies[0].Applies, e.Policies[0].Reason); got != want {
			t.Errorf("%s: got %s", state, got)
		}
	}
}

func TestAReportOnlyUserActionNamesWhatIfOnlyWhereThatDiffers(t *testing.T) {
	p := decode(t, policy.StateReportOnly, `"applications":{"includeUserActions":["urn:user:registersecurityinfo"]}`, grant("OR", "mfa"))
	for action, differs := range map[string]bool{registerSecurityInfo: true, registerDevice: false} {
		got := explain(SignIn{UserAction: action}, p).Policies[0]
		if got.Applies != No || strings.Contains(got.Reason, "What If") != differs {
			t.Errorf("%s: got %d. %s", action, got.Applies, got.Reason)
		}
	}
}

func TestUndecidedOnlyWhenItMatters(t *testing.T) {
	const onWindows = `"platforms":{"includePlatforms":["windows"]}`
	for name, c := range map[string]struct {
		policies []*policy.Policy
		want     Verdict
	}{
		"a sure block":   {[]*policy.Policy{blocking(t, onWindows), blocking(t, "")}, surely(Blocked)},
		"a possible one": {[]*policy.Policy{blocking(t, onWindows)}, anything},
		"every platform": {[]*policy.Policy{blocking(t, onWindows), blocking(t, `"platforms":{"includePlatforms":["all"],"excludePlatforms":["windows"]}`)}, surely(Blocked)},
		"in Office365 or not": {[]*policy.Policy{
			blocking(t, `"applications":{"includeApplications":["Office365"]}`), blocking(t, `"applications":{"includeApplications":["All"],"excludeApplications":["Office365"]}`),
		}, surely(Blocked)},
		"either reading": {[]*policy.Policy{
			blocking(t, filter("include", "device.isCompliant -eq False")), blocking(t, filter("exclude", "device.isCompliant -eq False")),
		}, surely(Blocked)},
		"MFA anyway":  {[]*policy.Policy{decode(t, "enabled", onWindows, grant("OR", "mfa")), decode(t, "enabled", "", grant("OR", "mfa"))}, surely(Challenged)},
		"MFA at most": {[]*policy.Policy{decode(t, "enabled", onWindows, grant("OR", "mfa"))}, Verdict{Granted, Challenged}},
	} {
		if got := explain(SignIn{Device: personal}, c.policies...).Verdict; got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAChallengeAlwaysSaysWhatToDo(t *testing.T) {
	e := explain(SignIn{}, decode(t, "enabled", `"locations":{"includeLocations":["AllTrusted"]}`, grant("OR", "mfa")),
		decode(t, "enabled", `"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}`, grant("OR", "mfa")))
	if got := fmt.Sprint(e.Outcome(), e.ToDo); got != "challenged [mfa]" {
		t.Errorf("got %s", got)
	}
}
