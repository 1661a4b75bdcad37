package policyfile

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// tidier turns an exported policy into the form that Graph sends.
type tidier struct {
	*directory
	// unread are the paths of lists that cannot be made sense of, in the policy at hand.
	unread []string
}

// enumLists are the values of each list of words, by its key.
var enumLists = map[string][]string{
	"clientAppTypes": policy.ClientAppTypes, "builtInControls": policy.BuiltInControls,
	"includePlatforms": policy.PlatformNames, "excludePlatforms": policy.PlatformNames,
	"signInRiskLevels": policy.RiskLevels, "userRiskLevels": policy.RiskLevels, "servicePrincipalRiskLevels": policy.RiskLevels,
	"includeUserActions": nil, "includeAuthenticationContextClassReferences": nil, "customAuthenticationFactors": nil,
}

// flagSets are lists that Graph writes as one text, with commas.
var flagSets = map[string][]string{
	"guestOrExternalUserTypes": policy.GuestTypes, "transferMethods": policy.TransferMethods, "insiderRiskLevels": policy.InsiderRisks,
}

var singleWords = map[string][]string{"state": policy.States, "mode": policy.FilterModes, "membershipKind": policy.MembershipKinds}

// idLists have the keywords that each list of ids may hold besides, by its key.
var idLists = map[string][]string{
	"includeUsers": {"All", "None", "GuestsOrExternalUsers"}, "excludeUsers": {"None", "GuestsOrExternalUsers"},
	"includeGroups": {"None"}, "excludeGroups": {"None"}, "includeRoles": {"None"}, "excludeRoles": {"None"},
	"includeLocations": {"All", "AllTrusted"}, "excludeLocations": {"All", "AllTrusted"},
	"includeApplications": applicationKeywords, "excludeApplications": applicationKeywords,
	"members": {}, "termsOfUse": {},
}

var applicationKeywords = []string{"All", "None", "Office365", "MicrosoftAdminPortals"}

// deepestSetting is below anything that Graph sends.
const deepestSetting = 10

// object leaves out annotations, and whatever is null or empty. PowerShell writes an unset object as one of nulls.
func (t *tidier) object(path string, o object) object {
	tidied := object{}
	for key, value := range o {
		at := strings.TrimPrefix(path+"."+key, ".")
		if flagSets[key] != nil && objectOf(value) != nil {
			t.unread = append(t.unread, at) // some versions of PowerShell's modules write {} for any value
			continue
		}

		isAnnotation := strings.Contains(key, "@") || strings.HasPrefix(key, "#")
		if isAnnotation || isNothing(value) {
			continue
		}
		if value = t.value(at, key, value); !isNothing(value) {
			tidied[key] = value
		}
	}
	return tidied
}

func (t *tidier) value(path, key string, value json.RawMessage) json.RawMessage {
	if strings.Count(path, ".") > deepestSetting {
		return value
	}
	if o := objectOf(value); o != nil {
		return encoded(t.member(path, key, o))
	}
	if words, isWord := singleWords[key]; isWord && textOf(value) != "" {
		return encoded(spelt(textOf(value), words))
	}

	entries, isReadable := entriesOf(value)
	if words, isList := enumLists[key]; isList && isReadable {
		return encoded(allSpelt(entries, words))
	}
	if words, isSet := flagSets[key]; isSet && isReadable {
		return encoded(strings.Join(allSpelt(entries, words), ","))
	}
	if keywords, isList := idLists[key]; isList && isReadable {
		return encoded(t.ids(path, key, entries, keywords))
	}
	return value
}

func (t *tidier) member(path, key string, o object) object {
	tidied := t.object(path, o)
	if key == "authenticationStrength" && len(tidied) > 0 {
		tidied["id"] = encoded(t.strengthID(tidied))
	}
	// A published export may have had the ids taken out.
	if tidied.text("membershipKind") == "enumerated" && !tidied.hasAny("members") {
		tidied["members"] = encoded([]string{t.idFor(unsorted, "(not listed)")})
	}
	return tidied
}

// typeName is what ConvertTo-Json leaves of a value that lies deeper than its -Depth.
var typeName = regexp.MustCompile(`^(System\.|Microsoft\.(Graph|Open)\.|@\{)`)

// entriesOf allows for PowerShell, which writes a list of one as that one, and a deep list as one text with spaces.
func entriesOf(value json.RawMessage) (entries []string, isReadable bool) {
	if json.Unmarshal(value, &entries) == nil {
		return entries, !slices.ContainsFunc(entries, typeName.MatchString)
	}

	text := textOf(value)
	if text == "" || typeName.MatchString(text) {
		return nil, false
	}
	if fields := policy.ParseFlags(text); slices.ContainsFunc(fields, policy.IsID) {
		return fields, true
	}
	return []string{text}, true
}

// spelt returns the word as Graph spells it, or as it is if it is new to us.
func spelt(text string, words []string) string {
	if i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) }); i >= 0 {
		return words[i]
	}
	return text
}

func allSpelt(entries, words []string) (all []string) {
	for _, word := range policy.ParseFlags(strings.Join(entries, ",")) {
		all = append(all, spelt(word, words))
	}
	return all
}
