package graph

import (
	"net/http"
	"testing"
	"time"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
)

func newWeek() fixture {
	fake := &clock.Fake{}
	return fixture{graphsim.New(graphsim.Config{Seed: 1, Devices: 20, Users: 20, SignIns: 700, Clock: fake}), fake}
}

func countSignIns(t *testing.T, f fixture) (n int, err error) {
	log, err := f.process().ListSignIns(t.Context(), 7)
	if err != nil {
		return 0, err
	}
	all, _ := log.Counts(time.Time{})
	for _, count := range all {
		n += count
	}
	return n, nil
}

func TestALongReadOfSignInsLosesNone(t *testing.T) {
	want, err := countSignIns(t, newWeek())
	must(t, err)
	for name, c := range map[string]struct {
		behaviour graphsim.Behaviour
		fault     graphsim.Fault
	}{
		"the skip token expires":    {behaviour: graphsim.Behaviour{SignInPageSize: 10, SkipTokenPages: 3}},
		"it is null twice":          {graphsim.Behaviour{SignInPageSize: 10}, graphsim.Fault{Kind: graphsim.FaultNullSkipToken, Skip: 2, Times: 2}},
		"it stays null":             {graphsim.Behaviour{SignInPageSize: 10}, graphsim.Fault{Kind: graphsim.FaultNullSkipToken, Skip: 2, Times: maxFlukes + 1}},
		"the licence is overlooked": {behaviour: graphsim.Behaviour{Denied: []string{"Directory.Read.All"}}},
	} {
		f := newWeek()
		f.SetBehaviour(c.behaviour)
		f.Inject(c.fault)
		if got, err := countSignIns(t, f); got != want || err != nil {
			t.Errorf("%s: got %d and %v, want %d", name, got, err, want)
		}
	}
}

func TestSignInsKeepToTheLimitHoweverLateARequestArrives(t *testing.T) {
	for _, delay := range []time.Duration{0, time.Second, 9 * time.Second} {
		f := newWeek()
		f.SetBehaviour(graphsim.Behaviour{LimitSignIns: true})
		started := f.clock.Now()
		_, err := f.processWithSlowStart(delay).ListSignIns(t.Context(), 7)
		must(t, err)

		// A request for each day, none repeated, and one wait before the sixth.
		requests := f.count("GET")
		waited := f.clock.Now().Sub(started) - delay
		if requests != 7 || waited != signInPeriod {
			t.Errorf("%s late: %d requests, and waited %s", delay, requests, waited)
		}
	}
}

func TestAReadOfSignInsThatCannotGoOnFails(t *testing.T) {
	f := newWeek()
	f.Inject(graphsim.Fault{Kind: graphsim.FaultNullSkipToken, Times: 1000})
	if _, err := countSignIns(t, f); !hasStatus(err, http.StatusBadRequest) {
		t.Errorf("got %v", err)
	}

	f = newWeek()
	f.SetBehaviour(graphsim.Behaviour{NoLicence: true})
	_, err := countSignIns(t, f)
	wantError(t, err, "Directory.Read.All")
}
