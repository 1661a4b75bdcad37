package access

import (
	"fmt"
	"testing"

	"terraform-provider-entra/internal/policy"
)

const (
	sms     = "password,sms"
	passkey = "fido2"
	push    = "deviceBasedPush"
)

func strength(id string) string {
	return `{"operator":"OR","authenticationStrength":{"id":"` + id + `"}}`
}

func customStrength(id, details string) string {
	return `{"operator":"OR","authenticationStrength":{"id":"` + id + `",` + details + `}}`
}

var (
	phishingResistant = strength(policy.PhishingResistantStrength)
	passwordless      = strength(policy.PasswordlessStrength)
	multifactor       = strength(policy.MultifactorStrength)
	textsOnly         = customStrength("texts", `"allowedCombinations":["sms, password"]`)
	someKeysOnly      = customStrength("keys", `"allowedCombinations":["fido2"],"combinationConfigurations":[{"appliesToCombinations":["fido2"]}]`)
	unreadStrength    = strength("unread")
	mfaAndTerms       = `{"operator":"AND","builtInControls":["mfa"],"termsOfUse":["a"]}`
	mfaOrTerms        = `{"operator":"OR","builtInControls":["mfa"],"termsOfUse":["a"]}`
)

func requiring(t *testing.T, grants ...string) (policies []*policy.Policy) {
	for _, g := range grants {
		policies = append(policies, decode(t, "enabled", "", g))
	}
	return policies
}

func TestWhatAUserHasDecidesWhetherTheyGetIn(t *testing.T) {
	for _, c := range []struct {
		grants, has []string
		want        Outcome
	}{
		{[]string{grant("OR", mfa)}, nil, Blocked},
		{[]string{grant("OR", mfa)}, []string{sms}, Challenged},
		{[]string{grant("OR", mfa)}, []string{mfa}, Challenged},
		{[]string{grant("OR", mfa)}, []string{"sms"}, Blocked},
		{[]string{multifactor}, []string{mfa}, Blocked},
		{[]string{multifactor}, []string{sms}, Challenged},
		{[]string{passwordless}, []string{sms}, Blocked},
		{[]string{passwordless}, []string{push}, Challenged},
		{[]string{phishingResistant}, []string{sms, push, mfa}, Blocked},
		{[]string{phishingResistant}, []string{passkey}, Challenged},
		{[]string{phishingResistant, textsOnly}, []string{passkey}, Blocked},
		{[]string{phishingResistant, textsOnly}, []string{passkey, sms}, Challenged},
		{[]string{textsOnly, strength("texts")}, []string{sms}, Challenged},
		{[]string{someKeysOnly}, []string{passkey}, Undecided},
		{[]string{someKeysOnly}, []string{sms}, Blocked},
		{[]string{unreadStrength}, []string{passkey}, Undecided},
		{[]string{customStrength("any", `"allowedCombinations":["password"]`)}, nil, Granted},
		{[]string{mfaAndTerms}, []string{sms, "termsOfUse:b"}, Blocked},
		{[]string{mfaAndTerms}, []string{sms, "termsOfUse:a"}, Challenged},
		{[]string{mfaOrTerms}, []string{"termsOfUse:a"}, Challenged},
		{[]string{grant("OR", appProtection)}, []string{passkey}, Blocked},
		{[]string{grant("OR", appProtection)}, []string{appProtection}, Challenged},
	} {
		e := explain(SignIn{Platform: "iOS", Has: c.has, HasKnown: true}, requiring(t, c.grants...)...)
		if e.Outcome() != c.want || len(e.Policies[0].Reason) < 10 {
			t.Errorf("%s with %s: got %s. %s", c.grants, c.has, e.Outcome(), e.Policies[0].Reason)
		}
	}
}

func TestManagedAppsWorkOnSomePlatformsOnly(t *testing.T) {
	const app = "mobileAppsAndDesktopClients"
	for _, c := range []struct {
		grant, platform, clientApp, want string
	}{
		{grant("OR", appProtection), "iOS", app, "challenged [compliantApplication]"},
		{grant("OR", appProtection), "android", browser, "challenged [compliantApplication]"},
		{grant("OR", appProtection), "windows", browser, "challenged [compliantApplication]"},
		{grant("OR", appProtection), "windows", app, "blocked []"},
		{grant("OR", appProtection), "linux", browser, "blocked []"},
		{grant("OR", appProtection), "macOS", browser, "blocked []"},
		{grant("OR", appProtection), OtherPlatform, browser, "blocked []"},
		{grant("OR", appProtection), "", browser, "undecided [compliantApplication]"},
		{grant("OR", approvedApp), "windows", browser, "blocked []"},
		{grant("OR", approvedApp), "android", app, "challenged [approvedApplication]"},
		{grant("OR", appProtection, mfa), "linux", browser, "challenged [mfa]"},
		{grant("AND", appProtection, mfa), "linux", browser, "blocked []"},
	} {
		e := explain(SignIn{Platform: c.platform, ClientApp: c.clientApp}, requiring(t, c.grant)...)
		if got := fmt.Sprint(e.Outcome(), e.ToDo); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}

	onPhones := decode(t, "enabled", `"platforms":{"includePlatforms":["iOS","android"]}`, grant("OR", appProtection))
	if got := explain(SignIn{}, onPhones).Blocked(); got != No {
		t.Errorf("app protection on phones blocks an unknown platform: %d", got)
	}
}

func TestAStrengthOnRegisteringReplacesThoseOnAllApplications(t *testing.T) {
	onAll := decode(t, "enabled", "", phishingResistant)
	onAction := decode(t, "enabled", `"users":{"includeUsers":["ANA"]},"applications":{"includeUserActions":["urn:user:registersecurityinfo"]}`, textsOnly)
	for user, want := range map[string]Outcome{ana: Challenged, bo: Blocked} {
		s := SignIn{UserID: user, UserAction: registerSecurityInfo, Has: []string{sms}, HasKnown: true}
		if got := explain(s, onAll, onAction).Outcome(); got != want {
			t.Errorf("%s: got %s", user, got)
		}
	}
}

func TestWhichChallengeImpliesWhich(t *testing.T) {
	for _, c := range []struct {
		first, second     string
		forward, backward Truth
	}{
		{phishingResistant, grant("OR", mfa), Yes, No},
		{phishingResistant, passwordless, Yes, No},
		{multifactor, grant("OR", mfa), Yes, Yes},
		{phishingResistant, textsOnly, No, No},
		{textsOnly, grant("OR", mfa), Yes, No},
		{someKeysOnly, phishingResistant, Yes, No},
		{someKeysOnly, customStrength("all keys", `"allowedCombinations":["fido2"]`), Yes, No},
		{unreadStrength, grant("OR", mfa), Unknown, Unknown},
		{unreadStrength, unreadStrength, Yes, Yes},
		{unreadStrength, grant("OR", appProtection), No, No},
		{mfaAndTerms, grant("OR", mfa), Yes, No},
		{grant("OR", mfa), mfaOrTerms, Yes, No},
	} {
		policies := requiring(t, c.first, c.second)
		first, second := Compare(policies[0], policies[1], policy.StrengthsOf(policies...)).Demands(SignIn{Platform: "iOS"})
		if forward, backward := first.Challenge.Implies(second.Challenge), second.Challenge.Implies(first.Challenge); forward != c.forward || backward != c.backward {
			t.Errorf("%+v: got %d and %d", c, forward, backward)
		}
	}
}
