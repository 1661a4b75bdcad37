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

// formerOf returns the former policy of a first filter. If it finds none, it returns a doubt unless there surely is none.
// A name is not proof, as one policy may take another's. So it counts only for a filter resource that comes from no other policy.
func (r *reader) formerOf(first Step) (former *policy.Policy, doubt *FormerUnclear) {
	replaced, unclaimed := r.gate.apply.deletedFor(first.After)
	if len(replaced) == 1 {
		return replaced[0], nil
	}

	namesakes := policy.Where(unclaimed, func(old *policy.Policy) bool { return old.DisplayName == first.After.DisplayName })
	namesakes = append(namesakes, replaced...)
	var others guard.Tenant
	if namesakes == nil { // the delete may be yet to come
		others = r.briefly().live().Remove(first.Before.ID)
		namesakes = policy.Where(others.Policies, func(old *policy.Policy) bool { return IsTwin(first.After, old) })
	}
	if len(namesakes) == 1 && first.FormerID == "" {
		return namesakes[0], nil
	}

	lookalikes := policy.Where(unclaimed, func(old *policy.Policy) bool { return differsOnlyInFilter(first.After, old) })
	candidates := namesakes
	if candidates == nil {
		candidates = lookalikes
	}
	own := policy.Where(slices.Concat(namesakes, lookalikes), func(old *policy.Policy) bool { return old.ID == first.FormerID })
	same := policy.Where(candidates, func(old *policy.Policy) bool {
		return devicefilter.SameFilter(old.DeviceFilter(), first.After.DeviceFilter())
	})
	if found := slices.Concat(own, same); len(found) > 0 {
		return found[0], nil
	}

	left := others.Find(first.FormerID)
	hasLeftALookalike := left != nil && differsOnlyInFilter(first.After, left)
	if candidates != nil || hasLeftALookalike || others.Unlisted != nil {
		return nil, &FormerUnclear{Policy: first.After, Unlisted: others.Unlisted}
	}
	return nil, nil
}

// FallbackFilter takes a write that has failed. If that was a first filter, it returns one that is better than leaving the policy bare, or else nil.
// That is the former policy's. If there is no such policy, it is the very filter that a guard has refused: with it, no device is worse off.
func (g *Gate) FallbackFilter(ctx context.Context, s Step, isRefusedByGuard bool) *devicefilter.Filter {
	if !g.isFirstFilter(s) {
		return nil
	}
	former, doubt := g.newReader(ctx, AtWrite).formerOf(s)
	mayLetTooManyLeave := doubt != nil && doubt.Unlisted != nil // the guard may have seen a twin that cannot be listed now
	switch {
	case former != nil:
		return former.DeviceFilter()
	case isRefusedByGuard && !mayLetTooManyLeave:
		return s.After.DeviceFilter()
	}
	return nil
}

func (s Step) withoutOwnGuards() Step {
	s.Guards = Guards{AllowLockout: s.Guards.AllowLockout}
	return s
}

// FormerUnclear is a new policy whose first filter may or may not come from another.
type FormerUnclear struct {
	Policy *policy.Policy
	// Unlisted says why the tenant's policies were not read. If it is nil, some policy is much like the new one.
	Unlisted error
}

// Code implements Notice.
func (FormerUnclear) Code() finding.Code { return finding.Unchecked }

func (p *Pass) firstFilter(ctx context.Context, s Step) (report Report) {
	r := p.gate.newReader(ctx, AtWrite)
	former, doubt := r.formerOf(s)
	if former != nil {
		report.Verdicts = r.judgeFrom(former, s)
		report.Notices = r.notices
		s = s.withoutOwnGuards()
	} else if doubt != nil && s.Guards.hasLimit() {
		report.Notices = []Notice{*doubt}
	}

	s.Guards.MaxNewlyOutOfScope = nil
	if !report.Refused() {
		report.add(p.judgePolicy(ctx, s))
	}
	return report
}

// judgeFrom holds the change from the former policy's filter to the first one against the resource's own guards.
func (r *reader) judgeFrom(former *policy.Policy, first Step) []Verdict {
	settings := first.Guards
	settings.NewlyProtected = nil // all count as new on another policy, and the plan has checked those that are, if it knew the rule
	if !former.Enforced() {
		settings.MaxNewlyOutOfScope = nil
	}

	id := first.Before.ID
	t := r.briefly().live().Remove(former.ID)
	c := guard.Change{Before: t.Put(first.Before.WithDeviceFilter(former.DeviceFilter())), After: t.Put(first.After)}
	return r.judge(comparison{Change: c, guards: r.options.ownGuards(settings, id), subject: first.subject(c.Edit(id))})
}
