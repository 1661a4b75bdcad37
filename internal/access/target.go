package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// target is the condition on what is accessed.
type target struct {
	included, excluded    applicationSet
	userActions, contexts []string
	filter                *policy.Filter
	everything            bool // no application is left out
}

type applicationSet struct {
	all, office365, adminPortals bool
	ids                          []string
	unread                       []string // keywords that are new to us, and lists that are not known yet
}

func compileTarget(p *policy.Policy) condition {
	a := p.Conditions.Applications
	t := &target{
		included: compileApplications(a.Include), excluded: compileApplications(a.Exclude),
		userActions: a.UserActions, contexts: a.AuthenticationContexts, filter: a.Filter,
	}
	t.included.unread = append(t.included.unread, p.UnreadAt(includedApplicationsPath)...)
	t.excluded.unread = append(t.excluded.unread, p.UnreadAt(excludedApplicationsPath)...)
	t.everything = t.included.all && t.excluded.isEmpty() && t.filter == nil
	return t
}

func compileApplications(entries []string) (set applicationSet) {
	for _, entry := range entries {
		switch word := strings.ToLower(entry); {
		case word == "all":
			set.all = true
		case word == "office365":
			set.office365 = true
		case word == "microsoftadminportals":
			set.adminPortals = true
		case devicefilter.IsGUID(word):
			set.ids = append(set.ids, word)
		case word != "none":
			set.unread = append(set.unread, entry)
		}
	}
	return set
}

func (s *applicationSet) isEmpty() bool {
	return !s.all && !s.office365 && !s.adminPortals && s.ids == nil && s.unread == nil
}

func (s *applicationSet) has(id string, w *world) Truth {
	if s.all || slices.Contains(s.ids, id) || s.adminPortals && slices.Contains(AdminPortals, id) {
		return Yes
	}
	result := No
	if s.office365 && id == w.ApplicationID {
		result = w.ask(factOffice365)
	} else if s.office365 {
		result = inOffice365(id)
	}
	if s.unread != nil {
		result = max(result, Unknown)
	}
	return result
}

// covers judges one audience of the sign-in.
func (t *target) covers(id string, w *world) Truth {
	included := t.included.has(id, w)
	switch {
	case t.filter == nil:
	case t.filter.Mode == string(devicefilter.Exclude):
		included = min(included, Unknown)
	case t.filter.Mode != string(devicefilter.Include) || !slices.Contains(t.included.ids, id):
		included = Unknown
	}
	if included == No {
		return No
	}
	return min(included, t.excluded.has(id, w).not())
}

// coversAnUnnamedApplication is for a sign-in that reaches some application without saying which.
func (t *target) coversAnUnnamedApplication() Truth {
	switch {
	case t.everything:
		return Yes
	case t.included.all || t.included.unread != nil:
		return Unknown
	}
	return No
}

func (t *target) test(w *world) Truth {
	switch {
	case w.UserAction != "":
		if hasKeyword(t.userActions, w.UserAction) {
			return Yes
		}
		// Entra's What If applies all-resources policies to this action. Device registration is exempt from them.
		return min(TruthOf(w.UserAction == registerSecurityInfo), t.coversAnUnnamedApplication())
	case w.AuthenticationContext != "":
		return max(TruthOf(hasKeyword(t.contexts, w.AuthenticationContext)), t.coversAnUnnamedApplication())
	case t.everything:
		return Yes
	case w.ApplicationID == microsoftGraph && (!t.included.isEmpty() || t.filter != nil):
		return Unknown
	}

	result := t.covers(w.ApplicationID, w)
	if w.ApplicationID == AzurePortal {
		return t.throughAzureManagement(result, w)
	}
	for _, service := range dependencies(w.ApplicationID) {
		result = max(result, min(Unknown, t.covers(service, w)))
	}
	return result
}

// throughAzureManagement allows for Microsoft's word that a policy on Azure
// management is enforced on the portal too. It says nothing of exclusions.
func (t *target) throughAzureManagement(portal Truth, w *world) Truth {
	included, excluded := slices.Contains(t.included.ids, AzureManagement), slices.Contains(t.excluded.ids, AzureManagement)
	switch {
	case excluded:
		return min(portal, Unknown)
	case included && t.excluded.has(AzurePortal, w) == No:
		return t.covers(AzureManagement, w)
	case included:
		return Unknown
	}
	return portal
}

func (t *target) explain(w *world, result Truth) string {
	unread := slices.Concat(t.included.unread, t.excluded.unread)
	switch {
	case result == Yes:
		return ""
	case result == No && w.UserAction != "":
		return "it does not target this user action"
	case result == No && w.AuthenticationContext != "":
		return "it does not target this authentication context"
	case result == No && (t.included.has(w.ApplicationID, w) == No || t.excluded.has(w.ApplicationID, w) != Yes):
		return "it does not target the application"
	case result == No && t.included.all && slices.Contains(AdminPortals, w.ApplicationID):
		return "it excludes the portal, though the services behind it, such as Azure management, are sign-ins of their own"
	case result == No:
		return "it excludes the application"
	case unread != nil:
		return cannotRead(unread).why
	case w.ApplicationID == "":
		return "it covers all applications but some, and the sign-in names none"
	case w.ApplicationID == microsoftGraph:
		return "Microsoft Graph is judged by the services behind the scopes that a client asks for"
	case w.ApplicationID == AzurePortal && t.filter == nil:
		return "it excludes one of the Azure portal and Azure management, and whether the other still brings the portal into scope is not documented"
	case t.covers(w.ApplicationID, w) == No:
		return "it targets Exchange or SharePoint, whose policies a sign-in to Teams may meet too"
	case t.filter != nil:
		return "its application filter tests custom security attributes, which are not known"
	}
	return "whether the application is part of Office365 is not known, as Microsoft lists the members by name only"
}
