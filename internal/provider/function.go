package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
)

// pureFunction is a provider function. None needs credentials or state.
type pureFunction[Result any] struct {
	name       string
	definition function.Definition
	run        func(context.Context, function.ArgumentsData) (Result, *function.FuncError)
}

func (f pureFunction[Result]) Metadata(_ context.Context, _ function.MetadataRequest, resp *function.MetadataResponse) {
	resp.Name = f.name
}

func (f pureFunction[Result]) Definition(_ context.Context, _ function.DefinitionRequest, resp *function.DefinitionResponse) {
	resp.Definition = f.definition
}

func (f pureFunction[Result]) Run(ctx context.Context, req function.RunRequest, resp *function.RunResponse) {
	result, failure := f.run(ctx, req.Arguments)
	if failure != nil {
		resp.Error = failure
		return
	}
	resp.Error = resp.Result.Set(ctx, result)
}

func ruleParameter(name string) function.StringParameter {
	return function.StringParameter{Name: name, MarkdownDescription: "A device filter rule."}
}

// analyzeArgument analyzes a function's one argument; null is an empty rule.
func analyzeArgument(ctx context.Context, arguments function.ArgumentsData) (devicefilter.Result, *function.FuncError) {
	var source types.String
	if failure := arguments.GetArgument(ctx, 0, &source); failure != nil {
		return devicefilter.Result{}, failure
	}
	return devicefilter.Analyze(source.ValueString(), devicefilter.Options{}), nil
}

// ruleArgument fails unless the argument is a valid rule.
func ruleArgument(ctx context.Context, arguments function.ArgumentsData, position int) (*devicefilter.Rule, *function.FuncError) {
	var source string
	if failure := arguments.GetArgument(ctx, position, &source); failure != nil {
		return nil, failure
	}
	rule, err := devicefilter.Validate(source)
	return rule, argumentError(position, err)
}

func argumentError(position int, err error) *function.FuncError {
	if err == nil {
		return nil
	}
	return function.NewArgumentFuncError(int64(position), err.Error())
}
