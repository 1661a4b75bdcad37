package review

import (
	"maps"
	"slices"
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
)

// A replacement has the id "old" for the policy that goes, and the same name for the one that comes.
func TestTheHalvesOfAReplacement(t *testing.T) {
	const old, same, wider = "Old: block; name P; groups sales", "New: block; name P; groups sales", "New: block; name P; groups sales admins"
	ana, bob := protecting(fake.Ana), protecting(fake.Bob)
	goneDevice := protecting(fake.Bob)
	goneDevice.DeviceID = fake.NoDevice

	for name, c := range map[string]struct {
		protected *guard.ProtectedSignIn
		setups    []setup
		successor string
		want      string
	}{
		"its groups cannot be read":     {ana, []setup{failing(403, fake.Groups)}, same, ""},
		"its device is gone":            {goneDevice, nil, same, ""},
		"it was blocked already":        {bob, nil, same, ""},
		"under another name":            {bob, nil, "New: block; groups sales", ""},
		"the successor blocks it":       {ana, nil, wider, signInStopped},
		"the successor cannot be tried": {ana, []setup{failing(403, fake.Groups)}, wider, cannotCheck},
	} {
		s := scenario{live: []string{old}, protected: c.protected, setups: c.setups}
		deletion, create := resource{deletes: "old"}, resource{policy: c.successor}

		t.Run(name+", settled before the delete", func(t *testing.T) {
			r := s.start(t)
			pass := r.gate.Begin()
			r.note(pass.Delete(t.Context(), Deletion{Planned: r.find("old"), Successor: new(r.step(create))}))
			if got := r.said(); got != c.want {
				t.Errorf("got %q", got)
			}
		})
		t.Run(name+", a rename that deletes first", func(t *testing.T) {
			r := s.start(t)
			r.write(deletion)
			if got := r.plan(create); got != "" {
				t.Errorf("the plan during apply, which can put nothing back, says %q", got)
			}
			pass := r.gate.Begin()
			r.note(pass.Policy(t.Context(), r.step(create)))
			if got := r.said(); got != c.want {
				t.Errorf("got %q", got)
			}
			if c.want == "" {
				return
			}
			lost := pass.Lost()
			if lost == nil || lost.ID != "old" || pass.Policy(t.Context(), Step{After: lost}).Refused() {
				t.Errorf("%v cannot be put back", lost)
			}
		})
		t.Run(name+", a rename that creates first", func(t *testing.T) {
			r := s.start(t)
			r.write(create, deletion)
			if len(r.tenant.Live) != 1 || (r.find("old") != nil) != (c.want != "") {
				t.Errorf("the tenant has %v", r.tenant.Live)
			}
		})
	}
}

func TestACreateThatGraphRefusesKeepsItsPredecessor(t *testing.T) {
	r := scenario{live: []string{"Old: mfa; name P"}}.start(t)
	pass := r.gate.Begin()
	pass.Policy(t.Context(), r.step(resource{policy: "New: mfa; name P"}))
	if lost := pass.Lost(); lost != nil {
		t.Errorf("%v is lost before its delete", lost)
	}
	pass.End(errRefused)

	r.write(resource{deletes: "old"})
	if r.find("old") == nil {
		t.Error("the old policy was deleted")
	}
}

func TestTwoPoliciesAreReplacedAtOnce(t *testing.T) {
	s := scenario{live: []string{"A: block; groups sales", "B: block; groups admins"}, protected: protecting(fake.Ana), setups: []setup{failing(403, fake.Groups)}}
	changes := slices.Concat([]resource{{deletes: "a"}, {deletes: "b"}}, applying("A2: block; name A; groups sales", "B2: block; name B; groups admins"))
	if got := s.start(t).write(changes...); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestWhatIsWrittenWhileAPolicyIsGoneCounts(t *testing.T) {
	const text = "A: block; " + exceptSAW
	s := scenario{live: []string{text}}
	untag := resource{device: fake.SAW, destroys: true}

	if got := s.start(t).write(resource{deletes: "a"}, untag, resource{policy: text}); got != lockout {
		t.Errorf("a rename: got %q", got)
	}

	r := s.start(t)
	pass := r.gate.Begin()
	pass.Delete(t.Context(), Deletion{Planned: r.find("a"), Successor: &Step{After: fake.Policy(text)}})
	pass.End(nil)
	r.tenant.Live = nil
	if got := r.write(untag); got != lockout {
		t.Errorf("the tag, during a replacement: got %q", got)
	}
	if got := r.write(resource{policy: text}); got != "" {
		t.Errorf("the successor: got %q", got)
	}
}

func TestAPlanJudgesAReplacementAsAnUpdate(t *testing.T) {
	const old = "Old: block; name P; users All -glass; " + exceptSAW
	for name, c := range map[string]struct {
		successor string
		guards    Guards
		want      string
	}{
		"no device enters":          {"New: block; name P; users All -glass -ana; " + exceptSAW, atMostIn(0), ""},
		"a device leaves":           {"New: block; name P; users All -ana; " + exceptSAW + orLaptop, atMostOut(0), tooManyLeave},
		"another account is spared": {`New: block; name P; users All -ana; exclude device.model -eq "none"`, Guards{}, ""},
		"none is":                   {`New: block; name P; exclude device.model -eq "none"`, Guards{}, lockout},
	} {
		for _, replaces := range []Step{{Replaces: "old"}, {MayReplace: "old"}} {
			r := scenario{live: []string{old, "Other: block; users All -ana -glass"}}.start(t)
			replaces.After = fake.Policy(c.successor)
			replaces.Guards = c.guards
			r.note(r.gate.PlanPolicy(t.Context(), replaces))
			if got := r.said(); got != c.want {
				t.Errorf("%s: got %q, want %q", name, got, c.want)
			}
		}
	}
}

func TestADeletionTellsOurEditFromSomeoneElses(t *testing.T) {
	planned := fake.Policy("A: mfa; " + exceptSAW)
	for isOurs, want := range map[bool]string{true: "", false: unchecked} {
		r := scenario{live: []string{"A: mfa; " + exceptSAW}}.start(t)
		if isOurs {
			r.write(applying("A: mfa")...)
		} else {
			r.tenant.Live = []*policy.Policy{fake.Policy("A: mfa")}
		}
		r.note(r.gate.Begin().Delete(t.Context(), Deletion{Planned: planned}))
		if got := r.said(); got != want {
			t.Errorf("ours %v: got %q", isOurs, got)
		}
	}
}

func TestPoliciesOfOneContentArePairedByName(t *testing.T) {
	r := scenario{live: []string{"A: mfa", "B: mfa"}}.start(t)
	r.write(resource{deletes: "a"})

	pass := r.gate.Begin()
	pass.Policy(t.Context(), r.step(resource{policy: "B2: mfa; name B"}))
	if lost := pass.Lost(); lost != nil {
		t.Errorf("B's successor takes the place of %s", lost.ID)
	}
	pass.End(errRefused)

	pass = r.gate.Begin()
	pass.Policy(t.Context(), r.step(resource{policy: "A2: mfa; name A"}))
	if lost := pass.Lost(); lost == nil || lost.ID != "a" {
		t.Errorf("A's successor takes the place of %v", lost)
	}
}

func TestAPlannedSuccessorIsPairedByItsOwnName(t *testing.T) {
	r := scenario{live: []string{"A: mfa", "B: mfa; state disabled"}}.start(t)
	swapped := map[string]string{"A2: mfa; name B": "a", "B2: mfa; name A; state disabled": ""}
	pass := r.gate.Begin()
	pass.Delete(t.Context(), Deletion{Planned: r.find("a"), Successor: &Step{After: fake.Policy("A2: mfa; name B")}})
	pass.End(nil)

	for _, text := range slices.Backward(slices.Sorted(maps.Keys(swapped))) {
		pass := r.gate.Begin()
		pass.Policy(t.Context(), r.step(resource{policy: text}))
		got := ""
		if lost := pass.Lost(); lost != nil {
			got = lost.ID
		}
		if got != swapped[text] {
			t.Errorf("%s takes the place of %q", text, got)
		}
		pass.End(errRefused)
	}
}

func TestALimitOnLeavingSaysIfItLacksThePredecessor(t *testing.T) {
	const old, wider = "Old: block; apps payroll; " + exceptSAW, "New: block; apps payroll; " + exceptSAW + orLaptop
	rename := func(text string, g Guards) []resource { return []resource{{deletes: "old"}, {policy: text, guards: g}} }
	check(t, map[string]scenario{
		"a new name and a wider rule": {live: []string{old}, changes: rename(wider, atMostOut(0)), want: unchecked, write: notRun},
		"within the limit":            {live: []string{old}, changes: rename(wider, atMostOut(1)), write: notRun},
		"an unrelated policy":         {live: []string{old}, changes: rename("New: mfa; "+exceptLaptops, atMostOut(0)), write: notRun},
		"the policies are not listed": {changes: guarded(wider, atMostOut(0)), setups: []setup{failing(403, fake.PolicyList)}, plan: unchecked},
		"the old one may be tainted":  {live: []string{old}, changes: guarded(wider, atMostOut(0)), plan: unchecked},
	})

	for name, want := range map[string]string{"Old": unchecked, "New": cannotCheck + ", " + unchecked} {
		for what, create := range map[string]resource{
			"rule":  {unknown: []string{policy.DevicesPath}, guards: atMostOut(0)},
			"limit": {guards: awaiting(finding.MaxLeaving)},
		} {
			r := scenario{live: []string{old}}.start(t)
			create.policy = wider + "; name " + name
			step := r.step(create)
			step.Replaces = "old"
			r.note(r.gate.PlanPolicy(t.Context(), step))
			if got := r.said(); got != want {
				t.Errorf("replaced as %s, with an unknown %s: got %q", name, what, got)
			}
		}
	}
}

func TestATaintedPolicyCanBeDisabledInAnOutage(t *testing.T) {
	const text = "block; name P; apps payroll; " + exceptSAW
	r := scenario{live: []string{"Old: " + text}, setups: []setup{failing(429, fake.Devices)}}.start(t)
	create := resource{policy: "New: " + text + "; state disabled", guards: sparing(fake.SAW)}
	if got := r.plan(create) + r.write(resource{deletes: "old"}, create); got != "" || r.tenant.HasWaitedOut {
		t.Errorf("got %q, and waited: %v", got, r.tenant.HasWaitedOut)
	}
}

func TestADestroyDoesNotStrandAReplacement(t *testing.T) {
	const old, sparing = "Old: block; name P; " + exceptSAW, "New: block; name P; users All -glass; " + exceptSAW
	untag := resource{device: fake.SAW, destroys: true}
	replace := func(r *run, successor string) string {
		r.note(r.gate.PlanPolicy(t.Context(), Step{After: fake.Policy(successor), Replaces: "old"}))
		return r.said()
	}

	r := scenario{live: []string{old}}.start(t)
	r.plan(untag)
	if got := replace(r, sparing); got != cannotCheck {
		t.Errorf("the destroy is planned first: got %q", got)
	}

	r = scenario{live: []string{old}}.start(t)
	replace(r, "New: block; name P; "+exceptSAW)
	if got := r.plan(untag); got != cannotCheck+", "+mightLockOut {
		t.Errorf("the destroy is planned last: got %q", got)
	}

	r = scenario{live: []string{old}}.start(t)
	pass := r.gate.Begin()
	pass.Delete(t.Context(), Deletion{Planned: r.find("old"), Successor: &Step{After: fake.Policy(sparing)}})
	pass.End(nil)
	r.tenant.Live = nil
	if got := r.write(untag, resource{policy: sparing}); got != "" {
		t.Errorf("a successor that does without the tag: got %q", got)
	}
}

func TestAPolicyThatIsNotEnabledIsPairedToo(t *testing.T) {
	const text = "block; name P; state disabled; " + exceptSAW
	deletion, create := resource{deletes: "old"}, resource{policy: "New: " + text, guards: sparing(fake.Laptop)}
	for _, order := range [][]resource{{deletion, create}, {create, deletion}} {
		s := scenario{live: []string{"Old: " + text}}
		// The device is in scope. The old resource may have had it too, so that is no ground to refuse.
		if got := s.start(t).plan(order...) + s.start(t).write(order...); got != "warning protected-device-ids" {
			t.Errorf("%v: got %q", order, got)
		}
	}
}

func TestAnUnknownLimitOnLeavingSaysIfItLacksThePredecessor(t *testing.T) {
	r := scenario{live: []string{"Old: block; apps payroll; " + exceptSAW}}.start(t)
	create := resource{policy: "New: block; apps payroll; " + exceptSAW + orLaptop, guards: awaiting(finding.MaxLeaving)}
	notices := r.gate.PlanPolicy(t.Context(), r.step(create)).Notices
	if !slices.ContainsFunc(notices, func(n Notice) bool { _, ok := n.(UnpairedLimit); return ok }) {
		t.Errorf("got %v", notices)
	}
}

func TestEveryStagePairsARenameAlike(t *testing.T) {
	const content = "block; apps payroll; " + exceptSAW
	rename := func(text string, g Guards, want string, others ...string) scenario {
		return scenario{live: append(others, "Old: "+content), changes: []resource{{deletes: "old"}, {policy: text, guards: g}}, want: want}
	}
	inScopeAlready := rename("New: "+content, sparing(fake.Laptop), "warning protected-device-ids")
	inScopeAlready.write = silent

	check(t, map[string]scenario{
		"by name, and no device enters":     rename("New: "+content+orLaptop+"; name Old", atMostIn(0), ""),
		"by name, and one leaves":           rename("New: "+content+orLaptop+"; name Old", atMostOut(0), tooManyLeave),
		"by name, and one enters":           rename("New: block; name Old; apps payroll", atMostIn(0), tooManyEnter),
		"by content":                        rename("New: "+content, atMostIn(0), ""),
		"not under another policy's name":   rename("New: "+content, atMostIn(0), tooManyEnter, "Other: mfa; name New"),
		"a protected device stays in scope": inScopeAlready,
	})
}
