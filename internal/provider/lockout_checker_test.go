package provider

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"terraform-provider-entra/internal/graphsim"
)

// The lock-out model's own idea of Conditional Access. It knows only what the
// model can configure, and shares no code with the gate.

const (
	modelDevices = 13 // one of each kind
	adminID      = "00000000-0000-4000-8000-00000000a001"
	ghostID      = "00000000-0000-4000-8000-00000000a0ff" // no account has it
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
	place                      string // "inside" or "outside" the trusted locations, or "" for anywhere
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
		plain.place = map[string]string{"AllTrusted": "inside", "All": "outside"}[text("conditions.locations.includeLocations")]
		name := text("displayName")
		if name == crowdName {
			continue // it includes only groups that neither administrator is in
		}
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

// withLost adds the policies of an earlier picture that this one lacks.
func (p picture) withLost(earlier picture) picture {
	whole := earlier.clone()
	maps.Copy(whole.policies, p.policies)
	p.policies = whole.policies
	return p
}

const noDeviceIdentity = -1

const crowdName = "crowd"

// plantCrowd adds block policies, each of which includes some of the same groups and excludes others.
func (f *tenantFixture) plantCrowd(random *rand.Rand, n int) {
	for range n {
		var groups []any
		for _, group := range random.Perm(30)[:4] {
			groups = append(groups, fmt.Sprintf("00000000-0000-4000-8000-1%011d", group))
		}
		users := fmt.Sprintf(`{"includeUsers":[],"excludeUsers":[],"includeGroups":[%q,%q],"excludeGroups":[%q,%q]}`, groups...)
		f.plant("block", `{"displayName":"`+crowdName+`","conditions":{"users":`+users+`}}`)
	}
}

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

// blocked is for a sign-in to the admin portals, from "inside" or "outside".
func (p picture) blocked(user string, device int, place string) bool {
	for _, policy := range p.policies {
		turnsAway := policy.control == "block" || policy.control == "compliantDevice" && (device == noDeviceIdentity || !isCompliant(p.devices[device]))
		applies := policy.state == "enabled" && policy.apps != "one" && policy.spares != user && (policy.place == "" || policy.place == place)
		if applies && turnsAway && p.inScope(policy, device) {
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
		getsIn := func(user string) bool {
			return !p.blocked(user, device, "inside") || !p.blocked(user, device, "outside")
		}
		if slices.ContainsFunc([]string{breakGlassID, adminID}, getsIn) {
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
