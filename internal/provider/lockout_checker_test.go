package provider

import (
	"encoding/json"
	"maps"
	"slices"

	"terraform-provider-entra/internal/graphsim"
)

// The lock-out model's own idea of Conditional Access. It knows only what the
// model can configure, and shares no code with the gate.

const (
	modelDevices = 13 // one of each kind
	adminID      = "00000000-0000-4000-8000-00000000a001"
	unrelatedApp = "00000000-0000-4000-8000-00000000f001"
)

var ruleMeanings = map[string]func(d graphsim.Device, tag string) bool{
	`device.extensionAttribute1 -eq "SAW"`:          func(_ graphsim.Device, tag string) bool { return tag == "SAW" },
	`device.extensionAttribute1 -eq "PAW"`:          func(_ graphsim.Device, tag string) bool { return tag == "PAW" },
	`device.extensionAttribute1 -in ["SAW", "PAW"]`: func(_ graphsim.Device, tag string) bool { return tag == "SAW" || tag == "PAW" },
	`device.trustType -eq "ServerAD"`:               func(d graphsim.Device, _ string) bool { return d.Trust == "ServerAd" },
}

type plainPolicy struct {
	state, control, mode, rule string
	spares                     string // one excluded user, or ""
	apps                       string // "all", "all but one" or "one"
}

// picture is a tenant at one moment.
type picture struct {
	policies map[string]plainPolicy // by name; a second of one name gets a "+"
	tags     [modelDevices]string
	disabled [modelDevices]bool
	devices  []graphsim.Device
}

func photograph(sim *graphsim.Server, disabled [modelDevices]bool) picture {
	p := picture{policies: map[string]plainPolicy{}, disabled: disabled}
	for i := range modelDevices {
		p.devices, p.tags[i] = append(p.devices, sim.Device(i)), sim.Tags(i)[0]
	}
	for _, object := range sim.Policies() {
		text := func(path string) (s string) {
			var list []string
			if raw := []byte(graphsim.JSON(object, path)); json.Unmarshal(raw, &s) != nil && json.Unmarshal(raw, &list) == nil && len(list) > 0 {
				return list[0]
			}
			return s
		}
		plain := plainPolicy{
			state: text("state"), control: text("grantControls.builtInControls"), spares: text("conditions.users.excludeUsers"),
			mode: text("conditions.devices.deviceFilter.mode"), rule: text(rulePathJSON), apps: "all",
		}
		if text("conditions.applications.includeApplications") != "All" {
			plain.apps = "one"
		} else if text("conditions.applications.excludeApplications") != "" {
			plain.apps = "all but one"
		}
		name := text("displayName")
		for p.policies[name] != (plainPolicy{}) {
			name += "+"
		}
		p.policies[name] = plain
	}
	return p
}

func (p picture) clone() picture {
	p.policies = maps.Clone(p.policies)
	return p
}

const noDeviceIdentity = -1

func isCompliant(d graphsim.Device) bool { return d.Compliant != nil && *d.Compliant }

func (p picture) inScope(policy plainPolicy, device int) bool {
	if policy.rule == "" {
		return true
	}
	matches := false
	if device != noDeviceIdentity {
		d, tag := p.devices[device], p.tags[device]
		if !isCompliant(d) && d.Trust != "ServerAd" && d.MDMAppID == "" {
			tag = ""
		}
		matches = ruleMeanings[policy.rule](d, tag)
	}
	return matches == (policy.mode == "include")
}

// blocked is for a sign-in to the admin portals.
func (p picture) blocked(user string, device int) bool {
	for _, policy := range p.policies {
		turnsAway := policy.control == "block" || policy.control == "compliantDevice" && (device == noDeviceIdentity || !isCompliant(p.devices[device]))
		if policy.state == "enabled" && policy.apps != "one" && policy.spares != user && turnsAway && p.inScope(policy, device) {
			return true
		}
	}
	return false
}

func (p picture) lockedOut() bool {
	for device := noDeviceIdentity; device < modelDevices; device++ {
		if device != noDeviceIdentity && (p.disabled[device] || p.devices[device].IdleDays > 90) {
			continue
		}
		if slices.ContainsFunc([]string{breakGlassID, adminID}, func(user string) bool { return !p.blocked(user, device) }) {
			return false
		}
	}
	return true
}

// covered reports whether the named policy is enabled and has the device in scope.
func (p picture) covered(name string, device int) bool {
	return p.policies[name].state == "enabled" && p.inScope(p.policies[name], device)
}

// entering counts the devices that the policy covers in next, and not in p.
func (p picture) entering(next picture, name string) (n int) {
	for device := range modelDevices {
		if next.covered(name, device) && !p.covered(name, device) {
			n++
		}
	}
	return n
}

// between returns every tenant on the way from p to goal, in any order of the
// writes, indexed by the set of those that have happened.
func (p picture) between(goal picture) []picture {
	var writes []func(*picture)
	for _, name := range []string{"a", "b", "host"} {
		if wanted := goal.policies[name]; wanted != p.policies[name] {
			writes = append(writes, func(next *picture) { next.policies[name] = wanted })
		}
	}
	for device, tag := range goal.tags {
		if tag != p.tags[device] {
			writes = append(writes, func(next *picture) { next.tags[device] = tag })
		}
	}
	all := []picture{p}
	for _, write := range writes {
		for _, earlier := range all {
			next := earlier.clone()
			write(&next)
			all = append(all, next)
		}
	}
	return all
}
