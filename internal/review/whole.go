package review

import (
	"context"
	"maps"
	"slices"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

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
	// Referents are what it does to a location, a strength, a group, a role or an account.
	Referents []referent.Change
	// RefersTo says what the configuration refers to at each path of the policy that is not known until apply.
	RefersTo map[string]string
}

// Whole is about a plan as a whole.
type Whole struct {
	Report
	Access Access
	Unread []ReferentsUnread
	// Requirements is nil unless the options have some.
	Requirements *Requirements
}

// ReviewWhole judges each proposal with all the others made, and then the tenant that they leave.
// It lays tags first, as depends_on would, and policies in the order given.
func (g *Gate) ReviewWhole(ctx context.Context, proposals []Proposal) ([]Outcome, Whole) {
	w := g.newWholePlan(ctx, proposals)
	w.layReferents()

	outcomes := make([]Outcome, len(proposals))
	for i, p := range w.proposals {
		outcomes[i] = w.review(p, w.steps[i])
		outcomes[i].Remarks = append(w.remarksOnRenames(i), outcomes[i].Remarks...)
	}
	w.judgeLockout(outcomes)
	w.judgeProtectedSignIns()
	return outcomes, Whole{Report: w.report, Access: w.access(), Unread: w.unread, Requirements: w.requirements()}
}

func (g *Gate) newWholePlan(ctx context.Context, proposals []Proposal) *wholePlan {
	w := &wholePlan{gate: g, options: g.options, facts: g.newReader(ctx, InReview), proposals: proposals}
	for _, p := range proposals {
		if p.Awaited != nil {
			w.awaited = append(w.awaited, *p.Awaited)
		}
		for _, s := range p.Tags {
			g.plan.noteRefreshed(s.tags(s.Before))
		}
	}
	w.lay()
	return w
}

type wholePlan struct {
	gate    *Gate
	options Options
	facts   *reader

	proposals []Proposal
	awaited   []AwaitedFilter
	renames   []rename
	steps     [][]laidStep // by proposal

	plan planSoFar
	// Change leads from the tenant as it is to the one that the plan leaves.
	guard.Change
	referents *referents
	timed     referent.TimedPaths
	// referring remembers the policies that refer to each referent.
	referring map[referentKey][]*policy.Policy
	// replays are those that the changes to the referents share, by policy.
	replays map[*policy.Policy]Outcome
	report  Report
	unread  []ReferentsUnread
}

// laidStep is a step in its place among the others.
type laidStep struct {
	Step
	// edit starts from the policy as the earlier steps leave it.
	edit   policy.Edit
	id     string
	writes writes
	result stepResult
	// strictest is nil unless the step is in doubt. See Step.strictestOf.
	strictest *policy.Policy
}

func (w *wholePlan) lay() {
	w.Before = w.facts.live()
	w.plan = planSoFar{ordered: writes{tags: inventory.Tags{}}, destroys: writes{tags: inventory.Tags{}}}
	for _, p := range w.proposals {
		for _, s := range p.Tags {
			if s.Destroys {
				maps.Copy(w.plan.destroys.tags, s.written())
			} else {
				maps.Copy(w.plan.ordered.tags, w.gate.placed(s).written())
			}
		}
		for _, s := range p.Steps {
			w.Before = w.Before.PutIfMissing(s.Before)
		}
	}

	w.joinRenames()
	w.steps = make([][]laidStep, len(w.proposals))
	w.After = w.Before
	for i, p := range w.proposals {
		for _, s := range p.Steps {
			laid := w.layStep(s, w.resultOf(p, s))
			w.steps[i] = append(w.steps[i], laid)
			w.plan.ordered.policies = append(w.plan.ordered.policies, laid.writes.policies...)
		}
	}
	w.After = w.After.Retag(w.plan.tags())
}

// layStep adds a step to After.
func (w *wholePlan) layStep(s Step, result stepResult) laidStep {
	laid := laidStep{Step: s.under(result), result: result}
	laid.id, laid.writes = w.gate.writesOf(laid.Step)

	c := laid.writes.from(w.After)
	laid.edit = c.Edit(laid.id)
	if result == isInDoubt {
		laid.strictest = s.strictestOf(laid.edit.Before)
	}
	w.After = c.After
	return laid
}

func (w *wholePlan) deleted() []*policy.Policy {
	return slices.DeleteFunc(slices.Clone(w.Before.Policies), func(p *policy.Policy) bool { return w.After.Find(p.ID) != nil })
}

func (w *wholePlan) review(p Proposal, steps []laidStep) Outcome {
	o := Outcome{DevicesKnown: true, SignInsKnown: w.options.Replay}
	if p.Awaited != nil {
		w.reviewAwaited(&o, *p.Awaited)
	}
	for _, s := range steps {
		o.IsSensitive = o.IsSensitive || s.IsSensitive
		o.Remarks = append(o.Remarks, s.result.remarks(s.Before)...)
		if s.isCreate() {
			if others := namesakesOf(s.Step, w.Before, w.plan); others != nil {
				o.Notices = append(o.Notices, Namesake{Policy: s.After, Others: others})
			}
			o.Notices = append(o.Notices, unpairedLimit(s.Step, guard.Tenant{Policies: w.deleted()})...)
		}
		if !s.writes.isEmpty() && s.edit.Latest() != nil {
			w.addPolicyEffect(&o, s)
			o.Notices = append(o.Notices, neverApplies(w.After.Find(s.id))...)
		}
		o.Verdicts = append(o.Verdicts, w.judgeOwn(s)...)
	}
	for _, s := range p.Tags {
		w.addTagEffects(&o, s)
	}
	w.addReferentEffects(&o, p.Referents)
	return o
}
