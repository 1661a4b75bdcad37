package provider

import (
	"reflect"
	"testing"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

func TestAPlannedPolicyIsReadAsTheFrameworkReadsIt(t *testing.T) {
	const policy = `{"display_name":"P","state":"enabled","max_newly_in_scope":0,"protected_device_ids":["a"],"timeouts":{"read":"1m"},
		"conditions":[{"client_app_types":["all"],"user_risk_levels":[],"devices":[{"filter":[{"mode":"include","rule":"r"}]}],
			"users":[{"included_groups":["g",null],"excluded_guests_or_external_users":[{"external_tenants":[{"membership_kind":"all"}]}]}]}],
		"session_controls":[{"sign_in_frequency":12,"token_protection_enabled":false,"disable_resilience_defaults":true}]}`
	for _, unknown := range []string{
		`{}`,
		`{"state":true,"allow_lockout":true,"grant_controls":true,"conditions":[{"users":[{"included_groups":[false,true],"excluded_roles":true}]}],
			"session_controls":[{"sign_in_frequency":true,"token_protection_enabled":true}]}`,
	} {
		p, err := ReadPlanned(t.Context(), PolicyType, nil, []byte(policy), []byte(unknown), false)
		must(t, err)
		var diags diag.Diagnostics
		got, want := plannedPolicyModel(t.Context(), p.after.Raw, &diags), readPolicyModel(t.Context(), p.after, &diags)
		if diags.HasError() || !reflect.DeepEqual(got, want) {
			t.Errorf("with %s unknown: %v\ngot  %+v\nwant %+v", unknown, diags, got, want)
		}
	}
}
