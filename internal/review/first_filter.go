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
	getsAFilter := s.Before.Enforced() && isBare(s.Before) && s.After.DeviceFilter() != nil
	return getsAFilter && g.apply.hasCreated(s.Before)
}

// formerOf returns the former policy of a first filter. If it finds none, it returns a doubt unless there surely is none.
func (r *reader) formerOf(first Step) (former *policy.Policy, doubt *FormerUnclear) {
	replaced, unclaimed := r.gate.apply.deletedFor(first.After)
	if len(replaced) == 1 {
		return replaced[0], nil
	}

	candidates := policy.Where(unclaimed, first.maySucceed)
	candidates = append(candidates, replaced...)
	var others guard.Tenant
	if !slices.ContainsFunc(candidates, first.hasNameOf) { // the delete may be yet to come
		others = r.briefly().live().Remove(first.Before.ID)
		twins := policy.Where(others.Policies, func(old *policy.Policy) bool { return IsTwin(first.After, old) })
		candidates = append(candidates, twins...)
	}
	if former = r.gate.formerAmong(candidates, first); former != nil {
		return former, nil
	}

	mayYetBeDeleted := func(old *policy.Policy) bool { return first.maySucceed(old) && !r.gate.apply.isNew(old) }
	mayHaveOne := candidates != nil || first.FormerID != "" || slices.ContainsFunc(others.Policies, mayYetBeDeleted)
	if mayHaveOne || others.Unlisted != nil {
		return nil, &FormerUnclear{Policy: first.After, Unlisted: others.Unlisted}
	}
	return nil, nil
}

// formerAmong goes by three signs: the name, the content, and the policy that the filter resource was on.
// One sign is too few, as a policy may take another's name. It also returns nil if they point to different policies.
func (g *Gate) formerAmong(candidates []*policy.Policy, first Step) *policy.Policy {
	namesakes := policy.Where(candidates, first.hasNameOf)
	if first.FormerID != "" {
		if namesakes != nil {
			candidates = namesakes
		}
		return guard.Tenant{Policies: candidates}.Find(first.FormerID)
	}
	if g.apply.createsOf(first.Before) > 1 {
		return nil // a twin may be new itself, or be another's former policy
	}

	if len(namesakes) == 1 && first.isLike(namesakes[0]) {
		return namesakes[0]
	}
	return nil
}

func (s Step) maySucceed(old *policy.Policy) bool { return s.hasNameOf(old) || s.isLike(old) }

func (s Step) hasNameOf(old *policy.Policy) bool { return old.DisplayName == s.After.DisplayName }

func (s Step) isLike(old *policy.Policy) bool { return differsOnlyInFilter(s.After, old) }

// FallbackFilter takes a write that has failed. If that was a first filter, it returns one that is better than leaving the policy bare, or else nil.
// That is the former policy's. If no such policy is known, it is the very filter that has failed: with it, no device is worse off.
func (g *Gate) FallbackFilter(ctx context.Context, s Step) *devicefilter.Filter {
	if !g.isFirstFilter(s) {
		return nil
	}
	former, doubt := g.newReader(ctx, AtWrite).formerOf(s)
	switch {
	case former != nil:
		return former.DeviceFilter()
	case doubt != nil && doubt.Unlisted != nil:
		return nil // a guard may have refused it over a twin that cannot be listed now
	}
	return s.After.DeviceFilter()
}

func (s Step) withoutOwnGuards() Step {
	s.Guards = Guards{AllowLockout: s.Guards.AllowLockout}
	return s
}

// FormerUnclear is a new policy whose first filter may or may not come from another.
type FormerUnclear struct {
	Policy *policy.Policy
	// Unlisted says why the tenant's policies were not read. If it is nil, some policy is much like the new one, or the filter resource comes from one.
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
