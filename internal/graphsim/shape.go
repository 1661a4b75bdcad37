package graphsim

import (
	"maps"
	"slices"
	"strings"
)

// shape describes a property of a v1.0 policy.
type shape struct {
	properties map[string]shape // of an object
	isList     bool
	isFlags    bool   // a comma-joined enum
	members    string // of an enum, space-separated
}

func object(properties map[string]shape) shape { return shape{properties: properties} }
func enum(members string) shape                { return shape{members: members} }
func enumList(members string) shape            { return shape{isList: true, members: members} }
func flags(members string) shape               { return shape{isFlags: true, members: members} }

var policyShape = func() shape {
	scalar, list := shape{}, shape{isList: true}
	filter := object(map[string]shape{"mode": enum("include exclude"), "rule": scalar})
	guests := object(map[string]shape{
		"guestOrExternalUserTypes": flags("none internalGuest b2bCollaborationGuest b2bCollaborationMember b2bDirectConnectUser otherExternalUser serviceProvider"),
		"externalTenants":          object(map[string]shape{"membershipKind": enum("all enumerated"), "members": list}),
	})
	platforms := enumList("android iOS windows windowsPhone macOS all linux")
	risks := enumList("low medium high hidden none")
	return object(map[string]shape{
		"displayName": scalar, "description": scalar, "templateId": scalar,
		"state": enum("enabled disabled enabledForReportingButNotEnforced"),
		"conditions": object(map[string]shape{
			"users": object(map[string]shape{
				"includeUsers": list, "excludeUsers": list, "includeGroups": list, "excludeGroups": list, "includeRoles": list, "excludeRoles": list,
				"includeGuestsOrExternalUsers": guests, "excludeGuestsOrExternalUsers": guests,
			}),
			"applications": object(map[string]shape{
				"includeApplications": list, "excludeApplications": list, "includeUserActions": list,
				"includeAuthenticationContextClassReferences": list, "applicationFilter": filter,
			}),
			"clientApplications": object(map[string]shape{"includeServicePrincipals": list, "excludeServicePrincipals": list, "servicePrincipalFilter": filter}),
			"clientAppTypes":     enumList("all browser mobileAppsAndDesktopClients exchangeActiveSync easSupported other"),
			"platforms":          object(map[string]shape{"includePlatforms": platforms, "excludePlatforms": platforms}),
			"locations":          object(map[string]shape{"includeLocations": list, "excludeLocations": list}),
			"devices":            object(map[string]shape{"deviceFilter": filter}),
			"signInRiskLevels":   risks, "userRiskLevels": risks, "servicePrincipalRiskLevels": risks,
			"insiderRiskLevels":   flags("minor moderate elevated"),
			"authenticationFlows": object(map[string]shape{"transferMethods": flags("none deviceCodeFlow authenticationTransfer")}),
		}),
		"grantControls": object(map[string]shape{
			"operator":                    enum("AND OR"),
			"builtInControls":             enumList("block mfa compliantDevice domainJoinedDevice approvedApplication compliantApplication passwordChange riskRemediation"),
			"customAuthenticationFactors": list, "termsOfUse": list,
			"authenticationStrength": object(map[string]shape{"id": scalar}),
		}),
		"sessionControls": object(map[string]shape{
			"disableResilienceDefaults":       scalar,
			"applicationEnforcedRestrictions": object(map[string]shape{"isEnabled": scalar}),
			"secureSignInSession":             object(map[string]shape{"isEnabled": scalar}),
			"cloudAppSecurity":                object(map[string]shape{"isEnabled": scalar, "cloudAppSecurityType": enum("mcasConfigured monitorOnly blockDownloads")}),
			"persistentBrowser":               object(map[string]shape{"isEnabled": scalar, "mode": enum("always never")}),
			"signInFrequency": object(map[string]shape{
				"isEnabled": scalar, "value": scalar, "type": enum("days hours"), "frequencyInterval": enum("timeBased everyTime"),
				"authenticationType": enum("primaryAndSecondaryAuthentication secondaryAuthentication"),
			}),
		}),
	})
}()

func at(object Object, path string) any {
	first, rest, deeper := strings.Cut(path, ".")
	if !deeper {
		return object[first]
	}
	child, _ := object[first].(Object)
	return at(child, rest)
}

// words returns the strings of a list or of flags.
func words(value any) []string {
	if text, ok := value.(string); ok {
		return strings.Split(text, ",")
	}
	list, _ := value.([]any)
	var texts []string
	for _, element := range list {
		text, _ := element.(string)
		texts = append(texts, text)
	}
	return texts
}

// fits reports whether a request's value has the shape. An enum value that is
// stored already passes, as one that Graph has added since would.
func (sh shape) fits(value, stored any) bool {
	child, isObject := value.(Object)
	_, isList := value.([]any)
	switch {
	case value == nil:
		return !sh.isList
	case isObject != (sh.properties != nil) || isList != sh.isList:
		return false
	}
	before, _ := stored.(Object)
	for name, value := range child {
		if property, ok := sh.properties[name]; name != "@odata.type" && (!ok || !property.fits(value, before[name])) {
			return false
		}
	}
	known := append(strings.Fields(sh.members), words(stored)...)
	return sh.members == "" || !slices.ContainsFunc(words(value), func(word string) bool {
		return word == "unknownFutureValue" || !slices.Contains(known, word)
	})
}

// merge is PATCH: objects merge, everything else is replaced. It changes neither input.
func merge(base, patch Object, ignoreNull []string) Object {
	merged := Object{}
	maps.Copy(merged, base)
	for name, value := range patch {
		if child, ok := value.(Object); ok {
			before, _ := base[name].(Object)
			value = merge(before, child, ignoreNull)
		}
		if value != nil || !slices.Contains(ignoreNull, name) {
			merged[name] = value
		}
	}
	return merged
}

// fill gives unset lists [] and everything else that is unset null.
func fill(sh shape, object Object) Object {
	for name, property := range sh.properties {
		child, isObject := object[name].(Object)
		switch {
		case isObject:
			object[name] = fill(property, maps.Clone(child))
		case object[name] == nil && property.isList:
			object[name] = []any{}
		case object[name] == nil:
			object[name] = nil
		}
	}
	return object
}

// present returns a copy of a stored policy as a response shows it.
func (s *Server) present(r request, stored Object) Object {
	var masked []string
	if r.Header.Get("Prefer") != "include-unknown-enum-members" {
		masked = []string{"riskRemediation"}
		if s.behaviour.MaskLinux {
			masked = append(masked, "linux")
		}
	}
	shown := s.show(policyShape, stored, masked)
	if grants, ok := shown["grantControls"].(Object); ok {
		grants["authenticationStrength@odata.context"] = r.origin() + "/v1.0/$metadata#authenticationStrength/$entity"
		if strength, ok := grants["authenticationStrength"].(Object); ok {
			strength["policyType"] = "custom"
			if strings.HasPrefix(strengthOf(stored), builtInStrengthPrefix) {
				strength["policyType"] = "builtIn"
			}
			strength["allowedCombinations"] = s.combinations(strengthOf(stored))
		}
	}
	return shown
}

func (s *Server) show(sh shape, stored Object, masked []string) Object {
	shown := maps.Clone(stored)
	for name, property := range sh.properties {
		if child, ok := stored[name].(Object); ok {
			shown[name] = s.show(property, child, masked)
		}
		texts := words(stored[name])
		if texts == nil || !property.isList && !property.isFlags {
			continue
		}
		for i, text := range texts {
			if slices.Contains(masked, text) {
				texts[i] = "unknownFutureValue"
			}
		}
		if s.behaviour.ReverseLists {
			slices.Reverse(texts)
		}
		shown[name] = texts
		if property.isFlags {
			shown[name] = strings.Join(texts, ",")
		}
	}
	return shown
}
