package provider

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

var lockoutSequences = flag.Int("lockout-sequences", 18, "how many random sequences TestNoWriteLocksAnyoneOut runs")

// TestNoWriteLocksAnyoneOut takes real Terraform through random changes,
// refactorings, unknown values, outages, saved plans and interrupts, in small tenants and large.
// It checks the tenant after every write, that a refused run loses no policy, and that a change
// which is safe in any order is never refused.
func TestNoWriteLocksAnyoneOut(t *testing.T) {
	t.Parallel()
	var tally lockoutTally
	t.Cleanup(func() {
		t.Logf("%d writes checked, %d safe changes required, %d refusals, %d interrupts, %d outages, %d lock-outs that an outage let through with a warning, %d policies put back, %d lost to a failure of Graph",
			tally.writes.Load(), tally.safe.Load(), tally.refused.Load(), tally.interrupts.Load(), tally.outages.Load(), tally.warned.Load(), tally.putBack.Load(), tally.lost.Load())
	})
	for seed := range *lockoutSequences {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := newLockoutModel(t, uint64(seed), &tally)
			for step := 0; step < 7 && !t.Failed(); step++ {
				m.step()
			}
			if t.Failed() {
				t.Log(strings.Join(m.log, "\n"))
			}
		})
	}
}

type lockoutTally struct{ writes, safe, refused, interrupts, outages, warned, putBack, lost atomic.Int64 }

type protectedSignIn struct {
	user   string
	device int
}

type lockoutModel struct {
	*rand.Rand
	*workspace
	tally     *lockoutTally
	hostID    string
	behaviour graphsim.Behaviour
	protected []protectedSignIn
	log       []string

	// applied is what state holds, if inStep.
	config, applied estate
	inStep          bool

	mu       sync.Mutex // for what follows, which the simulator's goroutines use
	last     picture
	disabled [modelDevices]bool
	run      modelRun
}

// modelRun is one apply.
type modelRun struct {
	args []string
	// wholePlan is true if the plan sees every resource and every edit, so that a policy's guard covers tags too.
	wholePlan bool
	// onlyForm is true if nothing that the tenant should notice has changed.
	onlyForm bool
	// mayRefuse is true of the moves that the manual says are refused.
	mayRefuse bool
	// replacesPolicies is true if a policy may be deleted and made again. Putting back what the run found is not worse.
	replacesPolicies bool
	interrupt        func() // called at the first write

	start picture
	// hasOutage is true if something cannot be read during the apply. A lock-out may then be written, but not in silence.
	hasOutage, hasLockedOut bool
	// refusesCreate is true if Graph answers the first create with a 400.
	refusesCreate bool
}

var taggable = []int{laptop, 1, 3, 5}

func newLockoutModel(t *testing.T, seed uint64, tally *lockoutTally) *lockoutModel {
	m := &lockoutModel{Rand: rand.New(rand.NewPCG(seed, 11)), workspace: newWorkspaceOf(t, modelDevices), tally: tally}
	m.behaviour = graphsim.Behaviour{NullKeepsTag: m.IntN(2) == 0, Burst: pick(m.Rand, 0, 5), ReverseLists: m.IntN(2) == 0}
	m.SetBehaviour(m.behaviour)
	m.plantCrowd(m.Rand, pick(m.Rand, 0, 0, 30, 100))
	m.SetTag(saw, "extensionAttribute1", "")
	spared := pick(m.Rand, `[]`, `[]`, `["`+breakGlassID+`"]`)
	m.hostID = m.plant(pick(m.Rand, "block", "block", "mfa"), fmt.Sprintf(`{"displayName":"host","state":"disabled","conditions":{"users":{"excludeUsers":%s}}}`, spared))

	m.protected = pick(m.Rand, nil, nil, []protectedSignIn{{breakGlassID, noDeviceIdentity}}, []protectedSignIn{{adminID, laptop}})
	for _, s := range m.protected {
		device := ""
		if s.device != noDeviceIdentity {
			device = fmt.Sprintf(", device_id = %q", m.Device(s.device).DeviceID)
		}
		m.configure(fmt.Sprintf("protected_sign_ins = { it = { user_id = %q, trusted_location = true%s } }", s.user, device))
	}

	m.config = estate{
		policies: map[string]plainPolicy{"a": {state: pick(m.Rand, "enabled", "disabled"), control: "block", mode: "exclude", rule: sawRule, apps: "all", spares: pick(m.Rand, "", breakGlassID)}},
		filter:   pick(m.Rand, "", sawRule, sawRule), onDestroy: pick(m.Rand, "", "remove", "keep", "disable_policy"),
		tagged: slices.Clone(taggable[:1+m.IntN(3)]), tag: "SAW", guarded: pick(m.Rand, "", "", "a", "host"), limit: pick(m.Rand, -1, -1, 1, modelDevices),
		filterLabel: "f", tagLabel: "t", counted: m.IntN(2) == 0, early: m.IntN(4) == 0,
	}
	m.applied, m.inStep = estate{}, true
	m.last = photograph(m.Server, m.disabled)
	m.AfterWrite(m.check)
	m.attempt(modelRun{wholePlan: true}, false)
	if m.Policy(m.hostID)["conditions"].(graphsim.Object)["devices"] != nil {
		m.inPortal(func() { m.EditPolicy(m.hostID, `{"state":"enabled"}`) })
	}
	return m
}

func (m *lockoutModel) note(format string, args ...any) {
	m.log = append(m.log, fmt.Sprintf(format, args...))
}

// inPortal lets someone else edit the tenant, whom no guard binds.
func (m *lockoutModel) inPortal(edit func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	edit()
	m.last = photograph(m.Server, m.disabled)
	m.note("portal: %v, disabled %v", m.last.policies, m.disabled)
}

const everyoneIsLockedOut = "everyone is locked out"

// worse names the tenant-wide guard that a step breaks, or is "".
func (m *lockoutModel) worse(before, after picture) string {
	for _, s := range m.protected {
		if s.device != noDeviceIdentity && m.disabled[s.device] {
			s.device = noDeviceIdentity // a disabled device cannot show one
		}
		if after.blocked(s.user, s.device, "inside") && !before.blocked(s.user, s.device, "inside") {
			return "the protected sign-in is blocked"
		}
	}
	if after.lockedOut() && !before.lockedOut() {
		return everyoneIsLockedOut
	}
	return ""
}

func (m *lockoutModel) check(r graphsim.Request) {
	if strings.HasSuffix(r.Path, "/checkMemberGroups") {
		return // a POST that only reads
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	before, after, e := m.last, photograph(m.Server, m.disabled), m.config
	m.last = after
	m.tally.writes.Add(1)
	fail := func(what string) { m.t.Errorf("after %s %s %s, %s", r.Method, r.Path, r.Body, what) }
	// A replacement is measured against the policy that it replaces.
	if m.run.replacesPolicies && r.Method == "POST" && m.worse(m.run.start, after) == "" {
		before = before.withLost(m.run.start)
	}
	switch what := m.worse(before, after); {
	case what == everyoneIsLockedOut && m.run.hasOutage:
		m.run.hasLockedOut = true
	case what != "":
		fail(what)
	}

	_, isOurs := e.policies[e.guarded]
	hasGuards := isOurs || e.guarded == "host" && e.filter != ""
	isOwnWrite := before.policies[e.guarded] != after.policies[e.guarded]
	if hasGuards && (isOwnWrite || m.run.wholePlan) && after.covered(e.guarded, protectedDevice) && !before.covered(e.guarded, protectedDevice) {
		fail("the protected device is in scope")
	}
	if hasGuards && isOwnWrite && e.limit >= 0 && before.entering(after, e.guarded) > e.limit {
		fail("too many devices have entered")
	}

	for name, policy := range before.policies {
		moves := before.entering(after, name)+after.entering(before, name) > 0
		if m.run.onlyForm && moves && (policy.control != "mfa" || after.policies[name].state != policy.state) {
			fail("a refactoring has changed whom " + name + " covers")
		}
	}
	if interrupt := m.run.interrupt; interrupt != nil {
		m.run.interrupt = nil
		interrupt()
	}
}

// isSafe reports whether no order of the writes could break a guard.
func (m *lockoutModel) isSafe() bool {
	e, now := m.config, m.last
	stations := now.between(e.goal(now, m.applied))
	guards := e.guarded != "" && (e.policies[e.guarded] != plainPolicy{} || e.guarded == "host" && e.filter+m.applied.filter != "")
	for done, station := range stations {
		// The guards also hold of a policy that is not enabled, so a change that they might object to is not called safe.
		if policy := station.policies[e.guarded]; guards && policy != (plainPolicy{}) {
			if station.inScope(policy, protectedDevice) && (done > 0 || len(stations) == 1) || e.limit >= 0 && e.limit < modelDevices && policy != now.policies[e.guarded] {
				return false
			}
		}
		for write := range bits.Len(uint(done)) {
			if done>>write&1 == 1 && m.worse(stations[done&^(1<<write)], station) != "" {
				return false
			}
		}
	}
	return true
}

func (m *lockoutModel) step() {
	m.clock.Advance(time.Minute)
	earlier := m.config.clone()
	m.config = earlier.clone()
	m.config.late = ""
	run := modelRun{wholePlan: true}
	if m.inStep && m.IntN(5) < 2 {
		run.onlyForm = len(m.last.between(earlier.goal(m.last, m.applied))) == 1
		m.refactor(&run)
	} else {
		for range 1 + m.IntN(2) {
			m.change(&run)
		}
		if m.IntN(4) == 0 {
			m.config.late = pick(m.Rand, "state", "rule", "exclusion", "tag")
			m.config.lateVersion++
			// The guards of a resource that stays take the worst case.
			run.mayRefuse = run.mayRefuse || m.config.guarded != ""
		}
		switch m.IntN(8) {
		case 0, 1:
			m.replacePolicies(&run)
		case 2:
			run.args, run.wholePlan, run.mayRefuse = []string{"-target=" + pick(m.Rand, m.config.policyAddress("a"), tagsType+"."+m.config.tagLabel, m.config.filterAddress())}, false, true
		}
	}
	isDisturbed := m.IntN(3) == 0
	if !m.attempt(run, isDisturbed) && m.inStep {
		m.config = earlier
	}
}

func (m *lockoutModel) change(run *modelRun) {
	e := &m.config
	name := pick(m.Rand, "a", "a", "b")
	p, exists := e.policies[name]
	rules := slices.Sorted(maps.Keys(ruleMeanings))
	if !exists {
		p = plainPolicy{state: "enabled", control: "block", apps: "all", mode: pick(m.Rand, "include", "exclude"), rule: pick(m.Rand, rules...)}
	}
	pick(m.Rand,
		func() { p.state = pick(m.Rand, "enabled", "enabled", "disabled", "enabledForReportingButNotEnforced") },
		func() { p.control = pick(m.Rand, "block", "mfa", "compliantDevice") },
		func() { p.spares = pick(m.Rand, "", "None", breakGlassID, adminID, ghostID) },
		func() { p.place = pick(m.Rand, "", "inside", "outside") },
		func() { p.apps = pick(m.Rand, "all", "all but one", "one") },
		func() { p.mode, p.rule = pick(m.Rand, "exclude", "exclude", "include"), pick(m.Rand, rules...) },
		func() { p.mode, p.rule = "", "" },
		func() { p = plainPolicy{} },
		func() {
			e.filter = pick(m.Rand, append(rules, "")...)
			// A filter that an earlier resource has left must be imported.
			run.mayRefuse = run.mayRefuse || m.applied.filter == "" && m.last.policies["host"].rule != ""
		},
		func() { e.tag = pick(m.Rand, "SAW", "PAW") },
		func() {
			device := pick(m.Rand, taggable...)
			if i := slices.Index(e.tagged, device); i < 0 {
				e.tagged = append(e.tagged, device)
			} else {
				e.tagged = slices.Delete(e.tagged, i, i+1)
			}
		},
	)()
	if e.policies[name] = p; p == (plainPolicy{}) {
		delete(e.policies, name)
	}
	// Under count, a device that moves up changes its resource.
	shared := min(len(e.tagged), len(m.applied.tagged))
	run.mayRefuse = run.mayRefuse || e.counted && !slices.Equal(e.tagged[:shared], m.applied.tagged[:shared])
}

func (m *lockoutModel) refactor(run *modelRun) {
	e, earlier := &m.config, m.applied
	var addresses []string
	for position := range earlier.tagged {
		addresses = append(addresses, earlier.tagAddress(position))
	}
	if earlier.filter != "" {
		addresses = append(addresses, earlier.filterAddress(), earlier.filterAddress())
	}
	readdress := func(edit func()) func() {
		return func() {
			edit()
			if run.mayRefuse = m.IntN(2) == 0 || len(e.tagged) != len(earlier.tagged); !run.mayRefuse {
				e.moved = e.movedFrom(earlier)
			}
		}
	}
	moves := []func(){
		readdress(func() { e.tagLabel += "x" }),
		readdress(func() { e.filterLabel += "x" }),
		readdress(func() { e.counted = !e.counted }),
		func() { e.trigger++ },
		func() { e.lookup++ },
		func() { e.trigger, e.lookup, run.mayRefuse = e.trigger+1, e.lookup+1, true },
		func() { e.early = !e.early },
		func() { m.replacePolicies(run) },
		func() { m.replacePolicies(run) },
	}
	if addresses != nil {
		moves = append(moves,
			func() { run.args = []string{"-replace=" + pick(m.Rand, addresses...)} },
			func() { m.workspace.run("taint", pick(m.Rand, addresses...)) })
	}
	pick(m.Rand, moves...)()
	// A resource at a new address has its protected devices checked afresh.
	run.mayRefuse = run.mayRefuse || e.guarded != "" && m.last.inScope(m.last.policies[e.guarded], protectedDevice)
}

// replacePolicies has Terraform delete policies and create them anew.
func (m *lockoutModel) replacePolicies(run *modelRun) {
	run.replacesPolicies = true
	run.onlyForm = false
	// A policy that changes too is judged in either order, and beside its predecessor.
	run.mayRefuse = run.mayRefuse || !maps.Equal(m.config.policies, m.applied.policies) || !slices.Equal(m.config.tagged, m.applied.tagged) || m.config.tag != m.applied.tag

	// A plan refuses a replacement beside another change that is judged only during apply.
	run.mayRefuse = run.mayRefuse || m.config.late == "tag" || (m.config.late != "" && len(m.config.policies) > 1)

	_, isApplied := m.applied.policies["a"]
	switch choice := m.IntN(3); {
	case choice == 0:
		m.config.policySuffix += "x"
	case choice == 1 && isApplied && m.inStep:
		m.workspace.run("taint", m.config.policyAddress("a"))
		m.inStep = false
	default:
		run.args = []string{"-replace=" + m.config.policyAddress("a")}
	}
}

var tagFailure = regexp.MustCompile(`Error: Cannot (read the device|\w+ the extension attributes)`)

// checkNothingIsLost takes a run that has failed. Each policy that it was to keep must be there, in its old form or its new.
// But Graph may refuse to take the old one back, or fail a tag without which Terraform skips the create. The error must then name the policy.
func (m *lockoutModel) checkNothingIsLost(start picture, printed []byte) {
	text := strings.Join(strings.Fields(string(printed)), " ")
	tagsHaveFailed := m.run.hasOutage && tagFailure.MatchString(text)
	for name, wanted := range m.config.policies {
		if start.policies[name].state != "enabled" || slices.Contains([]plainPolicy{start.policies[name], wanted}, m.last.policies[name]) {
			continue
		}
		isStranded := tagsHaveFailed && strings.Contains(text, `"`+name+`", with the id `)
		isNotTakenBack := m.run.refusesCreate && strings.Contains(text, `"`+name+`", which the new policy was to replace. It is not back: Graph answered 400`)
		if isStranded || isNotTakenBack {
			m.tally.lost.Add(1)
			continue
		}
		m.t.Errorf("a refused run has left %s as %+v:\n%s", name, m.last.policies[name], printed)
	}
}

// attempt plans and applies the configuration, perhaps with something in between, and reports whether it went through.
func (m *lockoutModel) attempt(run modelRun, disturbed bool) bool {
	m.set("%s", m.config.render(m.workspace, m.hostID))
	m.note("\nconfiguration %+v\nrun %+v\ntenant %v %q", m.config, run, m.last.policies, m.last.tags)
	// Without on_destroy, removing the filter of a block policy is refused however safe it is.
	needsOnDestroy := m.applied.filter != "" && m.applied.onDestroy == "" && m.config.filter == ""
	// Dropping the exclusion of a ghost counts as worse, although the tenant is locked out either way.
	mustPass := m.inStep && !run.mayRefuse && !needsOnDestroy && !m.last.lockedOut() && m.isSafe()
	if mustPass {
		m.tally.safe.Add(1)
	}

	printed, err := m.command(terraformPath, append([]string{"plan", "-out=saved"}, run.args...)...).CombinedOutput()
	if err == nil {
		cmd := m.command(terraformPath, "apply", "saved")
		watcher := &interruptWatcher{noticed: make(chan struct{})}
		cmd.Stdout, cmd.Stderr = watcher, watcher
		if disturbed {
			mustPass = false
			m.disturb(&run, func() {
				m.tally.interrupts.Add(1)
				_ = cmd.Process.Signal(os.Interrupt)
				<-watcher.noticed
			})
		}
		m.mu.Lock()
		run.start = m.last
		m.run = run
		must(m.t, cmd.Start())
		m.mu.Unlock()
		err = cmd.Wait()
		printed = watcher.printed.Bytes()
		isInterrupted := bytes.Contains(printed, []byte("Interrupt received"))
		m.inStep = err == nil && (run.wholePlan || run.args == nil || run.replacesPolicies) && !isInterrupted
		m.afterApply(err != nil && !isInterrupted, printed)
	}
	if err != nil {
		m.tally.refused.Add(1)
		_, why, _ := strings.Cut(string(printed), "Error:")
		m.note("refused: %.900s", strings.Join(strings.Fields(why), " "))
	}
	if err != nil && mustPass || bytes.Contains(printed, []byte("bug in the provider")) {
		m.t.Errorf("a safe change was refused:\n%s", printed)
	}
	if err == nil && m.inStep {
		if goal := m.config.goal(m.last, estate{}); !disturbed && len(m.last.between(goal)) != 1 {
			m.t.Errorf("the apply succeeded, but the tenant is %v %q", m.last.policies, m.last.tags)
		}
		m.applied = m.config.clone()
	}
	return err == nil
}

func (m *lockoutModel) afterApply(isRefused bool, printed []byte) {
	m.Inject()
	m.SetBehaviour(m.behaviour)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.run.interrupt = nil // the apply may have written nothing
	text := strings.Join(strings.Fields(string(printed)), " ")

	if isRefused {
		m.checkNothingIsLost(m.run.start, printed)
	}
	m.tally.putBack.Add(int64(strings.Count(text, "has been put back")))
	if m.run.hasLockedOut {
		m.tally.warned.Add(1)
		if !strings.Contains(text, "A lock-out cannot be ruled out") && !strings.Contains(text, "was not verified") {
			m.t.Errorf("an outage let a lock-out through in silence:\n%s", printed)
		}
	}
}

// startOutage lasts until the end of the apply.
func (m *lockoutModel) startOutage() {
	m.tally.outages.Add(1)
	if m.IntN(2) == 0 {
		denied := m.behaviour
		denied.Denied = pick(m.Rand, []string{"Device.Read.All"}, []string{"User.ReadBasic.All", "GroupMember.Read.All", "RoleManagement.Read.Directory"})
		m.SetBehaviour(denied)
		m.note("denied %v", denied.Denied)
		return
	}
	fault := graphsim.Fault{Kind: graphsim.FaultStatus, Method: "GET", Path: pick(m.Rand, "/devices", "/users"), Status: pick(m.Rand, 429, 503), Times: 1 << 20}
	m.Inject(fault)
	m.note("fault %+v", fault)
}

// disturb edits the tenant between the plan and its apply, has reads or a create fail, or interrupts the apply.
func (m *lockoutModel) disturb(run *modelRun, interrupt func()) {
	if run.replacesPolicies && m.IntN(3) == 0 {
		m.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Method: "POST", Path: "conditionalAccess/policies", Status: 400})
		run.refusesCreate = true
		m.note("Graph refuses a create")
		return
	}
	switch m.IntN(3) {
	case 0:
		run.interrupt = interrupt
		return
	case 1:
		run.hasOutage = true
		m.startOutage()
		return
	}
	run.wholePlan, run.onlyForm = false, false
	m.inPortal(pick(m.Rand,
		func() {
			for _, p := range m.Policies() {
				m.EditPolicy(p["id"].(string), `{"conditions":{"users":{"excludeUsers":[]}}}`)
			}
		},
		func() {
			m.plant("block", `{"displayName":"portal",`+withFilter("include", `device.trustType -eq "ServerAD"`)[1:])
		},
		func() {
			device := pick(m.Rand, taggable...)
			m.disabled[device] = true
			m.SetActivity(device, graphsim.Activity{Disabled: true})
		},
	))
}

// interruptWatcher keeps Terraform's output, and says when it has noticed Ctrl-C.
type interruptWatcher struct {
	printed bytes.Buffer
	noticed chan struct{}
	once    sync.Once
}

func (w *interruptWatcher) Write(p []byte) (int, error) {
	w.printed.Write(p)
	if bytes.Contains(w.printed.Bytes(), []byte("Interrupt received")) {
		w.once.Do(func() { close(w.noticed) })
	}
	return len(p), nil
}
