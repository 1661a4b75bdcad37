package provider

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
)

var sequences = flag.Int("sequences", 120, "how many random sequences TestModel runs")

// TestModel runs random configuration changes, portal edits and faults, then
// one clean apply, and checks that the tenant is what the configuration says.
func TestModel(t *testing.T) {
	t.Parallel()
	for seed := range *sequences {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			m := newModel(t, uint64(seed))
			for range 3 + m.IntN(4) {
				m.step()
			}
			m.finish()
		})
	}
}

// wanted is the configuration of one policy.
type wanted struct {
	name, state, control, rule string
	excluded                   []string
}

func (w wanted) config() string {
	devices := "[]"
	if w.rule != "" {
		devices = fmt.Sprintf(`[{"filter":[{"mode":"exclude","rule":%q}]}]`, w.rule)
	}
	return fmt.Sprintf(`{"display_name":%q,"state":%q,"session_controls":[],"grant_controls":[{"operator":"OR","built_in_controls":[%q]}],
		"conditions":[{"client_app_types":["all"],"devices":%s,"client_applications":[],"locations":[],"platforms":[],
		"applications":[{"included_applications":["All"],"filter":[]}],
		"users":[{"included_users":["All"],"excluded_users":["%s"],"included_guests_or_external_users":[],"excluded_guests_or_external_users":[]}]}]}`,
		w.name, w.state, w.control, devices, strings.Join(w.excluded, `","`))
}

type model struct {
	*rand.Rand
	*tenantFixture
	t         *testing.T
	terraform *miniTerraform
	log       []string

	policies map[string]wanted // by address
	rule     string            // of the filter resource; "" is no resource
	host     string            // someone else's block policy, which that resource sits on
	twin     string            // someone else's policy that looks like one of ours
	marked   map[string]bool   // policies given a field that we do not know
}

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

var modelRules = []string{sawRule, compliantRule, `device.trustType -eq "ServerAD"`, ""}

func newModel(t *testing.T, seed uint64) *model {
	f := &tenantFixture{clock: &clock.Fake{}}
	f.Server = graphsim.New(graphsim.Config{Seed: seed, Clock: f.clock})
	m := &model{Rand: rand.New(rand.NewPCG(seed, 7)), tenantFixture: f, t: t, policies: map[string]wanted{}, marked: map[string]bool{}}
	m.terraform = newMiniTerraform(t, func() tfprotov6.ProviderServer { return startProvider(t, f) })
	m.host = f.plant("block", `{"future":1}`)
	m.twin = f.plant("mfa", `{"displayName":"a1"}`)
	f.clock.Advance(time.Hour)
	coin := func() bool { return m.IntN(2) == 0 }
	behaviour := graphsim.Behaviour{
		Burst: pick(m.Rand, 0, 1, 5), RetryAfter: coin(), Lag: pick(m.Rand, 0, 3*time.Second, 30*time.Second), LagAlternate: coin(),
		PolicyPageSize: pick(m.Rand, 0, 2), ReasonInInnerError: coin(), ReverseLists: coin(), RespellRules: coin(), FrozenTimestamps: m.IntN(4) == 0,
		NoDeletedItems: coin(), DropDescription: coin(), IgnorePartialFilter: coin(),
	}
	f.SetBehaviour(behaviour)
	m.note("%+v", behaviour)
	return m
}

func (m *model) note(format string, args ...any) { m.log = append(m.log, fmt.Sprintf(format, args...)) }

func (m *model) failf(format string, args ...any) {
	m.t.Helper()
	m.t.Fatalf("%s\n%s", fmt.Sprintf(format, args...), strings.Join(m.log, "\n"))
}

func (m *model) step() {
	for range 1 + m.IntN(2) {
		m.changeConfiguration()
	}
	if m.IntN(3) == 0 {
		m.editInPortal()
	}
	m.Inject()
	for range m.IntN(3) {
		fault := graphsim.Fault{
			Kind:   pick(m.Rand, graphsim.FaultStatus, graphsim.FaultStatus, graphsim.FaultHTML, graphsim.FaultReset, graphsim.FaultTruncate, graphsim.FaultShortBody, graphsim.FaultNoLocation),
			Method: pick(m.Rand, "POST", "POST", "PATCH", "DELETE", "GET", "GET"), Status: pick(m.Rand, 429, 500, 503, 504),
			Times: pick(m.Rand, 1, 1, 2, 30), AfterEffect: m.IntN(2) == 0,
		}
		if fault.Method == "GET" {
			fault.Skip = m.IntN(5)
		}
		fault.AfterEffect = fault.AfterEffect && fault.Status != 429
		m.Inject(fault)
		m.note("fault %+v", fault)
	}
	_, err := m.apply(func() {
		if m.IntN(6) == 0 {
			m.editInPortal()
		}
	})
	// The error for a filter that was written but not confirmed says to apply again.
	if err != nil && m.rule != "" && m.terraform.state[filterAddress] == nil {
		m.cleanApply()
	}
	m.clock.Advance(pick(m.Rand, 0, time.Second, 20*time.Second, time.Hour))
}

func (m *model) changeConfiguration() {
	label := pick(m.Rand, "a", "b")
	address := policyType + "." + label
	switch w, exists := m.policies[address]; {
	case m.IntN(4) == 0:
		m.rule = pick(m.Rand, modelRules...)
	case !exists:
		m.policies[address] = wanted{label + "1", "enabled", pick(m.Rand, "mfa", "block"), pick(m.Rand, modelRules...), []string{breakGlassID}}
	case m.IntN(5) == 0:
		delete(m.policies, address)
	default:
		pick(m.Rand,
			func() { w.name = label + pick(m.Rand, "1", "2") },
			func() { w.state = pick(m.Rand, "enabled", "disabled") },
			func() { w.control = pick(m.Rand, "mfa", "block") },
			func() { w.rule = pick(m.Rand, modelRules...) },
			func() { w.excluded = pick(m.Rand, []string{breakGlassID}, []string{breakGlassID, "other"}) },
		)()
		m.policies[address] = w
	}
	m.note("configuration %v, filter %q", m.policies, m.rule)
}

func (m *model) editInPortal() {
	ids := m.terraform.ids()
	ids = slices.DeleteFunc(ids, func(id string) bool { return m.Policy(id) == nil })
	if len(ids) == 0 {
		return
	}
	id := pick(m.Rand, ids...)
	patch := pick(m.Rand, withFilter("exclude", `device.model -eq "portal"`), `{"conditions":{"users":{"future":2}}}`,
		`{"conditions":{"users":{"excludeUsers":["portal"]}}}`, `{"state":"enabledForReportingButNotEnforced"}`, "delete")
	switch m.note("portal %s %s", id, patch); {
	case id == m.host && !strings.Contains(patch, "deviceFilter"):
	case patch == "delete":
		m.DeletePolicy(id)
	default:
		m.EditPolicy(id, patch)
		m.marked[id] = m.marked[id] || strings.Contains(patch, "future")
	}
}

func (m *model) apply(betweenPlanAndApply func()) (changes int, err error) {
	configs := map[string]string{}
	for address, w := range m.policies {
		configs[address] = w.config()
	}
	if m.rule != "" {
		configs[filterAddress] = fmt.Sprintf(`{"policy_id":%q,"mode":"exclude","rule":%q,"on_destroy":"remove"}`, m.host, m.rule)
	}
	changes, err = m.terraform.apply(configs, betweenPlanAndApply)
	m.note("%s apply: %d changes, %v", m.clock.Now().Format(time.TimeOnly), changes, err)
	return changes, err
}

func (m *model) cleanApply() {
	m.Inject()
	m.clock.Advance(time.Minute)
	_, err := m.apply(func() {})
	if err != nil && strings.Contains(err.Error(), "import {") { // do as the error says
		m.terraform.importResource(filterAddress, m.host)
		_, err = m.apply(func() {})
	}
	if err != nil {
		m.failf("a clean apply failed: %v", err)
	}
}

func (m *model) finish() {
	m.cleanApply()
	if changes, err := m.apply(func() {}); changes != 0 || err != nil {
		m.failf("the plan straight after has %d changes, %v", changes, err)
	}
	if got := len(m.Policies()); got != len(m.policies)+2 {
		m.failf("%d policies for %d resources: an orphan, a duplicate or a loss", got-2, len(m.policies))
	}
	expect := func(id, path, want string) {
		if got := strings.NewReplacer("( ", "", " )", "").Replace(graphsim.JSON(m.Policy(id), path)); got != want {
			m.failf("%s of %s is %s, want %s", path, id, got, want)
		}
	}
	quoted := func(text string) string {
		if text == "" {
			return "null"
		}
		return fmt.Sprintf("%q", text)
	}
	for _, address := range slices.Sorted(maps.Keys(m.policies)) {
		w, id := m.policies[address], m.terraform.id(address)
		expect(id, "displayName", quoted(w.name))
		expect(id, "state", quoted(w.state))
		expect(id, rulePathJSON, quoted(w.rule))
		expect(id, "grantControls.builtInControls", `["`+w.control+`"]`)
		expect(id, "conditions.users.excludeUsers", `["`+strings.Join(w.excluded, `","`)+`"]`)
		if m.marked[id] {
			expect(id, "conditions.users.future", "2")
		}
	}
	expect(m.host, rulePathJSON, quoted(m.rule))
	if n := len(m.Revisions(m.twin)); n != 2 {
		m.failf("someone else's policy was written to")
	}
	for _, r := range m.Requests() {
		if r.Method != "GET" && strings.HasSuffix(r.Path, m.host) && !strings.HasPrefix(r.Body, `{"conditions":{"devices":`) {
			m.failf("the filter resource sent %s %s", r.Method, r.Body)
		}
	}
	for _, path := range []string{"displayName", "state", "future", "grantControls", "conditions.users", "conditions.applications"} {
		expect(m.host, path, graphsim.JSON(m.Revisions(m.host)[1], path))
	}
}
