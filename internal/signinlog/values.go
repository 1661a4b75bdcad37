package signinlog

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"
	"strconv"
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

var clientFields = []field{fieldClientApp, fieldSystem, fieldRisk, fieldProtocol, fieldTransfer, fieldUserType, fieldCrossTenant, fieldHomeTenant}

func (r *record) client() Client {
	c := Client{App: r.clientApp(), Platform: r.platform(), Flow: r.flow(), CrossTenant: r.word(fieldCrossTenant), HomeTenantID: guid(r.text(fieldHomeTenant))}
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

var targetFields = []field{fieldAppID, fieldResourceID, fieldResourceIdentity, fieldAudiences}

func (r *record) target() Target {
	// An audience is an id or an object with one, and nothing else in the list looks like an id.
	var audiences []string
	for piece := range bytes.SplitSeq(r.values[fieldAudiences], []byte(`"`)) {
		if id := guid(string(piece)); id != "" {
			audiences = append(audiences, id)
		}
	}
	slices.Sort(audiences)
	return Target{
		ClientID:   guid(r.text(fieldAppID)),
		ResourceID: cmp.Or(guid(r.text(fieldResourceIdentity)), guid(r.text(fieldResourceID))),
		Audiences:  strings.Join(slices.Compact(audiences), ","),
	}
}

// Entra never evaluates these.
const (
	windowsSignIn      = "38aa3b87-a06d-4817-b275-7a316988d93b"
	deviceRegistration = "01cb2876-7ebd-4aa4-9cc9-d28bd4d359a9"
)

var (
	// blockCodes are a device that is not compliant or not hybrid joined, and a block.
	blockCodes = []int{53000, 53001, 53003}
	// firstFactorCodes are a wrong or expired password, and a locked, disabled or unknown account.
	firstFactorCodes = []int{50126, 50055, 50053, 50057, 50034}
)

// errorCode allows for a spreadsheet's "0.0", "5.3003E+04" and "53.003".
func (r *record) errorCode() (code int, known bool) {
	text := r.text(fieldErrorCode)
	if number, err := strconv.ParseFloat(text, 64); err == nil && number == float64(int(number)) && !strings.HasSuffix(text, ".000") {
		return int(number), true
	}
	if code, err := strconv.Atoi(prose.Squash(text)); err == nil {
		return code, true
	}
	return 0, bytes.EqualFold(r.values[fieldStatus], []byte("success"))
}

func (r *record) ending(target Target, verdicts Verdicts) Ending {
	code, known := r.errorCode()
	someApplied := slices.ContainsFunc(verdicts, func(v *Verdict) bool { return v.Result > NotApplied })
	switch {
	case (target.ClientID == windowsSignIn || target.ResourceID == deviceRegistration) && !someApplied:
		return neverJudged
	case known && code == 0:
		return Succeeded
	case slices.Contains(blockCodes, code):
		return Blocked
	case slices.Contains(firstFactorCodes, code):
		return neverJudged
	case !known && !slices.Contains([]string{"failure", "interrupted"}, r.word(fieldStatus)):
		return EndingUnknown
	case someApplied || slices.Contains([]string{"success", "failure"}, r.word(fieldAccessStatus)):
		return Interrupted
	}
	return neverJudged
}

// isOfAUser is false for workload identities, and for the other logs that diagnostic settings send.
func (r *record) isOfAUser() bool {
	return slices.Contains([]string{"", "signin", "signinlogs", "noninteractiveusersigninlogs"}, r.word(fieldCategory))
}
