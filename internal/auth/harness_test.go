package auth

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
)

func TestMain(m *testing.M) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "AZURE_") || strings.HasPrefix(name, "IDENTITY_") || strings.HasPrefix(name, "MSI_") {
			_ = os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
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

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// callGraph opens a session and makes several requests with it, as a listing does.
func callGraph(t *testing.T, settings Settings, transport http.RoundTripper) error {
	client := &http.Client{Transport: transport}
	session, err := Open(t.Context(), settings, client, &Secrets{})
	if err != nil {
		return err
	}
	for range 3 {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, session.Origin()+"/v1.0/devices", nil)
		token, err := session.TokenFor(t.Context(), request.URL)
		if err != nil {
			return err
		}
		request.Header.Set("Authorization", "Bearer "+token)
		answer, err := client.Do(request)
		if err != nil {
			return err
		}
		_ = answer.Body.Close()
		if answer.StatusCode != http.StatusOK {
			return errors.New(answer.Status)
		}
	}
	return nil
}
