package provider

import (
	"context"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/validators"
)

// Terraform lets a plan keep the prior value in place of the configured one.
// These modifiers do so when the two mean the same. Semantic equality would not
// do: it runs after a read or an apply, but not against the configuration.

type keepsPrior struct{}

func (keepsPrior) Description(context.Context) string {
	return "A value that means the same as the prior one is no change."
}

func (k keepsPrior) MarkdownDescription(ctx context.Context) string { return k.Description(ctx) }

type sameString struct {
	keepsPrior
	same func(prior, planned string) bool
}

func keepIfSame(same func(prior, planned string) bool) planmodifier.String {
	return sameString{same: same}
}

func keepIfSameID(c validators.Collection) planmodifier.String {
	return keepIfSame(func(prior, planned string) bool { return c.GUID(prior) == c.GUID(planned) })
}

func (m sameString) PlanModifyString(_ context.Context, req planmodifier.StringRequest, resp *planmodifier.StringResponse) {
	known := func(v types.String) bool { return !v.IsNull() && !v.IsUnknown() }
	if known(req.StateValue) && known(req.ConfigValue) && m.same(req.StateValue.ValueString(), req.ConfigValue.ValueString()) {
		resp.PlanValue = req.StateValue
	}
}

// sameMembers ignores order, repeats, letter case and the path before an id. For an enum it also
// ignores prior values outside enum, which an update leaves in place.
type sameMembers struct {
	keepsPrior
	enum []string
}

func (m sameMembers) same(prior, planned []string) bool {
	members := func(texts []string) []string {
		var kept []string
		for _, text := range texts {
			if m.enum == nil || slices.Contains(m.enum, text) {
				kept = append(kept, strings.ToLower(policy.BareID(text)))
			}
		}
		slices.Sort(kept)
		return slices.Compact(kept)
	}
	return slices.Equal(members(prior), members(planned))
}

func (m sameMembers) keeps(prior, planned collection) bool {
	before, _ := knownStrings(prior)
	after, known := knownStrings(planned)
	return known && !prior.IsNull() && m.same(before, after)
}

func (m sameMembers) PlanModifyList(_ context.Context, req planmodifier.ListRequest, resp *planmodifier.ListResponse) {
	if m.keeps(req.StateValue, req.PlanValue) {
		resp.PlanValue = req.StateValue
	}
}

func (m sameMembers) PlanModifySet(_ context.Context, req planmodifier.SetRequest, resp *planmodifier.SetResponse) {
	if m.keeps(req.StateValue, req.PlanValue) {
		resp.PlanValue = req.StateValue
	}
}

// PlanModifyString serves an optional enum, or comma-joined flags. Left out, it
// is null, unless the prior value is one that no configuration could name.
func (m sameMembers) PlanModifyString(_ context.Context, req planmodifier.StringRequest, resp *planmodifier.StringResponse) {
	resp.PlanValue = req.ConfigValue
	if !req.ConfigValue.IsUnknown() && m.same(policy.ParseFlags(req.StateValue.ValueString()), policy.ParseFlags(req.ConfigValue.ValueString())) {
		resp.PlanValue = req.StateValue
	}
}

// frequencyDefault gives a sign-in frequency setting that is left out the value
// that Graph would, as long as there is a sign-in frequency.
type frequencyDefault struct {
	keepsPrior
	value string
}

func (m frequencyDefault) PlanModifyString(ctx context.Context, req planmodifier.StringRequest, resp *planmodifier.StringResponse) {
	if !req.ConfigValue.IsNull() || !resp.PlanValue.IsNull() {
		return
	}
	var frequency types.Int64
	var interval types.String
	resp.Diagnostics.Append(req.Config.GetAttribute(ctx, req.Path.ParentPath().AtName("sign_in_frequency"), &frequency)...)
	resp.Diagnostics.Append(req.Config.GetAttribute(ctx, req.Path.ParentPath().AtName("sign_in_frequency_interval"), &interval)...)
	switch {
	case req.StateValue.ValueString() == m.value || frequency.ValueInt64() > 0 || interval.ValueString() == policy.EveryTime:
		resp.PlanValue = types.StringValue(m.value)
	case frequency.IsUnknown() || interval.IsUnknown():
		resp.PlanValue = types.StringUnknown()
	}
}

// asRefreshed serves a list that only a refresh changes. It starts empty.
type asRefreshed struct{ keepsPrior }

func (asRefreshed) PlanModifyList(_ context.Context, req planmodifier.ListRequest, resp *planmodifier.ListResponse) {
	resp.PlanValue = req.StateValue
	if req.State.Raw.IsNull() {
		resp.PlanValue = stringList(nil)
	}
}

// leftAlone gives a flag that is left out its prior value, even if that is null.
type leftAlone struct{ keepsPrior }

func (leftAlone) PlanModifyBool(_ context.Context, req planmodifier.BoolRequest, resp *planmodifier.BoolResponse) {
	if req.ConfigValue.IsNull() {
		resp.PlanValue = req.StateValue
	}
}
