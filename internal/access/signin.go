package access

import (
	"terraform-provider-entra/internal/devicefilter"
)

// SignIn is one attempt to get a token. Ids are bare GUIDs in lower case, and
// words are spelt as in policies. The zero value of a field is its default.
type SignIn struct {
	// UserID is "" for a user whom no policy names.
	UserID            string
	GroupIDs, RoleIDs []string
	// MembershipsUnknown says that the user may have other groups and roles too.
	MembershipsUnknown bool
	// GuestType is "" for a member. A guest's HomeTenantID is "" if it is not known.
	GuestType, HomeTenantID string

	// Exactly one of these is set.
	ApplicationID, UserAction, AuthenticationContext string

	// ClientApp is "" for a browser.
	ClientApp string
	// IsOutsideEdge is true if it is known to be another browser.
	IsOutsideEdge bool
	// Platform is "" if it is not known.
	Platform string
	// LocationIDs are the named locations that the sign-in falls in, if LocationsKnown.
	LocationIDs    []string
	LocationsKnown bool
	// TrustedLocation is nil if it is not known.
	TrustedLocation *bool

	// These are "" for none.
	SignInRisk, UserRisk, InsiderRisk, AuthenticationFlow string

	// Device is nil if the sign-in shows no device identity.
	Device *devicefilter.Device

	// Has lists all that the user has besides a password, if HasKnown. Otherwise they can meet any prompt.
	// An entry is a combination of methods, as in policy.Strength; "mfa", which by itself is an external
	// method; another built-in control, such as "compliantApplication"; or "termsOfUse:" or
	// "customAuthenticationFactors:" with an id.
	Has      []string
	HasKnown bool
}

// The words that a sign-in can use, where they differ from a policy's.
var (
	ClientApps  = []string{browser, "mobileAppsAndDesktopClients", activeSync, easSupported, "other"}
	Platforms   = []string{"windows", "macOS", "iOS", "android", "linux", "windowsPhone", OtherPlatform}
	UserActions = []string{registerSecurityInfo, registerDevice}
)

const (
	browser              = "browser"
	activeSync           = "exchangeActiveSync"
	easSupported         = "easSupported"
	registerSecurityInfo = "urn:user:registersecurityinfo"
	registerDevice       = "urn:user:registerdevice"

	// OtherPlatform is a user agent that Entra does not recognise.
	OtherPlatform = "unrecognized"
)

// IsLegacy reports whether the client uses legacy authentication.
func (s *SignIn) IsLegacy() bool { return IsLegacy(s.ClientApp) }

// IsLegacy takes a client app in a policy's words.
func IsLegacy(clientApp string) bool {
	return clientApp == activeSync || clientApp == easSupported || clientApp == "other"
}

// IsExempt reports whether an ordinary policy on all applications passes the resource by.
func IsExempt(resourceID string) bool {
	return resourceID == deviceRegistration || resourceID == WindowsSignIn
}

// hidesDevice names what keeps even a registered device from showing its identity, or is "".
func (s *SignIn) hidesDevice() string {
	switch {
	case s.IsLegacy():
		return "a legacy client"
	case s.AuthenticationFlow == "deviceCodeFlow":
		return "the device code flow"
	case s.Device != nil && s.Device.Disabled:
		return "a disabled device"
	}
	return ""
}

// CanShowDevice reports whether a registered device would show its identity in the sign-in.
func (s *SignIn) CanShowDevice() bool { return s.hidesDevice() == "" }
