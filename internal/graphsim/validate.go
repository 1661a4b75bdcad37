package graphsim

import (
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
	return policy, s.semanticFault(policy)
}

func has(policy Object, path, word string) bool {
	return slices.Contains(words(at(policy, path)), word)
}

func enablesSomething(controls Object) bool {
	for _, control := range controls {
		if child, _ := control.(Object); control == true || child["isEnabled"] == true {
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
	case p["grantControls"] == nil && p["sessionControls"] == nil:
		return "1032: InvalidControls: a policy needs a grant or session control."
	case has(p, controls, "mfa") && at(p, "grantControls.authenticationStrength") != nil:
		return "1032: InvalidControls: mfa cannot be combined with an authentication strength."
	case has(p, controls, "passwordChange") && (hasFilter || !has(p, controls, "mfa") || at(p, "grantControls.operator") != "AND"):
		return "1032: InvalidPasswordResetControl"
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
