package provider

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-timeouts/resource/timeouts"
	"github.com/hashicorp/terraform-plugin-framework-validators/mapvalidator"
	"github.com/hashicorp/terraform-plugin-framework-validators/stringvalidator"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/stringplanmodifier"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/validators"
)

type tagsResource struct{ tenantResource }

var (
	_ resource.ResourceWithModifyPlan  = (*tagsResource)(nil)
	_ resource.ResourceWithImportState = (*tagsResource)(nil)
	_ resource.ResourceWithIdentity    = (*tagsResource)(nil)
)

type tagsModel struct {
	ID         types.String   `tfsdk:"id"`
	DeviceID   types.String   `tfsdk:"device_id"`
	ObjectID   types.String   `tfsdk:"object_id"`
	Attributes types.Map      `tfsdk:"attributes"`
	Timeouts   timeouts.Value `tfsdk:"timeouts"`
}

func (m tagsModel) key() graph.DeviceKey {
	return graph.DeviceKey{ObjectID: m.ObjectID.ValueString(), DeviceID: m.DeviceID.ValueString()}
}

// tags returns the named attributes; null, like "", means unset.
func (m tagsModel) tags() map[string]string {
	tags := map[string]string{}
	for name, value := range m.Attributes.Elements() {
		text, _ := value.(types.String)
		tags[name] = text.ValueString()
	}
	return tags
}

// store fills in the ids that the configuration left out.
func (m tagsModel) store(ctx context.Context, d *graph.Device, state *tfsdk.State, identity *tfsdk.ResourceIdentity) diag.Diagnostics {
	m.ID = types.StringValue(d.ObjectID)
	if m.ObjectID.ValueString() == "" {
		m.ObjectID = m.ID
	}
	if m.DeviceID.ValueString() == "" {
		m.DeviceID = types.StringValue(d.Get(devicefilter.DeviceID))
	}
	return append(state.Set(ctx, &m), identity.SetAttribute(ctx, path.Root("object_id"), d.ObjectID)...)
}

func (*tagsResource) Metadata(_ context.Context, req resource.MetadataRequest, resp *resource.MetadataResponse) {
	resp.TypeName = req.ProviderTypeName + "_device_extension_attributes"
}

func (*tagsResource) Schema(ctx context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	id := func(doc string, checks ...validator.String) schema.Attribute {
		return schema.StringAttribute{
			Optional: true, Computed: true, MarkdownDescription: doc + " Set exactly one of `device_id` and `object_id`.",
			Validators:    append(check(validators.GUID), checks...),
			PlanModifiers: []planmodifier.String{stringplanmodifier.UseStateForUnknown(), keepIfSame(strings.EqualFold), stringplanmodifier.RequiresReplace()},
		}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Extension attributes of a device, the tags that filters test. It owns only the keys that it names, reads each write back, " +
			"and warns when Conditional Access would not see the values on that device.",
		Attributes: attributes{
			"id":        stableID("The device's object id."),
			"device_id": id("The deviceId, as in rules.", stringvalidator.ExactlyOneOf(path.MatchRoot("object_id"))),
			"object_id": id("The directory object id."),
			"attributes": schema.MapAttribute{
				Required: true, ElementType: types.StringType,
				MarkdownDescription: "Values by name, `extensionAttribute1` to `extensionAttribute15`, of up to 1,024 characters. " +
					"`\"\"` or `null` keeps an attribute clear. Dropping a key, or destroying the resource, clears it.",
				Validators: []validator.Map{
					mapvalidator.KeysAre(check(validators.ExtensionAttributeName)...),
					mapvalidator.ValueStringsAre(check(validators.ExtensionAttributeValue)...),
				},
			},
		},
		Blocks: blocks{"timeouts": timeoutsBlock(ctx)},
	}
}

func (*tagsResource) IdentitySchema(_ context.Context, _ resource.IdentitySchemaRequest, resp *resource.IdentitySchemaResponse) {
	resp.IdentitySchema = identityOf("object_id", "The device's directory object id.")
}

const (
	noDevice       = "The device does not exist"
	noDeviceDetail = "The tenant has no device with this id. A device has two: the portal's Device ID goes in device_id, and its Object ID in object_id."
)

func addDeviceError(diags *diag.Diagnostics, summary string, err error) {
	if errors.Is(err, graph.ErrNotFound) {
		diags.AddError(noDevice, noDeviceDetail)
	} else {
		addError(diags, summary, err)
	}
}

// write sets the plan's attributes and clears the given ones.
func (r *tagsResource) write(ctx context.Context, key graph.DeviceKey, tags map[string]string, toClear []string, private privateState, diags *diag.Diagnostics) (*graph.Device, error) {
	for _, name := range toClear {
		tags[name] = ""
	}
	stamp := load[graph.TagStamp](ctx, private, stampKey, diags)
	d, err := r.client.ReadDevice(ctx, key, stamp)
	if err == nil {
		stamp, err = r.client.WriteTags(ctx, d, stamp, tags)
		save(ctx, private, stampKey, stamp, diags)
	}
	return d, err
}

func (r *tagsResource) Create(ctx context.Context, req resource.CreateRequest, resp *resource.CreateResponse) {
	var plan tagsModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Create, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	d, err := r.write(ctx, plan.key(), plan.tags(), nil, resp.Private, &resp.Diagnostics)
	if err != nil {
		addDeviceError(&resp.Diagnostics, "Cannot set the extension attributes", err)
		return
	}
	resp.Diagnostics.Append(plan.store(ctx, d, &resp.State, resp.Identity)...)
}

func (r *tagsResource) Read(ctx context.Context, req resource.ReadRequest, resp *resource.ReadResponse) {
	var state tagsModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	resp.Diagnostics.Append(resp.Identity.SetAttribute(ctx, path.Root("object_id"), state.ID)...)
	ctx, cancel := within(ctx, state.Timeouts.Read, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	d, err := r.client.ReadDevice(ctx, state.key(), load[graph.TagStamp](ctx, resp.Private, stampKey, &resp.Diagnostics))
	if errors.Is(err, graph.ErrNotFound) {
		r.vanished.Store(strings.ToLower(state.ObjectID.ValueString()), true)
		r.vanished.Store(strings.ToLower(state.DeviceID.ValueString()), true)
		resp.State.RemoveResource(ctx)
		return
	} else if err != nil {
		addError(&resp.Diagnostics, "Cannot read the device", err)
		return
	}
	values := state.Attributes.Elements()
	for name, prior := range state.tags() {
		if d.Tag(name) != prior {
			values[name] = optionalString(d.Tag(name))
		}
	}
	state.Attributes = types.MapValueMust(types.StringType, values)
	resp.Diagnostics.Append(state.store(ctx, d, &resp.State, resp.Identity)...)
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
	owned, _ := dropped(ctx, plan, state, resp.Private, &resp.Diagnostics)
	d, err := r.write(ctx, state.key(), plan.tags(), owned, resp.Private, &resp.Diagnostics)
	if err != nil {
		addDeviceError(&resp.Diagnostics, "Cannot change the extension attributes", err)
		return
	}
	resp.Diagnostics.Append(resp.Private.SetKey(ctx, importedKey, nil)...)
	resp.Diagnostics.Append(plan.store(ctx, d, &resp.State, resp.Identity)...)
}

func (r *tagsResource) Delete(ctx context.Context, req resource.DeleteRequest, resp *resource.DeleteResponse) {
	var state tagsModel
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() {
		return
	}
	ctx, cancel := within(ctx, state.Timeouts.Delete, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	_, err := r.write(ctx, state.key(), map[string]string{}, slices.Collect(maps.Keys(state.tags())), resp.Private, &resp.Diagnostics)
	if err != nil && !errors.Is(err, graph.ErrNotFound) {
		addError(&resp.Diagnostics, "Cannot clear the extension attributes", err)
	}
}
