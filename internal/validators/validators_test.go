package validators

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

func TestRule(t *testing.T) {
	const spoofable, novel = `device.model -eq "a"`, `device.novel -eq "a"`
	s := schema.Schema{Attributes: map[string]schema.Attribute{
		"mode": schema.StringAttribute{}, "ignore_findings": schema.SetAttribute{ElementType: types.StringType},
	}}
	codes := func(code any) []tftypes.Value { return []tftypes.Value{tftypes.NewValue(tftypes.String, code)} }
	for name, c := range map[string]struct {
		rule         types.String
		mode, ignore any
		errorsOnly   bool
		want         string
	}{
		"null passes":                          {rule: types.StringNull(), want: "0 errors, 0 warnings"},
		"unknown waits":                        {rule: types.StringUnknown(), want: "0 errors, 0 warnings"},
		"the mode is read":                     {rule: types.StringValue(spoofable), mode: "exclude", want: "0 errors, 1 warnings"},
		"an unknown mode waits":                {rule: types.StringValue(spoofable), mode: tftypes.UnknownValue, want: "0 errors, 0 warnings"},
		"a baseline draws no warning":          {rule: types.StringValue(spoofable), mode: "exclude", errorsOnly: true, want: "0 errors, 0 warnings"},
		"another code silences nothing":        {rule: types.StringValue(novel), ignore: codes("invalid-value"), want: "1 errors, 0 warnings"},
		"its code silences it":                 {rule: types.StringValue(novel), ignore: codes("unknown-attribute"), want: "0 errors, 0 warnings"},
		"an unknown code might silence it":     {rule: types.StringValue(novel), ignore: codes(tftypes.UnknownValue), want: "0 errors, 0 warnings"},
		"an unknown set cannot silence syntax": {rule: types.StringValue(novel + ")"), ignore: tftypes.UnknownValue, want: "1 errors, 0 warnings"},
		"a flood is cut, with a count of more": {rule: types.StringValue(strings.Repeat("device.model -eq a -or ", 40) + spoofable), want: "25 errors, 1 warnings"},
		"a repeated fault is shown every time": {rule: types.StringValue(strings.Repeat(`device.novel -eq "a" -or `, 12) + spoofable), want: "12 errors, 0 warnings"},
	} {
		raw := tftypes.NewValue(s.Type().TerraformType(t.Context()), map[string]tftypes.Value{
			"mode": tftypes.NewValue(tftypes.String, c.mode), "ignore_findings": tftypes.NewValue(tftypes.Set{ElementType: tftypes.String}, c.ignore),
		})
		var resp validator.StringResponse
		Rule{ErrorsOnly: c.errorsOnly}.ValidateString(t.Context(),
			validator.StringRequest{Path: path.Root("rule"), ConfigValue: c.rule, Config: tfsdk.Config{Schema: s, Raw: raw}}, &resp)
		if got := fmt.Sprintf("%d errors, %d warnings", resp.Diagnostics.ErrorsCount(), resp.Diagnostics.WarningsCount()); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestCheckPassesNullAndUnknown(t *testing.T) {
	for value, fails := range map[types.String]bool{types.StringNull(): false, types.StringUnknown(): false, types.StringValue(""): true} {
		var resp validator.StringResponse
		Check(GUID).ValidateString(t.Context(), validator.StringRequest{ConfigValue: value}, &resp)
		if resp.Diagnostics.HasError() != fails {
			t.Errorf("%s: got %v", value, resp.Diagnostics)
		}
	}
}
