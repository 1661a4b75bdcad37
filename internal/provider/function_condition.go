package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
)

func conditionFunction() function.Function {
	return pureFunction[string]{
		name: "condition",
		definition: function.Definition{
			Summary: "Write one comparison safely",
			MarkdownDescription: "Returns one checked comparison, quoted so that no value can alter the rule. It refuses a value with a control " +
				"character, two apostrophes in a row, or a backtick at its end or before a quote, because how Entra reads those is not documented.",
			Parameters: []function.Parameter{
				function.StringParameter{Name: "attribute", MarkdownDescription: "An attribute, with or without `device.`."},
				function.StringParameter{Name: "operator", MarkdownDescription: "An operator, with or without its hyphen."},
				function.DynamicParameter{Name: "value", MarkdownDescription: "A string, a bool for `isCompliant`, or a list of strings for `in` and `notIn`."},
			},
			Return: function.StringReturn{},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (string, *function.FuncError) {
			var attribute, operator string
			var value types.Dynamic
			if failure := arguments.Get(ctx, &attribute, &operator, &value); failure != nil {
				return "", failure
			}
			values, isList, err := texts(value)
			if err != nil {
				return "", argumentError(2, err)
			}
			rule, err := devicefilter.Condition(attribute, operator, values, isList)
			if err != nil {
				return "", function.NewFuncError(err.Error())
			}
			return rule, nil
		},
	}
}
