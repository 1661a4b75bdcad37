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
	filter                *devicefilter.Filter
	awaited               []string
	everything            bool  // no application is left out
	hasFlowCondition      Truth // which brings device registration into the scope of all applications
}

type applicationSet struct {
	all, office365, adminPortals bool
	ids                          []string
	unread                       []string // keywords that are new to us, and lists that are not known yet
	policyID                     string
}

func compileTarget(p *policy.Policy, facts *factTable) condition {
	a := p.Conditions.Applications
	t := &target{
		awaited:  p.Awaited,
		included: compileApplications(a.Include), excluded: compileApplications(a.Exclude),
		userActions: a.UserActions, contexts: a.AuthenticationContexts, filter: a.Filter, hasFlowCondition: hasFlowCondition(p),
	}
	t.included.noteUnread(p, includedApplicationsPath)
	t.excluded.noteUnread(p, excludedApplicationsPath)
	t.everything = t.included.all && t.excluded.isEmpty() && t.filter == nil

	facts.noteApplications(t.included.ids)
	facts.noteApplications(t.excluded.ids)
	if t.included.adminPortals || t.excluded.adminPortals {
		facts.noteApplications(GlobalCloud.AdminPortals())
	}
	return t
}

func hasFlowCondition(p *policy.Policy) Truth {
	if p.UnreadAt("conditions.authenticationFlows") != nil {
		return Unknown
	}
	return TruthOf(p.Conditions.AuthenticationFlows != nil)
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

func (s *applicationSet) noteUnread(p *policy.Policy, path string) {
	if paths := p.UnreadAt(path); paths != nil {
		s.unread = append(without(s.unread, ""), paths...) // "" is an entry that is not known yet
		s.policyID = p.ID
	}
}

func (s *applicationSet) isEmpty() bool {
	return !s.all && !s.office365 && !s.adminPortals && s.ids == nil && s.unread == nil
}

// names reports whether the set has the audience by its id or through a bundle. It leaves "All" aside.
func (s *applicationSet) names(a *numberedAudience, w *world) Truth {
	if slices.Contains(s.ids, a.id) {
		return Yes
	}
	if s.adminPortals && a.known.adminPortal {
		return Yes
	}

	result := No
	if s.office365 {
		result = w.askOrSuppose(a.inOffice365, Doubt{Kind: DoubtOffice365, Subject: a.id})
	}
	return max(result, s.mayName(a.id, w))
}

// mayName reports whether an unread entry stands for the application.
func (s *applicationSet) mayName(id string, w *world) Truth {
	for _, entry := range s.unread {
		d := Doubt{Kind: DoubtWord, Subject: entry, Content: id}
		if strings.HasPrefix(entry, "conditions") {
			d.Kind = DoubtUnread
			d.PolicyID = s.policyID
		}
		if names := w.doubt(d); names != No {
			return names
		}
	}
	return No
}

// filterLetsIn reports whether the application filter leaves the application in scope.
func (t *target) filterLetsIn(id string, w *world) Truth {
	d := Doubt{Kind: DoubtApplicationFilter, Subject: id, Content: t.filter.Rule}
	if t.filter.Mode == devicefilter.Exclude {
		return w.doubt(d).Not()
	}
	return w.doubt(d)
}

// namesManagementOf reports whether the set has Azure management, and that covers the application.
func (s *applicationSet) namesManagementOf(a knownApplication) bool {
	return slices.ContainsFunc(a.coveredBy, func(id string) bool { return slices.Contains(s.ids, id) })
}

func (t *target) includes(a *numberedAudience, w *world) Truth {
	included := Yes
	throughAll := t.included.all && !a.isClient
	if !throughAll && !t.included.namesManagementOf(a.known) {
		included = t.included.names(a, w)
	}

	switch {
	case t.filter == nil:
		return included
	case t.filter.Mode == devicefilter.Exclude:
		return min(included, t.filterLetsIn(a.id, w))
	case t.filter.Mode == devicefilter.Include && slices.Contains(t.included.ids, a.id):
		return included
	}
	return t.filterLetsIn(a.id, w)
}

func (t *target) excludes(a *numberedAudience, w *world) Truth {
	if t.excluded.all {
		return Yes
	}
	excluded := t.excluded.names(a, w)
	if t.excluded.namesManagementOf(a.known) {
		excluded = max(excluded, w.askOrSuppose(factManagementExclusionSpreads, Doubt{Kind: DoubtManagementExclusion}))
	}
	if a.isInferred && t.excludesSomeLike(a, w) {
		excluded = max(excluded, Unknown)
	}
	return excluded
}

func (t *target) excludesSomeLike(a *numberedAudience, w *world) bool {
	isLike := func(id string) bool { return w.logged.Catalog.inOffice365(id) != w.answers[a.inOffice365].Not() }
	return t.excluded.adminPortals || slices.ContainsFunc(t.excluded.ids, isLike)
}

// covers judges one audience, supposing that the sign-in reaches it.
func (t *target) covers(a *numberedAudience, w *world) Truth {
	if w.isExempt && a.id == WindowsSignIn {
		return No
	}
	if w.isExempt && a.id == deviceRegistration {
		return t.coversDeviceRegistration(w)
	}

	included := t.includes(a, w)
	if included == No {
		return No
	}
	return min(included, t.excludes(a, w).Not(), t.sparesTheClient(a, w).Not())
}

// sparesTheClient allows for an excluded confidential client, which is exempt while it asks for an ID token only.
func (t *target) sparesTheClient(a *numberedAudience, w *world) Truth {
	if a.id != directory || w.logged == nil || w.logged.Audiences != nil {
		return No
	}
	if !slices.Contains(t.excluded.ids, w.logged.ClientID) {
		return No
	}
	return w.ask(factOnlyAnIDToken)
}

func (t *target) coversDeviceRegistration(w *world) Truth {
	if slices.Contains(t.excluded.ids, deviceRegistration) {
		return No
	}
	onAll := max(TruthOf(t.included.all), t.included.mayName(deviceRegistration, w))
	onAll = min(onAll, t.excluded.mayName(deviceRegistration, w).Not())
	if t.filter != nil {
		onAll = min(onAll, t.filterLetsIn(deviceRegistration, w))
	}
	return min(onAll, t.hasFlowCondition)
}

// coversAnUnnamedApplication is for a sign-in that reaches some application without saying which.
func (t *target) coversAnUnnamedApplication(w *world) Truth {
	switch {
	case t.everything:
		return Yes
	case t.included.all:
		return w.doubt(Doubt{Kind: DoubtUnnamedApplication})
	}
	return min(t.included.mayName("", w), w.doubt(Doubt{Kind: DoubtUnnamedApplication}))
}

func (t *target) coversAnAudience(w *world) Truth {
	result := No
	for i := range w.audiences {
		a := &w.audiences[i]
		if w.answers[a.reached] == No {
			continue
		}

		open := w.open
		covered := t.covers(a, w)
		if covered == No {
			w.open = open // whatever it asked made no difference
			continue
		}
		result = max(result, min(covered, w.ask(a.reached)))
		if result == Yes {
			break
		}
	}
	return result
}

// mayBeTheActionOf is for a log, which shows neither a user action nor an authentication context.
func (t *target) mayBeTheActionOf(s *Logged) bool {
	registers := func(id string) bool { return id == deviceRegistration || id == IntuneEnrollment }
	mayRegister := s.ApplicationID == "" || registers(s.ApplicationID) || slices.ContainsFunc(s.Audiences, registers)
	return len(t.contexts) > 0 || slices.ContainsFunc(t.userActions, func(action string) bool {
		switch strings.ToLower(action) {
		case registerDevice:
			return mayRegister
		case registerSecurityInfo:
			return !s.IsUnattended
		}
		return true
	})
}

func (t *target) test(w *world) Truth {
	switch {
	case w.logged != nil && len(t.userActions)+len(t.contexts) > 0:
		return min(Unknown, TruthOf(t.mayBeTheActionOf(w.logged)))
	case w.UserAction != "" && hasKeyword(t.userActions, w.UserAction):
		return Yes
	case w.UserAction == registerDevice:
		return t.coversDeviceRegistration(w)
	case w.UserAction != "":
		// Entra's What If applies policies on all applications to registering security information.
		return t.coversAnUnnamedApplication(w)
	case w.AuthenticationContext != "":
		return max(TruthOf(hasKeyword(t.contexts, w.AuthenticationContext)), t.coversAnUnnamedApplication(w))
	case t.everything && !w.isExempt:
		return Yes
	case w.ApplicationID == deviceRegistration && hasKeyword(t.userActions, registerDevice):
		return w.doubt(Doubt{Kind: DoubtRegistersDevice})
	}
	return t.coversAnAudience(w)
}
