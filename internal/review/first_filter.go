package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// A policy whose filter is another resource is created bare, and gets its first filter a moment later.
// That moment is no starting point for the filter's guards. They start from the former policy, which the new one takes the place of.
// If there is none, no device can leave.

// isFirstFilter is true of a step that gives a filter to an enabled policy which this run has created.
func (g *Gate) isFirstFilter(s Step) bool {
	return s.Before.Enforced() && isBare(s.Before) && s.After.DeviceFilter() != nil && g.apply.hasCreated(s.Before)
}

// formersOf returns the policies that may be the former one of a first filter.
func (r *reader) formersOf(first Step) []*policy.Policy {
	deleted := r.gate.apply.deletedAsFound()
	formers := where(deleted, func(old *policy.Policy) bool { return old.DisplayName == first.After.DisplayName })
	if formers == nil {
		formers = where(deleted, func(old *policy.Policy) bool { return differsOnlyInFilter(first.After, old) })
	}
	if formers == nil { // its delete may be yet to come
		others := r.briefly().live().Remove(first.Before.ID)
		formers = where(others.Policies, func(old *policy.Policy) bool { return IsTwin(first.After, old) })
	}

	if own := where(formers, func(old *policy.Policy) bool { return old.ID == first.FormerID }); own != nil {
		return own
	}
	hasThatFilter := func(old *policy.Policy) bool {
		return devicefilter.SameFilter(old.DeviceFilter(), first.After.DeviceFilter())
	}
	if i := slices.IndexFunc(formers, hasThatFilter); i >= 0 {
		return formers[i : i+1]
	}
	return formers
}

// FormerFilter takes a write that has failed. If that was a first filter, it returns the former policy's. Otherwise it returns nil.
func (g *Gate) FormerFilter(ctx context.Context, s Step) *devicefilter.Filter {
	if !g.isFirstFilter(s) {
		return nil
	}
	if formers := g.newReader(ctx, AtWrite).formersOf(s); len(formers) == 1 {
		return formers[0].DeviceFilter()
	}
	return nil
}

// fromBare keeps those of a first filter's guards that can start from the bare policy.
func (s Step) fromBare(formers []*policy.Policy) Step {
	s.Guards.MaxNewlyOutOfScope = nil
	if len(formers) == 1 {
		s.Guards = Guards{AllowLockout: s.Guards.AllowLockout}
	}
	return s
}

// FormerUnclear is a new policy whose first filter may come from any of several.
type FormerUnclear struct{ Policy *policy.Policy }

// Code implements Notice.
func (FormerUnclear) Code() finding.Code { return finding.Unchecked }

func (p *Pass) firstFilter(ctx context.Context, s Step) (report Report) {
	r := p.gate.newReader(ctx, AtWrite)
	formers := r.formersOf(s)
	switch {
	case len(formers) == 1:
		report.Verdicts = r.judgeFrom(formers[0], s)
		report.Notices = r.notices
	case len(formers) > 1 && s.Guards.hasLimit():
		report.Notices = []Notice{FormerUnclear{Policy: s.After}}
	}
	if !report.Refused() {
		report.add(p.judgePolicy(ctx, s.fromBare(formers)))
	}
	return report
}

// judgeFrom holds the change from the former policy's filter to the first one against the resource's own guards.
func (r *reader) judgeFrom(former *policy.Policy, first Step) []Verdict {
	settings := first.Guards
	settings.NewlyProtected = nil // the plan has checked them
	if !former.Enforced() {
		settings.MaxNewlyOutOfScope = nil
	}

	id := first.Before.ID
	t := r.briefly().live().Remove(former.ID)
	c := guard.Change{Before: t.Put(first.Before.WithDeviceFilter(former.DeviceFilter())), After: t.Put(first.After)}
	return r.judge(comparison{Change: c, guards: r.options.ownGuards(settings, id), subject: first.subject(c.Edit(id))})
}
