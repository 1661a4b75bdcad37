package provider

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
)

// Identity needs Terraform 1.12 and list resources 1.14, so these tests speak
// the plugin protocol themselves.

const (
	policyType = "entra_conditional_access_policy"
	filterType = "entra_conditional_access_device_filter"
	tagsType   = "entra_device_extension_attributes"
)

func asJSON(format string, args ...any) *tfprotov6.DynamicValue {
	return &tfprotov6.DynamicValue{JSON: fmt.Appendf(nil, format, args...)}
}

func errorsIn(diags []*tfprotov6.Diagnostic, err error) error {
	for _, d := range diags {
		if d.Severity == tfprotov6.DiagnosticSeverityError {
			err = errors.Join(err, errors.New(d.Summary+": "+d.Detail))
		}
	}
	return err
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startProvider is a new provider process that reaches the tenant in memory.
func startProvider(t testing.TB, f *tenantFixture) tfprotov6.ProviderServer {
	server := providerserver.NewProtocol6(New("test", graph.Options{Clock: f.clock, Transport: f.Server})())()
	configured, err := server.ConfigureProvider(t.Context(), &tfprotov6.ConfigureProviderRequest{Config: asJSON(`{"access_token":%q,"preview":false}`, graphsim.Token)})
	must(t, errorsIn(configured.Diagnostics, err))
	return server
}

func identityText(t *testing.T, identity *tfprotov6.ResourceIdentityData, name string) (text string) {
	value, err := identity.IdentityData.Unmarshal(tftypes.Object{AttributeTypes: map[string]tftypes.Type{name: tftypes.String}})
	must(t, err)
	attribute, _ := value.ApplyTerraform5AttributePathStep(tftypes.AttributeName(name))
	must(t, attribute.(tftypes.Value).As(&text))
	return text
}

func TestImportByIdentity(t *testing.T) {
	f := newTenantFixture(t)
	policyID := f.plant("mfa", withFilter("exclude", compliantRule))
	server := startProvider(t, f)
	for typeName, c := range map[string]struct{ attribute, id, inState string }{
		policyType: {"object_id", policyID, breakGlassID},
		filterType: {"policy_id", policyID, compliantRule},
		tagsType:   {"object_id", f.Device(saw).ID, "SAW"},
	} {
		imported, err := server.ImportResourceState(t.Context(), &tfprotov6.ImportResourceStateRequest{
			TypeName: typeName, Identity: &tfprotov6.ResourceIdentityData{IdentityData: asJSON(`{%q:%q}`, c.attribute, c.id)},
		})
		must(t, errorsIn(imported.Diagnostics, err))
		r := imported.ImportedResources[0]
		read, err := server.ReadResource(t.Context(), &tfprotov6.ReadResourceRequest{TypeName: typeName, CurrentState: r.State, CurrentIdentity: r.Identity, Private: r.Private})
		must(t, errorsIn(read.Diagnostics, err))
		equal(t, typeName, identityText(t, read.NewIdentity, c.attribute), c.id)
		output{t, string(read.NewState.MsgPack)}.has(c.inState)
	}
}

func TestListPolicies(t *testing.T) {
	f := newTenantFixture(t)
	b, a := f.plant("mfa", `{"displayName":"B"}`), f.plant("block", `{"displayName":"A"}`)
	server := startProvider(t, f).(tfprotov6.ProviderServerWithListResource) //nolint:staticcheck // the interface that has ListResource
	for _, c := range []struct {
		config string
		limit  int64
		want   []string
	}{{`{}`, 100, []string{"A " + a, "B " + b}}, {`{}`, 1, []string{"A " + a}}, {`{"display_name":"B"}`, 100, []string{"B " + b}}} {
		stream, err := server.ListResource(t.Context(), &tfprotov6.ListResourceRequest{TypeName: policyType, Config: asJSON("%s", c.config), IncludeResource: true, Limit: c.limit})
		must(t, err)
		var got []string
		for result := range stream.Results {
			must(t, errorsIn(result.Diagnostics, nil))
			got = append(got, result.DisplayName+" "+identityText(t, result.Identity, "object_id"))
			output{t, string(result.Resource.MsgPack)}.has(breakGlassID)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q", c.config, got)
		}
	}
	f.SetBehaviour(graphsim.Behaviour{Denied: []string{"Policy.Read.All"}})
	stream, err := server.ListResource(t.Context(), &tfprotov6.ListResourceRequest{TypeName: policyType, Config: asJSON(`{}`)})
	must(t, err)
	if results := slices.Collect(stream.Results); len(results) != 1 || !strings.Contains(fmt.Sprint(errorsIn(results[0].Diagnostics, nil)), "Policy.Read.All") {
		t.Errorf("a refused listing gave %+v", results)
	}
}

func TestAnUnknownProviderArgumentDefersWhereTerraformAllows(t *testing.T) {
	server := providerserver.NewProtocol6(New("test", graph.Options{})())()
	schemas, err := server.GetProviderSchema(t.Context(), &tfprotov6.GetProviderSchemaRequest{})
	must(t, err)
	kind, values := schemas.Provider.ValueType().(tftypes.Object), map[string]tftypes.Value{}
	for name, attribute := range kind.AttributeTypes {
		values[name] = tftypes.NewValue(attribute, nil)
	}
	values["client_secret"] = tftypes.NewValue(tftypes.String, tftypes.UnknownValue)
	config, err := tfprotov6.NewDynamicValue(kind, tftypes.NewValue(kind, values))
	must(t, err)

	for _, allowed := range []bool{false, true} {
		_, err := server.ConfigureProvider(t.Context(), &tfprotov6.ConfigureProviderRequest{Config: &config, ClientCapabilities: &tfprotov6.ConfigureProviderClientCapabilities{DeferralAllowed: allowed}})
		must(t, err)
		read, err := server.ReadDataSource(t.Context(), &tfprotov6.ReadDataSourceRequest{
			TypeName: "entra_conditional_access_policies", Config: asJSON(`{}`), ClientCapabilities: &tfprotov6.ReadDataSourceClientCapabilities{DeferralAllowed: allowed},
		})
		equal(t, "deferred", read.Deferred != nil, allowed)
		equal(t, "the error names -target", strings.Contains(fmt.Sprint(errorsIn(read.Diagnostics, err)), "-target"), !allowed)
	}
}

func TestMoveFromOpenTofusBareAzureAD(t *testing.T) {
	moved, err := startProvider(t, newTenantFixture(t)).MoveResourceState(t.Context(), &tfprotov6.MoveResourceStateRequest{
		SourceProviderAddress: "azuread", SourceTypeName: "azuread_conditional_access_policy", SourceSchemaVersion: 1, TargetTypeName: policyType,
		SourceState: &tfprotov6.RawState{JSON: []byte(strings.ReplaceAll(azureadState, "GUID", someGUID))},
	})
	must(t, errorsIn(moved.Diagnostics, err))
	equal(t, "identity", identityText(t, moved.TargetIdentity, "object_id"), someGUID)
}
