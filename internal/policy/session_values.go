package policy

import (
	"cmp"
	"strconv"
)

// SessionValue is a session control under its name in a configuration. Text is "" if it is not set.
type SessionValue struct{ Name, Text string }

// SessionValues are always the same names, in the same order. The policy may be nil.
func SessionValues(p *Policy) []SessionValue {
	s := cmp.Or(cmp.Or(p, &Policy{}).SessionControls, &SessionControls{})
	of := func(c *SessionControl) SessionControl { return *cmp.Or(c, &SessionControl{}) }
	ifSet := func(isSet bool, text string) string {
		if isSet {
			return text
		}
		return ""
	}

	frequency := of(s.SignInFrequency)
	return []SessionValue{
		{"application_enforced_restrictions_enabled", ifSet(s.ApplicationEnforced != nil, "true")},
		{"cloud_app_security_policy", of(s.CloudAppSecurity).CloudAppSecurityType},
		{"disable_resilience_defaults", ifSet(s.DisableResilienceDefaults, "true")},
		{"persistent_browser_mode", of(s.PersistentBrowser).Mode},
		{"sign_in_frequency", ifSet(frequency.Value > 0, strconv.FormatInt(frequency.Value, 10)+" "+frequency.Type)},
		{"sign_in_frequency_authentication_type", ifSet(frequency.AuthenticationType != PrimaryAndSecondary, frequency.AuthenticationType)},
		{"sign_in_frequency_interval", ifSet(frequency.FrequencyInterval != TimeBased, frequency.FrequencyInterval)},
		{"token_protection_enabled", ifSet(s.TokenProtection != nil, "true")},
	}
}
