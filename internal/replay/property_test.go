package replay

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

func strength(id string) string {
	return `"operator":"OR","authenticationStrength":{"id":"` + id + `"}`
}

func only(application string) string { return `"includeApplications":["` + application + `"]` }

const (
	byDeviceCode = `,"authenticationFlows":{"transferMethods":"deviceCodeFlow"}`
	mfaAndTerms  = `"operator":"AND","builtInControls":["mfa"],"termsOfUse":["a"]`
)

var choices = [6][]string{
	{"enabled", "enabled", "enabled", policy.StateReportOnly, "disabled"},
	{allUsers, staffUsers, allUsers + `,"excludeGroups":["` + graphsim.FinanceGroup + `"]`, `"includeRoles":["` + graphsim.AdminRole + `"]`, allUsers + `,"excludeUsers":["GuestsOrExternalUsers"]`},
	{allApps, allApps, allApps, only(graphsim.Exchange), only("Office365"), only(graphsim.AzureManagement),
		allApps + `,"excludeApplications":["` + graphsim.Payroll + `"]`, allApps + `,"excludeApplications":["Office365"]`},
	{"", "", "", `,"clientAppTypes":["browser"]`, `,"platforms":{"includePlatforms":["all"],"excludePlatforms":["iOS","macOS"]}`, `,"userRiskLevels":["high"]`,
		`,"signInRiskLevels":["medium","high"]`, byDeviceCode,
		`,"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}`, `,"locations":{"includeLocations":["` + graphsim.HomeCountry + `"]}`},
	{"", "", "", filtering("exclude", `device.isCompliant -eq True`), filtering("include", `device.isCompliant -eq False`), filtering("exclude", `device.extensionAttribute1 -eq "SAW"`),
		filtering("include", `device.extensionAttribute3 -ne "Sales" -and device.trustType -ne "ServerAD"`), filtering("include", `device.operatingSystem -in ["IPhone", "MacMDM"]`)},
	{requiring("OR", "block"), requiring("OR", "block"), requiring("OR", "mfa"), requiring("OR", "compliantDevice", "domainJoinedDevice"), requiring("AND", "mfa", "compliantDevice"),
		requiring("OR", "mfa", "compliantDevice"), requiring("OR", "compliantApplication"), strength(policy.PhishingResistantStrength), mfaAndTerms},
}

// truth counts sign-ins by their user's id.
type truth struct {
	total                                  int
	blocked, challenged, freed, letThrough map[string]int
}

// holdings are enough to tell the challenges among the choices apart.
var holdings = [][]string{
	{}, {"password,sms"}, {"fido2"}, {"compliantApplication"}, {"password,sms", "termsOfUse:a"},
}

// slowReplay asks the simulator's own evaluator about every sign-in, knowing everything.
func (w *week) slowReplay(before, after parts) truth {
	t := truth{blocked: map[string]int{}, challenged: map[string]int{}, freed: map[string]int{}, letThrough: map[string]int{}}
	inForce := func(p parts, isEnforced bool) (policies []graphsim.Object) {
		if isEnforced {
			orFail(0, json.Unmarshal([]byte("["+p.String()+"]"), &policies))
		}
		return policies
	}
	old := inForce(before, before[0] == "enabled")
	changed := inForce(after, after[0] == "enabled" || (after[0] == policy.StateReportOnly && before[0] != "enabled"))

	for i := range signIns {
		in := w.SignIn(i)
		if in.WrongPassword || in.VisitedTenant != "" {
			continue
		}
		t.total++
		was, now := w.Judge(in, old...), w.Judge(in, changed...)
		switch {
		case was != graphsim.Blocks && now == graphsim.Blocks:
			t.blocked[in.User.ID]++
		case was == graphsim.Blocks && now != graphsim.Blocks:
			t.letThrough[in.User.ID]++
		case max(was, now) == graphsim.Prompts:
			t.challenged[in.User.ID] += w.someoneGetsInOnlyUnder(in, old, changed)
			t.freed[in.User.ID] += w.someoneGetsInOnlyUnder(in, changed, old)
		}
	}
	return t
}

// someoneGetsInOnlyUnder is 1 if, with some holding, the first policies let the sign-in in and the second do not.
func (w *week) someoneGetsInOnlyUnder(in graphsim.SignIn, first, second []graphsim.Object) int {
	for _, in.Has = range holdings {
		if w.Judge(in, first...) != graphsim.Blocks && w.Judge(in, second...) == graphsim.Blocks {
			return 1
		}
	}
	return 0
}

var withoutAudiencesOrOwners = strings.NewReplacer("conditionalAccessAudiences", "other", "OwnerTenantId", "Other").Replace

// Whatever the log and the directory hold, each user's true count lies between the sure one and that plus the undecided.
func TestReplayAgreesWithASlowOne(t *testing.T) {
	var sure, undecided int
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 0))
		var before, after parts
		for i, options := range choices {
			before[i] = options[r.IntN(len(options))]
			if after[i] = before[i]; r.IntN(3) == 0 {
				after[i] = options[r.IntN(len(options))]
			}
		}
		// Graph v1.0 marks neither visits nor password grants, so its week has none.
		isFromGraph := seed%5 == 1
		behaviour := graphsim.Behaviour{HiddenNeverMatches: r.IntN(2) == 0, NullIsNoncompliant: r.IntN(2) == 0}
		w := newWeekOf(t, graphsim.Config{Seed: seed, Varied: !isFromGraph}, before.String(), behaviour)
		want := w.slowReplay(before, after)
		log, trial := w.exported(unedited), w.trial(after.String())
		switch seed % 5 {
		case 1:
			log = orFail(w.client.ListSignIns(t.Context(), 7))
		case 2:
			trial.Directory = nil
		case 3:
			w.today.Version = time.Time{}
		case 4:
			log = w.exported(withoutAudiencesOrOwners)
		}

		got := Run(t.Context(), log, trial)
		lines := strings.Join(got.Lines(log.Last), "\n")
		if got.All.SignIns() != want.total || got.check.agreed != got.check.compared {
			t.Errorf("seed %d: want %d sign-ins and no disagreement in\n%s\n%s", seed, want.total, lines, before)
		}
		for index, user := range log.Users {
			within := func(what string, sure, doubtful Tally, want map[string]int) {
				if low := sure[uint32(index)]; want[user.ID] < low || want[user.ID] > low+doubtful[uint32(index)] {
					t.Fatalf("seed %d: %s has %d %s, not %d\n%s\n%s\n%s", seed, user.Name, want[user.ID], what, low, before, after, lines)
				}
			}
			within("blocked", got.Blocked, got.MaybeBlocked, want.blocked)
			within("challenged", got.Challenged, got.Undecided, want.challenged)
			within("freed", got.Freed, got.Undecided, want.freed)
			within("let through", got.LetThrough, got.Undecided, want.letThrough)
		}
		if seed%5 == 0 {
			sure += got.Blocked.SignIns() + got.Challenged.SignIns() + got.Freed.SignIns() + got.LetThrough.SignIns()
			undecided += got.Undecided.SignIns()
		}
	}
	if sure < 3*undecided {
		t.Errorf("with a full log, only %d sign-ins surely move, and %d are undecided", sure, undecided)
	}
}
