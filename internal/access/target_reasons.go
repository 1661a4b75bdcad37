package access

import (
	"cmp"
	"slices"
)

func (t *target) explain(w *world, result Truth) string {
	registers := w.UserAction == registerDevice || w.ApplicationID == deviceRegistration
	switch {
	case result == Yes && registers && !hasKeyword(t.userActions, w.UserAction):
		return "a policy on all applications with a flow condition is enforced on device registration"
	case result == Yes:
		return ""
	case result == Unknown:
		return t.whyUndecided(w)
	case registers && t.included.all && t.hasFlowCondition == No:
		return "device registration is exempt from a policy on all applications, unless that has a flow condition"
	case registers && slices.Contains(t.included.ids, deviceRegistration):
		return "Entra enforces no policy that names device registration, only one on all applications with a flow condition"
	case w.ApplicationID == WindowsSignIn:
		return "Entra evaluates no policy on a sign-in to Windows"
	case w.UserAction != "":
		return "it does not target this user action"
	case w.AuthenticationContext != "":
		return "it does not target this authentication context"
	case t.includes(&w.audiences[0], w) != No && t.excludes(&w.audiences[0], w) == Yes:
		return "it excludes the application"
	}
	return "it does not target the application"
}

func (t *target) whyUndecided(w *world) string {
	if unread := slices.Concat(t.included.unread, t.excluded.unread); unread != nil {
		return cannotRead(unread, t.awaited).why
	}
	switch {
	case t.filter != nil:
		return "its application filter tests custom security attributes, which are not known"
	case w.ApplicationID == deviceRegistration && hasKeyword(t.userActions, registerDevice):
		return "it applies if the sign-in registers a device; to ask that, give user_action"
	case w.ApplicationID == deviceRegistration || w.UserAction == registerDevice:
		return "it covers device registration if it has a flow condition, which is not known yet"
	case w.ApplicationID == "":
		return "it covers all applications but some, and the sign-in names none"
	case w.ApplicationID == microsoftGraph:
		return "Microsoft Graph is judged by the services behind the scopes that a client asks for"
	}

	own := &w.audiences[0]
	switch {
	case t.covers(own, w) == No:
		return t.whichDependencies(w)
	case t.excluded.namesManagementOf(own.known):
		return "it excludes Azure management, and Microsoft does not say whether that excludes " + own.known.name + " too"
	}
	return "whether the application is part of Office365 is not known, as Microsoft lists the members by name only"
}

func (t *target) whichDependencies(w *world) string {
	var services []string
	for i := range w.audiences {
		a := &w.audiences[i]
		isOtherClouds := a.id == governmentManagement && slices.Contains(services, knownApplications[AzureManagement].name)
		if t.covers(a, w) != No && !isOtherClouds {
			services = append(services, a.known.name)
		}
	}
	application := cmp.Or(w.audiences[0].known.name, "the application")
	return "it covers " + listed(services, "and") + ", whose policies a sign-in to " + application +
		" may meet too; the portal's What If ignores such a dependency"
}
