package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// tagsPlanner plans one extension attributes resource.
type tagsPlanner struct {
	*tenant
	token string
	owned map[string]string
	stamp graph.TagStamp
	diags *diag.Diagnostics
}

// ModifyPlan previews and guards the change, and decides whether another device replaces the resource.
func (r *tagsResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	var config, plan, state *tagsModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if plan != nil {
		resp.Diagnostics.Append(req.Config.Get(ctx, &config)...)
	}
	if resp.Diagnostics.HasError() || r.tenant == nil {
		return
	}
	defer r.nameDeleted(&resp.Diagnostics)
	resp.Diagnostics.Append(r.auditPolicyPlans(ctx, req)...)
	p := tagsPlanner{tenant: r.tenant, diags: &resp.Diagnostics}
	p.token = tokenOf(ctx, resp.Private, p.diags)
	if state != nil {
		p.owned, p.stamp = ownedTags(ctx, *state, resp.Private, p.diags), load[graph.TagStamp](ctx, resp.Private, stampKey, p.diags)
	}
	if plan == nil {
		p.planRelease(ctx, *state)
		return
	}
	p.diags.Append(r.audit(ctx, req, mayBeTrue(plan.AllowLockout))...)
	if state == nil {
		save(ctx, resp.Private, successorKey, successorOf(*config), p.diags)
		deviceID := p.planCreate(ctx, *config)
		// So that a rule or a guard which takes the id from here can be judged in the plan.
		if config.DeviceID.IsNull() && deviceID != "" {
			p.diags.Append(resp.Plan.SetAttribute(ctx, path.Root("device_id"), strings.ToLower(deviceID))...)
		}
		return
	}

	r.tags.firstCall.put(p.token, *state)
	if state.isDevice(config.key()) {
		p.planWrite(ctx, *plan, state)
		return
	}

	// An unknown id may turn out to be the same device, which a replacement would
	// leave without its tags. So it is an update, and stays one during apply.
	for name, configured := range map[string]types.String{"id": types.StringNull(), "device_id": config.DeviceID, "object_id": config.ObjectID} {
		if configured.IsNull() {
			p.diags.Append(resp.Plan.SetAttribute(ctx, path.Root(name), types.StringUnknown())...)
		}
	}
	if config.key() == (graph.DeviceKey{}) {
		p.planUnknownDevice(ctx, *config, state)
		return
	}
	if r.refreshed.has(state.slot("")) {
		resp.RequiresReplace.Append(path.Root("device_id"), path.Root("object_id"))
	}
	p.planWrite(ctx, *config, nil)
	p.planRelease(ctx, *state)
}

func (p tagsPlanner) report(report review.Report) {
	p.diags.Append(p.reported(report, path.Empty())...)
}

// planCreate returns the deviceId if it has come to know it.
func (p tagsPlanner) planCreate(ctx context.Context, config tagsModel) (deviceID string) {
	replaced, isReplacement := p.tags.firstCall.get(p.token)
	switch unknown := config.key() == (graph.DeviceKey{}); {
	case unknown && isReplacement:
		if p.isTested(ctx, replaced.tags()) {
			addError(p.diags, "Cannot replace the extension attributes", errUnknownSuccessor)
		}
	case unknown:
		for name, value := range config.tags() {
			p.diags.Append(p.ledger.claimLookalike(tagContent(name, value), p.token))
		}
		p.planUnknownDevice(ctx, config, nil)
	case isReplacement:
		// The first call has reviewed it. Terraform drops the warnings of this one.
		if replaced.isDevice(config.key()) {
			return replaced.deviceID()
		}
	default:
		return p.planWrite(ctx, config, nil)
	}
	return ""
}

func tagContent(name, value string) content {
	return content{key: name + " " + value, name: name + " = " + prose.Quote(value)}
}

func (p tagsPlanner) planUnknownDevice(ctx context.Context, config tagsModel, state *tagsModel) {
	for _, step := range awaitedDeviceSteps(state, config) {
		p.report(p.gate.PlanTags(ctx, step))
	}
}

func (p tagsPlanner) warn(kind, summary, detail string) {
	p.warnOfTag(p.diags, kind, diag.NewWarningDiagnostic(summary, detail))
}

// clearing returns the keys that giving them up would clear, each with "".
func (p tagsPlanner) clearing(ctx context.Context, state tagsModel, names []string) map[string]string {
	cleared, current := map[string]string{}, state.tags()
	var foreign []string
	for _, name := range names {
		owned, isOwned := p.owned[name]
		switch {
		case current[name] == "":
		case p.ledger.isAdopted(state.slot(name)): // create_before_destroy plans the destroy again, after its successor is made
		case isOwned && owned == current[name]:
			cleared[name] = ""
		case isOwned:
			p.warn("foreign value", name+" of device "+state.deviceID()+" stays", fmt.Sprintf("Someone else has set it to %s, so it is not this resource's to clear.", prose.Quote(current[name])))
		default:
			foreign = append(foreign, name)
		}
	}
	if foreign != nil {
		p.warn("imported", "Imported extension attributes stay on the device", strings.Join(foreign, ", ")+
			` came with the import and will be left as found. To clear one, set it to "".`)
	}

	for name := range cleared {
		leaving := release{token: p.token, writes: true, harmful: p.isTested(ctx, map[string]string{name: current[name]})}
		if taker := p.ledger.release(state.slot(name), leaving); taker != nil {
			p.warnOfTag(p.diags, "handover", handOver(state.slot(name).String(), leaving, *taker))
		}
		p.diags.Append(p.ledger.releaseLookalike(tagContent(name, current[name]), leaving))
	}
	return cleared
}

// planRelease goes by the device as Graph has it, since Terraform may not have refreshed the state yet.
func (p tagsPlanner) planRelease(ctx context.Context, state tagsModel) {
	var device *devicefilter.Device
	if d, err := p.lookUp(ctx, state); err == nil { // a refresh reports the error
		device = d.Device
		state = state.withValuesOf(d)
	}
	cleared := p.clearing(ctx, state, slices.Sorted(maps.Keys(state.tags())))
	if len(cleared) == 0 || p.diags.HasError() {
		return
	}
	step := clearingStep(state, cleared)
	step.Device = device
	p.report(p.gate.PlanTags(ctx, step))
}

func (p tagsPlanner) lookUp(ctx context.Context, m tagsModel) (*graph.Device, error) {
	ctx, cancel := within(ctx, m.Timeouts.Read, defaultTimeout, p.diags)
	defer cancel()
	return p.client.LookUpDevice(ctx, m.key(), p.stamp)
}

// planWrite reviews setting the tags. state is nil if the resource does not have them yet. It returns the deviceId, or "".
func (p tagsPlanner) planWrite(ctx context.Context, plan tagsModel, state *tagsModel) (deviceID string) {
	deviceID = plan.deviceID()
	var device *devicefilter.Device
	wanted, held := plan.tags(), map[string]string{}
	if state != nil {
		held = state.tags()
	}
	if plan.Attributes.IsUnknown() {
		for name := range held {
			wanted[name] = impact.UnknownTag
		}
	}

	current := maps.Clone(held)
	if state == nil || !maps.Equal(wanted, held) {
		d, ok := p.deviceToWrite(ctx, plan)
		if !ok {
			return ""
		}
		if d != nil {
			deviceID = d.Get(devicefilter.DeviceID)
			device = d.Device
			for name := range wanted {
				current[name] = d.Tag(name)
			}
		}
	}
	if deviceID == "" {
		return "" // offline, with only an object id that the export lacks
	}

	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		_, had := held[name]
		s := slot{id: deviceID, name: name}
		p.claimTag(s, claim{token: p.token, isNew: !had, writes: !had || current[name] != wanted[name]})
		p.warnOfOverwriting(s, current[name], wanted[name])
	}
	var cleared map[string]string
	if state != nil {
		dropped := slices.DeleteFunc(slices.Sorted(maps.Keys(held)), func(name string) bool { _, kept := wanted[name]; return kept })
		cleared = p.clearing(ctx, *state, dropped)
	}
	if !p.diags.HasError() {
		step := tagsStep(deviceID, plan, current, cleared)
		step.Device = device
		p.report(p.gate.PlanTags(ctx, step))
	}
	return deviceID
}

// deviceToWrite returns no device if the plan may go on without one, and false if it ends here.
func (p tagsPlanner) deviceToWrite(ctx context.Context, plan tagsModel) (*graph.Device, bool) {
	d, err := p.lookUp(ctx, plan)
	switch {
	case errors.Is(err, auth.ErrSignIn) && p.mayPlanOffline():
		p.warn("not read", "The devices to tag were not read", prose.Sentence(err))
		export, _ := p.source.Export(ctx) // a preview or guard that needs it says what is wrong
		if export == nil || plan.deviceID() != "" {
			return nil, true
		}
		return graph.FindDevice(export, plan.key()), true
	case errors.Is(err, graph.ErrNotFound):
		p.diags.Append(p.missing(cmp.Or(plan.ObjectID.ValueString(), plan.DeviceID.ValueString()), noDevice, noDeviceDetail))
		return nil, false
	case err != nil:
		addError(p.diags, "Cannot read the device", err)
		return nil, false
	case !d.ExtensionsVisible():
		p.warn("hidden", "Conditional Access cannot see the extension attributes of "+prose.Shorten(d.Get(devicefilter.DisplayName), 60),
			"It sees them only on a device that is Intune-managed, compliant or hybrid joined, and this one is none of those. "+
				"The values will be stored, but filters will treat them as null.")
	}
	return d, true
}

func (s slot) String() string { return s.name + " of device " + s.id }

func (p tagsPlanner) claimTag(s slot, c claim) {
	rival, leaving := p.ledger.claim(s, c)
	summary, detail := "Two resources manage "+s.String(), "Each would undo the other, and destroying one would clear what the other keeps. "+
		"Keep the key in one resource; let go of the other with a removed block whose lifecycle has destroy = false."
	switch {
	case rival != nil && (rival.writes || c.writes):
		p.diags.AddError(summary, detail)
	case rival != nil:
		p.warn("two owners", summary, detail)
	case leaving != nil:
		p.warnOfTag(p.diags, "handover", handOver(s.String(), *leaving, c))
	}
}

func (p tagsPlanner) warnOfOverwriting(s slot, current, wanted string) {
	ours, _ := p.tags.owned.get(s)
	isForeign := current != "" && current != ours && current != p.owned[s.name]
	changes := wanted != current && wanted != impact.UnknownTag
	if isForeign && changes {
		p.warn("overwriting", "Overwriting "+s.String(), fmt.Sprintf("It is %s, which this resource did not set, and becomes %s. Destroying the resource does not bring the old value back.",
			prose.Quote(current), prose.Quote(wanted)))
	}
}
