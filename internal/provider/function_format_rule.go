package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
)

func formatRuleFunction() function.Function {
	return pureFunction[string]{
		name: "format_rule",
		definition: function.Definition{
			Summary: "Write a rule in the portal's spelling",
			MarkdownDescription: "Returns the rule on one line in the portal's spelling, with unambiguous slips such as curly quotes repaired. " +
				"It fails on an error that has no certain fix, and never changes what a valid rule means.",
			Parameters: []function.Parameter{ruleParameter("rule")},
			Return:     function.StringReturn{},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (string, *function.FuncError) {
			result, failure := analyzeArgument(ctx, arguments)
			switch {
			case failure != nil:
				return "", failure
			case result.Rule != nil:
				return result.Rule.String(), nil
			case result.Repaired != "":
				return result.Repaired, nil
			}
			return "", argumentError(0, result.Err())
		},
	}
}
