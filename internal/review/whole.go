package review

import (
	"context"
	"errors"
	"maps"
	"slices"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/replay"
)

// ErrNoDevices is what a Tenant says of devices under Options.PlanOnly.
var ErrNoDevices = errors.New("the review has no devices. Sign in, or give --devices")

// Proposal is what one resource of a finished plan does. It has two steps if it changes its target.
type Proposal struct {
	Steps []Step
	Tags  []TagStep
	// Awaited is nil but for a filter whose policy_id is not known until apply.
	Awaited *AwaitedFilter
	// Holds is the id of the policy that a filter resource has after the plan, if that is known.
	Holds string
	// Replaces is the id of the policy that a policy resource deletes and creates anew. Its step is the update that this amounts to.
	Replaces string
}

// Outcome is the review of a proposal.
type Outcome struct {
	Report
	Effects []Effect
	// Remarks say what could not be worked out.
	Remarks []string
	// DevicesKnown and SignInsKnown are true if the effects hold every device, and every user, that moves.
	DevicesKnown, SignInsKnown bool
}

// Effect is what a proposal does to one policy.
type Effect struct {
	Title string
	// FormerTitle is "" unless the policy's name, state or controls change.
	FormerTitle string
	// Before and After are nil if the policy does not exist.
	Before, After *policy.Policy
	// Fleet and the sets are nil if no device was looked at.
	Fleet             *inventory.Fleet
	Entering, Leaving inventory.Set
	Lines             []string
	Replay            *replay.Result // nil if there was none
}

// IsAboutDevices reports whether a filter or a tag could move devices. Without a filter, a policy covers them all.
func (e Effect) IsAboutDevices() bool {
	hasFilter := func(p *policy.Policy) bool {
		return p != nil && (p.DeviceFilter() != nil || p.UnreadAt("conditions.devices") != nil)
	}
	return hasFilter(e.Before) || hasFilter(e.After)
}

// Whole is about a plan as a whole.
type Whole struct {
	Report
	Access Access
}

// ReviewWhole judges each proposal with all the others made, and then the tenant that they leave.
// It lays tags first, as depends_on would, and policies in the order given.
func (g *Gate) ReviewWhole(ctx context.Context, proposals []Proposal) ([]Outcome, Whole) {
	w := wholePlan{judgement: g.judge(ctx, "this plan"), proposals: proposals}
	w.whole = true
	for _, p := range proposals {
		if p.Awaited != nil {
			w.awaited = append(w.awaited, *p.Awaited)
		}
	}
	for _, p := range proposals {
		for _, s := range p.Tags {
			maps.Copy(g.observed, s.tags(s.Before))
		}
	}
	live, unread := w.live()
	if unread != nil {
		w.withoutOtherPolicies(unread)
	}
	w.lay(live)

	outcomes := make([]Outcome, len(proposals))
	for i, p := range proposals {
		outcomes[i] = w.review(p, w.steps[i])
	}
	w.judgeTogether(proposals, outcomes)
	access := w.access()
	w.Findings = append(access.findings(), w.Findings...)
	return outcomes, Whole{Report: w.Report, Access: access}
}

type wholePlan struct {
	*judgement
	proposals []Proposal
	all       outlook
	awaited   []AwaitedFilter
	steps     [][]laidStep // by proposal
}

// laidStep is a step in its place among the others.
type laidStep struct {
	Step
	transition
	id     string
	writes layer
	fate   stepFate
	// strictest is nil unless the step is in doubt. See Step.strictestOf.
	strictest *policy.Policy
}

func (w *wholePlan) lay(live view) {
	planned, destroyed := layer{tags: inventory.Tags{}}, layer{tags: inventory.Tags{}}
	for _, p := range w.proposals {
		for _, s := range p.Tags {
			if s.Destroys {
				maps.Copy(destroyed.tags, s.writes())
			} else {
				maps.Copy(planned.tags, w.placed(s).writes())
			}
		}
		for _, s := range p.Steps {
			if s.Before != nil && live.find(s.Before.ID) == nil {
				live = live.put(s.Before)
			}
		}
	}

	w.steps = make([][]laidStep, len(w.proposals))
	now := live
	for i, p := range w.proposals {
		for _, s := range p.Steps {
			laid := w.layOn(now, s, w.fateOf(p, s))
			w.steps[i] = append(w.steps[i], laid)
			now = now.with(laid.writes)
			planned.edits = append(planned.edits, laid.writes.edits...)
		}
	}
	w.all = outlook{live: live, planned: planned, nowPlanned: planned, destroyed: destroyed, nowDestroyed: destroyed}
	w.all.final = new(w.all.after())
}

func (w *wholePlan) layOn(now view, s Step, f stepFate) laidStep {
	laid := laidStep{Step: s.under(f), fate: f}
	laid.id, laid.writes = w.layer(laid.Step)
	laid.before = now.find(laid.id)
	laid.after = now.with(laid.writes).find(laid.id)
	if f == isInDoubt {
		laid.strictest = s.strictestOf(laid.before)
	}
	return laid
}

func (w *wholePlan) judgeOne(subject string) *judgement {
	j := w.judge(w.ctx, subject)
	j.whole, j.devices = true, w.devices
	return j
}

func (w *wholePlan) review(p Proposal, steps []laidStep) Outcome {
	o := Outcome{DevicesKnown: true, SignInsKnown: w.options.Replay}
	if p.Awaited != nil {
		o.giveUp("policy_id is not known until apply.")
		if release := p.Awaited.Release; release != nil && w.fateOfRelease(*release) == isInDoubt {
			o.Remarks = append(o.Remarks, isInDoubt.remark(release.Before))
		}
		j := w.judgeOne("the filter")
		for _, e := range slices.DeleteFunc(slices.Clone(w.all.planned.edits), func(e edit) bool { return !e.createsBare() }) {
			j.warn(codeUnchecked, "The filter's policy is not known until apply", ifItIs(e.created))
		}
		if w.mayWidenItsFormerPolicy(*p.Awaited) {
			j.warn(codeUnchecked, "A lock-out by "+p.Awaited.Former.QuotedName()+" was not checked",
				"If the filter moves to another policy, this one applies to every device. The guards judge that only during apply, and may stop it there. "+
					"To have it judged now, apply what policy_id depends on first, with -target.")
		}
		o.Findings = j.Findings
	}
	for _, s := range steps {
		j := w.judgeOne(s.subject())
		if s.fate != happens {
			o.Remarks = append(o.Remarks, s.fate.remark(s.Before))
		}
		if s.Before == nil {
			j.warnOfNamesake(s.Step, w.all, s.writes)
		}
		if !s.writes.isEmpty() && (s.before != nil || s.after != nil) {
			w.addPolicyEffect(j, &o, s)
			j.warnIfItNeverApplies(w.all.after().find(s.id))
		}
		if s.Guards.areSet() {
			j.judgeStanding(standingGuards{policyID: s.id, known: s.Before, guards: s.Guards, isWritten: !s.writes.isEmpty()}, w.all, scopeChange{})
		}
		o.Findings, o.RuleFindings = append(o.Findings, j.Findings...), append(o.RuleFindings, j.RuleFindings...)
	}
	for _, s := range p.Tags {
		w.addTagEffects(&o, s)
	}
	return o
}

func (o *Outcome) giveUp(why string) {
	o.DevicesKnown, o.SignInsKnown = false, false
	if !slices.Contains(o.Remarks, why) {
		o.Remarks = append(o.Remarks, why)
	}
}

func (o *Outcome) giveUpOnDevices(why string) {
	o.DevicesKnown, o.Remarks = false, append(o.Remarks, why)
}

func (w *wholePlan) addPolicyEffect(j *judgement, o *Outcome, s laidStep) {
	e := Effect{Title: s.title(), Before: s.before, After: s.after}
	if former := (transition{after: s.before}); s.before != nil && s.after != nil && former.title() != e.Title {
		e.FormerTitle = former.title()
	}
	defer func() { o.Effects = append(o.Effects, e) }()
	for _, c := range s.reportOnlyCautions() {
		o.Remarks = append(o.Remarks, c.summary+". "+c.detail)
	}
	if s.filterIsUnknown() {
		o.giveUp("The filter is not known until apply.")
		return
	}
	if s.after != nil && isStandIn(s.after) {
		o.SignInsKnown = false
		o.Remarks = append(o.Remarks, "The policy is not in the plan and was not read, so its state, users and controls are not known.")
	}

	if slices.ContainsFunc(w.awaited, func(f AwaitedFilter) bool { return f.isNowOn(s.id) }) && s.after != nil && s.filterChanges() {
		o.giveUp("A filter in this plan may be for this policy, so its devices and sign-ins were not counted.")
		return
	}
	if w.awaited != nil && s.before == nil && filterOf(s.after) == nil {
		o.giveUp("A filter in this plan may be for this policy. The figures are for the policy without it.")
	}

	isDeleted := s.after == nil && enforced(s.before)
	if s.filterChanges() || s.enables() || s.disables() || isDeleted || s.mayEnable(s.transition) || s.gains() != nil {
		w.measure(j, o, &e, s)
	}
	if w.options.Replay && s.movesSignIns() {
		e.Replay = w.replayInto(o, s.transition, w.all.live, w.all.after())
	}
}

func (w *wholePlan) measure(j *judgement, o *Outcome, e *Effect, s laidStep) {
	j.notePolicyFindings(s.Step, s.transition)
	moves, err := j.measureForPreview(s.Step, s.transition, w.all)
	if errors.Is(err, ErrNoDevices) {
		o.DevicesKnown = false // the review says so once
		return
	}
	if err != nil {
		o.giveUpOnDevices("There is no preview. " + prose.Sentence(err))
		return
	}
	e.Lines = moves.Summary(w.options.Clock.Now(), previewNotes(s.Step, s.transition, w.all)...)
	if moves.BeforeUnknown == nil {
		e.Fleet, e.Entering, e.Leaving = moves.Fleet, moves.Entering, moves.Leaving
	}
	if moves.BeforeUnknown != nil || moves.Fleet.Partial != "" || moves.Fleet.Len() == 0 {
		o.DevicesKnown = false // the lines say why
	}
	if _, to := s.sides(); proves(moves.Fleet, to) != nil {
		o.giveUpOnDevices(prose.Sentence(proves(moves.Fleet, to)))
	}
	if unknownMoves(s.after, w.all.planned.tags) > 0 {
		o.giveUp("A tag that the filter tests, or its device, is not known until apply.")
	}
}

func (w *wholePlan) replayInto(o *Outcome, t transition, was, now view) *replay.Result {
	r, err := w.replay(t, was, now, w.previewFleet)
	if err != nil {
		o.Remarks = append(o.Remarks, noReplay(err))
	}
	if err == nil && r.Unreliable != "" {
		w.warnOnce(codeUnchecked, "The sign-in log cannot be relied on", r.Unreliable+" More users may be affected than the replay shows.")
	}
	o.SignInsKnown = o.SignInsKnown && err == nil && r.Unreliable == ""
	return r
}
