package policy

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
)

// The ids of the built-in authentication strengths.
const (
	MultifactorStrength       = "00000000-0000-0000-0000-000000000002"
	PasswordlessStrength      = "00000000-0000-0000-0000-000000000003"
	PhishingResistantStrength = "00000000-0000-0000-0000-000000000004"
)

// Strength says what meets an authentication strength. A combination is its
// methods in alphabetical order, joined by commas: "password,sms".
type Strength struct {
	// Name is "" for a built-in one.
	Name string
	// Combinations are alternatives.
	Combinations []string
	// Narrowed are those of them that count with certain keys or issuers only.
	Narrowed []string
}

var (
	phishingResistant = []string{"fido2", "windowsHelloForBusiness", "x509CertificateMultiFactor"}
	passwordless      = slices.Concat(phishingResistant, []string{"deviceBasedPush"})

	// MultifactorCombinations are those of MultifactorStrength.
	MultifactorCombinations = slices.Concat(passwordless, []string{
		"temporaryAccessPassOneTime", "temporaryAccessPassMultiUse", "federatedMultiFactor",
		"microsoftAuthenticatorPush,password", "password,softwareOath", "hardwareOath,password", "password,sms", "password,voice",
		"federatedSingleFactor,microsoftAuthenticatorPush", "federatedSingleFactor,softwareOath", "federatedSingleFactor,hardwareOath",
		"federatedSingleFactor,sms", "federatedSingleFactor,voice",
	})

	builtInStrengths = map[string]*Strength{
		MultifactorStrength:       {Combinations: MultifactorCombinations},
		PasswordlessStrength:      {Combinations: passwordless},
		PhishingResistantStrength: {Combinations: phishingResistant},
	}
)

// StrengthID is in lower case, and "" if the policy asks for no authentication strength.
func (p *Policy) StrengthID() string {
	if p.GrantControls == nil || p.GrantControls.AuthenticationStrength == nil {
		return ""
	}
	return strings.ToLower(p.GrantControls.AuthenticationStrength.ID)
}

// Strengths says what each authentication strength allows, by its id.
type Strengths map[string]*Strength

// StrengthsOf has the built-in strengths, and the custom ones that Graph sent with one of the
// policies. A configuration has only the id.
func StrengthsOf(policies ...*Policy) Strengths {
	all := Strengths{}
	for _, p := range policies {
		if p.strength != nil {
			all[p.StrengthID()] = p.strength
		}
	}
	maps.Copy(all, builtInStrengths)
	return all
}

// WithStrengthFrom returns the policy with what its strength allows, if Graph has not said and the others do.
func (p *Policy) WithStrengthFrom(others Strengths) *Policy {
	if p.strength != nil || others[p.StrengthID()] == nil {
		return p
	}
	changed := *p
	changed.strength = others[p.StrengthID()]
	return &changed
}

// decodeStrength returns nil unless Graph has expanded the policy's reference.
func decodeStrength(raw json.RawMessage) *Strength {
	var policy struct {
		GrantControls struct {
			AuthenticationStrength struct {
				DisplayName               string
				AllowedCombinations       []Flags
				CombinationConfigurations []struct{ AppliesToCombinations []Flags }
			}
		}
	}
	err := json.Unmarshal(raw, &policy)
	expanded := policy.GrantControls.AuthenticationStrength
	if err != nil || len(expanded.AllowedCombinations) == 0 {
		return nil
	}

	s := &Strength{Name: expanded.DisplayName}
	for _, methods := range expanded.AllowedCombinations {
		s.Combinations = append(s.Combinations, methods.String())
	}
	for _, configuration := range expanded.CombinationConfigurations {
		for _, methods := range configuration.AppliesToCombinations {
			s.Narrowed = append(s.Narrowed, methods.String())
		}
	}
	return s
}
