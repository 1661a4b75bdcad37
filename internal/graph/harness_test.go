package graph

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/devicefilter"

	"terraform-provider-entra/internal/policy"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
)

func TestMain(m *testing.M) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AZURE_") || strings.HasPrefix(name, "IDENTITY_") || strings.HasPrefix(name, "MSI_") {
			_ = os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

// fixture is a simulated tenant, reached in memory, on a fake clock.
type fixture struct {
	*graphsim.Server
	clock *clock.Fake
}

func newFixture(devices int) fixture {
	fake := &clock.Fake{}
	return fixture{graphsim.New(graphsim.Config{Seed: 1, Devices: devices, Clock: fake}), fake}
}

// process returns a client that remembers nothing, as a new provider process does.
func (f fixture) process() *Client { return f.processWith(auth.Settings{AccessToken: graphsim.Token}) }

func (f fixture) processWith(settings auth.Settings) *Client {
	return New(settings, Options{Clock: f.clock, Transport: f.Server})
}

func (f fixture) count(method string) (n int) {
	for _, r := range f.Requests() {
		if r.Method == method {
			n++
		}
	}
	return n
}

func samplePolicy(name string) *policy.Policy {
	p := &policy.Policy{
		DisplayName: name, State: policy.StateEnabled,
		Conditions: policy.Conditions{
			Users:        policy.Users{IncludeUsers: []string{"All"}, ExcludeUsers: []string{"break-glass"}},
			Applications: policy.Applications{Include: []string{"All"}},
			Devices:      &policy.Devices{Filter: &devicefilter.Filter{Mode: "exclude", Rule: "device.isCompliant -eq True"}},
		},
		GrantControls: &policy.GrantControls{Operator: "OR", BuiltIn: []string{"mfa"}},
	}
	p.Normalize()
	return p
}

func (f fixture) plant(name string) string { return f.AddPolicy(string(samplePolicy(name).JSON())) }

// edited returns the sample policy with a JSON patch over it.
func edited(t *testing.T, patch string) *policy.Policy {
	t.Helper()
	p := samplePolicy("p")
	if err := json.Unmarshal([]byte(patch), p); err != nil {
		t.Fatal(err)
	}
	p.Normalize()
	return p
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(fmt.Sprint(err), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// slowStart delays the first request on its way, as a TLS handshake does.
type slowStart struct {
	fixture
	delay time.Duration
}

func (s *slowStart) RoundTrip(r *http.Request) (*http.Response, error) {
	s.clock.Advance(s.delay)
	s.delay = 0
	return s.Server.RoundTrip(r)
}

func (f fixture) processWithSlowStart(delay time.Duration) *Client {
	return New(auth.Settings{AccessToken: graphsim.Token}, Options{Clock: f.clock, Transport: &slowStart{f, delay}})
}
