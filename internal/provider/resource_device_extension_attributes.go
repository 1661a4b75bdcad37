package provider

import (
	"context"
	"errors"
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
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/validators"
)

type tagsResource struct{ tenantResource }

var (
	_ resource.ResourceWithModifyPlan  = (*tagsResource)(nil)
	_ resource.ResourceWithImportState = (*tagsResource)(nil)
	_ resource.ResourceWithIdentity    = (*tagsResource)(nil)
)

type tagsModel struct {
	ID           types.String   `tfsdk:"id"`
	DeviceID     types.String   `tfsdk:"device_id"`
	ObjectID     types.String   `tfsdk:"object_id"`
	Attributes   types.Map      `tfsdk:"attributes"`
	AllowLockout types.Bool     `tfsdk:"allow_lockout"`
	Timeouts     timeouts.Value `tfsdk:"timeouts"`
}

func (m tagsModel) key() graph.DeviceKey {
	return graph.DeviceKey{ObjectID: m.ObjectID.ValueString(), DeviceID: m.DeviceID.ValueString()}
}

// deviceID is "" if only the object id is known.
func (m tagsModel) deviceID() string { return strings.ToLower(m.DeviceID.ValueString()) }

func (m tagsModel) slot(name string) slot { return slot{id: m.deviceID(), name: name} }

// isDevice reports whether the key names the device of this state.
func (m tagsModel) isDevice(key graph.DeviceKey) bool {
	if key.ObjectID != "" {
		return strings.EqualFold(key.ObjectID, m.ObjectID.ValueString())
	}
	return key.DeviceID != "" && strings.EqualFold(key.DeviceID, m.DeviceID.ValueString())
}

func byAttribute(tags map[string]string) map[devicefilter.Attribute]string {
	values := map[devicefilter.Attribute]string{}
	for name, value := range tags {
		if a, ok := devicefilter.LookupAttribute(name); ok {
			values[a] = value
		}
	}
	return values
}

// tags returns the named attributes; null, like "", means unset.
func (m tagsModel) tags() map[string]string {
	tags := map[string]string{}
	for name, value := range m.Attributes.Elements() {
		text, _ := value.(types.String)
		tags[name] = text.ValueString()
		if value.IsUnknown() {
			tags[name] = impact.UnknownTag
		}
	}
	return tags
}

// withValuesOf gives the named attributes the values that the device has.
func (m tagsModel) withValuesOf(d *graph.Device) tagsModel {
	values := m.Attributes.Elements()
	for name, prior := range m.tags() {
		if d.Tag(name) != prior {
			values[name] = optionalString(d.Tag(name))
		}
	}
	m.Attributes = types.MapValueMust(types.StringType, values)
	return m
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
	resp.ResourceBehavior.MutableIdentity = true // see ModifyPlan
}

func (*tagsResource) Schema(ctx context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	id := func(doc string, checks ...validator.String) schema.Attribute {
		return schema.StringAttribute{
			Optional: true, Computed: true, MarkdownDescription: doc + " Set exactly one of `device_id` and `object_id`.",
			Validators:    append(check(validators.GUID), checks...),
			PlanModifiers: []planmodifier.String{stringplanmodifier.UseStateForUnknown(), keepIfSame(strings.EqualFold)},
		}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Extension attributes of a device, the tags that filters test. It owns only the keys that it names, reads each write back, " +
			"previews each change against the enabled policies that test the tag, and warns when Conditional Access would not see the values on that device.",
		Attributes: attributes{
			"id":            stableID("The device's object id."),
			"device_id":     id("The deviceId, as in rules.", stringvalidator.ExactlyOneOf(path.MatchRoot("object_id"))),
			"object_id":     id("The directory object id."),
			"allow_lockout": schema.BoolAttribute{Optional: true, MarkdownDescription: allowLockoutDoc},
			"attributes": schema.MapAttribute{
				Required: true, ElementType: types.StringType,
				MarkdownDescription: "Values by name, `extensionAttribute1` to `extensionAttribute15`, of up to 1,024 characters. " +
					"`\"\"` or `null` keeps an attribute clear. Dropping a key, or destroying the resource, clears it unless someone else has changed it.",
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

func (r *tagsResource) addDeviceError(diags *diag.Diagnostics, summary string, err error) {
	if errors.Is(err, graph.ErrNotFound) {
		diags.AddError(noDevice, noDeviceDetail)
	} else {
		r.addWriteError(diags, summary, err)
	}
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
	r.hasRefreshed.Store(true)
	r.refreshed.put(state.slot(""), true)
	d, err := r.client.LookUpDevice(ctx, state.key(), load[graph.TagStamp](ctx, resp.Private, stampKey, &resp.Diagnostics))
	if errors.Is(err, graph.ErrNotFound) {
		r.vanished.put(strings.ToLower(state.ObjectID.ValueString()), true)
		r.vanished.put(strings.ToLower(state.DeviceID.ValueString()), true)
		resp.State.RemoveResource(ctx)
		return
	}
	if err != nil {
		addError(&resp.Diagnostics, "Cannot read the device", err)
		return
	}

	// State that does not record what is owned does so from here on, before it takes in any drift.
	owned := ownedTags(ctx, state, resp.Private, &resp.Diagnostics)
	save(ctx, resp.Private, ownedKey, owned, &resp.Diagnostics)
	r.noteOwned(state, owned)

	resp.Diagnostics.Append(state.withValuesOf(d).store(ctx, d, &resp.State, resp.Identity)...)
}
