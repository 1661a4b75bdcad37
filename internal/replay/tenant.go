package replay

import (
	"context"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// tenant is what the judges of all policies share during one trial.
type tenant struct {
	Trial
	ctx context.Context
	log *signinlog.Log

	// today holds all the policies as they are, the changed one included.
	today     []*policy.Policy
	strengths policy.Strengths
	latest    []int64          // by case
	visits    []signinlog.Flag // by client

	applications *applications // nil until a policy needs it
}

func newTenant(ctx context.Context, log *signinlog.Log, trial Trial) *tenant {
	t := &tenant{Trial: trial, ctx: ctx, log: log, latest: log.Latest(), visits: log.Visits(trial.TenantID)}
	t.today = slices.Clone(trial.OthersBefore)
	if trial.Before != nil {
		t.today = append(t.today, trial.Before)
	}
	t.strengths = policy.StrengthsOf(t.today...)
	return t
}

// signIn is a case of the log.
type signIn struct {
	signinlog.Case
	// latest is the last time that it happened, in Unix seconds, or 0.
	latest  int64
	isVisit signinlog.Flag
}

func (t *tenant) signIn(index int) signIn {
	c := t.log.Cases[index]
	return signIn{Case: c, latest: t.latest[index], isVisit: t.visits[c.Client]}
}

// followsLastEditOf reports whether Entra's logged result is for the policy as it is today.
func (s signIn) followsLastEditOf(p *policy.Policy) bool {
	return !p.Version.IsZero() && s.latest > p.Version.Unix()
}

func (t *tenant) isNeverJudged(s signIn) bool {
	return t.log.Targets[s.Target].Client.ID == access.WindowsSignIn && !t.log.Verdicts[s.Verdicts].SomeApplied()
}
