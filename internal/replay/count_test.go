package replay

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

func guid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }

var (
	ours, theirs, unknownPolicy = guid(1), guid(2), guid(3)
	someResource, otherClient   = guid(4), guid(5)

	beforeTheLog, afterTheLog = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)

	block, mfa        = requiring("OR", "block"), requiring("OR", "mfa")
	appProtection     = requiring("OR", "compliantApplication")
	phishingResistant = strength(policy.PhishingResistantStrength)
)

// enabled is a policy for everyone that was last edited before the log starts.
type enabled struct {
	id, controls, users, applications, condition string
	unread                                       []string
	edited                                       time.Time
}

func (e enabled) policy() *policy.Policy {
	if e.controls == "" {
		return nil
	}
	p := parsePolicy(parts{"enabled", cmp.Or(e.users, allUsers), cmp.Or(e.applications, allApps), e.condition, "", e.controls}.String())
	p.ID, p.Awaited, p.Version = cmp.Or(e.id, ours), e.unread, cmp.Or(e.edited, beforeTheLog)
	return p
}

// logOf has a record for each string of members, which replace those of a browser's sign-in to Exchange that succeeded.
func logOf(records ...string) *signinlog.Log {
	for i, members := range records {
		records[i] = fmt.Sprintf(`{"id":"%d","createdDateTime":"2026-12-14T08:00:00Z","userId":%q,"appId":%q,"resourceId":%q,"clientAppUsed":"Browser",`+
			`"deviceDetail":{"deviceId":"","operatingSystem":"Ios"},"status":{"errorCode":0},"authenticationProtocol":"none","originalTransferMethod":"none"%s}`,
			i, guid(100), guid(101), graphsim.Exchange, members)
	}
	b := signinlog.NewBuilder("")
	orFail(0, b.AddPage([]byte(`{"value":[`+strings.Join(records, ",")+`]}`)))
	return b.Finish()
}

func to(resource string) string { return `,"resourceId":"` + resource + `"` }
func code(n int) string         { return fmt.Sprintf(`,"status":{"errorCode":%d}`, n) }
func on(system string) string {
	return `,"deviceDetail":{"deviceId":"","operatingSystem":"` + system + `"}`
}

func inWindowsWith(browser string) string {
	return `,"deviceDetail":{"deviceId":"","operatingSystem":"Windows10","browser":"` + browser + `"}`
}

// results takes pairs of a policy's id and its result, which may have further members after it.
func results(pairs ...string) string {
	var elements []string
	for i := 0; i < len(pairs); i += 2 {
		result, more, _ := strings.Cut(pairs[i+1], " ")
		elements = append(elements, fmt.Sprintf(`{"id":%q,"result":%q%s}`, pairs[i], result, more))
	}
	return `,"appliedConditionalAccessPolicies":[` + strings.Join(elements, ",") + `]`
}

// figures lists the counts that are not zero.
func figures(r *Result) string {
	var parts []string
	for _, line := range []struct {
		name  string
		tally Tally
	}{
		{"blocked", r.Blocked}, {"maybe", r.MaybeBlocked}, {"challenged", r.Challenged}, {"freed", r.Freed}, {"through", r.LetThrough}, {"undecided", r.Undecided},
		{"blocked?", r.awaited[newlyBlocked]}, {"challenged?", r.awaited[newlyChallenged]}, {"freed?", r.awaited[freed]}, {"through?", r.awaited[letThrough]},
	} {
		if n := line.tally.SignIns(); n > 0 {
			parts = append(parts, fmt.Sprint(line.name, " ", n))
		}
	}
	return strings.Join(parts, ", ")
}

func TestWhichLineASignInCountsIn(t *testing.T) {
	const (
		deviceCode     = `,"authenticationProtocol":"deviceCode","originalTransferMethod":"deviceCodeFlow"`
		passwordGrant  = `,"authenticationProtocol":"ropc","clientAppUsed":"Mobile Apps and Desktop clients"`
		otherTarget    = `notApplied ,"conditionsNotSatisfied":"application"`
		atHome         = `,"homeTenantId":"` + graphsim.TenantID + `","resourceTenantId":"` + graphsim.TenantID + `"`
		visiting       = `,"homeTenantId":"` + graphsim.TenantID + `","resourceTenantId":"` + graphsim.PartnerTenant + `"`
		fromTeams      = `,"appId":"` + graphsim.TeamsClient + `"`
		fromOtherApp   = `,"appId":"` + graphsim.Payroll + `"`
		byOffice365    = `success ,"includeRulesSatisfied":[{"conditionalAccessCondition":"application","ruleSatisfied":"office365"}]`
		ownedByAnother = `,"resourceOwnerTenantId":"` + graphsim.PartnerTenant + `"`
	)
	var (
		office365   = only("Office365")
		registering = to(graphsim.DeviceRegistration)
		newGroup    = []string{"conditions.users.excludeGroups"}
		bothFailed  = code(53003) + results(ours, "failure", theirs, "failure")
		witness     = enabled{controls: mfa, applications: office365}
	)
	for name, c := range map[string]struct {
		before, after           enabled
		otherBefore, otherAfter enabled
		records                 []string
		want                    string
	}{
		"deleting MFA":                     {before: enabled{controls: mfa}, records: []string{"", code(50074) + results(ours, "failure"), code(53003)}, want: "freed 2"},
		"a weaker method":                  {before: enabled{controls: phishingResistant}, after: enabled{controls: mfa}, want: "freed 1"},
		"a stronger method":                {before: enabled{controls: mfa}, after: enabled{controls: phishingResistant}, want: "challenged 1"},
		"MFA as a strength":                {before: enabled{controls: mfa}, after: enabled{controls: strength(policy.MultifactorStrength)}},
		"one of two controls goes":         {before: enabled{controls: mfaAndTerms}, after: enabled{controls: mfa}, want: "freed 1"},
		"another control":                  {before: enabled{controls: mfa}, after: enabled{controls: appProtection}, want: "challenged 1, freed 1"},
		"a strength that is not read":      {before: enabled{controls: mfa}, after: enabled{controls: strength(guid(9))}, want: "undecided 1"},
		"another policy still asks":        {before: enabled{controls: mfa}, otherBefore: enabled{controls: phishingResistant}, otherAfter: enabled{controls: phishingResistant}},
		"a new policy asks":                {before: enabled{controls: mfa}, otherAfter: enabled{controls: mfa}},
		"another policy asks less":         {before: enabled{controls: phishingResistant}, otherBefore: enabled{controls: mfa}, otherAfter: enabled{controls: mfa}, want: "freed 1"},
		"another policy goes too":          {before: enabled{controls: mfa}, otherBefore: enabled{controls: mfa}, records: []string{results(theirs, "success")}, want: "freed 1"},
		"app protection on Linux":          {after: enabled{controls: appProtection}, records: []string{"", on("Linux"), on("")}, want: "blocked 1, maybe 1, challenged 1, undecided 1"},
		"MFA on a password grant":          {after: enabled{controls: mfa}, records: []string{passwordGrant}, want: "blocked 1"},
		"a password grant freed of MFA":    {before: enabled{controls: mfa}, records: []string{passwordGrant + code(50076) + results(ours, "failure")}, want: "through 1"},
		"a new exclusion from MFA":         {before: enabled{controls: mfa}, after: enabled{controls: mfa, unread: newGroup}, want: "freed? 1"},
		"a new exclusion from a block":     {before: enabled{controls: block}, after: enabled{controls: block, unread: newGroup}, records: []string{code(53003), ""}, want: "through? 1"},
		"a new block with an exclusion":    {after: enabled{controls: block, unread: newGroup}, want: "maybe 1, blocked? 1"},
		"a weaker method and an exclusion": {before: enabled{controls: phishingResistant}, after: enabled{controls: mfa, unread: newGroup}, want: "freed 1"},
		"a successor with an exclusion":    {before: enabled{controls: mfa}, otherAfter: enabled{controls: mfa, unread: newGroup}, want: "freed? 1"},
		"an inclusion that is not known":   {after: enabled{controls: block, unread: []string{"conditions.applications.includeApplications"}, applications: only("None")}, want: "maybe 1, undecided 1"},

		"an unreadable condition is dropped": {before: enabled{controls: block, unread: []string{"conditions.times"}}, after: enabled{controls: block}, want: "maybe 1, undecided 1"},
		"an unreadable condition is added":   {before: enabled{controls: mfa}, after: enabled{controls: mfa, unread: []string{"conditions.times"}}, want: "undecided 1"},
		"a gradual rollout is dropped":       {before: enabled{controls: block, unread: []string{"partialEnablementStrategy"}}, after: enabled{controls: block}, want: "maybe 1, undecided 1"},
		"an unreadable condition stays":      {before: enabled{controls: block, unread: []string{"conditions.times"}}, after: enabled{controls: block, unread: []string{"conditions.times"}}},

		"any code with the policy's failure": {before: enabled{controls: block}, records: []string{code(530099) + results(ours, "failure"), code(50097) + results(ours, "failure")}, want: "through 2"},
		"an app that is not protected":       {before: enabled{controls: appProtection}, records: []string{code(530021) + results(ours, "failure"), code(530021)}, want: "through 1, undecided 1"},
		"two blocks go":                      {before: enabled{controls: block}, otherBefore: enabled{controls: block}, records: []string{bothFailed}, want: "through 1"},
		"the other block is narrowed": {
			before: enabled{controls: block}, otherBefore: enabled{controls: block}, otherAfter: enabled{controls: block, applications: only(graphsim.Payroll)},
			records: []string{bothFailed}, want: "through 1",
		},
		"the other block has been narrowed since": {
			before: enabled{controls: block}, records: []string{bothFailed}, want: "through 1",
			otherBefore: enabled{controls: block, applications: only(graphsim.Payroll), edited: afterTheLog}, otherAfter: enabled{controls: block, applications: only(graphsim.Payroll)},
		},
		"the other block stays":     {before: enabled{controls: block}, otherBefore: enabled{controls: block}, otherAfter: enabled{controls: block}, records: []string{bothFailed}},
		"a block that is not known": {before: enabled{controls: block}, records: []string{code(53003) + results(ours, "failure", unknownPolicy, "failure")}, want: "undecided 1"},
		"one that only reports":     {before: enabled{controls: block}, records: []string{code(53003) + results(ours, "failure", unknownPolicy, "reportOnlyFailure")}, want: "through 1"},

		"app protection that stays had failed too": {
			before: enabled{controls: block}, otherBefore: enabled{controls: appProtection}, otherAfter: enabled{controls: appProtection},
			records: []string{bothFailed}, want: "undecided 1",
		},
		"MFA that stays had failed too":  {before: enabled{controls: block}, otherBefore: enabled{controls: mfa}, otherAfter: enabled{controls: mfa}, records: []string{bothFailed}, want: "through 1"},
		"a block takes the place of MFA": {before: enabled{controls: mfa}, otherAfter: enabled{controls: block}},
		"a new application is excluded": {
			before: enabled{controls: mfa}, want: "freed? 1",
			after: enabled{controls: mfa, applications: allApps + `,"excludeApplications":[""]`, unread: []string{"conditions.applications.excludeApplications"}},
		},
		"a new location is excluded": {
			before: enabled{controls: mfa}, want: "freed? 1",
			after: enabled{controls: mfa, condition: `,"locations":{"includeLocations":["All"],"excludeLocations":[""]}`, unread: []string{"conditions.locations.excludeLocations"}},
		},
		"MFA to register a device": {
			after: enabled{controls: mfa, applications: `"includeUserActions":["urn:user:registerdevice"]`}, records: []string{"", passwordGrant, registering}, want: "undecided 1",
		},
		"MFA to register security information": {
			after: enabled{controls: mfa, applications: `"includeUserActions":["urn:user:registersecurityinfo"]`}, records: []string{"", passwordGrant}, want: "undecided 1",
		},
		"a result of ours rules out a visit": {after: enabled{controls: block}, otherBefore: enabled{controls: mfa}, records: []string{atHome, visiting + results(theirs, "success")}, want: "blocked 2"},

		"app protection outside Edge": {
			after: enabled{controls: appProtection}, want: "blocked 2, challenged 1",
			records: []string{inWindowsWith("Edge 131.0.0"), inWindowsWith("Chrome 132.0.0"), inWindowsWith("Firefox 133.0")},
		},
		"MFA that cannot be registered":     {before: enabled{controls: phishingResistant}, after: enabled{controls: mfa}, records: []string{code(53004) + results(ours, "failure")}, want: "freed 1"},
		"MFA that failed with another code": {before: enabled{controls: mfa}, records: []string{code(530099) + results(ours, "failure")}, want: "undecided 1"},
		"enrolment that reaches Exchange too": {
			after: enabled{controls: requiring("OR", "compliantDevice"), applications: only(graphsim.Exchange)}, want: "maybe 1, undecided 1",
			records: []string{to(graphsim.IntuneEnrollment) + `,"conditionalAccessAudiences":["` + graphsim.IntuneEnrollment + `","` + graphsim.Exchange + `"]`},
		},
		"compliance spares enrolment": {
			after:   enabled{controls: requiring("OR", "compliantDevice")},
			records: []string{to(graphsim.IntuneEnrollment) + `,"conditionalAccessAudiences":["` + graphsim.IntuneEnrollment + `","` + graphsim.Exchange + `"]`},
		},
		"a policy on two applications matched": {
			after: enabled{controls: block, applications: only(graphsim.Exchange)}, want: "maybe 1, undecided 1",
			otherBefore: enabled{controls: mfa, applications: only(graphsim.Exchange + `","` + graphsim.Payroll)},
			records:     []string{to(someResource) + results(theirs, "success"), to(graphsim.Payroll) + results(theirs, "success")},
		},

		"a Teams phone":                       {after: enabled{controls: block, condition: byDeviceCode}, records: []string{registering + deviceCode, registering}, want: "blocked 1"},
		"a flow condition is added":           {before: enabled{controls: block}, after: enabled{controls: block, condition: byDeviceCode}, records: []string{registering + deviceCode + results(ours, otherTarget)}, want: "blocked 1"},
		"compliance spares registration":      {after: enabled{controls: requiring("OR", "compliantDevice")}, records: []string{registering + deviceCode}},
		"a sign-in to Windows":                {after: enabled{controls: block}, records: []string{`,"appId":"38aa3b87-a06d-4817-b275-7a316988d93b"`}},
		"a visit to another tenant":           {after: enabled{controls: block}, records: []string{atHome, visiting}, want: "blocked 1"},
		"a log that does not say whose it is": {after: enabled{controls: block}, records: []string{visiting}, want: "maybe 1, undecided 1"},
		"Log Analytics":                       {after: enabled{controls: block, applications: only(graphsim.AzureManagement)}, records: []string{to(graphsim.LogAnalytics)}, want: "blocked 1"},
		"a client that may reach Exchange":    {after: enabled{controls: block, applications: only(graphsim.Exchange)}, records: []string{fromTeams + to(someResource), to(someResource)}, want: "maybe 1, undecided 1"},

		"Office365 by name":  {after: enabled{controls: block, applications: office365}, records: []string{to(someResource) + `,"resourceDisplayName":"OfficeHome"`}, want: "blocked 1"},
		"Office365 by owner": {after: enabled{controls: block, applications: office365}, records: []string{to(someResource) + ownedByAnother, to(otherClient)}, want: "maybe 1, undecided 1"},
		"Office365 by rule":  {after: enabled{controls: block, applications: office365}, records: []string{to(someResource) + results(unknownPolicy, byOffice365)}, want: "blocked 1"},
		"Office365 by another policy's result, in any sign-in": {
			after: enabled{controls: block, applications: office365}, otherBefore: witness, want: "blocked 2",
			records: []string{to(someResource) + results(theirs, "success"), to(someResource) + fromOtherApp, to(otherClient) + results(theirs, otherTarget), to(otherClient) + fromOtherApp},
		},
		"a result from Graph v1.0": {after: enabled{controls: block, applications: office365}, otherBefore: witness, records: []string{to(someResource) + results(theirs, "notApplied")}},
		"a result from before an edit": {
			after: enabled{controls: block, applications: office365}, otherBefore: enabled{controls: mfa, applications: office365, edited: afterTheLog},
			records: []string{to(someResource) + results(theirs, "success")}, want: "maybe 1, undecided 1",
		},
	} {
		trial := Trial{Before: c.before.policy(), After: c.after.policy(), Fleet: func() (*inventory.Fleet, error) { return nil, errors.New("no fleet") }}
		c.otherBefore.id, c.otherAfter.id = theirs, theirs
		for list, other := range map[*[]*policy.Policy]enabled{&trial.OthersBefore: c.otherBefore, &trial.OthersAfter: c.otherAfter} {
			if other.controls != "" {
				*list = append(*list, other.policy())
			}
		}
		if c.records == nil {
			c.records = []string{""}
		}

		r := Run(t.Context(), logOf(c.records...), trial)
		if got := figures(r); got != c.want {
			t.Errorf("%s: got %q, want %q\n%s", name, got, c.want, strings.Join(r.Figures(), "\n"))
		}
	}
}

func TestALogOfNothingButVisitsProvesNothing(t *testing.T) {
	log := logOf(`,"homeTenantId":"` + graphsim.TenantID + `","resourceTenantId":"` + graphsim.PartnerTenant + `"`)
	r := Run(t.Context(), log, Trial{After: enabled{controls: block}.policy(), TenantID: graphsim.TenantID})
	if r.Unreliable == "" || len(r.All) > 0 || r.visits != 1 {
		t.Errorf("got %q", r.Lines(log.Last))
	}
}

func TestALogWithoutASuccessOrOfAnotherTenantProvesNothing(t *testing.T) {
	const passingThrough = `,"crossTenantAccessType":"passthrough"`
	within := func(tenant string) string {
		return `,"homeTenantId":"` + tenant + `","resourceTenantId":"` + tenant + `"`
	}
	for name, c := range map[string]struct {
		records      []string
		isUnreliable bool
	}{
		"only failures":                                   {[]string{code(53003), code(50074) + results(theirs, "failure")}, true},
		"a failure and a success":                         {[]string{code(53003), ""}, false},
		"the only success is a visit":                     {[]string{code(53003) + within(graphsim.TenantID), within(graphsim.TenantID) + `,"resourceTenantId":"` + graphsim.PartnerTenant + `"`}, true},
		"no status":                                       {[]string{`,"status":null`}, false},
		"another tenant's":                                {[]string{within(graphsim.PartnerTenant)}, true},
		"another tenant's, with a shared guest":           {[]string{within(graphsim.PartnerTenant), within(graphsim.PartnerTenant) + `,"resourceTenantId":"` + graphsim.TenantID + `"`}, true},
		"another tenant's, with our user passing through": {[]string{within(graphsim.PartnerTenant), within(graphsim.TenantID) + passingThrough}, true},
		"only guests, one passing through":                {[]string{within(graphsim.PartnerTenant) + `,"resourceTenantId":"` + graphsim.TenantID + `"`, within(graphsim.PartnerTenant) + passingThrough}, false},
		"only guests":                                     {[]string{within(graphsim.PartnerTenant) + `,"resourceTenantId":"` + graphsim.TenantID + `"`}, false},
		"a folder with this tenant's too":                 {[]string{within(graphsim.PartnerTenant), within(graphsim.TenantID)}, false},
		"this tenant's policy has judged one":             {[]string{within(graphsim.PartnerTenant) + results(theirs, "success")}, false},
	} {
		trial := Trial{After: enabled{controls: block}.policy(), OthersBefore: []*policy.Policy{enabled{id: theirs, controls: mfa}.policy()}, TenantID: graphsim.TenantID}
		if r := Run(t.Context(), logOf(c.records...), trial); (r.Unreliable != "") != c.isUnreliable {
			t.Errorf("%s: got %q", name, r.Unreliable)
		}
	}
}

func TestWhatABlockedPasswordGrantIsPutDownTo(t *testing.T) {
	log := logOf(`,"authenticationProtocol":"ropc","clientAppUsed":"Mobile Apps and Desktop clients"`)
	pilot := enabled{id: theirs, controls: requiring("OR", "compliantDevice")}.policy()
	pilot.State = policy.StateReportOnly
	for controls, want := range map[string]int{mfa: 1, block: 0} {
		r := Run(t.Context(), log, Trial{After: enabled{controls: controls}.policy(), OthersBefore: []*policy.Policy{pilot}})
		if len(r.Blocked) != 1 || r.withoutIdentity != 0 || r.passwordGrants != want {
			t.Errorf("%s: got %q", controls, r.Figures())
		}
	}
}

func TestOnlyAClientThatCanShowADeviceMayHaveHiddenOne(t *testing.T) {
	log := logOf("", `,"clientAppUsed":"IMAP4"`, `,"authenticationProtocol":"ropc"`, `,"authenticationProtocol":"deviceCode"`)
	r := Run(t.Context(), log, Trial{After: enabled{controls: requiring("OR", "compliantDevice")}.policy()})
	if r.Blocked.SignIns() != 4 || r.withoutIdentity != 1 {
		t.Errorf("got %q", r.Figures())
	}
}

func TestALogOfNothingButRegistrationsProvesNothingOfAPolicyThatSparesThem(t *testing.T) {
	for condition, isUnreliable := range map[string]bool{"": true, byDeviceCode: false} {
		after := enabled{controls: block, condition: condition}.policy()
		after.Conditions.Applications.UserActions = []string{}
		r := Run(t.Context(), logOf(to(graphsim.DeviceRegistration)), Trial{After: after})
		if (r.Unreliable != "") != isUnreliable {
			t.Errorf("%q: got %q", condition, r.Unreliable)
		}
	}
}

func TestAReportOnlyFailureMightBeABlock(t *testing.T) {
	for _, c := range []struct{ controls, result, want string }{
		{appProtection, "reportOnlyFailure", "maybe 1, undecided 1"},
		{phishingResistant, "reportOnlyFailure", "maybe 1, undecided 1"},
		{mfa, "reportOnlyFailure", "maybe 1, undecided 1"},
		{block, "reportOnlyFailure", "blocked 1"},
		{mfa, "reportOnlyInterrupted", "challenged 1"},
		{appProtection, "reportOnlySuccess", "challenged 1"},
	} {
		after := enabled{controls: c.controls}.policy()
		before := *after
		before.State = policy.StateReportOnly
		r := Run(t.Context(), logOf(results(ours, c.result)), Trial{Before: &before, After: after})
		if got := figures(r); got != c.want || (r.check.agreed == 0) != (len(r.Undecided) > 0) {
			t.Errorf("%+v: got %q, and agreement on %d", c, got, r.check.agreed)
		}
	}
}

func TestAReportOnlyUserActionLogsNoEvidence(t *testing.T) {
	after := enabled{controls: mfa, applications: `"includeUserActions":["urn:user:registerdevice"]`}.policy()
	before := *after
	before.State = policy.StateReportOnly
	log := logOf(to(graphsim.DeviceRegistration) + results(ours, "reportOnlyNotApplied"))
	if got := figures(Run(t.Context(), log, Trial{Before: &before, After: after})); got != "undecided 1" {
		t.Errorf("got %q", got)
	}
}
