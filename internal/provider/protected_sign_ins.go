package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/prose"
)

const protectedSignInsName = "protected_sign_ins"

// The attribute is dynamic because a sign-in's device has no fixed type.
var protectedSignInsAttribute = schema.DynamicAttribute{
	Optional: true,
	MarkdownDescription: "A tenant-wide [guard](guides/previews-and-guards.md): a map from a name to [a sign-in](guides/what-if.md#the-sign-in) that no write may make worse off. " +
		"`device_id` may stand for `device`, and the application defaults to the admin portals. " +
		"If `group_ids` and `role_ids` are both omitted, they are read from Graph when they matter. If only one is, the user is taken to have none of those.",
}

// readProtectedSignIns leaves out those that are not known until apply, and says whether there are any.
func readProtectedSignIns(ctx context.Context, config tfsdk.Config, diags *diag.Diagnostics) (signIns []guard.ProtectedSignIn, incomplete bool) {
	root := path.Root(protectedSignInsName)
	var value types.Dynamic
	diags.Append(config.GetAttribute(ctx, root, &value)...)
	if value.IsUnknown() || value.IsUnderlyingValueUnknown() {
		return nil, true
	}
	byName, ok := entries(value)
	if !ok {
		diags.AddAttributeError(root, "Invalid "+protectedSignInsName, `It must be a map from a name to a sign-in, such as { break_glass = { user_id = "..." } }.`)
	}

	for _, name := range slices.Sorted(maps.Keys(byName)) {
		s, isKnown, err := readProtectedSignIn(ctx, name, byName[name])
		switch {
		case err != nil:
			diags.AddAttributeError(root, "Invalid "+protectedSignInsName, fmt.Sprintf("In the sign-in %s, %v.", prose.Quote(name), err))
		case isKnown:
			signIns = append(signIns, s)
		default:
			incomplete = true
		}
	}
	return signIns, incomplete
}

func readProtectedSignIn(ctx context.Context, name string, value attr.Value) (s guard.ProtectedSignIn, isKnown bool, err error) {
	s.Name = name
	var r signInReader
	keys := r.keys()
	keys["device_id"] = oneID(&s.DeviceID, advice("Give the device's deviceId"))
	if err := r.read(ctx, value, keys); err != nil {
		return s, false, err
	}
	if r.given["device"] && r.given["device_id"] {
		return s, false, errors.New("it has device and device_id. Keep one")
	}

	s.SignIn = r.SignIn
	if s.UserID != "" {
		hasGroups, hasRoles := r.given["group_ids"], r.given["role_ids"]
		s.MembershipsUnknown = !hasGroups && !hasRoles
		s.OmitsGroups = hasRoles && !hasGroups
		s.OmitsRoles = hasGroups && !hasRoles
	}
	return s, !r.incomplete, nil
}
