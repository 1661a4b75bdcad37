package access

import "slices"

// match is a policy on several applications that Entra applied to a sign-in. If a policy on
// Exchange and SharePoint applied, the sign-in reached one of them, but it is not known which.
type match struct {
	policyID           string
	included, excluded applicationSet
}

// mayRestOn reports whether the audience could be why the policy applied.
func (m match) mayRestOn(a audience) bool {
	throughAll := m.included.all && !a.isClient
	isIncluded := throughAll || m.included.has(a) != No || m.included.unread != nil
	return isIncluded && m.excluded.has(a) != Yes
}

// has leaves "All" aside.
func (s *applicationSet) has(a audience) Truth {
	known := knownApplications[a.id]
	switch {
	case slices.Contains(s.ids, a.id), s.adminPortals && known.adminPortal, s.namesManagementOf(known):
		return Yes
	case s.office365:
		return a.inOffice365
	}
	return No
}

// explanations are the audiences of which the sign-in must have reached one.
func (m match) explanations() []audience {
	if m.included.all {
		other := audience{reached: Yes, inOffice365: Unknown, isInferred: true}
		if m.excluded.office365 {
			other.inOffice365 = No
		}
		return []audience{other}
	}

	audiences := withPossible(nil, m.included.ids, nil)
	if m.included.adminPortals {
		audiences = withPossible(audiences, GlobalCloud.AdminPortals(), nil)
	}
	if m.included.office365 {
		audiences = append(audiences, audience{reached: Unknown, inOffice365: Yes, isInferred: true})
	}
	return audiences
}
