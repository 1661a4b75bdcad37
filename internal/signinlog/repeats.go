package signinlog

import (
	"cmp"
	"slices"
	"strings"
)

// One sign-in can have several records: Entra repeats some, and exports overlap. Each shape lacks
// something, as Graph's does the mark of a password grant, so the records pool what they know.

// repeat adds a further record to an event. Where two records differ, the one that says more is
// believed. The time is the exception: an exact time beats a vague one, whichever record has it.
func (b *Builder) repeat(index uint32, c Case, count uint32, when moment) {
	e := &b.log.events[index]
	earlier := b.cases.values[e.index]
	leads := b.saysMore(c, earlier)
	if leads {
		e.index = b.cases.number(b.completed(c, earlier))
		e.count = count
	} else {
		e.index = b.cases.number(b.completed(earlier, c))
	}

	_, isDoubtful := b.dates.doubtful[index]
	hasExactTime := !isDoubtful && e.time.first == e.time.last
	switch {
	case when.isExact() && !hasExactTime:
		b.setTime(index, when)
	case when.isExact() == hasExactTime && leads:
		b.setTime(index, when)
	}
}

// saysMore reports whether a record got further than another, or else has more of Entra's results.
func (b *Builder) saysMore(c, other Case) bool {
	ours, theirs := b.log.Verdicts[c.Verdicts], b.log.Verdicts[other.Verdicts]
	return cmp.Or(cmp.Compare(c.Ending, other.Ending), len(ours)-len(theirs), withConditions(ours)-withConditions(theirs)) > 0
}

func withConditions(verdicts Verdicts) (n int) {
	for _, v := range verdicts {
		if v.Met|v.NotMet != 0 {
			n++
		}
	}
	return n
}

// completed fills in what a record does not know from another of the same sign-in.
func (b *Builder) completed(c, other Case) Case {
	c.Target = b.targets.merge(c.Target, other.Target, Target.completedBy)
	c.Client = b.clients.merge(c.Client, other.Client, Client.completedBy)
	c.Device = b.devices.merge(c.Device, other.Device, Device.completedBy)
	c.Place = b.places.merge(c.Place, other.Place, Place.completedBy)
	return c
}

func (t Target) completedBy(other Target) Target {
	audiences := strings.FieldsFunc(t.Audiences+","+other.Audiences, func(r rune) bool { return r == ',' })
	slices.Sort(audiences)
	return Target{
		Client:    t.Client.completedBy(other.Client),
		Resource:  t.Resource.completedBy(other.Resource),
		Audiences: strings.Join(slices.Compact(audiences), ","),
	}
}

func (a Application) completedBy(other Application) Application {
	if a == (Application{}) {
		return other
	}
	if a.ID == other.ID {
		a.Name = cmp.Or(a.Name, other.Name)
		a.OwnerID = cmp.Or(a.OwnerID, other.OwnerID)
	}
	return a
}

func (c Client) completedBy(other Client) Client {
	return Client{
		App:              cmp.Or(c.App, other.App),
		Platform:         cmp.Or(c.Platform, other.Platform),
		IsOutsideEdge:    c.IsOutsideEdge || other.IsOutsideEdge,
		Risk:             cmp.Or(c.Risk, other.Risk),
		Flow:             cmp.Or(c.Flow, other.Flow),
		PasswordGrant:    max(c.PasswordGrant, other.PasswordGrant),
		IsGuest:          cmp.Or(c.IsGuest, other.IsGuest),
		CrossTenant:      cmp.Or(c.CrossTenant, other.CrossTenant),
		HomeTenantID:     cmp.Or(c.HomeTenantID, other.HomeTenantID),
		ResourceTenantID: cmp.Or(c.ResourceTenantID, other.ResourceTenantID),
		LoggedBy:         cmp.Or(c.LoggedBy, other.LoggedBy),
	}
}

func (d Device) completedBy(other Device) Device {
	if d.Identity == IdentityUnknown && other.Identity != IdentityUnknown {
		return other
	}
	return d
}

func (p Place) completedBy(other Place) Place {
	return Place{Address: cmp.Or(p.Address, other.Address), Country: cmp.Or(p.Country, other.Country)}
}
