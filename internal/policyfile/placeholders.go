package policyfile

import (
	"cmp"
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

// applicationsByName have Microsoft's names for the applications that baselines name most. The keys are squashed.
var applicationsByName = map[string]string{
	"office365exchangeonline": access.ExchangeOnline, "exchangeonline": access.ExchangeOnline,
	"microsoftintuneenrollment":        access.IntuneEnrollment,
	"windowsazureservicemanagementapi": access.AzureManagement, "microsoftazuremanagement": access.AzureManagement,
}

// keywordsByName have the portal's words for a keyword, squashed.
var keywordsByName = map[string]string{
	"all": "All", "allusers": "All", "alllocations": "All", "anylocation": "All", "allcloudapps": "All", "allresources": "All",
	"alltrusted": "AllTrusted", "alltrustedlocations": "AllTrusted", "guestsorexternalusers": "GuestsOrExternalUsers",
	"office365": "Office365", "microsoftadminportals": "MicrosoftAdminPortals",
}

var strengthsByName = map[string]string{
	"multifactor authentication": policy.MultifactorStrength, "passwordless mfa": policy.PasswordlessStrength, "phishing-resistant mfa": policy.PhishingResistantStrength,
}

// isScrubbed is true of what a template makes of a variable that is not set, and of an id that was blanked out. Two such need not be one object.
func isScrubbed(key, entry string) bool {
	// Real policies do name a location by that id, although Graph lists none with it.
	isZeros := entry == "00000000-0000-0000-0000-000000000000" && kindIn(key) != location
	return entry == "" || isZeros
}

func (t *tidier) ids(path, key string, entries, keywords []string) (ids []string) {
	for _, entry := range entries {
		entry = spelt(strings.TrimSpace(entry), keywords)
		keyword := keywordsByName[prose.Squash(entry)]

		switch {
		case isScrubbed(key, entry):
			t.unread = append(t.unread, path)
		case policy.IsID(plainName(entry)):
			ids = append(ids, plainName(entry))
		case slices.Contains(keywords, entry):
			ids = append(ids, entry)
		case slices.Contains(keywords, keyword):
			ids = append(ids, keyword)
		case key == "excludeUsers" && keyword == "All":
			t.unread = append(t.unread, path)
		case strings.HasSuffix(key, "Applications"):
			ids = append(ids, t.applications(key, entry)...)
		case strings.HasSuffix(key, "Roles"):
			ids = append(ids, t.roles(path, entry)...)
		case t.isAmbiguous(kindIn(key), entry):
			t.unread = append(t.unread, path)
		default:
			ids = append(ids, t.idFor(kindIn(key), entry))
		}
	}
	return ids
}

func kindIn(key string) kind {
	switch {
	case strings.HasSuffix(key, "Users"):
		return user
	case strings.HasSuffix(key, "Groups"):
		return group
	case strings.HasSuffix(key, "Locations"):
		return location
	}
	return unsorted
}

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
	id := o.text("id")
	name := cmp.Or(o.text("displayName"), id)
	builtIn := strengthsByName[plainName(name)]

	switch {
	case policy.IsID(id):
		return policy.BareID(id)
	case o.hasAny("allowedCombinations"), name == "":
		return madeUpID(string(encoded(o)))
	case builtIn != "" && t.find(strength, name) == "":
		return builtIn
	}
	return t.idFor(strength, name)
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
