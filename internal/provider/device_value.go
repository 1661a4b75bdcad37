package provider

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/prose"
)

var wordStart = regexp.MustCompile(`[A-Z]`)

func snakeCase(a devicefilter.Attribute) string {
	return strings.ToLower(wordStart.ReplaceAllString(a.String(), "_$0"))
}

// deviceType is how results show a device. The matches function accepts it.
var deviceType = func() types.ObjectType {
	attributes := map[string]attr.Type{"is_managed": types.BoolType, "extension_attributes": types.MapType{ElemType: types.StringType}}
	for a := range devicefilter.ExtensionAttribute1 {
		switch a.Spec().Kind {
		case devicefilter.Boolean:
			attributes[snakeCase(a)] = types.BoolType
		case devicefilter.Collection:
			attributes[snakeCase(a)] = types.ListType{ElemType: types.StringType}
		default:
			attributes[snakeCase(a)] = types.StringType
		}
	}
	return types.ObjectType{AttrTypes: attributes}
}()

func deviceValue(d *devicefilter.Device) types.Object {
	if d == nil {
		return types.ObjectNull(deviceType.AttrTypes)
	}
	values, tags := map[string]attr.Value{"is_managed": types.BoolPointerValue(d.IsManaged)}, map[string]attr.Value{}
	for a := range devicefilter.AttributeCount {
		switch text, kind := d.Get(a), a.Spec().Kind; {
		case a.IsExtension():
			if text != "" {
				tags[a.String()] = types.StringValue(text)
			}
		case kind == devicefilter.Collection:
			values[snakeCase(a)] = stringList(d.Values(a))
		case kind != devicefilter.Boolean:
			values[snakeCase(a)] = optionalString(text)
		case text == "":
			values[snakeCase(a)] = types.BoolNull()
		default:
			values[snakeCase(a)] = types.BoolValue(text == "True")
		}
	}
	values["extension_attributes"] = types.MapValueMust(types.StringType, tags)
	return types.ObjectValueMust(deviceType.AttrTypes, values)
}

// otherGraphProperties belong to a Graph device, but not to rules.
var otherGraphProperties = strings.Fields(strings.ToLower(`id accountEnabled alternativeSecurityIds alternativeNames
	approximateLastSignInDateTime complianceExpirationDateTime createdDateTime deletedDateTime deviceCategory deviceMetadata
	deviceVersion domainName enrollmentType externalSourceName hostnames isManagementRestricted isRooted managementType
	onPremisesLastSyncDateTime onPremisesSecurityIdentifier onPremisesSyncEnabled registrationDateTime sourceType
	extensions memberOf registeredOwners registeredUsers transitiveMemberOf`))

func attributeNames() []string {
	var names []string
	for a := range devicefilter.AttributeCount {
		names = append(names, a.String())
	}
	return names
}

func underlying(value attr.Value) attr.Value {
	if dynamic, ok := value.(types.Dynamic); ok && !dynamic.IsNull() {
		return dynamic.UnderlyingValue()
	}
	return value
}

func entries(value attr.Value) (map[string]attr.Value, bool) {
	switch value := underlying(value).(type) {
	case types.Object:
		return value.Attributes(), true
	case types.Map:
		return value.Elements(), true
	}
	return nil, underlying(value).IsNull()
}

// texts reads a string, a bool, or a list, set or tuple of those. A number is
// refused, because Terraform has already turned 10.0 into 10.
func texts(value attr.Value) (values []string, isList bool, err error) {
	switch value := underlying(value).(type) {
	case types.String:
		if !value.IsNull() {
			return []string{value.ValueString()}, false, nil
		}
	case types.Bool:
		if !value.IsNull() {
			return []string{map[bool]string{true: "True", false: "False"}[value.ValueBool()]}, false, nil
		}
	case collection:
		for _, element := range value.Elements() {
			one, nested, err := texts(element)
			if err != nil || nested {
				return nil, true, errors.New("a list must hold strings, none of them null")
			}
			values = append(values, one...)
		}
		return values, true, nil
	}
	return nil, false, errors.New("the value must be a string, a bool or a list of strings; put a number in quotes")
}

// deviceReader builds a device from an object whose keys are in any letter
// case, with or without underscores.
type deviceReader struct {
	device    devicefilter.Device
	given     map[string]string // the key as written, by its plain form
	fromGraph bool
	unlisted  error // a value outside its closed set, which only Graph may hold
}

func readDevice(value attr.Value) (*devicefilter.Device, error) {
	r := deviceReader{given: map[string]string{}}
	if err := r.object(value); err != nil {
		return nil, err
	}
	if r.unlisted != nil && !r.fromGraph {
		return nil, r.unlisted
	}
	return &r.device, nil
}

func (r *deviceReader) object(value attr.Value) error {
	members, ok := entries(value)
	if !ok {
		return errors.New(`it must be an object such as { trustType = "AzureAD" }, or null`)
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if err := r.member(key, underlying(members[key])); err != nil {
			return under(key, err)
		}
	}
	return nil
}

func (r *deviceReader) member(key string, value attr.Value) error {
	name := strings.ToLower(strings.ReplaceAll(key, "_", ""))
	a, isAttribute := devicefilter.LookupAttribute(name)
	switch {
	case name == "extensionattributes":
		return r.object(value)
	case name == "ismanaged":
		a = devicefilter.IsCompliant // it has the same values
	case slices.Contains(otherGraphProperties, name) || strings.Contains(name, "@odata."):
		r.fromGraph = true
		r.device.Disabled = r.device.Disabled || (name == "accountenabled" && value.Equal(types.BoolValue(false)))
		return nil
	case !isAttribute:
		return fmt.Errorf("this is neither an attribute of rules nor a property of a Graph device; the nearest attribute is %s", prose.Nearest(key, attributeNames()))
	}
	if value.IsNull() {
		return nil
	}
	if earlier, ok := r.given[name]; ok {
		return fmt.Errorf("the device also has %s; give one", earlier)
	}
	r.given[name] = key
	values, isList, err := texts(value)
	switch spec := a.Spec(); {
	case err != nil && spec.Kind == devicefilter.Boolean:
		return errors.New("it takes true or false")
	case err != nil:
		return err
	case isList && spec.Kind != devicefilter.Collection:
		return errors.New("it takes one value, not a list")
	case spec.Values != nil:
		var ok bool
		values[0], ok = a.ParseValue(values[0])
		if !ok {
			problem := fmt.Errorf("%s must be %s", key, prose.JoinWords(spec.Values, "or"))
			r.unlisted = problem
			if spec.Kind == devicefilter.Boolean {
				return problem
			}
		}
	}
	if name != "ismanaged" {
		r.device.Set(a, values...)
	} else if values[0] != "" {
		r.device.IsManaged = new(values[0] == "True")
	}
	return nil
}
