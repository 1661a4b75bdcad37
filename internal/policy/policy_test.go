package policy

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func samplePolicy(name string) *Policy {
	p := &Policy{
		DisplayName: name, State: StateEnabled,
		Conditions: Conditions{
			Users:        Users{IncludeUsers: []string{"All"}, ExcludeUsers: []string{"break-glass"}},
			Applications: Applications{Include: []string{"All"}},
			Devices:      &Devices{&Filter{"exclude", "device.isCompliant -eq True"}},
		},
		GrantControls: &GrantControls{Operator: "OR", BuiltIn: []string{"mfa"}},
	}
	p.Normalize()
	return p
}

// edited returns the sample policy with a JSON patch over it.
func edited(t *testing.T, patch string) *Policy {
	t.Helper()
	p := samplePolicy("p")
	if err := json.Unmarshal([]byte(patch), p); err != nil {
		t.Fatal(err)
	}
	p.Normalize()
	return p
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(fmt.Sprint(err), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEmptiedNeighbourIsAnError(t *testing.T) {
	before, wanted := samplePolicy("p"), edited(t, `{"conditions":{"users":{"includeUsers":["a"]}}}`)
	must(t, CheckNeighbours(before, wanted, Diff(before, wanted)))
	replaced := edited(t, `{"conditions":{"users":{"includeUsers":["a"],"excludeUsers":[]}}}`)
	wantError(t, CheckNeighbours(before, replaced, Diff(before, wanted)), "conditions.users.excludeUsers")
}

func TestRefusals(t *testing.T) {
	const noFilter = `"devices":null`
	for patch, want := range map[string]string{
		`{}`: "[]",
		`{"conditions":{"applications":{"includeApplications":[],"includeUserActions":["urn:user:registerdevice"]}}}`:                                     "[true]",
		`{"conditions":{"userRiskLevels":["high"]},"grantControls":{"operator":"AND","builtInControls":["mfa","passwordChange"]}}`:                        "[true]",
		`{"conditions":{` + noFilter + `,"userRiskLevels":["high"]},"grantControls":{"operator":"AND","builtInControls":["mfa","passwordChange"]}}`:       "[]",
		`{"conditions":{` + noFilter + `,"signInRiskLevels":["high"]},"grantControls":{"builtInControls":["passwordChange"]}}`:                            "[true true true]",
		`{"conditions":{"clientApplications":{"includeServicePrincipals":["a"]}},"grantControls":{"builtInControls":["block"]}}`:                          "[false]",
		`{"conditions":{"applications":{"includeApplications":["Office365"]}},"sessionControls":{"persistentBrowser":{"isEnabled":true,"mode":"never"}}}`: "[false]",
		`{"grantControls":{"authenticationStrength":{"id":"a"}}}`:                                                                                         "[false]",
		`{"grantControls":{"builtInControls":["block","mfa"]}}`:                                                                                           "[false]",
	} {
		documented := []bool{}
		for _, r := range edited(t, patch).Refusals() {
			documented = append(documented, r.Documented)
		}
		if got := fmt.Sprint(documented); got != want {
			t.Errorf("%s: got %s, want %s", patch, got, want)
		}
	}
}

func TestBlocksEveryone(t *testing.T) {
	for conditions, want := range map[string]bool{
		`"users":{"excludeUsers":[]}`:                                                                    true,
		`"users":{"excludeUsers":["GuestsOrExternalUsers"]}`:                                             true,
		`"users":{"excludeUsers":[]},"platforms":{"includePlatforms":["all"]}`:                           true,
		`"users":{"excludeUsers":[]},"clientAppTypes":["browser","mobileAppsAndDesktopClients"]`:         true,
		`"users":{"excludeUsers":["break-glass"]}`:                                                       false,
		`"users":{"excludeUsers":[],"excludeRoles":["a"]}`:                                               false,
		`"users":{"excludeUsers":[]},"clientAppTypes":["exchangeActiveSync","other"]`:                    false,
		`"users":{"excludeUsers":[]},"locations":{"includeLocations":["All"],"excludeLocations":["hq"]}`: false,
		`"users":{"excludeUsers":[]},"applications":{"excludeApplications":["a"]}`:                       false,
	} {
		if got := edited(t, `{"grantControls":{"builtInControls":["block"]},"conditions":{`+conditions+`}}`).BlocksEveryone(); got != want {
			t.Errorf("%s: got %t", conditions, got)
		}
	}
}
