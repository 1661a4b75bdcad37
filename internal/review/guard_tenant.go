package review

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// change is a step from one state of the tenant to another, for the tenant-wide guards.
type change struct {
	before, after view
	// actor starts a sentence that names the change, and advice gives a safe way to make it.
	actor, advice string
	// deviceID is set if only that device's tags change.
	deviceID     string
	allowLockout bool
	// mustBeChecked is a policy for which even the default guard fails closed, or nil.
	mustBeChecked *policy.Policy
	// incomplete is true if some value is not known until apply.
	incomplete bool
	verdict    verdict
}

// verdict says what becomes of a guard's objection.
type verdict uint8

const (
	refusal verdict = iota
	// forewarning is for what depends on the order of destroys, which only apply shows.
	forewarning
)

func (j *judgement) object(v verdict, code, summary, detail string) {
	if v == refusal {
		j.refuse(code, summary, detail)
		return
	}
	j.warn(code, summary, detail+"\n\nDestroys run in no fixed order, so the plan goes on. Each write is judged again during apply, and refused if this still holds.")
}

func (j *judgement) cannotCheck(v verdict, guard string, why error) {
	j.object(v, codeUnchecked, "The guards on "+j.subject+" cannot be checked", stopsBecauseOf(guard, why))
}

func stopsBecauseOf(guard string, why error) string {
	return prose.Sentence(why) + "\n\nThis stops because of " + guard + ". Mend the cause, or lift the guard to go on unchecked."
}

// guardTenant applies the guards that hold whoever manages the policies.
func (j *judgement) guardTenant(c change) {
	for _, s := range j.options.ProtectedSignIns {
		j.guardSignIn(s, c)
	}
	if !c.allowLockout {
		j.guardLockout(c)
	}
}

// mayTakeAccess allows for a legacy client, which any grant control turns away.
func (g *Gate) mayTakeAccess(t transition) bool {
	protectsLegacy := slices.ContainsFunc(g.options.ProtectedSignIns, func(s ProtectedSignIn) bool { return s.IsLegacy() })
	return t.asksMore() && (t.after.CanBlock() || protectsLegacy)
}

// withoutOtherPolicies says that a change is judged alone, and reports whether that will do.
func (j *judgement) withoutOtherPolicies(why error) bool {
	if j.writing && len(j.options.ProtectedSignIns) > 0 {
		j.cannotCheck(refusal, "protected_sign_ins", why)
		return false
	}
	j.warnOnce(codeUnchecked, "The tenant's policies were not read", prose.Sentence(why)+
		"\n\nEach change is judged alone, so a lock-out that needs another policy goes unnoticed until they can be read.")
	return true
}

// Audit warns, once, of each tenant-wide guard that is broken already.
func (g *Gate) Audit(ctx context.Context, allowLockout bool) Report {
	signIns := len(g.options.ProtectedSignIns) > 0 && g.count("audit of sign-ins") == 1
	lockout := !allowLockout && g.count("audit of lock-out") == 1
	if !signIns && !lockout {
		return Report{}
	}
	return g.plan(ctx, "this plan", func(j *judgement) {
		now, err := j.live()
		if err != nil {
			if signIns {
				j.cannotCheckYet(change{}, "protected_sign_ins", err)
			}
			return
		}
		if signIns {
			j.auditSignIns(now)
		}
		if cloud := j.options.cloud(); lockout && j.findWayIn(cloud, now).level == lockedOut {
			j.warn(codeLockout, "The tenant is locked out already", "As it is now, "+noWayIn+" In the way:\n\n"+j.inTheWay(cloud, now)+"\n\n"+brokenAlready)
		}
	})
}

const brokenAlready = "A guard stops only what makes things worse, so this stands in the way of no repair."

func (j *judgement) auditSignIns(now view) {
	for _, s := range j.options.ProtectedSignIns {
		fates, err := j.fates(s, now)
		var worst fate
		for _, f := range fates {
			if f.blocked > worst.blocked {
				worst, err = f, f.blind
			}
		}
		switch name := prose.Quote(s.Name); {
		case err != nil:
			j.cannotCheckYet(change{}, "protected_sign_ins["+name+"]", err)
		case worst.blocked == access.Yes:
			j.warn(codeProtectedSignIns, "The protected sign-in "+name+" is blocked already", "It is blocked by:\n\n"+worst.reasons+"\n\n"+brokenAlready)
		case worst.blocked == access.Unknown:
			j.warn(codeProtectedSignIns, "The protected sign-in "+name+" might be blocked already", "It might be blocked by:\n\n"+worst.reasons+
				"\n\nUntil it can be decided, a change that blocks it on a further platform or location can pass. Exclude its user, or if the reason names a key of the sign-in, give that.")
		}
	}
}

// The safe ways to make a change, each to go before further advice.
const (
	adviceOnPolicy = "If a tag in this configuration is meant to spare the device, give this resource depends_on on it, so that the tag is planned and written first. "
	adviceOnTags   = "To rename a tag, use three applies: accept both values in the rule, retag, then drop the old value. " +
		"To move a tag, tag the new device first. To drop tags, change or disable the policy in an earlier apply. "
	adviceOnDestroy = "If the resource only has a new address, add a moved block; to stop managing it, a removed block with destroy = false. "
	adviceOnFilter  = `To destroy a filter resource and leave the policy as it is, first apply on_destroy = "keep". `
)
