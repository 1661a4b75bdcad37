package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
)

func allOfFunction() function.Function { return joinFunction("all_of", "-and", true) }
func anyOfFunction() function.Function { return joinFunction("any_of", "-or", false) }

func joinFunction(name, connective string, all bool) function.Function {
	return pureFunction[string]{
		name: name,
		definition: function.Definition{
			Summary: "Join rules with " + connective,
			MarkdownDescription: "Returns the rules joined with `" + connective + "`, with the parentheses they need. " +
				"It fails if the list is empty, a rule is invalid, or the result is too long.",
			Parameters: []function.Parameter{function.ListParameter{Name: "rules", ElementType: types.StringType, MarkdownDescription: "Device filter rules."}},
			Return:     function.StringReturn{},
		},
		run: func(ctx context.Context, arguments function.ArgumentsData) (string, *function.FuncError) {
			var list types.List
			if failure := arguments.Get(ctx, &list); failure != nil {
				return "", failure
			}
			rules, _ := knownStrings(list)
			joined, err := devicefilter.Join(all, rules)
			return joined, argumentError(0, err)
		},
	}
}
