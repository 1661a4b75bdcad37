package replay

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

func emptyDirectory(t *testing.T) *graph.Client {
	w := newWeek(t, parts{"enabled", allUsers, allApps, "", "", mfa}.String(), graphsim.Behaviour{})
	w.SetDirectory(graphsim.Directory{})
	return w.client
}

func TestAMatchThatEntraLoggedOutlivesAnEditToThatCondition(t *testing.T) {
	const (
		admins     = `"includeRoles":["` + access.GlobalAdministrator + `"]`
		mailOrSite = `"includeApplications":["` + graphsim.Exchange + `","` + graphsim.SharePoint + `"]`
		onWindows  = `,"platforms":{"includePlatforms":["windows"]}`
		onLinux    = `,"platforms":{"includePlatforms":["linux"]}`
	)
	sparing := func(user string) string { return admins + `,"excludeUsers":["` + user + `"]` }
	allBut := func(ids string) string { return allApps + `,"excludeApplications":["` + ids + `"]` }
	directory := emptyDirectory(t)

	// The sign-in is from iOS to someResource, by a user who has no role today. Today's policy applied all the same.
	for name, c := range map[string]struct {
		before, after enabled
		want          string
	}{
		"a role that has expired":      {enabled{users: admins, controls: mfa}, enabled{users: sparing(guid(9)), controls: block}, "blocked 1"},
		"that administrator is spared": {enabled{users: admins, controls: mfa}, enabled{users: sparing(guid(100)), controls: mfa}, "freed 1"},
		"another role takes its place": {enabled{users: admins, controls: mfa}, enabled{users: `"includeRoles":["` + guid(9) + `"]`, controls: block}, "freed 1"},
		"one of two roles goes":        {enabled{users: `"includeRoles":["` + access.GlobalAdministrator + `","` + guid(9) + `"]`, controls: mfa}, enabled{users: admins, controls: block}, "maybe 1, undecided 1"},

		"two applications become their bundle": {enabled{applications: mailOrSite, controls: mfa}, enabled{applications: only("Office365"), controls: block}, "blocked 1"},
		"a bundle becomes two applications":    {enabled{applications: only("Office365"), controls: mfa}, enabled{applications: mailOrSite, controls: block}, "maybe 1, undecided 1"},
		"both applications go":                 {enabled{applications: mailOrSite, controls: mfa}, enabled{applications: only(graphsim.Payroll), controls: mfa}, "freed 1"},
		"one of them goes":                     {enabled{applications: mailOrSite, controls: mfa}, enabled{applications: only(graphsim.Exchange), controls: block}, "maybe 1, undecided 1"},
		"the portals become everything":        {enabled{applications: only("MicrosoftAdminPortals"), controls: mfa}, enabled{controls: block}, "blocked 1"},
		"the resource is excluded":             {enabled{applications: allBut(someResource), controls: mfa}, enabled{applications: allBut(someResource + `","` + guid(9)), controls: block}, "maybe 1, undecided 1"},

		"a platform that Entra saw otherwise": {enabled{condition: onWindows, controls: mfa}, enabled{condition: onLinux, controls: block}, "maybe 1, undecided 1"},
	} {
		log := logOf(to(someResource) + `,"resourceOwnerTenantId":"` + graphsim.PartnerTenant + `"` + results(ours, "success"))
		r := Run(t.Context(), log, Trial{Before: c.before.policy(), After: c.after.policy(), Directory: directory})
		if got := figures(r); got != c.want {
			t.Errorf("%s: got %q, want %q\n%s", name, got, c.want, r.Figures())
		}
	}
}

func TestAPilotsFailureCountsAgainstItsSuccessor(t *testing.T) {
	for _, c := range []struct {
		pilot, successor enabled
		want             string
	}{
		{enabled{controls: appProtection}, enabled{controls: appProtection}, "maybe 1, undecided 1"},
		{enabled{controls: phishingResistant}, enabled{controls: requiring("AND", "compliantApplication") + `,"authenticationStrength":{"id":"` + policy.PhishingResistantStrength + `"}`}, "maybe 1, undecided 1"},
		{enabled{controls: appProtection}, enabled{controls: mfa}, "challenged 1"},
		{enabled{controls: block}, enabled{controls: mfa}, "challenged 1"},
		{enabled{controls: appProtection, edited: afterTheLog}, enabled{controls: appProtection}, "challenged 1"},
		{enabled{controls: appProtection}, enabled{controls: appProtection, applications: only(graphsim.Payroll)}, ""},
	} {
		c.pilot.id = theirs
		pilot := c.pilot.policy()
		pilot.State = policy.StateReportOnly
		r := Run(t.Context(), logOf(results(theirs, "reportOnlyFailure")), Trial{After: c.successor.policy(), OthersBefore: []*policy.Policy{pilot}})
		if got := figures(r); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestANewPolicyTakesTheResultsOfAPilotWithItsConditions(t *testing.T) {
	const atRisk = `,"userRiskLevels":["high"]`
	for name, c := range map[string]struct {
		pilot, successor enabled
		result, want     string
	}{
		"it failed":              {enabled{condition: atRisk, controls: block}, enabled{condition: atRisk, controls: block}, "reportOnlyFailure", "blocked 1"},
		"it did not apply":       {enabled{condition: atRisk, controls: block}, enabled{condition: atRisk, controls: block}, "reportOnlyNotApplied", ""},
		"with another control":   {enabled{condition: atRisk, controls: block}, enabled{condition: atRisk, controls: mfa}, "reportOnlyFailure", "challenged 1"},
		"with another condition": {enabled{condition: atRisk, controls: block}, enabled{condition: `,"userRiskLevels":["low"]`, controls: block}, "reportOnlyNotApplied", "maybe 1, undecided 1"},
		"it was edited since":    {enabled{condition: atRisk, controls: block, edited: afterTheLog}, enabled{condition: atRisk, controls: block}, "reportOnlyNotApplied", "maybe 1, undecided 1"},
	} {
		c.pilot.id = theirs
		pilot := c.pilot.policy()
		pilot.State = policy.StateReportOnly
		r := Run(t.Context(), logOf(results(theirs, c.result)), Trial{After: c.successor.policy(), OthersBefore: []*policy.Policy{pilot}})
		if got := figures(r); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
		if hasNote := len(r.notes) > 0 && strings.Contains(r.notes[0], pilot.QuotedName()); hasNote != (r.pilot != nil) {
			t.Errorf("%s: got the notes %q", name, r.notes)
		}
	}
}

func TestAFailureInReportOnlyModeCountsOnlyWhileTheControlIsAsked(t *testing.T) {
	for _, c := range []struct{ before, after, want string }{
		{appProtection, mfa, "challenged 1"},
		{appProtection, requiring("OR", "compliantApplication", "mfa"), "challenged 1"},
		{appProtection, requiring("AND", "compliantApplication", "mfa"), "maybe 1, undecided 1"},
		{mfa, appProtection, "maybe 1, undecided 1"}, // whoever fails MFA can answer no prompt
	} {
		before := enabled{controls: c.before}.policy()
		before.State = policy.StateReportOnly
		r := Run(t.Context(), logOf(results(ours, "reportOnlyFailure")), Trial{Before: before, After: enabled{controls: c.after}.policy()})
		if got := figures(r); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestARoleThatTheLogShowsMayBeActiveAgain(t *testing.T) {
	roles := func(ids ...string) string { return `"includeRoles":["` + strings.Join(ids, `","`) + `"]` }
	directory := emptyDirectory(t)
	for name, c := range map[string]struct{ witness, result, want string }{
		"a policy on that role applied": {roles(access.GlobalAdministrator), "success", "maybe 2, undecided 2"},
		"it did not apply":              {roles(access.GlobalAdministrator), "notApplied", ""},
		"another role explains it":      {roles(access.GlobalAdministrator, guid(9)), "success", ""},
		"a group explains it":           {roles(access.GlobalAdministrator) + "," + staffUsers, "success", ""},
	} {
		trial := Trial{
			After:        enabled{users: roles(access.GlobalAdministrator), controls: block}.policy(),
			OthersBefore: []*policy.Policy{enabled{id: theirs, users: c.witness, controls: mfa}.policy()},
			Directory:    directory,
		}
		if got := figures(Run(t.Context(), logOf(results(theirs, c.result), ""), trial)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAResultThatMayFollowTheLastEditMightBeABlock(t *testing.T) {
	const utc, local = "TimeGenerated [UTC]", "TimeGenerated [Local Time]"
	edited := time.Date(2026, 11, 21, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		column, date, result, want string
		mayFollowEdit              bool
	}{
		{utc, "12/13/2026 9:00:00", "reportOnlyFailure", "blocked 1", false},
		{utc, "11/21/2026 12:00", "reportOnlyFailure", "maybe 1, undecided 1", true},
		{utc, "12/4/2026 9:00", "reportOnlyFailure", "maybe 1, undecided 1", true},
		{utc, "12/4/2026 9:00", "reportOnlyNotApplied", "", true},
		{utc, "10/4/2026 9:00", "reportOnlyFailure", "", false},
		{utc, "", "reportOnlyFailure", "maybe 1, undecided 1", true},
		{local, "11/21/2026 9:00", "reportOnlyFailure", "maybe 1, undecided 1", true},
		{local, "11/20/2026 9:00", "reportOnlyFailure", "", false},
	} {
		// The user's role has lapsed, so only Entra's result shows the block.
		after := enabled{users: `"includeRoles":["` + access.GlobalAdministrator + `"]`, controls: block, edited: edited}.policy()
		before := *after
		before.State = policy.StateReportOnly
		b := signinlog.NewBuilder("")
		orFail(0, b.AddPage(fmt.Appendf(nil, `{"value":[{%q:%q,"userId":%q,"clientAppUsed":"Browser"%s}]}`, c.column, c.date, guid(100), to(someResource)+code(0)+results(ours, c.result))))
		r := Run(t.Context(), b.Finish(), Trial{Before: &before, After: after, Directory: emptyDirectory(t)})
		if got := figures(r); got != c.want || r.check.mayFollowEdit != c.mayFollowEdit {
			t.Errorf("%+v: got %q\n%s", c, got, strings.Join(r.Lines(edited), "\n"))
		}
	}
}
