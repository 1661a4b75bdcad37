package review

import (
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/impact"
)

func awaiting(code finding.Code) Guards { return Guards{Awaited: []finding.Code{code}} }

func TestAGuardWhoseValueIsNotKnown(t *testing.T) {
	const block = payroll + exceptSAW
	devices, leaving := awaiting(finding.ProtectedDevices), awaiting(finding.MaxLeaving)
	untagging, tagging := resource{device: fake.SAW, tag: "other"}, resource{device: fake.Laptop, tag: "SAW"}
	plannedLast := func(s scenario) scenario {
		s.changes[0], s.changes[1] = s.changes[1], s.changes[0]
		return s
	}

	check(t, map[string]scenario{
		"nothing else changes":                 updating(block, block, devices, ""),
		"its own write widens":                 updating(block, payroll+exceptLaptops, devices, unchecked),
		"its own write narrows":                updating(block, block+orLaptop, devices, ""),
		"a tag takes a device in":              beside(untagging, block, devices, cannotCheck),
		"that tag is planned later":            plannedLast(beside(untagging, block, devices, cannotCheck)),
		"a tag spares a device":                beside(tagging, block, devices, ""),
		"a tag spares a device not known":      beside(resource{tag: "SAW"}, block, devices, ""),
		"a tag takes in a device not known":    beside(resource{tag: "other"}, block, devices, cannotCheck),
		"a tag lets a device leave":            beside(tagging, block, leaving, cannotCheck),
		"a tag lets none leave":                beside(untagging, block, leaving, ""),
		"a limit on users, and no log":         updating(mail+exceptSAW, mail+exceptLaptops, awaiting(finding.MaxBlockedUsers), unchecked),
		"allow_lockout, and a lock-out":        {changes: guarded("A: block", awaiting(finding.Lockout)), want: mightLockOut},
		"allow_lockout, and no devices to try": {changes: guarded("A: block; "+exceptSAW, awaiting(finding.Lockout)), setups: []setup{noDevices}, want: mightLockOut},

		"another resource enables the policy": {
			live:    []string{block + "; state disabled"},
			changes: []resource{{policy: block}, {policy: block + "; state disabled", guards: awaiting(finding.MaxEntering)}},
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
