package graph

import (
	"context"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"terraform-provider-entra/internal/auth"

	"terraform-provider-entra/internal/graphsim"
)

var secretSettings = auth.Settings{TenantID: "tenant", ClientID: "client", ClientSecret: graphsim.ClientSecret}

func TestListingSurvives(t *testing.T) {
	for name, c := range map[string]struct {
		fault     graphsim.Fault
		behaviour graphsim.Behaviour
	}{
		"429":                               {fault: graphsim.Fault{Kind: graphsim.FaultStatus, Status: 429, Times: 12}},
		"429 with Retry-After":              {graphsim.Fault{Kind: graphsim.FaultStatus, Status: 429}, graphsim.Behaviour{RetryAfter: true}},
		"500":                               {fault: graphsim.Fault{Kind: graphsim.FaultStatus, Status: 500, Times: 3}},
		"a gateway's HTML":                  {fault: graphsim.Fault{Kind: graphsim.FaultHTML, Status: 502}},
		"a reset":                           {fault: graphsim.Fault{Kind: graphsim.FaultReset}},
		"a truncated body":                  {fault: graphsim.Fault{Kind: graphsim.FaultTruncate}},
		"half a document":                   {fault: graphsim.Fault{Kind: graphsim.FaultShortBody}},
		"an expired token":                  {fault: graphsim.Fault{Kind: graphsim.FaultExpireTokens}},
		"small pages":                       {behaviour: graphsim.Behaviour{DevicePageSize: 100, TagsUnasked: true}},
		"a listing that outlasts its token": {behaviour: graphsim.Behaviour{PageLatency: 6 * time.Minute, TokenLifetime: 10 * time.Minute}},
		"odd pages":                         {behaviour: graphsim.Behaviour{RepeatDevices: true, EmptyPages: true, NextLinkLast: true}},
	} {
		f := newFixture(2500)
		c.fault.Path, c.fault.Skip = "/devices", 1
		f.Inject(c.fault)
		f.SetBehaviour(c.behaviour)
		if fleet, err := f.processWith(secretSettings).ListDevices(t.Context()); err != nil || fleet.Len() != 2500 || fleet.Notes != nil {
			t.Errorf("%s: %v, %+v", name, err, fleet)
		}
	}
}

func TestListingFailsRatherThanStopsShort(t *testing.T) {
	const elsewhere = "https://elsewhere.invalid/v1.0/devices"
	for want, fault := range map[string]graphsim.Fault{
		"nextLink loops": {Kind: graphsim.FaultNextLink, Times: 1000},
		"another origin, https://elsewhere.invalid":        {Kind: graphsim.FaultNextLink, Location: elsewhere},
		"another origin, https://graph.microsoft.com:8443": {Kind: graphsim.FaultNextLink, Location: "https://graph.microsoft.com:8443/v1.0/devices"},
		"another origin, http://graph.microsoft.com":       {Kind: graphsim.FaultRedirect, Location: "http://graph.microsoft.com/v1.0/devices"},
		"Graph answered 307":                               {Kind: graphsim.FaultRedirect, Location: "/v1.0/devices", Times: 1000},
		"Graph answered 503":                               {Kind: graphsim.FaultStatus, Status: 503, Times: 1000},
		"Graph answered 429":                               {Kind: graphsim.FaultStatus, Status: 429, Times: 1000},
		"The token has expired":                            {Kind: graphsim.FaultExpireTokens},
	} {
		f := newFixture(2500)
		fault.Skip = 1
		f.Inject(fault)
		_, err := f.process().ListDevices(t.Context())
		wantError(t, err, want)
		for _, r := range f.Requests() {
			if r.Host != "graph.microsoft.com" {
				t.Errorf("a request went to %s", r.Host)
			}
		}
	}
}

func TestLoopWithEverNewLinksEnds(t *testing.T) {
	var p progress
	for range maxBarrenPages + 1 {
		must(t, p.reached(5))
	}
	if err := p.reached(5); !errors.Is(err, errLoop) {
		t.Errorf("got %v", err)
	}
}

func TestForbiddenNamesThePermission(t *testing.T) {
	f := newFixture(1)
	f.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	_, err := f.process().ListDevices(t.Context())
	wantError(t, err, "403 AccessDenied", "Device.Read.All", "request id")
}

func TestConcurrentListingStopsAtOnceWhenInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := graphsim.New(graphsim.Config{Devices: 1_000_000})
		sim.SetBehaviour(graphsim.Behaviour{PageLatency: time.Second})
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(2500*time.Millisecond, cancel)
		started := time.Now()
		_, err := New(auth.Settings{AccessToken: graphsim.Token}, Options{Transport: sim}).ListDevices(ctx)
		if took := time.Since(started); !errors.Is(err, context.Canceled) || took != 2500*time.Millisecond {
			t.Errorf("got %v after %s of virtual time", err, took)
		}
	})
}

func TestTagsAreReadBack(t *testing.T) {
	for name, c := range map[string]struct {
		behaviour graphsim.Behaviour
		works     bool
	}{
		"null clears":     {graphsim.Behaviour{EmptyKeepsTag: true}, true},
		"only \"\" does":  {graphsim.Behaviour{NullKeepsTag: true}, true},
		"with lag":        {graphsim.Behaviour{NullKeepsTag: true, Lag: 10 * time.Second}, true},
		"neither does":    {graphsim.Behaviour{NullKeepsTag: true, EmptyKeepsTag: true}, false},
		"204 and nothing": {graphsim.Behaviour{IgnoreTagWrites: true}, false},
	} {
		const saw = 2
		f := newFixture(5)
		f.SetBehaviour(c.behaviour)
		client := f.process()
		d, err := client.ReadDevice(t.Context(), DeviceKey{DeviceID: f.Device(saw).DeviceID}, TagStamp{})
		must(t, err)
		_, err = client.WriteTags(t.Context(), d, TagStamp{}, map[string]string{"extensionAttribute1": "", "extensionAttribute2": "x"})
		if tags := f.Tags(saw); c.works && (err != nil || tags[0] != "" || tags[1] != "x") || !c.works && !errors.Is(err, ErrNoEffect) {
			t.Errorf("%s: %v, %q", name, err, tags)
		}
	}
}

func TestStaleTagsAreNotDrift(t *testing.T) {
	f := newFixture(5)
	f.SetBehaviour(graphsim.Behaviour{Lag: 30 * time.Second, LagAlternate: true})
	key := DeviceKey{ObjectID: f.Device(2).ID}
	d, err := f.process().ReadDevice(t.Context(), key, TagStamp{})
	must(t, err)
	stamp, err := f.process().WriteTags(t.Context(), d, TagStamp{}, map[string]string{"extensionAttribute1": "new"})
	must(t, err)
	for range 3 {
		if d, err := f.process().ReadDevice(t.Context(), key, stamp); err != nil || d.Tag("extensionAttribute1") != "new" {
			t.Errorf("got %v, %v", d, err)
		}
	}
	if f.count(http.MethodPatch) != 1 {
		t.Error("want one write")
	}
}

func TestLookUpsInAHugeFleetPayForFewPagesAndTheListingGoesOn(t *testing.T) {
	f := newFixture(2000)
	f.SetBehaviour(graphsim.Behaviour{DevicePageSize: 10})
	client := f.process()
	for i := range 50 {
		if d, err := client.LookUpDevice(t.Context(), DeviceKey{ObjectID: f.Device(i).ID}, TagStamp{}); err != nil || d.ObjectID != f.Device(i).ID {
			t.Fatalf("got %v, %v", d, err)
		}
	}
	const pages = firstPages + 50/lookupsAPage
	if n := f.count(http.MethodGet); n != 50+pages {
		t.Errorf("%d requests for the look-ups", n)
	}
	if fleet, err := client.ListDevices(t.Context()); err != nil || fleet.Len() != 2000 || f.count(http.MethodGet) != 200-pages {
		t.Errorf("the listing did not go on where it had stopped: %v", err)
	}
}
