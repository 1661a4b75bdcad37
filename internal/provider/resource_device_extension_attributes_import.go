package provider

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

// ImportState takes either id, and after a slash the keys to own.
func (r *tagsResource) ImportState(ctx context.Context, req resource.ImportStateRequest, resp *resource.ImportStateResponse) {
	id, list, named := strings.Cut(importID(ctx, req, resp, "object_id"), "/")
	names := strings.Split(list, ",")
	err := validators.GUID(id)
	for _, name := range names {
		if named && err == nil {
			err = validators.ExtensionAttributeName(name)
		}
	}
	if err != nil {
		resp.Diagnostics.AddError("Invalid import id", prose.Sentence(err)+" Give a device's object id or deviceId, optionally followed by /extensionAttribute1,extensionAttribute2.")
		return
	}
	d, err := r.client.ReadDevice(ctx, graph.DeviceKey{ObjectID: id}, graph.TagStamp{})
	if errors.Is(err, graph.ErrNotFound) {
		d, err = r.client.ReadDevice(ctx, graph.DeviceKey{DeviceID: id}, graph.TagStamp{})
	}
	if err != nil {
		r.addDeviceError(&resp.Diagnostics, "Cannot read the device", err)
		return
	}
	values := map[string]attr.Value{}
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		if slices.Contains(names, a.String()) || (!named && d.Get(a) != "") {
			values[a.String()] = optionalString(d.Get(a))
		}
	}
	if !named {
		save(ctx, resp.Private, importedKey, slices.Sorted(maps.Keys(values)), &resp.Diagnostics)
	}
	var m tagsModel
	resp.Diagnostics.Append(resp.State.SetAttribute(ctx, path.Root("attributes"), types.MapValueMust(types.StringType, values))...)
	resp.Diagnostics.Append(resp.State.Get(ctx, &m)...)
	resp.Diagnostics.Append(m.store(ctx, d, &resp.State, resp.Identity)...)
}
