// Package provider holds the schemas and lifecycles of everything a user can name.
package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/list"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/graph"
)

type entraProvider struct {
	version string
	options graph.Options
}

var (
	_ provider.ProviderWithValidateConfig = (*entraProvider)(nil)
	_ provider.ProviderWithFunctions      = (*entraProvider)(nil)
	_ provider.ProviderWithListResources  = (*entraProvider)(nil)
)

// New returns a factory for the provider. Tests pass a clock and a transport in options.
func New(version string, options graph.Options) func() provider.Provider {
	options.UserAgent = "terraform-provider-entra/" + version
	return func() provider.Provider { return &entraProvider{version, options} }
}

func (p *entraProvider) Metadata(_ context.Context, _ provider.MetadataRequest, resp *provider.MetadataResponse) {
	resp.TypeName = "entra"
	resp.Version = p.version
}

func (*entraProvider) ValidateConfig(ctx context.Context, req provider.ValidateConfigRequest, resp *provider.ValidateConfigResponse) {
	readProtectedSignIns(ctx, req.Config, &resp.Diagnostics)
}

func (p *entraProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	if req.ClientCapabilities.DeferralAllowed && !req.Config.Raw.IsFullyKnown() {
		resp.Deferred = &provider.Deferred{Reason: provider.DeferredReasonProviderConfigUnknown}
		return
	}

	var s settings
	resp.Diagnostics.Append(s.read(ctx, req.Config)...)
	if resp.Diagnostics.HasError() {
		return
	}
	if own := s.UncheckedTenant(); own != "" {
		resp.Diagnostics.AddWarning("access_token may be for another tenant", "Everything goes to the token's tenant, "+own+
			". tenant_id is a domain, which cannot be compared with that; give it as a GUID.")
	}
	t := newTenant(s, p.options)
	resp.ResourceData = t
	resp.DataSourceData = t
	resp.ListResourceData = t
}

func (*entraProvider) Resources(context.Context) []func() resource.Resource {
	return []func() resource.Resource{
		func() resource.Resource { return &filterResource{} },
		func() resource.Resource { return &policyResource{} },
		func() resource.Resource { return &tagsResource{} },
	}
}

func (*entraProvider) DataSources(context.Context) []func() datasource.DataSource {
	return []func() datasource.DataSource{
		func() datasource.DataSource { return &matchesDataSource{} },
		func() datasource.DataSource { return &policiesDataSource{} },
	}
}

func (*entraProvider) ListResources(context.Context) []func() list.ListResource {
	return []func() list.ListResource{func() list.ListResource { return &policyResource{} }}
}

func (*entraProvider) Functions(context.Context) []func() function.Function {
	return []func() function.Function{
		validateRuleFunction, lintRuleFunction, formatRuleFunction, matchesFunction,
		conditionFunction, allOfFunction, anyOfFunction, compareRulesFunction, whatIfFunction, verifyFunction,
	}
}
