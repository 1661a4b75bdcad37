package access

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/policy"
)

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func some(r *rand.Rand, items ...string) []string {
	return slices.DeleteFunc(slices.Clone(items), func(string) bool { return r.IntN(2) == 0 })
}

func randomPolicy(t testing.TB, r *rand.Rand) *policy.Policy {
	conditions := slices.DeleteFunc([]string{
		pick(r, ``, ``, `"users":{"includeGroups":["SALES"]}`, `"users":{"includeUsers":["All"],"excludeUsers":["ANA"],"excludeGroups":["ADMINS"]}`, `"users":{"includeRoles":["ROLE"],"includeGroups":["ADMINS"]}`),
		pick(r, ``, ``, ``, `"applications":{"includeApplications":["EXCHANGE"]}`, `"applications":{"includeApplications":["All"],"excludeApplications":["Office365"]}`),
		pick(r, ``, ``, `"platforms":{"includePlatforms":["all"],"excludePlatforms":["windows","iOS"]}`, `"platforms":{"includePlatforms":["windows"]}`, `"platforms":{"includePlatforms":["all"],"excludePlatforms":["windows"]}`),
		pick(r, ``, ``, `"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted","HOME"]}`, `"locations":{"includeLocations":["AllTrusted"]}`, `"locations":{"includeLocations":["OFFICE","HOME"]}`),
		pick(r, ``, ``, ``, `"userRiskLevels":["high"]`, `"clientAppTypes":["browser"]`),
		pick(r, ``, ``, filter(pick(r, "include", "exclude"), pick(r, `device.extensionAttribute1 -ne 'SAW'`, `device.isCompliant -eq False`, `device.trustType -eq 'ServerAD'`))),
	}, func(c string) bool { return c == "" })
	controls := pick(r, []string{"block"}, []string{"mfa"}, []string{"mfa", compliantDevice}, []string{compliantDevice, domainJoinedDevice}, []string{appProtection})
	return decode(t, pick(r, "enabled", "enabled", "enabled", "disabled", policy.StateReportOnly), strings.Join(conditions, ","), grant(pick(r, "AND", "OR"), controls...))
}

// eachCase calls check with seeded policies and a sign-in that omits its platform and location.
func eachCase(t *testing.T, check func(r *rand.Rand, policies []*policy.Policy, s SignIn)) {
	r := rand.New(rand.NewPCG(1, 2))
	var pool []*policy.Policy
	for range 400 {
		pool = append(pool, randomPolicy(t, r))
	}
	outcomes := map[Outcome]int{}
	for range 3000 {
		var policies []*policy.Policy
		for range 1 + r.IntN(6) {
			policies = append(policies, pick(r, pool...))
		}
		s := SignIn{
			UserID: pick(r, "", ana, bo), GroupIDs: some(r, sales, admins), RoleIDs: some(r, GlobalAdministrator),
			ApplicationID: pick(r, payroll, ExchangeOnline, AzurePortal, teamsServices), UserRisk: pick(r, "", "high"),
			ClientApp: pick(r, "", "", "", "other"), Device: pick(r, nil, workstation, laptop, desktop, personal),
		}
		outcomes[Compile(policies).Evaluate(s).Outcome()]++
		check(r, policies, s)
	}
	for outcome := range Undecided + 1 {
		if outcomes[outcome] < 30 {
			t.Errorf("only %d cases are %s", outcomes[outcome], outcome)
		}
	}
}

// Omitting keys gives exactly the range that filling them in does. So filling
// one in never changes a decided outcome, and nothing is undecided without need.
func TestOmittedKeysGiveTheRangeOfAllFillings(t *testing.T) {
	eachCase(t, func(_ *rand.Rand, policies []*policy.Policy, s SignIn) {
		compiled := Compile(policies)
		all := Verdict{Best: Blocked, Worst: Granted}
		for _, platform := range Platforms {
			for _, locations := range [][]string{nil, {office}, {home}, {office, home}} {
				for _, trusted := range []bool{false, true} {
					filled := s
					filled.Platform, filled.LocationIDs, filled.LocationsKnown, filled.TrustedLocation = platform, locations, true, &trusted
					all = all.Including(compiled.Evaluate(filled))
				}
			}
		}
		if got := compiled.Evaluate(s); got.Outcome() != all.Outcome() || got.Blocked() != all.Blocked() {
			t.Fatalf("%+v: got %v, but the fillings give %v", s, got, all)
		}
	})
}

func TestAddingAPolicyNeverMakesAccessEasier(t *testing.T) {
	eachCase(t, func(_ *rand.Rand, policies []*policy.Policy, s SignIn) {
		fewer, more := Compile(policies[1:]).Evaluate(s), Compile(policies).Evaluate(s)
		if more.Blocked() < fewer.Blocked() || more.Worst < fewer.Worst || more.Outcome() < fewer.Best {
			t.Fatalf("%+v: %v became %v", s, fewer, more)
		}
	})
}

func TestOrderNeverMatters(t *testing.T) {
	eachCase(t, func(r *rand.Rand, policies []*policy.Policy, s SignIn) {
		first := Compile(policies).Explain(s)
		r.Shuffle(len(policies), func(i, j int) { policies[i], policies[j] = policies[j], policies[i] })
		second := Compile(policies).Explain(s)
		if first.Outcome() != second.Outcome() || first.Blocked() != second.Blocked() || !slices.Equal(first.ToDo, second.ToDo) {
			t.Fatalf("%+v: %v became %v", s, first.Verdict, second.Verdict)
		}
	})
}

// No policy blocks the sign-in, so none can be skipped. Each has groups of its own, and a third have a filter.
func BenchmarkOneSignInAgainst240Policies(b *testing.B) {
	var policies []*policy.Policy
	for i := range 240 {
		conditions := fmt.Sprintf(`"users":{"includeUsers":["All"],"excludeUsers":["ANA"],"excludeGroups":["ADMINS",%q,%q]},`, guid(100+i), guid(500+i)) + []string{
			filter("exclude", `device.isCompliant -eq True -and device.extensionAttribute1 -eq 'SAW'`),
			`"platforms":{"includePlatforms":["all"],"excludePlatforms":["windows","iOS"]}`,
			`"locations":{"includeLocations":["All"],"excludeLocations":["OFFICE"]}`,
		}[i%3]
		policies = append(policies, blocking(b, conditions))
	}
	compiled := Compile(policies)
	s := SignIn{UserID: bo, ApplicationID: payroll, Platform: "windows", LocationIDs: []string{office}, LocationsKnown: true, Device: workstation}
	for i := range 20 {
		s.GroupIDs = append(s.GroupIDs, guid(1000+i))
	}
	for b.Loop() {
		if compiled.Evaluate(s) != surely(Granted) {
			b.Fatal("the sign-in is not granted")
		}
	}
}
