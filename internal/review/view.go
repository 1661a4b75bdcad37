package review

import (
	"maps"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// edit creates, changes or deletes the policy with one id.
type edit struct {
	id      string
	created *policy.Policy
	changes []policy.Change
	unknown []string
	deletes bool
}

// layer is some writes, to lay over a view. It is never changed, only replaced.
type layer struct {
	edits []edit
	tags  inventory.Tags
}

func (l layer) plus(other layer) layer {
	sum := layer{edits: slices.Concat(l.edits, other.edits), tags: l.tags}
	if len(other.tags) > 0 {
		sum.tags = merged(l.tags, other.tags)
	}
	return sum
}

func merged(layers ...inventory.Tags) inventory.Tags {
	all := inventory.Tags{}
	for _, tags := range layers {
		maps.Copy(all, tags)
	}
	return all
}

// of returns the edits of one policy, which may be nil.
func (l layer) of(p *policy.Policy) layer {
	return layer{edits: slices.DeleteFunc(slices.Clone(l.edits), func(e edit) bool { return p == nil || e.id != p.ID })}
}

func (l layer) isEmpty() bool { return len(l.edits)+len(l.tags) == 0 }

// isIncomplete reports whether some value in the layer is not known until apply.
func (l layer) isIncomplete() bool {
	return slices.ContainsFunc(l.edits, func(e edit) bool { return e.unknown != nil }) ||
		len(unknownAmong(l.tags)) > 0
}

// view is a state of the tenant: its policies, and tags to lay over its devices.
type view struct {
	policies []*policy.Policy
	tags     []inventory.Tags // the later win
}

func (v view) find(id string) *policy.Policy {
	if i := slices.IndexFunc(v.policies, func(p *policy.Policy) bool { return p.ID == id }); i >= 0 {
		return v.policies[i]
	}
	return nil
}

// put adds the policy, or replaces the one with its id.
func (v view) put(p *policy.Policy) view {
	v = v.remove(p.ID)
	v.policies = append(v.policies, p)
	return v
}

func (v view) remove(id string) view {
	v.policies = slices.DeleteFunc(slices.Clone(v.policies), func(p *policy.Policy) bool { return p.ID == id })
	return v
}

func (v view) with(layers ...layer) view {
	for _, l := range layers {
		if len(l.tags) > 0 {
			v.tags = append(slices.Clip(v.tags), l.tags)
		}
		for _, e := range l.edits {
			v = v.edited(e)
		}
	}
	return v
}

func (v view) edited(e edit) view {
	p := e.created
	if e.deletes {
		return v.remove(e.id)
	}
	if current := v.find(e.id); p == nil && current == nil {
		return v
	} else if p == nil {
		p = current.With(e.changes)
	}
	changed := *p
	changed.ID, changed.Unread = e.id, slices.Concat(p.Unread, e.unknown)
	return v.put(&changed)
}

func (v view) device(d *devicefilter.Device) *devicefilter.Device {
	for _, tags := range v.tags {
		d = tags.Apply(d)
	}
	return d
}

func (v view) retagged(fleet *inventory.Fleet) *inventory.Fleet {
	if v.tags == nil {
		return fleet
	}
	return fleet.With(merged(v.tags...))
}

// testing returns the policies that are or may be enabled, and whose filter looks at one of the tags.
func (v view) testing(tags inventory.Tags) []*policy.Policy {
	return slices.DeleteFunc(slices.Clone(v.policies), func(p *policy.Policy) bool { return !mayBeEnforced(p) || !tests(p, tags) })
}

// tests is also true of a filter that cannot be read.
func tests(p *policy.Policy, tags inventory.Tags) bool {
	if filterOf(p) == nil || len(tags) == 0 {
		return false
	}
	scope := scopeOf(p)
	if scope.Rule == nil {
		return true
	}
	for tag := range tags {
		if scope.Tests(tag.Attribute) {
			return true
		}
	}
	return false
}

// live returns the tenant as it is. If its policies cannot be read, the view has none.
func (j *judgement) live() (view, error) {
	policies, err := j.tenant.Policies(j.ctx)
	return view{policies: policies, tags: j.knownTags()}, err
}

// knownTags are newer than any export or listing. A write rests on its own process's writes only.
func (j *judgement) knownTags() (known []inventory.Tags) {
	j.locked(func() {
		if !j.writing && len(j.observed) > 0 {
			known = append(known, j.observed) // only a plan changes it, and plans take turns
		}
		if len(j.written) > 0 {
			known = append(known, maps.Clone(j.written))
		}
	})
	return known
}
