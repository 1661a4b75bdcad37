package provider

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/booldefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/impact"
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

// dueGuards are the guards that one plan has to pass. One whose setting is
// unknown is left to the plan that Terraform makes again just before the write.
type dueGuards struct {
	protected []string
	limit     *int64
	lockout   bool
}

func (d dueGuards) names() []string {
	var names []string
	if d.protected != nil {
		names = append(names, "protected_device_ids")
	}
	if d.limit != nil {
		names = append(names, "max_newly_in_scope")
	}
	if d.lockout {
		names = append(names, "allow_lockout = false")
	}
	return names
}

func (d dueGuards) check(change *impact.Change, policy string) (diags diag.Diagnostics) {
	if err := change.CheckProtected(d.protected); err != nil {
		diags.AddAttributeError(path.Root("protected_device_ids"), "protected_device_ids stops the change to "+policy, sentence(err))
	}
	if d.limit != nil {
		if err := change.CheckEntering(*d.limit); err != nil {
			diags.AddAttributeError(path.Root("max_newly_in_scope"), "max_newly_in_scope stops the change to "+policy, sentence(err))
		}
	}
	if d.lockout && !change.LeavesADeviceOut() {
		diags.Append(lockoutError(policy))
	}
	return diags
}

func (d dueGuards) cannotCheck(policy string, why error) diag.Diagnostic {
	return diag.NewErrorDiagnostic("The guards on "+policy+" cannot be checked",
		sentence(why)+"\n\nThe plan stops because of "+strings.Join(d.names(), " and ")+". Mend the cause, or lift the guard to go on unchecked.")
}

func lockoutError(policy string) diag.Diagnostic {
	return diag.NewErrorDiagnostic(policy+" would lock everyone out",
		"It would be enabled and block all users from all applications, with no excluded user, group or role, no other condition, "+
			"and no known device out of scope. Exclude your break-glass accounts, or set allow_lockout = true if this is intended.")
}
