package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/policy"
)

// policySchema gives functions and data sources the resource's shape.
var policySchema = sync.OnceValue(func() schema.Schema {
	var resp resource.SchemaResponse
	new(policyResource).Schema(context.Background(), resource.SchemaRequest{}, &resp)
	return resp.Schema
})

// policyValue is a policy that was passed to a function.
type policyValue struct {
	*policy.Policy
	unknown unknowns
}

func (v policyValue) hasKnownConditions() bool { return !slices.Contains(v.unknown, "conditions") }

// readOfAPolicy are the attributes that bear on a sign-in.
var readOfAPolicy = []string{"display_name", "state", "conditions", "grant_controls", "unmanaged_settings"}

const whatAPolicyIs = "a whole entra_conditional_access_policy or azuread_conditional_access_policy resource, or an element of entra_conditional_access_policies.policies"

// readPolicyValue reads our resource, azuread's, or an element of the data source.
func readPolicyValue(ctx context.Context, value tftypes.Value) (policyValue, error) {
	if !value.IsKnown() {
		return policyValue{Policy: &policy.Policy{Awaited: []string{"conditions", "grantControls"}}, unknown: readOfAPolicy}, nil
	}
	attributes, err := policyAttributes(value)
	if err != nil {
		return policyValue{}, err
	}
	_, ours := attributes["unmanaged_settings"]
	maps.DeleteFunc(attributes, func(name string, _ tftypes.Value) bool { return !slices.Contains(readOfAPolicy, name) })

	var fit fitter
	raw, err := fit.object("", attributes, terraformTypes()[PolicyType])
	if err != nil {
		return policyValue{}, err
	}
	var diags diag.Diagnostics
	m := plannedPolicyModel(ctx, raw, &diags)
	if diags.HasError() {
		return policyValue{}, errors.New(diags.Errors()[0].Detail())
	}

	unknown := unknownsIn(raw)
	if !ours {
		// azuread leaves it unknown until the create when it is left out.
		unknown = slices.DeleteFunc(unknown, func(name string) bool { return name == "conditions.insider_risk_levels" })
	}
	lacksState := !unknown.touch("state") && m.State == ""
	lacksConditions := !unknown.touch("conditions") && len(m.Conditions) == 0
	if lacksState || lacksConditions {
		return policyValue{}, errors.New("it has no state or no conditions. Pass " + whatAPolicyIs)
	}
	p := m.policy()
	p.Unmodelled = slices.Concat(p.Unmodelled, fit.extra)
	p.Awaited = unknown.inGraph()
	return policyValue{Policy: p, unknown: unknown}, nil
}

func policyAttributes(value tftypes.Value) (map[string]tftypes.Value, error) {
	var attributes map[string]tftypes.Value
	if value.IsNull() || value.As(&attributes) != nil {
		return nil, errors.New("it is not a policy. Pass " + whatAPolicyIs + "; join the lists of resources with count by concat()")
	}
	if _, isFilter := attributes["on_destroy"]; isFilter {
		return nil, errors.New("it is a device filter, not a whole policy. Pass the policy from entra_conditional_access_policies, which has its filter")
	}
	if _, ok := attributes["conditions"]; !ok {
		return nil, errors.New("it has no conditions. Pass " + whatAPolicyIs + "; turn a resource with for_each into a list by values()")
	}
	_, grants := attributes["grant_controls"]
	_, limits := attributes["session_controls"]
	if !grants && !limits {
		return nil, errors.New("it has neither grant_controls nor session_controls. Pass " + whatAPolicyIs)
	}
	return maps.Clone(attributes), nil
}

// fitter converts a value of a similar shape to one of our schema's types.
type fitter struct {
	// extra names what the value holds and the type has no place for, as a newer azuread might.
	extra []string
}

func (f *fitter) fit(at string, value tftypes.Value, want tftypes.Type) (tftypes.Value, error) {
	switch {
	case !value.IsKnown():
		return tftypes.NewValue(want, tftypes.UnknownValue), nil
	case value.IsNull():
		return tftypes.NewValue(want, nil), nil
	case value.Type().Equal(want):
		return value, nil
	}

	var attributes map[string]tftypes.Value
	var elements []tftypes.Value
	switch want := want.(type) {
	case tftypes.Object:
		if value.As(&attributes) == nil {
			return f.object(at+".", attributes, want)
		}
	case tftypes.List:
		if value.As(&elements) == nil {
			return f.elements(at, elements, want, want.ElementType)
		}
	case tftypes.Set:
		if value.As(&elements) == nil {
			return f.elements(at, elements, want, want.ElementType)
		}
	}
	return tftypes.Value{}, fmt.Errorf("%s does not have the type that it has in the resource, where each block is a list", at)
}

func (f *fitter) elements(at string, elements []tftypes.Value, want, elementType tftypes.Type) (tftypes.Value, error) {
	fitted := make([]tftypes.Value, len(elements))
	for i, element := range elements {
		var err error
		fitted[i], err = f.fit(at, element, elementType)
		if err != nil {
			return tftypes.Value{}, err
		}
	}
	return tftypes.NewValue(want, fitted), nil
}

func (f *fitter) object(prefix string, attributes map[string]tftypes.Value, want tftypes.Type) (tftypes.Value, error) {
	object, _ := want.(tftypes.Object)
	fitted := map[string]tftypes.Value{}
	for name, kind := range object.AttributeTypes {
		fitted[name] = tftypes.NewValue(kind, nil)
	}
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		kind, ok := object.AttributeTypes[name]
		if !ok {
			if !isUnset(attributes[name]) {
				f.extra = append(f.extra, strings.Replace(prefix, "grant_controls", "grantControls", 1)+name)
			}
			continue
		}
		var err error
		fitted[name], err = f.fit(prefix+name, attributes[name], kind)
		if err != nil {
			return tftypes.Value{}, err
		}
	}
	return tftypes.NewValue(want, fitted), nil
}

// isUnset allows for azuread, in whose state "", false and [] all mean that.
func isUnset(value tftypes.Value) bool {
	var elements []tftypes.Value
	isEmptyList := value.IsKnown() && value.As(&elements) == nil && len(elements) == 0
	isZero := value.Equal(tftypes.NewValue(tftypes.String, "")) || value.Equal(tftypes.NewValue(tftypes.Bool, false))
	return value.IsNull() || isEmptyList || isZero
}
