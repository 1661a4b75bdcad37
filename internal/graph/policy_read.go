package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"terraform-provider-entra/internal/policy"

	abstractions "github.com/microsoft/kiota-abstractions-go"
	"github.com/microsoftgraph/msgraph-sdk-go/identity"
)

const (
	readPolicies  = "Policy.Read.All"
	writePolicies = "Policy.ReadWrite.ConditionalAccess, together with Policy.Read.All (and Application.Read.All for a policy that names applications)"

	// anyListing accepts whichever listing this process has.
	anyListing = 0
	// findPatience is how long a policy that another tool has just made may take to appear.
	findPatience = 8 * time.Second
	// secondLook is how long a doubtful read is repeated after lagWindow has passed.
	secondLook = 3 * time.Second
	// staleHorizon is when an older modification time stops being taken for lag.
	staleHorizon = 10 * time.Minute
)

// ErrStale means that Graph kept answering with a state older than one already seen.
var ErrStale = errors.New("what Graph returns is older than what it has shown before; a replica is lagging, so try again in a few minutes")

// policyRequest addresses the collection (""), one policy, or a link.
func (c *Client) policyRequest(ctx context.Context, id, link string) (request *abstractions.RequestInformation, err error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	switch policies := identity.NewConditionalAccessPoliciesRequestBuilderInternal(c.pathParameters(), c.adapter); {
	case link != "":
		request, err = policies.WithUrl(link).ToGetRequestInformation(ctx, nil)
	case id != "":
		request, err = policies.ByConditionalAccessPolicyId(id).ToGetRequestInformation(ctx, nil)
	default:
		request, err = policies.ToGetRequestInformation(ctx, nil)
	}
	if err == nil {
		// Otherwise newer enum values all read as unknownFutureValue.
		request.Headers.Add("Prefer", "include-unknown-enum-members")
	}
	return request, err
}

// listing is one pass over the tenant's policies.
type listing struct {
	started  int       // the tick at which its first request left
	at       time.Time // by our clock
	policies []*policy.Policy
	err      error
}

func (l *listing) find(id string) *policy.Policy {
	if i := slices.IndexFunc(l.policies, func(p *policy.Policy) bool { return p.ID == id }); i >= 0 {
		return l.policies[i]
	}
	return nil
}

// list returns a listing that started after the given tick. Everyone who asks
// while a request waits for its turn shares it.
func (c *Client) list(ctx context.Context, after int) *listing {
	m := &c.memory
	if err := m.listingLock.Acquire(ctx); err != nil {
		return &listing{err: err}
	}
	defer m.listingLock.Release()
	if m.listing != nil && m.listing.started > after {
		return m.listing
	}
	l := &listing{started: m.tick(), at: c.clock.Now()}
	var growth progress
	template := call{permission: readPolicies, paced: true, onSend: func() { l.started, l.at = m.tick(), c.clock.Now() }}
	request := func(link string) (*abstractions.RequestInformation, error) { return c.policyRequest(ctx, "", link) }
	l.err = c.eachPage(ctx, template, request, func(body []byte) error {
		var page struct{ Value []json.RawMessage }
		if err := json.Unmarshal(body, &page); err != nil {
			return err
		}
		for _, raw := range page.Value {
			p, err := policy.Decode(raw)
			if err != nil {
				return err
			}
			if l.find(p.ID) == nil {
				l.policies = append(l.policies, p)
				m.saw(p)
			}
		}
		return growth.reached(len(l.policies))
	})
	if l.err != nil {
		l.at = c.clock.Now() // the retries may have taken longer than a listing is kept
	}
	if ctx.Err() == nil { // one caller's timeout is not the others'
		m.listing = l
	}
	return l
}

func (c *Client) listAnew(ctx context.Context) *listing { return c.list(ctx, c.memory.tick()) }

// ListPolicies returns every policy that v1.0 lists, as of this process's own writes at least.
func (c *Client) ListPolicies(ctx context.Context) (policies []*policy.Policy, err error) {
	stamps, gone := c.memory.writes()
	current, err := c.poll(ctx, c.clock.Now().Add(lagWindow), func(int) (bool, error) {
		l := c.listAnew(ctx)
		for id, stamp := range stamps {
			if p := l.find(id); !gone[id] && c.clock.Now().Sub(stamp.At) < lagWindow && (p == nil || stamp.outdates(p)) {
				return false, l.err
			}
		}
		policies = slices.DeleteFunc(slices.Clone(l.policies), func(p *policy.Policy) bool { return gone[p.ID] })
		return true, l.err
	})
	if err == nil && !current {
		err = ErrStale
	}
	for _, p := range policies {
		err = errors.Join(err, p.Unreadable)
	}
	return policies, err
}

// look reads a policy once. Absence from the list proves nothing, since policies
// with preview features are left out, so that is checked by id.
func (c *Client) look(ctx context.Context, id string, after int) (*policy.Policy, error) {
	p := c.list(ctx, after).find(id)
	if p == nil {
		request, err := c.policyRequest(ctx, id, "")
		if err == nil {
			p, err = c.sendForPolicy(ctx, call{request: request, permission: readPolicies})
		}
		if hasStatus(err, http.StatusNotFound) {
			err = ErrNotFound
		}
		if err != nil {
			return nil, err
		}
	}
	return p, p.Unreadable
}

func (c *Client) sendForPolicy(ctx context.Context, call call) (p *policy.Policy, err error) {
	call.paced = true
	call.check = func(body []byte) (err error) {
		p, err = policy.Decode(body)
		return err
	}
	_, err = c.send(ctx, call)
	return p, err
}

// inRecycleBin proves a deletion without waiting out the lag. Anything but a
// clear yes proves nothing.
func (c *Client) inRecycleBin(ctx context.Context, id string) bool {
	request, err := identity.NewConditionalAccessDeletedItemsPoliciesRequestBuilderInternal(c.pathParameters(), c.adapter).
		ByConditionalAccessPolicyId(id).ToGetRequestInformation(ctx, nil)
	if err != nil {
		return false
	}
	_, a, err := c.attempt(ctx, call{request: request, paced: true})
	if err != nil {
		return false
	}
	p, err := policy.Decode(a.body)
	return err == nil && p.ID == id
}

// ReadPolicy returns a policy that is no older than the stamp, and its new
// stamp. It returns ErrNotFound only for a policy that is really gone.
func (c *Client) ReadPolicy(ctx context.Context, id string, stamp Stamp) (*policy.Policy, Stamp, error) {
	return c.read(ctx, id, stamp, anyListing)
}

func (c *Client) read(ctx context.Context, id string, stamp Stamp, after int) (*policy.Policy, Stamp, error) {
	stamp = c.memory.newest(id, stamp)
	deadline, recent := c.clock.Now(), c.clock.Now().Sub(stamp.At) < staleHorizon
	switch {
	case stamp.At.IsZero():
		deadline = deadline.Add(findPatience)
	case recent:
		deadline = deadline.Add(max(secondLook, stamp.At.Add(lagWindow).Sub(deadline)))
	}
	var p *policy.Policy
	proved, err := c.poll(ctx, deadline, func(attempt int) (done bool, err error) {
		if attempt > 0 {
			after = c.memory.tick()
		}
		p, err = c.look(ctx, id, after)
		if errors.Is(err, ErrNotFound) {
			return attempt%4 == 0 && c.clock.Now().Before(deadline) && c.inRecycleBin(ctx, id), nil
		}
		return err == nil && !stamp.outdates(p), err
	})
	switch {
	case err != nil:
	case p == nil && (proved || !recent || !stamp.Lagging):
		err = ErrNotFound
	case p == nil, recent && p.Version.Before(stamp.Version):
		err = ErrStale
	default:
		return p, stamp.advancedTo(p, c.clock.Now()), nil
	}
	return nil, stamp, fmt.Errorf("policy %s: %w", id, err)
}
