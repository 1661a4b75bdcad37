package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

var (
	judgedPolicyType = types.ObjectType{AttrTypes: map[string]attr.Type{
		"display_name": types.StringType, "state": types.StringType, "applies": types.BoolType, "reason": types.StringType,
	}}
	whatIfTypes = map[string]attr.Type{
		"outcome":            types.StringType,
		"remaining_controls": types.ListType{ElemType: types.StringType},
		"policies":           types.ListType{ElemType: judgedPolicyType},
	}
)

func whatIfFunction() function.Function {
	return pureFunction[types.Object]{
		name: "what_if",
		definition: function.Definition{
			Summary: "Evaluate whole policies on one sign-in",
			MarkdownDescription: "Says what the policies do to a sign-in, at plan and with no credentials. " +
				"`outcome` is `blocked`, `challenged`, `granted` or `undecided`, and `remaining_controls` lists what is left for the user to do. " +
				"`policies` gives each one's `display_name`, `state`, `applies` (null if undecided) and `reason`. " +
				"[Testing policies](../guides/what-if.md) has the details.",
			Parameters: []function.Parameter{
				policiesParameter,
				function.DynamicParameter{Name: "sign_in", AllowUnknownValues: true, MarkdownDescription: "An object that [describes the sign-in](../guides/what-if.md#the-sign-in)."},
			},
			Return: function.ObjectReturn{AttributeTypes: whatIfTypes},
		},
		run: runWhatIf,
	}
}

func runWhatIf(ctx context.Context, arguments function.ArgumentsData) (types.Object, *function.FuncError) {
	unknown := types.ObjectUnknown(whatIfTypes)
	var signInArgument types.Dynamic
	if failure := arguments.GetArgument(ctx, 1, &signInArgument); failure != nil {
		return unknown, failure
	}
	signIn, isKnown, err := readSignIn(ctx, signInArgument)
	if err != nil {
		return unknown, argumentError(1, err)
	}

	given, failure := policiesArgument(ctx, arguments)
	if failure != nil || !given.isKnown || !isKnown {
		return unknown, failure
	}
	return whatIfResult(given.values, access.Compile(given.policies()).Explain(signIn)), nil
}

// whatIfResult leaves unknown whatever a value that is not known yet could change.
func whatIfResult(values []policyValue, e access.Explanation) types.Object {
	pending := false
	judged := make([]attr.Value, len(values))
	for i, value := range values {
		finding := e.Policies[i]
		incomplete := value.unknown.touch("state", "conditions", "grant_controls", "unmanaged_settings")
		mayDecide := finding.Applies != access.No && value.State != policy.StateReportOnly
		pending = pending || (incomplete && mayDecide)

		applies := types.BoolValue(finding.Applies == access.Yes)
		if finding.Applies == access.Unknown && incomplete {
			applies = types.BoolUnknown()
		} else if finding.Applies == access.Unknown {
			applies = types.BoolNull()
		}
		judged[i] = types.ObjectValueMust(judgedPolicyType.AttrTypes, map[string]attr.Value{
			"display_name": unknownIf(value.unknown.touch("display_name"), value.DisplayName),
			"state":        unknownIf(value.unknown.touch("state"), value.State),
			"applies":      applies,
			"reason":       unknownIf(incomplete, finding.Reason),
		})
	}

	remaining := stringList(e.ToDo)
	if pending && e.Outcome() != access.Blocked {
		remaining = types.ListUnknown(types.StringType)
	}
	return types.ObjectValueMust(whatIfTypes, map[string]attr.Value{
		"outcome":            unknownIf(pending && e.Outcome() == access.Undecided, e.Outcome().String()),
		"remaining_controls": remaining,
		"policies":           types.ListValueMust(judgedPolicyType, judged),
	})
}

func unknownIf(unknown bool, text string) types.String {
	if unknown {
		return types.StringUnknown()
	}
	return types.StringValue(text)
}
