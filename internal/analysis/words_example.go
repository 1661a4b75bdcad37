package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

func exampleVerb(k Kind) string {
	switch {
	case k.Opens && k.Certain:
		return "reaches"
	case k.Opens:
		return "might reach"
	case k.Certain:
		return "no longer reaches"
	}
	return "might no longer reach"
}

func (w Words) example(k Kind) string {
	e := k.Example
	target := w.target(e.Target)
	if actionNames[e.UserAction] != "" {
		target = "the step of " + target
	}
	phrases := []string{w.person(e), exampleVerb(k), target, "in " + valueName(e.ClientApp)}
	if e.Platform != access.Platforms[0] || k.Scope.Values[access.Platform] != nil {
		phrases = append(phrases, "on "+valueName(e.Platform))
	}
	if e.AuthenticationFlow != "" {
		phrases = append(phrases, "through "+valueName(e.AuthenticationFlow))
	}
	for _, risk := range []struct {
		aspect access.Aspect
		level  string
	}{{access.SignInRisk, e.SignInRisk}, {access.UserRisk, e.UserRisk}, {access.InsiderRisk, e.InsiderRisk}} {
		if risk.level != "" {
			phrases = append(phrases, "at "+risk.level+" "+riskNames[risk.aspect])
		}
	}
	if e.Where != nil {
		phrases = append(phrases, "from "+w.examplePlace(e.Where))
	} else if w.where(k.Scope.Where) != "" {
		phrases = append(phrases, "from no named location")
	}
	if !k.Opens && k.Need.Blocks {
		return strings.Join(phrases, " ") + ", by any method, with " + w.device(k)
	}
	return strings.Join(phrases, " ") + ", with " + w.held(e.Has) + " and " + w.device(k)
}

var methodNames = map[string]string{
	"password": "a password", "sms": "a text message", "voice": "a phone call", "fido2": "a passkey",
	"microsoftAuthenticatorPush": "an Authenticator notification", "deviceBasedPush": "Authenticator phone sign-in",
	"softwareOath": "a software OATH token", "hardwareOath": "a hardware OATH token", "windowsHelloForBusiness": "Windows Hello for Business",
	"x509CertificateMultiFactor": "a multifactor certificate", "x509CertificateSingleFactor": "a single-factor certificate",
	"temporaryAccessPassOneTime": "a one-time Temporary Access Pass", "temporaryAccessPassMultiUse": "a Temporary Access Pass",
	"federatedMultiFactor": "federated MFA", "federatedSingleFactor": "a federated single factor", "qrCodePin": "a QR code and PIN",
}

func (w Words) held(has []string) string {
	var names []string
	methods := filtered(without(has, access.ControlMFA), access.IsMultifactor)
	for _, entry := range has {
		name, id, _ := strings.Cut(entry, ":")
		switch {
		case entry == access.ControlMFA && methods == nil:
			names = append(names, "an external MFA method")
		case entry == access.ControlMFA:
		case !isMethod(entry):
			names = append(names, w.Control(access.Control{Name: name, ID: id}))
		default:
			names = append(names, combinationName(entry))
		}
	}
	if names == nil {
		return "a password alone"
	}
	if !slices.ContainsFunc(has, isMethod) {
		names = slices.Insert(names, 0, "a password")
	}
	return strings.Join(names, ", ")
}

func isMethod(entry string) bool {
	name, _, _ := strings.Cut(entry, ":")
	return name == access.ControlMFA || controlNames[name] == ""
}

// Methods names the combinations of an authentication strength.
func Methods(combinations []string, conjunction string) string {
	const mostMethods = 6
	return prose.JoinWords(prose.AtMost(mapped(combinations, combinationName), mostMethods), conjunction)
}

func combinationName(combination string) string {
	methods := strings.Split(combination, ",")
	methods = slices.Concat(among(methods, []string{"password"}), without(methods, "password"))
	return strings.Join(mapped(methods, func(method string) string {
		if name, ok := methodNames[method]; ok {
			return name
		}
		return prose.Quote(method)
	}), " plus ")
}

func (w Words) device(k Kind) string {
	e := k.Example
	if e.Device == nil {
		return "no device identity"
	}

	text := w.registeredDevice(e.Device)
	if e.IsSelfMade && k.Opens && !w.HidesDevice(e.Device) {
		text += ". Any user could register such a device"
		if hasChosenValues(e.Device) {
			text += " and name it for themselves"
		}
	}
	return text
}

func (w Words) registeredDevice(d *devicefilter.Device) string {
	switch {
	case w.HidesDevice(d):
		return "a device that is not shown, as a rule is sensitive"
	case attributesOf(d) == "":
		return "a registered device"
	}
	return "a registered device that has " + attributesOf(d)
}

// attributesOf leaves out the plainest way to be registered, which goes without saying. It is "" if that is all.
func attributesOf(d *devicefilter.Device) string {
	shown := *d
	if shown.Get(devicefilter.TrustType) == "Workplace" {
		shown.Set(devicefilter.TrustType)
	}
	if attributes, hasAny := strings.CutPrefix(shown.String(), "a device with "); hasAny {
		return attributes
	}
	return ""
}

// hasChosenValues takes a self-made device. It is false if all its values are those that registering gives.
func hasChosenValues(d *devicefilter.Device) bool {
	chosen := *d
	for _, given := range []devicefilter.Attribute{devicefilter.TrustType, devicefilter.ProfileType, devicefilter.DeviceID} {
		chosen.Set(given)
	}
	return attributesOf(&chosen) != ""
}
