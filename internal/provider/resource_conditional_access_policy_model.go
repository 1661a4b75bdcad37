package provider

import (
	"context"
	"math/big"

	"github.com/hashicorp/terraform-plugin-framework-timeouts/resource/timeouts"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-framework/types/basetypes"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// The model uses plain Go types, in which null and unknown read as the zero
// value. settle maps zero values back; unknownsIn says what was unknown.

type policyModel struct {
	ID              string                 `tfsdk:"id"`
	ObjectID        string                 `tfsdk:"object_id"`
	DisplayName     string                 `tfsdk:"display_name"`
	State           string                 `tfsdk:"state"`
	Conditions      []conditionsModel      `tfsdk:"conditions"`
	GrantControls   []grantControlsModel   `tfsdk:"grant_controls"`
	SessionControls []sessionControlsModel `tfsdk:"session_controls"`
	Unmanaged       []string               `tfsdk:"unmanaged_settings"`
	Timeouts        timeouts.Value         `tfsdk:"timeouts"`
	guardsModel
}

type conditionsModel struct {
	ClientAppTypes             []string                  `tfsdk:"client_app_types"`
	SignInRiskLevels           []string                  `tfsdk:"sign_in_risk_levels"`
	UserRiskLevels             []string                  `tfsdk:"user_risk_levels"`
	ServicePrincipalRiskLevels []string                  `tfsdk:"service_principal_risk_levels"`
	InsiderRiskLevels          string                    `tfsdk:"insider_risk_levels"`
	TransferMethods            []string                  `tfsdk:"authentication_flow_transfer_methods"`
	Applications               []applicationsModel       `tfsdk:"applications"`
	ClientApplications         []clientApplicationsModel `tfsdk:"client_applications"`
	Devices                    []devicesModel            `tfsdk:"devices"`
	Locations                  []locationsModel          `tfsdk:"locations"`
	Platforms                  []platformsModel          `tfsdk:"platforms"`
	Users                      []usersModel              `tfsdk:"users"`
}

type filterModel struct {
	Mode string `tfsdk:"mode"`
	Rule string `tfsdk:"rule"`
}

type applicationsModel struct {
	Include                []string      `tfsdk:"included_applications"`
	Exclude                []string      `tfsdk:"excluded_applications"`
	UserActions            []string      `tfsdk:"included_user_actions"`
	AuthenticationContexts []string      `tfsdk:"included_authentication_context_class_references"`
	Filter                 []filterModel `tfsdk:"filter"`
}

type clientApplicationsModel struct {
	Include []string      `tfsdk:"included_service_principals"`
	Exclude []string      `tfsdk:"excluded_service_principals"`
	Filter  []filterModel `tfsdk:"filter"`
}

type devicesModel struct {
	Filter []filterModel `tfsdk:"filter"`
}

type locationsModel struct {
	Include []string `tfsdk:"included_locations"`
	Exclude []string `tfsdk:"excluded_locations"`
}

type platformsModel struct {
	Include []string `tfsdk:"included_platforms"`
	Exclude []string `tfsdk:"excluded_platforms"`
}

type usersModel struct {
	IncludeUsers  []string      `tfsdk:"included_users"`
	ExcludeUsers  []string      `tfsdk:"excluded_users"`
	IncludeGroups []string      `tfsdk:"included_groups"`
	ExcludeGroups []string      `tfsdk:"excluded_groups"`
	IncludeRoles  []string      `tfsdk:"included_roles"`
	ExcludeRoles  []string      `tfsdk:"excluded_roles"`
	IncludeGuests []guestsModel `tfsdk:"included_guests_or_external_users"`
	ExcludeGuests []guestsModel `tfsdk:"excluded_guests_or_external_users"`
}

type guestsModel struct {
	Types   []string       `tfsdk:"guest_or_external_user_types"`
	Tenants []tenantsModel `tfsdk:"external_tenants"`
}

type tenantsModel struct {
	MembershipKind string   `tfsdk:"membership_kind"`
	Members        []string `tfsdk:"members"`
}

type grantControlsModel struct {
	Operator               string   `tfsdk:"operator"`
	BuiltIn                []string `tfsdk:"built_in_controls"`
	CustomFactors          []string `tfsdk:"custom_authentication_factors"`
	TermsOfUse             []string `tfsdk:"terms_of_use"`
	AuthenticationStrength string   `tfsdk:"authentication_strength_policy_id"`
}

type sessionControlsModel struct {
	ApplicationEnforced       bool   `tfsdk:"application_enforced_restrictions_enabled"`
	DisableResilienceDefaults bool   `tfsdk:"disable_resilience_defaults"`
	CloudAppSecurity          string `tfsdk:"cloud_app_security_policy"`
	PersistentBrowser         string `tfsdk:"persistent_browser_mode"`
	TokenProtection           *bool  `tfsdk:"token_protection_enabled"`
	Frequency                 int64  `tfsdk:"sign_in_frequency"`
	Period                    string `tfsdk:"sign_in_frequency_period"`
	AuthenticationType        string `tfsdk:"sign_in_frequency_authentication_type"`
	Interval                  string `tfsdk:"sign_in_frequency_interval"`
}

type objectGetter interface {
	Get(ctx context.Context, target any) diag.Diagnostics
}

// readPolicyModel reads a configuration, plan or state; nil if that is null.
func readPolicyModel(ctx context.Context, from objectGetter, diags *diag.Diagnostics) *policyModel {
	var object types.Object
	diags.Append(from.Get(ctx, &object)...)
	if object.IsNull() {
		return nil
	}
	m := &policyModel{}
	diags.Append(object.As(ctx, m, basetypes.ObjectAsOptions{UnhandledNullAsEmpty: true, UnhandledUnknownAsEmpty: true})...)
	return m
}

// store writes the model in the form that a plan gives the same configuration.
func (m *policyModel) store(ctx context.Context, state *tfsdk.State) diag.Diagnostics {
	m.AllowLockout = types.BoolValue(m.AllowLockout.ValueBool())
	diags := state.Set(ctx, m)
	settled, err := tftypes.Transform(state.Raw, settle)
	if err != nil {
		addError(&diags, "Cannot store the policy", err)
	} else {
		state.Raw = settled
	}
	return diags
}

// settle makes an unset list empty, and an empty string or a zero null.
func settle(at *tftypes.AttributePath, value tftypes.Value) (tftypes.Value, error) {
	steps := at.Steps()
	if len(steps) == 0 {
		return value, nil
	}
	switch kind := value.Type(); {
	case kind.Is(tftypes.List{}) && value.IsNull():
		return tftypes.NewValue(kind, []tftypes.Value{}), nil
	case len(steps) == 1: // guards keep their null and their zero
	case kind.Is(tftypes.Set{}) && value.IsNull():
		return tftypes.NewValue(kind, []tftypes.Value{}), nil
	case value.Equal(tftypes.NewValue(tftypes.String, "")), value.Equal(tftypes.NewValue(tftypes.Number, new(big.Float))):
		return tftypes.NewValue(kind, nil), nil
	}
	return value, nil
}
