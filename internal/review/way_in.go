package review

import (
	"errors"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
)

// wayIn is how surely some Global Administrator can reach the Entra admin center.
type wayIn struct {
	level wayLevel
	// blind says why the devices could not be judged, if the level is undecided for that reason.
	blind error
}

type wayLevel uint8

const (
	lockedOut wayLevel = iota
	undecided
	farFetched
	open
)

var everydayPlatforms = []string{"windows", "macOS", "iOS", "android", "linux"}

// barriers are the policies that could turn an administrator away.
func barriers(v view) []*policy.Policy {
	return slices.DeleteFunc(slices.Clone(v.policies), func(p *policy.Policy) bool {
		mayTurnAway := p.CanBlock() || p.NeedsManagedApp()
		return !mayBeEnforced(p) || !mayTurnAway
	})
}

// likelyClouds are judged each by itself: a lock-out that stands in one must not hide a new one in the other.
func (g *Gate) likelyClouds(v view) []access.Cloud {
	return access.LikelyClouds(g.options.cloud(), v.policies)
}

// adminCenter is what an administrator must reach.
type adminCenter struct {
	cloud  access.Cloud
	stance access.Stance
}

// wary leaves every doubt open.
var wary = access.Stance{Apps: access.AppsInDoubt}

func (a adminCenter) signIn(applicationID string, d *devicefilter.Device) access.SignIn {
	return access.SignIn{RoleIDs: []string{access.GlobalAdministrator}, MembershipsUnknown: true, ApplicationID: applicationID, Device: d, Stance: a.stance}
}

// levelFrom judges one device, or none, that would give one of the platforms.
func (a adminCenter) levelFrom(ps *access.Policies, d *devicefilter.Device, platforms []string) wayLevel {
	portal := a.signIn(a.cloud.Portal, d)
	// The portal is an empty shell without the service behind it.
	if ps.WayIn(portal, platforms) == access.Yes && ps.WayIn(a.signIn(a.cloud.Management, d), platforms) != access.No {
		return open
	}
	switch ps.WayIn(portal, access.Platforms) {
	case access.Yes:
		return farFetched
	case access.No:
		return lockedOut
	default:
		return undecided
	}
}

// isOpenWithoutADevice needs no fleet.
func (g *Gate) isOpenWithoutADevice(v view) bool {
	policies := access.Compile(barriers(v))
	return !slices.ContainsFunc(g.likelyClouds(v), func(cloud access.Cloud) bool {
		return adminCenter{cloud: cloud, stance: wary}.levelFrom(policies, nil, everydayPlatforms) != open
	})
}

func (j *judgement) findWayIn(cloud access.Cloud, v view) wayIn {
	return j.findWayTo(adminCenter{cloud: cloud, stance: wary}, v)
}

func (j *judgement) levelGiven(stance access.Stance, cloud access.Cloud, v view) wayLevel {
	return j.findWayTo(adminCenter{cloud: cloud, stance: stance}, v).level
}

func (j *judgement) newlyLocksOut(cloud access.Cloud, before, after view) bool {
	return j.findWayIn(cloud, after).level == lockedOut && j.findWayIn(cloud, before).level != lockedOut
}

// findWayTo lists devices only if no sign-in without one will do, and one could.
func (j *judgement) findWayTo(center adminCenter, v view) wayIn {
	policies := barriers(v)
	level := center.levelFrom(access.Compile(policies), nil, everydayPlatforms)
	if level == open {
		return wayIn{level: open}
	}
	whateverTheDevice := slices.DeleteFunc(slices.Clone(policies), func(p *policy.Policy) bool { return !p.Blocks() || p.DeviceFilter() != nil })
	if center.levelFrom(access.Compile(whateverTheDevice), nil, everydayPlatforms) <= level {
		return wayIn{level: level}
	}

	fleet, blind := j.guardFleet()
	if blind == nil {
		fleet = v.retagged(fleet)
		policies, blind = asFarAsProved(policies, deviceRead{export: fleet})
		level = max(level, j.levelOfFleet(center, policies, fleet))
	}
	if blind == nil && fleet.Partial != "" && level == lockedOut {
		blind = errors.New("none of the known devices has a way in. " + fleet.Partial)
	}
	if blind != nil && level <= undecided {
		return wayIn{level: undecided, blind: blind}
	}
	return wayIn{level: level}
}

// levelOfFleet tries one active device of each kind that the policies tell apart.
func (j *judgement) levelOfFleet(center adminCenter, policies []*policy.Policy, fleet *inventory.Fleet) wayLevel {
	kinds := []inventory.Set{fleet.ExtensionsVisible(), fleet.Null(devicefilter.IsCompliant), fleet.Select(devicefilter.ProfileType, hasNoBrowser)}
	for _, platform := range everydayPlatforms {
		kinds = append(kinds, fleet.Select(devicefilter.OperatingSystem, func(system string) bool { return platformOf(system) == platform }))
	}
	scopes := []*impact.Filter{controlRules["compliantDevice"], controlRules["domainJoinedDevice"]}
	for _, p := range policies {
		scopes = append(scopes, scopeOf(p))
	}
	for _, scope := range scopes {
		if evaluated, err := impact.Evaluate(fleet, *scope); err == nil { // the others are marked as unread
			kinds = append(kinds, evaluated.Matched, evaluated.Uncertain)
		}
	}

	compiled := access.Compile(policies)
	level := lockedOut
	active := fleet.All().Without(fleet.Inactive(j.options.Clock.Now()))
	for _, row := range active.Representatives(kinds) {
		d := fleet.Device(row)
		level = max(level, center.levelFrom(compiled, d, platformsOf(d)))
		if level == open {
			break
		}
	}
	return level
}

func hasNoBrowser(foldedProfile string) bool {
	return foldedProfile == "printer" || foldedProfile == "iot"
}

// platformsOf returns what the device's browser would say of itself, unless tampered with.
func platformsOf(d *devicefilter.Device) []string {
	if hasNoBrowser(devicefilter.Fold(d.Get(devicefilter.ProfileType))) {
		return nil
	}
	if platform := platformOf(devicefilter.Fold(d.Get(devicefilter.OperatingSystem))); platform != "" {
		return []string{platform}
	}
	return everydayPlatforms
}

var platformsByPrefix = map[string]string{
	"windows": "windows", "mac": "macOS", "ios": "iOS", "iphone": "iOS", "ipad": "iOS", "android": "android", "linux": "linux",
}

func platformOf(foldedSystem string) string {
	for prefix, platform := range platformsByPrefix {
		if strings.HasPrefix(foldedSystem, prefix) {
			return platform
		}
	}
	return ""
}
