package provider

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6/tf6server"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
)

var (
	live          = flag.Bool("live", false, "run the lifecycle tests against the tenant in the ARM_* variables")
	terraformPath string
	address       string // the provider's source address
)

func TestMain(m *testing.M) {
	flag.Parse()
	terraformPath = os.Getenv("TF_ACC_TERRAFORM_PATH")
	for _, name := range []string{"terraform", "tofu"} {
		if terraformPath == "" {
			terraformPath, _ = exec.LookPath(name)
		}
	}
	source, err := os.ReadFile("../../main.go")
	if terraformPath == "" || err != nil {
		fmt.Println("These tests need terraform or tofu on PATH; make test installs one.", err)
		os.Exit(1)
	}
	address = regexp.MustCompile(`const address = "(.*)"`).FindStringSubmatch(string(source))[1]

	// No test may pick up the developer's own tenant.
	inherited := regexp.MustCompile(`^(TF_|ENTRA_INVENTORY|ENTRA_SIGN_IN)`)
	if !*live {
		inherited = regexp.MustCompile(`^(TF|ARM|ENTRA|AZURE|ACTIONS_ID|SYSTEM|IDENTITY|MSI)_`)
	}
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); inherited.MatchString(name) {
			_ = os.Unsetenv(name)
		}
	}
	parts := strings.Split(address, "/")
	settings := map[string]string{
		"TF_ACC_TERRAFORM_PATH": terraformPath, "TF_ACC_PROVIDER_HOST": parts[0], "TF_ACC_PROVIDER_NAMESPACE": parts[1],
		"CHECKPOINT_DISABLE": "1", "TF_CLI_CONFIG_FILE": os.DevNull,
	}
	if !*live {
		settings["ARM_USE_CLI"] = "false"
	}
	for name, value := range settings {
		_ = os.Setenv(name, value)
	}
	if commandDir, err = os.MkdirTemp("", "entra-ca"); err != nil {
		panic(err)
	}
	status := m.Run()
	_ = os.RemoveAll(commandDir)
	os.Exit(status)
}

func requirements() string {
	return fmt.Sprintf("terraform {\n  required_providers {\n    entra = { source = %q }\n  }\n}\n", address)
}

// tenantFixture is a simulated tenant on loopback. Its clock is the provider's too.
type tenantFixture struct {
	*graphsim.Server
	clock *clock.Fake
	url   string
}

const fleetSize = 200

// The simulator's first devices are one of each kind.
const (
	laptop, saw, teamsPhone, byod = 0, 2, 6, 8
)

func newTenantFixture(t testing.TB) *tenantFixture { return newTenantFixtureOf(t, fleetSize) }

func newTenantFixtureOf(t testing.TB, devices int) *tenantFixture {
	f := &tenantFixture{clock: &clock.Fake{}}
	f.Server = graphsim.New(graphsim.Config{Seed: 1, Devices: devices, Users: 100, SignIns: 2000, Clock: f.clock})
	f.AddAdministrator(adminID)
	server := httptest.NewServer(f.Server)
	t.Cleanup(server.Close)
	f.url = server.URL
	return f
}

// writes returns the writes since the last look at the log, as "METHOD body".
func (f *tenantFixture) writes() (writes []string) {
	for _, r := range f.Requests() {
		if r.Method != "GET" {
			writes = append(writes, r.Method+" "+r.Body)
		}
	}
	return writes
}

func (f *tenantFixture) listings() (n int) {
	for _, r := range f.Requests() {
		if r.Path == "/v1.0/devices" {
			n++
		}
	}
	return n
}

// plant adds an enabled policy that someone else manages, with a patch over it.
func (f *tenantFixture) plant(control, patch string) string {
	id := f.AddPolicy(`{"displayName":"Theirs","state":"enabled","grantControls":{"operator":"OR","builtInControls":["` + control + `"]},
		"conditions":{"clientAppTypes":["all"],"users":{"includeUsers":["All"],"excludeUsers":["` + breakGlassID + `"]},"applications":{"includeApplications":["All"]}}}`)
	f.EditPolicy(id, patch)
	return id
}

// workspace runs real Terraform on a directory, with the provider in this
// process. Unlike terraform-plugin-testing, it shows warnings.
type workspace struct {
	*tenantFixture
	t   testing.TB
	dir string
	env []string
}

// standIn serves this provider's policy resource under azuread's name, so that
// configurations which mention azuread run without a registry.
type standIn struct{ provider.Provider }

func (standIn) Metadata(_ context.Context, _ provider.MetadataRequest, resp *provider.MetadataResponse) {
	resp.TypeName = "azuread"
}

func newWorkspace(t *testing.T) *workspace { return newWorkspaceOf(t, fleetSize) }

func newWorkspaceOf(t *testing.T, devices int) *workspace {
	t.Parallel()
	w := &workspace{tenantFixture: newTenantFixtureOf(t, devices), t: t, dir: t.TempDir()}
	factory := New("test", graph.Options{Clock: w.clock})
	azuread := serve(t, standIn{factory()})
	attached, _ := json.Marshal(map[string]any{
		address: serve(t, factory()), "registry.terraform.io/hashicorp/azuread": azuread, "registry.opentofu.org/hashicorp/azuread": azuread,
	})
	w.env = []string{"TF_REATTACH_PROVIDERS=" + string(attached)}
	w.write("requirements.tf", requirements())
	w.configure("")
	return w
}

func serve(t *testing.T, p provider.Provider) map[string]any {
	ctx, stop := context.WithCancel(context.Background())
	configs, closed := make(chan *plugin.ReattachConfig), make(chan struct{})
	go func() {
		_ = tf6server.Serve(address, Server(p), tf6server.WithDebug(ctx, configs, closed),
			tf6server.WithGoPluginLogger(hclog.NewNullLogger()), tf6server.WithLoggingSink(t), tf6server.WithoutLogStderrOverride())
	}()
	t.Cleanup(func() { stop(); <-closed })
	c := <-configs
	return map[string]any{
		"Protocol": "grpc", "ProtocolVersion": 6, "Pid": c.Pid, "Test": true,
		"Addr": map[string]string{"Network": c.Addr.Network(), "String": c.Addr.String()},
	}
}

func (f *tenantFixture) providerBlock(name, extra string) string {
	return fmt.Sprintf("provider %q {\n  graph_endpoint = %q\n  access_token = %q\n%s\n}\n", name, f.url, graphsim.Token, extra)
}

func (w *workspace) configure(extra string) { w.write("provider.tf", w.providerBlock("entra", extra)) }

func (w *workspace) write(name, content string) {
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(content), 0o600); err != nil {
		w.t.Fatal(err)
	}
}

func (w *workspace) read(name string) string {
	content, err := os.ReadFile(filepath.Join(w.dir, name))
	if err != nil {
		w.t.Fatal(err)
	}
	return string(content)
}

func (w *workspace) set(format string, args ...any) { w.write("main.tf", fmt.Sprintf(format, args...)) }

// copyExample puts an example's own files in the workspace.
func (w *workspace) copyExample(dir string) {
	names, _ := filepath.Glob(filepath.Join("../../examples", dir, "*.*"))
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			w.t.Fatal(err)
		}
		for marker, own := range map[string]string{"required_providers": "requirements.tf", `provider "entra"`: "provider.tf"} {
			if bytes.Contains(content, []byte(marker)) {
				w.write(own, "")
			}
		}
		w.write(filepath.Base(name), string(content))
	}
}

// output is what Terraform printed, on one line, since it wraps at will.
type output struct {
	t    testing.TB
	text string
}

func (o output) has(parts ...string) output {
	o.t.Helper()
	for _, part := range parts {
		if !strings.Contains(o.text, part) {
			o.t.Errorf("want %q in:\n%s", part, o.text)
		}
	}
	return o
}

func (o output) lacks(parts ...string) {
	o.t.Helper()
	for _, part := range parts {
		if strings.Contains(o.text, part) {
			o.t.Errorf("do not want %q in:\n%s", part, o.text)
		}
	}
}

// warnsOnlyOfAccess allows the preview that any enabled policy draws.
func (o output) warnsOnlyOfAccess() {
	o.t.Helper()
	output{o.t, strings.ReplaceAll(o.text, "Warning: Access preview", "")}.lacks("Warning")
}

func (w *workspace) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(w.t.Context(), name, args...)
	cmd.Dir, cmd.Env = w.dir, append(append(os.Environ(), "TF_INPUT=0", "TF_IN_AUTOMATION=1", "TF_CLI_ARGS=-no-color"), w.env...)
	return cmd
}

func (w *workspace) expect(succeeds bool, args ...string) output {
	w.t.Helper()
	printed, err := w.command(terraformPath, args...).CombinedOutput()
	if (err == nil) != succeeds {
		w.t.Fatalf("terraform %s: error is %v:\n%s", strings.Join(args, " "), err, printed)
	}
	return output{w.t, strings.Join(strings.Fields(string(printed)), " ")}
}

func (w *workspace) run(args ...string) output   { w.t.Helper(); return w.expect(true, args...) }
func (w *workspace) fails(args ...string) output { w.t.Helper(); return w.expect(false, args...) }
func (w *workspace) settled() output             { w.t.Helper(); return w.run("plan", "-detailed-exitcode") }

// apply also checks that the next plan is empty.
func (w *workspace) apply() output {
	w.t.Helper()
	applied := w.run("apply", "-auto-approve")
	w.settled()
	return applied
}

// outputs returns the root module's outputs as compact JSON.
func (w *workspace) outputs() map[string]string {
	printed, err := w.command(terraformPath, "output", "-json").Output()
	var parsed map[string]struct{ Value any }
	if err != nil || json.Unmarshal(printed, &parsed) != nil {
		w.t.Fatalf("terraform output: %v: %s", err, printed)
	}
	values := map[string]string{}
	for name := range parsed {
		values[name] = graphsim.JSON(graphsim.Object{"v": parsed[name].Value}, "v")
	}
	return values
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

const (
	sawRule       = `device.extensionAttribute1 -eq "SAW"`
	compliantRule = `device.isCompliant -eq True`
	rulePathJSON  = "conditions.devices.deviceFilter.rule"
)

func filterConfig(name, policyID, mode, rule, extra string) string {
	return fmt.Sprintf("resource \"entra_conditional_access_device_filter\" %q {\n  policy_id = %q\n  mode = %q\n  rule = %q\n%s\n}\n", name, policyID, mode, rule, extra)
}

// policyConfig is an MFA policy for all users but one; each field replaces or adds a part.
type policyConfig struct {
	label, name, state                       string
	users, applications, conditions, control string
	rule, mode                               string
	extra                                    string
}

func (c policyConfig) String() string {
	if c.rule != "" {
		c.conditions += fmt.Sprintf("\ndevices {\nfilter {\nmode = %q\nrule = %q\n}\n}", cmp.Or(c.mode, "exclude"), c.rule)
	}
	return fmt.Sprintf(`resource "entra_conditional_access_policy" %q {
  display_name = %q
  state = %q
  conditions {
    client_app_types = ["all"]
    applications {
      %s
    }
    users {
      %s
    }
    %s
  }
  %s
  %s
}
`, cmp.Or(c.label, "p"), cmp.Or(c.name, "Ours"), cmp.Or(c.state, "enabled"), cmp.Or(c.applications, `included_applications = ["All"]`),
		cmp.Or(c.users, "included_users = [\"All\"]\nexcluded_users = [\""+breakGlassID+"\"]"), c.conditions, cmp.Or(c.control, grant("mfa")), c.extra)
}

func grant(controls ...string) string {
	return fmt.Sprintf("grant_controls {\noperator = \"OR\"\nbuilt_in_controls = [\"%s\"]\n}\n", strings.Join(controls, `", "`))
}
