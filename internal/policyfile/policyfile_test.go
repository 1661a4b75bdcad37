package policyfile

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

const (
	glass  = "00000000-0000-4000-8000-0000000000b2"
	office = "00000000-0000-4000-8000-0000000000c1"
	someID = "00000000-0000-4000-8000-0000000000f1"

	plain = `{"id":"` + someID + `","displayName":"Zoë","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},"conditions":{
		"clientAppTypes":["browser","other"],"applications":{"includeApplications":["All"]},
		"users":{"includeUsers":["All"],"excludeUsers":["` + glass + `"],"excludeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"internalGuest,serviceProvider",
			"externalTenants":{"membershipKind":"enumerated","members":["` + office + `"]}}}}}`

	// powerShell is the same policy as Graph's PowerShell modules write it.
	powerShell = `{"Id":"` + someID + `","DisplayName":"Zoë","State":"Enabled","Description":null,"CreatedDateTime":{"value":"\/Date(1700000000000)\/"},
		"GrantControls":{"Operator":"OR","BuiltInControls":"Mfa","TermsOfUse":[],"AuthenticationStrength":{"Id":null,"AllowedCombinations":null}},
		"SessionControls":{"SignInFrequency":{"IsEnabled":null,"Value":null}},"AdditionalProperties":{"@odata.context":"x"},
		"Conditions":{"ClientAppTypes":"Browser Other","Devices":{"DeviceFilter":{"Mode":null,"Rule":null}},"Platforms":{"IncludePlatforms":null},
		"Applications":{"IncludeApplications":["all"],"ApplicationFilter":{"Mode":null,"Rule":null},"includeApplications@odata.type":"#Collection(String)"},
		"Users":{"IncludeUsers":"All","ExcludeUsers":["` + glass + `"],"IncludeGuestsOrExternalUsers":{"ExternalTenants":{"MembershipKind":null}},
			"ExcludeGuestsOrExternalUsers":{"GuestOrExternalUserTypes":["internalGuest","serviceProvider"],
			"ExternalTenants":{"MembershipKind":"enumerated","AdditionalProperties":{"members":["` + office + `"]}}}}}}`
)

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }

func read(t *testing.T, text string) *Export {
	t.Helper()
	export, err := Read("p.json", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return export
}

func folderOf(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		name = filepath.Join(folder, name)
		if os.MkdirAll(filepath.Dir(name), 0o700) != nil || os.WriteFile(name, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", name)
		}
	}
	return folder
}

func TestEveryShapeGivesTheSamePolicy(t *testing.T) {
	want, _ := policy.Decode([]byte(plain))
	for name, text := range map[string]string{
		"one policy":           plain,
		"an array":             "[" + plain + "]",
		"a page":               `{"@odata.context":"x","value":[` + plain + "]}",
		"pages in an array":    `[{"@odata.nextLink":"x","value":[` + plain + `]},{"@odata.context":"#identity/conditionalAccess/policies","value":[]}]`,
		"pages in a row":       `{"@odata.nextLink":"x","value":[` + plain + "]}\n" + `{"value":[` + plain + "]}",
		"a tool's wrapping":    `{"Tenant":{"ConditionalAccessPolicies":[` + plain + "]}}",
		"a wrapper with an id": `{"id":"` + office + `","displayName":"x","details":` + plain + "}",
		"JSON in a text":       `{"RowKey":"1","JSON":` + string(encoded(plain)) + "}",
		"beside another type":  `[{"id":"x","conditions":{"applications":{"includeAllApplications":true}}},` + plain + "]",
		"PowerShell":           `{"Value":[` + powerShell + `],"Count":1}`,
		"beside a deleted":     "[" + edited(`"state"`, `"deletedDateTime":"2026-01-01T00:00:00Z","state"`, "mfa", "block") + "," + plain + "]",
	} {
		export := read(t, text)
		if len(export.Policies) != 1 || !policy.Equivalent(export.Policies[0], want) || export.Policies[0].Unread() != nil || export.Warnings != nil {
			t.Errorf("%s: %d policies, %v, %v, the first:\n%s", name, len(export.Policies), export.Warnings, export.Policies[0].Unread(), export.Policies[0].JSON())
		}
	}
}

func TestPlaceholders(t *testing.T) {
	export := read(t, edited(`"excludeUsers":["`+glass+`"]`,
		`"excludeGroups":["<Break glass>","Sales"],"includeGroups":["<BREAK GLASS>"],"excludeRoles":["Global Administrator"],"includeRoles":["{{admins}}"]`,
		`"includeApplications":["All"]`, `"includeApplications":["NewBundle","<App>"]`, `"builtInControls":["mfa"]`, `"authenticationStrength":{"displayName":"Phishing-resistant MFA"}`))
	p := export.Policies[0]
	users, applications := p.Conditions.Users, p.Conditions.Applications.Include

	got := []any{len(users.ExcludeGroups), users.IncludeGroups[0], export.Names[users.ExcludeGroups[1]], users.ExcludeRoles, p.Unmodelled, applications[0], export.Names[applications[1]], p.StrengthID()}
	want := []any{2, users.ExcludeGroups[0], "Sales", []string{access.GlobalAdministrator}, []string{"conditions.users.includeRoles"}, "NewBundle", "<App>", policy.PhishingResistantStrength}
	if !reflect.DeepEqual(got, want) || !policy.IsID(users.ExcludeGroups[0]) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestAPlaceholderIsTheExportedObjectOfThatName(t *testing.T) {
	objects := `{"id":"` + glass + `","displayName":"Glass"},{"id":"` + office + `","displayName":"Glass","userPrincipalName":"g@example.com"},`
	p := read(t, "["+edited(`"excludeUsers":["`+glass+`"]`, `"excludeUsers":["G@example.com"],"excludeGroups":["<Glass>"]`,
		`"includeApplications":["All"]`, `"includeApplications":["<Office 365>"],"excludeApplications":["Office 365 Exchange Online","<Some app>"]`)+","+objects+"{}]").Policies[0]

	users, applications := p.Conditions.Users, p.Conditions.Applications
	got := slices.Concat(users.ExcludeUsers, users.ExcludeGroups, applications.Include, applications.Exclude)
	if want := []string{office, glass, "Office365", access.ExchangeOnline, madeUpID("<Some app>"), "<Some app>"}; !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestAnExportedStrengthGoesBeforeABuiltInOneOfItsName(t *testing.T) {
	const name = `"displayName":"Phishing-resistant MFA"`
	export := read(t, edited(`"builtInControls":["mfa"]`, `"authenticationStrength":{`+name+"}")+`{"id":"`+office+`",`+name+`,"allowedCombinations":["sms"]}`)
	if id := export.Policies[0].StrengthID(); id != office {
		t.Errorf("its strength is %s", id)
	}
}

func TestAStrengthThatTheFilesDisagreeOnIsNotKnown(t *testing.T) {
	strength := func(combination string) string {
		return `{"id":"` + office + `","displayName":"S","allowedCombinations":["` + combination + `"]}`
	}
	for other, warnings := range map[string]int{"sms": 0, "fido2": 1} {
		export := read(t, edited(`"builtInControls":["mfa"]`, `"authenticationStrength":`+strength("sms"))+strength(other))
		if len(export.Warnings) != warnings || len(export.Referents.Strengths[office].Combinations) != 1-warnings {
			t.Errorf("%s: %v, %v", other, export.Warnings, export.Referents.Strengths[office])
		}
	}
}

func TestWhatIsNotUnderstoodIsNeverTakenForAbsent(t *testing.T) {
	other := edited(someID, office, "Zoë", "Other")
	for name, c := range map[string]struct {
		text, unread string
		warnings     int
	}{
		"a mistyped key":               {edited("excludeUsers", "excludeUser"), "conditions.users.excludeUser", 0},
		"a new condition":              {edited(`"clientAppTypes"`, `"AdditionalProperties":{"times":{"days":["sunday"]}},"clientAppTypes"`), "conditions.times", 0},
		"a list past -Depth":           {edited(`["`+glass+`"]`, `"System.String[]"`), "conditions grantControls", 1},
		"an object past -Depth":        {edited(`{"includeApplications":["All"]}`, `"Microsoft.Graph.PowerShell.Models.X"`), "conditions grantControls", 1},
		"a key twice":                  {edited(`"includeUsers"`, `"ExcludeUsers":["`+office+`"],"includeUsers"`), "conditions grantControls", 1},
		"guest types that are lost":    {edited(`"internalGuest,serviceProvider"`, "{}"), "conditions.users.excludeGuestsOrExternalUsers.guestOrExternalUserTypes", 0},
		"an empty id":                  {edited(glass, ""), "conditions.users.excludeUsers", 0},
		"an id of zeros":               {edited(glass, "00000000-0000-0000-0000-000000000000"), "conditions.users.excludeUsers", 0},
		"a name that two have":         {edited(glass, "Twin") + `,{"id":"1","userPrincipalName":"Twin"},{"id":"2","userPrincipalName":"twin"}`, "conditions.users.excludeUsers", 0},
		"only a placeholder for roles": {`{"state":"enabled","grantControls":null,"conditions":{"users":{"includeRoles":["<x>"]},"clientAppTypes":["all"]}}`, "conditions.users.includeRoles", 0},
		"a setting at the top":         {edited(`"state"`, `"excludeGroups":["x"],"state"`), "conditions grantControls", 1},
		"a tool's own format":          {`{"displayName":"x","state":"enabled","grant":["mfa"],"conditions":{"clientAppTypes":["all"]}}`, "conditions grantControls", 1},
		"no conditions":                {`{"displayName":"x","state":"enabled","grantControls":null}`, "conditions grantControls", 1},
	} {
		export := read(t, "["+c.text+","+other+"]")
		if got := strings.Join(export.Policies[0].Unmodelled, " "); got != c.unread || len(export.Warnings) != c.warnings {
			t.Errorf("%s: %q is unread, with %v", name, got, export.Warnings)
		}
	}

	if export := read(t, `[{"id":"1","displayName":"x","state":"enabled"},`+plain+"]"); len(export.Policies) != 2 || len(export.Warnings) != 1 {
		t.Errorf("a policy with only a name draws %v", export.Warnings)
	}
	if p := read(t, edited(`"state":"enabled",`, "")).Policies[0]; p.Enforced() || !p.MayBeEnforced() || p.IsStandIn() {
		t.Errorf("a policy with no state is %q", p.State)
	}
	if tenants := read(t, edited(`,"members":["`+office+`"]`, "")).Policies[0].Conditions.Users.ExcludeGuests.Tenants; len(tenants.Members) != 1 {
		t.Errorf("tenants that are not listed are %v", tenants)
	}
}

func TestAnExportThatMayNotBeOneWholeTenantDrawsAWarning(t *testing.T) {
	other := edited(someID, office, "Zoë", "Other")
	for name, text := range map[string]string{
		"a first page alone":  `{"@odata.nextLink":"x","value":[` + plain + "]}",
		"an error in a batch": `{"responses":[{"body":{"value":[` + plain + `]}},{"body":{"error":{"code":"TooManyRequests"}}}]}`,
		"two lists":           `{"policies":[` + plain + `],"deleted":[` + other + "]}",
		"a key twice":         plain + `{"value":[` + plain + `],"value":[` + other + "]}",
	} {
		if export := read(t, text); len(export.Warnings) != 1 {
			t.Errorf("%s: %v", name, export.Warnings)
		}
	}
	if export := read(t, `{"a":`+plain+`,"b":`+other+"}"); export.Warnings != nil {
		t.Errorf("a map of policies: %v", export.Warnings)
	}
}

func TestAFileThatGivesNoAuditIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{"value":[]}`:                                   "no Conditional Access policy",
		plain[:200]:                                      "cut short",
		"[\n" + plain + ",\n// note\n]":                  "line 6",
		edited(`["All"]`, `"System.Object[]"`):           "-Depth",
		"[" + plain + "," + edited("mfa", "block") + "]": "two versions",
	} {
		if _, err := Read("p.json", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %v", want, err)
		}
	}
}

func TestAFolder(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(powerShell)
	export, err := ReadFolder(t.Context(), folderOf(t, map[string]string{
		"policies/a.JSON": wide, "policies/copy.json": "\ufeff" + plain, "policies/b.json": edited(someID, "<id>", `"displayName":"Zoë",`, ""),
		"policies/a.json.bak": edited("mfa", "block"), "policies/cut.json": plain[:100], "README.md": "# x", ".git/x.json": plain, "package.json": "{}",
		"plan.json":   `{"format_version":"1.2","resource_changes":[` + edited("mfa", "block") + "]}",
		"groups.json": `{"Objects":[{"Id":"` + glass + `","DisplayName":"Glass"}]}`,
		"places.json": `{"id":"` + office + `","displayName":"Office","isTrusted":true,"ipRanges":[{"cidrAddress":"192.0.2.0/24"}]}`,
	}))
	if err != nil {
		t.Fatal(err)
	}

	want := []PassedOver{
		{".git/", IsHidden}, {"README.md", IsNotJSON}, {"groups.json", HasOnlyNames}, {"package.json", HasNoPolicy}, {"places.json", HasOnlyNames},
		{"plan.json", IsTerraforms}, {"policies/a.json.bak", IsNotJSON}, {"policies/cut.json", IsDamaged},
	}
	if !slices.Equal(export.PassedOver, want) || len(export.Warnings) != 1 {
		t.Errorf("passed over %v, with %v", export.PassedOver, export.Warnings)
	}
	got := fmt.Sprint(len(export.Policies), export.Policies[0].DisplayName, export.Policies[1].DisplayName, export.Names[glass], export.Referents.Locations[office].IsTrusted)
	if got != "2ZoëbGlasstrue" {
		t.Errorf("got %s", got)
	}
}

func TestPoliciesThatMayBeVersionsOfOne(t *testing.T) {
	for name, c := range map[string]struct {
		file, text string
		warnings   int
	}{
		"a tenant's two of one name": {"b.json", edited(someID, office, "mfa", "block"), 0},
		"one name in two folders":    {"old/a.json", edited(someID, office, "mfa", "block"), 1},
		"one id under two names":     {"b.json", edited("Zoë", "Other"), 1},
	} {
		export, err := ReadFolder(t.Context(), folderOf(t, map[string]string{"a.json": plain, c.file: c.text}))
		if err != nil || len(export.Policies) != 2 || export.Policies[0].ID == export.Policies[1].ID || len(export.Warnings) != c.warnings || (export.Caveat != "") != strings.Contains(c.file, "/") {
			t.Errorf("%s: %+v, %v", name, export, err)
		}
	}
}
