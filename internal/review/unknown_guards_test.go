package review

import (
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/impact"
)

func awaiting(code finding.Code) Guards { return Guards{Awaited: []finding.Code{code}} }

// lately takes the guards that were last applied.
func lately(code finding.Code, last Guards) Guards {
	return Guards{Awaited: []finding.Code{code}, LastApplied: &last}
}

func TestAGuardWhoseValueIsNotKnown(t *testing.T) {
	const block = payroll + exceptSAW
	devices, leaving := lately(finding.ProtectedDevices, sparing(fake.SAW)), lately(finding.MaxLeaving, atMostOut(0))
	untagging, tagging := resource{device: fake.SAW, tag: "other"}, resource{device: fake.Laptop, tag: "SAW"}
	plannedLast := func(s scenario) scenario {
		s.changes[0], s.changes[1] = s.changes[1], s.changes[0]
		s.plan = cannotCheck + ", " + unchecked
		return s
	}

	check(t, map[string]scenario{
		"nothing else changes":                updating(block, block, devices, unchecked),
		"its own write breaks the last value": updating(block, payroll+exceptLaptops, devices, unchecked),
		"a tag takes a protected device in":   beside(untagging, block, devices, cannotCheck),
		"that tag is planned later":           plannedLast(beside(untagging, block, devices, cannotCheck)),
		"a tag takes another device in":       beside(untagging, block, lately(finding.ProtectedDevices, sparing(fake.Laptop)), unchecked),
		"there was no such guard":             beside(untagging, block, awaiting(finding.ProtectedDevices), unchecked),
		"the devices cannot be read":          beside(untagging, block, devices, unchecked, noDevices),
		"a tag spares a device":               beside(tagging, block, devices, unchecked),
		"a tag breaks the last limit":         beside(tagging, block, leaving, cannotCheck),
		"a tag keeps to the last limit":       beside(tagging, block, lately(finding.MaxLeaving, atMostOut(5)), unchecked),
		"a limit on users, and no log":        updating(mail+exceptSAW, mail+exceptLaptops, lately(finding.MaxBlockedUsers, atMostUsers(0)), unchecked),

		"allow_lockout, and a lock-out":        {changes: guarded("A: block", awaiting(finding.Lockout)), want: mightLockOut},
		"allow_lockout, and no devices to try": {changes: guarded("A: block; "+exceptSAW, awaiting(finding.Lockout)), setups: []setup{noDevices}, want: mightLockOut},

		"another resource enables the policy": {
			live:    []string{block + "; state disabled"},
			changes: []resource{{policy: block}, {policy: block + "; state disabled", guards: lately(finding.MaxEntering, atMostIn(0))}},
			want:    cannotCheck,
		},
		"a known limit, an unknown tag and a write of its own": {
			live:    []string{block},
			changes: []resource{{device: fake.Laptop, tag: impact.UnknownTag}, {policy: block + "; name B", guards: atMostOut(0)}},
			want:    cannotCheck,
		},
	})
}

func TestAReplacementDoesNotWaitOnAWriteThatMayBeRefused(t *testing.T) {
	live := []string{"Old: block; name P; groups sales", "Other: block; " + exceptSAW}
	rename := []resource{{deletes: "old"}, {policy: "New: block; name P; groups sales"}}
	for tag, want := range map[string]string{impact.UnknownTag: cannotCheck, "saw": ""} {
		r := scenario{live: live}.start(t)
		r.plan(resource{device: fake.SAW, tag: tag})
		if got := r.plan(rename...); got != want {
			t.Errorf("beside the tag %q: got %q", tag, got)
		}
	}
}
