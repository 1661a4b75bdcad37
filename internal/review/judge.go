package review

import (
	"slices"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// comparison is two tenants, and the guards to hold them against.
type comparison struct {
	guard.Change
	guards  []guard.Guard
	subject Subject

	// isJudgedAgain is true if these guards will see, before it is written, whatever is not known yet.
	isJudgedAgain bool
	// takesADestroy is true if the tenants are as a plan leaves them once its destroys have run too.
	takesADestroy bool
	// isPermitted is true if the guards have been lifted, and are asked only to inform.
	isPermitted bool
}

func (c comparison) isAtStake() bool {
	return slices.ContainsFunc(c.guards, func(gd guard.Guard) bool { return gd.IsAtStake(c.Change) })
}

// mayLift is true of the lock-out guard while allow_lockout is not known.
func (c comparison) mayLift(gd guard.Guard) bool {
	return c.subject.MayAllowLockout && gd.Code() == finding.Lockout
}

// judge is the one driver of the guards, for a plan, a write and a finished plan alike. It leaves out the silent verdicts.
func (r *reader) judge(c comparison) (verdicts []Verdict) {
	for _, gd := range c.guards {
		result := gd.Check(c.Change, r)
		verdicts = r.appendVerdict(verdicts, Verdict{Guard: gd, Result: result, Subject: c.subject, Situation: r.options.situationOf(gd, result, c)})
	}
	return verdicts
}

// audit is judge for a tenant as it stands. It passes over the guards that only a change can break.
func (r *reader) audit(t guard.Tenant, guards []guard.Guard, subject Subject) (verdicts []Verdict) {
	for _, gd := range guards {
		if auditor, ok := gd.(guard.Auditor); ok {
			result := auditor.Audit(t, r)
			verdicts = r.appendVerdict(verdicts, Verdict{Guard: gd, Result: result, Subject: subject, Situation: situationOfAudit(gd, result)})
		}
	}
	return verdicts
}

// auditStatements warns of a protected sign-in that misstates something which a planned policy turns on.
func (r *reader) auditStatements(planned *policy.Policy) (verdicts []Verdict) {
	for _, gd := range r.options.protectedSignIns() {
		result := gd.AuditStatement(guard.Tenant{}.Put(planned), r)
		verdicts = r.appendVerdict(verdicts, Verdict{Guard: gd, Result: result, Subject: Subject{Cause: ByOthers}, Situation: situationOfAudit(gd, result)})
	}
	return verdicts
}

func (r *reader) appendVerdict(verdicts []Verdict, v Verdict) []Verdict {
	v.Stage = r.stage
	v.Level = levels[v.Situation][r.stage]
	if v.Level == Silent {
		return verdicts
	}
	return append(verdicts, v)
}
