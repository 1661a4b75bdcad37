package access

import (
	"slices"
)

// audience is an application whose policies a sign-in meets, or may. One in a policy's scope suffices.
type audience struct {
	// id is "" for some application that is not named.
	id                   string
	reached, inOffice365 Truth
	// isClient is true of the application that asks, which counts only for a policy that names it.
	isClient bool
	// isInferred is true of one that only evidence shows, and that could be any application of its kind.
	isInferred bool
}

// audiencesOf returns the application and what it may need. named are the ids that the policies name.
func audiencesOf(id string, named []string, c *Catalog) []audience {
	if id == microsoftGraph {
		return behindGraph(named, c)
	}
	audiences := []audience{{id: id, reached: Yes, inOffice365: c.inOffice365(id)}}
	return withPossible(audiences, knownApplications[id].needs, c)
}

// behindGraph is any of Microsoft's services.
func behindGraph(named []string, c *Catalog) []audience {
	audiences := []audience{{reached: Unknown, inOffice365: Yes}, {reached: Unknown, inOffice365: No}}
	services := slices.DeleteFunc(slices.Clone(named), func(id string) bool { return c.entry(id).isOthers })
	return withPossible(audiences, services, c)
}

// withPossible adds those of the ids that are not there yet.
func withPossible(audiences []audience, ids []string, c *Catalog) []audience {
	for _, id := range ids {
		if indexOf(audiences, id) < 0 {
			audiences = append(audiences, audience{id: id, reached: Unknown, inOffice365: c.inOffice365(id)})
		}
	}
	return audiences
}

func indexOf(audiences []audience, id string) int {
	return slices.IndexFunc(audiences, func(a audience) bool { return a.id == id })
}

// audiences returns those that the log lists, or else those that its client and resource suggest.
func (s *Logged) audiences(named []string) []audience {
	if s.Audiences != nil {
		return s.listedAudiences(named)
	}
	if s.isExempt() {
		return audiencesOf(s.ApplicationID, named, s.Catalog)
	}

	var audiences []audience
	if s.ApplicationID == "" {
		audiences = withPossible(behindGraph(nil, s.Catalog), named, s.Catalog)
	} else {
		audiences = audiencesOf(s.ApplicationID, named, s.Catalog)
	}
	audiences = withPossible(audiences, knownApplications[s.ClientID].needs, s.Catalog)
	if s.mayHaveUnlistedNeeds() {
		audiences = withPossible(audiences, mailAndFiles, s.Catalog)
	}

	// A confidential client is a target too, and the log does not say which kind it was.
	if s.ClientID != "" && indexOf(audiences, s.ClientID) < 0 {
		isMember := s.Catalog.inOffice365(s.ClientID) == Yes
		audiences = append(audiences, audience{id: s.ClientID, reached: Unknown, inOffice365: TruthOf(isMember), isClient: true})
	}
	return audiences
}

func (s *Logged) listedAudiences(named []string) (audiences []audience) {
	for _, id := range s.Audiences {
		if id == microsoftGraph {
			audiences = append(audiences, behindGraph(named, s.Catalog)...)
		} else {
			audiences = append(audiences, audience{id: id, reached: Yes, inOffice365: s.Catalog.inOffice365(id)})
		}
	}
	return audiences
}

// mayHaveUnlistedNeeds allows for Microsoft's word that its list of dependencies is not complete.
func (s *Logged) mayHaveUnlistedNeeds() bool {
	if s.Catalog.entry(s.ApplicationID).isOthers {
		return false
	}
	return slices.ContainsFunc([]string{s.ClientID, s.ApplicationID}, func(id string) bool {
		_, isKnown := knownApplications[id]
		return !isKnown && s.Catalog.seemsMicrosofts(id)
	})
}

// numberedAudience has a fact for each doubt, so that all policies share one answer to it.
type numberedAudience struct {
	id                   string
	reached, inOffice365 fact
	isClient, isInferred bool
	known                knownApplication
}

func (w *world) setAudiences(audiences []audience) {
	w.audiences = slices.Grow(w.audiences[:0], len(audiences))[:len(audiences)]
	for i, a := range audiences {
		w.audiences[i] = numberedAudience{
			id: a.id, reached: w.newFact(a.reached), inOffice365: w.newFact(a.inOffice365),
			isClient: a.isClient, isInferred: a.isInferred, known: knownApplications[a.id],
		}
	}
}
