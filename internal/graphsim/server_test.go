package graphsim

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/clock"
)

const (
	policiesPath = "/v1.0/identity/conditionalAccess/policies"
	somePolicy   = `{"displayName":"a","state":"enabled","grantControls":{"operator":"OR","builtInControls":["riskRemediation"]},
		"conditions":{"users":{"includeUsers":["All"],"excludeUsers":["x"]},"applications":{"includeApplications":["All"]}}}`
)

func do(t *testing.T, s *Server, method, path, body string) (int, string) {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), method, path, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+Token)
	answer, err := s.RoundTrip(r)
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	text, _ := io.ReadAll(answer.Body)
	return answer.StatusCode, string(text)
}

func TestPatch(t *testing.T) {
	filter := func(rule string) string {
		return `{"conditions":{"devices":{"deviceFilter":{"mode":"include","rule":"` + rule + `"}}}}`
	}
	s := New(Config{})
	id := s.AddPolicy(strings.Replace(somePolicy, "riskRemediation", "mfa", 1))
	for patch, want := range map[string]int{
		`{"conditions":{"users":{"includeUsers":["None"]}}}`:                       http.StatusNoContent,
		filter(`(device.model eq 'a') -and -not (device.deviceId -in ['b', 'c'])`): http.StatusNoContent,
		filter(`device.trustType -in ['AzureAD']`):                                 http.StatusBadRequest,
		filter(`device.model -eq 'a'\n`):                                           http.StatusBadRequest,
		filter(`device.model -eq '` + strings.Repeat("a", 3072) + `'`):             http.StatusBadRequest,
		`{"conditions":{"devices":{}}}`:                                            http.StatusBadRequest,
		`{"conditions":{"nonsense":1}}`:                                            http.StatusBadRequest,
		`{"grantControls":{"builtInControls":["unknownFutureValue"]}}`:             http.StatusBadRequest,
		`{"sessionControls":{"persistentBrowser":{"isEnabled":false}}}`:            http.StatusBadRequest,
	} {
		if got, body := do(t, s, http.MethodPatch, policiesPath+"/"+id, patch); got != want {
			t.Errorf("%.80s: got %d %s", patch, got, body)
		}
	}
	if got := JSON(s.Policy(id), "conditions.users.excludeUsers"); got != `["x"]` {
		t.Errorf("a property that was left out became %s", got)
	}
	if _, body := do(t, s, http.MethodGet, policiesPath+"/"+s.AddPolicy(somePolicy), ""); !strings.Contains(body, `["unknownFutureValue"]`) {
		t.Errorf("without Prefer, a new enum member was not masked: %s", body)
	}
}

func TestThrottleAndLag(t *testing.T) {
	fake := &clock.Fake{}
	s := New(Config{Clock: fake})
	s.SetBehaviour(Behaviour{Burst: 2, Lag: 2 * time.Second})
	path := policiesPath + "/" + s.AddPolicy(somePolicy)
	for i, step := range []struct {
		wait time.Duration
		want int
	}{{0, 404}, {0, 404}, {0, 429}, {time.Second, 404}, {0, 429}, {time.Second, 200}} {
		fake.Advance(step.wait)
		if got, _ := do(t, s, http.MethodGet, path, ""); got != step.want {
			t.Errorf("request %d: got %d, want %d", i, got, step.want)
		}
	}
}

func TestFleetDependsOnlyOnTheSeed(t *testing.T) {
	list := func(seed uint64) string {
		_, body := do(t, New(Config{Seed: seed, Devices: 50}), http.MethodGet, "/v1.0/devices", "")
		return body
	}
	if first := list(1); first != list(1) || first == list(2) || strings.Count(first, `"deviceId"`) != 50 {
		t.Errorf("got %.200s", first)
	}
}

func TestControls(t *testing.T) {
	s := New(Config{})
	do(t, s, http.MethodPost, "/_sim/faults", `[{"Kind":"status","Status":503}]`)
	first, _ := do(t, s, http.MethodGet, policiesPath, "")
	do(t, s, http.MethodPut, "/_sim/behaviour", `{"Denied":["Policy.Read.All"]}`)
	if second, _ := do(t, s, http.MethodGet, policiesPath, ""); first != 503 || second != 403 {
		t.Errorf("got %d and %d", first, second)
	}
}
