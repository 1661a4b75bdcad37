package provider

import (
	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/finding"
)

type collection interface {
	attr.Value
	Elements() []attr.Value
}

// knownStrings returns a list's or set's strings, and whether all are known.
func knownStrings(c collection) (texts []string, known bool) {
	known = !c.IsUnknown()
	for _, element := range c.Elements() {
		text, _ := element.(types.String)
		texts = append(texts, text.ValueString())
		known = known && !text.IsUnknown()
	}
	return texts, known
}

// optionalString is null for "".
func optionalString(text string) types.String {
	if text == "" {
		return types.StringNull()
	}
	return types.StringValue(text)
}

func stringList(texts []string) types.List {
	elements := make([]attr.Value, len(texts))
	for i, text := range texts {
		elements[i] = types.StringValue(text)
	}
	return types.ListValueMust(types.StringType, elements)
}

func count(n int) types.Int64 { return types.Int64Value(int64(n)) }

var findingType = types.ObjectType{AttrTypes: map[string]attr.Type{
	"severity": types.StringType, "code": types.StringType, "message": types.StringType,
	"line": types.Int64Type, "column": types.Int64Type, "suggestion": types.StringType,
}}

func findingList(findings []finding.Finding) types.List {
	elements := make([]attr.Value, len(findings))
	for i, f := range findings {
		elements[i] = types.ObjectValueMust(findingType.AttrTypes, map[string]attr.Value{
			"severity": types.StringValue(string(f.Severity)), "code": types.StringValue(string(f.Code)),
			"message": types.StringValue(f.Message()), "line": count(f.Place.Line), "column": count(f.Place.Column),
			"suggestion": optionalString(f.Suggestion),
		})
	}
	return types.ListValueMust(findingType, elements)
}
