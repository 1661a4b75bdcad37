package provider

import (
	"context"
	"errors"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/report"
)

var (
	textsType = types.ListType{ElemType: types.StringType}
	// signInType is how results show a sign-in. what_if accepts it.
	signInType = types.ObjectType{AttrTypes: map[string]attr.Type{
		"user_id": types.StringType, "group_ids": textsType, "role_ids": textsType, "guest_type": types.StringType, "home_tenant_id": types.StringType,
		"application_id": types.StringType, "user_action": types.StringType, "client_app": types.StringType, "platform": types.StringType,
		"location_ids": textsType, "trusted_location": types.BoolType, "sign_in_risk": types.StringType, "user_risk": types.StringType,
		"insider_risk": types.StringType, "authentication_flow": types.StringType, "device": deviceType,
	}}
	gapType = types.ObjectType{AttrTypes: map[string]attr.Type{
		"summary": types.StringType, "details": textsType, "certain": types.BoolType, "policies": textsType, "example": signInType, "has": textsType,
	}}
	exemptionsType = types.ObjectType{AttrTypes: map[string]attr.Type{"user_ids": textsType, "group_ids": textsType, "role_ids": textsType}}
	verifyTypes    = map[string]attr.Type{
		"holds": types.BoolType, "result": types.StringType, "gaps": types.ListType{ElemType: gapType}, "exemptions": exemptionsType,
	}
)

func verifyFunction() function.Function {
	return pureFunction[types.Object]{
		name: "verify",
		definition: function.Definition{
			Summary: "Prove a requirement of whole policies, for every sign-in",
			MarkdownDescription: "Says whether the policies meet a requirement in every possible sign-in, at plan and with no credentials. " +
				"`result` is `holds`, `exempted`, `fails` or `undecided`, and `holds` is true for the first alone. " +
				"Each of the `gaps` has a `summary`, `details`, and an `example` that `what_if` accepts. `exemptions` can be pasted into `except`. " +
				"[Requirements and audits](../guides/requirements.md) has the details.",
			Parameters: []function.Parameter{
				policiesParameter,
				function.DynamicParameter{
					Name: "requirement", AllowUnknownValues: true,
					MarkdownDescription: "An object with [`when`, `except` and `needs`](../guides/requirements.md#writing-a-requirement).",
				},
			},
			Return: function.ObjectReturn{AttributeTypes: verifyTypes},
		},
		run: runVerify,
	}
}

func runVerify(ctx context.Context, arguments function.ArgumentsData) (types.Object, *function.FuncError) {
	unknown := types.ObjectUnknown(verifyTypes)
	var requirementArgument types.Dynamic
	if failure := arguments.GetArgument(ctx, 1, &requirementArgument); failure != nil {
		return unknown, failure
	}
	requirement, isKnown, err := readRequirement(ctx, requirementArgument)
	if err != nil {
		return unknown, argumentError(1, err)
	}

	given, failure := policiesArgument(ctx, arguments)
	if failure != nil || !given.isKnown || !isKnown {
		return unknown, failure
	}
	// Terraform calls each function while it validates too, when nothing is known of any resource.
	if len(given.values) > 0 && !slices.ContainsFunc(given.values, policyValue.hasKnownConditions) {
		return unknown, nil
	}

	// A function cannot warn.
	if slips := requirement.Slips(given.policies()); slips != nil {
		return unknown, argumentError(1, under(slips[0].Key, errorOfSlip(slips[0])))
	}

	if given.awaits("state", "conditions", "grant_controls", "unmanaged_settings") {
		return verifyResultSoFar(analysis.Referents{}.Judge(given.policies(), requirement)), nil
	}

	v := analysis.Referents{}.Verify(given.policies(), requirement)
	result := verifyResult(v)
	if v.Standing != analysis.Holds && given.awaits("display_name") {
		result["gaps"] = types.ListUnknown(gapType)
	}
	return types.ObjectValueMust(verifyTypes, result), nil
}

func errorOfSlip(s analysis.Slip) error {
	if s.Filtering != nil {
		return under("device", errors.New(report.SlipOfValue(s)))
	}
	return slipError(s.Written, s.Meant, "a policy excludes")
}

// awaits reports whether one of the parts is not known yet, in a policy that may be enabled.
func (g givenPolicies) awaits(parts ...string) bool {
	return slices.ContainsFunc(g.values, func(p policyValue) bool { return p.MayBeEnforced() && p.unknown.touch(parts...) })
}

func verifyResult(v analysis.Verification) map[string]attr.Value {
	return map[string]attr.Value{
		"holds": types.BoolValue(v.Standing == analysis.Holds), "result": types.StringValue(string(v.Standing)),
		"gaps": gapsValue(v.Gaps.List), "exemptions": exemptionsValue(v),
	}
}

// verifyResultSoFar leaves unknown whatever a value that is not known yet could change. Terraform holds the rest against the apply's answer.
func verifyResultSoFar(v analysis.Verification) types.Object {
	result := verifyResult(v)
	if v.Standing == analysis.Holds {
		return types.ObjectValueMust(verifyTypes, result)
	}

	result["gaps"] = types.ListUnknown(gapType)
	result["exemptions"] = types.ObjectUnknown(exemptionsType.AttrTypes)
	if v.Standing != analysis.Fails {
		result["result"] = types.StringUnknown()
	}
	if !v.HasCertainGap {
		result["holds"] = types.BoolUnknown()
	}
	return types.ObjectValueMust(verifyTypes, result)
}

func gapsValue(kinds []analysis.Kind) types.List {
	var words analysis.Words
	gaps := make([]attr.Value, len(kinds))
	for i, k := range kinds {
		gaps[i] = types.ObjectValueMust(gapType.AttrTypes, map[string]attr.Value{
			"summary": types.StringValue(words.Summary(k)), "details": stringList(words.Details(k)), "certain": types.BoolValue(k.Certain),
			"policies": namesValue(k.Policies), "example": signInValue(k.Example.SignIn), "has": stringList(k.Example.Has),
		})
	}
	return types.ListValueMust(gapType, gaps)
}

func namesValue(policies []*policy.Policy) types.List {
	names := make([]string, len(policies))
	for i, p := range policies {
		names[i] = p.DisplayName
	}
	return stringList(names)
}

func signInValue(s access.SignIn) types.Object {
	return types.ObjectValueMust(signInType.AttrTypes, map[string]attr.Value{
		"user_id": optionalString(s.UserID), "group_ids": stringList(s.GroupIDs), "role_ids": stringList(s.RoleIDs),
		"guest_type": optionalString(s.GuestType), "home_tenant_id": optionalString(s.HomeTenantID),
		"application_id": optionalString(s.ApplicationID), "user_action": optionalString(s.UserAction),
		"client_app": optionalString(s.ClientApp), "platform": optionalString(s.Platform),
		"location_ids": stringList(s.LocationIDs), "trusted_location": types.BoolPointerValue(s.TrustedLocation),
		"sign_in_risk": optionalString(s.SignInRisk), "user_risk": optionalString(s.UserRisk), "insider_risk": optionalString(s.InsiderRisk),
		"authentication_flow": optionalString(s.AuthenticationFlow), "device": deviceValue(s.Device),
	})
}

func exemptionsValue(v analysis.Verification) types.Object {
	return types.ObjectValueMust(exemptionsType.AttrTypes, map[string]attr.Value{
		"user_ids": stringList(v.Exempted(analysis.User)), "group_ids": stringList(v.Exempted(analysis.Group)), "role_ids": stringList(v.Exempted(analysis.Role)),
	})
}
