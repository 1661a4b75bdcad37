package planfile

import (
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

// timedReader is for Privileged Identity Management, where a membership counts only while it is active.
func (l link) timedReader() referentReader {
	read := func(p *Plan, s sides) (edit referentEdit) {
		for _, side := range []attributes{s.before, s.after} {
			if id := l.holderOf(p, side); id != "" {
				edit.changes = append(edit.changes, referent.Change{Kind: l.kind, ID: id})
				edit.unjudged = &report.Unjudged{What: "eligible or timed members", Why: "it counts only while it is active"}
			}
		}
		return edit
	}
	return referentReader{read: read, shown: []string{l.holder, l.member}}
}

// holderOf gives a built-in role's template id for its object id. It is "" if that is not known.
func (l link) holderOf(p *Plan, side attributes) string {
	id := side.id(l.holder)
	if template := p.roleTemplates[id]; template != "" {
		return template
	}
	if l.holder == "role_object_id" {
		return ""
	}
	return id
}

// isTenantWide is false of a role for an administrative unit or an application, which policies do not see.
// azuread computes a scope that the configuration leaves out.
func (p *Plan) isTenantWide(address string, side attributes) bool {
	for _, name := range []string{"directory_scope_id", "directory_scope_object_id", "app_scope_id", "app_scope_object_id"} {
		scope := side[name]
		isAwaited := isMarked(scope.unknown) && p.configs.of(address).referencesAt(name) != nil
		if isAwaited || (scope.text() != "" && scope.text() != "/") {
			return false
		}
	}
	return true
}

func (l link) hold(p *Plan, object attributes) {
	holder, member := l.holderOf(p, object), object.id(l.member)
	if holder != "" && member != "" && p.isTenantWide("", object) {
		p.holdMembers(holder, member)
		p.links[[2]string{holder, member}] = true
	}
}

func (l link) read(p *Plan, s sides) (edit referentEdit) {
	counts := func(side attributes) bool { return side != nil && p.isTenantWide(s.address, side) }
	var joins referent.Change
	if counts(s.after) {
		joins = l.joining(p, s, &edit)
	}

	if counts(s.before) {
		leaves := referent.Change{Kind: l.kind, ID: l.holderOf(p, s.before), Leaving: []string{s.before.id(l.member)}}
		// What replaces it may turn out to be the same.
		mayStay := edit.mayConcernAny || (joins.ID == leaves.ID && joins.IsAwaited)
		switch {
		case leaves.ID == "":
			edit.mayConcernAny = true
		case joins.ID == leaves.ID && slices.Equal(joins.Joining, leaves.Leaving):
			return referentEdit{}
		default:
			leaves.IsAwaited = mayStay
			edit.changes = append(edit.changes, leaves)
		}
	}

	if joins.ID != "" {
		edit.changes = append(edit.changes, joins)
	}
	if edit.mayConcernAny {
		edit.unjudged = &report.Unjudged{What: "the members of a group or role that is not known", Why: "the plan does not say which group or role it is for"}
	}
	return edit
}

// joining has no ID for a new group, whose members matter only through a list that is not known until apply.
func (l link) joining(p *Plan, s sides, edit *referentEdit) referent.Change {
	c := referent.Change{Kind: l.kind, ID: l.holderOf(p, s.after)}
	member := s.after.id(l.member)
	if c.ID == "" {
		targets := p.soleTargetsOf(s.address, l.holder)
		isOther := func(t target) bool { return !t.isNew || t.noun != "group" }
		switch {
		case targets != nil && !slices.ContainsFunc(targets, isOther):
			p.referents.Regrouped[member] = true
			p.takesGroupsForNew = true
		case len(targets) == 1 && targets[0].roleID != "":
			c.ID = targets[0].roleID
			edit.remarks = append(edit.remarks, l.holder+" is not known until apply. It was taken for "+targets[0].String()+", to which the configuration refers.")
		default:
			edit.mayConcernAny = true
			edit.remarks = append(edit.remarks, report.AwaitedValue(l.holder, p.refersTo(s.address, l.holder)))
		}
	}

	if member != "" {
		c.Joining = []string{member}
	} else {
		c.IsAwaited = true
		c.RefersTo = p.newThingsAt(s.address, l.member)
	}
	return c
}
