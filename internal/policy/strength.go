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
	// Combinations are alternatives. They are nil if they are not known until apply.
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

// IsBuiltInStrength takes an id in lower case.
func IsBuiltInStrength(id string) bool { return builtInStrengths[id] != nil }

// Of returns what the policy's strength allows, or nil. What came with the policy itself goes first.
func (all Strengths) Of(p *Policy) *Strength {
	if p.strength != nil && !IsBuiltInStrength(p.StrengthID()) {
		return p.strength
	}
	return all[p.StrengthID()]
}

// IsLike reports whether the same methods meet both. Either may be nil.
func (s *Strength) IsLike(other *Strength) bool {
	if s == nil || other == nil {
		return s == other
	}
	isSameSet := func(a, b []string) bool { return !hasOtherThan(a, b...) && !hasOtherThan(b, a...) }
	return isSameSet(s.Combinations, other.Combinations) && isSameSet(s.Narrowed, other.Narrowed)
}

// WithStrengthFrom returns the policy with what the others say that its custom strength allows, if they do.
// It returns nil for nil.
func (p *Policy) WithStrengthFrom(others Strengths) *Policy {
	if p == nil {
		return nil
	}
	strength := others[p.StrengthID()]
	if strength == nil || strength.IsLike(p.strength) || IsBuiltInStrength(p.StrengthID()) {
		return p
	}
	changed := *p
	changed.strength = strength
	return &changed
}

// ChangesStrength reports whether the policy keeps its custom strength, and that allows something else.
func (e Edit) ChangesStrength() bool {
	if e.Before == nil || e.After == nil || e.Before.StrengthID() != e.After.StrengthID() {
		return false
	}
	was, now := e.Before.strength, e.After.strength
	return was != nil && now != nil && !was.IsLike(now)
}

// DecodeStrength takes Graph's form. It returns nil for a bare reference.
func DecodeStrength(raw json.RawMessage) *Strength {
	var expanded struct {
		DisplayName               string
		AllowedCombinations       []Flags
		CombinationConfigurations []struct{ AppliesToCombinations []Flags }
	}
	err := json.Unmarshal(raw, &expanded)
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

func decodeOwnStrength(rawPolicy json.RawMessage) *Strength {
	var p struct {
		GrantControls struct{ AuthenticationStrength json.RawMessage }
	}
	_ = json.Unmarshal(rawPolicy, &p) // the strength is then nil
	return DecodeStrength(p.GrantControls.AuthenticationStrength)
}
