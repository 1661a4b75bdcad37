package planfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// holdMembers may change the sets, as nothing shares them while the plan is read.
func (p *Plan) holdMembers(holder string, members ...string) {
	if p.referents.Members[holder] == nil {
		p.referents.Members[holder] = referent.Set{}
	}
	for _, member := range members {
		p.referents.Members[holder][member] = true
	}
}

// holdGroup passes over a data source's transitive members, which would hide who leaves a nested group.
func holdGroup(p *Plan, object attributes) {
	if id := object.ownID(); id != "" && !object["include_transitive_members"].isTrue() {
		members, _ := membersOf(object)
		p.holdMembers(id, members.Sorted()...)
		p.referents.HeldWhole[id] = !isNull(object["members"].value) && dynamicRuleOf(object) == ""
	}
}

func membersOf(group attributes) (members referent.Set, isWhole bool) {
	entries, isWhole := group["members"].texts()
	members = referent.Set{}
	for _, entry := range entries {
		members[strings.ToLower(policy.BareID(entry))] = true
	}
	return members, isWhole
}

// readGroup passes over a new group: a policy can name it only by a list that is not known until apply.
func readGroup(p *Plan, s sides) (edit referentEdit) {
	c := referent.Change{Kind: referent.Group, ID: cmp.Or(s.before.ownID(), s.after.ownID(), s.knownAs)}
	if c.ID == "" || s.isReplaced {
		p.holdNewGroup(s)
	}
	if c.ID == "" {
		return edit
	}
	if s.after == nil || s.isReplaced {
		p.referents.Regrouped[c.ID] = s.isReplaced
		c.Deletes = true
		return referentEdit{changes: []referent.Change{c}}
	}

	wasRule, rule := dynamicRuleOf(s.before), dynamicRuleOf(s.after)
	if s.before != nil && wasRule != rule {
		c.IsUnjudged = true
		edit.changes = []referent.Change{c}
		edit.unjudged = &report.Unjudged{What: "the rule of a dynamic group", Why: "its dynamic membership rule changes, and only Entra knows whom that takes in"}
		return edit
	}

	was, _ := membersOf(s.before)
	now, isWhole := membersOf(s.after)
	c.Joining = slices.DeleteFunc(now.Sorted(), func(id string) bool { return was[id] })
	c.Leaving = slices.DeleteFunc(was.Sorted(), func(id string) bool { return now[id] })
	if !isWhole {
		c.IsAwaited = true
		c.RefersTo = p.refersTo(s.address, "members")
	}
	if c.IsAwaited || len(c.Joining)+len(c.Leaving) > 0 {
		edit.changes = []referent.Change{c}
	}
	return edit
}

// holdNewGroup takes members for empty if the configuration leaves it out, although a plan shows it as not known.
func (p *Plan) holdNewGroup(s sides) {
	members, isWhole := membersOf(s.after)
	maps.Copy(p.referents.Regrouped, members)

	awaitsMembers := !isWhole && p.configs.of(s.address).sets("members")
	if awaitsMembers || dynamicRuleOf(s.after) != "" {
		p.referents.Regrouped[referent.Unknown] = true
	}
}

// dynamicRuleOf is a text to compare. It is "" for a group that has no rule, or whose rule is paused.
func dynamicRuleOf(group attributes) string {
	block := group["dynamic_membership"]
	membership := block.block().members()
	switch {
	case block.hasUnknown():
		return report.NotKnown
	case membership["enabled"].isTrue():
		return "on " + membership["rule"].text()
	}
	return ""
}

// readUser looks only for an account that can no longer sign in, or may not.
func readUser(_ *Plan, s sides) referentEdit {
	c := referent.Change{Kind: referent.User, ID: s.before.ownID(), Deletes: s.after == nil || s.isReplaced}
	wasEnabled, enabled := s.before["account_enabled"].isTrue(), s.after["account_enabled"]
	switch {
	case c.ID == "":
	case c.Deletes, wasEnabled && string(enabled.value) == "false":
		return referentEdit{changes: []referent.Change{c}}
	case wasEnabled && enabled.hasUnknown():
		c.IsUnjudged = true
		return referentEdit{changes: []referent.Change{c}, unjudged: &mayBeDisabled}
	}
	return referentEdit{}
}

var mayBeDisabled = report.Unjudged{What: "an account that may be disabled", Why: "its account_enabled is not known until apply"}
