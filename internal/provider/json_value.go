package provider

import (
	"context"
	"encoding/json"
	"math/big"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
)

// entra-ca reads a file of requirements with the provider's own readers, so that the file means the same to both.

// ReadRequirement takes what verify does, as JSON. PathOf says where an error is.
func ReadRequirement(ctx context.Context, name string, raw json.RawMessage) (analysis.Requirement, error) {
	r, _, err := readRequirement(ctx, jsonValue(ctx, raw))
	r.Name = name
	return r, err
}

// ReadProtectedSignIn takes an element of protected_sign_ins, as JSON. PathOf says where an error is.
func ReadProtectedSignIn(ctx context.Context, name string, raw json.RawMessage) (guard.ProtectedSignIn, error) {
	s, _, err := readProtectedSignIn(ctx, name, jsonValue(ctx, raw))
	if err != nil {
		return s, err
	}

	for _, id := range s.GroupIDs {
		if err := roleAsGroup(id); err != nil {
			return s, under("group_ids", err)
		}
	}
	for _, id := range s.RoleIDs {
		if err := slipOfRole(id); err != nil {
			return s, under("role_ids", err)
		}
	}
	if err := slipOfApplication(s.ApplicationID); err != nil {
		return s, under("application_id", err)
	}
	return s, nil
}

// jsonValue is Terraform's jsondecode. It takes valid JSON.
func jsonValue(ctx context.Context, raw json.RawMessage) attr.Value {
	var (
		members  map[string]json.RawMessage
		elements []json.RawMessage
		text     string
		truth    bool
		number   float64
	)

	switch {
	case json.Unmarshal(raw, &members) == nil && members == nil:
		return types.StringNull()
	case members != nil:
		return jsonObject(ctx, members)
	case json.Unmarshal(raw, &elements) == nil:
		return jsonTuple(ctx, elements)
	case json.Unmarshal(raw, &text) == nil:
		return types.StringValue(text)
	case json.Unmarshal(raw, &truth) == nil:
		return types.BoolValue(truth)
	}
	_ = json.Unmarshal(raw, &number) // no key takes a number, so its value does not matter
	return types.NumberValue(big.NewFloat(number))
}

func jsonObject(ctx context.Context, members map[string]json.RawMessage) attr.Value {
	kinds, values := map[string]attr.Type{}, map[string]attr.Value{}
	for name, member := range members {
		values[name] = jsonValue(ctx, member)
		kinds[name] = values[name].Type(ctx)
	}
	return types.ObjectValueMust(kinds, values)
}

func jsonTuple(ctx context.Context, elements []json.RawMessage) attr.Value {
	kinds, values := make([]attr.Type, len(elements)), make([]attr.Value, len(elements))
	for i, element := range elements {
		values[i] = jsonValue(ctx, element)
		kinds[i] = values[i].Type(ctx)
	}
	return types.TupleValueMust(kinds, values)
}
