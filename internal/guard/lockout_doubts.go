package guard

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
)

// newGap takes a change that locks nobody out for certain. It returns nil if the way in is no less sure than it was.
// Each weakness is tried by itself, so that one which stands already hides no other.
func (e *entrance) newGap() Gap {
	if e.has(analysis.After, e.soundWay()) == access.Yes {
		return nil
	}

	// These hold however the doubts fall, so they are worth saying even if something is not known.
	doubts := []doubt{{weakness: IsFarFetched, standard: standard{isEveryday: true}}}
	for _, service := range e.search.Services(e.cloud.Portal) {
		doubts = append(doubts, doubt{weakness: NeedsService, service: service, standard: standard{services: []string{service}}})
	}
	doubts = append(doubts,
		doubt{weakness: NeedsManagedApp, standard: standard{lacksManagedApp: true}},
		doubt{weakness: NeedsStrongMethod, standard: standard{lacksStrongMethod: true}},
	)
	if gap := e.firstNew(doubts); gap != nil {
		return gap
	}

	after := e.change.After
	if awaitsAny(after.Policies) || len(after.Testing(AwaitedTags(after.Tags))) > 0 {
		return Awaited{}
	}

	soundForAnyone := e.soundWay()
	soundForAnyone.who = anyone
	gap := e.firstNew([]doubt{
		{weakness: IsUndocumented, standard: standard{isSure: true}},
		{weakness: HasNoPlace, standard: standard{who: anyoneAtARealPlace}},
		{weakness: HasNoAdministrator, standard: standard{who: realAdministrator}},
		{weakness: HasSeveral, standard: soundForAnyone},
		{weakness: HasSeveral, standard: e.soundWay()},
	})
	switch {
	case gap != nil:
		return gap
	case e.fleetGap != nil:
		return e.fleetGap
	case e.directoryFailure() != nil:
		return DirectoryUnreadable{Err: e.directoryFailure()}
	}
	return nil
}

// doubt is a weakness, and the standard that a way with it does not meet.
type doubt struct {
	weakness Weakness
	service  string
	standard standard
}

// firstNew returns the first of the doubts that every way in has after the change, and not before; or nil.
func (e *entrance) firstNew(doubts []doubt) Gap {
	for _, d := range doubts {
		if e.has(analysis.After, d.standard) == access.No && e.has(analysis.Before, d.standard) != access.No {
			gap := e.gapOf(d)
			gap.IsNew = true
			return gap
		}
	}
	return nil
}

// narrowsForEligible returns a gap if no present administrator gets in and the change closes some way.
// Nothing shows which way the eligible ones take.
func (e *entrance) narrowsForEligible() Gap {
	d := doubt{weakness: HasNoAdministrator, standard: standard{who: realAdministrator}}
	if e.has(analysis.After, d.standard) == access.No && e.mayNarrow() {
		return e.gapOf(d)
	}
	return nil
}

func (e *entrance) gapOf(d doubt) DoubtfulWayIn {
	gap := DoubtfulWayIn{Obstacles: e.obstacles(d.standard), Weakness: d.weakness, Service: d.service}
	if d.standard.who == realAdministrator {
		gap.Ghosts = e.directories[analysis.After].ghostsExcludedBy(gap.Policies)
	}
	return gap
}
