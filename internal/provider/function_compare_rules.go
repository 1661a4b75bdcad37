package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
)

type verdictModel struct {
	Relation     string       `tfsdk:"relation"`
	OnlyInFirst  types.Object `tfsdk:"only_in_first"`
	OnlyInSecond types.Object `tfsdk:"only_in_second"`
}

func compareRulesFunction() function.Function {
	return pureFunction[verdictModel]{
		name: "compare_rules",
		definition: function.Definition{
			Summary: "Prove how two rules relate",
			MarkdownDescription: "Compares two rules over every possible device, with no fleet. `relation` is `equivalent`, `narrower` " +
				"(the first matches a strict subset), `wider`, `different`, or `undecided` when a fixed budget of steps runs out. " +
				"`only_in_first` and `only_in_second` are null, or a device that proves the difference and that `matches` accepts.",
			Parameters: []function.Parameter{ruleParameter("first"), ruleParameter("second")},
			Return: function.ObjectReturn{AttributeTypes: map[string]attr.Type{
				"relation": types.StringType, "only_in_first": deviceType, "only_in_second": deviceType,
			}},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (verdictModel, *function.FuncError) {
			first, failure := ruleArgument(ctx, arguments, 0)
			if failure != nil {
				return verdictModel{}, failure
			}
			second, failure := ruleArgument(ctx, arguments, 1)
			if failure != nil {
				return verdictModel{}, failure
			}
			v := devicefilter.Compare(first, second)
			return verdictModel{string(v.Relation), deviceValue(v.OnlyInFirst), deviceValue(v.OnlyInSecond)}, nil
		},
	}
}
