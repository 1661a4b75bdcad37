package access

import (
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/policy"
)

const (
	logAnalytics = "ca7f3f0b-7d91-482c-8e09-c5d840d0eac5"
	appInsights  = "f5c26e74-f226-4ae8-85f0-b4af0080ac9e"
	dataLake     = "e9f49c6b-5ce5-44c8-925d-015017e9f7ad"
	devOps       = "499b84ac-1321-427f-aa17-267ca6975798"
	teamsApp     = "1fec8e78-bce4-4aaf-ab1b-5451cc387264"
	officeHome   = "4765445b-32c6-49b0-83e6-1d93765276ca"
	forms        = "c9a559d2-7aab-4f13-a6ed-e7e9c52aec87"
	azureCLI     = "04b07795-8ddb-461a-bbee-02f9e1bf7b46"

	byDeviceCode = `"authenticationFlows":{"transferMethods":"deviceCodeFlow"}`
)

// targeting takes entries with spaces between them; one that starts with a hyphen is excluded.
func targeting(entries string) string {
	var included, excluded []string
	for _, entry := range strings.Fields(entries) {
		if id, isExcluded := strings.CutPrefix(entry, "-"); isExcluded {
			excluded = append(excluded, `"`+id+`"`)
		} else {
			included = append(included, `"`+entry+`"`)
		}
	}
	return `"applications":{"includeApplications":[` + strings.Join(included, ",") + `],"excludeApplications":[` + strings.Join(excluded, ",") + `]}`
}

func TestBundlesAreSureAndDependenciesAreNot(t *testing.T) {
	for _, c := range []struct {
		entries, application string
		want                 Truth
	}{
		{AzureManagement, logAnalytics, Yes},
		{AzureManagement, appInsights, Yes},
		{AzureManagement, dataLake, Yes},
		{AzureManagement, AzurePortal, Yes},
		{AzureManagement, devOps, No},
		{AzureManagement, azureCLI, Unknown},
		{AzureManagement + " -" + logAnalytics, logAnalytics, No},
		{logAnalytics, AzureManagement, No},
		{"All -" + AzureManagement, logAnalytics, Unknown},
		{"All -" + AzureManagement, AzureManagement, No},

		{governmentManagement, governmentPortal, Yes},
		{governmentManagement, logAnalytics, Yes},
		{governmentManagement, AzurePortal, No},
		{"MicrosoftAdminPortals", governmentPortal, Yes},
		{ExchangeOnline, governmentPortal, Unknown},

		{"MicrosoftAdminPortals", exchangeAdminCenter, Yes},
		{"MicrosoftAdminPortals", ExchangeOnline, No},
		{ExchangeOnline, AzurePortal, Unknown},
		{sharePointOnline, microsoft365Portal, Unknown},
		{"Office365", AzurePortal, Unknown},
		{"All -MicrosoftAdminPortals -" + AzureManagement + " -Office365", AzurePortal, Unknown},
		{payroll, AzurePortal, No},

		{"Office365", officeHome, Yes},
		{"Office365", logAnalytics, No},
		{"All -Office365", sharePointOnline, No},
		{"All -Office365", teamsApp, No},
		{"Office365 -" + ExchangeOnline, ExchangeOnline, No},
		{ExchangeOnline, forms, Unknown},
		{ExchangeOnline, sharePointOnline, No},
		{teamsServices, teamsApp, Unknown},
		{teamsServices, ExchangeOnline, No},

		{"All", microsoftGraph, Yes},
		{"All -" + payroll, microsoftGraph, Unknown},
		{"MicrosoftAdminPortals", microsoftGraph, Unknown},
		{"All", deviceRegistration, No},
		{deviceRegistration, deviceRegistration, No},
		{"All", WindowsSignIn, No},
	} {
		got := explain(SignIn{ApplicationID: c.application}, blocking(t, targeting(c.entries)))
		if got.Policies[0].Applies != c.want || got.Blocked() != c.want {
			t.Errorf("%s on %s: got %d, want %d. %s", c.entries, c.application, got.Blocked(), c.want, got.Policies[0].Reason)
		}
	}
}

func TestOnlyAFlowPolicyOnAllApplicationsMeetsDeviceRegistration(t *testing.T) {
	onAction := `"applications":{"includeUserActions":["urn:user:registerdevice"]}`
	for _, c := range []struct {
		conditions, control, flow string
		resource, action          Outcome
	}{
		{``, compliantDevice, "", Granted, Granted},
		{``, "block", "deviceCodeFlow", Granted, Granted},
		{byDeviceCode, "block", "deviceCodeFlow", Blocked, Blocked},
		{byDeviceCode, "block", "", Granted, Granted},
		{byDeviceCode + "," + targeting("All -"+payroll), "block", "deviceCodeFlow", Blocked, Blocked},
		{byDeviceCode + "," + targeting("All -"+deviceRegistration), "block", "deviceCodeFlow", Granted, Granted},
		{byDeviceCode + "," + targeting("Office365"), "block", "deviceCodeFlow", Granted, Granted},
		{onAction, mfa, "", Undecided, Challenged},
	} {
		p := decode(t, "enabled", c.conditions, grant("OR", c.control))
		resource := explain(SignIn{ApplicationID: deviceRegistration, AuthenticationFlow: c.flow}, p).Outcome()
		action := explain(SignIn{UserAction: registerDevice, AuthenticationFlow: c.flow}, p).Outcome()
		if resource != c.resource || action != c.action {
			t.Errorf("%+v: got %s and %s", c, resource, action)
		}
	}
}

func TestADependencyIsOneDoubtForAllPolicies(t *testing.T) {
	for _, c := range []struct {
		before, after, resource string
		want                    Matches
	}{
		{ExchangeOnline, ExchangeOnline + " " + payroll, AzurePortal, Alike},
		{"All -" + payroll, "All -" + payroll + " -" + ExchangeOnline, microsoftGraph, Alike | OnlyBefore},
	} {
		before, after := blocking(t, targeting(c.before)), blocking(t, targeting(c.after))
		if got := Compare(before, after, nil).Test(Applications, Logged{SignIn: SignIn{ApplicationID: c.resource}}); got != c.want {
			t.Errorf("%+v: got %04b", c, got)
		}
	}
}

func TestWhatALoggedSignInReaches(t *testing.T) {
	search, unlisted, ours, tool, phoneApp := guid(20), guid(21), guid(22), guid(23), guid(24)
	impostor, chinese := guid(25), guid(26)
	catalog := NewCatalog([]Application{
		{ID: search, Name: "Office 365 Search Service"},
		{ID: unlisted, Name: "Bing Maps", OwnerID: microsoftTenants[0]},
		{ID: ours, Name: "Payroll", OwnerID: partner},
		{ID: tool, Name: "Thunderbird"},
		{ID: phoneApp, Name: "SharePoint Android"},
		{ID: impostor, Name: "Loop", OwnerID: partner},
		{ID: ExchangeOnline, OwnerID: home},
		{ID: chinese, Name: "Sway", OwnerID: home},
	})
	for _, c := range []struct {
		entries, client, resource string
		audiences                 []string
		want                      Truth
	}{
		{"Office365", tool, search, nil, Yes},
		{"Office365", tool, chinese, nil, Yes},
		{"Office365", tool, unlisted, nil, Unknown},
		{"Office365", tool, payroll, nil, Unknown},
		{"Office365", phoneApp, ours, nil, No},
		{"Office365", impostor, impostor, nil, No},
		{"Office365", tool, AzureManagement, nil, No},
		{"Office365", tool, directory, []string{directory, search}, Yes},
		{"All -Office365", teamsApp, search, nil, No},

		{ExchangeOnline, teamsApp, teamsServices, nil, Unknown},
		{ExchangeOnline, AzurePortal, AzureManagement, nil, Unknown},
		{ExchangeOnline, phoneApp, directory, nil, Unknown},
		{ExchangeOnline, tool, search, nil, Unknown},
		{ExchangeOnline, tool, "", nil, Unknown},
		{ExchangeOnline, tool, sharePointOnline, nil, No},
		{ExchangeOnline, azureCLI, AzureManagement, nil, No},
		{ExchangeOnline, teamsApp, teamsServices, []string{teamsServices}, No},
		{ExchangeOnline, teamsApp, teamsServices, []string{teamsServices, ExchangeOnline}, Yes},
		{AzureManagement, tool, logAnalytics, []string{logAnalytics}, Yes},

		{ours, tool, microsoftGraph, nil, No},
		{ours, ours, microsoftGraph, nil, Unknown},
		{"All -" + ours, tool, ours, nil, No},
		{"All -" + ours, tool, directory, nil, Yes},
		{"All -" + ours, ours, directory, nil, Unknown},
		{"All", teamsApp, deviceRegistration, nil, No},
		{ExchangeOnline, teamsApp, deviceRegistration, nil, No},
	} {
		p := blocking(t, targeting(c.entries))
		s := Logged{SignIn: SignIn{ApplicationID: c.resource}, ClientID: c.client, Audiences: c.audiences, Catalog: catalog}
		if got := Compare(p, p, nil).Test(Applications, s).Before(); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestAnotherPolicysResultIsEvidence(t *testing.T) {
	for _, c := range []struct {
		witness           string
		matched           bool
		entries, resource string
		want              Truth
	}{
		{"Office365", true, "Office365", payroll, Yes},
		{"Office365", true, "All -Office365", payroll, No},
		{"Office365", false, "Office365", payroll, No},
		{"Office365", false, "All -Office365", payroll, Yes},
		{"Office365", false, ExchangeOnline, AzurePortal, No},
		{"Office365", true, "Office365", microsoftGraph, Yes},
		{"Office365", true, "Office365 -" + ExchangeOnline, microsoftGraph, Unknown},
		{"Office365", true, ExchangeOnline, AzurePortal, Unknown},
		{"Office365 " + dataLake, true, "Office365", payroll, Unknown},
		{"Office365 " + dataLake, false, "Office365", payroll, No},
		{"Office365 -" + payroll, false, "Office365", payroll, Unknown},
		{"All -Office365", false, "Office365", payroll, Yes},
		{"All -Office365", true, "Office365", payroll, No},
		{ExchangeOnline, true, ExchangeOnline, AzureManagement, Yes},
		{ExchangeOnline, true, "Office365", AzurePortal, Yes},
		{ExchangeOnline, false, ExchangeOnline, teamsServices, No},
		{ExchangeOnline, false, sharePointOnline, teamsServices, Unknown},
		{AzureManagement, true, AzureManagement + " -" + logAnalytics, logAnalytics, No},
		{"All", true, "All", deviceRegistration, Yes},
		{"All -Office365", false, "Office365", deviceRegistration, No},
	} {
		s := Logged{SignIn: SignIn{ApplicationID: c.resource}}
		s.Evidence.Add(blocking(t, targeting(c.witness)), c.matched)
		p := blocking(t, targeting(c.entries))
		if got := Compare(p, p, nil).Test(Applications, s).Before(); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestEveryDependencyHasAName(t *testing.T) {
	for id, a := range knownApplications {
		for _, other := range slices.Concat(a.needs, a.coveredBy, []string{id}) {
			if knownApplications[other].name == "" || !policy.IsID(other) {
				t.Errorf("%s refers to %s", a.name, other)
			}
		}
	}
}

func TestLikelyClouds(t *testing.T) {
	for _, c := range []struct {
		configured Cloud
		entries    string
		want       []Cloud
	}{
		{GlobalCloud, "All", []Cloud{GlobalCloud}},
		{GlobalCloud, governmentManagement, []Cloud{GlobalCloud, USGovernmentCloud}},
		{GlobalCloud, governmentManagement + " " + AzureManagement, []Cloud{GlobalCloud}},
		{USGovernmentCloud, "All -" + governmentPortal, []Cloud{USGovernmentCloud}},
		{USGovernmentCloud, AzureManagement, []Cloud{USGovernmentCloud, GlobalCloud}},
	} {
		if got := LikelyClouds(c.configured, []*policy.Policy{blocking(t, targeting(c.entries))}); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
