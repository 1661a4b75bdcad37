package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// Evidence is what Entra's results for the tenant's policies show of a sign-in's audiences. If
// a policy on Exchange applied, the sign-in reached Exchange, whatever resource the log names.
type Evidence struct {
	// Each entry is an application's id, or one of the three words below.
	reached, missed []string
	// matches are those that show no application in particular.
	matches []match
}

const (
	insideOffice365  = "inside Office365"
	outsideOffice365 = "outside Office365"
	anyApplication   = "any application"
)

// ReachedOffice365 adds a result that names that bundle as the rule which matched.
func (e *Evidence) ReachedOffice365() { e.reached = append(e.reached, insideOffice365) }

// Add takes whether a policy's condition on applications matched.
func (e *Evidence) Add(p *policy.Policy, matched bool) {
	a := p.Conditions.Applications
	if a.Filter != nil || p.UnreadAt("conditions.applications") != nil {
		return
	}
	included, excluded := compileApplications(a.Include), compileApplications(a.Exclude)
	includedEntries, isPlain := included.entries()
	excludedEntries, _ := excluded.entries()
	allButOffice365 := included.all && len(a.Exclude) == 1 && slices.Contains(excludedEntries, insideOffice365)

	isForEverything := included.all && excluded.isEmpty()
	namesOne := isPlain && len(includedEntries) == 1
	hasAnEntry := isForEverything || allButOffice365 || namesOne // in reached, below
	if matched && !hasAnEntry {
		e.matches = append(e.matches, match{policyID: p.ID, included: included, excluded: excluded})
	}

	switch {
	case included.all && matched && hasFlowCondition(p) == No:
		e.reached = append(e.reached, anyApplication)
		if allButOffice365 {
			e.reached = append(e.reached, outsideOffice365)
		}
	case allButOffice365 && !matched:
		e.missed = append(e.missed, outsideOffice365)
	case matched && namesOne:
		e.reached = append(e.reached, includedEntries[0])
	case !matched && excluded.isEmpty():
		e.missed = append(e.missed, includedEntries...)
	}
}

// entries returns the ids and Office365. isPlain is false if the set has more than those.
func (s *applicationSet) entries() (entries []string, isPlain bool) {
	entries = slices.Clone(s.ids)
	if s.office365 {
		entries = append(entries, insideOffice365)
	}
	return entries, !s.all && !s.adminPortals && s.unread == nil
}

// Key is the same for equal evidence.
func (e *Evidence) Key() string {
	joined := func(entries []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(entries))), ",")
	}
	var policyIDs []string
	for _, m := range e.matches {
		policyIDs = append(policyIDs, m.policyID)
	}
	return joined(e.reached) + ";" + joined(e.missed) + ";" + joined(policyIDs)
}

// settle answers the doubts about audiences that the evidence bears on, and adds those that only it shows.
// named are the ids that the policies name.
func (e *Evidence) settle(audiences []audience, named []string) []audience {
	audiences = e.withoutMissed(audiences)
	for _, entry := range e.reached {
		switch entry {
		case anyApplication:
		case insideOffice365:
			isUnexplained := !slices.ContainsFunc(audiences, func(a audience) bool { return a.inOffice365 != No && !a.isClient })
			audiences = withOneWhoseMembershipIs(Yes, audiences)
			if isUnexplained {
				audiences = append(audiences, e.withoutMissed(possibleMembers(named))...)
			}
		case outsideOffice365:
			audiences = withOneWhoseMembershipIs(No, audiences)
		default:
			audiences = withSure(entry, audiences)
		}
	}

	for _, m := range e.matches {
		if !slices.ContainsFunc(audiences, m.mayRestOn) {
			audiences = append(audiences, e.withoutMissed(m.explanations())...)
		}
	}
	return audiences
}

// possibleMembers are those of the applications that the table has in Office365.
func possibleMembers(ids []string) []audience {
	return slices.DeleteFunc(withPossible(nil, ids, nil), func(a audience) bool { return a.inOffice365 != Yes })
}

func (e *Evidence) withoutMissed(audiences []audience) []audience {
	for _, entry := range e.missed {
		for i := range audiences {
			audiences[i].ruleOut(entry)
		}
	}
	return slices.DeleteFunc(audiences, func(a audience) bool { return a.reached == No })
}

// withSure makes sure of an application that a policy names, unless a sure audience explains the match.
func withSure(id string, audiences []audience) []audience {
	isCovered := func(a audience) bool {
		return a.reached == Yes && slices.Contains(knownApplications[a.id].coveredBy, id)
	}
	if slices.ContainsFunc(audiences, isCovered) {
		return audiences
	}
	audiences = withPossible(audiences, []string{id}, nil)
	a := &audiences[indexOf(audiences, id)]
	a.reached = Yes
	a.isClient = false
	return audiences
}

// ruleOut takes it that the sign-in reached nothing that the entry stands for.
func (a *audience) ruleOut(entry string) {
	isEntry := TruthOf(a.id == entry)
	switch entry {
	case insideOffice365:
		isEntry = a.inOffice365
	case outsideOffice365:
		isEntry = a.inOffice365.Not()
	}

	switch {
	case isEntry == Yes && a.reached == Unknown:
		a.reached = No
	case isEntry == Unknown:
		a.inOffice365 = TruthOf(entry == outsideOffice365)
	}
}

// withOneWhoseMembershipIs makes sure of an audience inside Office365, or of one outside.
func withOneWhoseMembershipIs(membership Truth, audiences []audience) []audience {
	var candidates []*audience
	for i := range audiences {
		a := &audiences[i]
		if a.inOffice365 == membership && a.reached == Yes {
			return audiences
		}
		if a.inOffice365 != membership.Not() && !a.isClient {
			candidates = append(candidates, a)
		}
	}

	if len(candidates) == 1 && candidates[0].reached == Yes {
		candidates[0].inOffice365 = membership
		return audiences
	}
	return append(audiences, audience{reached: Yes, inOffice365: membership, isInferred: true})
}
