package review

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
)

const (
	lockout      = "error lockout"
	mightLockOut = "warning lockout"
	unchecked    = "warning unchecked"
	cannotCheck  = "error unchecked"
)

func TestALockoutIsRefused(t *testing.T) {
	refused := func(policies ...string) scenario { return scenario{changes: applying(policies...), want: lockout} }
	check(t, map[string]scenario{
		"everyone":                               refused("A: block"),
		"two that cover the fleet":               refused("A: block; "+exceptSAW, "B: block; "+onlySAW),
		"two that cover every platform":          refused("A: block; platforms windows", "B: block; platforms all -windows"),
		"a group that one spares and one blocks": refused("A: block; groups -admins", "B: block; groups admins"),
		"each spares another user":               refused("A: block; users All -glass", "B: block; users All -ana"),
		"one unrelated application excluded":     refused("A: block; apps All -payroll"),
		"None excluded":                          refused("A: block; users All -None"),
		"only guests excluded":                   refused("A: block; users All -GuestsOrExternalUsers"),
		"the role, from the portals":             refused("A: block; roles admin; apps MicrosoftAdminPortals"),
		"Azure management":                       refused("A: block; apps azure"),
		"Azure management of the other cloud":    refused("A: block; apps govazure"),
		"only a disabled device left out":        refused(`A: block; exclude device.displayName -eq "Stolen"`),
		"only an idle device left out":           refused(`A: block; exclude device.displayName -eq "Idle"`),
		"compliance, and a block on it":          refused("A: compliantDevice", "B: block; include device.isCompliant -eq True"),
		"app protection, and Linux only":         refused("A: block; platforms all -linux", "B: compliantApplication"),

		"Azure management in US Government":       {changes: applying("A: block; apps govazure"), setups: []setup{inGovernment}, want: lockout},
		"beside a lock-out in the other cloud":    {live: []string{"A: block; apps govazure"}, changes: applying("B: block"), want: lockout},
		"an exclusion that is dropped":            {live: []string{"A: block; users All -glass"}, changes: applying("A: block"), want: lockout},
		"an enabling":                             {live: []string{"A: block; state reporting"}, changes: applying("A: block"), want: lockout},
		"the last tag":                            {live: []string{"A: block; " + exceptSAW}, changes: []resource{{device: fake.SAW, tag: "other"}}, want: lockout},
		"inside and outside, among 30":            {live: overlapping(30), changes: applying("A: block; locations All -AllTrusted", "B: block; locations AllTrusted"), want: lockout},
		"inside and outside, among 240":           {live: overlapping(240), changes: applying("A: block; locations All -AllTrusted", "B: block; locations AllTrusted"), want: lockout},
		"beside a policy that cannot be read":     {live: []string{"B: block; groups sales; unmodelled conditions.times"}, changes: applying("A: block"), want: lockout},
		"while the other policies cannot be read": {changes: applying("A: block"), setups: []setup{failing(403, fake.PolicyList)}, want: lockout},
		"while devices cannot be read":            {changes: applying("A: block"), setups: []setup{failing(403, fake.Devices)}, want: lockout},

		"beside an unknown tag that is tested": {
			live:    []string{"B: block; groups sales; " + exceptSAW},
			changes: []resource{{device: fake.Laptop, tag: impact.UnknownTag}, {policy: "A: block"}}, want: lockout,
		},
		"beside an unknown tag that cannot help": {
			changes: []resource{{device: fake.Laptop, tag: impact.UnknownTag}, {policy: `A: block; exclude device.extensionAttribute1 -eq "X" -and device.trustType -eq "ServerAD"`}}, want: lockout,
		},
		"beside another value for an unknown device": {
			changes: []resource{{tag: "other"}, {policy: `A: block; exclude device.extensionAttribute1 -eq "X"`}}, want: lockout,
		},
		"beside an unknown exclusion": {
			changes: []resource{{policy: "B: block; apps payroll", unknown: []string{"conditions.users.excludeUsers"}}, {policy: "A: block"}}, want: lockout,
		},
	})
}

// overlapping are block policies, each of which includes some of the same groups and excludes others.
func overlapping(n int) (policies []string) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		groups := ""
		for j, group := range random.Perm(30)[:4] {
			groups += fmt.Sprintf(" %s00000000-0000-4000-8000-1%011d", []string{"", "-"}[j%2], group)
		}
		policies = append(policies, fmt.Sprintf("P%d: block; groups%s", i, groups))
	}
	return policies
}

func TestAWayInMustBeReal(t *testing.T) {
	missing := func(policies ...string) scenario {
		return scenario{changes: applying(policies...), want: mightLockOut, write: lockout}
	}
	doubtful := func(policies ...string) scenario { return scenario{changes: applying(policies...), want: mightLockOut} }
	unread := func(text string, part fake.Part) scenario {
		return scenario{changes: applying(text), setups: []setup{failing(403, part)}, want: unchecked, review: "note unchecked"}
	}
	check(t, map[string]scenario{
		"an account that does not exist": missing("A: block; users All -nobody"),
		"a disabled account":             missing("A: block; users All -retired"),
		"both":                           missing("A: block; users All -nobody -retired"),
		"a group that does not exist":    missing("A: block; groups -nogroup"),
		"a location that does not exist": missing("A: block; locations All -noplace"),
		"the only one that both spare":   missing("A: block; users All -glass -nobody", "B: block; users All -ana -nobody"),
		"and a filter that spares none":  missing(`A: block; users All -nobody; exclude device.model -eq "none"`),
		"a typo in place of a disabled account": {
			live: []string{"A: block; users All -retired"}, changes: applying("A: block; users All -nobody"), want: mightLockOut, write: lockout,
		},
		"without the right to read roles": {
			changes: applying("A: block; users All -nobody"), setups: []setup{failing(403, fake.Roles)}, want: mightLockOut, write: lockout,
		},

		"an account that is no administrator":   doubtful("A: block; users All -bob"),
		"a group without one":                   doubtful("A: block; groups -sales"),
		"a role that none of them has":          doubtful("A: block; roles -helpdesk"),
		"one whose group another policy blocks": doubtful("A: block; users All -ana", "B: block; groups admins"),
		"the only trusted location is blocked":  doubtful("A: block; locations All -AllTrusted", "B: block; locations office"),
		"no location is trusted": {
			changes: applying("A: block; locations All -AllTrusted"), setups: []setup{func(r *run) { r.tenant.Places = r.tenant.Places[1:] }}, want: mightLockOut,
		},

		"accounts that may not be read":  unread("A: block; users All -glass", fake.Accounts),
		"roles that may not be read":     unread("A: block; users All -glass", fake.Roles),
		"groups that may not be read":    unread("A: block; groups -admins", fake.Groups),
		"locations that may not be read": unread("A: block; locations All -office", fake.Locations),

		"an administrator":             {changes: applying("A: block; users All -glass")},
		"one beside missing accounts":  {changes: applying("A: block; users All -nobody -retired -glass")},
		"one through a group":          {changes: applying("A: block; users All -ana")},
		"a group with one":             {changes: applying("A: block; groups -nogroup -admins")},
		"a trusted location":           {changes: applying("A: block; locations All -AllTrusted")},
		"a named location":             {changes: applying("A: block; locations All -branch")},
		"a device in place of a ghost": {changes: applying("A: block; users All -nobody; " + exceptSAW)},
	})
}

func TestADoubtfulWayInDrawsAWarning(t *testing.T) {
	warned := func(policies ...string) scenario { return scenario{changes: applying(policies...), want: mightLockOut} }
	beside := func(standing, text string) scenario {
		return scenario{live: []string{standing}, changes: applying(text), want: mightLockOut}
	}
	check(t, map[string]scenario{
		"Office 365":                  warned("A: block; apps Office365"),
		"Exchange":                    warned("A: block; apps exchange"),
		"SharePoint":                  warned("A: block; apps sharepoint"),
		"all but the portals":         warned("A: block; apps All -MicrosoftAdminPortals -azure"),
		"app protection":              warned("A: compliantApplication"),
		"phishing-resistant MFA":      warned("A: phishing"),
		"passwordless MFA":            warned("A: passwordless; roles admin"),
		"a strength but for a ghost":  warned("A: phishing; users All -nobody"),
		"only a retired platform":     warned("A: block; platforms all -windowsPhone"),
		"only a printer":              warned(`A: block; exclude device.profileType -eq "Printer"`),
		"only an uncertain device":    warned(`A: block; exclude device.trustType -eq "Workplace" -and device.extensionAttribute1 -ne "x"`),
		"only with a false platform":  warned("A: block; "+exceptSAW, "B: block; platforms windows"),
		"Exchange on usual platforms": warned("A: block; apps exchange; platforms windows macOS iOS android linux"),

		"a platform beside Exchange":         beside("B: block; apps exchange", "A: block; platforms windows macOS iOS android linux"),
		"SharePoint beside Exchange":         beside("B: block; apps exchange", "A: block; apps sharepoint"),
		"SharePoint added to Exchange":       beside("A: block; apps exchange", "A: block; apps exchange sharepoint"),
		"more app protection":                beside("B: compliantApplication; apps Office365", "A: compliantApplication"),
		"a strength beside app protection":   beside("B: compliantApplication", "A: phishing"),
		"a stronger method":                  beside("A: mfa", "A: phishing"),
		"an unreadable block beside another": beside("B: block; unmodelled conditions.times", "A: block; unmodelled conditions.moons"),
	})
}

func TestASafeChangeDrawsNothing(t *testing.T) {
	const notAudited = "note unchecked" // about the tenant as it stands, and not about the change
	noReads := []setup{failing(500, fake.Devices, fake.Accounts, fake.Groups, fake.Roles, fake.Locations)}
	const orLaptop = ` -or device.deviceId -eq "` + fake.Laptop + `"`
	check(t, map[string]scenario{
		"MFA":                                {changes: applying("A: mfa"), setups: noReads},
		"the multifactor strength":           {changes: applying("A: multifactor"), setups: noReads},
		"an unrelated application":           {changes: applying("A: block; apps payroll"), setups: noReads},
		"one group":                          {changes: applying("A: block; groups sales"), setups: noReads},
		"no device identity is left":         {changes: applying("A: block; include device.deviceId -ne null"), setups: noReads},
		"legacy clients, beside a doubt":     {live: []string{"B: phishing; users All -glass"}, changes: applying("A: block; clients other"), setups: noReads},
		"a wider exclusion":                  {live: []string{"A: block; " + exceptSAW}, changes: applying("A: block; " + exceptSAW + orLaptop), setups: noReads, review: notAudited},
		"a further excluded account":         {live: []string{"A: block; " + exceptSAW}, changes: applying("A: block; users All -glass; " + exceptSAW), setups: noReads, review: notAudited},
		"disabling":                          {live: []string{"A: block"}, changes: applying("A: block; state disabled"), setups: noReads},
		"deleting":                           {live: []string{"A: block"}, changes: []resource{{deletes: "a"}}, setups: noReads},
		"compliant devices":                  {changes: applying("A: compliantDevice")},
		"a tagged device":                    {changes: applying("A: block; " + exceptSAW)},
		"one group, beside a standing doubt": {live: []string{"B: phishing"}, changes: applying("A: block; groups sales")},
		"more of a lock-out that stands":     {live: []string{"B: block"}, changes: applying("A: block; platforms windows"), review: mightLockOut},
		"MFA, beside one":                    {live: []string{"B: block"}, changes: applying("A: mfa"), review: mightLockOut},
		"the end of one":                     {live: []string{"B: block"}, changes: applying("B: block; users All -glass")},
		"moving a tag":                       {live: []string{"A: block; " + exceptSAW}, changes: []resource{{device: fake.Laptop, tag: "SAW"}, {device: fake.SAW, tag: ""}}},
		"allow_lockout":                      {changes: guarded("A: block", Guards{AllowLockout: true}), review: mightLockOut},
	})
}

func TestALockoutThatCannotBeRuledOutIsSaid(t *testing.T) {
	noDevices := []setup{failing(403, fake.Devices)}
	check(t, map[string]scenario{
		"without devices":                  {changes: applying("A: compliantDevice"), setups: noDevices, want: mightLockOut},
		"a block that rests on its filter": {changes: applying("A: block; " + exceptSAW), setups: noDevices, want: cannotCheck, review: mightLockOut},
		"an export without the column": {
			changes: applying(`A: block; exclude device.model -eq "L1"`), setups: []setup{withExport("model")}, plan: cannotCheck, write: silent, review: mightLockOut,
		},
		"without the other policies": {changes: applying("A: block; platforms windows"), setups: []setup{failing(403, fake.PolicyList)}, want: unchecked},
		"an unknown exclusion":       {changes: []resource{{policy: "A: block", unknown: []string{"conditions.users.excludeUsers"}}}, want: unchecked},
		"an unknown state":           {changes: []resource{{policy: "A: block", unknown: []string{"state"}}}, want: unchecked},
		"an unknown tag":             {live: []string{"A: block; " + exceptSAW}, changes: []resource{{device: fake.SAW, tag: impact.UnknownTag}}, want: unchecked},
		"a tag on an unknown device": {live: []string{"A: block; " + exceptSAW}, changes: []resource{{tag: "other"}}, want: unchecked},
		"a destroy, in no order": {
			live: []string{"A: block; " + exceptSAW}, changes: []resource{{device: fake.SAW, destroys: true}}, want: lockout, plan: mightLockOut,
		},
	})
}

func TestAWeakWayInIsNotLost(t *testing.T) {
	const onIdle = `A: block; exclude device.displayName -eq "Idle"`
	noAdministrator := func(r *run) { r.tenant.Holder = nil }
	check(t, map[string]scenario{
		"an idle device is dropped":  {live: []string{onIdle}, changes: applying(`A: block; exclude device.displayName -eq "none"`), want: lockout},
		"an idle device is blocked":  {live: []string{onIdle}, changes: applying("B: block"), want: lockout},
		"an idle device still works": {live: []string{onIdle}, changes: applying("B: block; platforms iOS"), review: mightLockOut},
		"the group of the eligible": {
			live: []string{"A: block; groups -admins -sales"}, changes: applying("B: block; groups admins"), setups: []setup{noAdministrator}, want: mightLockOut,
		},
		"it takes the write that is allowed": {
			changes: []resource{{policy: "A: block; platforms windows"}, {policy: "B: block; platforms all -windows", guards: Guards{AllowLockout: true}}},
			review:  mightLockOut,
		},
	})
}

func TestAMistypedAccountIsNamedBesideOneThatExists(t *testing.T) {
	r := scenario{}.start(t)
	report := r.gate.PlanPolicy(t.Context(), r.step(resource{policy: "A: block; users All -nobody -bob"}))
	gap, _ := report.Verdicts[0].Gap.(guard.DoubtfulWayIn)
	if len(gap.Ghosts) != 1 || gap.Ghosts[0].ID != fake.Nobody {
		t.Errorf("got %+v", report.Verdicts)
	}
}
