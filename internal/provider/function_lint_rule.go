package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
)

func lintRuleFunction() function.Function {
	rule := ruleParameter("rule")
	rule.AllowNullValue = true
	return pureFunction[types.List]{
		name: "lint_rule",
		definition: function.Definition{
			Summary: "List a rule's errors and warnings",
			MarkdownDescription: "Returns the rule's [findings](../guides/rule-language.md#findings) and never fails. Each has `severity`, `code`, `message`, " +
				"`line`, `column` and `suggestion`: the whole corrected rule, or null. Warnings that depend on a mode, a policy or a fleet are not among them.",
			Parameters: []function.Parameter{rule},
			Return:     function.ListReturn{ElementType: findingType},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (types.List, *function.FuncError) {
			result, failure := analyzeArgument(ctx, arguments)
			return findingList(result.Findings), failure
		},
	}
}
