package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
)

func validateRuleFunction() function.Function {
	return pureFunction[string]{
		name: "validate_rule",
		definition: function.Definition{
			Summary: "Check a rule and return the text to send",
			MarkdownDescription: "Fails if the rule has an error. Otherwise returns it as written, without a byte-order mark, " +
				"outer white space or line breaks. It brings this provider's checks to any other provider's resource.",
			Parameters: []function.Parameter{ruleParameter("rule")},
			Return:     function.StringReturn{},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (string, *function.FuncError) {
			rule, failure := ruleArgument(ctx, arguments, 0)
			if failure != nil {
				return "", failure
			}
			return rule.Text(), nil
		},
	}
}
