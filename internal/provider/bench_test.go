package provider

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/inventory"
)

// These run real Terraform and the installed binary on the system's clock.

func benchWorkspace(b *testing.B, devices int, behaviour graphsim.Behaviour) *workspace {
	f := &tenantFixture{Server: graphsim.New(graphsim.Config{Seed: 1, Devices: devices, Users: 2000, SignIns: 100_000})}
	f.SetBehaviour(behaviour)
	server := httptest.NewServer(f.Server)
	b.Cleanup(server.Close)
	f.url = server.URL
	w := installed(b, makeInstall(b), f)
	w.configure("")
	return w
}

func seconds(work func()) float64 {
	started := time.Now()
	work()
	return time.Since(started).Seconds()
}

var linkInPage = regexp.MustCompile(`"@odata.nextLink":"([^"]*)"`)

// download fetches the pages that the provider would, and decodes nothing.
func (w *workspace) download(into io.Writer) {
	for link := w.url + "/v1.0/devices?$top=999&$select=" + strings.Join(inventory.GraphProperties(), ","); link != ""; {
		request, _ := http.NewRequestWithContext(w.t.Context(), http.MethodGet, link, nil)
		request.Header.Set("Authorization", "Bearer "+graphsim.Token)
		answer, err := http.DefaultClient.Do(request)
		must(w.t, err)
		var page bytes.Buffer
		_, err = io.Copy(io.MultiWriter(into, &page), answer.Body)
		must(w.t, errors.Join(err, answer.Body.Close()))
		if link = ""; bytes.Contains(page.Bytes()[:min(page.Len(), 1000)], []byte("nextLink")) {
			link = string(linkInPage.FindSubmatch(page.Bytes())[1])
		}
	}
}

const twentyPreviews = `data "entra_device_filter_matches" "m" {
  count       = 20
  counts_only = true
  rule        = "device.displayName -startsWith \"LT-${count.index}\" -or device.extensionAttribute1 -eq \"SAW\""
  baseline    = { rule = "device.isCompliant -eq True -or device.physicalIds -contains \"[OrderID]:Kiosk\"" }
}
output "devices" { value = data.entra_device_filter_matches.m[19].device_count }`

func BenchmarkPlanAgainstDownload(b *testing.B) {
	w := benchWorkspace(b, 50_000, graphsim.Behaviour{PageLatency: 200 * time.Millisecond})
	w.set(twentyPreviews)
	for b.Loop() {
		download, plan := seconds(func() { w.download(io.Discard) }), seconds(func() { w.run("plan").has("devices = 50000") })
		b.ReportMetric(download, "download-s")
		b.ReportMetric(plan, "plan-s")
		b.ReportMetric(plan/download, "ratio")
	}
}

// peakMegabytes plans against a provider process of its own, and reads that
// process's peak resident memory, which takes Linux.
func (w *workspace) peakMegabytes(plan func()) float64 {
	binaries, _ := filepath.Glob(filepath.Join(w.dir, ".terraform/providers", address, "*/*/terraform-provider-*"))
	process := w.command(binaries[0], "-debug")
	printed, err := process.StdoutPipe()
	must(w.t, errors.Join(err, process.Start()))
	defer func() { _ = errors.Join(process.Process.Kill(), process.Wait()) }()
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if setting := strings.TrimSpace(lines.Text()); strings.HasPrefix(setting, "TF_REATTACH_PROVIDERS=") {
			w.env = append(w.env, strings.ReplaceAll(setting, "'", ""))
			break
		}
	}
	plan()
	return peakMegabytes(process.Process.Pid)
}

var peakInStatus = regexp.MustCompile(`VmHWM:\s*(\d+)`)

// peakMegabytes is the resident size as Linux gives it, or 0 once the process has ended.
func peakMegabytes(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := peakInStatus.FindSubmatch(status)
	if match == nil {
		return 0
	}
	kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
	return kibibytes * 1024 / 1e6
}

func BenchmarkProviderMemory(b *testing.B) {
	for _, devices := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(devices), func(b *testing.B) {
			w := benchWorkspace(b, devices, graphsim.Behaviour{})
			w.set(twentyPreviews)
			for b.Loop() {
				b.ReportMetric(w.peakMegabytes(func() {
					b.ReportMetric(seconds(func() { w.run("plan").has(fmt.Sprint("devices = ", devices)) }), "plan-s")
				}), "peak-MB")
			}
		})
	}
}

func BenchmarkFullListsFromAFile(b *testing.B) {
	w := benchWorkspace(b, 100_000, graphsim.Behaviour{})
	var export strings.Builder
	w.download(&export)
	w.write("devices.json", export.String())
	w.set(`data "entra_device_filter_matches" "m" {
  inventory_file = "${abspath(path.module)}/devices.json"
  rule           = "device.isCompliant -ne False"
  baseline       = { rule = "device.operatingSystem -eq \"Windows\"" }
}
output "whole" { value = length(data.entra_device_filter_matches.m.in_scope_device_ids) > 90000 }`)
	for b.Loop() {
		b.ReportMetric(w.peakMegabytes(func() {
			b.ReportMetric(seconds(func() { w.run("plan").has("whole = true") }), "plan-s")
		}), "peak-MB")
	}
}

func (w *workspace) report(b *testing.B, label string, work func()) {
	w.Requests()
	b.ReportMetric(seconds(work), label+"-s")
	requests, refused := 0, 0
	for _, r := range w.Requests() {
		if strings.Contains(r.Path, "/policies") {
			requests++
		}
		if r.Status == http.StatusTooManyRequests {
			refused++
		}
	}
	b.ReportMetric(float64(requests), label+"-requests")
	b.ReportMetric(float64(refused), label+"-refused")
}

func numberedPolicies(n int) string {
	return policyConfig{name: "p${count.index}", control: grant("block"), rule: compliantRule, extra: fmt.Sprint("count = ", n)}.String()
}

func BenchmarkTwentyPoliciesUnderTheRateLimit(b *testing.B) {
	for b.Loop() {
		w := benchWorkspace(b, 5000, graphsim.Behaviour{Burst: 5})
		w.set("%s", numberedPolicies(20))
		w.report(b, "create", func() { w.run("apply", "-auto-approve").has("20 added") })
		w.report(b, "plan", func() { w.settled() })
	}
}

func BenchmarkPlanOf240Policies(b *testing.B) {
	w := benchWorkspace(b, 100, graphsim.Behaviour{})
	w.set("%s", numberedPolicies(240))
	w.run("apply", "-auto-approve")
	w.SetBehaviour(graphsim.Behaviour{Burst: 5, PolicyPageSize: 100})
	for b.Loop() {
		w.report(b, "plan", func() { w.settled() })
	}
}

func BenchmarkOneChange(b *testing.B) {
	for b.Loop() {
		w := benchWorkspace(b, 5000, graphsim.Behaviour{})
		policy := policyConfig{rule: compliantRule}.String()
		for _, step := range [][2]string{
			{"create", policyConfig{rule: sawRule}.String()},
			{"update", policy},
			{"filter", policy + filterConfig("f", w.plant("block", `{}`), "exclude", sawRule, "")},
		} {
			w.set("%s", step[1])
			b.ReportMetric(seconds(func() { w.run("apply", "-auto-approve").lacks("No changes") }), step[0]+"-s")
		}
	}
}

func BenchmarkPlanOfAThousandTags(b *testing.B) {
	w := benchWorkspace(b, 5000, graphsim.Behaviour{})
	var ids []string
	for i := range 1000 {
		ids = append(ids, w.Device(i).DeviceID)
	}
	w.set("resource %q \"t\" {\nfor_each = toset([\"%s\"])\ndevice_id = each.value\nattributes = { extensionAttribute5 = \"ours\" }\n}", tagsType, strings.Join(ids, `","`))
	w.plant("block", withFilter("exclude", onlyOurs))
	b.ReportMetric(seconds(func() { w.run("apply", "-auto-approve").has("1000 added") }), "apply-s")
	for b.Loop() {
		w.Requests()
		b.ReportMetric(seconds(func() { w.settled() }), "plan-s")
		requests := slices.DeleteFunc(w.Requests(), func(r graphsim.Request) bool { return !strings.Contains(r.Path, "/devices") })
		b.ReportMetric(float64(len(requests)), "device-requests")
	}
}

// writeLog writes 100,000 sign-ins with 30 policy results each. Each further copy has other ids and addresses.
func (w *workspace) writeLog(copies int) string {
	for i := range 30 {
		w.AddOldPolicy(fmt.Sprintf(`{"displayName":"CA%03d: require MFA on some devices","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},
			"conditions":{"users":{"includeGroups":[%q]},"applications":{"includeApplications":[%q]},"devices":{"deviceFilter":{"mode":"exclude","rule":"device.displayName -contains \"%d\""}}}}`,
			i, []string{graphsim.StaffGroup, graphsim.FinanceGroup}[i%2], []string{"All", graphsim.Exchange, graphsim.Payroll}[i%3], i))
	}
	var log bytes.Buffer
	must(w.t, w.WriteSignIns(&log))
	name := filepath.Join(w.dir, "log.jsonl")
	file, err := os.Create(name)
	must(w.t, err)
	for i := range copies {
		// A policy's id starts its object, so only a sign-in's follows a comma.
		text := bytes.ReplaceAll(log.Bytes(), []byte(`,"id":"`), fmt.Appendf(nil, `,"id":"%d`, i))
		_, err := file.Write(bytes.ReplaceAll(text, []byte("198.51.100."), fmt.Appendf(nil, "10.0.%d.", i)))
		must(w.t, err)
	}
	must(w.t, errors.Join(file.Sync(), file.Close()))
	return name
}

// decodeLog is the least that a reader built on encoding/json would do.
func decodeLog(b *testing.B, name string) {
	file, err := os.Open(name)
	must(b, err)
	defer file.Close()
	for decoder := json.NewDecoder(file); decoder.More(); {
		var line struct {
			Properties struct {
				ID, CreatedDateTime, UserID, UserPrincipalName, AppID, ResourceID, IPAddress, ClientAppUsed string
				Status                                                                                      struct{ ErrorCode int }
				DeviceDetail                                                                                struct{ DeviceID, OperatingSystem string }
				AppliedConditionalAccessPolicies                                                            []struct{ ID, Result string }
			}
		}
		must(b, decoder.Decode(&line))
	}
}

func BenchmarkReplay(b *testing.B) {
	for _, c := range []struct{ copies, policies int }{{1, 1}, {1, 20}, {10, 1}} {
		b.Run(fmt.Sprintf("%d00000 sign-ins, %d policies", c.copies, c.policies), func(b *testing.B) {
			w := benchWorkspace(b, 5000, graphsim.Behaviour{})
			name := w.writeLog(c.copies)
			w.configure(fmt.Sprintf("sign_in_log_file = %q", name))
			w.set("%s", policyConfig{users: `included_groups = ["` + graphsim.StaffGroup + `"]`, control: grant("block"), rule: compliantRule, extra: fmt.Sprint("count = ", c.policies)})
			plan := func() { w.run("plan").has("by 2,000 users", "Newly blocked") }
			for b.Loop() {
				planning := seconds(plan)
				b.ReportMetric(planning, "plan-s")
				if c.copies*c.policies == 1 {
					decoding := seconds(func() { decodeLog(b, name) })
					b.ReportMetric(decoding, "decode-s")
					b.ReportMetric(planning/decoding, "ratio")
				}
				b.ReportMetric(w.peakMegabytes(plan), "peak-MB")
			}
		})
	}
}

func BenchmarkCommand(b *testing.B) {
	w := benchWorkspace(b, 100_000, graphsim.Behaviour{})
	w.entraCA(0, "export", "devices", "-o", "devices.json")
	fifty := func(rule string) policyConfig {
		return policyConfig{name: "P${count.index}", rule: rule, extra: "count = 50"}
	}
	w.configure("preview = false")
	w.set("%s", fifty(compliantRule))
	w.run("apply", "-auto-approve")
	w.set("%s", fifty(`device.trustType -eq "ServerAD" -or device.displayName -endsWith "${count.index}"`))
	w.savePlan(asItIs)

	for b.Loop() {
		reading := seconds(func() {
			_, err := inventory.ReadFile(b.Context(), filepath.Join(w.dir, "devices.json"))
			must(b, err)
		})
		reviewing := seconds(func() { w.entraCA(0, "review", "plan.json", "--devices", "devices.json").has("50 changes") })
		b.ReportMetric(reading, "read-s")
		b.ReportMetric(reviewing, "review-s")
		b.ReportMetric(reviewing/reading, "ratio")

		w.set("%s", policyConfig{label: "one", rule: sawRule})
		blind := seconds(func() { w.run("plan", "-state=none") })
		w.configure(`inventory_file = "devices.json"`)
		b.ReportMetric(seconds(func() { w.run("plan", "-state=none").has("of 100,000 devices") })-blind, "preview-adds-s")
	}
}

// largeConfig has 240 policies that share 60 groups and 30 locations. A third have a filter.
func largeConfig(alsoExcluded string) string { return variedConfig(240, alsoExcluded) }

func variedConfig(policies int, alsoExcluded string) string {
	r := rand.New(rand.NewPCG(7, 8))
	some := func(kind, among int) string {
		var ids []string
		for _, n := range r.Perm(among)[:1+r.IntN(3)] {
			ids = append(ids, fmt.Sprintf(`"%08d-0000-4000-8000-%012d"`, kind+n%2, n))
		}
		return "[" + strings.Join(ids, ", ") + "]"
	}

	var config strings.Builder
	for n := range policies {
		p := policyConfig{label: fmt.Sprint("p", n), name: fmt.Sprint("P", n), users: "included_groups = " + some(1, 60) + "\nexcluded_groups = " + some(1, 60)}
		p.control = []string{grant("mfa"), grant("block"), grant("compliantDevice"), grant("mfa", "compliantDevice")}[r.IntN(4)]
		p.applications = "included_applications = " + []string{`["All"]`, `["Office365"]`, some(5, 40)}[r.IntN(3)]
		if n%2 == 1 {
			p.conditions = "locations {\nincluded_locations = [\"All\"]\nexcluded_locations = " + some(3, 30) + "\n}"
		}
		if n%3 == 0 {
			p.rule = fmt.Sprintf(`device.extensionAttribute1 -eq "T%d" -or device.trustType -eq "ServerAD"`, n)
		}
		if n == 0 {
			p.users += "\nexcluded_users = [" + alsoExcluded + "]"
		}
		config.WriteString(p.String())
	}
	return config.String()
}

func BenchmarkReviewOfOneEditAmong240(b *testing.B) {
	w := benchWorkspace(b, 200, graphsim.Behaviour{})
	w.set("%s", largeConfig(""))
	w.run("apply", "-auto-approve")
	w.set("%s", largeConfig(`"`+someGUID+`"`))
	w.savePlan(asItIs)

	review := func() { w.entraCAAlone(0, "review", "plan.json").has("weakens access") }
	review() // it builds the command
	for b.Loop() {
		b.ReportMetric(seconds(review), "review-s")
	}
}

func BenchmarkAuditOf240(b *testing.B) {
	w := benchWorkspace(b, 1, graphsim.Behaviour{})
	w.set("%s", largeConfig(""))
	w.run("apply", "-auto-approve")
	w.savePlan(asItIs)
	exported, err := json.Marshal(w.Policies())
	must(b, err)
	w.write("policies.json", string(exported))

	audit := func(name string) func() {
		return func() { w.entraCAAlone(2, "audit", name).has("240 policies").lacks("did not finish") }
	}
	audit("policies.json")() // it builds the command
	for b.Loop() {
		b.ReportMetric(seconds(audit("policies.json")), "export-s")
		b.ReportMetric(seconds(audit("plan.json")), "plan-s")
	}
}

// BenchmarkFunctionCalls plans 25 policies that stay as they are, and 200 calls that each have them all and a second argument of their own.
func BenchmarkFunctionCalls(b *testing.B) {
	w := benchWorkspace(b, 1, graphsim.Behaviour{})
	w.configure("preview = false")
	var addresses []string
	for n := range 25 {
		addresses = append(addresses, fmt.Sprint(policyType, ".p", n))
	}

	w.set("%s", variedConfig(25, ""))
	w.run("apply", "-auto-approve")

	plan := func(call string) float64 {
		call = strings.NewReplacer("POLICIES", "local.policies", "GROUP", `format("%08d-0000-4000-8000-%012d", 1 + n % 2, n)`).Replace(call)
		w.set("%s\nlocals { policies = [%s] }\noutput \"calls\" { value = length([for n in range(200) : %s]) }", variedConfig(25, ""), strings.Join(addresses, ", "), call)
		return seconds(func() { w.run("plan").has("calls = 200") })
	}
	for b.Loop() {
		b.ReportMetric(plan(`GROUP`), "no-call-s")
		b.ReportMetric(plan(`jsonencode([POLICIES, GROUP])`), "jsonencode-s")
		b.ReportMetric(plan(`provider::entra::what_if(POLICIES, { `+toPortal+`, group_ids = [GROUP] }).outcome`), "what_if-s")
		b.ReportMetric(plan(`provider::entra::verify(POLICIES, { when = { group_ids = [GROUP] }, needs = ["mfa"] }).result`), "verify-s")
	}
}
