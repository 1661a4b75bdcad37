package review

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// AwaitedFilter is a filter whose policy_id is not known until apply.
type AwaitedFilter struct {
	Address string
	// Policies are the indexes of the proposals whose policy the configuration may refer to; nil if that is not known.
	Policies []int
	// Filter is nil if that is not known either.
	Filter *devicefilter.Filter
	// Former is the policy that has the filter now. It is nil for a new resource.
	Former *policy.Policy
	// Release is taken if the filter leaves Former. It is nil if on_destroy keeps the filter.
	Release *Step
	Guards  Guards
}

func (f AwaitedFilter) isNowOn(id string) bool { return f.Former != nil && f.Former.ID == id }

func (w *wholePlan) reviewAwaited(o *Outcome, f AwaitedFilter) {
	o.giveUp(Remark{Kind: AwaitsPolicyID})
	if f.Release != nil && w.resultOfRelease(*f.Release) == isInDoubt {
		o.Remarks = append(o.Remarks, isInDoubt.remarks(f.Release.Before)...)
	}
	for _, bare := range w.plan.bareCreates() {
		o.Notices = append(o.Notices, BareUntilFilter{Policy: bare})
	}
	if w.mayWidenItsFormerPolicy(f) {
		o.Notices = append(o.Notices, MayLoseFilter{Policy: f.Former})
	}
	if f.Guards.areSet() {
		o.add(w.judgeAwaited(f))
	}
}

// judgeAwaited is PlanAwaitedFilter for a finished plan.
func (w *wholePlan) judgeAwaited(f AwaitedFilter) Report {
	if f.Former != nil && w.isReplaced(f.Former.ID) {
		return Report{Verdicts: w.judgeFollowing(f)}
	}
	if verdicts := w.facts.judgeOnAnyPolicy(f, w.After); refuses(verdicts) {
		return Report{Verdicts: verdicts}
	}
	return Report{Notices: []Notice{GuardsAwaitPolicy{}}}
}

func (w *wholePlan) judgeFollowing(f AwaitedFilter) []Verdict {
	id := f.Former.ID
	successor := w.After.Find(id)
	c := comparison{Change: guard.Change{Before: w.Before, After: w.After.Put(withFilter(successor, f.Filter))}}
	c.guards = w.options.ownGuards(f.Guards, id)
	c.subject = Subject{Cause: ByPlan, Edit: c.Edit(id)}
	c.isJudgedAgain = f.isJudgedAtWrite(w.Before.Find(id), successor, w.plan)

	verdicts := w.facts.judge(c)
	if refuses(verdicts) {
		return verdicts
	}
	return append(verdicts, w.facts.auditOwn(standingGuards{policyID: id, settings: f.Guards}, c.After, verdicts)...)
}

// mayWidenItsFormerPolicy reports whether the filter may be removed from a policy that could then refuse more.
func (w *wholePlan) mayWidenItsFormerPolicy(f AwaitedFilter) bool {
	if f.Release == nil || !f.Release.removesFilter() || w.resultOfRelease(*f.Release) == isVoid {
		return false
	}
	former := w.ownChangeOf(f.Former).After
	return former.MayBeEnforced() && (former.CanBlock() || former.IsStandIn())
}

// placement is the tenant before and after a plan, with its awaited filters.
type placement struct {
	before, after guard.Tenant
	// strictest has each policy that a filter resource leaves in doubt, in the form that refuses most.
	strictest guard.Tenant
	// restsOnReferences is true if some filter was taken to be for a policy that its configuration refers to.
	restsOnReferences bool
}

func (w *wholePlan) placeAwaited() placement {
	p := placement{before: w.Before, after: w.After}
	for _, s := range slices.Concat(w.steps...) {
		if s.strictest != nil {
			p.noteDoubt(s.strictest)
		}
	}

	filters := w.trace()
	for _, f := range filters {
		if f.Former != nil {
			w.release(&p, f)
		}
	}

	var taken []string
	for _, f := range filters {
		p.restsOnReferences = p.restsOnReferences || f.ids != nil
		if len(f.ids) == 1 {
			p.place(f.Filter, f.ids[0])
			taken = append(taken, f.ids[0])
		}
	}
	for _, f := range filters {
		for _, id := range w.candidatesFor(f) {
			if !slices.Contains(taken, id) {
				p.mayPlace(f.Filter, id)
			}
		}
		if f.ids == nil {
			// It may as well be for any policy that exists, in the plan or not.
			some := policy.StandIn(f.Address, "the policy of "+f.Address)
			p.before = p.before.Put(some)
			p.after = p.after.Put(some)
			p.place(f.Filter, some.ID)
		}
	}
	return p
}

// candidatesFor returns the policies that the configuration refers to, or else the filter's own and the new ones that have none.
func (w *wholePlan) candidatesFor(f tracedFilter) (ids []string) {
	if f.ids != nil {
		return f.ids
	}
	if f.Former != nil {
		ids = append(ids, f.Former.ID)
	}
	for _, s := range slices.Concat(w.steps...) {
		isNew := s.edit.Before == nil || w.isReplaced(s.id)
		if isNew && s.edit.After.DeviceFilter() == nil {
			ids = append(ids, s.id)
		}
	}
	return ids
}

// place takes nil for a filter that is not known.
func (p *placement) place(filter *devicefilter.Filter, id string) {
	p.after = p.after.Put(withFilter(p.after.Find(id), filter))
}

func (p *placement) mayPlace(filter *devicefilter.Filter, id string) {
	on := p.after.Find(id)
	if on == nil || (filter != nil && devicefilter.SameFilter(on.DeviceFilter(), filter)) {
		return
	}
	p.noteDoubt(on)
	p.after = p.after.Put(on.Awaiting(policy.DevicesPath))
}

// noteDoubt keeps a policy's first form, as a later one has the first doubt in it.
func (p *placement) noteDoubt(strictest *policy.Policy) {
	if p.strictest.Find(strictest.ID) == nil {
		p.strictest = p.strictest.Put(strictest)
	}
}

// release does what on_destroy says to the policy that the filter leaves, or makes a doubt of it if the filter may stay.
func (w *wholePlan) release(p *placement, f tracedFilter) {
	if p.before.Find(f.Former.ID) == nil {
		p.before = p.before.Put(f.Former)
		p.after = p.after.Put(f.Former)
	}
	former := p.after.Find(f.Former.ID)
	mayStay := f.ids == nil || slices.Contains(f.ids, f.Former.ID)
	stays := mayStay && len(f.ids) == 1
	if former == nil || f.Release == nil || stays {
		return
	}

	outcome := w.resultOfRelease(*f.Release)
	isKnownToAct := former.MayBeEnforced() && !former.IsStandIn()
	if outcome == happens && mayStay && isKnownToAct {
		outcome = isInDoubt
	}
	if outcome == isInDoubt {
		p.noteDoubt(f.Release.strictestOf(former))
	}
	_, released := w.gate.writesOf(f.Release.under(outcome))
	p.after = released.on(p.after)
}
