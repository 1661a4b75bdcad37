package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
)

func matchesFunction() function.Function {
	return pureFunction[bool]{
		name: "matches",
		definition: function.Definition{
			Summary: "Evaluate a rule on one device",
			MarkdownDescription: "Returns whether the rule is true of the device. As in Entra, extension attributes count only on a device " +
				"that is compliant, hybrid joined or managed by Intune, so a test device needs one of those too.",
			Parameters: []function.Parameter{ruleParameter("rule"), function.DynamicParameter{
				Name: "device", AllowNullValue: true,
				MarkdownDescription: "An object of rule attributes, in any letter case and with or without underscores, or a Graph device. " +
					"What it leaves out is null, and any other key is an error. `null` is an unregistered device.",
			}},
			Return: function.BoolReturn{},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (bool, *function.FuncError) {
			var value types.Dynamic
			rule, failure := ruleArgument(ctx, arguments, 0)
			failure = function.ConcatFuncErrors(failure, arguments.GetArgument(ctx, 1, &value))
			if failure != nil {
				return false, failure
			}
			device, err := readDevice(value)
			return err == nil && rule.Matches(device), argumentError(1, err)
		},
	}
}
