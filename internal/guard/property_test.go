package guard

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/fake"
)

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

func randomPolicy(r *rand.Rand, name string) string {
	clauses := []string{
		name + ": " + pick(r, "block", "block", "block", "compliantDevice", "domainJoinedDevice mfa", "AND compliantDevice mfa", "compliantApplication"),
		pick(r, "", "", "users All -glass", "users All -ana", "users All -nobody", "users All -bob", "groups -admins", "groups admins", "roles admin"),
		pick(r, "", "", "", "apps exchange", "apps azure", "apps All -payroll", "apps MicrosoftAdminPortals"),
		pick(r, "", "", "", "platforms windows", "platforms all -windows", "locations AllTrusted", "locations All -AllTrusted", "locations All -branch"),
		pick(r, "", "", `exclude device.extensionAttribute1 -eq "SAW"`, `include device.extensionAttribute1 -ne "SAW"`, "include device.isCompliant -eq True"),
	}
	return strings.Join(slices.DeleteFunc(clauses, func(clause string) bool { return clause == "" }), "; ")
}

// everySignIn calls try for each of an administrator's sign-ins to the portal, from the fake tenant's devices and locations.
func everySignIn(user access.SignIn, try func(s access.SignIn, isEveryday bool)) {
	fleet := fake.Fleet()
	devices := []*devicefilter.Device{nil}
	for row := range fleet.All().Without(fleet.Inactive(lockout.Now)).Rows() {
		devices = append(devices, fleet.Device(row))
	}

	s := user
	s.ApplicationID = access.AzurePortal
	s.LocationsKnown = true
	for _, s.Device = range devices {
		for _, s.Platform = range access.Platforms {
			for _, s.LocationIDs = range [][]string{nil, {fake.Office}, {fake.Branch}, {fake.Office, fake.Branch}} {
				s.TrustedLocation = new(slices.Contains(s.LocationIDs, fake.Office))
				platforms := everydayPlatforms
				if s.Device != nil {
					platforms = platformsOf(s.Device)
				}
				try(s, slices.Contains(platforms, s.Platform))
			}
		}
	}
}

var administrators = []access.SignIn{
	{UserID: fake.Ana, GroupIDs: []string{fake.Admins}, RoleIDs: []string{access.GlobalAdministrator}},
	{UserID: fake.Glass, RoleIDs: []string{access.GlobalAdministrator}},
	{RoleIDs: []string{access.GlobalAdministrator}}, // the next to be appointed
}

// The guards rest on the solver. This holds them against the evaluator, one sign-in at a time.
func TestTheTenantWideGuardsAgreeWithEverySignIn(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 19))
		var texts []string
		for i := range 1 + r.IntN(3) {
			texts = append(texts, randomPolicy(r, fmt.Sprint("P", i)))
		}
		c := adding(nil, fake.Policies(texts...)...)
		policies := access.Compile(c.After.Policies)
		f := facts{t, fake.NewTenant()}

		someoneMay, someoneSurelyDoes := false, false
		for _, user := range administrators {
			everySignIn(user, func(s access.SignIn, isEveryday bool) {
				blocked := policies.Evaluate(s).Blocked()
				someoneMay = someoneMay || blocked != access.Yes
				someoneSurelyDoes = someoneSurelyDoes || (blocked == access.No && isEveryday)
			})
		}
		needsApp := strings.Contains(strings.Join(texts, " "), "compliantApplication")
		switch result := lockout.Check(c, f); {
		case result.Status == Broken && someoneMay, result.Status == Held && !someoneSurelyDoes, result.Status != Held && someoneSurelyDoes && !needsApp:
			t.Errorf("the lock-out guard says %+v of %q", result, texts)
		default:
			seen[fmt.Sprint("lock-out ", result.Status)]++
		}

		ana := ProtectedSignIn{SignIn: access.SignIn{UserID: fake.Ana, MembershipsUnknown: true, ApplicationID: access.AzurePortal}, DeviceID: fake.SAW, Cloud: access.GlobalCloud}
		known := administrators[0]
		known.ApplicationID = access.AzurePortal
		d, _ := f.Device(fake.SAW)
		known.Device = d.Device
		blocked := policies.Evaluate(known).Blocked()
		result := ana.Check(c, f)
		breach, _ := result.Breach.(SignInBlocked)
		_, needsMeans := result.Gap.(NeedsMeans)
		if (result.Status == Held || (needsMeans && needsApp)) != (blocked == access.No) || breach.IsSure != (blocked == access.Yes) {
			t.Errorf("protected_sign_ins says %+v of %q", result, texts)
		}
		seen[fmt.Sprint("sign-in ", blocked)]++
	}
	if len(seen) != 6 {
		t.Errorf("some outcome never came up: %v", seen)
	}
}
