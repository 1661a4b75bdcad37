package graph

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/patience"
	"terraform-provider-entra/internal/policy"

	abstractions "github.com/microsoft/kiota-abstractions-go"
)

const maxCreates = 3

// Attempt describes a create whose answer was lost, well enough to recognise
// its policy later without taking another for it.
type Attempt struct {
	Wanted    *policy.Policy `json:"wanted"`
	Others    []string       `json:"others"`     // ids of policies known not to be it
	NotBefore time.Time      `json:"not_before"` // by Graph's clock
	At        time.Time      `json:"at"`         // by ours
}

// Created is how far a create got. With an error, Policy or Unresolved may
// still be set, and must then be kept in state.
type Created struct {
	Policy     *policy.Policy // as Graph stored it
	Stamp      Stamp
	Unresolved *Attempt
	Warning    string
}

// ErrLookalike means that a policy may or may not be the one that a create made.
var ErrLookalike = errors.New("a policy of that name has appeared that cannot be proved to be this one")

// CreatePolicy creates a policy exactly once.
func (c *Client) CreatePolicy(ctx context.Context, wanted *policy.Policy) (Created, error) {
	return c.createPolicy(ctx, wanted, c.listForCreate)
}

// RecreatePolicy is CreatePolicy for a policy that takes the place of one which is gone already, so it goes on without a listing.
// If its answer is lost too, only the time of creation tells the policy from a namesake.
func (c *Client) RecreatePolicy(ctx context.Context, wanted *policy.Policy) (Created, error) {
	return c.createPolicy(ctx, wanted, func(ctx context.Context) ([]*policy.Policy, error) {
		brief, done := new(patience.Budget).Briefly(ctx)
		policies, err := c.listForCreate(brief)
		_ = done(err)
		return policies, nil
	})
}

func (c *Client) createPolicy(ctx context.Context, wanted *policy.Policy, list func(context.Context) ([]*policy.Policy, error)) (Created, error) {
	// Namesakes go one at a time, so that none can take another's policy for its own.
	m := &c.memory
	writing := m.writing.Of("name:" + wanted.DisplayName)
	if err := writing.Acquire(ctx); err != nil {
		return Created{}, err
	}
	defer writing.Release()

	existing, err := list(ctx)
	if err != nil {
		return Created{}, err
	}
	attempt, err := c.prepare(wanted, existing)
	if err != nil {
		return Created{}, err
	}
	for tries := 1; ; tries++ {
		p, err := c.post(ctx, attempt)
		if err == nil {
			return c.settle(ctx, attempt, p, tries > 1), nil
		}
		if tries == 1 && !isAmbiguous(err) {
			return Created{}, err
		}
		p, searchErr := c.searchDespiteInterrupt(ctx, attempt)
		switch {
		case searchErr == nil:
			return c.settle(ctx, attempt, p, tries > 1), nil
		case !errors.Is(searchErr, ErrNotFound):
			m.with(func() { m.unresolved[wanted.DisplayName] = true })
			return Created{Unresolved: attempt}, fmt.Errorf("%w. Whether the policy was created is not known: %w. "+
				"The attempt is recorded in state, and the next plan looks for it", err, searchErr)
		case tries == maxCreates || !isAmbiguous(err):
			return Created{}, fmt.Errorf("%w. No policy was created", err)
		}
	}
}

func (c *Client) listForCreate(ctx context.Context) ([]*policy.Policy, error) {
	l := c.list(ctx, anyListing)
	if l.err != nil {
		l = c.listAnew(ctx)
	}
	if l.err != nil {
		return nil, fmt.Errorf("cannot list the policies that exist: %w", l.err)
	}
	return l.policies, nil
}

func (c *Client) prepare(wanted *policy.Policy, existing []*policy.Policy) (*Attempt, error) {
	attempt := &Attempt{Wanted: wanted}
	for _, p := range existing {
		if p.DisplayName == wanted.DisplayName {
			attempt.Others = append(attempt.Others, p.ID)
		}
	}
	var err error
	c.memory.with(func() {
		for id := range c.memory.stamps {
			attempt.Others = append(attempt.Others, id)
		}
		if c.memory.unresolved[wanted.DisplayName] {
			err = errors.New("another policy of the same name may just have been created; apply again to settle that first")
		}
	})
	return attempt, err
}

func (c *Client) post(ctx context.Context, attempt *Attempt) (*policy.Policy, error) {
	request, err := c.policyRequest(ctx, "", "")
	if err != nil {
		return nil, err
	}
	p, err := c.sendForPolicy(ctx, call{
		request: with(request, abstractions.POST, attempt.Wanted.JSON()), permission: writePolicies,
		onSend: func() {
			if attempt.At.IsZero() {
				c.memory.with(func() { attempt.NotBefore = c.memory.serverTime })
			}
			attempt.At = c.clock.Now()
		},
	})
	attempt.At = c.clock.Now()
	return p, err
}

// searchDespiteInterrupt looks at least once, even after Ctrl-C or a timeout.
func (c *Client) searchDespiteInterrupt(ctx context.Context, attempt *Attempt) (*policy.Policy, error) {
	p, err := c.FindCreated(ctx, attempt)
	if err != nil && ctx.Err() != nil {
		last, release := outliving(ctx)
		defer release()
		if p, _ := attempt.identify(c.listAnew(last)); p != nil {
			return p, nil
		}
	}
	return p, err
}

// FindCreated returns the attempt's policy, ErrNotFound once the lag is over
// without it, or ErrLookalike.
func (c *Client) FindCreated(ctx context.Context, attempt *Attempt) (*policy.Policy, error) {
	var found *policy.Policy
	var lookalikes []string
	_, err := c.poll(ctx, attempt.At.Add(lagWindow), func(int) (bool, error) {
		l := c.listAnew(ctx)
		found, lookalikes = attempt.identify(l)
		return found != nil, l.err
	})
	switch {
	case err != nil:
		return nil, err
	case found != nil:
		return found, nil
	case lookalikes != nil:
		return nil, fmt.Errorf("%w (%s). If it is, import it; if it is a stray, delete it", ErrLookalike, strings.Join(lookalikes, ", "))
	}
	return nil, ErrNotFound
}

// identify picks the one new policy that has the wanted content and was created
// during the attempt. Other new namesakes are lookalikes.
func (attempt *Attempt) identify(l *listing) (found *policy.Policy, lookalikes []string) {
	if l.err != nil {
		return nil, nil
	}
	matches := 0
	for _, p := range l.policies {
		if p.DisplayName != attempt.Wanted.DisplayName || slices.Contains(attempt.Others, p.ID) {
			continue
		}
		lookalikes = append(lookalikes, p.ID)
		inTime := attempt.NotBefore.IsZero() || !p.Created.Before(attempt.NotBefore) && p.Created.Sub(attempt.NotBefore) < staleHorizon
		if inTime && policy.Equivalent(p, attempt.Wanted) {
			found, matches = p, matches+1
		}
	}
	if matches != 1 {
		return nil, lookalikes
	}
	return found, nil
}

// settle waits until the policy can be read. It exists whatever happens here,
// and an error would have Terraform replace it, so there is none.
func (c *Client) settle(ctx context.Context, attempt *Attempt, p *policy.Policy, repeated bool) Created {
	created := Created{Policy: p, Stamp: c.StampOf(p)}
	c.memory.wrote(p, created.Stamp)
	var l *listing
	visible, unreadable := c.poll(ctx, c.clock.Now().Add(lagWindow), func(tries int) (bool, error) {
		l = c.listAnew(ctx)
		read := l.find(p.ID)
		if read == nil && tries >= 2 {
			read, _ = c.look(ctx, p.ID, anyListing)
		}
		if read != nil && read.Version.Equal(p.Version) {
			created.Policy = read
		}
		return read != nil, l.err
	})
	p = created.Policy
	created.Stamp = c.StampOf(p)
	created.Stamp.Lagging = !visible && unreadable == nil
	c.memory.wrote(p, created.Stamp)
	attempt.Others = append(attempt.Others, p.ID)
	if twin, _ := attempt.identify(l); repeated && twin != nil {
		created.Warning = "An earlier request, which seemed to have failed, took effect very late and made a second policy. Delete " + twin.ID + " in the portal."
	} else if !visible {
		created.Warning = "Graph created the policy, but it could not be read back yet. It is in state."
	}
	return created
}
