package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-entra/internal/auth"

	"terraform-provider-entra/internal/policy"

	"terraform-provider-entra/internal/graphsim"
)

func rename(name string) func(*policy.Policy) ([]policy.Change, error) {
	return func(live *policy.Policy) ([]policy.Change, error) {
		renamed := *live
		renamed.DisplayName = name
		return policy.Diff(live, &renamed), nil
	}
}

func TestLostCreateMakesExactlyOnePolicy(t *testing.T) {
	faults := []graphsim.Fault{
		{Kind: graphsim.FaultStatus, Status: 504, AfterEffect: true}, {Kind: graphsim.FaultStatus, Status: 504},
		{Kind: graphsim.FaultHTML, Status: 502, AfterEffect: true}, {Kind: graphsim.FaultReset, AfterEffect: true}, {Kind: graphsim.FaultReset},
		{Kind: graphsim.FaultTruncate}, {Kind: graphsim.FaultShortBody}, {Kind: graphsim.FaultStatus, Status: 429, Times: 3},
		{Kind: graphsim.FaultNoLocation, Times: 5},
	}
	for _, behaviour := range []graphsim.Behaviour{{}, {Lag: 30 * time.Second}, {Lag: 30 * time.Second, LagAlternate: true, Burst: 1, RespellRules: true}} {
		for _, fault := range faults {
			f := newFixture(0)
			twin := f.plant("p") // the same in every way, and perhaps not yet listed
			f.clock.Advance(2 * time.Second)
			f.SetBehaviour(behaviour)
			fault.Method = http.MethodPost
			f.Inject(fault)
			created, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
			if hiddenTwin := behaviour.Lag > 0 && errors.Is(err, ErrLookalike); hiddenTwin && len(f.Policies()) == 1 {
				continue // it could not tell whose the twin is, and said so
			}
			if all := f.Policies(); err != nil || len(all) != 2 || created.Policy.ID == twin || all[1]["id"] != created.Policy.ID {
				t.Errorf("%+v, %+v: %v, %d policies", behaviour, fault, err, len(all))
			}
		}
	}
}

func TestUnresolvedCreateIsFoundByALaterProcess(t *testing.T) {
	for _, happened := range []bool{true, false} {
		f := newFixture(0)
		f.Inject(graphsim.Fault{Kind: graphsim.FaultReset, Method: http.MethodPost, AfterEffect: happened},
			graphsim.Fault{Kind: graphsim.FaultStatus, Status: 503, Method: http.MethodGet, Skip: 1, Times: 1000})
		created, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
		wantError(t, err, "is not known")
		if n := f.count(http.MethodPost); n != 1 {
			t.Errorf("%d creates were sent", n)
		}
		f.Inject()
		var stored Attempt
		encoded, err := json.Marshal(created.Unresolved)
		must(t, errors.Join(err, json.Unmarshal(encoded, &stored)))
		if p, err := f.process().FindCreated(t.Context(), &stored); (p != nil) != happened || !happened && !errors.Is(err, ErrNotFound) {
			t.Errorf("happened=%t: got %v, %v", happened, p, err)
		}
	}
}

func TestOnlyARecreateGoesOnWithoutAListing(t *testing.T) {
	for _, status := range []int{403, 500} {
		f := newFixture(0)
		f.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: status, Method: http.MethodGet, Times: 1000})
		if _, err := f.process().CreatePolicy(t.Context(), samplePolicy("p")); err == nil || len(f.Policies()) != 0 {
			t.Errorf("%d: a create gave %v", status, err)
		}
		if created, err := f.process().RecreatePolicy(t.Context(), samplePolicy("p")); err != nil || created.Policy.ID != f.Policies()[0]["id"] {
			t.Errorf("%d: a recreate gave %v", status, err)
		}
	}
}

func TestARecreateWithoutAListingAdoptsNoOlderNamesake(t *testing.T) {
	f := newFixture(0)
	twin := f.plant("p")
	f.clock.Advance(time.Minute)
	f.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 403, Method: http.MethodGet, Times: 2},
		graphsim.Fault{Kind: graphsim.FaultReset, Method: http.MethodPost, AfterEffect: true})
	if created, err := f.process().RecreatePolicy(t.Context(), samplePolicy("p")); err != nil || created.Policy.ID == twin || len(f.Policies()) != 2 {
		t.Errorf("got %+v, %v", created, err)
	}
}

func TestCreateThatIsLaterThanTheLagWindowIsReported(t *testing.T) {
	f := newFixture(0)
	f.SetBehaviour(graphsim.Behaviour{Lag: lagWindow + 10*time.Second})
	f.Inject(graphsim.Fault{Kind: graphsim.FaultReset, Method: http.MethodPost, AfterEffect: true})
	created, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
	must(t, err)
	wantError(t, errors.New(created.Warning), fmt.Sprint("Delete ", f.Policies()[0]["id"]))
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestInterruptDuringCreateKeepsTheID(t *testing.T) {
	for _, fault := range []graphsim.Fault{{}, {Kind: graphsim.FaultReset, Method: http.MethodPost, AfterEffect: true}} {
		f := newFixture(0)
		f.Inject(fault)
		ctx, interrupt := context.WithCancel(t.Context())
		transport := transportFunc(func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodPost {
				interrupt()
			}
			return f.RoundTrip(r)
		})
		created, err := New(auth.Settings{AccessToken: graphsim.Token}, Options{Clock: f.clock, Transport: transport}).CreatePolicy(ctx, samplePolicy("p"))
		if err != nil || created.Policy.ID != f.Policies()[0]["id"] {
			t.Errorf("%+v: got %+v, %v", fault, created, err)
		}
	}
}

func TestRefusalsAreNotRetriedForever(t *testing.T) {
	for _, inner := range []bool{false, true} {
		f := newFixture(0)
		f.SetBehaviour(graphsim.Behaviour{ReasonInInnerError: inner})
		f.Inject(graphsim.Fault{Kind: graphsim.FaultNoLocation, Method: http.MethodPost, Times: 1000})
		_, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
		wantError(t, err, "1040: NamedLocation", "request id")
		if n := f.count(http.MethodPost); n < 5 || n > 20 {
			t.Errorf("%d attempts", n)
		}
	}
}

func TestNewProcessIsNotFooledByLag(t *testing.T) {
	for _, frozen := range []bool{false, true} {
		f := newFixture(0)
		f.SetBehaviour(graphsim.Behaviour{Lag: 40 * time.Second, LagAlternate: true, FrozenTimestamps: frozen, NoDeletedItems: frozen})
		created, err := f.process().CreatePolicy(t.Context(), samplePolicy("first"))
		must(t, err)
		id, stamp := created.Policy.ID, created.Stamp
		expect := func(name string) {
			t.Helper()
			for range 3 {
				if p, _, err := f.process().ReadPolicy(t.Context(), id, stamp); err != nil || p.DisplayName != name {
					t.Fatalf("frozen=%t: got %+v, %v, want %s", frozen, p, err, name)
				}
			}
		}
		expect("first")
		f.clock.Advance(time.Minute)
		edited, err := f.process().EditPolicy(t.Context(), id, stamp, rename("second"))
		must(t, err)
		stamp = edited.Stamp
		expect("second")
		f.EditPolicy(id, `{"displayName":"portal"}`)
		expect("portal")
		f.DeletePolicy(id)
		f.SetBehaviour(graphsim.Behaviour{NoDeletedItems: frozen}) // the deletion has replicated
		if _, _, err := f.process().ReadPolicy(t.Context(), id, stamp); !errors.Is(err, ErrNotFound) {
			t.Errorf("frozen=%t: a deletion read as %v", frozen, err)
		}
	}
}

func TestPolicyThatWasNeverListedIsNotTakenForDeleted(t *testing.T) {
	f := newFixture(0)
	f.SetBehaviour(graphsim.Behaviour{Lag: 5 * time.Minute})
	created, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
	must(t, err)
	if _, _, err := f.process().ReadPolicy(t.Context(), created.Policy.ID, created.Stamp); !errors.Is(err, ErrStale) {
		t.Errorf("got %v", err)
	}
	f.clock.Advance(5 * time.Minute)
	if _, stamp, err := f.process().ReadPolicy(t.Context(), created.Policy.ID, created.Stamp); err != nil || stamp.Lagging {
		t.Errorf("got %+v, %v", stamp, err)
	}
}

func TestFailedReadBackIsNoSignOfLag(t *testing.T) {
	f := newFixture(0)
	f.SetBehaviour(graphsim.Behaviour{NoDeletedItems: true})
	f.Inject(graphsim.Fault{Kind: graphsim.FaultReset, Method: http.MethodGet, Skip: 1, Times: maxFailures})
	created, err := f.process().CreatePolicy(t.Context(), samplePolicy("p"))
	must(t, err)
	f.DeletePolicy(created.Policy.ID)
	if _, _, err := f.process().ReadPolicy(t.Context(), created.Policy.ID, created.Stamp); !errors.Is(err, ErrNotFound) {
		t.Errorf("a deletion read as %v", err)
	}
}

func TestUnreadableIsNotDeleted(t *testing.T) {
	for want, spoil := range map[string]func(fixture, string){
		"preview feature": func(f fixture, id string) { f.SetBetaOnly(id, true) },
		"Policy.Read.All": func(f fixture, _ string) { f.SetBehaviour(graphsim.Behaviour{Denied: []string{"Policy.Read.All"}}) },
		"does not know":   func(f fixture, id string) { f.EditPolicy(id, `{"conditions":{"insiderRiskLevels":7}}`) },
		"Graph answered 500": func(f fixture, _ string) {
			f.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 500, Times: 99})
		},
	} {
		f := newFixture(0)
		id := f.plant("p")
		spoil(f, id)
		_, _, err := f.process().ReadPolicy(t.Context(), id, Stamp{})
		if wantError(t, err, want); errors.Is(err, ErrNotFound) {
			t.Errorf("%s: taken for a deletion", want)
		}
	}
}

func TestWriteThatGraphIgnoresIsAnError(t *testing.T) {
	for _, frozen := range []bool{false, true} {
		f := newFixture(0)
		f.SetBehaviour(graphsim.Behaviour{IgnoreNull: []string{"devices"}, FrozenTimestamps: frozen})
		_, err := f.process().EditPolicy(t.Context(), f.plant("p"), Stamp{}, func(live *policy.Policy) ([]policy.Change, error) {
			return policy.Diff(live, live.WithDeviceFilter(nil)), nil
		})
		wantError(t, err, "does not show at conditions.devices")
	}
}

// afterPatch runs something once Graph has taken a PATCH.
type afterPatch struct {
	fixture
	then func()
}

func (a *afterPatch) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, err := a.Server.RoundTrip(r)
	if r.Method == http.MethodPatch {
		a.then()
	}
	return answer, err
}

func TestPolicyThatIsDeletedJustAfterAnEditIsGone(t *testing.T) {
	for _, byUs := range []bool{false, true} {
		f := newFixture(0)
		id := f.plant("p")
		transport := &afterPatch{fixture: f}
		client := New(auth.Settings{AccessToken: graphsim.Token}, Options{Clock: f.clock, Transport: transport})
		transport.then = func() {
			f.DeletePolicy(id)
			if byUs {
				client.memory.gone[id] = true
				f.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Path: "deletedItems", Status: http.StatusForbidden, Times: 99})
			}
		}
		_, err := client.EditPolicy(t.Context(), id, Stamp{}, func(live *policy.Policy) ([]policy.Change, error) {
			return policy.Diff(live, live.WithDeviceFilter(nil)), nil
		})
		if !errors.Is(err, ErrNotFound) {
			t.Errorf("by us %v: got %v", byUs, err)
		}
	}
}

func TestRebase(t *testing.T) {
	const hourly = `{"sessionControls":{"signInFrequency":{"isEnabled":true,"value":1,"type":"hours"}}}`
	for name, c := range map[string]struct{ prior, portal, planned, want string }{
		"only what changed":  {`{}`, `{"state":"disabled"}`, `{"conditions":{"users":{"excludeUsers":[]}}}`, `{"conditions":{"users":{"excludeUsers":[]}}}`},
		"order is no change": {`{"conditions":{"userRiskLevels":["low","high"]}}`, `{}`, `{"conditions":{"userRiskLevels":["high","low"]}}`, `{}`},
		"a filter goes whole": {`{}`, `{}`, `{"conditions":{"devices":{"deviceFilter":{"mode":"include"}}}}`,
			`{"conditions":{"devices":{"deviceFilter":{"mode":"include","rule":"device.isCompliant -eq True"}}}}`},
		"a filter is removed with null": {`{}`, `{}`, `{"conditions":{"devices":null}}`, `{"conditions":{"devices":null}}`},
		"an unknown value stays": {`{}`, `{"grantControls":{"builtInControls":["mfa","brandNew"]}}`, `{"grantControls":{"builtInControls":["compliantDevice"]}}`,
			`{"grantControls":{"builtInControls":["compliantDevice","brandNew"],"operator":"OR"}}`},
		"an unknown session control stays": {hourly, `{"sessionControls":{"brandNew":{"isEnabled":true}}}`, `{}`, `{"sessionControls":{"signInFrequency":null}}`},
		"the last session control":         {hourly, `{}`, `{}`, `{"sessionControls":null}`},
		"a masked value": {`{}`, `{"grantControls":{"builtInControls":["mfa","unknownFutureValue"]}}`, `{"grantControls":{"builtInControls":["block"]}}`,
			"grantControls.builtInControls holds a value that Graph hides"},
		"the same field was edited":           {`{}`, `{"displayName":"theirs"}`, `{"displayName":"ours"}`, policy.ErrConflict.Error()},
		"the filter was edited":               {`{}`, `{"conditions":{"devices":null}}`, `{"conditions":{"devices":{"deviceFilter":{"mode":"include"}}}}`, policy.ErrConflict.Error()},
		"the filter went, and now it blocks":  {`{}`, `{"conditions":{"devices":null}}`, `{"grantControls":{"builtInControls":["block"]}}`, policy.ErrConflict.Error()},
		"the filter went, which is no matter": {`{}`, `{"conditions":{"devices":null}}`, `{"displayName":"ours"}`, `{"displayName":"ours"}`},
	} {
		f := newFixture(0)
		id := f.AddPolicy(string(edited(t, c.prior).JSON()))
		f.EditPolicy(id, c.portal)
		live, _, err := f.process().ReadPolicy(t.Context(), id, Stamp{})
		must(t, err)
		changes, err := policy.Rebase(edited(t, c.prior), edited(t, c.planned), live)
		if c.want[0] != '{' {
			wantError(t, err, c.want)
		} else if got := string(policy.PatchBody(changes)); err != nil || got != c.want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

// inParallel runs n jobs ten at a time, as Terraform does.
func inParallel(n int, job func(int)) {
	var group sync.WaitGroup
	slots := make(chan struct{}, 10)
	for i := range n {
		slots <- struct{}{}
		group.Go(func() { job(i); <-slots })
	}
	group.Wait()
}

// The clock inside synctest is virtual, so this counts requests' worth of time.
func TestConcurrentCreatesUnderTheRateLimit(t *testing.T) {
	for _, behaviour := range []graphsim.Behaviour{{Burst: 5}, {Burst: 5, RetryAfter: true}, {Burst: 1}} {
		synctest.Test(t, func(t *testing.T) {
			sim := graphsim.New(graphsim.Config{})
			sim.SetBehaviour(behaviour)
			// A real request takes some time, which is when others join the queue.
			client := New(auth.Settings{AccessToken: graphsim.Token}, Options{Transport: transportFunc(func(r *http.Request) (*http.Response, error) {
				synctest.Wait()
				return sim.RoundTrip(r)
			})})
			started := time.Now()
			inParallel(20, func(i int) {
				if _, err := client.CreatePolicy(t.Context(), samplePolicy(fmt.Sprint("p", i))); err != nil {
					t.Error(err)
				}
			})
			if took, requests := time.Since(started), len(sim.Requests()); len(sim.Policies()) != 20 || took > 29*time.Second || requests > 32 {
				t.Errorf("%+v: %d policies in %s with %d requests", behaviour, len(sim.Policies()), took, requests)
			}
		})
	}
}

func TestConcurrentNamesakesEachKeepTheirOwnPolicy(t *testing.T) {
	f := newFixture(0)
	f.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 504, Method: http.MethodPost, AfterEffect: true, Times: 5})
	client := f.process()
	var ids sync.Map
	inParallel(5, func(int) {
		created, err := client.CreatePolicy(t.Context(), samplePolicy("twin"))
		if err != nil {
			t.Error(err)
		} else if _, taken := ids.LoadOrStore(created.Policy.ID, true); taken {
			t.Error("two creates took the same policy")
		}
	})
	if n := len(f.Policies()); n != 5 {
		t.Errorf("%d policies", n)
	}
}

func TestConcurrentRefreshesCostOnlyTheListPages(t *testing.T) {
	f := newFixture(0)
	f.SetBehaviour(graphsim.Behaviour{PolicyPageSize: 100})
	var ids []string
	for i := range 240 {
		ids = append(ids, f.plant(fmt.Sprint("p", i)))
	}
	client := f.process()
	inParallel(len(ids), func(i int) {
		if p, _, err := client.ReadPolicy(t.Context(), ids[i], Stamp{}); err != nil || p.DisplayName != fmt.Sprint("p", i) {
			t.Errorf("got %+v, %v", p, err)
		}
	})
	if n := len(f.Requests()); n != 3 {
		t.Errorf("%d requests for 3 pages", n)
	}
}

func TestSnapshotIsRecentAndShowsOwnWrites(t *testing.T) {
	f := newFixture(0)
	doomed, client := f.plant("doomed"), f.process()
	f.clock.Advance(time.Hour)
	names := func() (names []string) {
		policies, err := client.Snapshot(t.Context())
		must(t, err)
		for _, p := range policies {
			names = append(names, p.DisplayName)
		}
		return names
	}
	names()
	f.plant("theirs")
	f.clock.Advance(snapshotAge + time.Second)
	if got := fmt.Sprint(names()); got != "[doomed theirs]" {
		t.Errorf("got %s", got)
	}

	f.SetBehaviour(graphsim.Behaviour{Lag: 20 * time.Minute})
	_, err := client.CreatePolicy(t.Context(), samplePolicy("ours"))
	must(t, errors.Join(err, client.DeletePolicy(t.Context(), doomed, Stamp{})))
	if got := names(); !slices.Contains(got, "ours") || slices.Contains(got, "doomed") {
		t.Errorf("under lag, got %s", got)
	}
}
