package graph

import (
	"context"
	"net/http"
	"slices"
	"testing"
	"time"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/graphsim"
)

func TestPolicyPlansAreAskedForOnceAndWithoutWaiting(t *testing.T) {
	status := func(code int) graphsim.Fault { return graphsim.Fault{Kind: graphsim.FaultStatus, Status: code} }
	for _, c := range []struct {
		fault graphsim.Fault
		names []string
		fails bool
	}{
		{names: []string{"Admins"}},
		{fault: status(http.StatusBadRequest)},
		{fault: status(http.StatusForbidden)},
		{fault: status(http.StatusNotFound)},
		{fault: status(http.StatusTooManyRequests), fails: true},
		{fault: status(http.StatusServiceUnavailable), fails: true},
		{fault: graphsim.Fault{Kind: graphsim.FaultShortBody}, fails: true},
	} {
		f := newFixture(0)
		f.SetBehaviour(graphsim.Behaviour{PolicyPlans: []string{"Admins"}})
		f.Inject(c.fault)
		started := f.clock.Now()
		names, err := f.process().PolicyPlans(t.Context())
		if !slices.Equal(names, c.names) || (err != nil) != c.fails || f.count("GET") != 1 || f.clock.Now() != started {
			t.Errorf("%+v: got %q and %v", c.fault, names, err)
		}
	}
}

func TestPolicyPlansKeepToTheLimitOfOneRequestASecond(t *testing.T) {
	for _, delay := range []time.Duration{0, 500 * time.Millisecond, 2 * time.Second} {
		f := newFixture(0)
		f.SetBehaviour(graphsim.Behaviour{Burst: 1, PolicyPlans: []string{"Admins"}})
		client := f.processWithSlowStart(delay)
		_, err := client.ListPolicies(t.Context())
		must(t, err)
		if names, err := client.PolicyPlans(t.Context()); len(names) != 1 || err != nil {
			t.Errorf("after a request that was %s late: got %q and %v", delay, names, err)
		}
	}
}

// silence stands for an endpoint that never answers, without the wait.
type silence struct{ hasDeadline bool }

func (s *silence) RoundTrip(r *http.Request) (*http.Response, error) {
	ownDeadline, cancel := context.WithTimeout(context.Background(), plansTimeout)
	defer cancel()
	latest, _ := ownDeadline.Deadline()
	deadline, _ := r.Context().Deadline()
	s.hasDeadline = !deadline.IsZero() && !deadline.After(latest)
	return nil, context.DeadlineExceeded
}

func TestPolicyPlansAreSoonGivenUpOn(t *testing.T) {
	endpoint := &silence{}
	_, err := New(auth.Settings{AccessToken: graphsim.Token}, Options{Transport: endpoint}).PolicyPlans(t.Context())
	if err == nil || !endpoint.hasDeadline {
		t.Errorf("got %v; a short deadline: %t", err, endpoint.hasDeadline)
	}
}
