package review

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// judgeTogether looks for a lock-out. If there is one, it also tells each proposal that causes it alone.
func (w *wholePlan) judgeTogether(proposals []Proposal, outcomes []Outcome) {
	alone := map[int][]change{}
	isAllowed := true
	for i, p := range proposals {
		for _, s := range w.steps[i] {
			if w.mayTakeAccess(s.transition) {
				c := policyChange(s.Step, s.transition)
				c.after, c.advice = w.all.live.with(s.writes), ""
				alone[i], isAllowed = append(alone[i], c), isAllowed && c.allowLockout
			}
		}
		for _, s := range p.Tags {
			if len(w.all.after().testing(s.writes())) > 0 {
				c := s.change()
				c.after = w.all.live.with(layer{tags: s.writes()})
				alone[i], isAllowed = append(alone[i], c), isAllowed && c.allowLockout
			}
		}
	}
	final := w.all.after()
	if len(alone) == 0 || w.isOpenWithoutADevice(final) {
		return
	}

	if slices.ContainsFunc(barriers(final), func(p *policy.Policy) bool { return unknownMoves(p, w.all.planned.tags) > 0 }) {
		w.warn(codeUnchecked, "A lock-out cannot be ruled out", "A tag that a policy tests, or its device, is not known until apply.")
		return
	}
	if isAllowed {
		for _, cloud := range w.likelyClouds(final) {
			if w.newlyLocksOut(cloud, w.all.live, final) {
				w.warn(codeLockout, "This plan would lock everyone out, which allow_lockout = true permits", "In the way:\n\n"+w.inTheWay(cloud, final))
				break
			}
		}
		return
	}
	w.guardLockout(change{before: w.all.live, after: final, actor: "This plan"})
	if !w.Refused() {
		return
	}
	for i, changes := range alone {
		j := w.judgeOne("this change")
		for _, c := range changes {
			c.before, c.mustBeChecked = w.all.live, nil
			j.guardTenant(c)
		}
		outcomes[i].Findings = append(outcomes[i].Findings, j.Findings...)
	}
}
