package planfile

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// link is a type whose resource puts one member in a group, or gives them a role. It has the names of two attributes.
type link struct {
	kind           referent.Kind
	holder, member string
}

func (l link) reader() referentReader {
	return referentReader{hold: l.hold, read: l.read, shown: []string{l.holder, l.member}}
}

var (
	unknownHolder = report.Unjudged{What: "the members of a group or role that is not known", Why: "the plan does not say which group or role it is for"}
	unknownScope  = report.Unjudged{What: "a role whose scope is not known", Why: "the plan does not say whether the role is for the whole tenant"}
)

// holderOf gives a built-in role's template id for its object id. It may be referent.Unknown.
func (l link) holderOf(p *Plan, side attributes) string {
	id := side.id(l.holder)
	if template := p.roleTemplates[id]; template != "" {
		return template
	}
	if id == "" || l.holder == "role_object_id" {
		return referent.Unknown
	}
	return id
}

// plannedHolder is holderOf with the help of the configuration, and says so in a remark. It is "" for a new group,
// whose members matter only through a list that is not known until apply.
func (l link) plannedHolder(p *Plan, s sides) (holder, remark string) {
	if holder := l.holderOf(p, s.after); holder != referent.Unknown {
		return holder, ""
	}
	targets := p.soleTargetsOf(s.address, l.holder)
	switch {
	case areNew(targets, groupTypes...):
		return "", ""
	case len(targets) == 1 && targets[0].roleID != "":
		return targets[0].roleID, l.holder + " is not known until apply. It was taken for " + targets[0].String() + ", to which the configuration refers."
	}
	return referent.Unknown, report.AwaitedValue(l.holder, p.refersTo(s.address, l.holder))
}

// boundsOf takes no invitation for a new user, since that may return a guest who exists.
func (l link) boundsOf(p *Plan, address string, side attributes) referent.Bounds {
	if member := side.id(l.member); member != "" {
		return referent.Bounds{Member: member}
	}
	targets := p.soleTargetsOf(address, l.member)
	return referent.Bounds{IsForANewUser: areNew(targets, "azuread_user"), IsForANewGroup: areNew(targets, groupTypes...)}
}

func isForUnknown(c referent.Change) bool { return c.ID == referent.Unknown }

func (l link) hold(p *Plan, object attributes) {
	holder, member := l.holderOf(p, object), object.id(l.member)
	if holder != referent.Unknown && member != "" && p.scopeOf("", object) == tenantWide {
		p.holdMembers(holder, member)
		p.links[[2]string{holder, member}] = true
	}
}

func (l link) read(p *Plan, s sides) referentEdit {
	edit := l.joining(p, s)
	if s.before == nil || p.scopeOf(s.address, s.before) != tenantWide {
		return edit
	}

	leaves := referent.Change{Kind: l.kind, ID: l.holderOf(p, s.before), Leaving: []string{s.before.id(l.member)}}
	isUndone := func(joins referent.Change) bool {
		return joins.ID == leaves.ID && slices.Equal(joins.Joining, leaves.Leaving)
	}
	switch {
	case isForUnknown(leaves):
		leaves = referent.Change{Kind: l.kind, ID: referent.Unknown, IsUnjudged: true, Bounds: l.boundsOf(p, s.address, s.before)}
		edit.unjudged = &unknownHolder
	case slices.ContainsFunc(edit.changes, isUndone):
		return referentEdit{}
	}
	edit.changes = slices.Insert(edit.changes, 0, leaves)
	return edit
}

// joining has at most one change.
func (l link) joining(p *Plan, s sides) (edit referentEdit) {
	scope := p.scopeOf(s.address, s.after)
	if s.after == nil || scope == narrow {
		return edit
	}
	member := s.after.id(l.member)
	if member == "" && areNew(p.soleTargetsOf(s.address, l.member), "azuread_service_principal") {
		p.takesMembersForApplications = true
		return edit
	}

	holder, remark := l.plannedHolder(p, s)
	bounds := l.boundsOf(p, s.address, s.after)
	if holder == "" {
		if !bounds.IsForANewUser && !bounds.IsForANewGroup {
			p.referents.Regrouped[cmp.Or(member, referent.Unknown)] = true
		}
		p.takesGroupsForNew = true
		return edit
	}

	c := referent.Change{Kind: l.kind, ID: holder, Bounds: bounds}
	switch {
	case holder == referent.Unknown:
		edit.unjudged = &unknownHolder
	case scope == awaitedScope:
		edit.unjudged = &unknownScope
	case member != "":
		c.Joining = []string{member}
	default:
		c.IsAwaited = true
		c.RefersTo = p.newThingsAt(s.address, l.member)
	}
	c.IsUnjudged = edit.unjudged != nil
	c.Bounds.OnlyAdds = true

	edit.changes = []referent.Change{c}
	if remark != "" {
		edit.remarks = []string{remark}
	}
	return edit
}
