package review

import (
	"context"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/patience"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/signinlog"
)

// reader reads the facts for one review. It implements guard.Facts.
type reader struct {
	gate *Gate
	// source and options are the gate's.
	source  Source
	options Options

	ctx   context.Context
	stage Stage
	// directoryBound is for accounts, groups, roles and locations, and bound for all other reads.
	bound, directoryBound patience.Bound
	// referents is nil but in a finished plan.
	referents *referents
	*readerMemory
}

// readerMemory is shared by the readers of one review.
type readerMemory struct {
	devices map[string]guard.Device
	// hasListedFleet is true once a guard has asked for all devices.
	hasListedFleet bool
	// notices are about where the facts came from.
	notices []Notice
}

// newReader waits for as long as a read takes. But a plan that cannot read the directory only warns, and the write reads it again.
func (g *Gate) newReader(ctx context.Context, stage Stage) *reader {
	r := &reader{gate: g, source: g.source, options: g.options, ctx: ctx, stage: stage}
	r.readerMemory = &readerMemory{devices: map[string]guard.Device{}}
	r = r.within(patience.Unbounded)
	if stage == InPlan {
		r.directoryBound = g.patience.WhileGraphAnswers
	}
	return r
}

// briefly and whileGraphAnswers return readers for what no guard needs. Package patience says how long each waits.
func (r *reader) briefly() *reader           { return r.within(r.gate.patience.Briefly) }
func (r *reader) whileGraphAnswers() *reader { return r.within(r.gate.patience.WhileGraphAnswers) }

func (r *reader) within(bound patience.Bound) *reader {
	bounded := *r
	bounded.bound = bound
	bounded.directoryBound = bound
	return &bounded
}

// read makes one read within the reader's bound.
func read[T any](r *reader, from func(context.Context) (T, error)) (T, error) {
	ctx, done := r.bound(r.ctx)
	value, err := from(ctx)
	return value, done(err)
}

func readDirectory[T any](r *reader, from func(context.Context) (T, error)) (T, error) {
	return read(r.within(r.directoryBound), from)
}

// live returns the tenant as it is. If its policies cannot be read, it has none.
func (r *reader) live() guard.Tenant {
	t := r.unlisted()
	t.Policies, t.Unlisted = read(r, r.source.Policies)
	return t
}

// unlisted returns the tenant without its policies. Its tags are newer than any export or listing.
// A write rests on this process's own writes only.
func (r *reader) unlisted() (t guard.Tenant) {
	t.Tags = inventory.Tags{}
	if r.stage != AtWrite {
		r.gate.plan.copyRefreshedTo(t.Tags)
	}
	r.gate.apply.copyWrittenTo(t.Tags)
	return t
}

func (r *reader) Account(userID string) (policy.Account, error) {
	return readDirectory(r, func(ctx context.Context) (policy.Account, error) { return r.source.Account(ctx, userID) })
}

func (r *reader) GroupExists(groupID string) (bool, error) {
	return readDirectory(r, func(ctx context.Context) (bool, error) { return r.source.GroupExists(ctx, groupID) })
}

func (r *reader) GroupMembers(groupID string) (map[string]bool, error) {
	return readDirectory(r, func(ctx context.Context) (map[string]bool, error) { return r.source.GroupMembers(ctx, groupID) })
}

func (r *reader) RoleHolders(roleID string) ([]string, error) {
	return readDirectory(r, func(ctx context.Context) ([]string, error) { return r.source.RoleHolders(ctx, roleID) })
}

func (r *reader) NamedLocations() ([]policy.NamedLocation, error) {
	return readDirectory(r, r.source.NamedLocations)
}

func (r *reader) Memberships(userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	ctx, done := r.directoryBound(r.ctx)
	groups, roles, err = r.source.Memberships(ctx, userID, groupIDs, roleIDs)
	return groups, roles, done(err)
}

func (r *reader) Replay(c guard.Change, policyID string) (*replay.Result, error) {
	return r.replay(c, c.Edit(policyID), r.Fleet)
}

// replay tries an edit of one policy, from the tags and the other policies of one tenant to those of another.
func (r *reader) replay(c guard.Change, e policy.Edit, fleet func() (*inventory.Fleet, error)) (*replay.Result, error) {
	if !r.options.Replay {
		return nil, errNoLog
	}
	log, err := read(r, func(ctx context.Context) (*signinlog.Log, error) { return r.source.SignIns(ctx) })
	if err != nil {
		return nil, err
	}

	id := e.Latest().ID
	trial := replay.Trial{
		Before: e.Before, After: e.After, OthersBefore: c.Before.Remove(id).Policies, OthersAfter: c.After.Remove(id).Policies,
		OldTags: c.Before.Tags, NewTags: c.After.Tags, TenantID: r.options.TenantID, Fleet: fleet, Directory: r.source,
	}
	if r.referents != nil {
		trial = r.referents.restateTrial(trial)
	}
	return read(r, func(ctx context.Context) (*replay.Result, error) { return replay.Run(ctx, log, trial), nil })
}
