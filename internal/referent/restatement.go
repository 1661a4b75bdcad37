package referent

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// Restatement writes the differences between some moments of a directory into the policies.
//
// In a restated policy, the id of a group stands for those who are in it at every moment. Whoever joins or leaves is named
// beside it, at the moments when they are in it. The same goes for roles, and for the addresses and countries of a location.
type Restatement struct {
	moments []Directory
	people  people
	places  places
}

// Restate takes every form of every policy that is to be restated. A moment is then an index into moments.
func Restate(policies []*policy.Policy, moments ...Directory) *Restatement {
	return &Restatement{moments: moments, people: newPeople(policies, moments), places: newPlaces(policies, moments)}
}

// ForSolver says what the analysis must know of the restated policies' locations and groups.
func (r *Restatement) ForSolver() analysis.Referents {
	return analysis.Referents{Maps: r.places.maps, HasAllLocations: r.moments[0].HasAllLocations, InDoubt: r.people.inDoubt()}
}

// ForAnalysis names one user for all who join and leave alike. A policy that nothing changes in is returned itself.
func (r *Restatement) ForAnalysis(moment int, p *policy.Policy) *policy.Policy {
	return r.restate(moment, p, func(m mover) []string { return m.ids[:1] })
}

func (r *Restatement) restate(moment int, p *policy.Policy, idsOf func(mover) []string) *policy.Policy {
	if p == nil {
		return nil
	}
	p = p.WithStrengthFrom(r.moments[moment].Strengths)
	p = r.people.restate(moment, p, idsOf)
	return r.places.withAwaited(moment, r.places.restate(moment, p))
}

// Words returns what the sentences about the restated policies need. It takes the policies of the last moment.
func (r *Restatement) Words(policies []*policy.Policy) analysis.Words {
	w := analysis.Words{Moves: map[string]*policy.NamedLocation{}, Alike: map[string][]string{}, Crossed: map[string][]string{}, AwaitedMembers: r.people.awaited}
	for _, m := range r.places.moves {
		w.Moves[m.ID] = m.NamedLocation
	}
	for _, m := range r.people.movers {
		w.Crossed[m.ids[0]] = r.people.crossedBy(m)
		if len(m.ids) > 1 {
			w.Alike[m.ids[0]] = m.ids[1:]
		}
	}
	for _, p := range policies {
		w.Awaited = append(w.Awaited, r.places.awaitedIn(len(r.moments)-1, p)...)
	}
	return w
}

// WithRealExamples gives each example the groups, roles and locations that it has at the moment, in place of made-up ids.
func (r *Restatement) WithRealExamples(moment int, result analysis.Result) analysis.Result {
	for _, kinds := range []*analysis.Kinds{&result.Opened, &result.Closed} {
		kinds.List = slices.Clone(kinds.List)
		for i := range kinds.List {
			example := &kinds.List[i].Example.SignIn
			r.people.realize(moment, example)
			r.places.realize(moment, example)
		}
	}
	return result
}

// Reaches reports whether the policy refers to what the change is to, at some moment. An account counts only if the policy excludes it.
func (r *Restatement) Reaches(p *policy.Policy, c Change) bool {
	users := p.Conditions.Users
	switch c.Kind {
	case Location:
		return r.places.reaches(p, c)
	case Strength:
		return p.StrengthID() == c.ID
	case User:
		return r.people.isWithin(c.ID, idsIn(users.ExcludeUsers, users.ExcludeGroups, users.ExcludeRoles))
	default:
		groups, roles := idsIn(users.IncludeGroups, users.ExcludeGroups), idsIn(users.IncludeRoles, users.ExcludeRoles)
		mayBeAGroup := groups != nil && c.mayConcern(Group)
		mayBeARole := roles != nil && c.mayConcern(Role)
		return mayBeAGroup || mayBeARole || r.people.isWithin(c.ID, slices.Concat(groups, roles))
	}
}

// ReachesRole reports whether the change is to a role, or to an account or a group that has it at some moment.
func (r *Restatement) ReachesRole(roleID string, c Change) bool {
	return r.people.isWithin(c.ID, []string{roleID})
}

// KeepsNothing reports whether a location that a policy names holds something at the first moment, and none of that at all others.
func (r *Restatement) KeepsNothing(locationID string) bool {
	return r.places.holdsAtFirst[locationID] && !r.places.holdsThroughout[locationID]
}

// KeepsNothingTrusted is KeepsNothing for all the trusted locations together.
func (r *Restatement) KeepsNothingTrusted() bool { return r.KeepsNothing(allTrusted) }
