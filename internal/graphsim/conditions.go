package graphsim

import (
	"cmp"
	"net/netip"
	"slices"
)

// Azure Monitor's bits for a policy's conditions. The last two are the simulator's own.
const (
	bitApplication = 1
	bitUsers       = 2
	bitPlatform    = 4
	bitLocation    = 8
	bitClientApp   = 16
	bitSignInRisk  = 32
	bitUserRisk    = 64
	bitDevice      = 256
	bitInsiderRisk = 1 << 17
	bitFlow        = 1 << 18
)

// conditions returns those that the sign-in meets and those that it does not. It stops after
// the application or the user, as Entra does.
func (s *Server) conditions(p Object, in SignIn) (met, notMet int) {
	c, _ := p["conditions"].(Object)
	if !in.isTargetedBy(c) {
		return 0, bitApplication
	}
	if !s.names(c, "include", in.User) || s.names(c, "exclude", in.User) {
		return bitApplication, bitUsers
	}

	met = bitApplication | bitUsers
	note := func(bit int, holds bool) {
		if holds {
			met |= bit
		} else {
			notMet |= bit
		}
	}
	noteLevel := func(bit int, path, level string) {
		if levels := words(at(c, path)); levels != nil {
			note(bit, slices.Contains(levels, cmp.Or(level, "none")))
		}
	}

	if c["platforms"] != nil {
		note(bitPlatform, within(c, "platforms", "Platforms", func(name string) bool { return name == "all" || name == platforms[in.System] }))
	}
	if c["locations"] != nil {
		note(bitLocation, within(c, "locations", "Locations", in.isAt))
	}
	if types := words(c["clientAppTypes"]); types != nil && !slices.Contains(types, "all") {
		note(bitClientApp, slices.Contains(types, clientTypes[in.ClientApp]))
	}
	noteLevel(bitSignInRisk, "signInRiskLevels", in.SignInRisk)
	noteLevel(bitUserRisk, "userRiskLevels", in.UserRisk)
	noteLevel(bitInsiderRisk, "insiderRiskLevels", in.InsiderRisk)
	noteLevel(bitFlow, "authenticationFlows.transferMethods", in.Flow)
	if rule, ok := at(c, "devices.deviceFilter.rule").(string); ok {
		note(bitDevice, s.matches(rule, in.shownDevice()) == (at(c, "devices.deviceFilter.mode") == "include"))
	}
	return met, notMet
}

// within reports whether some entry of a condition's include list holds, and none of its exclude list.
func within(conditions Object, path, list string, holds func(entry string) bool) bool {
	included, excluded := words(at(conditions, path+".include"+list)), words(at(conditions, path+".exclude"+list))
	return slices.ContainsFunc(included, holds) && !slices.ContainsFunc(excluded, holds)
}

// These turn the log's words into a policy's. Any other system is not recognized.
var (
	platforms   = map[string]string{"Windows10": "windows", "Windows Phone": "windowsPhone", "MacOs": "macOS", "Ios": "iOS", "Android": "android", "Linux": "linux"}
	clientTypes = map[string]string{
		"Browser": "browser", "Mobile Apps and Desktop clients": "mobileAppsAndDesktopClients", "Exchange ActiveSync": "exchangeActiveSync", "IMAP4": "other",
	}
)

func (in SignIn) isLegacy() bool {
	return in.ClientApp == "IMAP4" || in.ClientApp == "Exchange ActiveSync"
}

func (in SignIn) shownDevice() *Device {
	if in.isLegacy() || in.Flow == "deviceCodeFlow" {
		return nil
	}
	return in.Device
}

const (
	registerSecurityInfo = "urn:user:registersecurityinfo"
	registerDevice       = "urn:user:registerdevice"
)

func (in SignIn) isTargetedBy(c Object) bool {
	if slices.Contains(words(at(c, "applications.includeUserActions")), in.UserAction) {
		return true
	}
	if slices.Contains(words(at(c, "applications.includeAuthenticationContextClassReferences")), in.AuthenticationContext) {
		return true
	}

	isOnAll := slices.Contains(words(at(c, "applications.includeApplications")), "All")
	switch {
	case in.Resource == DeviceRegistration || in.UserAction == registerDevice:
		isExcluded := slices.Contains(words(at(c, "applications.excludeApplications")), DeviceRegistration)
		return isOnAll && !isExcluded && at(c, "authenticationFlows.transferMethods") != nil
	case in.Resource == "":
		return isOnAll
	}

	return slices.ContainsFunc(in.audiences(), func(audience string) bool {
		return within(c, "applications", "Applications", func(entry string) bool {
			return entry == "All" || entry == audience || slices.Contains(bundles[entry], audience)
		})
	})
}

func (in SignIn) audiences() []string { return append([]string{in.Resource}, in.AlsoReaches...) }

func (in SignIn) isAt(location string) bool {
	if location == "All" || slices.Contains(in.Locations, location) {
		return true
	}
	if location == HomeCountry {
		return in.Country == homeCountry
	}
	address, _ := netip.ParseAddr(in.Address) // "" gives one that is in no range
	return (location == "AllTrusted" || location == OfficeLocation) && netip.MustParsePrefix(officeRange).Contains(address)
}

// names reports whether one side of the users condition has the user.
func (s *Server) names(conditions Object, side string, u User) bool {
	list := func(name string) []string { return words(at(conditions, "users."+side+name)) }
	isOrIsIn := func(id string) bool {
		return id == u.ID || slices.Contains(u.Groups, id) || s.directory.contains(id, u.ID)
	}
	hasRole := func(id string) bool {
		return slices.Contains(u.Roles, id) || slices.ContainsFunc(s.directory.Roles[id], isOrIsIn)
	}

	switch users := list("Users"); {
	case slices.Contains(users, "All"), slices.Contains(users, u.ID):
		return true
	case slices.ContainsFunc(list("Groups"), isOrIsIn), slices.ContainsFunc(list("Roles"), hasRole):
		return true
	case !u.IsGuest:
		return false
	case slices.Contains(users, "GuestsOrExternalUsers"):
		return true
	}

	isOfType := slices.Contains(list("GuestsOrExternalUsers.guestOrExternalUserTypes"), cmp.Or(u.GuestType, "b2bCollaborationGuest"))
	tenants := list("GuestsOrExternalUsers.externalTenants.members")
	return isOfType && (tenants == nil || slices.Contains(tenants, u.homeTenant()))
}
