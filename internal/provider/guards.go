package provider

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/booldefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/validators"
)

// guardsModel is part of both resources that carry a filter.
type guardsModel struct {
	ProtectedDeviceIDs   types.Set   `tfsdk:"protected_device_ids"`
	MaxNewlyInScope      types.Int64 `tfsdk:"max_newly_in_scope"`
	MaxNewlyOutOfScope   types.Int64 `tfsdk:"max_newly_out_of_scope"`
	MaxNewlyBlockedUsers types.Int64 `tfsdk:"max_newly_blocked_users"`
	AllowLockout         types.Bool  `tfsdk:"allow_lockout"`
	IgnoreFindings       types.Set   `tfsdk:"ignore_findings"`
}

const allowLockoutDoc = "Unless this is `true`, a write of this resource is refused if after it no Global Administrator could reach the admin portals, " +
	"counting every enabled policy in the tenant. Default `false`."

func withGuards(attributes map[string]schema.Attribute) map[string]schema.Attribute {
	limit := func(doc string) schema.Attribute {
		return schema.Int64Attribute{Optional: true, Validators: []validator.Int64{int64validator.AtLeast(0)}, MarkdownDescription: doc}
	}
	maps.Copy(attributes, map[string]schema.Attribute{
		"protected_device_ids": schema.SetAttribute{
			Optional: true, ElementType: types.StringType, Validators: eachOfSet(check(validators.GUID)...),
			MarkdownDescription: "A [guard](../guides/previews-and-guards.md): a change is refused if it would put one of these deviceIds in scope, or might, " +
				"whether through the filter, an enabling or a tag.",
		},
		"max_newly_in_scope":      limit("A guard: a change is refused if more devices than this would enter scope through the filter. When a policy becomes enabled, every device in scope enters. More that enter through tags draw a warning."),
		"max_newly_out_of_scope":  limit("A guard: a change is refused if more devices than this would leave the scope of a policy that stays enabled, through the filter or through tags."),
		"max_newly_blocked_users": limit("A guard: a change is refused if [replaying sign-ins](../guides/replay.md) finds more users than this who would, or might, be blocked by it while the policy is enabled."),
		"allow_lockout":           schema.BoolAttribute{Optional: true, Computed: true, Default: booldefault.StaticBool(false), MarkdownDescription: allowLockoutDoc},
		"ignore_findings":         schema.SetAttribute{Optional: true, ElementType: types.StringType, MarkdownDescription: ignoreFindingsDoc, Validators: ignoreFindingsValidators()},
	})
	return attributes
}

// protected leaves out the ids that are not known yet.
func (g guardsModel) protected() (ids []string) {
	texts, _ := knownStrings(g.ProtectedDeviceIDs)
	for _, id := range texts {
		if id != "" {
			ids = append(ids, strings.ToLower(id))
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// since returns the guards of a resource that had the prior ones.
func (g guardsModel) since(prior guardsModel) review.Guards {
	guards := review.Guards{
		ProtectedDeviceIDs:   g.protected(),
		MaxNewlyInScope:      knownLimit(g.MaxNewlyInScope),
		MaxNewlyOutOfScope:   knownLimit(g.MaxNewlyOutOfScope),
		MaxNewlyBlockedUsers: knownLimit(g.MaxNewlyBlockedUsers),
		AllowLockout:         g.AllowLockout.ValueBool(),
		Awaited:              g.awaited(),
	}
	before := prior.protected()
	for _, id := range guards.ProtectedDeviceIDs {
		if _, found := slices.BinarySearch(before, id); !found {
			guards.NewlyProtected = append(guards.NewlyProtected, id)
		}
	}
	if guards.Awaited != nil {
		guards.LastApplied = &review.Guards{
			MaxNewlyInScope:      knownLimit(prior.MaxNewlyInScope),
			MaxNewlyOutOfScope:   knownLimit(prior.MaxNewlyOutOfScope),
			MaxNewlyBlockedUsers: knownLimit(prior.MaxNewlyBlockedUsers),
		}
		for _, id := range before {
			if !slices.Contains(guards.ProtectedDeviceIDs, id) {
				guards.LastApplied.ProtectedDeviceIDs = append(guards.LastApplied.ProtectedDeviceIDs, id)
			}
		}
	}
	return guards
}

// awaited returns the codes of the guards whose settings are not known yet.
func (g guardsModel) awaited() (codes []finding.Code) {
	_, knowsEveryID := knownStrings(g.ProtectedDeviceIDs)
	for code, isUnknown := range map[finding.Code]bool{
		finding.ProtectedDevices: !knowsEveryID,
		finding.MaxEntering:      g.MaxNewlyInScope.IsUnknown(),
		finding.MaxLeaving:       g.MaxNewlyOutOfScope.IsUnknown(),
		finding.MaxBlockedUsers:  g.MaxNewlyBlockedUsers.IsUnknown(),
		finding.Lockout:          g.AllowLockout.IsUnknown(),
	} {
		if isUnknown {
			codes = append(codes, code)
		}
	}
	slices.Sort(codes)
	return codes
}

func knownLimit(limit types.Int64) *int64 {
	if limit.IsUnknown() {
		return nil
	}
	return limit.ValueInt64Pointer()
}

func mayBeTrue(flag types.Bool) bool { return flag.ValueBool() || flag.IsUnknown() }
