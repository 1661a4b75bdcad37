package analysis

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

const (
	sales   = "00000000-0000-4000-8000-0000000000a1"
	support = "00000000-0000-4000-8000-0000000000a2"
	ana     = "00000000-0000-4000-8000-0000000000b1"
	office  = "00000000-0000-4000-8000-0000000000c1"
	partner = "00000000-0000-4000-8000-0000000000d1"
	payroll = "00000000-0000-4000-8000-00000000a001"
	custom  = "00000000-0000-4000-8000-0000000000e1"
	project = "f53895d3-095d-408f-8e93-8f94b391404e"
)

var ids = strings.NewReplacer("SALES", sales, "SUPPORT", support, "ANA", ana, "OFFICE", office, "PARTNER", partner, "PAYROLL", payroll, "CUSTOM", custom,
	"PROJECT", project, "ADMIN", access.GlobalAdministrator, "EXCHANGE", access.ExchangeOnline, "AZURE", access.AzureManagement)

// list reads "a b -c" as the lists to include and to exclude.
func list(suffix, words string) string {
	var included, excluded []string
	for word := range strings.FieldsSeq(words) {
		if rest, ok := strings.CutPrefix(word, "-"); ok {
			excluded = append(excluded, rest)
		} else {
			included = append(included, word)
		}
	}
	in, _ := json.Marshal(included)
	ex, _ := json.Marshal(excluded)
	return fmt.Sprintf(`"include%s":%s,"exclude%s":%s`, suffix, in, suffix, ex)
}

func users(words string) string {
	kinds := map[string][]string{}
	for word := range strings.FieldsSeq(words) {
		kind := map[string]string{"SALES": "Groups", "SUPPORT": "Groups", "ADMIN": "Roles"}[strings.TrimPrefix(word, "-")]
		kinds[kind] = append(kinds[kind], word)
	}
	return `"users":{` + list("Users", strings.Join(kinds[""], " ")) + "," + list("Groups", strings.Join(kinds["Groups"], " ")) + "," + list("Roles", strings.Join(kinds["Roles"], " ")) + "}"
}

func apps(words string) string      { return `"applications":{` + list("Applications", words) + "}" }
func platforms(words string) string { return `"platforms":{` + list("Platforms", words) + "}" }
func locations(words string) string { return `"locations":{` + list("Locations", words) + "}" }
func clients(words ...string) string {
	return `"clientAppTypes":["` + strings.Join(words, `","`) + `"]`
}

func filter(mode, rule string) string {
	return fmt.Sprintf(`"devices":{"deviceFilter":{"mode":%q,"rule":%q}}`, mode, rule)
}

func grant(operator string, controls ...string) string {
	return fmt.Sprintf(`{"operator":%q,"builtInControls":["%s"]}`, operator, strings.Join(controls, `","`))
}

func strength(id string) string {
	return `{"operator":"OR","authenticationStrength":{"id":"` + id + `"}}`
}

var (
	block             = grant("OR", "block")
	mfa               = grant("OR", "mfa")
	phishingResistant = strength(policy.PhishingResistantStrength)
	securityInfo      = `"applications":{"includeUserActions":["` + access.RegisterSecurityInfo + `"]}`
)

// made is an enabled policy, on all users and applications unless the conditions say otherwise.
func made(t testing.TB, name, controls string, conditions ...string) *policy.Policy {
	t.Helper()
	conditions = without(conditions, "")
	for key, all := range map[string]string{`"users"`: users("All"), `"applications"`: apps("All")} {
		if !slices.ContainsFunc(conditions, func(c string) bool { return strings.HasPrefix(c, key) }) {
			conditions = append(conditions, all)
		}
	}
	text := fmt.Sprintf(`{"id":%q,"displayName":%q,"state":"enabled","conditions":{%s},"grantControls":%s}`, name, name, strings.Join(conditions, ","), controls)
	p, err := policy.Decode([]byte(ids.Replace(text)))
	if err != nil || p.Unreadable != nil {
		t.Fatalf("%v %v: %s", err, p, text)
	}
	return p
}

func inState(p *policy.Policy, state string) *policy.Policy {
	changed := *p
	changed.State = state
	return &changed
}

func unknownAt(p *policy.Policy, paths ...string) *policy.Policy {
	return p.Awaiting(paths...)
}

func all(policies ...*policy.Policy) []*policy.Policy { return policies }

var named = Words{Names: map[string]string{sales: "Sales", support: "Support", ana: "Ana", office: "Office", payroll: "Payroll"}}

func told(w Words, r Result) string {
	var lines []string
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		lines = append(lines, k.Label()+": "+w.Summary(k)+"\n  "+strings.Join(w.Details(k), "\n  "))
	}
	return strings.Join(lines, "\n")
}
