package planfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/requirementfile"
	"terraform-provider-entra/internal/source"
)

// These tests write plans by hand. Those in internal/provider review plans that Terraform has made.

type object = map[string]any

const (
	sales    = "00000000-0000-4000-8000-0000000000a1"
	someID   = "00000000-0000-4000-8000-0000000000f1"
	excluded = "conditions.users.excluded_groups"
	controls = "grant_controls.built_in_controls"
	rule     = "conditions.devices.filter.rule"
	mode     = "conditions.devices.filter.mode"
)

// settings are values by dotted name.
type settings = map[string]any

// blocks nests settings as a plan does, with each block in a list.
func blocks(s settings) object {
	root := object{}
	for name, value := range s {
		at := root
		steps := strings.Split(name, ".")
		for _, step := range steps[:len(steps)-1] {
			if at[step] == nil {
				at[step] = []object{{}}
			}
			at = at[step].([]object)[0]
		}
		at[steps[len(steps)-1]] = value
	}
	return root
}

func list(entries ...string) []string { return entries }

func idOf(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-1%011d", n) }

// mfaWith is a policy that asks everyone for MFA, but for the settings.
func mfaWith(n int, s settings) object {
	all := settings{
		"id": "/identity/conditionalAccess/policies/" + idOf(n), "object_id": idOf(n), "display_name": fmt.Sprint("P", n), "state": "enabled",
		"conditions.client_app_types": list("all"), "conditions.applications.included_applications": list("All"), "conditions.users.included_users": list("All"),
		"grant_controls.operator": "OR", controls: list("mfa"),
	}
	maps.Copy(all, s)
	return blocks(all)
}

// changeOf takes nil for a side that does not exist.
func changeOf(typeName, name string, before, after object) object {
	action := "update"
	switch {
	case before == nil:
		action = "create"
	case after == nil:
		action = "delete"
	case fmt.Sprint(before) == fmt.Sprint(after):
		action = "no-op"
	}
	change := object{"actions": list(action), "before": before, "after": after}
	return object{"address": typeName + "." + name, "mode": "managed", "type": typeName, "change": change}
}

// edit is the change of policy n. A side is nil if the policy does not exist.
func edit(n int, before, after settings) object {
	side := func(s settings) object {
		if s == nil {
			return nil
		}
		return mfaWith(n, s)
	}
	return changeOf(provider.AzureADType, fmt.Sprint("p", n), side(before), side(after))
}

func marked(change object, mark string, names ...string) object {
	s := settings{}
	for _, name := range names {
		s[name] = true
	}
	inner := change["change"].(object)
	inner[mark] = blocks(s)
	if mark == "after_unknown" && inner["before"].(object) != nil {
		inner["actions"] = list("update")
	}
	return change
}

func planOf(t testing.TB, changes ...object) []byte {
	t.Helper()
	return planWith(t, nil, changes...)
}

func withoutCredentials() *source.Tenant {
	return source.New(graph.New(auth.Settings{}, graph.Options{}), source.Options{MayStayOffline: true})
}

func signedIn(t *testing.T, sim *graphsim.Server, token string) *source.Tenant {
	server := httptest.NewServer(sim)
	t.Cleanup(server.Close)
	return source.New(graph.New(auth.Settings{AccessToken: token, GraphEndpoint: server.URL}, graph.Options{Clock: &clock.Fake{}}), source.Options{})
}

func reviewIn(t testing.TB, tenant *source.Tenant, text []byte) *report.Document {
	t.Helper()
	plan, err := Read(t.Context(), bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	doc, err := plan.Review(t.Context(), tenant, clock.System{}, requirementfile.File{})
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

type coded struct{ Severity, Code string }

type kind struct {
	Summary            string
	Details, Countries []string
	IPRanges           []string `json:"ip_ranges"`
	Certain            bool
	Policies           []string
	Example            map[string]json.RawMessage
}

// result is a review in JSON, and in Markdown.
type result struct {
	Access struct {
		Relation       string
		Opened, Closed []kind
		NotJudged      []string `json:"not_judged"`
	}
	Drift struct {
		Undone         string
		Opened, Closed []kind
	}
	Findings []coded
	Notes    []string
	Changes  []struct {
		Findings []coded
		Notes    []string
		Values   []struct {
			Name          string
			Before, After []string
		}
		Entering     []string `json:"entering_device_ids"`
		Blocked      []string `json:"newly_blocked_user_ids"`
		MaybeBlocked []string `json:"maybe_blocked_user_ids"`
	}

	json, markdown string
}

func resultOf(t testing.TB, doc *report.Document) (r result) {
	t.Helper()
	var asJSON, asMarkdown strings.Builder
	for _, err := range []error{doc.WriteJSON(&asJSON), doc.WriteMarkdown(&asMarkdown, report.CommentLength), json.Unmarshal([]byte(asJSON.String()), &r)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	r.json, r.markdown = asJSON.String(), asMarkdown.String()
	return r
}

func reviewAlone(t testing.TB, changes ...object) result {
	t.Helper()
	return resultOf(t, reviewIn(t, withoutCredentials(), planOf(t, changes...)))
}

func (r result) codes() string {
	findings := slices.Clone(r.Findings)
	for _, c := range r.Changes {
		findings = append(findings, c.Findings...)
	}
	var codes []string
	for _, f := range findings {
		codes = append(codes, strings.TrimPrefix(f.Severity+" "+f.Code, "warning "))
	}
	return strings.Join(codes, ", ")
}

func (r result) headline() string { return strings.Split(r.markdown, "\n")[1] }
