package provider

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/review"
)

// ownedTags returns the values that the resource has set or agreed to. The state
// cannot say: a refresh puts other people's values there too.
func ownedTags(ctx context.Context, state tagsModel, private privateState, diags *diag.Diagnostics) map[string]string {
	if owned := load[map[string]string](ctx, private, ownedKey, diags); owned != nil {
		return owned
	}
	owned := state.tags()
	for _, name := range load[[]string](ctx, private, importedKey, diags) {
		delete(owned, name)
	}
	return owned
}

// tagsSuccessor tells the delete of a replacement what the create will do.
// Terraform gives it the private state that the create was planned with.
type tagsSuccessor struct {
	DeviceID string `json:"device_id"` // both ids are "" if the device was not known at plan
	ObjectID string `json:"object_id"`
	Names    string `json:"names"` // see handoverKey
}

func successorOf(config tagsModel) tagsSuccessor {
	return tagsSuccessor{DeviceID: config.key().DeviceID, ObjectID: config.key().ObjectID, Names: config.names()}
}

// handoverKey finds a successor among the resources of one device, no two of which may share a key.
type handoverKey struct{ objectID, names string }

// namesUnknown stands for the names of a map that is not known at plan.
const namesUnknown = "unknown"

func (m tagsModel) names() string {
	if m.Attributes.IsUnknown() {
		return namesUnknown
	}
	return strings.Join(slices.Sorted(maps.Keys(m.tags())), ",")
}

var errUnknownSuccessor = errors.New("the resource is being replaced while its device is not known. If that turns out to be the same one, it would lose a tag " +
	"that an enabled policy tests until the create has run. Apply what the id depends on first, with -target, or leave out the replacement")

// isTested reports whether an enabled policy tests one of the tags that have a value.
func (t *tenant) isTested(ctx context.Context, tags map[string]string) bool {
	for a, value := range byAttribute(tags) {
		if value != "" && t.gate.TestsTag(ctx, a) {
			return true
		}
	}
	return false
}

// tagsWrite is what one resource does to one device.
type tagsWrite struct {
	key graph.DeviceKey
	set map[string]string
	// owned are cleared, unless set names them or they are no longer the resource's.
	owned                  map[string]string
	destroys, allowLockout bool
}

// write makes the change in one request, if the gate lets it.
func (r *tagsResource) write(ctx context.Context, w tagsWrite, private privateState, diags *diag.Diagnostics) (d *graph.Device, err error) {
	turn := r.tags.writing.Of(strings.ToLower(w.key.ObjectID))
	if err := turn.Acquire(ctx); err != nil {
		return nil, err
	}
	defer turn.Release()
	stamp := load[graph.TagStamp](ctx, private, stampKey, diags)
	d, err = r.client.ReadDevice(ctx, w.key, stamp)
	if err != nil {
		return nil, err
	}

	deviceID, tags, current := d.Get(devicefilter.DeviceID), map[string]string{}, map[string]string{}
	for name, value := range w.owned {
		if _, kept := w.set[name]; !kept && r.ledger.mayClear(slot{id: deviceID, name: name}) && d.Tag(name) == value {
			tags[name] = ""
		}
	}
	maps.Copy(tags, w.set)
	for name := range tags {
		current[name] = d.Tag(name)
	}

	pass := r.gate.Begin()
	defer func() { pass.End(err) }()
	step := review.TagStep{DeviceID: deviceID, Device: d.Device, Before: byAttribute(current), After: byAttribute(tags), Destroys: w.destroys, AllowLockout: w.allowLockout}
	if err := r.admit(pass.Tags(ctx, step), nothingWritten, diags); err != nil {
		return nil, err
	}
	for name := range w.set {
		r.ledger.adopt(slot{id: deviceID, name: name})
	}
	stamp, err = r.client.WriteTags(ctx, d, stamp, tags)
	save(ctx, private, stampKey, stamp, diags)
	return d, err
}

// acquire sets the tags of a device that the resource did not have.
func (r *tagsResource) acquire(ctx context.Context, plan tagsModel, private privateState, diags *diag.Diagnostics) (*graph.Device, error) {
	d, err := r.client.LookUpDevice(ctx, plan.key(), graph.TagStamp{})
	if err != nil {
		return nil, err
	}
	objectID := strings.ToLower(d.ObjectID)
	inherited, ok := r.tags.handed.get(handoverKey{objectID: objectID, names: plan.names()})
	if !ok {
		inherited, _ = r.tags.handed.get(handoverKey{objectID: objectID, names: namesUnknown})
	}
	return r.write(ctx, tagsWrite{key: graph.DeviceKey{ObjectID: objectID}, set: plan.tags(), owned: inherited, allowLockout: plan.AllowLockout.ValueBool()}, private, diags)
}

func (r *tagsResource) giveUp(ctx context.Context, state tagsModel, owned map[string]string, private privateState, diags *diag.Diagnostics) {
	_, err := r.write(ctx, tagsWrite{key: state.key(), owned: owned, destroys: true, allowLockout: state.AllowLockout.ValueBool()}, private, diags)
	if !errors.Is(err, graph.ErrNotFound) {
		r.addWriteError(diags, "Cannot clear the extension attributes", err)
	}
}

func (r *tagsResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	var plan tagsModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Create, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	d, err := r.acquire(ctx, plan, resp.Private, &resp.Diagnostics)
	if err != nil {
		r.addDeviceError(&resp.Diagnostics, "Cannot set the extension attributes", err)
		return
	}
	save(ctx, resp.Private, ownedKey, plan.tags(), &resp.Diagnostics)
	resp.Diagnostics.Append(plan.store(ctx, d, &resp.State, resp.Identity)...)
}

func (r *tagsResource) Update(ctx context.Context, req resource.UpdateRequest, resp *resource.UpdateResponse) {
	var plan, state tagsModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Update, defaultUpdateTimeout, &resp.Diagnostics)
	defer cancel()

	var d *graph.Device
	var err error
	owned := ownedTags(ctx, state, resp.Private, &resp.Diagnostics)
	if state.isDevice(plan.key()) {
		d, err = r.write(ctx, tagsWrite{key: state.key(), set: plan.tags(), owned: owned, allowLockout: plan.AllowLockout.ValueBool()}, resp.Private, &resp.Diagnostics)
	} else {
		d, err = r.move(ctx, plan, state, owned, resp.Private, &resp.Diagnostics)
	}
	if err != nil {
		r.addDeviceError(&resp.Diagnostics, "Cannot change the extension attributes", err)
	}
	if resp.Diagnostics.HasError() {
		return
	}
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, importedKey, nil)...)
	save(ctx, resp.Private, ownedKey, plan.tags(), &resp.Diagnostics)
	resp.Diagnostics.Append(plan.store(ctx, d, &resp.State, resp.Identity)...)
}

// move tags the new device before it clears the old one. The state keeps the
// old device until both are done, and a second try finds the new tags in place.
func (r *tagsResource) move(ctx context.Context, plan, state tagsModel, owned map[string]string, private privateState, diags *diag.Diagnostics) (*graph.Device, error) {
	// A stamp is about one device, so each half has private state of its own.
	acquired := scratchState{}
	d, err := r.acquire(ctx, plan, acquired, diags)
	if err != nil {
		return nil, err
	}
	r.giveUp(ctx, state, owned, private, diags)
	if !diags.HasError() {
		diags.Append(private.SetKey(ctx, stampKey, acquired[stampKey])...)
	}
	return d, nil
}

func (r *tagsResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	var state tagsModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	successor := take[*tagsSuccessor](ctx, resp.Private, successorKey, &resp.Diagnostics)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, state.Timeouts.Delete, defaultTimeout, &resp.Diagnostics)
	defer cancel()

	owned := ownedTags(ctx, state, resp.Private, &resp.Diagnostics)
	switch {
	case successor == nil:
	case state.isDevice(graph.DeviceKey{ObjectID: successor.ObjectID, DeviceID: successor.DeviceID}):
		r.tags.handed.put(handoverKey{objectID: strings.ToLower(state.ObjectID.ValueString()), names: successor.Names}, owned)
		r.noteOwned(state, owned)
		return
	case successor.ObjectID+successor.DeviceID == "" && r.isTested(ctx, owned):
		addError(&resp.Diagnostics, "Cannot replace the extension attributes", errUnknownSuccessor)
		return
	}
	r.giveUp(ctx, state, owned, resp.Private, &resp.Diagnostics)
}

// noteOwned keeps a resource that takes the tags over from calling them foreign.
func (t *tenant) noteOwned(state tagsModel, owned map[string]string) {
	for name, value := range owned {
		t.tags.owned.put(state.slot(name), value)
	}
}
