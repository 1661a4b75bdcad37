package provider

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
	"github.com/hashicorp/terraform-plugin-testing/helper/resource"
	"github.com/hashicorp/terraform-plugin-testing/knownvalue"
	"github.com/hashicorp/terraform-plugin-testing/plancheck"
	"github.com/hashicorp/terraform-plugin-testing/statecheck"
	"github.com/hashicorp/terraform-plugin-testing/terraform"
	"github.com/hashicorp/terraform-plugin-testing/tfjsonpath"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
)

// The lifecycle tests run against the simulator or, with -live, a real tenant.
// So their policies are disabled and include no user.

type lifecycle struct {
	name     string // of every policy that the test makes
	deviceID string // a device whose extensionAttribute15 the test may use
	options  graph.Options
	client   func() *graph.Client
}

func newLifecycle(t *testing.T) lifecycle {
	l := lifecycle{name: "terraform-provider-entra test " + rand.Text(), deviceID: os.Getenv("ENTRA_TEST_DEVICE_ID")}
	if !*live {
		f := newTenantFixture(t)
		f.SetBehaviour(graphsim.Behaviour{Burst: 5})
		t.Setenv("ENTRA_GRAPH_ENDPOINT", f.url)
		t.Setenv("ENTRA_ACCESS_TOKEN", graphsim.Token)
		l.options.Clock, l.deviceID = f.clock, f.Device(laptop).DeviceID
	}
	var schema provider.SchemaResponse
	new(entraProvider).Schema(t.Context(), provider.SchemaRequest{}, &schema)
	unset, _ := tftypes.ValueFromJSON([]byte("{}"), schema.Schema.Type().TerraformType(t.Context())) //nolint:staticcheck // the only way to an all-null object
	var s settings
	if diags := s.read(t.Context(), tfsdk.Config{Schema: schema.Schema, Raw: unset}); diags.HasError() {
		t.Fatal(diags)
	}
	l.client = func() *graph.Client { return graph.New(s.Settings, l.options) }
	return l
}

// sweep deletes whatever a failed destroy has left, and reports it.
func (l lifecycle) sweep(t *testing.T) {
	ctx, client := context.WithoutCancel(t.Context()), l.client()
	policies, err := client.ListPolicies(ctx)
	if err != nil {
		t.Errorf("cannot look for policies named %q: %v", l.name, err)
	}
	for _, p := range policies {
		if strings.HasPrefix(p.DisplayName, l.name) {
			t.Errorf("policy %s outlived destroy; deleting it: %v", p.ID, client.DeletePolicy(ctx, p.ID, graph.Stamp{}))
		}
	}
}

func (l lifecycle) test(t *testing.T, steps ...resource.TestStep) {
	defer l.sweep(t)
	resource.UnitTest(t, resource.TestCase{
		ProtoV6ProviderFactories: map[string]func() (tfprotov6.ProviderServer, error){"entra": providerserver.NewProtocol6WithError(New("test", l.options)())},
		Steps:                    steps,
	})
}

func (l lifecycle) policy(c policyConfig) string {
	c.name, c.state, c.users = l.name+c.name, policy.StateDisabled, `included_users = ["None"]`
	return requirements() + c.String()
}

// wantFilter asks Graph itself, not the state.
func (l lifecycle) wantFilter(t *testing.T, want *devicefilter.Filter) resource.TestCheckFunc {
	return func(state *terraform.State) error {
		p, _, err := l.client().ReadPolicy(t.Context(), state.RootModule().Resources[policyAddress].Primary.Attributes["object_id"], graph.Stamp{})
		if err == nil && !devicefilter.SameFilter(p.DeviceFilter(), want) {
			err = fmt.Errorf("Graph has %s, want %s", p.DeviceFilter(), want)
		}
		return err
	}
}

func plans(address string, action plancheck.ResourceActionType) resource.ConfigPlanChecks {
	return resource.ConfigPlanChecks{PreApply: []plancheck.PlanCheck{plancheck.ExpectResourceAction(address, action)}}
}

func TestLifecycleOfAPolicy(t *testing.T) {
	l := newLifecycle(t)
	l.test(t,
		resource.TestStep{Config: l.policy(policyConfig{rule: sawRule}), Check: l.wantFilter(t, &devicefilter.Filter{Mode: "exclude", Rule: sawRule})},
		resource.TestStep{ResourceName: policyAddress, ImportState: true, ImportStateVerify: true},
		resource.TestStep{
			Config: l.policy(policyConfig{
				name: " renamed", rule: compliantRule, control: grant("mfa", "compliantDevice"),
				conditions: `platforms { included_platforms = ["windows", "linux"] }`, extra: session("sign_in_frequency = 2", `sign_in_frequency_period = "days"`),
			}),
			ConfigPlanChecks: plans(policyAddress, plancheck.ResourceActionUpdate),
			ConfigStateChecks: []statecheck.StateCheck{statecheck.ExpectKnownValue(policyAddress,
				tfjsonpath.New("session_controls").AtSliceIndex(0).AtMapKey("sign_in_frequency_interval"), knownvalue.StringExact("timeBased"))},
		},
		resource.TestStep{Config: l.policy(policyConfig{}), Check: l.wantFilter(t, nil)},
	)
}

func TestLifecycleOfAFilter(t *testing.T) {
	l := newLifecycle(t)
	host := l.policy(policyConfig{extra: ignoreDevices})
	with := func(mode, rule string) string {
		return host + filterOnOurPolicy(mode, rule)
	}
	l.test(t,
		resource.TestStep{Config: with("exclude", sawRule), Check: l.wantFilter(t, &devicefilter.Filter{Mode: "exclude", Rule: sawRule})},
		resource.TestStep{ResourceName: filterAddress, ImportState: true, ImportStateVerify: true, ImportStateVerifyIgnore: []string{"policy_id"}},
		resource.TestStep{
			Config: with("include", compliantRule), ConfigPlanChecks: plans(filterAddress, plancheck.ResourceActionUpdate),
			Check: l.wantFilter(t, &devicefilter.Filter{Mode: "include", Rule: compliantRule}),
		},
		resource.TestStep{Config: host, Check: l.wantFilter(t, nil)},
	)
}

func TestLifecycleOfExtensionAttributes(t *testing.T) {
	l := newLifecycle(t)
	if l.deviceID == "" {
		t.Skip("set ENTRA_TEST_DEVICE_ID to a device whose extensionAttribute15 is free")
	}
	holds := func(want string) resource.TestCheckFunc {
		return func(*terraform.State) error {
			d, err := l.client().ReadDevice(t.Context(), graph.DeviceKey{DeviceID: l.deviceID}, graph.TagStamp{})
			if err == nil && d.Tag("extensionAttribute15") != want {
				err = fmt.Errorf("extensionAttribute15 is %q, want %q", d.Tag("extensionAttribute15"), want)
			}
			return err
		}
	}
	if err := holds("")(nil); err != nil {
		t.Fatal(err)
	}
	with := func(attributes string) string {
		return requirements() + tagsConfig("device_id", l.deviceID, attributes)
	}
	l.test(t,
		resource.TestStep{Config: with(`extensionAttribute15 = "first"`), Check: holds("first")},
		resource.TestStep{ResourceName: tagsAddress, ImportState: true, ImportStateVerify: true, ImportStateId: l.deviceID + "/extensionAttribute15"},
		resource.TestStep{Config: with(`extensionAttribute15 = "second"`), Check: holds("second")},
		resource.TestStep{Config: with(""), Check: holds("")},
	)
}
