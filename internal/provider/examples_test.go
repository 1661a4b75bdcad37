package provider

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

func TestEveryExampleValidates(t *testing.T) {
	dirs := map[string]bool{}
	err := fs.WalkDir(os.DirFS("../../examples"), ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".tf") {
			dirs[filepath.Dir(name)] = true
		}
		return err
	})
	if err != nil || len(dirs) < 20 {
		t.Fatalf("%d examples, %v", len(dirs), err)
	}
	for dir := range dirs {
		t.Run(dir, func(t *testing.T) {
			w := newWorkspace(t)
			w.copyExample(dir)
			w.run("validate").lacks("Warning")
			if strings.HasPrefix(dir, "functions/") {
				w.apply()
				got := w.outputs()["result"]
				_ = json.Unmarshal([]byte(got), &got) // a string loses its quotes
				equal(t, "result", got, regexp.MustCompile(`# Result: (.*)`).FindStringSubmatch(w.read("function.tf"))[1])
			}
		})
	}
}

// kindsOutOfScope evaluates the block policy's filter as Graph now holds it.
func (w *workspace) kindsOutOfScope() string {
	var filter graphsim.Object
	for _, p := range w.Policies() {
		if graphsim.JSON(p, "grantControls.builtInControls") == `["block"]` {
			_ = json.Unmarshal([]byte(graphsim.JSON(p, "conditions.devices.deviceFilter")), &filter)
		}
	}
	w.write("probe.tf", fmt.Sprintf(`data "entra_device_filter_matches" "probe" {
  mode = %q
  rule = %q
}
output "in_scope" { value = data.entra_device_filter_matches.probe.in_scope_device_ids }
output "unregistered" { value = data.entra_device_filter_matches.probe.unregistered_in_scope }`, filter["mode"], filter["rule"]))
	w.apply()
	outputs := w.outputs()
	equal(w.t, "unregistered devices in scope", outputs["unregistered"], "true")
	spared, total := map[string][]string{}, map[string]int{}
	for i := range fleetSize {
		d := w.Device(i)
		if total[d.Kind]++; !strings.Contains(outputs["in_scope"], d.DeviceID) {
			spared[d.Kind] = append(spared[d.Kind], d.Name)
		}
	}
	var kinds []string
	for _, kind := range slices.Sorted(maps.Keys(spared)) {
		if len(spared[kind]) < total[kind] {
			kind = strings.Join(spared[kind], " ")
		}
		kinds = append(kinds, kind)
	}
	return strings.Join(kinds, " ")
}

func (w *workspace) scenario(name, variables string) {
	w.copyExample("scenarios/" + name)
	w.write("terraform.tfvars", "break_glass_user_ids = [\""+someGUID+"\"]\n"+strings.ReplaceAll(variables, "LAPTOP", `"`+w.Device(laptop).DeviceID+`"`))
}

func TestScenarios(t *testing.T) {
	// A laptop is tagged in two of them; a whole kind is named by its kind.
	for name, c := range map[string]struct{ variables, spared string }{
		"secure-workstations":   {"workstation_device_ids = [LAPTOP]", "LT-0000 SAW"},
		"old-operating-systems": {"", "BYOD CPC DT KIOSK LT SAW TAGGED"},
		"teams-phones":          {"phone_device_ids = [LAPTOP]\nservice_account_ids = [\"a\"]", "LT-0000 TEAMS"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.scenario(name, c.variables)
			w.apply().has("(report-only, blocks access)")
			w.write("enable.auto.tfvars", `state = "enabled"`)
			w.apply().has("(enabled, blocks access)")
			equal(t, "out of scope", w.kindsOutOfScope(), c.spared)
			for _, p := range w.Policies() {
				output{t, graphsim.JSON(p, "conditions.users.excludeUsers")}.has(someGUID)
			}
			w.run("destroy", "-auto-approve")
			equal(t, "policies left", len(w.Policies()), 0)
		})
	}
}

func TestPreviewExposesTheInvertedTeamsRule(t *testing.T) {
	w := newWorkspace(t)
	w.scenario("teams-phones", fmt.Sprintf("phone_device_ids = [%q]\nservice_account_ids = [\"a\"]", w.Device(teamsPhone).DeviceID))
	w.write("main.tf", strings.Replace(w.read("main.tf"), "extensionAttribute2 -eq", "extensionAttribute2 -ne", 1))
	phones := strings.Count(w.idsWhere(func(d graphsim.Device) bool { return d.Kind == "TEAMS" }), ",") + 1
	w.fails("plan").has(fmt.Sprintf("In scope: %d of 200 devices Entering: %[1]d TEAMS-0006, TEAMS-", phones), "Unregistered devices: out of scope")
	w.fails("plan", "-var=state=enabled").has("TEAMS-0006 (", "would be in scope")
}

// newGuideWorkspace has the devices and sign-ins that cmd/graphsim starts with, whose figures the guides quote.
func newGuideWorkspace(t *testing.T) *workspace {
	w := newWorkspace(t)
	w.Server = graphsim.New(graphsim.Config{Seed: 1, Devices: 5000, Users: 2000, SignIns: 20000, Clock: w.clock})
	server := httptest.NewServer(w.Server)
	t.Cleanup(server.Close)
	w.url = server.URL
	return w
}

// figures returns what the pattern's groups match, as printed.
func (o output) figures(pattern string) []string {
	o.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(o.text)
	if match == nil {
		o.t.Fatalf("want %q in:\n%s", pattern, o.text)
	}
	return match[1:]
}

func TestGettingStarted(t *testing.T) {
	const (
		inScope = `In scope: ([\d,]+) of`
		users   = `Newly blocked: [\d,]+ by ([\d,]+) users .*? Cannot tell: [\d,]+ by ([\d,]+) users`
	)
	page, err := os.ReadFile("../../templates/guides/getting-started.md.tmpl")
	must(t, err)
	guide := output{t, strings.Join(strings.Fields(string(page)), " ")}

	w := newGuideWorkspace(t)
	w.copyExample("getting-started")
	w.replayFile(asItIs.Replace)

	// The first rule blocks most users, and the limit keeps it from being enabled.
	first := w.run("plan")
	guide.has(first.figures(inScope)[0]+" of 5,000 devices", first.figures(users)[0]+" of 2,000 users")
	w.fails("plan", "-var=state=enabled").has("Error: max_newly_blocked_users")

	// The advised rule draws no warning but its preview.
	w.write("terraform.tfvars", w.read("old-windows.tfvars"))
	advised := w.run("plan")
	equal(t, "warnings", strings.Count(advised.text, "Warning:"), 1)
	guide.has(advised.figures(inScope)[0] + " devices")
	w.run("plan", "-var=ignore_findings=[]").has("(unregistered-not-blocked)")
	w.apply()

	// The example's limit is the sum that the guide advises.
	counts := advised.figures(users)
	blocked, err := strconv.Atoi(counts[0])
	must(t, err)
	undecided, err := strconv.Atoi(counts[1])
	must(t, err)
	limit := output{t, w.read("main.tf")}.figures(`max_newly_blocked_users = (\d+)`)[0]
	equal(t, "limit", limit, strconv.Itoa(blocked+undecided))
	guide.has(counts[0]+" and "+counts[1], "has "+limit)

	// The advised rule can be enabled under that limit, with the guide's protected sign-in.
	protected := guide.figures(`(break_glass = \{.*?\})`)[0]
	w.configure(fmt.Sprintf("sign_in_log_file = %q\nprotected_sign_ins = { %s }", w.dir+"/log.jsonl", protected))
	w.write("enable.auto.tfvars", `state = "enabled"`)
	enabling := w.run("plan", "-out=tfplan")
	equal(t, "warnings", strings.Count(enabling.text, "Warning:"), 1)
	enabling.has(guide.figures(`its preview says "(.*?)"`)[0])
	w.run("apply", "tfplan")
	_, policy := w.onlyPolicy(t)
	equal(t, "state", graphsim.JSON(policy, "state"), `"enabled"`)
}

// The harness adds the requirement to an example that lacks it, which a reader's Terraform does not.
func TestAzureADExamplesNameBothProviders(t *testing.T) {
	names, err := filepath.Glob("../../examples/azuread/*/main.tf")
	if err != nil || len(names) == 0 {
		t.Fatal(names, err)
	}
	for _, name := range names {
		example, err := os.ReadFile(name)
		must(t, err)
		output{t, string(example)}.has("required_providers", `source = "hashicorp/azuread"`, fmt.Sprintf("source = %q", address))
	}
}

func TestReviewExample(t *testing.T) {
	w := newWorkspace(t)
	w.copyExample("review")
	w.run("test").has("1 passed, 0 failed")
	w.run("apply", "-auto-approve").has("### Device filter preview")
	w.write("main.tf", strings.Replace(w.read("main.tf"), "all_of", "any_of", 1))
	w.fails("test").has("lets through a device that production blocks")
}

func TestAuditExample(t *testing.T) {
	w := newWorkspace(t)
	w.copyExample("audit")
	w.plant("mfa", withFilter("exclude", compliantRule))
	w.run("plan").lacks("Warning")
	w.plant("mfa", withFilter("exclude", `device.trustType -ne "AzureAD" -or device.trustType -ne "ServerAD"`))
	w.run("plan").has("Theirs: The rule matches every device", "(always-matches)")
}

func TestExamplesBesideAzureAD(t *testing.T) {
	for _, dir := range []string{"azuread/beside", "azuread/validate"} {
		t.Run(dir, func(t *testing.T) {
			w := newWorkspace(t)
			w.copyExample(dir)
			w.write("azuread.tf", w.providerBlock("azuread", ""))
			w.apply()
			_, policy := w.onlyPolicy(t)
			equal(t, "rule", graphsim.JSON(policy, rulePathJSON), `"`+compliantRule+`"`)
			w.write("main.tf", strings.Replace(w.read("main.tf"), "-eq True", "-eq Maybe", 1))
			w.fails("plan").has("Maybe needs quotes")
		})
	}
}
