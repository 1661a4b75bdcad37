package review

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
)

func TestAGuardReadsOnlyWhatItNeeds(t *testing.T) {
	for text, want := range map[string]string{
		"A: mfa":                             "[]",
		"A: block; apps payroll":             "[]",
		"A: block; groups sales":             "[policies]",
		"A: block; users All -glass":         "[accounts policies roles]",
		"A: block; groups -admins":           "[accounts groups policies roles]",
		"A: block; locations All -office":    "[locations policies]",
		"A: compliantDevice":                 "[devices policies]",
		"A: compliantDevice; users All -ana": "[accounts groups policies roles]",
	} {
		r := scenario{}.start(t)
		r.write(applying(text)...)
		if got := fmt.Sprint(r.tenant.Asked()); got != want {
			t.Errorf("%s: read %s, want %s", text, got, want)
		}
	}
}

func TestOnlyARepairGivesUpOnARead(t *testing.T) {
	const block = "A: block; " + exceptSAW
	for name, c := range map[string]struct {
		change    resource
		isPatient bool
	}{
		"disabling":         {resource{policy: block + "; state disabled", guards: atMostOut(0)}, false},
		"deleting":          {resource{deletes: "a"}, false},
		"a wider exclusion": {resource{policy: block + orLaptop, guards: sparing(fake.SAW)}, false},
		"no change":         {resource{policy: block, guards: sparing(fake.SAW)}, false},
		"another filter":    {resource{policy: "A: block; " + exceptLaptops}, true},
	} {
		r := scenario{live: []string{block}, setups: []setup{withLog(1), failing(429, fake.Devices, fake.SignIns)}}.start(t)
		r.options.Preview = true
		r.gate = NewGate(r.tenant, r.options)
		r.gate.Audit(t.Context(), false)
		r.plan(c.change)
		r.write(c.change)
		if r.tenant.HasWaitedOut != c.isPatient {
			t.Errorf("%s: waited out the outage: %t", name, r.tenant.HasWaitedOut)
		}
	}
}

func TestAWriteAllowsForLagInTheDirectory(t *testing.T) {
	for rereads, want := range map[int]string{3: "", 100: lockout} {
		r := scenario{}.start(t)
		r.tenant.OnForget = func() {
			if rereads--; rereads == 0 {
				r.tenant.Users[fake.Nobody] = true
				r.tenant.Member[fake.Admins] = []string{fake.Nobody}
			}
		}
		if got := r.write(applying("A: block; users All -nobody")...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnAccountThatMayBeDisabledIsSaid(t *testing.T) {
	check(t, map[string]scenario{"User.ReadBasic.All": {
		changes: applying("A: block; users All -retired"), setups: []setup{func(r *run) { r.tenant.HidesEnabled = true }}, want: unchecked, review: "note unchecked",
	}})
}

func TestEachKindOfTagMoveIsShownForAFewDevices(t *testing.T) {
	r := scenario{live: []string{payroll + exceptSAW}}.start(t)
	r.options.Preview = true
	r.gate = NewGate(r.tenant, r.options)

	var shown []string
	for _, c := range []resource{
		{device: fake.Laptop, tag: "SAW"}, {device: fake.Desktop, tag: "SAW"}, {device: fake.Idle, tag: "SAW"}, {device: fake.Stolen, tag: "SAW"}, {device: fake.SAW, tag: ""},
	} {
		for _, n := range r.gate.PlanTags(t.Context(), r.tagStep(c)).Notices {
			_, isPreview := n.(TagPreview)
			shown = append(shown, fmt.Sprint(n.Code() == finding.Preview && isPreview))
		}
	}
	if want := []string{"true", "true", "true", "false", "true"}; !slices.Equal(shown, want) {
		t.Errorf("got %v", shown)
	}
}

func TestOnlyAHeldGuardAndAnAuditAreAlwaysSilent(t *testing.T) {
	for situation, byStage := range levels {
		isSilent := byStage == [3]Level{}
		if isSilent != slices.Contains([]Situation{Holds, NeedsNoAudit}, Situation(situation)) {
			t.Errorf("situation %d has %v", situation, byStage)
		}
	}
}

func TestOnlyAWriteWaitsOutTheDirectory(t *testing.T) {
	for _, part := range []fake.Part{fake.Accounts, fake.Roles} {
		r := scenario{setups: []setup{failing(429, part)}}.start(t)
		block := applying("A: block; users All -glass")
		if got := r.plan(block...); got == "" || strings.Contains(got, "error") || r.tenant.HasWaitedOut {
			t.Errorf("without %s, the plan says %q, and waited: %v", part, got, r.tenant.HasWaitedOut)
		}
		if r.write(block...); !r.tenant.HasWaitedOut {
			t.Errorf("the write did not wait for %s", part)
		}
	}
}
