package graph

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"terraform-provider-entra/internal/policy"

	abstractions "github.com/microsoft/kiota-abstractions-go"
)

// ErrNoEffect means that Graph accepted a write which reading back does not show.
var ErrNoEffect = errors.New("the write was accepted, but does not show")

// Edited is how far an edit got, with an error too.
type Edited struct {
	Stamp Stamp
	// Stored is nil unless Graph has shown the policy since the write. It may differ from Wanted.
	Wanted, Stored *policy.Policy
}

// EditPolicy writes the changes that edit derives from the live policy, and
// waits until Graph shows them. Graph has no If-Match, so checking just before
// the write is the most that can be done against a concurrent edit.
func (c *Client) EditPolicy(ctx context.Context, id string, stamp Stamp, edit func(live *policy.Policy) ([]policy.Change, error)) (Edited, error) {
	writing := c.memory.writing.Of(id)
	if err := writing.Acquire(ctx); err != nil {
		return Edited{Stamp: stamp}, err
	}
	defer writing.Release()

	// Two reads, of which the newer counts: one stale replica must not hide an edit.
	var live *policy.Policy
	for range 2 {
		var err error
		live, stamp, err = c.read(ctx, id, stamp, c.memory.tick())
		if err != nil {
			return Edited{Stamp: stamp}, err
		}
	}
	changes, err := edit(live)
	// edit may have waited for its turn, while other writes read the policies again.
	if newer := c.memory.newerThan(live); newer != nil && err == nil {
		live, stamp = newer, stamp.advancedTo(newer, c.clock.Now())
		changes, err = edit(live)
	}
	if err != nil || len(changes) == 0 {
		return Edited{Stamp: stamp}, err
	}
	if err := c.write(ctx, id, stamp, abstractions.PATCH, policy.PatchBody(changes)); err != nil {
		return Edited{Stamp: stamp}, err
	}
	written, err := c.confirm(ctx, live, changes)
	edited := Edited{Stamp: stamp, Wanted: live.With(changes), Stored: written}
	if err != nil {
		return edited, err
	}
	edited.Stamp = stamp.advancedTo(written, c.clock.Now())
	c.memory.wrote(written, edited.Stamp)
	return edited, policy.CheckNeighbours(live, written, changes)
}

// write sends a PATCH or DELETE, again if a replica does not know the policy yet.
func (c *Client) write(ctx context.Context, id string, stamp Stamp, method abstractions.HttpMethod, body []byte) error {
	var refusal error
	_, err := c.poll(ctx, stamp.At.Add(lagWindow), func(attempt int) (bool, error) {
		request, err := c.policyRequest(ctx, id, "")
		if err != nil {
			return false, err
		}
		_, refusal = c.send(ctx, call{request: with(request, method, body), permission: writePolicies, paced: true})
		return !hasStatus(refusal, http.StatusNotFound) || c.isSurelyDeleted(ctx, id, attempt), nil
	})
	if err == nil && hasStatus(refusal, http.StatusNotFound) {
		return fmt.Errorf("policy %s: %w", id, ErrNotFound)
	}
	return errors.Join(err, refusal)
}

// newerMisses is how many reads from after the write may lack it before it counts as lost.
const newerMisses = 5

// confirm returns the policy after the write. It fails if a change has had no effect, but not if Graph stored another value.
func (c *Client) confirm(ctx context.Context, before *policy.Policy, changes []policy.Change) (*policy.Policy, error) {
	latest, misses := before, 0
	_, err := c.poll(ctx, c.clock.Now().Add(lagWindow), func(attempt int) (bool, error) {
		p, err := c.look(ctx, before.ID, c.memory.tick())
		if errors.Is(err, ErrNotFound) && c.isSurelyDeleted(ctx, before.ID, attempt) {
			return false, err
		}
		lagging := errors.Is(err, ErrNotFound) || err == nil && p.Version.Before(latest.Version)
		if lagging {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		if p.Version.After(before.Version) {
			misses++
		}
		latest = p
		return policy.Unmet(p, changes) == nil || misses == newerMisses, nil
	})
	if errors.Is(err, ErrNotFound) {
		return nil, fmt.Errorf("policy %s was deleted just after the write: %w", before.ID, err)
	}
	if err != nil {
		return nil, fmt.Errorf("the write was accepted, but could not be read back; the next plan shows whether it holds: %w", err)
	}

	untouched := policy.Untouched(before, latest, changes)
	if len(untouched) == 0 || latest.Version.After(before.Version) && policy.MayBeRespelt(changes, untouched) {
		return latest, nil
	}
	if policy.Equivalent(before, latest) {
		latest = nil
	}
	return latest, fmt.Errorf("%w at %s. Graph may be lagging, or may have ignored it; the next plan shows which. If it persists, make this change in the portal",
		ErrNoEffect, strings.Join(untouched, ", "))
}

// isSurelyDeleted tells a deleted policy from one that a replica lacks. It asks the recycle bin on every fourth attempt.
func (c *Client) isSurelyDeleted(ctx context.Context, id string, attempt int) bool {
	if c.memory.hasDeleted(id) {
		return true
	}
	return attempt%4 == 0 && c.inRecycleBin(ctx, id)
}

// deletePatience bounds the wait for a deleted policy to leave the list. The
// deletion itself is certain; this only spares the next reader a ghost.
const deletePatience = 10 * time.Second

// DeletePolicy succeeds also if the policy is gone already.
func (c *Client) DeletePolicy(ctx context.Context, id string, stamp Stamp) error {
	if err := c.write(ctx, id, c.memory.newest(id, stamp), abstractions.DELETE, nil); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	c.memory.with(func() { c.memory.gone[id] = true })
	_, _ = c.poll(ctx, c.clock.Now().Add(deletePatience), func(int) (bool, error) { return c.listAnew(ctx).find(id) == nil, nil })
	return nil
}
