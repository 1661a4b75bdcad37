package replay

import (
	"context"
	"slices"
	"strings"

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
	todaysIDs map[string]bool
	strengths policy.Strengths
	latest    []int64          // by case
	visits    []signinlog.Flag // by client

	// reporting are today's other policies that only report.
	reporting []*policy.Policy

	// These are nil until a policy needs them.
	applications *applications
	pilotJudges  []*judge
}

func newTenant(ctx context.Context, log *signinlog.Log, trial Trial) *tenant {
	t := &tenant{Trial: trial, ctx: ctx, log: log, latest: log.Latest(), visits: log.Visits(trial.TenantID)}
	t.today = slices.Clone(trial.OthersBefore)
	if trial.Before != nil {
		t.today = append(t.today, trial.Before)
	}
	t.todaysIDs = map[string]bool{}
	for _, p := range t.today {
		t.todaysIDs[strings.ToLower(p.ID)] = true
	}
	t.strengths = policy.StrengthsOf(t.today...)
	t.reporting = slices.DeleteFunc(slices.Clone(trial.OthersBefore), func(p *policy.Policy) bool { return p.State != policy.StateReportOnly })
	return t
}

// signIn is a case of the log.
type signIn struct {
	signinlog.Case
	index int
	// latest is the last time that it happened, in Unix seconds, or 0.
	latest  int64
	isVisit signinlog.Flag
}

func (t *tenant) signIn(index int) signIn {
	c := t.log.Cases[index]
	s := signIn{Case: c, index: index, latest: t.latest[index], isVisit: t.visits[c.Client]}
	// One that this tenant's policies judged is no visit, whatever its tenant ids say.
	if s.isVisit != signinlog.False && t.judgedAny(t.log.Verdicts[c.Verdicts]) {
		s.isVisit = signinlog.False
	}
	return s
}

// judgedAny reports whether any of the results is for one of today's policies.
func (t *tenant) judgedAny(verdicts signinlog.Verdicts) bool {
	return slices.ContainsFunc(verdicts, func(v *signinlog.Verdict) bool { return t.todaysIDs[v.PolicyID] })
}

// followsLastEditOf reports whether Entra's logged result is for the policy as it is today.
func (s signIn) followsLastEditOf(p *policy.Policy) bool {
	return !p.Version.IsZero() && s.latest > p.Version.Unix()
}

func (t *tenant) isNeverJudged(s signIn) bool {
	return t.log.Targets[s.Target].Client.ID == access.WindowsSignIn && !t.log.Verdicts[s.Verdicts].SomeApplied()
}

// mayHaveHiddenItsDevice is true of a sign-in without a device identity whose client could show one.
func (t *tenant) mayHaveHiddenItsDevice(s signIn) bool {
	canShowOne := t.canAnswerPrompts(s) && t.log.Clients[s.Client].Flow != "deviceCodeFlow"
	return canShowOne && t.log.Devices[s.Device].Identity == signinlog.NoIdentity
}

// canAnswerPrompts is false of a legacy client and of a password grant.
func (t *tenant) canAnswerPrompts(s signIn) bool {
	client := &t.log.Clients[s.Client]
	return client.PasswordGrant != signinlog.True && !access.IsLegacy(client.App)
}
