package policy

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"terraform-provider-entra/internal/devicefilter"
)

func samplePolicy(name string) *Policy {
	p := &Policy{
		DisplayName: name, State: StateEnabled,
		Conditions: Conditions{
			Users:        Users{IncludeUsers: []string{"All"}, ExcludeUsers: []string{"break-glass"}},
			Applications: Applications{Include: []string{"All"}},
			Devices:      &Devices{&devicefilter.Filter{Mode: "exclude", Rule: "device.isCompliant -eq True"}},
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

func TestWhatCanBlockAModernClient(t *testing.T) {
	const appProtection = `"grantControls":{"builtInControls":["compliantApplication"]}`
	for patch, want := range map[string]bool{
		`{"grantControls":{"builtInControls":["mfa"]}}`: false,
		`{` + appProtection + `}`:                       true,
		`{` + appProtection + `,"conditions":{"platforms":{"includePlatforms":["iOS","android"]}}}`: false,
		`{` + appProtection + `,"conditions":{"platforms":{"includePlatforms":["iOS","macOS"]}}}`:   true,
	} {
		if got := edited(t, patch).CanBlock(); got != want {
			t.Errorf("%s: got %t", patch, got)
		}
	}
}

func TestACustomStrengthOutlivesOtherEditsAndStaysOutOfWrites(t *testing.T) {
	p, err := Decode([]byte(`{"id":"p","conditions":{"users":{}},"grantControls":{"operator":"OR","authenticationStrength":{"id":"A","allowedCombinations":["sms,password"]}}}`))
	must(t, err)
	renamed := *p
	renamed.DisplayName = "renamed"
	changed := p.With(Diff(p, &renamed))
	if got := fmt.Sprint(StrengthsOf(changed)["a"].Combinations, StrengthsOf(changed)["a"].Narrowed); got != "[password,sms] []" || strings.Contains(string(changed.JSON()), "sms") {
		t.Errorf("got %s in %s", got, changed.JSON())
	}
}

func TestADiffLeadsToTheOtherPolicy(t *testing.T) {
	grant := func(operator, controls string) string {
		return `{"grantControls":{"operator":"` + operator + `","builtInControls":[` + controls + `]}}`
	}
	const pilot, mfa, both = `{"conditions":{"users":{"includeUsers":[],"includeGroups":["a"]}}}`, `"mfa"`, `"mfa","compliantDevice"`
	const onPhones = `{"conditions":{"platforms":{"includePlatforms":["iOS"]},"userRiskLevels":["high"]}}`
	for _, c := range [][2]string{
		{pilot, `{}`},
		{`{}`, `{"conditions":{"users":{"excludeUsers":["None"]}}}`},
		{`{"conditions":{"applications":{"excludeApplications":["a"]}}}`, `{}`},
		{onPhones, `{}`},
		{grant("OR", mfa), grant("OR", `"block"`)},
		{grant("OR", mfa), grant("AND", both)},
		{grant("OR", both), grant("AND", mfa)},
		{grant("OR", both), grant("AND", both)},
		{`{"grantControls":null}`, `{}`},
	} {
		first, second := edited(t, c[0]), edited(t, c[1])
		if got := first.With(Diff(first, second)); !Equivalent(got, second) {
			t.Errorf("%s to %s: the changes give %s", c[0], c[1], got.JSON())
		}
	}
}
