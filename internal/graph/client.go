// Package graph reads and writes policies and devices in Microsoft Graph.
//
// The SDK's request builders and adapter make and sign every request. Its models
// and middleware are not used: the models read an unknown grant control as
// "block", and the middleware repeats a POST whose answer was lost.
package graph

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"terraform-provider-entra/internal/devicefilter"

	"terraform-provider-entra/internal/policy"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/lock"

	abstractions "github.com/microsoft/kiota-abstractions-go"
	khttp "github.com/microsoft/kiota-http-go"

	"terraform-provider-entra/internal/clock"
)

// Options are the parts of a client that tests replace.
type Options struct {
	UserAgent string
	Clock     clock.Clock       // the system's if nil
	Transport http.RoundTripper // the default if nil
}

// Client is safe for concurrent use. A provider process has one, so that all
// its resources share one pacer and one listing.
type Client struct {
	settings auth.Settings
	options  Options
	clock    clock.Clock
	http     *http.Client
	secrets  auth.Secrets
	pacer    pacer
	memory   policyMemory

	deviceListing deviceListing
	deviceMemory  deviceMemory
	directory     atomic.Pointer[directoryMemory]
	names         nameMemory
	signInPace    slidingLimit

	connecting lock.Mutex
	adapter    *khttp.NetHttpRequestAdapter
	session    *auth.Session
}

// New does no I/O; credentials are resolved on the first call.
func New(settings auth.Settings, options Options) *Client {
	c := &Client{
		settings: settings, options: options, clock: cmp.Or[clock.Clock](options.Clock, clock.System{}),
		http: &http.Client{
			Transport:     options.Transport,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
	c.ForgetDirectory()
	c.pacer.clock = c.clock
	c.signInPace.clock = c.clock
	c.memory.latest = map[string]*policy.Policy{}
	c.memory.stamps, c.memory.gone, c.memory.unresolved = map[string]Stamp{}, map[string]bool{}, map[string]bool{}
	return c
}

// connect must succeed before a request is built.
func (c *Client) connect(ctx context.Context) error {
	if err := c.connecting.Acquire(ctx); err != nil {
		return err
	}
	defer c.connecting.Release()
	if c.adapter != nil {
		return nil
	}
	session, err := auth.Open(ctx, c.settings, c.http, &c.secrets)
	if err != nil {
		return err
	}
	adapter, err := khttp.NewNetHttpRequestAdapterWithParseNodeFactoryAndSerializationWriterFactoryAndHttpClient(signer{session}, nil, nil, c.http)
	if err != nil {
		return err
	}
	adapter.SetBaseUrl(session.Origin() + "/v1.0")
	c.adapter, c.session = adapter, session
	return nil
}

// signer is the SDK's authentication provider.
type signer struct{ session *auth.Session }

func (s signer) AuthenticateRequest(ctx context.Context, request *abstractions.RequestInformation, _ map[string]any) error {
	address, err := request.GetUri()
	if err != nil {
		return fmt.Errorf("the link to follow is not a URL: %w", auth.WithoutURL(err))
	}
	token, err := s.session.TokenFor(ctx, address)
	if err != nil {
		return err
	}
	request.Headers.Remove("Authorization")
	request.Headers.Add("Authorization", "Bearer "+token)
	return nil
}

func (c *Client) pathParameters() map[string]string {
	return map[string]string{"baseurl": c.adapter.GetBaseUrl()}
}

// lagWindow is how long after a write Graph's reads are doubted. Microsoft
// gives no figure; hashicorp/azuread waits 20 seconds.
const lagWindow = 45 * time.Second

// poll calls try, ever more slowly, until it is done or has been called after the deadline.
func (c *Client) poll(ctx context.Context, deadline time.Time, try func(attempt int) (done bool, err error)) (bool, error) {
	for attempt := 0; ; attempt++ {
		last := !c.clock.Now().Before(deadline)
		if done, err := try(attempt); done || err != nil || last {
			return done, err
		}
		if err := c.clock.Sleep(ctx, backoff(attempt, 2*time.Second)); err != nil {
			return false, err
		}
	}
}

func backoff(attempt int, most time.Duration) time.Duration {
	return min(250*time.Millisecond<<min(attempt, 10), most)
}

// Tenant signs in, and returns the tenant's GUID, or else what tenant_id calls it.
func (c *Client) Tenant(ctx context.Context) (string, error) {
	if err := c.connect(ctx); err != nil {
		return "", err
	}
	id, err := c.session.Tenant(ctx)
	return cmp.Or(id, c.settings.KnownTenant(), c.settings.TenantID), err
}

// CheckExportedFrom fails if an export and the settings name different tenants. It does no I/O.
func (c *Client) CheckExportedFrom(tenantID string) error {
	if own := c.settings.KnownTenant(); own != "" && devicefilter.IsGUID(tenantID) && !strings.EqualFold(own, tenantID) {
		return fmt.Errorf("it was exported from tenant %s, and this is tenant %s. Export this tenant's", tenantID, own)
	}
	return nil
}

// Settings are those that the client was made with.
func (c *Client) Settings() auth.Settings { return c.settings }

// Origin is Graph's, once the client has signed in.
func (c *Client) Origin() string { return c.session.Origin() }
