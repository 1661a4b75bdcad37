package provider

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

// These run the entra-ca binary on plans that real Terraform has made.

var (
	commandDir   string // TestMain makes and removes it
	builtCommand = sync.OnceValues(func() ([]byte, error) {
		return exec.Command("go", "build", "-ldflags", "-s -w", "-o", commandDir, "../../cmd/entra-ca").CombinedOutput()
	})
)

// entraCA returns both outputs. The command has credentials unless it is given --devices.
func (w *workspace) entraCA(status int, args ...string) output {
	w.t.Helper()
	if slices.Contains(args, "--devices") {
		return w.entraCAWith(nil, status, args...)
	}
	return w.entraCAWith([]string{"ENTRA_GRAPH_ENDPOINT=" + w.url, "ENTRA_ACCESS_TOKEN=" + graphsim.Token}, status, args...)
}

// entraCAAlone has no credentials, and finds no az.
func (w *workspace) entraCAAlone(status int, args ...string) output {
	w.t.Helper()
	return w.entraCAWith([]string{"PATH=" + w.dir}, status, args...)
}

func (w *workspace) entraCAWith(env []string, status int, args ...string) output {
	w.t.Helper()
	if printed, err := builtCommand(); err != nil {
		w.t.Fatalf("%v\n%s", err, printed)
	}
	cmd := w.command(filepath.Join(commandDir, "entra-ca"), args...)
	cmd.Env = append(cmd.Env, env...)
	printed, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		w.t.Fatalf("entra-ca %s: %v:\n%s", strings.Join(args, " "), cmd.ProcessState, printed)
	}
	return output{w.t, string(printed)}
}

// savePlan writes plan.json. With asAzureAD, our policies pass for azuread's, which Terraform has not checked.
func (w *workspace) savePlan(edit *strings.Replacer, args ...string) output {
	w.t.Helper()
	planned := w.run(append([]string{"plan", "-out=tfplan"}, args...)...)
	shown, err := w.command(terraformPath, "show", "-json", "tfplan").Output()
	must(w.t, err)
	w.write("plan.json", edit.Replace(string(shown)))
	return planned
}

var asItIs = strings.NewReplacer()

func asAzureAD(edits ...string) *strings.Replacer {
	return strings.NewReplacer(append(edits, policyType, "azuread_conditional_access_policy")...)
}

type reviewedChange struct {
	Address, Action string
	Findings        []struct{ Severity, Code, Message string }
	Entering        []string `json:"entering_device_ids"`
	Leaving         []string `json:"leaving_device_ids"`
	Blocked         []string `json:"newly_blocked_user_ids"`
}

func (c reviewedChange) codes() string {
	var codes []string
	for _, f := range c.Findings {
		codes = append(codes, f.Severity+" "+f.Code)
	}
	return strings.Join(codes, ", ")
}

// review returns the whole plan's findings under the address "".
func (w *workspace) review(args ...string) map[string]reviewedChange {
	w.t.Helper()
	var doc struct {
		reviewedChange
		Changes []reviewedChange
	}
	must(w.t, json.Unmarshal([]byte(w.entraCA(0, append([]string{"review", "plan.json", "--format", "json", "--fail-on", "never"}, args...)...).text), &doc))
	changes := map[string]reviewedChange{"": doc.reviewedChange}
	for _, c := range doc.Changes {
		changes[c.Address] = c
	}
	return changes
}

func TestAReviewHasTheProvidersFigures(t *testing.T) {
	w := newWorkspace(t)
	w.replayFile(asItIs.Replace)
	id := w.plant("block", `{}`)
	config := func(rule, tag string) string {
		return w.tagging("t", laptop, tag, "") + policyConfig{control: grant("block"), rule: rule, extra: afterTags}.String() + filterConfig("f", id, "include", oldWindows, "")
	}
	w.set("%s", config(onlyOurs+" -or "+sawRule, "ours"))
	w.apply()
	w.set("%s", config(onlyOurs+` -or device.trustType -eq "ServerAD"`, "other"))
	planned := w.savePlan(asItIs)

	w.entraCA(0, "export", "devices", "-o", "devices.json").has("Wrote 200 devices")
	for _, source := range [][]string{{}, {"--devices", "devices.json"}} {
		changes := w.review(append(source, "--sign-ins", "log.jsonl")...)
		policy, tags := changes[policyAddress], changes[tagsAddress]
		equal(t, "changes", len(changes), 3)
		planned.has(fmt.Sprintf("Entering: %d LT-0000", len(policy.Entering)), fmt.Sprintf("Leaving: %d DT-", len(policy.Leaving)), fmt.Sprintf(" by %d users user", len(policy.Blocked)))
		equal(t, "the tag", fmt.Sprint(tags.Entering, tags.Leaving), "["+w.Device(laptop).DeviceID+"] []")
		equal(t, "sorted", slices.IsSorted(policy.Leaving) && slices.IsSorted(policy.Blocked), true)
	}
	equal(t, "users without a log", w.review()[policyAddress].Blocked == nil, true)
	w.entraCA(0, "review", "plan.json", "--sign-ins", "log.jsonl").has("## Conditional Access: weakens and tightens access; changes device tags; 2 warnings; 7 users would be blocked", "- exclude "+onlyOurs+" -or "+sawRule+"\n+ exclude", "| Windows | Hybrid joined | active | 0 |", "<details>")
}

func TestAReviewChecksAzureADsResource(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{rule: sawRule, users: `included_groups = ["` + someGUID + `"]`}.String()+policyConfig{label: "q", rule: `device.displayName -eq "LT-0000"`}.String())
	w.savePlan(asAzureAD(`extensionAttribute1 -eq`, `trustType -in`, someGUID, "Admins"))
	changes := w.review()
	bad := changes["azuread_conditional_access_policy.p"]
	output{t, bad.codes()}.has("error unsupported-operator", "error configuration")
	equal(t, "figures of a bad rule", bad.Entering == nil, true)
	equal(t, "findings", changes["azuread_conditional_access_policy.q"].codes(), "warning spoofable-exclusion")
	w.entraCA(2, "review", "plan.json")

	w.savePlan(asAzureAD())
	w.entraCA(0, "review", "plan.json")
	w.entraCA(2, "review", "plan.json", "--fail-on", "warning")
}

func TestAReviewFindsALockoutThatTwoChangesCause(t *testing.T) {
	w := newWorkspace(t)
	half := policyConfig{users: everyUser, control: grant("block"), rule: compliantRule, extra: "allow_lockout = true"}
	other := half
	other.label, other.mode = "q", "include"
	w.set("%s%s", half, other)
	w.savePlan(asItIs)
	equal(t, "if it is allowed", w.review()[""].codes(), "warning blocks-most-users, warning lockout")
	w.savePlan(asAzureAD(`"allow_lockout":true`, `"x":true`))
	changes := w.review()
	equal(t, "together", changes[""].codes(), "warning blocks-most-users, error lockout")
	equal(t, "alone", changes["azuread_conditional_access_policy.p"].codes(), "")
}

func TestAReviewCopesWithEveryAction(t *testing.T) {
	w := newWorkspace(t)
	theirs, host := w.plant("mfa", withFilter("exclude", sawRule)), w.plant("mfa", `{}`)
	policy := func(label string) string {
		return policyConfig{label: label, name: label, rule: sawRule, mode: "include"}.String()
	}
	must(t, os.Mkdir(filepath.Join(w.dir, "m"), 0o700))
	w.write("m/main.tf", requirements()+policy("p"))
	w.set("%s", `module "m" { source = "./m" }`+"\n"+policy("old")+policy("gone")+policy("replaced")+filterConfig("f", host, "include", sawRule, ""))
	w.run("get")
	w.apply()

	w.write("m/main.tf", requirements()+policyConfig{name: "p", rule: sawRule, mode: "include", state: "disabled"}.String())
	w.set("%s", `module "m" { source = "./m" }`+"\n"+policy("replaced")+strings.Replace(policy("old"), `"old"`, `"new"`, 1)+
		"moved {\nfrom = "+policyType+".old\nto = "+policyType+".new\n}\n"+importing("theirs", theirs)+policyConfig{label: "theirs", name: "Theirs", rule: sawRule}.String()+
		unknownIn(policyConfig{label: "late", rule: "LATE"}.String(), "LATE"))
	w.write("main.tf", strings.Replace(w.read("main.tf"), `"LATE"`, fmt.Sprintf("%q", sawRule), 1))
	w.savePlan(asItIs, "-replace="+policyType+".replaced")

	var got []string
	for address, c := range w.review() {
		got = append(got, fmt.Sprint(strings.Replace(address, policyType+".", "", 1), " ", c.Action, " ", c.Entering != nil, " ", len(c.Entering), " ", len(c.Leaving)))
	}
	slices.Sort(got)
	equal(t, "changes", strings.Join(got[1:], "\n"), filterAddress+` delete true 196 0
gone delete true 0 4
late create false 0 0
module.m.p update true 0 4
new move true 0 0
replaced replace true 0 0
theirs import true 0 0`)
	w.entraCA(0, "review", "plan.json").has("The filter is not known until apply", "These figures are incomplete")
}

func TestAReviewShowsNothingSensitive(t *testing.T) {
	w := newWorkspace(t)
	const rule = `device.displayName -in ["SAW-0002", "hush-one"] -or device.model -eq "hush-two"`
	w.set("%s", strings.NewReplacer(`"NAME"`, `sensitive("A hush name that is so long that a message would cut it off well before its end, which is here")`, `"RULE"`, fmt.Sprintf("sensitive(%q)", rule)).Replace(
		policyConfig{name: "NAME", rule: "RULE", mode: "include", control: grant("block"), users: everyUser}.String()+
			policyConfig{label: "q", users: everyUser, control: grant("block"), rule: `device.model -eq "x"`, extra: "allow_lockout = true\ndepends_on = [" + policyAddress + "]"}.String()))
	w.savePlan(asItIs)
	for _, format := range []string{"markdown", "json", "csv"} {
		w.entraCA(0, "review", "plan.json", "--format", format).has("(sensitive)").lacks("hush", "SAW-0002", "displayName -in")
	}
}

func TestNamesStayTextInAReview(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{name: "<b>@team</b> ```", rule: `device.displayName -ne "x"`, mode: "include", extra: "count = 40"})
	w.savePlan(asItIs)
	names := []string{"=1+1", "[a](http://example.com)", "@someone #1", "a|b <img src=x>", "x;-2", "Zoë\u001b[2J"}
	var devices []map[string]string
	for i := range 600 {
		devices = append(devices, map[string]string{"deviceId": fmt.Sprintf("00000000-0000-4000-8000-%012d", i), "displayName": names[i%len(names)], "operatingSystem": names[i%4]})
	}
	export, _ := json.Marshal(devices)
	w.write("devices.json", string(export))

	markdown := w.entraCA(0, "review", "plan.json", "--devices", "devices.json")
	markdown.has("Left out", "--format csv").lacks("<b>", "<img", "@team", "@someone", "[a](http", "http://", "a|b", "\x1b")
	equal(t, "it fits a comment", len(markdown.text) < 65_536, true)

	table := w.entraCA(0, "review", "plan.json", "--devices", "devices.json", "--format", "csv").has("\ufeffaddress,", "'=1+1", "x;'-2", "Zoë", "\r\n")
	rows, err := csv.NewReader(bytes.NewBufferString(table.text)).ReadAll()
	must(t, err)
	equal(t, "rows", len(rows), 1+40*600)
	equal(t, "a formula", slices.ContainsFunc(slices.Concat(rows[:601]...), regexp.MustCompile(`^[=+@-]`).MatchString), false)
}

func TestWhatIsNoPlanGetsTheCommandToRun(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.savePlan(strings.NewReplacer(`"format_version":"1.`, `"format_version":"2.`))
	w.apply()
	for name, args := range map[string][]string{"state.json": {"show", "-json"}, "log.json": {"plan", "-json"}, "plan.txt": {"plan"}} {
		printed, err := w.command(terraformPath, args...).Output()
		must(t, err)
		w.write(name, string(printed))
	}
	for name, want := range map[string]string{
		"tfplan": "a binary plan", "plan.json": "format_version", "state.json": "a state", "terraform.tfstate": "a state", "log.json": "plan -json", "plan.txt": "not a plan", "-": "empty",
	} {
		w.entraCA(1, "review", name).has(want, "terraform show -json")
	}
	w.savePlan(asItIs)
	w.entraCA(0, "review", "plan.json").has("no changes")
}

func TestExplain(t *testing.T) {
	w := newWorkspace(t)
	w.plant("block", withFilter("exclude", sawRule+" -or "+compliantRule))
	const hiddenTag = 9
	for _, name := range []string{"tagged-0009", w.Device(hiddenTag).ID, w.Device(hiddenTag).DeviceID} {
		w.entraCA(0, "explain", name).has(`In scope: "Theirs" (enabled, blocks access)`, `is false (its value "SAW" is hidden, as the device is not compliant`, compliantRule+` is false (it is "False")`)
	}
	w.entraCA(0, "explain", "SAW-0002").has("Out of scope", "whenever it shows no device identity")
	w.entraCA(1, "explain", "SAW").has("These names contain it", w.Device(saw).DeviceID)

	w.write("twins.csv", "deviceId,displayName\n"+someGUID+",PC\n"+adminID+",pc\n")
	w.entraCA(1, "explain", "PC", "--devices", "twins.csv").has("2 devices are named", someGUID, adminID)
	w.entraCA(1, "explain", someGUID, "--devices", "twins.csv").has("give --rule")
	w.entraCA(0, "explain", someGUID, "--devices", "twins.csv", "--rule", `device.displayName -eq "pc"`, "--mode", "exclude").has("Out of scope")
	w.entraCA(0, "explain", someGUID, "--devices", "twins.csv", "--rule", sawRule).has("Not known")
}

func TestAnExportOfAnotherTenantIsNotUsed(t *testing.T) {
	w := newWorkspace(t)
	w.env = append(w.env, "ARM_TENANT_ID="+someGUID)
	w.entraCA(0, "export", "devices", "-o", "devices.json")
	w.configure(fmt.Sprintf("inventory_file = %q\ntenant_id = %q", w.dir+"/devices.json", adminID))
	w.set("%s", policyConfig{rule: sawRule, extra: "max_newly_in_scope = 1000"})
	w.fails("plan").has("exported from tenant " + someGUID)
}

func TestAnInterruptedExportSaysSoAndWritesNoFile(t *testing.T) {
	w := newWorkspace(t)
	if printed, err := builtCommand(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}

	// This Graph never answers. Ctrl-C comes while the command waits for it.
	started := make(chan *os.Process, 1)
	interrupt := sync.OnceFunc(func() { _ = (<-started).Signal(os.Interrupt) })
	silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		interrupt()
		<-r.Context().Done()
	}))
	defer silent.Close()

	var printed bytes.Buffer
	cmd := w.command(filepath.Join(commandDir, "entra-ca"), "export", "sign-ins", "-o", "sign-ins.json")
	cmd.Env = append(cmd.Env, "ENTRA_GRAPH_ENDPOINT="+silent.URL, "ENTRA_ACCESS_TOKEN="+graphsim.Token)
	cmd.Stderr = &printed
	must(t, cmd.Start())
	started <- cmd.Process
	_ = cmd.Wait()

	equal(t, "exit status", cmd.ProcessState.ExitCode(), 1)
	output{t, printed.String()}.has("entra-ca: interrupted")
	_, err := os.Stat(filepath.Join(w.dir, "sign-ins.json"))
	equal(t, "no file", os.IsNotExist(err), true)
}

func TestNoNameFromALogReachesTerraformsLog(t *testing.T) {
	t.Parallel()
	w := installed(t, makeInstall(t), newTenantFixture(t))
	w.replayFile(asItIs.Replace)
	w.env = append(w.env, "TF_LOG=TRACE", "TF_LOG_PATH="+w.dir+"/trace")
	w.set("%s", policyConfig{control: grant("block"), rule: sawRule, extra: nobodyBlocked})
	w.fails("plan").has("@example.com")
	output{t, w.read("trace")}.has("PlanResourceChange")
	equal(t, "names in the log", strings.Count(w.read("trace"), "@example.com"), 0)
}

func TestAReviewOfAPlanThatBlocksNobodyWarnsOnlyOfWhatOpens(t *testing.T) {
	w := newWorkspace(t)
	w.replayFile(asItIs.Replace)
	config := func(rule, tag string) string {
		return policyConfig{control: grant("block"), rule: rule}.String() + w.tagging("t", laptop, tag, "depends_on = ["+policyAddress+"]")
	}
	w.set("%s", config(onlyOurs, "ours"))
	w.apply()
	w.set("%s", config(`device.extensionAttribute5 -in ["ours", "new"]`, "new"))
	for _, args := range [][]string{nil, {"-destroy"}} {
		w.savePlan(asItIs, args...)
		w.entraCA(0, "review", "plan.json", "--sign-ins", "log.jsonl").has("enter a filter's scope: **0**")
		equal(t, "findings", w.review("--sign-ins", "log.jsonl")[""].codes(), "warning access-weakened")
	}
	w.set("%s", unknownIn(config(onlyOurs, "late"), "late"))
	w.savePlan(asItIs)
	w.entraCA(0, "review", "plan.json", "--fail-on", "warning").has("not known until apply")
}

func TestAReviewSaysWhatItCannotCount(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), extra: ignoreDevices}.String()+filterOnOurPolicy("exclude", sawRule))
	w.savePlan(asItIs)
	w.entraCA(0, "review", "plan.json").has("until the filter is written", "for the policy without it")
	equal(t, "a list", w.review()[policyAddress].Entering == nil, true)

	w.set("%s", policyConfig{rule: sawRule})
	w.savePlan(asItIs)
	w.write("empty.json", `{"value":[]}`)
	equal(t, "a list from an empty export", w.review("--devices", "empty.json")[policyAddress].Entering == nil, true)
}

func TestAReviewWorksOutNothingFromASensitiveRule(t *testing.T) {
	w := newWorkspace(t)
	set := func(rule string) {
		w.set("%s", strings.Replace(policyConfig{rule: "RULE"}.String(), `"RULE"`, fmt.Sprintf("sensitive(%q)", rule), 1))
	}
	set(compliantRule)
	w.apply()
	set(compliantRule + ` -or device.model -eq "hush  x"`)
	w.savePlan(asItIs)
	w.entraCA(0, "review", "plan.json").has("the meaning changed").lacks("hush", "model")
}
