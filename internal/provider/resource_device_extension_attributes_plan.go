package provider

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/auth"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/prose"
)

// dropped splits the keys that the plan no longer names into those to clear and
// those that only an import had named, which were never the resource's own.
func dropped(ctx context.Context, plan, state tagsModel, private privateState, diags *diag.Diagnostics) (owned, foreign []string) {
	imported, planned := load[[]string](ctx, private, importedKey, diags), plan.tags()
	for _, name := range slices.Sorted(maps.Keys(state.tags())) {
		switch _, kept := planned[name]; {
		case kept:
		case slices.Contains(imported, name):
			foreign = append(foreign, name)
		default:
			owned = append(owned, name)
		}
	}
	return owned, foreign
}

func (r *tagsResource) ModifyPlan(ctx context.Context, req resource.ModifyPlanRequest, resp *resource.ModifyPlanResponse) {
	var plan, state *tagsModel
	resp.Diagnostics.Append(req.Plan.Get(ctx, &plan)...)
	resp.Diagnostics.Append(req.State.Get(ctx, &state)...)
	if resp.Diagnostics.HasError() || r.tenant == nil || plan == nil || req.Plan.Raw.Equal(req.State.Raw) {
		return
	}
	if state != nil && !plan.Attributes.IsUnknown() {
		if _, foreign := dropped(ctx, *plan, *state, resp.Private, &resp.Diagnostics); foreign != nil {
			resp.Diagnostics.AddWarning("Imported extension attributes stay on the device", strings.Join(foreign, ", ")+
				` came with the import and will be left as found. To clear one, set it to "".`)
		}
	}
	// The configured id, since the other may still be that of a device being replaced.
	var config tagsModel
	resp.Diagnostics.Append(req.Config.Get(ctx, &config)...)
	if config.key() == (graph.DeviceKey{}) {
		return
	}
	ctx, cancel := within(ctx, plan.Timeouts.Read, defaultTimeout, &resp.Diagnostics)
	defer cancel()
	d, err := r.client.ReadDevice(ctx, config.key(), graph.TagStamp{})
	switch {
	case errors.Is(err, auth.ErrSignIn) && r.mayPlanOffline():
		resp.Diagnostics.AddWarning("The devices to tag were not read", prose.Sentence(err))
	case errors.Is(err, graph.ErrNotFound):
		resp.Diagnostics.Append(r.missing(config.ObjectID.ValueString()+config.DeviceID.ValueString(), noDevice, noDeviceDetail))
	case err != nil:
		addError(&resp.Diagnostics, "Cannot read the device", err)
	case !d.ExtensionsVisible():
		resp.Diagnostics.AddWarning("Conditional Access cannot see the extension attributes of "+prose.Shorten(d.Get(devicefilter.DisplayName), 60),
			"It sees them only on a device that is Intune-managed, compliant or hybrid joined, and this one is none of those. "+
				"The values will be stored, but filters will treat them as null.")
	}
}
