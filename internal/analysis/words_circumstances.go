package analysis

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

// circumstances are the phrases for all of a scope but its users. It takes the one for its devices.
func (w Words) circumstances(s Scope, devices string) []string {
	phrases := []string{w.targets(s.Values[access.Applications], s.OtherTargets, s.MaybeTargets)}
	for _, a := range enums {
		if values := s.Values[a]; values != nil {
			phrases = append(phrases, enumPhrase(a, values))
		}
	}
	return without(append(phrases, w.where(s.Where), devices), "")
}

var valueNames = map[string]string{
	"browser": "a browser", "mobileAppsAndDesktopClients": "a mobile or desktop app",
	"exchangeActiveSync": "an ActiveSync client", "easSupported": "a supported ActiveSync client", "other": "a legacy client other than ActiveSync",
	"deviceCodeFlow": "device code flow", "authenticationTransfer": "authentication transfer",
	"windows": "Windows", "android": "Android", "linux": "Linux", "windowsPhone": "Windows Phone", access.OtherPlatform: "an unrecognized platform",
	none: "no",
}

func valueName(value string) string {
	if name, ok := valueNames[value]; ok {
		return name
	}
	return value
}

func eitherOf(values []string) string { return prose.JoinWords(mapped(values, valueName), "or") }

var riskNames = map[access.Aspect]string{access.SignInRisk: "sign-in risk", access.UserRisk: "user risk", access.InsiderRisk: "insider risk"}

func enumPhrase(a access.Aspect, values []string) string {
	others := without(enumValues[a], values...)
	switch {
	case a == access.ClientApp:
		return "in " + clientsPhrase(values)
	case a == access.Platform && slices.Contains(values, access.OtherPlatform) && len(values) > 1:
		return "on any platform but " + eitherOf(others)
	case a == access.Platform:
		return "on " + eitherOf(values)
	case a == access.Flow && slices.Contains(values, none):
		return "without " + eitherOf(others)
	case a == access.Flow:
		return "through " + eitherOf(values)
	case len(others) < len(values):
		return "unless the " + riskNames[a] + " is " + prose.JoinWords(others, "or")
	}
	return "at " + eitherOf(values) + " " + riskNames[a]
}

func clientsPhrase(clients []string) string {
	if slices.Equal(clients, ordinaryValues[access.ClientApp]) {
		return "a browser or an app"
	}
	legacy := filtered(access.ClientApps, access.IsLegacy)
	if without(legacy, clients...) == nil {
		return prose.JoinWords(append(mapped(without(clients, legacy...), valueName), "a legacy client"), "or")
	}
	if slices.Contains(clients, "exchangeActiveSync") {
		clients = without(clients, "easSupported")
	}
	return eitherOf(clients)
}

// targets takes those that might be among them as being so, if the sentence is about nearly all.
func (w Words) targets(targets, others, maybe []string) string {
	switch {
	case targets == nil:
		return ""
	case !slices.Contains(targets, access.OtherApplication):
		return "for " + w.targetList(targets, maybe)
	}

	left := filtered(without(others, maybe...), isApplication)
	if left == nil {
		return "for any application"
	}
	return "for any application but " + w.targetList(left, nil)
}

// targetList names a bundle in place of its members, of which some may be among those that only might be meant.
func (w Words) targetList(targets, maybe []string) string {
	var names []string
	table := access.EveryApplication(nil)
	takeOut := func(isMember func(access.ApplicationFacts) bool) (missing []string) {
		members := filtered(table, func(id string) bool { return isMember(access.FactsOf(id)) })
		missing = without(members, slices.Concat(targets, maybe)...)
		targets = without(targets, members...)
		return missing
	}

	if slices.Contains(targets, access.OtherOffice365Application) {
		name := "Office 365"
		if missing := takeOut(func(f access.ApplicationFacts) bool { return f.InOffice365 == access.Yes }); missing != nil {
			name += " (not " + w.targetList(missing, nil) + ")"
		}
		names = append(names, name)
	}
	if without(access.GlobalCloud.AdminPortals(), targets...) == nil {
		takeOut(func(f access.ApplicationFacts) bool { return f.IsAdminPortal })
		names = append(names, "the admin portals")
	}
	if slices.Contains(targets, access.AzureManagement) {
		targets = filtered(targets, func(id string) bool { return id == access.AzurePortal || access.FactsOf(id).CoveredBy == nil })
	}
	if slices.Contains(targets, actionPrefix+access.RegisterDevice) {
		targets = without(targets, access.DeviceRegistration)
	}
	return prose.JoinWords(prose.AtMost(distinct(append(names, mapped(targets, w.target)...)), mostNames), "and")
}

var actionNames = map[string]string{
	access.RegisterSecurityInfo: "registering security information",
	access.RegisterDevice:       "registering or joining a device",
}

func (w Words) target(target string) string {
	s := withTarget(access.SignIn{}, target)
	switch {
	case actionNames[s.UserAction] != "":
		return actionNames[s.UserAction]
	case s.UserAction != "":
		return "the user action " + prose.Quote(s.UserAction)
	case s.AuthenticationContext != "":
		return "the authentication context " + prose.Shorten(s.AuthenticationContext, 20)
	case w.BuiltInName(target) != "":
		return w.BuiltInName(target)
	}
	return "the application " + w.name(target)
}

// longestRule is the most that a sentence quotes.
const longestRule = 90

func (w Words) devices(s DeviceScope, opens bool) string {
	const unregistered = "with no device identity"
	if s.Unregistered && !s.Registered {
		return unregistered
	}

	var text string
	switch {
	case s.IsUnread:
		return "on some devices or all"
	case s.Inside == nil && s.Outside == nil:
		return ""
	case s.Inside != nil && s.Outside != nil && opens:
		text = "on a device that leaves the filter's scope" + w.ruleEdit(s.Inside, s.Outside)
	case s.Inside != nil && s.Outside != nil:
		text = "on a device that enters the filter's scope" + w.ruleEdit(s.Outside, s.Inside)
	case s.Inside != nil:
		text = w.devicesOf(s.Inside, true)
	default:
		text = w.devicesOf(s.Outside, false)
	}
	if s.Unregistered {
		text += ", or " + unregistered
	}
	return text
}

// ruleEdit quotes the comparisons that differ, in brackets. It is "" unless the edit is short and simple.
func (w Words) ruleEdit(before, after *devicefilter.Filter) string {
	if w.isSensitive(before) || w.isSensitive(after) || before.Mode != after.Mode {
		return ""
	}
	comparisons := func(f *devicefilter.Filter) []string {
		return distinct(mapped(devicefilter.ParseStored(f.Rule).Comparisons, (*devicefilter.Comparison).String))
	}
	was, now := comparisons(before), comparisons(after)
	gained, lost := prose.JoinWords(without(now, was...), "and"), prose.JoinWords(without(was, now...), "and")

	var edit string
	switch {
	case gained+lost == "" || len(gained+lost) > 2*longestRule:
		return ""
	case lost == "":
		edit = "gains " + gained
	case gained == "":
		edit = "loses " + lost
	default:
		edit = "has " + gained + " in place of " + lost
	}
	return " (its rule " + prose.Printable(edit) + ")"
}

func (w Words) devicesOf(f *devicefilter.Filter, inScope bool) string {
	matches := inScope == (f.Mode == devicefilter.Include)
	rule := prose.Printable(devicefilter.Normalize(f.Rule))
	isQuotable := w.isQuotable(f)
	switch {
	case isQuotable && matches:
		return "on a device that matches " + rule
	case isQuotable:
		return "on a device that does not match " + rule
	case inScope:
		return "on a device that its filter covers"
	}
	return "on a device that its filter leaves out"
}

func (w Words) isQuotable(f *devicefilter.Filter) bool {
	return !w.isSensitive(f) && len(prose.Printable(devicefilter.Normalize(f.Rule))) <= longestRule
}
