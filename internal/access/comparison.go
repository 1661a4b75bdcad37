package access

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/policy"
)

// Aspect is one of a policy's conditions.
type Aspect uint8

// The aspects.
const (
	Users Aspect = iota
	Applications
	Device
	ClientApp
	Platform
	Location
	SignInRisk
	UserRisk
	InsiderRisk
	Flow
	// Unreadable is whatever else a policy's conditions hold.
	Unreadable
	AspectCount
)

// Logged is a sign-in as a log has it.
type Logged struct {
	SignIn
	// ClientID is the application that asked for SignIn.ApplicationID.
	ClientID string
	// Audiences are all the resources that the sign-in reached, if they are known.
	Audiences []string
	// IsUnattended is true of a client that can show the user no page.
	IsUnattended bool
	// Catalog and Evidence are what else the log shows of the applications.
	Catalog  *Catalog
	Evidence Evidence
	// DoubtfulIDs are the groups, roles and locations that it may or may not be in.
	DoubtfulIDs []string
}

// isExempt gives way to a result which shows that Entra judged the sign-in like any other.
func (s *Logged) isExempt() bool {
	return IsExempt(s.ApplicationID) && !slices.Contains(s.Evidence.reached, anyApplication)
}

// Comparison tries two forms of a policy, one condition at a time and whatever
// their states. Something that is not known is taken to be the same for both.
type Comparison struct {
	Policies
	changed         [AspectCount]bool
	controlsChanged bool
}

// Compare takes normalized policies.
func Compare(before, after *policy.Policy, strengths policy.Strengths) *Comparison {
	c := &Comparison{Policies: Policies{facts: newFactTable()}}
	for _, p := range []policy.Policy{*before, *after} {
		p.State = policy.StateEnabled
		c.all = append(c.all, compile(&p, &c.facts, strengths))
	}

	paths := slices.DeleteFunc(slices.Concat(before.Unread(), after.Unread()), func(path string) bool {
		return slices.Contains(before.Unread(), path) && slices.Contains(after.Unread(), path)
	})
	for _, change := range policy.Diff(before, after) {
		paths = append(paths, change.Path)
	}
	touches := func(path string) bool {
		return slices.ContainsFunc(paths, func(other string) bool { return policy.Overlaps(path, other) })
	}
	c.controlsChanged = touches("grantControls") || policy.Edit{Before: before, After: after}.ChangesStrength()
	c.changed[Users] = touches(usersPath)
	c.changed[Applications] = hasFlowCondition(before) != hasFlowCondition(after)
	c.changed[Unreadable] = slices.ContainsFunc(slices.Concat(c.all[0].unmodelled, c.all[1].unmodelled), touches)
	for _, part := range parts(after, &c.facts) {
		c.changed[part.aspect] = c.changed[part.aspect] || touches("conditions."+part.name)
	}
	return c
}

// Changed reports whether the two forms differ in the condition.
func (c *Comparison) Changed(a Aspect) bool { return c.changed[a] }

// ControlsChanged reports whether they differ in their grant controls.
func (c *Comparison) ControlsChanged() bool { return c.controlsChanged }

// Has reports whether either form has the condition.
func (c *Comparison) Has(a Aspect) bool {
	return c.all[0].byAspect[a] != nil || c.all[1].byAspect[a] != nil
}

// CoversEveryApplication reports whether neither form leaves out an application, but for those that are exempt.
func (c *Comparison) CoversEveryApplication() bool {
	return !slices.ContainsFunc(c.all, func(p *compiled) bool {
		t, isRead := p.byAspect[Applications][0].(*target)
		return !isRead || !t.everything
	})
}

// Locations returns the named locations that either form names.
func (c *Comparison) Locations() (ids []string) {
	for id := range c.facts.byID[kindLocation] {
		ids = append(ids, id)
	}
	return ids
}

// NamedUsers returns the users that either form names.
func (c *Comparison) NamedUsers() (ids []string) {
	for id := range c.facts.byID[kindUser] {
		ids = append(ids, id)
	}
	return ids
}

// Test returns the ways in which the condition may come out.
func (c *Comparison) Test(a Aspect, s Logged) Matches {
	if !c.Has(a) {
		return Both
	}
	w := c.worldWithoutAudiences(s.SignIn)
	w.logged = &s
	if a == Applications {
		w.isExempt = s.isExempt()
		audiences := s.audiences(c.facts.applications)
		if !w.isExempt {
			audiences = s.Evidence.settle(audiences, c.facts.applications)
		}
		w.setAudiences(audiences)
	}
	for _, id := range s.DoubtfulIDs {
		for _, byID := range c.facts.byID {
			if f, ok := byID[id]; ok {
				w.answers[f] = Unknown
			}
		}
	}
	return c.search(a, w)
}

// maxComparisonSteps bounds the search for one condition, which is made for each user.
const maxComparisonSteps = 100

func (c *Comparison) search(a Aspect, w *world) (found Matches) {
	w.steps++
	var results [2]Truth
	var open fact
	for i, side := range c.all {
		w.open = openFacts{}
		results[i] = (&compiled{conditions: side.byAspect[a]}).applies(w)
		if results[i] == Unknown {
			open = cmp.Or(open, w.open.chosen, w.open.given)
		}
	}
	bounds := MatchesOf(results[0], results[1])
	if !c.changed[a] {
		return bounds & Alike
	}
	if open == noFact || w.steps > maxComparisonSteps {
		return bounds
	}
	w.eachAnswer(open, func() bool {
		found |= c.search(a, w)
		return found != bounds
	})
	return found
}

// Demand is what one form of a policy asks of a sign-in that it applies to.
type Demand struct {
	Verdict
	// Challenge is what is left to do if the outcome is Challenged.
	Challenge Challenge
	// IsPartial is true if a control that is not known could add to the challenge, or replace it.
	IsPartial bool
}

// Demands returns that of each form.
func (c *Comparison) Demands(s SignIn) (before, after Demand) {
	w := c.worldWithoutAudiences(s)
	demand := func(p *compiled) Demand {
		if p.controls == nil {
			return Demand{Verdict: surely(Granted)}
		}
		return Demand{Verdict: p.controls.demand(w), Challenge: p.controls.challenge(w), IsPartial: p.controls.maybePrompts || p.controls.unread != nil}
	}
	return demand(c.all[0]), demand(c.all[1])
}
