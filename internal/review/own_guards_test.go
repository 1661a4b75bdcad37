package review

import (
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/impact"
)

const (
	deviceStopped = "error protected-device-ids"
	tooManyEnter  = "error max-newly-in-scope"
	tooManyLeave  = "error max-newly-out-of-scope"
	tooManyUsers  = "error max-newly-blocked-users"

	// payroll cannot lock an administrator out.
	payroll       = "A: block; apps payroll; "
	mail          = "A: block; users All -ana; apps exchange; "
	exceptLaptops = `exclude device.model -eq "L1"`
	orLaptop      = ` -or device.deviceId -eq "` + fake.Laptop + `"`
)

func sparing(ids ...string) Guards   { return Guards{ProtectedDeviceIDs: ids} }
func atMostIn(limit int64) Guards    { return Guards{MaxNewlyInScope: &limit} }
func atMostOut(limit int64) Guards   { return Guards{MaxNewlyOutOfScope: &limit} }
func atMostUsers(limit int64) Guards { return Guards{MaxNewlyBlockedUsers: &limit} }

func updating(before, after string, g Guards, want string, setups ...setup) scenario {
	return scenario{live: []string{before}, changes: guarded(after, g), want: want, setups: setups}
}

// beside has a resource with guards that stays as it is, planned after the other change.
func beside(other resource, text string, g Guards, want string, setups ...setup) scenario {
	return scenario{live: []string{text}, changes: []resource{other, {policy: text, guards: g}}, want: want, write: notRun, setups: setups}
}

// onlyInPlan is for what a review says in its notes in any case.
func onlyInPlan(s scenario) scenario {
	s.review = silent
	return s
}

var noDevices = failing(403, fake.Devices)

func TestProtectedDevices(t *testing.T) {
	saw := sparing(fake.SAW)
	const brokenAlready = "warning protected-device-ids"
	repair := func(before, after string) scenario {
		s := updating(before, after, sparing(fake.Laptop), brokenAlready)
		s.write = silent
		return s
	}
	untag := resource{device: fake.SAW, tag: "other"}

	check(t, map[string]scenario{
		"spared":             {changes: guarded(payroll+exceptSAW, saw)},
		"in scope":           {changes: guarded(payroll+exceptLaptops, saw), want: deviceStopped},
		"uncertain":          {changes: guarded(payroll+`exclude device.extensionAttribute1 -ne "x"`, sparing(fake.Phone)), want: deviceStopped},
		"not in the fleet":   {changes: guarded(payroll+exceptSAW, sparing(fake.NoDevice)), want: deviceStopped},
		"disabled, tagged":   {changes: guarded(payroll+`exclude device.extensionAttribute2 -eq "OLD"`, sparing(fake.Stolen)), want: deviceStopped},
		"a filter change":    updating(payroll+exceptSAW, payroll+exceptLaptops, saw, deviceStopped),
		"while report-only":  updating(payroll+exceptSAW+"; state reporting", payroll+exceptLaptops+"; state reporting", saw, deviceStopped),
		"an enabling":        updating(payroll+exceptLaptops+"; state disabled", payroll+exceptLaptops, saw, deviceStopped),
		"more applications":  updating(payroll+exceptLaptops, "A: block; apps payroll exchange; users All -glass; "+exceptLaptops, saw, deviceStopped),
		"a stricter control": updating("A: mfa; apps payroll", "A: block; apps payroll", saw, deviceStopped),
		"disabling":          updating(payroll+exceptSAW, payroll+exceptLaptops+"; state disabled", saw, ""),

		"a repair of a broken guard": repair(payroll+exceptSAW, payroll+exceptSAW+"; users All -glass"),
		"a flow condition":           repair("A: mfa", "A: mfa; flows deviceCodeFlow"),
		"a weaker control":           repair("A: block; apps payroll", "A: mfa; apps payroll"),

		"devices cannot be read": updating(payroll+exceptSAW, payroll+exceptLaptops, saw, cannotCheck, noDevices),
		"but the filter only narrows": {
			live: []string{payroll + exceptSAW}, changes: guarded(payroll+exceptSAW+orLaptop, saw), setups: []setup{noDevices}, want: unchecked, write: silent,
		},
		"an export without the column": {
			changes: guarded(payroll+exceptLaptops, sparing(fake.Laptop)), setups: []setup{withExport("model")}, want: cannotCheck, write: silent,
		},
		"a field in the filter that is not modelled": updating(payroll+exceptSAW+"; unmodelled conditions.devices.deviceFilter.new",
			payroll+exceptLaptops+"; unmodelled conditions.devices.deviceFilter.new", saw, deviceStopped),
		"such a field, and a change that seems safe": updating(payroll+exceptSAW+orLaptop+"; unmodelled conditions.devices.deviceFilter.new",
			payroll+exceptSAW+"; unmodelled conditions.devices.deviceFilter.new", saw, unchecked),

		"its tag":                        beside(untag, payroll+exceptSAW, saw, deviceStopped),
		"its tag, destroyed":             beside(resource{device: fake.SAW, destroys: true}, payroll+exceptSAW, saw, deviceStopped),
		"its tag, unknown":               beside(resource{device: fake.SAW, tag: impact.UnknownTag}, payroll+exceptSAW, saw, deviceStopped),
		"an unknown device":              beside(resource{tag: "other"}, payroll+exceptSAW, saw, deviceStopped),
		"an unknown device, spared":      beside(resource{tag: "SAW"}, payroll+exceptSAW, saw, ""),
		"another's tag":                  beside(resource{device: fake.Laptop, tag: impact.UnknownTag}, payroll+exceptSAW, saw, ""),
		"an export, while Graph fails":   beside(untag, payroll+exceptSAW+` -or device.isCompliant -eq True`, saw, cannotCheck, withExport(), failing(500, fake.Devices)),
		"an export, and no permission":   onlyInPlan(beside(untag, payroll+exceptSAW+` -or device.isCompliant -eq True`, saw, unchecked, withExport(), noDevices)),
		"its tag, planned after it":      {live: []string{payroll + exceptSAW}, changes: []resource{{policy: payroll + exceptSAW, guards: saw}, untag}, want: deviceStopped, write: notRun},
		"a filter that is not known yet": {live: []string{payroll + exceptSAW}, changes: []resource{{policy: payroll + exceptLaptops, unknown: []string{"conditions.devices"}, guards: saw}}, want: unchecked},
	})
}

func TestLimitsOnDevices(t *testing.T) {
	const mayCountMore = "warning max-newly-in-scope"
	check(t, map[string]scenario{
		"too many enter":        updating(payroll+exceptSAW+orLaptop, payroll+exceptSAW, atMostIn(0), tooManyEnter),
		"few enough enter":      updating(payroll+exceptSAW+orLaptop, payroll+exceptSAW, atMostIn(1), ""),
		"an enabling":           updating(payroll+exceptSAW+"; state reporting", payroll+exceptSAW, atMostIn(5), tooManyEnter),
		"unregistered ones too": {changes: guarded(payroll+exceptSAW, atMostIn(6)), want: mayCountMore, write: silent},
		"a new report-only one": {changes: guarded(payroll+exceptSAW+"; state reporting", atMostIn(0))},
		"too many leave":        updating(payroll+exceptSAW, payroll+exceptSAW+orLaptop, atMostOut(0), tooManyLeave),
		"a tag":                 beside(resource{device: fake.Laptop, tag: "SAW"}, payroll+exceptSAW, atMostOut(0), tooManyLeave),
		"an unknown device":     beside(resource{tag: "SAW"}, payroll+exceptSAW, atMostOut(0), cannotCheck),
		"within the limit":      beside(resource{tag: "SAW"}, payroll+exceptSAW, atMostOut(1), ""),
		"disabling":             updating(payroll+exceptSAW, payroll+exceptSAW+"; state disabled", atMostOut(0), ""),

		"no devices":                   updating(payroll+exceptSAW, payroll+exceptLaptops, atMostIn(9), cannotCheck, noDevices),
		"no devices, and none enters":  updating(payroll+exceptSAW, payroll+exceptSAW+orLaptop, atMostIn(0), "", noDevices),
		"no devices, and none leaves":  updating(payroll+exceptSAW+orLaptop, payroll+exceptSAW, atMostOut(0), "", noDevices),
		"no devices, and one is named": updating(payroll+exceptSAW, payroll+exceptSAW+orLaptop, atMostOut(1), "", noDevices),
		"no devices, and one too many": updating(payroll+exceptSAW, payroll+exceptSAW+orLaptop, atMostOut(0), cannotCheck, noDevices),
		"a policy that was not read":   updating(payroll+exceptSAW+"; state", payroll+exceptSAW+orLaptop+"; state", atMostOut(0), unchecked),
		"a field that is not modelled": updating(payroll+exceptSAW+"; unmodelled conditions.devices.deviceFilter.new",
			payroll+exceptSAW+orLaptop+"; unmodelled conditions.devices.deviceFilter.new", atMostOut(0), tooManyLeave),
	})
}

func TestLimitOnBlockedUsers(t *testing.T) {
	const notSAW = `include device.extensionAttribute1 -ne "SAW"`
	check(t, map[string]scenario{
		"too many":          {changes: guarded(mail+exceptLaptops, atMostUsers(0)), setups: []setup{withLog(1)}, want: tooManyUsers},
		"few enough":        {changes: guarded(mail+exceptLaptops, atMostUsers(1)), setups: []setup{withLog(1)}},
		"an old log":        {changes: guarded(mail+exceptLaptops, atMostUsers(1)), setups: []setup{withLog(91)}, want: unchecked},
		"no log":            {changes: guarded(mail+exceptLaptops, atMostUsers(1)), want: cannotCheck},
		"no log, a repair":  updating(mail+exceptSAW, mail+exceptSAW+orLaptop, atMostUsers(0), ""),
		"no log, a tag":     beside(resource{device: fake.Laptop, tag: "SAW"}, mail+exceptSAW, atMostUsers(0), ""),
		"a tag that blocks": beside(resource{device: fake.Laptop, tag: "SAW"}, mail+onlySAW, atMostUsers(0), tooManyUsers, withLog(1)),
		"the same, but for a device whose case is open": updating(mail+notSAW, mail+exceptSAW, atMostUsers(0), tooManyUsers, withLog(1)),
	})
}

func TestAStateThatIsUnknownCountsAsEnabled(t *testing.T) {
	const disabled = mail + exceptLaptops + "; state disabled"
	mayEnable := resource{policy: disabled, unknown: []string{"state"}}
	filterResource := func(g Guards, want string) scenario { return beside(mayEnable, disabled, g, want, withLog(1)) }
	first := func(s scenario) scenario {
		s.changes = []resource{s.changes[1], s.changes[0]}
		return s
	}
	own := func(g Guards) scenario {
		c := mayEnable
		c.guards = g
		return scenario{live: []string{disabled}, changes: []resource{c}, setups: []setup{withLog(1)}, want: unchecked}
	}
	check(t, map[string]scenario{
		"a protected device":       filterResource(sparing(fake.SAW), deviceStopped),
		"one that is spared":       filterResource(sparing(fake.Laptop), ""),
		"devices that enter":       filterResource(atMostIn(1), tooManyEnter),
		"users who are blocked":    filterResource(atMostUsers(0), tooManyUsers),
		"few enough users":         filterResource(atMostUsers(1), ""),
		"the filter planned first": first(filterResource(atMostIn(1), tooManyEnter)),
		"the policy's own guard":   own(atMostIn(1)),
	})
}

func TestWhatTagsBringIntoScopeDrawsAWarning(t *testing.T) {
	untagging, tagging := resource{device: fake.SAW, tag: "other"}, resource{device: fake.Laptop, tag: "SAW"}
	check(t, map[string]scenario{
		"more than the limit": beside(untagging, payroll+exceptSAW, atMostIn(0), "warning max-newly-in-scope"),
		"within the limit":    beside(untagging, payroll+exceptSAW, atMostIn(1), ""),
		"none":                beside(tagging, payroll+exceptSAW, atMostIn(0), ""),
	})
}
