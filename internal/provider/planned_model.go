package provider

import (
	"context"
	"math/big"
	"reflect"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// plannedPolicyModel is readPolicyModel for a finished plan or a function, which may have hundreds of policies. It
// goes by the same struct tags, in a thirtieth of the time: the framework checks each value's type again.
func plannedPolicyModel(ctx context.Context, raw tftypes.Value, diags *diag.Diagnostics) *policyModel {
	if raw.IsNull() {
		return nil
	}
	m := &policyModel{}
	if err := fill(ctx, reflect.ValueOf(m).Elem(), raw); err != nil {
		addError(diags, "Cannot read the policy", err)
	}
	return m
}

// fill leaves a plain field at its zero value for null and for unknown.
func fill(ctx context.Context, target reflect.Value, raw tftypes.Value) error {
	if raw.IsNull() || !raw.IsKnown() {
		return nil
	}

	switch target.Kind() {
	case reflect.Struct:
		var members map[string]tftypes.Value
		if err := raw.As(&members); err != nil {
			return err
		}
		return fillStruct(ctx, target, members)
	case reflect.Slice:
		return fillSlice(ctx, target, raw)
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return fill(ctx, target.Elem(), raw)
	case reflect.Int64:
		var number big.Float
		err := raw.As(&number)
		whole, _ := number.Int64()
		target.SetInt(whole)
		return err
	default:
		return raw.As(target.Addr().Interface())
	}
}

func fillStruct(ctx context.Context, target reflect.Value, members map[string]tftypes.Value) error {
	for field, value := range target.Fields() {
		var err error
		switch name := field.Tag.Get("tfsdk"); {
		case field.Anonymous:
			err = fillStruct(ctx, value, members)
		case field.Type.Implements(reflect.TypeFor[attr.Value]()):
			err = fillAttribute(ctx, value, name, members[name])
		default:
			err = fill(ctx, value, members[name])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func fillSlice(ctx context.Context, target reflect.Value, raw tftypes.Value) error {
	var elements []tftypes.Value
	if err := raw.As(&elements); err != nil {
		return err
	}
	target.Set(reflect.MakeSlice(target.Type(), len(elements), len(elements)))
	for i, element := range elements {
		if err := fill(ctx, target.Index(i), element); err != nil {
			return err
		}
	}
	return nil
}

// fillAttribute is for a field of one of the framework's types. The model has those at its top only.
func fillAttribute(ctx context.Context, target reflect.Value, name string, raw tftypes.Value) error {
	kind, err := schemas()[PolicyType].TypeAtTerraformPath(ctx, tftypes.NewAttributePath().WithAttributeName(name))
	if err != nil {
		return err
	}
	value, err := kind.ValueFromTerraform(ctx, raw)
	if err == nil {
		target.Set(reflect.ValueOf(value))
	}
	return err
}
