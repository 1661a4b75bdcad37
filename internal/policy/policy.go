// Package policy says what a Conditional Access policy is: its model and normal
// form, the difference between two, and what Graph refuses.
package policy

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/devicefilter"
)

// Policy is the part of a v1.0 Conditional Access policy that the provider
// manages. Enums are plain strings, so that a new value is read as itself.
type Policy struct {
	DisplayName     string           `json:"displayName"`
	State           string           `json:"state"`
	Conditions      Conditions       `json:"conditions"`
	GrantControls   *GrantControls   `json:"grantControls,omitempty"`
	SessionControls *SessionControls `json:"sessionControls,omitempty"`

	ID      string    `json:"-"`
	Created time.Time `json:"-"`
	Version time.Time `json:"-"` // when it was last modified, or else created
	// Unreadable says why the fields above cannot be trusted, or is nil.
	Unreadable error `json:"-"`
	// Unmodelled holds the dotted paths, in Graph's names, of settings that this provider has no field for.
	Unmodelled []string `json:"-"`
	// Awaited holds those of the values that are not known until apply.
	Awaited []string `json:"-"`

	raw      json.RawMessage // as Graph sent it
	strength *Strength       // likewise; nil if it sent none
}

// Conditions say which sign-ins a policy applies to.
type Conditions struct {
	Users                      Users                `json:"users"`
	Applications               Applications         `json:"applications"`
	ClientApplications         *ClientApplications  `json:"clientApplications,omitempty"`
	ClientAppTypes             []string             `json:"clientAppTypes,omitempty"`
	Platforms                  *Platforms           `json:"platforms,omitempty"`
	Locations                  *Locations           `json:"locations,omitempty"`
	Devices                    *Devices             `json:"devices,omitempty"`
	SignInRiskLevels           []string             `json:"signInRiskLevels,omitempty"`
	UserRiskLevels             []string             `json:"userRiskLevels,omitempty"`
	ServicePrincipalRiskLevels []string             `json:"servicePrincipalRiskLevels,omitempty"`
	InsiderRiskLevels          Flags                `json:"insiderRiskLevels,omitempty"`
	AuthenticationFlows        *AuthenticationFlows `json:"authenticationFlows,omitempty"`
}

// Users is the condition on who signs in.
type Users struct {
	IncludeUsers  []string `json:"includeUsers,omitempty"`
	ExcludeUsers  []string `json:"excludeUsers,omitempty"`
	IncludeGroups []string `json:"includeGroups,omitempty"`
	ExcludeGroups []string `json:"excludeGroups,omitempty"`
	IncludeRoles  []string `json:"includeRoles,omitempty"`
	ExcludeRoles  []string `json:"excludeRoles,omitempty"`
	IncludeGuests *Guests  `json:"includeGuestsOrExternalUsers,omitempty"`
	ExcludeGuests *Guests  `json:"excludeGuestsOrExternalUsers,omitempty"`
}

// Guests selects users from other tenants.
type Guests struct {
	Types   Flags    `json:"guestOrExternalUserTypes,omitempty"`
	Tenants *Tenants `json:"externalTenants,omitempty"`
}

// Tenants selects the home tenants of guests.
type Tenants struct {
	ODataType      string   `json:"@odata.type,omitempty"`
	MembershipKind string   `json:"membershipKind"`
	Members        []string `json:"members,omitempty"`
}

// Applications is the condition on what is accessed.
type Applications struct {
	Include                []string             `json:"includeApplications,omitempty"`
	Exclude                []string             `json:"excludeApplications,omitempty"`
	UserActions            []string             `json:"includeUserActions,omitempty"`
	AuthenticationContexts []string             `json:"includeAuthenticationContextClassReferences,omitempty"`
	Filter                 *devicefilter.Filter `json:"applicationFilter,omitempty"`
}

// ClientApplications is the condition on workload identities.
type ClientApplications struct {
	Include []string             `json:"includeServicePrincipals,omitempty"`
	Exclude []string             `json:"excludeServicePrincipals,omitempty"`
	Filter  *devicefilter.Filter `json:"servicePrincipalFilter,omitempty"`
}

// Platforms is the condition on the operating system that a client claims.
type Platforms struct {
	Include []string `json:"includePlatforms,omitempty"`
	Exclude []string `json:"excludePlatforms,omitempty"`
}

// Locations is the condition on the network.
type Locations struct {
	Include []string `json:"includeLocations,omitempty"`
	Exclude []string `json:"excludeLocations,omitempty"`
}

// Devices is the device condition.
type Devices struct {
	Filter *devicefilter.Filter `json:"deviceFilter,omitempty"`
}

// AuthenticationFlows is the condition on how a sign-in is transferred.
type AuthenticationFlows struct {
	TransferMethods Flags `json:"transferMethods,omitempty"`
}

// GrantControls say what a sign-in must satisfy.
type GrantControls struct {
	Operator               string     `json:"operator"`
	BuiltIn                []string   `json:"builtInControls,omitempty"`
	CustomFactors          []string   `json:"customAuthenticationFactors,omitempty"`
	TermsOfUse             []string   `json:"termsOfUse,omitempty"`
	AuthenticationStrength *Reference `json:"authenticationStrength,omitempty"`
}

// Reference names another object.
type Reference struct {
	ID string `json:"id"`
}

// SessionControls limit a session.
type SessionControls struct {
	DisableResilienceDefaults bool            `json:"disableResilienceDefaults,omitempty"`
	ApplicationEnforced       *SessionControl `json:"applicationEnforcedRestrictions,omitempty"`
	CloudAppSecurity          *SessionControl `json:"cloudAppSecurity,omitempty"`
	PersistentBrowser         *SessionControl `json:"persistentBrowser,omitempty"`
	SignInFrequency           *SessionControl `json:"signInFrequency,omitempty"`
	TokenProtection           *SessionControl `json:"secureSignInSession,omitempty"`
}

// SessionControl is any one of them; each uses its own few fields.
type SessionControl struct {
	IsEnabled            bool   `json:"isEnabled"`
	CloudAppSecurityType string `json:"cloudAppSecurityType,omitempty"`
	Mode                 string `json:"mode,omitempty"`
	Value                int64  `json:"value,omitempty"`
	Type                 string `json:"type,omitempty"`
	FrequencyInterval    string `json:"frequencyInterval,omitempty"`
	AuthenticationType   string `json:"authenticationType,omitempty"`
}

// Flags is a set that Graph writes as one comma-joined string.
type Flags []string

// ParseFlags splits the comma-joined form.
func ParseFlags(text string) Flags { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

func (f Flags) String() string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(f))), ",")
}

// MarshalText implements encoding.TextMarshaler.
func (f Flags) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Flags) UnmarshalText(text []byte) error {
	*f = ParseFlags(string(text))
	return nil
}

// DeviceFilter returns the policy's device filter, or nil if it has none or does not exist.
func (p *Policy) DeviceFilter() *devicefilter.Filter {
	if p == nil || p.Conditions.Devices == nil {
		return nil
	}
	return p.Conditions.Devices.Filter
}

// WithDeviceFilter returns a shallow copy with another filter, or none.
func (p *Policy) WithDeviceFilter(filter *devicefilter.Filter) *Policy {
	changed := *p
	changed.Conditions.Devices = nil
	if filter != nil {
		changed.Conditions.Devices = &Devices{filter}
	}
	return &changed
}

// HasTokenProtection reports whether that session control is on.
func (p *Policy) HasTokenProtection() bool {
	return p.SessionControls != nil && p.SessionControls.TokenProtection != nil
}

// WithTokenProtection returns a shallow copy with that session control on or off.
func (p *Policy) WithTokenProtection(on bool) *Policy {
	changed, controls := *p, *cmp.Or(p.SessionControls, &SessionControls{})
	controls.TokenProtection = &SessionControl{IsEnabled: on}
	changed.SessionControls = controls.normal()
	return &changed
}
