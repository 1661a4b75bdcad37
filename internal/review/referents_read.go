package review

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// referentReader finds out what the policies refer to today: from the plan, and from Graph where it may.
// It has the plan's word for what the plan changes, and Graph's for the rest.
type referentReader struct {
	*reader
	policies []*policy.Policy
	changes  []referent.Change
	referentsRead
}

type referentsRead struct {
	today  referent.Directory
	unread []ReferentsUnread
	stale  []Notice
}

// readReferents reads the locations only if they change or wantsLocations, and the members only if some change.
func (r *reader) readReferents(policies []*policy.Policy, changes []referent.Change, wantsLocations bool) referentsRead {
	policies = policy.Where(policies, func(p *policy.Policy) bool { return p.State != policy.StateDisabled })
	rr := &referentReader{reader: r, policies: policies, changes: changes}
	rr.today = r.options.Referents.Clone()
	changesAny := func(kinds ...referent.Kind) bool {
		return slices.ContainsFunc(changes, func(c referent.Change) bool { return slices.Contains(kinds, c.Kind) })
	}

	rr.addStrengths()
	if (wantsLocations || changesAny(referent.Location)) && slices.ContainsFunc(policies, referent.NamesLocations) {
		rr.addLocations()
	}
	if changesAny(referent.Group, referent.Role, referent.User) {
		rr.addMembers()
	}
	return rr.referentsRead
}

func (rr *referentReader) isChanged(id string) bool {
	return slices.ContainsFunc(rr.changes, func(c referent.Change) bool { return c.ID == id })
}

func (rr *referentReader) noteFailure(kind referent.Kind, err error) {
	rr.unread = append(rr.unread, ReferentsUnread{Kind: kind, Err: err})
}

// readStrengths adds the custom strengths of the policies that known lacks, as far as they can be read. A policy may be nil.
func (r *reader) readStrengths(known policy.Strengths, policies ...*policy.Policy) {
	for _, p := range policies {
		if p == nil {
			continue
		}
		id := p.StrengthID()
		isCustom := policy.IsID(id) && !policy.IsBuiltInStrength(id)
		if !isCustom || known[id] != nil {
			continue
		}
		strength, err := read(r, func(ctx context.Context) (*policy.Strength, error) { return r.source.Strength(ctx, id) })
		if err == nil {
			known[id] = strength
		}
	}
}

func (rr *referentReader) addStrengths() {
	for id, listed := range policy.StrengthsOf(rr.policies...) {
		held := rr.today.Strengths[id]
		switch {
		case policy.IsBuiltInStrength(id):
		case held == nil || held.Combinations == nil || !rr.isChanged(id):
			rr.today.Strengths[id] = listed
		default:
			narrowed := &policy.Strength{Name: held.Name, Combinations: held.Combinations, Narrowed: listed.Narrowed}
			rr.today.Strengths[id] = narrowed
			if !narrowed.IsLike(listed) {
				rr.stale = append(rr.stale, StaleReferent{Kind: referent.Strength, Name: cmp.Or(rr.options.Names[id], id)})
			}
		}
	}
	rr.readStrengths(rr.today.Strengths, rr.policies...)
}

func (rr *referentReader) addLocations() {
	listed, err := rr.NamedLocations()
	if err != nil {
		rr.noteFailure(referent.Location, err)
		return
	}

	rr.today.HasAllLocations = true
	for _, l := range slices.SortedFunc(slices.Values(listed), func(a, b policy.NamedLocation) int { return cmp.Compare(a.ID, b.ID) }) {
		held := rr.today.Locations[l.ID]
		switch {
		case held == nil:
			rr.today.Locations[l.ID] = &l
		case !rr.isChanged(l.ID):
			l.IsSensitive = held.IsSensitive
			rr.today.Locations[l.ID] = &l
		case !held.IsLike(&l):
			rr.stale = append(rr.stale, StaleReferent{Kind: referent.Location, Name: cmp.Or(rr.options.Names[l.ID], l.ID)})
		}
	}
}

// addMembers walks down from each group and role that a policy names, and from the role that a way in needs.
func (rr *referentReader) addMembers() {
	for _, id := range referent.GroupsOf(rr.policies...) {
		rr.addGroup(id)
	}
	for _, id := range append(referent.RolesOf(rr.policies...), access.GlobalAdministrator) {
		rr.addRole(id)
	}

	rr.addTimedGroups()
	// Nothing but Graph says whether an id that joins is a group's.
	for _, c := range rr.changes {
		for _, id := range c.Joining {
			if rr.today.Listed[c.ID] {
				rr.addGroup(id)
			}
		}
		if c.IsUnjudged && c.Bounds.Member != "" {
			rr.addGroup(c.Bounds.Member)
		}
	}
	rr.addRegrouped()
}

// addRegrouped lists the groups among the members of the new ones, if a new one joins something that is listed.
func (rr *referentReader) addRegrouped() {
	if !slices.ContainsFunc(rr.changes, func(c referent.Change) bool { return c.Bounds.IsForANewGroup && rr.today.Listed[c.ID] }) {
		return
	}
	for _, id := range rr.today.Regrouped.Sorted() {
		if policy.IsID(id) {
			rr.addGroup(id)
		}
	}
}

// addTimedGroups lists each group that is eligible for something that is listed, until there are no more.
func (rr *referentReader) addTimedGroups() {
	isAsked := referent.Set{}
	isNext := func(held referent.Change) bool { return rr.today.Listed[held.ID] && !isAsked[held.Bounds.Member] }
	for {
		i := slices.IndexFunc(rr.today.Timed, isNext)
		if i < 0 {
			return
		}
		member := rr.today.Timed[i].Bounds.Member
		isAsked[member] = true
		rr.addGroup(member)
	}
}

// addGroup takes any id, and does nothing unless it is a group's.
func (rr *referentReader) addGroup(id string) {
	isNoGroup := rr.today.Users[id] || rr.today.Others[id]
	if rr.today.Listed[id] || isNoGroup || rr.hasFailed(referent.Group) {
		return
	}
	members, err := readDirectory(rr.reader, func(ctx context.Context) (map[string]policy.MemberKind, error) {
		return rr.source.DirectMembers(ctx, id)
	})
	if err != nil {
		rr.noteFailure(referent.Group, err)
	}
	if members == nil {
		return
	}

	rr.today.Groups[id] = true
	rr.list(id, slices.Collect(maps.Keys(members)))
	for member, kind := range members {
		switch kind {
		case policy.GroupMember:
			rr.today.Groups[member] = true
			rr.addGroup(member)
		case policy.UserMember:
			rr.today.Users[member] = true
		case policy.OtherMember:
			rr.today.Others[member] = true
		}
	}
}

func (rr *referentReader) hasFailed(kind referent.Kind) bool {
	return slices.ContainsFunc(rr.unread, func(u ReferentsUnread) bool { return u.Kind == kind })
}

func (rr *referentReader) addRole(id string) {
	if rr.today.Listed[id] || rr.hasFailed(referent.Role) {
		return
	}
	holders, err := rr.RoleHolders(id)
	if err != nil {
		rr.noteFailure(referent.Role, err)
		return
	}
	rr.list(id, holders)
	for _, holder := range holders {
		rr.addGroup(holder)
	}
	if rr.hasFailed(referent.Group) {
		delete(rr.today.Listed, id) // a holder may be a group
	}
}

// list takes Graph's members. Those whom the plan takes out are there too, even if Graph lags.
func (rr *referentReader) list(id string, members []string) {
	for _, c := range rr.changes {
		if c.ID == id {
			members = slices.Concat(members, c.Leaving)
		}
	}
	rr.today.Listed[id] = true
	rr.today.Members[id] = referent.Set{}
	for _, member := range members {
		rr.today.Members[id][member] = true
	}
}
