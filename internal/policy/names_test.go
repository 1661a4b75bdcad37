package policy

import (
	"fmt"
	"slices"
	"testing"
)

func TestAttributeName(t *testing.T) {
	for path, want := range map[string]string{
		"state":                          "state",
		"conditions.users.excludeGroups": "excluded_groups",
		"conditions.users.includeGuestsOrExternalUsers": "included_guests_or_external_users",
		"conditions.signInRiskLevels":                   "sign_in_risk_levels",
		"grantControls.authenticationStrength":          "authentication_strength_policy_id",
		"sessionControls.secureSignInSession":           "token_protection_enabled",
		"sessionControls.persistentBrowser":             "persistent_browser_mode",
	} {
		if got := AttributeName(path); got != want {
			t.Errorf("%s: got %s", path, got)
		}
	}
}

func TestContentAtIgnoresOrderOnly(t *testing.T) {
	at := func(platforms ...string) string {
		return (&Policy{Conditions: Conditions{Platforms: &Platforms{Include: platforms}}}).ContentAt("conditions.platforms")
	}
	if at("iOS", "linux") != at("linux", "iOS") || at("iOS") == at("linux") || (&Policy{}).ContentAt("conditions.platforms") != "" {
		t.Error(at("iOS", "linux"), at("linux", "iOS"))
	}
}

func TestSessionValuesLeaveDefaultsUnset(t *testing.T) {
	p := &Policy{SessionControls: &SessionControls{SignInFrequency: &SessionControl{IsEnabled: true, Value: 4, Type: "hours"}, DisableResilienceDefaults: true}}
	p.Normalize()
	for policy, want := range map[*Policy]string{p: "[{disable_resilience_defaults true} {sign_in_frequency 4 hours}]", nil: "[]"} {
		set := slices.DeleteFunc(SessionValues(policy), func(v SessionValue) bool { return v.Text == "" })
		if got := fmt.Sprint(set); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestANameThatIsNotKnownIsNotShownAsEmpty(t *testing.T) {
	for name, want := range map[string]string{"P": `"P"`, "": "(name not known)"} {
		if got := (&Policy{DisplayName: name}).QuotedName(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnEmptyListFromStateIsNothingUnsupported(t *testing.T) {
	if held := (&Policy{Unmodelled: []string{}}).Unsupported(); held != nil {
		t.Errorf("got %#v", held)
	}
}
