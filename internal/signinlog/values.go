package signinlog

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// This file turns a log's words into a policy's.

func (r *record) text(f field) string { return string(r.values[f]) }

func (r *record) word(f field) string { return prose.Squash(r.text(f)) }

const noGUID = "00000000-0000-0000-0000-000000000000"

func guid(text string) string {
	text = strings.ToLower(strings.Trim(text, "{} "))
	if !devicefilter.IsGUID(text) || text == noGUID {
		return ""
	}
	return text
}

// legacyClients are all of the policy's type "other".
var legacyClients = strings.Fields(`imap4 imap pop3 pop authenticatedsmtp smtp mapioverhttp mapi exchangewebservices exchangeonlinepowershell
	autodiscover offlineaddressbook outlookanywhererpcoverhttp outlookservice reportingwebservices otherclients`)

func (r *record) clientApp() string {
	switch word := r.word(fieldClientApp); {
	case word == "browser":
		return "browser"
	case word == "mobileappsanddesktopclients":
		return "mobileAppsAndDesktopClients"
	case word == "exchangeactivesync":
		return "exchangeActiveSync"
	case slices.Contains(legacyClients, word):
		return "other"
	}
	return ""
}

// platformsByPrefix has Windows Phone before Windows.
var platformsByPrefix = [][2]string{
	{"windowsphone", "windowsPhone"}, {"windows", "windows"}, {"mac", "macOS"}, {"ios", "iOS"}, {"ipados", "iOS"}, {"android", "android"}, {"linux", "linux"},
}

func (r *record) platform() string {
	system := r.word(fieldSystem)
	for _, pair := range platformsByPrefix {
		if strings.HasPrefix(system, pair[0]) {
			return pair[1]
		}
	}
	return ""
}

var browsersBesidesEdge = []string{"chrome", "firefox", "ie", "internetexplorer", "opera", "safari"}

func (r *record) isOutsideEdge() bool {
	browser := r.word(fieldBrowser)
	return slices.ContainsFunc(browsersBesidesEdge, func(name string) bool { return strings.HasPrefix(browser, name) })
}

// flow is known to be none only if the log says so of the whole session.
func (r *record) flow() string {
	switch protocol, transfer := r.word(fieldProtocol), r.word(fieldTransfer); {
	case protocol == "devicecode" || transfer == "devicecodeflow":
		return "deviceCodeFlow"
	case protocol == "authenticationtransfer" || transfer == "authenticationtransfer":
		return "authenticationTransfer"
	case transfer == "none":
		return "none"
	}
	return ""
}

func (r *record) passwordGrant() Flag {
	protocol := r.word(fieldProtocol)
	if protocol == "" {
		return NotKnown
	}
	return FlagOf(protocol == "ropc" || protocol == "resourceownerpasswordcredentials")
}

var clientFields = []field{
	fieldClientApp, fieldSystem, fieldBrowser, fieldRisk, fieldProtocol, fieldTransfer,
	fieldUserType, fieldCrossTenant, fieldHomeTenant, fieldResourceTenant, fieldLoggedBy, fieldTenant,
}

func (r *record) client() Client {
	c := Client{
		App: r.clientApp(), Platform: r.platform(), Flow: r.flow(), PasswordGrant: r.passwordGrant(), CrossTenant: r.word(fieldCrossTenant),
		HomeTenantID: guid(r.text(fieldHomeTenant)), ResourceTenantID: guid(r.text(fieldResourceTenant)),
		LoggedBy: cmp.Or(guid(r.text(fieldLoggedBy)), guid(r.text(fieldTenant))),
	}
	c.IsOutsideEdge = c.Platform == "windows" && r.isOutsideEdge()
	c.IsGuest = map[string]Flag{"member": False, "guest": True}[r.word(fieldUserType)]
	if risk := r.word(fieldRisk); slices.Contains([]string{"none", "low", "medium", "high"}, risk) {
		c.Risk = risk
	}
	return c
}

var deviceFields = []field{fieldDeviceID, fieldCompliant, fieldTrust}

func (r *record) device() Device {
	d := Device{ID: guid(r.text(fieldDeviceID)), Compliant: map[string]Flag{"false": False, "true": True}[r.word(fieldCompliant)]}
	trust := r.word(fieldTrust)
	if strings.Contains(trust, "hybrid") {
		d.Hybrid = True
	} else if strings.HasSuffix(trust, "joined") || strings.HasSuffix(trust, "registered") {
		d.Hybrid = False
	}

	switch text := r.text(fieldDeviceID); {
	case d.ID != "":
		d.Identity = OwnDevice
	case r.word(fieldDeviceID) == "piiremoved":
		d.Identity = ForeignDevice
	case r.has(fieldDeviceID) && (text == "" || text == noGUID) && d.Hybrid == NotKnown && d.Compliant != True:
		return Device{Identity: NoIdentity, Compliant: False, Hybrid: False}
	}
	return d
}

var placeFields = []field{fieldAddress, fieldCountry, fieldLocation}

func (r *record) place() (p Place) {
	if address, err := netip.ParseAddr(r.text(fieldAddress)); err == nil {
		p.Address = address.Unmap().String()
	}
	// The portal writes "City, State, CC".
	location := cmp.Or(r.text(fieldCountry), r.text(fieldLocation))
	if country := strings.TrimSpace(location[strings.LastIndexByte(location, ',')+1:]); len(country) == 2 {
		p.Country = strings.ToUpper(country)
	}
	return p
}

var targetFields = []field{
	fieldAppID, fieldAppName, fieldAppOwner, fieldResourceID, fieldResourceIdentity, fieldResourceName, fieldResource, fieldResourceOwner, fieldAudiences,
}

func (r *record) target() Target {
	// An audience is an id or an object with one, and nothing else in the list looks like an id.
	var audiences []string
	for piece := range bytes.SplitSeq(r.values[fieldAudiences], []byte(`"`)) {
		if id := guid(string(piece)); id != "" {
			audiences = append(audiences, id)
		}
	}
	slices.Sort(audiences)

	resource := Application{
		ID:      cmp.Or(guid(r.text(fieldResourceIdentity)), guid(r.text(fieldResourceID))),
		Name:    r.text(fieldResourceName),
		OwnerID: guid(r.text(fieldResourceOwner)),
	}
	if !r.has(fieldResourceName) && !r.has(fieldResourceIdentity) {
		resource.Name = r.text(fieldResource)
	}
	return Target{
		Client:    Application{ID: guid(r.text(fieldAppID)), Name: r.text(fieldAppName), OwnerID: guid(r.text(fieldAppOwner))},
		Resource:  resource,
		Audiences: strings.Join(slices.Compact(audiences), ","),
	}
}

// isOfAUser is false for workload identities, and for the other logs that diagnostic settings send.
func (r *record) isOfAUser() bool {
	if r.has(fieldServicePrincipal) && !r.has(fieldUserID) && !r.has(fieldUserName) {
		return false
	}
	return slices.Contains([]string{"", "signin", "signinlogs", "noninteractiveusersigninlogs"}, r.word(fieldCategory))
}
