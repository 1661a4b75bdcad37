package provider

import (
	"maps"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/booldefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
)

// guardsModel is part of both resources that carry a filter.
type guardsModel struct {
	ProtectedDeviceIDs types.Set   `tfsdk:"protected_device_ids"`
	MaxNewlyInScope    types.Int64 `tfsdk:"max_newly_in_scope"`
	AllowLockout       types.Bool  `tfsdk:"allow_lockout"`
	IgnoreFindings     types.Set   `tfsdk:"ignore_findings"`
}

func withGuards(attributes map[string]schema.Attribute) map[string]schema.Attribute {
	maps.Copy(attributes, map[string]schema.Attribute{
		"protected_device_ids": schema.SetAttribute{
			Optional: true, ElementType: types.StringType, Validators: eachOfSet(check(validators.GUID)...),
			MarkdownDescription: "A [guard](../guides/previews-and-guards.md): the plan fails if one of these deviceIds would be in scope, might be, or is not in the fleet.",
		},
		"max_newly_in_scope": schema.Int64Attribute{
			Optional: true, Validators: []validator.Int64{int64validator.AtLeast(0)},
			MarkdownDescription: "A guard: the plan fails if more devices than this would enter scope. When a policy becomes enabled, every device in scope enters.",
		},
		"allow_lockout": schema.BoolAttribute{
			Optional: true, Computed: true, Default: booldefault.StaticBool(false),
			MarkdownDescription: "Unless this is `true`, the plan fails if an enabled policy would block all users from all apps with no excluded identity, " +
				"no other narrowing condition and no known device out of scope. Default `false`.",
		},
		"ignore_findings": schema.SetAttribute{Optional: true, ElementType: types.StringType, MarkdownDescription: ignoreFindingsDoc, Validators: ignoreFindingsValidators()},
	})
	return attributes
}

// protectsMoreThan reports whether a device is protected that was not before.
func (g guardsModel) protectsMoreThan(prior guardsModel) bool {
	before, _ := knownStrings(prior.ProtectedDeviceIDs)
	after, _ := knownStrings(g.ProtectedDeviceIDs)
	return slices.ContainsFunc(after, func(id string) bool { return !slices.Contains(before, id) })
}

func (g guardsModel) guards(newlyProtected bool) review.Guards {
	guards := review.Guards{NewlyProtected: newlyProtected, AllowLockout: g.AllowLockout.ValueBool() || g.AllowLockout.IsUnknown()}
	if ids, known := knownStrings(g.ProtectedDeviceIDs); known {
		guards.ProtectedDeviceIDs = ids
	}
	if !g.MaxNewlyInScope.IsUnknown() {
		guards.MaxNewlyInScope = g.MaxNewlyInScope.ValueInt64Pointer()
	}
	return guards
}
