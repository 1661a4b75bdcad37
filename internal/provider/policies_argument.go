package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// policiesParameter is the first of what_if and of verify.
var policiesParameter = function.DynamicParameter{
	Name: "policies", AllowUnknownValues: true,
	MarkdownDescription: "A list or map of whole `entra_conditional_access_policy` or `azuread_conditional_access_policy` resources, " +
		"or of elements of `entra_conditional_access_policies.policies`.",
}

// givenPolicies are that argument. Calls share them, so nothing may change them.
type givenPolicies struct {
	values []policyValue
	// isKnown is false if not even their number is.
	isKnown bool
	err     error
}

func (g givenPolicies) policies() []*policy.Policy {
	policies := make([]*policy.Policy, len(g.values))
	for i, value := range g.values {
		policies[i] = value.Policy
	}
	return policies
}

// policiesArgument takes what the server has read, if the call came through that.
func policiesArgument(ctx context.Context, arguments function.ArgumentsData) (givenPolicies, *function.FuncError) {
	if given, isRead := ctx.Value(givenPoliciesKey{}).(givenPolicies); isRead {
		return given, argumentError(0, given.err)
	}

	var argument types.Dynamic
	if failure := arguments.GetArgument(ctx, 0, &argument); failure != nil {
		return givenPolicies{}, failure
	}
	raw, err := argument.ToTerraformValue(ctx)
	if err != nil {
		return givenPolicies{}, argumentError(0, err)
	}

	given := readPolicies(ctx, raw)
	return given, argumentError(0, given.err)
}

func readPolicies(ctx context.Context, raw tftypes.Value) givenPolicies {
	// A set with unknown parts has no known length or order.
	if !raw.IsKnown() || (raw.Type().Is(tftypes.Set{}) && !raw.IsFullyKnown()) {
		return givenPolicies{}
	}

	values, err := readPolicyValues(ctx, raw)
	return givenPolicies{values: values, isKnown: true, err: err}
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
		values[i].ID = labels[i] // the analysis tells policies apart by it, and a new one has no id yet
	}
	return values, nil
}
