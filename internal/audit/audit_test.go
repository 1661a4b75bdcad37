package audit

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/requirementfile"
	"terraform-provider-entra/internal/source"
)

func jobOf(t *testing.T, requirements string) Job {
	f, err := requirementfile.Parse(t.Context(), strings.NewReader(requirements))
	if err != nil {
		t.Fatal(err)
	}
	j := Job{Clock: &clock.Fake{}, OpenTenant: func() (*source.Tenant, error) { return nil, errors.New("it opened the tenant") }}
	j.Requirements = f.Requirements
	return j
}

func fileOf(t *testing.T, name, text string) string {
	name = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

type written struct {
	Requirements []struct {
		Result      string
		OnceEnabled string `json:"result_once_enabled"`
		Gaps        []struct{ Summary string }
	}
	SelfRegistered []struct{ Policy string } `json:"self_registered"`

	results, json, markdown, text string
	errors, warnings              int
}

func write(doc *report.Audit, err error) (w written) {
	if err != nil {
		return written{results: err.Error()}
	}

	var asJSON, markdown, text strings.Builder
	if err := errors.Join(doc.WriteJSON(&asJSON), doc.WriteMarkdown(&markdown), doc.WriteText(&text), json.Unmarshal([]byte(asJSON.String()), &w)); err != nil {
		return written{results: err.Error()}
	}
	for _, r := range w.Requirements {
		w.results += r.Result[:1]
	}
	w.json = asJSON.String()
	w.markdown, w.text, w.errors, w.warnings = markdown.String(), text.String(), doc.Count(finding.Error), doc.Count(finding.Warning)
	return w
}

func mfaPolicy(name, state, conditions string) string {
	return fmt.Sprintf(`{"displayName":%q,"state":%q,"grantControls":{"operator":"OR","builtInControls":["mfa"]},
		"conditions":{"clientAppTypes":["all"],"applications":{"includeApplications":["All"]},%s}}`, name, state, conditions)
}

func TestTheExampleGivesWhatTheDocsQuote(t *testing.T) {
	w := write(jobOf(t, requirementfile.BuiltIn).Path(t.Context(), "../../examples/exported-policies"))
	if got := fmt.Sprint(w.results, w.errors, w.warnings, w.SelfRegistered); got != "ffffffffe8 1 [{MFA for all}]" {
		t.Fatal(got)
	}

	for _, page := range []string{"../../README.md", "../../templates/guides/requirements.md.tmpl"} {
		if text, _ := os.ReadFile(page); !strings.Contains(string(text), w.Requirements[0].Gaps[0].Summary) {
			t.Errorf("%s lacks %s", page, w.Requirements[0].Gaps[0].Summary)
		}
	}
	if table, gap := strings.Index(w.markdown, "| `device_code_blocked` | exempted |"), strings.Index(w.markdown, "Gap:"); table < 0 || gap < table || !strings.Contains(w.text, "groups.json") {
		t.Errorf("the table must come first, and a file that is passed over be named:\n%s", w.markdown)
	}
}

func TestPastedExemptionsMakeARequirementHold(t *testing.T) {
	const start = "requirements:\n r:\n  needs: [mfa]\n"
	name := fileOf(t, "p.json", mfaPolicy("<b>@team</b> ```\n#1", "disabled", `"users":{"includeUsers":["All"],"excludeUsers":["<img> \u001b[2J\nx: y"],"excludeGroups":["{{Glass}}"]}`))
	job := jobOf(t, start)
	if w := write(job.Path(t.Context(), name)); w.results != "f" || w.Requirements[0].OnceEnabled != "exempted" || !strings.Contains(w.text, "--as-enabled") {
		t.Errorf("disabled: %s\n%s", w.results, w.text)
	}

	job.AsEnabled = true
	w := write(job.Path(t.Context(), name))
	outside, block, _ := strings.Cut(w.markdown, "````yaml\n")
	block, after, _ := strings.Cut(block, "````")
	if w.results != "e" || strings.ContainsAny(outside+after, "<\x1b") || strings.Contains(outside, "@team") || strings.Contains(w.text, "\x1b") {
		t.Errorf("as enabled: %s\n%s", w.results, w.markdown)
	}

	job.Requirements = jobOf(t, start+"  "+strings.ReplaceAll(block, "\n", "\n  ")).Requirements
	if w := write(job.Path(t.Context(), name)); w.results != "h" || w.errors+w.warnings != 0 {
		t.Errorf("pasted: %s\n%s", w.results, w.text)
	}
}

func TestAnExcludedPlaceholderMayBeWhatARequirementNames(t *testing.T) {
	const ceo = "1a2b3c4d-0000-4000-8000-000000000001"
	text := strings.Replace(mfaPolicy("P\u202e", "enabled", `"users":{"includeUsers":["All"],"excludeUsers":["<CEO>"]}`), `["All"]`, `["All"],"excludeApplications":["<App>"]`, 1)
	job := jobOf(t, "requirements: {b: {needs: [mfa], when: {application_ids: ["+ceo+"]}}, c: {needs: [mfa]}}")
	if w := write(job.Path(t.Context(), fileOf(t, "p.json", text))); w.results != "uf" || strings.Contains(w.json, "\u202e") {
		t.Errorf("%s\n%s", w.results, w.json)
	}

	job = jobOf(t, "requirements: {a: {needs: [mfa], when: {user_ids: ["+ceo+"]}}, b: {needs: [mfa]}}")
	if w := write(job.Path(t.Context(), fileOf(t, "p.json", strings.Replace(text, `"<App>"`, "", 1)))); w.results != "ue" {
		t.Errorf("%s\n%s", w.results, w.text)
	}
}

func TestATenantIsAuditedWithWhatItsLocationsHold(t *testing.T) {
	sim := graphsim.New(graphsim.Config{})
	sim.AddPolicy(mfaPolicy("P", "enabled", `"users":{"includeUsers":["All"]},"locations":{"includeLocations":["All"],"excludeLocations":["`+graphsim.OfficeLocation+`"]}`))
	server := httptest.NewServer(sim)
	defer server.Close()

	signedIn := func(requirements, token string) Job {
		job := jobOf(t, requirements)
		job.OpenTenant = func() (*source.Tenant, error) {
			return source.New(graph.New(auth.Settings{AccessToken: token, GraphEndpoint: server.URL}, graph.Options{Clock: job.Clock}), source.Options{}), nil
		}
		return job
	}

	const two = "requirements: {a: {needs: [mfa]}, b: {needs: [mfa], except: {trusted_location: true}}}"
	if w := write(signedIn(two, graphsim.Token).Tenant(t.Context())); w.results != "fh" || strings.Contains(w.Requirements[0].Gaps[0].Summary, graphsim.OfficeLocation) {
		t.Errorf("%s\n%s", w.results, w.text)
	}
	if _, err := signedIn(two, "wrong").Tenant(t.Context()); err == nil {
		t.Error("a tenant that cannot be read was audited")
	}
	nowhere := "requirements: {a: {needs: [mfa], when: {location_ids: [" + graphsim.OfficeLocation + "], trusted_location: false}}}"
	if _, err := signedIn(nowhere, graphsim.Token).Tenant(t.Context()); err == nil {
		t.Error("a requirement that covers no place was audited")
	}
}

func TestWhatIsNeitherAnExportNorAPlanIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "empty",
		"Name,State\nA,enabled":                "not JSON",
		`{"format_version":"1.0","values":{}}`: "a state",
		`{"error":{"code":"Forbidden"}}`:       "Forbidden",
		`{"id":"1"}`:                           "no Conditional Access policy",
		`{"format_version":"1.2","resource_changes":[]}`: "it opened the tenant",
	} {
		if _, err := jobOf(t, requirementfile.BuiltIn).Path(t.Context(), fileOf(t, "x", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %v", want, err)
		}
	}
}
