package source

import (
	"context"
	"errors"
	"testing"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/review"
)

func simulated(settings auth.Settings, options Options) (*Tenant, *graphsim.Server) {
	fake := &clock.Fake{}
	server := graphsim.New(graphsim.Config{Seed: 1, Devices: 3, Clock: fake})
	return New(graph.New(settings, graph.Options{Clock: fake, Transport: server}), options), server
}

var signedIn = auth.Settings{AccessToken: graphsim.Token}

func TestOnlyAMissingDeviceIsNil(t *testing.T) {
	tenant, server := simulated(signedIn, Options{})
	if d, err := tenant.Device(t.Context(), "00000000-0000-4000-8000-0000000000df", true); d != nil || err != nil {
		t.Errorf("a missing device gives %v, %v", d, err)
	}
	server.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	if _, err := tenant.Device(t.Context(), server.Device(0).DeviceID, true); err == nil || errors.Is(err, review.ErrNotSignedIn) {
		t.Errorf("a refused read gives %v", err)
	}
}

func TestAnExportThatCannotBeReadDoesNotFallBackOnGraph(t *testing.T) {
	for name, options := range map[string]Options{"unknown": {InventoryUnknown: true}, "missing": {InventoryFile: t.TempDir() + "/none.json"}} {
		tenant, server := simulated(signedIn, options)
		if _, err := tenant.Fleet(t.Context(), ""); err == nil || len(server.Requests()) > 0 {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestOneCallersTimeoutDoesNotSpoilTheLog(t *testing.T) {
	tenant, _ := simulated(signedIn, Options{SignInLogDays: 1})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := tenant.SignIns(ended); err == nil {
		t.Error("a cancelled read succeeds")
	}
	if _, err := tenant.SignIns(t.Context()); err != nil {
		t.Error(err)
	}
}
