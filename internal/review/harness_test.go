package review

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// A scenario is some changes to a tenant. It goes through the gate three times: as a plan, as writes, and as a finished plan.
type scenario struct {
	live      []string // as fake.Policy reads them
	changes   []resource
	protected *guard.ProtectedSignIn
	setups    []setup
	// want has what the guards say, as "error lockout, warning unchecked". plan, write and review replace it for one stage.
	want, plan, write, review string
}

const (
	silent = "silent" // in place of "", which would mean want
	notRun = "not run"
)

// resource is a policy's new form, or else a tag or a deletion.
type resource struct {
	policy  string
	deletes string // a policy's id
	unknown []string
	guards  Guards

	device, tag string // extensionAttribute1
	destroys    bool
}

func applying(policies ...string) (changes []resource) {
	for _, text := range policies {
		changes = append(changes, resource{policy: text})
	}
	return changes
}

func guarded(text string, g Guards) []resource { return []resource{{policy: text, guards: g}} }

type setup func(*run)

func failing(status fake.StatusError, parts ...fake.Part) setup {
	return func(r *run) {
		for _, part := range parts {
			r.tenant.Failing[part] = status
		}
	}
}

func withLog(daysOld int) setup {
	return func(r *run) {
		r.tenant.Log = fake.Log(r.t.Context(), r.t.TempDir(), r.options.Clock.Now().Add(-time.Duration(daysOld)*24*time.Hour))
		r.options.Replay = true
	}
}

func withExport(lacking ...string) setup {
	return func(r *run) { r.tenant.File = fake.Export(lacking...) }
}

func inGovernment(r *run) { r.options.IsUSGovernment = true }

type run struct {
	t       *testing.T
	tenant  *fake.Tenant
	options Options
	gate    *Gate
	codes   []string
}

func (s scenario) start(t *testing.T) *run {
	r := &run{t: t, tenant: fake.NewTenant(s.live...), options: Options{Clock: &clock.Fake{}}}
	if s.protected != nil {
		r.options.ProtectedSignIns = []guard.ProtectedSignIn{*s.protected}
	}
	for _, apply := range s.setups {
		apply(r)
	}
	r.gate = NewGate(r.tenant, r.options)
	return r
}

func (r *run) note(report Report) {
	for _, v := range report.Verdicts {
		r.codes = append(r.codes, map[Level]string{Note: "note", Warning: "warning", Error: "error"}[v.Level]+" "+string(v.Code()))
	}
	for _, n := range report.Notices {
		if n.Code() == finding.Unchecked {
			r.codes = append(r.codes, unchecked)
		}
	}
	if report.Err != nil {
		r.codes = append(r.codes, cannotCheck)
	}
}

// said returns the codes since the last call, each once.
func (r *run) said() string {
	codes := slices.Compact(slices.Sorted(slices.Values(r.codes)))
	r.codes = nil
	return strings.Join(codes, ", ")
}

func (r *run) find(id string) *policy.Policy {
	if i := slices.IndexFunc(r.tenant.Live, func(p *policy.Policy) bool { return p.ID == id }); i >= 0 {
		return r.tenant.Live[i]
	}
	return nil
}

func (r *run) step(c resource) Step {
	if c.deletes != "" {
		return Step{Before: r.find(c.deletes), Destroys: true}
	}
	s := Step{After: fake.Policy(c.policy).Awaiting(c.unknown...), Guards: c.guards}
	s.Before = r.find(s.After.ID)
	if slices.Contains(c.unknown, "state") {
		s.After.State = ""
	}
	if s.Before == nil {
		s.Guards.NewlyProtected = s.Guards.ProtectedDeviceIDs
	}
	return s
}

func (r *run) tagStep(c resource) TagStep {
	const a = devicefilter.ExtensionAttribute1
	s := TagStep{DeviceID: c.device, After: map[devicefilter.Attribute]string{a: c.tag}, Destroys: c.destroys, AllowLockout: c.guards.AllowLockout}
	if row, ok := r.tenant.Fleet.Find(c.device); ok {
		s.Device = r.tenant.Fleet.Device(row)
		s.Before = map[devicefilter.Attribute]string{a: s.Device.Get(a)}
	}
	return s
}

func (c resource) isTag() bool { return c.policy == "" && c.deletes == "" }

func (r *run) plan(changes ...resource) string {
	for _, c := range changes {
		if c.isTag() {
			r.note(r.gate.PlanTags(r.t.Context(), r.tagStep(c)))
		} else {
			r.note(r.gate.PlanPolicy(r.t.Context(), r.step(c)))
		}
	}
	return r.said()
}

// write makes each change that the gate lets through.
func (r *run) write(changes ...resource) string {
	for _, c := range changes {
		if c.isTag() {
			r.writeTag(r.tagStep(c))
		} else {
			r.writePolicy(r.step(c))
		}
	}
	return r.said()
}

var errRefused = errors.New("refused")

func (r *run) writePolicy(s Step) {
	if s.Before != nil && s.After != nil && policy.Diff(s.Before, s.After) == nil {
		return
	}
	pass := r.gate.Begin()
	var report Report
	if s.After == nil {
		report = pass.Delete(r.t.Context(), Deletion{Planned: s.Before})
	} else {
		report = pass.Policy(r.t.Context(), s)
	}
	r.note(report)
	if report.Refused() {
		pass.End(errRefused)
		return
	}
	r.tenant.Live = slices.DeleteFunc(r.tenant.Live, func(p *policy.Policy) bool { return p == s.Before })
	if s.After != nil {
		r.tenant.Live = append(r.tenant.Live, s.After)
	}
	pass.End(nil)
}

func (r *run) writeTag(s TagStep) {
	pass := r.gate.Begin()
	report := pass.Tags(r.t.Context(), s)
	r.note(report)
	if report.Refused() {
		pass.End(errRefused)
		return
	}
	tags := inventory.Tags{}
	for a, value := range maps.All(s.After) {
		tags[inventory.Tag{DeviceID: s.DeviceID, Attribute: a}] = value
	}
	r.tenant.Fleet = r.tenant.Fleet.With(tags)
	pass.End(nil)
}

func (r *run) proposals(changes []resource) (proposals []Proposal) {
	for _, c := range changes {
		if c.isTag() {
			proposals = append(proposals, Proposal{Tags: []TagStep{r.tagStep(c)}})
		} else {
			proposals = append(proposals, Proposal{Steps: []Step{r.step(c)}})
		}
	}
	return proposals
}

func (r *run) review(changes ...resource) string {
	outcomes, whole := r.gate.ReviewWhole(r.t.Context(), r.proposals(changes))
	r.note(whole.Report)
	for _, o := range outcomes {
		r.note(o.Report)
	}
	return r.said()
}

func (s scenario) hasUnknowns() bool {
	return slices.ContainsFunc(s.changes, func(c resource) bool {
		return c.unknown != nil || c.guards.Awaited != nil || c.tag == impact.UnknownTag || (c.isTag() && c.device == "")
	})
}

func check(t *testing.T, scenarios map[string]scenario) {
	for name, s := range scenarios {
		t.Run(name, func(t *testing.T) {
			if s.hasUnknowns() {
				s.write = notRun
			}
			if s.protected != nil {
				s.review = notRun // the command does not read the provider block
			}
			for _, stage := range []struct {
				name, want string
				run        func(*run, ...resource) string
			}{{"plan", s.plan, (*run).plan}, {"write", s.write, (*run).write}, {"review", s.review, (*run).review}} {
				want := stage.want
				switch want {
				case notRun:
					continue
				case "":
					want = s.want
				case silent:
					want = ""
				}
				if got := stage.run(s.start(t), s.changes...); got != want {
					t.Errorf("%s: got %q, want %q", stage.name, got, want)
				}
			}
		})
	}
}

func protecting(userID string) *guard.ProtectedSignIn {
	return &guard.ProtectedSignIn{Name: "it", SignIn: access.SignIn{UserID: userID, MembershipsUnknown: true}}
}

const (
	exceptSAW = `exclude device.extensionAttribute1 -eq "SAW"`
	onlySAW   = `include device.extensionAttribute1 -eq "SAW"`
)
