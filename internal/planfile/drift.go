package planfile

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/review"
)

// drift is what the plan's refresh found changed since the last apply.
type drift struct {
	policies  []driftedPolicy
	filters   map[string]driftedFilter // by the id of their policy
	referents []review.DriftedReferent
}

type driftedPolicy struct {
	address       string
	recorded, now *policy.Policy
	// leavesFilterToOthers is true if its configuration shows no devices block.
	leavesFilterToOthers bool
}

// driftedFilter is a filter resource, which may be as it was. A form is nil for no filter.
type driftedFilter struct {
	address                string
	recorded, now, planned *devicefilter.Filter
	isAwaited              bool
	// isLeftOut is true if Terraform has not refreshed it, as under -target. Only recorded is known then.
	isLeftOut bool
}

func (f driftedFilter) hasDrifted() bool {
	return !f.isLeftOut && !devicefilter.SameFilter(f.recorded, f.now)
}

func (d drift) isEmpty() bool {
	for _, f := range d.filters {
		if f.hasDrifted() {
			return false
		}
	}
	return d.policies == nil && d.referents == nil
}

// addDrift takes the plan's changes by instance, to see what becomes of each object.
func (r *reading) addDrift(changes map[instance]*entry) error {
	drifted := map[instance]*entry{}
	for _, e := range r.document.drift {
		if e.change == nil || !e.isManaged() || isNull(e.change.Before) {
			continue
		}
		drifted[e.instance()] = e
		if reader, ok := referentReaders[e.typeName]; ok {
			r.addDriftedReferent(reader, e, changes[e.instance()])
		}
		if isPolicy(e.typeName) {
			if err := r.addDriftedPolicy(e); err != nil {
				return e.malformed(err)
			}
		}
	}

	for _, e := range r.document.state {
		if e.typeName == provider.FilterType && changes[e.instance()] == nil {
			r.addLeftOutFilter(e)
		}
	}
	for at, e := range changes {
		if e.typeName == provider.FilterType && drifted[at] == nil {
			r.addFilter(e.address, r.before(e), r.before(e), e)
		}
	}
	for at, e := range drifted {
		if e.typeName == provider.FilterType {
			r.addFilter(e.address, e.change.before(), e.change.after(), changes[at])
		}
	}
	return nil
}

// addDriftedPolicy passes over the commonest drift, a list that was null and is now empty.
func (r *reading) addDriftedPolicy(e *entry) error {
	recorded, now := e.change.before(), e.change.after()
	if changedValues(e.typeName, attributesIn(recorded), attributesIn(now), false) == nil {
		return nil
	}
	r.addSecrets(recorded, now)

	was, err := provider.ReadPlanned(r.ctx, e.typeName, recorded.value, recorded.value, nil, false)
	if err != nil {
		return err
	}
	is, err := provider.ReadPlanned(r.ctx, e.typeName, now.value, now.value, nil, false)
	if err != nil {
		return err
	}
	config := r.configs.of(e.address)
	r.drift.policies = append(r.drift.policies, driftedPolicy{
		address: e.address, recorded: was.PolicyBefore(), now: is.PolicyBefore(), leavesFilterToOthers: config.sets("conditions") && !config.sets("conditions.devices"),
	})
	return nil
}

func filterOf(object tree) *devicefilter.Filter {
	a := attributesIn(object)
	if a["rule"].text() == "" {
		return nil
	}
	return &devicefilter.Filter{Mode: devicefilter.Mode(a["mode"].text()), Rule: a["rule"].text()}
}

func (r *reading) addLeftOutFilter(e *entry) {
	if id := attributesIn(e.state).id("policy_id"); id != "" {
		r.drift.filters[id] = driftedFilter{address: e.address, recorded: filterOf(e.state), isLeftOut: true}
	}
}

// addFilter takes nil for a change that the plan does not have. A filter that is destroyed counts as staying.
func (r *reading) addFilter(address string, recorded, now tree, change *entry) {
	r.addSecrets(recorded)
	f := driftedFilter{address: address, recorded: filterOf(recorded), now: filterOf(now)}
	f.planned = f.now
	if change != nil && !isNull(change.change.After) {
		after := change.change.after()
		f.planned = filterOf(after)
		f.isAwaited = after.members()["rule"].hasUnknown() || after.members()["mode"].hasUnknown()
	}
	if id := attributesIn(recorded).id("policy_id"); id != "" {
		r.drift.filters[id] = f
	}
}

// addDriftedReferent takes nil for a change that the plan does not have. What the plan creates anew counts as the same object.
func (r *reading) addDriftedReferent(reader referentReader, e, change *entry) {
	recorded, now := attributesIn(e.change.before()), attributesIn(e.change.after())
	r.addSecretsOf(reader, recorded)
	if now == nil {
		r.addNames(e.typeName, recorded)
	}
	edit := func(from, to attributes) referentEdit {
		return reader.read(r.Plan, sides{address: e.address, before: from, after: to, knownAs: recorded.ownID()})
	}

	back := edit(now, recorded)
	d := review.DriftedReferent{Address: e.address, Back: back.changes}
	if back.unjudged != nil {
		d.WhyUnjudged = back.unjudged.Why
	} else {
		d.Back = slices.DeleteFunc(d.Back, r.changesNothing)
	}
	isStandingGroup := e.typeName == groupType && now != nil
	hasOtherMembers := isStandingGroup && back.unjudged == nil && len(d.Back) > 0
	switch {
	case hasOtherMembers && dynamicRuleOf(now) != "":
		d.Back = []referent.Change{{Kind: referent.Group, ID: d.Back[0].ID}}
		d.FollowsItsRule = true
	case hasOtherMembers:
		r.allowForMemberResources(&d)
	}
	if now == nil {
		d.Found = edit(recorded, nil).changes
	}
	if len(d.Back) == 0 && d.Found != nil { // the state has none of the group's members
		d.Back = []referent.Change{{Kind: d.Found[0].Kind, ID: d.Found[0].ID}}
	}
	if len(d.Back) == 0 || d.Back[0].Kind == referent.User {
		return
	}

	d.Planned = d.Found
	if change != nil && !isNull(change.change.After) {
		d.Planned = edit(now, attributesIn(change.change.after())).changes
	} else if change != nil && change.change.writes() && now != nil {
		d.Planned = edit(now, nil).changes
	}
	r.drift.referents = append(r.drift.referents, d)
}

// changesNothing is true of a location or a strength that is only renamed, or that lists the same otherwise.
func (r *reading) changesNothing(c referent.Change) bool {
	if c.Kind == referent.Strength {
		return c.Strength == nil
	}
	return c.Kind == referent.Location && c.Location.IsLike(r.referents.Locations[c.ID])
}

// noteLink takes an entry of the drift. A member who was removed in the portal is no longer in the state, but has a resource.
func (r *reading) noteLink(e *entry) {
	if e.typeName == memberType && e.change != nil {
		recorded := attributesIn(e.change.before())
		r.links[[2]string{recorded.id("group_object_id"), recorded.id("member_object_id")}] = true
	}
}

// allowForMemberResources is for a group's own list, which learns only at the next refresh of what azuread_group_member did.
// Whoever has such a resource is that resource's to report. Whoever else left may have had one until the last apply.
func (r *reading) allowForMemberResources(d *review.DriftedReferent) {
	c := &d.Back[0]
	hasOwnResource := func(member string) bool { return r.links[[2]string{c.ID, member}] }
	c.Leaving = slices.DeleteFunc(c.Leaving, hasOwnResource)
	c.Joining = slices.DeleteFunc(c.Joining, hasOwnResource)

	config := r.configs.of(d.Address)
	leavesMembersToOthers := config.module != nil && !config.sets("members")
	switch {
	case !leavesMembersToOthers || len(c.Joining) == 0:
	case r.hasMemberResources():
		c.Joining = nil
		d.HasLeaversInDoubt = true
	default:
		d.IsPerhapsByAMember = true
	}
	if len(c.Joining)+len(c.Leaving) == 0 && !d.HasLeaversInDoubt {
		d.Back = nil
	}
}

func (r *reading) hasMemberResources() bool {
	for address := range r.configs {
		if strings.Contains(address, memberType+".") {
			return true
		}
	}
	return false
}
