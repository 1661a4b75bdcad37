package graphsim

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf16"
)

const schemaMismatch = "1007: Incoming ConditionalAccessPolicy object is null or does not match the schema of ConditionalAccessPolicy type."

// admit returns the policy after a request, or why Graph would refuse it.
func (s *Server) admit(r request, stored Object) (Object, string) {
	patch, ok := decodeObject(r.body)
	if !ok || !policyShape.fits(patch, stored) {
		return nil, schemaMismatch
	}
	if conditions, _ := patch["conditions"].(Object); conditions["devices"] != nil {
		filter, _ := at(conditions, "devices.deviceFilter").(Object)
		rule, hasRule := filter["rule"].(string)
		switch whole := hasRule && filter["mode"] != nil; {
		case !whole && s.behaviour.IgnorePartialFilter:
			delete(conditions, "devices")
		case !whole:
			return nil, schemaMismatch
		case !validRule(rule):
			return nil, "Invalid filter rule for devices."
		case s.behaviour.RespellRules:
			filter["rule"] = "( " + rule + " )"
		}
	}
	if s.behaviour.DropDescription {
		delete(patch, "description")
	}
	policy := fill(policyShape, merge(stored, patch, s.behaviour.IgnoreNull))
	if controls, ok := policy["sessionControls"].(Object); ok && !enablesSomething(controls) {
		if patch["sessionControls"] != nil {
			return nil, "1032: InvalidControls: the session controls enable nothing."
		}
		policy["sessionControls"] = nil
	}
	if onlyDisables := len(patch) == 1 && patch["state"] == "disabled"; has(policy, "grantControls.builtInControls", "approvedApplication") && !onlyDisables {
		return nil, "1032: InvalidControls: approvedApplication is retired."
	}
	if problem := cmp.Or(referenceFault(policy), remediationFault(policy), s.semanticFault(policy)); problem != "" {
		return nil, problem
	}
	return s.rewritten(policy), ""
}

// rewritten returns what Graph stores in place of an accepted policy.
func (s *Server) rewritten(p Object) Object {
	if countControls(p) == 1 {
		p = merge(p, Object{"grantControls": Object{"operator": "OR"}}, nil)
	}
	if patch, ok := decodeObject([]byte(s.behaviour.Rewrite)); ok {
		p = merge(p, patch, nil)
	}
	return p
}

func countControls(p Object) int {
	n := 0
	for _, list := range []string{"builtInControls", "termsOfUse", "customAuthenticationFactors"} {
		n += len(words(at(p, "grantControls."+list)))
	}
	if at(p, "grantControls.authenticationStrength") != nil {
		n++
	}
	return n
}

var guidPattern = regexp.MustCompile(`^(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

func referenceFault(p Object) string {
	for _, verb := range []string{"include", "exclude"} {
		isName := func(word string) bool { return !guidPattern.MatchString(word) }
		isPlace := func(word string) bool { return isName(word) && word != "All" && word != "AllTrusted" }
		users := "conditions.users." + verb
		switch {
		case slices.ContainsFunc(words(at(p, users+"Groups")), isName):
			return "1054: Invalid group value."
		case slices.ContainsFunc(words(at(p, users+"Roles")), isName):
			return "Invalid role value."
		case slices.ContainsFunc(words(at(p, "conditions.locations."+verb+"Locations")), isPlace):
			return "1040: NamedLocation with the given id does not exist in the directory."
		case has(p, users+"Users", "GuestsOrExternalUsers") && at(p, users+"GuestsOrExternalUsers") != nil:
			return "GuestsOrExternalUsers cannot be combined with guest types."
		}
	}
	return ""
}

// remediationFault follows Microsoft's own steps in letting a strength stand for mfa beside passwordChange.
func remediationFault(p Object) string {
	const controls = "grantControls.builtInControls"
	password, remediation := has(p, controls, "passwordChange"), has(p, controls, "riskRemediation")
	if !password && !remediation {
		return ""
	}
	proved := at(p, "grantControls.authenticationStrength") != nil || password && has(p, controls, "mfa")
	narrowed := slices.ContainsFunc([]string{"devices", "platforms", "authenticationFlows"}, func(name string) bool { return at(p, "conditions."+name) != nil }) ||
		words(at(p, "conditions.signInRiskLevels")) != nil || !has(p, "conditions.clientAppTypes", "all")
	everywhere := has(p, "conditions.applications.includeApplications", "All") && words(at(p, "conditions.applications.excludeApplications")) == nil
	if password && remediation || !proved || at(p, "grantControls.operator") != "AND" || narrowed || !everywhere || words(at(p, "conditions.userRiskLevels")) == nil {
		return "1032: InvalidPasswordResetControl"
	}
	return ""
}

func has(policy Object, path, word string) bool {
	return slices.Contains(words(at(policy, path)), word)
}

func enablesSomething(controls Object) bool {
	for _, control := range controls {
		if child, _ := control.(Object); control == true || child != nil && child["isEnabled"] != false {
			return true
		}
	}
	return false
}

func (s *Server) semanticFault(p Object) string {
	const controls = "grantControls.builtInControls"
	hasFilter := at(p, "conditions.devices") != nil
	switch {
	case p["displayName"] == nil || p["state"] == nil || at(p, "conditions.applications") == nil,
		at(p, "conditions.users") == nil && at(p, "conditions.clientApplications") == nil:
		return schemaMismatch
	case countControls(p) == 0 && p["sessionControls"] == nil:
		return "1032: InvalidControls: a policy needs a grant or session control."
	case has(p, controls, "mfa") && at(p, "grantControls.authenticationStrength") != nil:
		return "1108: mfa cannot be combined with an authentication strength."
	case hasFilter && has(p, "conditions.applications.includeUserActions", "urn:user:registerdevice"):
		return "1032: InvalidConditions: device registration takes no device filter."
	case hasFilter && s.behaviour.RefuseWorkloadRules && at(p, "conditions.clientApplications") != nil:
		return "1032: InvalidConditions: workload identities have no devices."
	case at(p, "sessionControls.signInFrequency.frequencyInterval") == "everyTime" && at(p, "sessionControls.signInFrequency.value") != nil:
		return "1032: InvalidControls: everyTime takes no value."
	}
	return ""
}

// The rule check reduces a rule by rewriting, a different method from the provider's parser.
var (
	quotedText   = regexp.MustCompile("\"(?:`\"|[^\"])*\"|'(?:''|[^'])*'")
	knownPairing = regexp.MustCompile(`(?:` +
		`device\.(?:deviceid|mdmappid) -?(?:eq|ne|in|notin)|` +
		`device\.(?:deviceownership|iscompliant|profiletype|trusttype) -?(?:eq|ne)|` +
		`device\.(?:physicalids|systemlabels) -?(?:not)?contains|` +
		`device\.(?:displayname|enrollmentprofilename|manufacturer|model|operatingsystem(?:version)?|extensionattribute(?:1[0-5]|[1-9])) ` +
		`-?(?:eq|ne|(?:not)?(?:startswith|endswith|contains|in))` +
		`) ?(?:§|true|false|null|\[ ?§(?: ?, ?§)* ?\])`)
	reducible = regexp.MustCompile(`\( ?¤ ?\)|-?not ?¤|¤ ?-?(?:and|or) ?¤`)
)

func validRule(rule string) bool {
	if len(utf16.Encode([]rune(rule))) > 3072 {
		return false
	}
	rest := quotedText.ReplaceAllString(rule, "§")
	if strings.ContainsAny(rest, "\r\n") {
		return false
	}
	rest = knownPairing.ReplaceAllString(strings.ToLower(strings.Join(strings.Fields(rest), " ")), "¤")
	for reducible.MatchString(rest) {
		rest = reducible.ReplaceAllString(rest, "¤")
	}
	return rest == "¤"
}
