package policyfile

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// This file says what a text stands for where an id belongs.

// applicationsByName have Microsoft's names for the applications that baselines name most, and the bundles. The keys are squashed.
var applicationsByName = map[string]string{
	"office365": "Office365", "microsoftadminportals": "MicrosoftAdminPortals", "allcloudapps": "All", "allresources": "All",
	"office365exchangeonline": access.ExchangeOnline, "exchangeonline": access.ExchangeOnline,
	"microsoftintuneenrollment":        access.IntuneEnrollment,
	"windowsazureservicemanagementapi": access.AzureManagement, "microsoftazuremanagement": access.AzureManagement,
}

var strengthsByName = map[string]string{
	"multifactorauthentication": policy.MultifactorStrength, "passwordlessmfa": policy.PasswordlessStrength, "phishingresistantmfa": policy.PhishingResistantStrength,
}

func (t *tidier) ids(path, key string, entries, keywords []string) (ids []string) {
	for _, entry := range entries {
		switch entry = spelt(strings.TrimSpace(entry), keywords); {
		case entry == "":
		case policy.IsID(entry), slices.Contains(keywords, entry):
			ids = append(ids, entry)
		case strings.HasSuffix(key, "Applications"):
			ids = append(ids, t.applications(key, entry)...)
		case strings.HasSuffix(key, "Roles"):
			ids = append(ids, t.roles(path, entry)...)
		default:
			ids = append(ids, t.idFor(kindsByList[strings.TrimPrefix(strings.TrimPrefix(key, "include"), "exclude")], entry))
		}
	}
	return ids
}

var kindsByList = map[string]kind{"Users": user, "Groups": group, "Locations": location}

// likeAKeyword is true of a bundle that Microsoft may have added. What that stands for is a doubt.
var likeAKeyword = regexp.MustCompile(`^[A-Za-z0-9]+$`)

func (t *tidier) applications(key, entry string) []string {
	if known := applicationsByName[prose.Squash(entry)]; known != "" {
		return []string{known}
	}
	if id := t.find(application, entry); id != "" {
		return []string{id}
	}

	switch {
	case likeAKeyword.MatchString(entry):
		return []string{entry}
	case key == "excludeApplications":
		// It surely excludes some application, and that may be one which a requirement names.
		return []string{t.idFor(application, entry), entry}
	}
	return []string{t.idFor(application, entry)}
}

// roles makes a doubt of a placeholder. It stands for some of Microsoft's roles, and a requirement may be about those.
func (t *tidier) roles(path, entry string) []string {
	if id, isName := policy.RoleTemplateID(entry); isName {
		return []string{id}
	}
	t.unread = append(t.unread, path)
	return nil
}

// strengthID allows for a strength that has only its name, and for one placeholder that stands for several.
func (t *tidier) strengthID(o object) string {
	id, name := o.text("id"), o.text("displayName")
	switch {
	case policy.IsID(id):
		return policy.BareID(id)
	case o.hasAny("allowedCombinations"), id+name == "":
		return madeUpID(string(encoded(o)))
	case strengthsByName[prose.Squash(name)] != "":
		return strengthsByName[prose.Squash(name)]
	case name != "":
		return t.idFor(strength, name)
	}
	return t.idFor(strength, id)
}

// idFor returns the id of the exported object that has the name, or else one that is made up.
func (t *tidier) idFor(k kind, text string) string {
	if id := t.find(k, text); id != "" {
		return id
	}
	id := madeUpID(text)
	t.placeholders[id] = text
	return id
}

// madeUpID is the same in every run, so that a requirement can except it.
func madeUpID(placeholder string) string {
	sum := sha256.Sum256([]byte(strings.ToLower(placeholder)))
	return fmt.Sprintf("%s%x", policy.PlaceholderPrefix, sum[:6])
}
