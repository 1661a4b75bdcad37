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
	// DoubtfulIDs are the groups, roles and locations that it may or may not be in.
	DoubtfulIDs []string
}

// Comparison tries two forms of a policy, one condition at a time and whatever
// their states. Something that is not known is taken to be the same for both.
type Comparison struct {
	Policies
	changed         [AspectCount]bool
	controlsChanged bool
}

// Compare takes normalized policies.
func Compare(before, after *policy.Policy) *Comparison {
	c := &Comparison{Policies: Policies{facts: newFactTable()}}
	for _, p := range []policy.Policy{*before, *after} {
		p.State = policy.StateEnabled
		side := compile(&p, &c.facts)
		if t, ok := side.byAspect[Applications][0].(*target); ok {
			side.byAspect[Applications][0] = loggedTarget{t}
		}
		c.all = append(c.all, side)
	}

	paths := slices.DeleteFunc(slices.Concat(before.Unread, after.Unread), func(path string) bool {
		return slices.Contains(before.Unread, path) && slices.Contains(after.Unread, path)
	})
	for _, change := range policy.Diff(before, after) {
		paths = append(paths, change.Path)
	}
	touches := func(path string) bool {
		return slices.ContainsFunc(paths, func(other string) bool { return policy.Overlaps(path, other) })
	}
	c.controlsChanged, c.changed[Users] = touches("grantControls"), touches(usersPath)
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

// Test returns the results that the condition may have.
func (c *Comparison) Test(a Aspect, s Logged) Pairs {
	if !c.Has(a) {
		return Both
	}
	w := c.world(s.SignIn)
	w.logged = &s
	for _, id := range s.DoubtfulIDs {
		for _, byID := range c.facts.byID {
			if f, ok := byID[id]; ok {
				w.answers[f] = Unknown
			}
		}
	}
	return c.search(a, w)
}

// maxPairSteps bounds the search for one condition, which is made for each user.
const maxPairSteps = 100

func (c *Comparison) search(a Aspect, w *world) (found Pairs) {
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
	bounds := PairsOf(results[0], results[1])
	if !c.changed[a] {
		return bounds & Alike
	}
	if open == noFact || w.steps > maxPairSteps {
		return bounds
	}
	w.eachAnswer(open, func() bool {
		found |= c.search(a, w)
		return found != bounds
	})
	return found
}

// Demands returns what each form asks of a sign-in that it applies to.
func (c *Comparison) Demands(s SignIn) (before, after Verdict) {
	w := c.world(s)
	demand := func(p *compiled) Verdict {
		if p.controls == nil {
			return surely(Granted)
		}
		return p.controls.demand(w)
	}
	return demand(c.all[0]), demand(c.all[1])
}

// loggedTarget is the condition on what is accessed, for a log. A log shows no user action or authentication context.
type loggedTarget struct{ *target }

func (t loggedTarget) test(w *world) Truth {
	switch {
	case len(t.userActions)+len(t.contexts) > 0:
		return Unknown
	case t.everything:
		return Yes
	case w.logged.Audiences != nil:
		return t.coversAnAudience(w)
	case w.ApplicationID == "":
		return Unknown
	}

	// A confidential client is a target too, and the log does not say which kind it was.
	client := w.logged.ClientID
	namesClient := slices.Contains(t.included.ids, client) || t.included.adminPortals && slices.Contains(AdminPortals, client)
	return max(t.target.test(w), min(Unknown, TruthOf(namesClient)))
}

func (t loggedTarget) coversAnAudience(w *world) Truth {
	result := No
	for _, id := range w.logged.Audiences {
		if id == microsoftGraph {
			result = max(result, Unknown)
		} else {
			result = max(result, t.covers(id, w))
		}
	}
	return result
}
