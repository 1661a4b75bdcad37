package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// otherPolicies are the rest of the tenant as the plan leaves it. They may go on blocking or challenging what one policy lets go.
type otherPolicies struct {
	*tenant
	judges []*judge // nil until a sign-in needs them
	// awaitExclusion is true if one of them has an exclusion that is not known until apply.
	awaitExclusion bool
}

func newOtherPolicies(t *tenant) *otherPolicies {
	o := &otherPolicies{tenant: t}
	for _, p := range t.OthersAfter {
		_, awaits := withoutAwaitedExclusions(o.formerly(p), p)
		o.awaitExclusion = o.awaitExclusion || awaits
	}
	return o
}

// formerly returns today's form of a policy, or nil.
func (o *otherPolicies) formerly(p *policy.Policy) *policy.Policy {
	if i := slices.IndexFunc(o.OthersBefore, func(other *policy.Policy) bool { return other.ID == p.ID }); i >= 0 {
		return o.OthersBefore[i]
	}
	return nil
}

// all returns a judge for each that is enforced. With ifExcluded, it leaves out those whose unknown exclusion could name the sign-in.
func (o *otherPolicies) all(ifExcluded bool) []*judge {
	if o.judges == nil {
		o.judges = []*judge{}
		for _, p := range o.OthersAfter {
			if p.Enforced() && p.GrantControls != nil {
				o.judges = append(o.judges, newJudge(o.tenant, o.formerly(p), p))
			}
		}
	}
	if ifExcluded && o.awaitExclusion {
		return slices.DeleteFunc(slices.Clone(o.judges), func(j *judge) bool { return j.awaitsExclusion })
	}
	return o.judges
}

// prospect is what one of the other policies may do to a sign-in.
type prospect struct {
	applies    access.Matches
	conditions conditions
	verdict    signinlog.Verdict
}

// prospectOf spares the directory a request if Entra's result settles a policy that stays as it is.
func (j *judge) prospectOf(s signIn) (p prospect) {
	if s.followsLastEditOf(j.before) {
		p.verdict = j.verdict(s)
	}
	if p.verdict.Result != signinlog.NoResult && j.cannotMove(s) {
		applied := access.TruthOf(p.verdict.Result != signinlog.NotApplied)
		p.applies = access.MatchesOf(applied, applied)
		return p
	}
	p.conditions = j.withVerdict(s, j.evaluate(s), p.verdict)
	p.applies = j.applies(s, &p.conditions, p.verdict)
	return p
}

// surelyBlock reports whether one of them blocks the sign-in once the plan is applied.
func (o *otherPolicies) surelyBlock(s signIn, ifExcluded bool) bool {
	answersPrompts := o.canAnswerPrompts(s)
	return slices.ContainsFunc(o.all(ifExcluded), func(j *judge) bool {
		if answersPrompts && !j.after.CanBlock() {
			return false
		}
		p := j.prospectOf(s)
		return j.moves(s, p.applies, &p.conditions, p.verdict).isWithin(blockedAfter)
	})
}

// mayGoOnFailing reports whether the sign-in failed one of them that may still apply, and that not every user can meet.
func (o *otherPolicies) mayGoOnFailing(s signIn, ifExcluded bool) bool {
	return slices.ContainsFunc(o.all(ifExcluded), func(j *judge) bool {
		logged := j.verdict(s)
		isHard := j.after.CanBlock() || j.after.MayBeOutOfReach()
		if !logged.Stopped() || !isHard {
			return false
		}
		p := j.prospectOf(s)
		return p.applies.After() != access.No && j.moves(s, p.applies, &p.conditions, p.verdict) != letThrough
	})
}

// surelyAsk reports whether they, with what is asked already, come to the whole of a challenge once the plan is applied.
func (o *otherPolicies) surelyAsk(s signIn, asked, whole access.Challenge, ifExcluded bool) bool {
	for _, j := range o.all(ifExcluded) {
		if j.after.Blocks() || j.prospectOf(s).applies.After() != access.Yes {
			continue
		}
		more := j.demand(s).challengeAfter
		if more == nil {
			continue
		}
		asked = slices.Concat(asked, more)
		if asked.Implies(whole) == access.Yes {
			return true
		}
	}
	return false
}

// anUnknownOneFailed is true of a policy that has been deleted since, a rule of a policy plan, or one that was not read.
func (o *otherPolicies) anUnknownOneFailed(s signIn) bool {
	return slices.ContainsFunc(o.log.Verdicts[s.Verdicts], func(v *signinlog.Verdict) bool { return v.Stopped() && !o.todaysIDs[v.PolicyID] })
}
