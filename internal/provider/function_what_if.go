package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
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
				function.DynamicParameter{
					Name: "policies", AllowUnknownValues: true,
					MarkdownDescription: "A list or map of whole `entra_conditional_access_policy` or `azuread_conditional_access_policy` resources, " +
						"or of elements of `entra_conditional_access_policies.policies`.",
				},
				function.DynamicParameter{Name: "sign_in", AllowUnknownValues: true, MarkdownDescription: "An object that [describes the sign-in](../guides/what-if.md#the-sign-in)."},
			},
			Return: function.ObjectReturn{AttributeTypes: whatIfTypes},
		},
		run: runWhatIf,
	}
}

func runWhatIf(ctx context.Context, arguments function.ArgumentsData) (types.Object, *function.FuncError) {
	unknown := types.ObjectUnknown(whatIfTypes)
	var policiesArgument, signInArgument types.Dynamic
	if failure := arguments.Get(ctx, &policiesArgument, &signInArgument); failure != nil {
		return unknown, failure
	}
	signIn, known, err := readSignIn(ctx, signInArgument)
	if err != nil {
		return unknown, argumentError(1, err)
	}

	raw, err := policiesArgument.ToTerraformValue(ctx)
	if err != nil {
		return unknown, argumentError(0, err)
	}
	// A set with unknown parts has no known length or order.
	if !raw.IsKnown() || (raw.Type().Is(tftypes.Set{}) && !raw.IsFullyKnown()) {
		return unknown, nil
	}
	values, err := readPolicyValues(ctx, raw)
	if err != nil {
		return unknown, argumentError(0, err)
	}

	policies := make([]*policy.Policy, len(values))
	for i, value := range values {
		policies[i] = value.Policy
	}
	if !known {
		return unknown, nil
	}
	return whatIfResult(values, access.Compile(policies).Explain(signIn)), nil
}

// readPolicyValues reads a list in its order, or a map in that of its keys.
func readPolicyValues(ctx context.Context, raw tftypes.Value) ([]policyValue, error) {
	var elements []tftypes.Value
	var labels []string
	var byKey map[string]tftypes.Value
	switch {
	case raw.As(&elements) == nil:
		for i := range elements {
			labels = append(labels, "index "+strconv.Itoa(i))
		}
	case raw.As(&byKey) != nil:
		return nil, errors.New("it must be a list or map in which each element is " + whatAPolicyIs)
	default:
		for _, key := range slices.Sorted(maps.Keys(byKey)) {
			elements = append(elements, byKey[key])
			labels = append(labels, "key "+prose.Quote(key))
		}
	}
	if _, named := byKey["display_name"]; named {
		return nil, errors.New("it is one policy, or the data source itself. Put a policy in brackets, or pass the data source's policies attribute")
	}

	values := make([]policyValue, len(elements))
	for i, element := range elements {
		var err error
		values[i], err = readPolicyValue(ctx, element)
		if err != nil {
			return nil, fmt.Errorf("the element at %s: %w", labels[i], err)
		}
	}
	return values, nil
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
