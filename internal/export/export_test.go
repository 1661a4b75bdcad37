package export

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/signinlog"
)

const tenant = "aaaaaaaa-0000-4000-8000-000000000001"

func newJob(t *testing.T) (Job, *graphsim.Server) {
	now := &clock.Fake{}
	sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 300, Users: 50, SignIns: 8000, Clock: now})
	sim.SetBehaviour(graphsim.Behaviour{DevicePageSize: 100, RepeatDevices: true, LimitSignIns: true})
	client := graph.New(auth.Settings{AccessToken: graphsim.Token, TenantID: tenant, GraphEndpoint: "http://127.0.0.1"}, graph.Options{Clock: now, Transport: sim})
	return Job{Client: client, Name: filepath.Join(t.TempDir(), "out.json"), Now: now.Now(), Progress: &Progress{Out: io.Discard, Now: now.Now}}, sim
}

func wantOnlyTheExport(t *testing.T, j Job) {
	t.Helper()
	entries, _ := os.ReadDir(filepath.Dir(j.Name))
	info, err := os.Stat(j.Name)
	if err != nil || len(entries) != 1 || info.Mode().Perm() != private && runtime.GOOS != "windows" {
		t.Fatalf("the folder holds %v; %v", entries, err)
	}
}

func TestDevicesReadBackAsTheListingDoes(t *testing.T) {
	j, sim := newJob(t)
	if n, err := j.Devices(t.Context()); n != 300 || err != nil {
		t.Fatal(n, err)
	}
	sim.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: http.StatusForbidden, Skip: 2})
	if _, err := j.Devices(t.Context()); err == nil {
		t.Error("a listing that failed was exported")
	}
	wantOnlyTheExport(t, j)

	listed, _ := j.Client.ListDevices(t.Context())
	exported, err := inventory.ReadFile(t.Context(), j.Name)
	if err != nil || exported.Len() != listed.Len() || exported.TenantID != tenant || !exported.Saved.Equal(j.Now) || exported.Notes != nil {
		t.Fatalf("%+v, %v", exported, err)
	}
	for row := range listed.Len() {
		if got, want := exported.Device(row).String(), listed.Device(row).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSignInsGoOnFromWhereTheyWereCutOff(t *testing.T) {
	for later, wantRequests := range map[time.Duration]int{time.Hour: 10, 25 * time.Hour: 13} {
		j, sim := newJob(t)
		sim.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: http.StatusForbidden, Skip: 5})
		_, err := j.SignIns(t.Context(), 7)
		if _, missing := os.Stat(j.Name); missing == nil || err == nil || !strings.Contains(err.Error(), "run the same command") {
			t.Fatal(missing, err)
		}

		sim.Requests()
		j.Now = j.Now.Add(later)
		records, err := j.SignIns(t.Context(), 7)
		if requests := len(sim.Requests()); err != nil || requests != wantRequests {
			t.Errorf("%s later: %d requests, %v", later, requests, err)
		}
		wantOnlyTheExport(t, j)
		log, err := signinlog.Read(t.Context(), j.Name)
		if err != nil || log.Partial != "" || log.TenantIDs[0] != tenant || later == time.Hour && records/10 != 800 {
			t.Errorf("%s later: %d records, %v", later, records, err)
		}
	}
}

func TestASecondExportToOneNameIsRefused(t *testing.T) {
	j, _ := newJob(t)
	second := j
	var refusal error
	j.Progress = &Progress{Out: onWrite(func(string) { _, refusal = second.Devices(t.Context()) }), Now: j.Progress.Now}
	if _, err := j.SignIns(t.Context(), 1); err != nil || refusal == nil || !strings.Contains(refusal.Error(), "another export") {
		t.Errorf("%v; the second: %v", err, refusal)
	}
	wantOnlyTheExport(t, j)
}
