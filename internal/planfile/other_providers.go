package planfile

import (
	"regexp"
	"strings"

	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

var (
	// aboutPolicies finds a type, or a URL of msgraph's, that is for a policy or for what only policies refer to.
	aboutPolicies = regexp.MustCompile(`(?i)conditional_?access|named_?location|authentication_?strength`)
	aboutMembers  = regexp.MustCompile(`(?i)group|role`)
	guid          = regexp.MustCompile(`(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
)

// isOfAnotherProvider is true of a type that the review does not understand, and that may bear on access.
func isOfAnotherProvider(typeName string) bool {
	switch {
	case isUnderstood(typeName), strings.HasPrefix(typeName, "entra_conditional_access_"):
		return false
	case strings.HasPrefix(typeName, "msgraph_"), strings.Contains(typeName, "conditional_access"):
		return true
	case strings.HasPrefix(typeName, "azuread_"):
		return aboutPolicies.MatchString(typeName)
	}
	return strings.HasPrefix(typeName, "microsoft365") && (aboutPolicies.MatchString(typeName) || aboutMembers.MatchString(typeName))
}

// addOtherProvider names a change that it cannot read. One to a group or a role matters only if a policy reaches that.
func (p *Plan) addOtherProvider(e *entry, before, after attributes) {
	if !e.change.writes() {
		return
	}

	r := referentResource{address: e.shownAddress(), action: e.action()}
	r.unjudged = &report.Unjudged{What: "another provider's resources", Why: "entra-ca does not read resources of the type " + e.typeName, IsUnread: true}
	subject := e.typeName + " " + before["url"].text() + " " + after["url"].text() + " " + before["resource_url"].text() + " " + after["resource_url"].text()
	if !aboutPolicies.MatchString(subject) {
		if !aboutMembers.MatchString(subject) {
			return
		}
		r.changes = holdersIn(before, after)
		if r.changes == nil {
			return
		}
	}
	p.referentResources = append(p.referentResources, r)
}

// holdersIn returns a change for each id that may be a group's or a role's.
func holdersIn(sides ...attributes) (changes []referent.Change) {
	ids := referent.Set{}
	for _, side := range sides {
		texts := []string{side["body"].members()["roleDefinitionId"].text()}
		for _, name := range []string{"id", "url", "resource_url", "group_id", "role_definition_id"} {
			texts = append(texts, side[name].text())
		}
		for _, id := range guid.FindAllString(strings.Join(texts, " "), -1) {
			ids[strings.ToLower(id)] = true
		}
	}
	for _, id := range ids.Sorted() {
		changes = append(changes, referent.Change{Kind: referent.Group, ID: id, IsUnjudged: true})
	}
	return changes
}
