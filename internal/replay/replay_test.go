package replay

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

const signIns = 600

// week is a simulated tenant with one policy, which has judged the sign-ins.
type week struct {
	*graphsim.Server
	t      *testing.T
	client *graph.Client
	today  *policy.Policy
}

func newWeek(t *testing.T, today string, behaviour graphsim.Behaviour) *week {
	return newWeekOf(t, graphsim.Config{Seed: 1}, today, behaviour)
}

func newWeekOf(t *testing.T, config graphsim.Config, today string, behaviour graphsim.Behaviour) *week {
	now := &clock.Fake{}
	w := &week{t: t, Server: graphsim.New(graphsim.Config{Seed: config.Seed, Varied: config.Varied, Devices: 80, Users: 60, SignIns: signIns, Clock: now})}
	w.SetBehaviour(behaviour)
	w.client = graph.New(auth.Settings{AccessToken: graphsim.Token, GraphEndpoint: "http://127.0.0.1"}, graph.Options{Clock: now, Transport: w.Server})
	w.today = w.read(w.AddOldPolicy(today))
	return w
}

func orFail[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (w *week) read(id string) *policy.Policy {
	p, _, err := w.client.ReadPolicy(w.t.Context(), id, graph.Stamp{})
	return orFail(p, err)
}

func (w *week) exported(edit func(string) string) *signinlog.Log {
	var text bytes.Buffer
	name := filepath.Join(w.t.TempDir(), "log")
	orFail(0, w.WriteSignIns(&text))
	orFail(0, os.WriteFile(name, []byte(edit(text.String())), 0o600))
	return orFail(signinlog.Read(w.t.Context(), name))
}

func unedited(text string) string { return text }

func parsePolicy(text string) *policy.Policy {
	var p policy.Policy
	orFail(0, json.Unmarshal([]byte(text), &p))
	p.Normalize()
	return &p
}

func (w *week) trial(after string) Trial {
	return Trial{Before: w.today, After: parsePolicy(after), Directory: w.client, Fleet: func() (*inventory.Fleet, error) { return w.client.ListDevices(w.t.Context()) }}
}

// parts are a policy's state, users, applications, further condition, filter and controls.
type parts [6]string

func (p parts) String() string {
	return fmt.Sprintf(`{"displayName":"p","state":%q,"conditions":{"users":{%s},"applications":{%s}%s%s},"grantControls":{%s}}`, p[0], p[1], p[2], p[3], p[4], p[5])
}

func filtering(mode, rule string) string {
	return fmt.Sprintf(`,"devices":{"deviceFilter":{"mode":%q,"rule":%q}}`, mode, rule)
}

func requiring(operator string, controls ...string) string {
	return fmt.Sprintf(`"operator":%q,"builtInControls":["%s"]`, operator, strings.Join(controls, `","`))
}

const (
	allUsers   = `"includeUsers":["All"]`
	allApps    = `"includeApplications":["All"]`
	staffUsers = `"includeGroups":["` + graphsim.StaffGroup + `"]`
)

func (w *week) wantLines(log *signinlog.Log, trial Trial, wanted ...string) {
	w.t.Helper()
	text := strings.Join(strings.Fields(strings.Join(Run(w.t.Context(), log, trial).Lines(log.Last), " ")), " ")
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			w.t.Errorf("want %q in: %s", want, text)
		}
	}
}

func TestTheLogShowsWhichReadingATenantHas(t *testing.T) {
	for _, c := range []struct {
		behaviour  graphsim.Behaviour
		rule, want string
	}{
		{graphsim.Behaviour{}, `device.isCompliant -eq False`, "In this tenant, a null isCompliant does not count as False"},
		{graphsim.Behaviour{NullIsNoncompliant: true}, `device.isCompliant -eq False`, "In this tenant, a null isCompliant counts as False"},
		{graphsim.Behaviour{}, `device.extensionAttribute1 -ne "SAW"`, "cannot see is true"},
		{graphsim.Behaviour{HiddenNeverMatches: true}, `device.extensionAttribute1 -ne "SAW"`, "cannot see is false"},
	} {
		p := parts{policy.StateReportOnly, allUsers, allApps, "", filtering("include", c.rule), requiring("OR", "block")}
		w := newWeek(t, p.String(), c.behaviour)
		p[0] = "enabled"
		w.wantLines(orFail(w.client.ListSignIns(t.Context(), 7)), w.trial(p.String()), c.want, "Cannot tell: 0")
	}
}

func TestEntrasWordIsTakenUnlessThePolicyWasEditedSince(t *testing.T) {
	p := parts{"enabled", staffUsers, allApps, "", "", requiring("OR", "mfa")}
	w := newWeek(t, p.String(), graphsim.Behaviour{})
	log, before := w.exported(unedited), p
	p[5] = requiring("OR", "block")
	blocked := w.slowReplay(before, p).blocked
	w.SetDirectory(graphsim.Directory{})

	w.wantLines(log, w.trial(p.String()), fmt.Sprintf(" by %d users user", len(blocked)), ": the user's groups or roles may have changed since")
	w.today.Version = log.Last.Add(time.Second)
	w.wantLines(log, w.trial(p.String()), "Newly blocked: 0 ", "it was edited after these sign-ins")
}

func TestWhatALogLacksIsNotKnown(t *testing.T) {
	p := parts{"enabled", allUsers, allApps, "", filtering("include", `device.model -eq "none"`), requiring("OR", "block")}
	w := newWeek(t, p.String(), graphsim.Behaviour{})
	log := w.exported(strings.NewReplacer(`"deviceDetail"`, `"other"`).Replace)
	p[4] = filtering("include", `device.model -in ["none", "other"]`)
	w.wantLines(log, w.trial(p.String()), "Newly blocked: 0 ", "by 60 users the log does not give their device")
	p[4] = filtering("include", `device.model -eq "none" -and device.isCompliant -eq False`)
	w.wantLines(log, w.trial(p.String()), "Cannot tell: 0 ")
}

func TestASignInThatAnotherPolicyBlocksIsNotLetThrough(t *testing.T) {
	p := parts{"enabled", allUsers, allApps, "", "", requiring("OR", "block")}
	w := newWeek(t, p.String(), graphsim.Behaviour{})
	p[1] = staffUsers
	other := w.read(w.AddOldPolicy(p.String()))
	trial := w.trial(p.String())
	trial.After, trial.OthersBefore, trial.OthersAfter = nil, []*policy.Policy{other}, []*policy.Policy{other}
	w.wantLines(w.exported(unedited), trial, " by 2 users Cannot tell: 0") // the guests
}

func TestWhereEntraAndTheDirectoryDisagreeAUserMightBeBlocked(t *testing.T) {
	finance := `"includeGroups":["` + graphsim.FinanceGroup + `"]`
	p := parts{policy.StateReportOnly, finance, allApps, "", "", requiring("OR", "block")}
	w := newWeek(t, p.String(), graphsim.Behaviour{})
	log := w.exported(unedited)
	w.SetDirectory(graphsim.Directory{Groups: map[string][]string{graphsim.FinanceGroup: {w.User(0).ID}}})
	p[0] = "enabled"
	w.wantLines(log, w.trial(p.String()), "by 1 user Entra's logged result and today's directory disagree")

	// The workstation has lost its tag since, so today's policy seems to block it already.
	p = parts{"enabled", allUsers, allApps, "", filtering("exclude", `device.displayName -eq "SAW-0002" -and device.extensionAttribute1 -eq "SAW"`), requiring("OR", "block")}
	w = newWeek(t, p.String(), graphsim.Behaviour{})
	log = w.exported(unedited)
	w.SetTag(2, "extensionAttribute1", "")
	p[1] = staffUsers
	w.wantLines(log, w.trial(p.String()), "Cannot tell: 0")
	p[4] = ""
	w.wantLines(log, w.trial(p.String()), "today's directory disagree")
}

func TestAGroupThatIsNotKnownIsNotEmpty(t *testing.T) {
	p := parts{"disabled", `"includeGroups":["` + graphsim.Payroll + `"]`, allApps, "", "", requiring("OR", "block")}
	w := newWeek(t, p.String(), graphsim.Behaviour{})
	p[0] = "enabled"
	trial := w.trial(p.String())
	trial.Before = nil
	w.wantLines(w.exported(unedited), trial, "Newly blocked: 0", "by 60 users the members", "The directory has no group")
}
