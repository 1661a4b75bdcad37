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
	"terraform-provider-entra/internal/prose"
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

func administrator(applicationID string, d *devicefilter.Device) access.SignIn {
	return access.SignIn{RoleIDs: []string{access.GlobalAdministrator}, MembershipsUnknown: true, ApplicationID: applicationID, Device: d}
}

// barriers are the policies that could turn an administrator away.
func barriers(v view) []*policy.Policy {
	return slices.DeleteFunc(slices.Clone(v.policies), func(p *policy.Policy) bool { return !mayBeEnforced(p) || !p.CanBlock() })
}

// likelyClouds are those whose admin center must stay within reach.
type likelyClouds []access.Cloud

func (g *Gate) cloudsOf(policies []*policy.Policy) likelyClouds {
	return access.LikelyClouds(g.options.cloud(), policies)
}

// levelFrom judges one device, or none, that would give one of the platforms.
func (clouds likelyClouds) levelFrom(ps *access.Policies, d *devicefilter.Device, platforms []string) wayLevel {
	level := open
	for _, cloud := range clouds {
		level = min(level, levelIn(cloud, ps, d, platforms))
	}
	return level
}

func levelIn(cloud access.Cloud, ps *access.Policies, d *devicefilter.Device, platforms []string) wayLevel {
	portal := administrator(cloud.Portal, d)
	if ps.WayIn(portal, platforms) == access.Yes {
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
	policies := barriers(v)
	return g.cloudsOf(policies).levelFrom(access.Compile(policies), nil, everydayPlatforms) == open
}

// findWayIn lists devices only if no sign-in without one will do, and one could.
func (j *judgement) findWayIn(v view) wayIn {
	policies := barriers(v)
	clouds := j.cloudsOf(policies)
	level := clouds.levelFrom(access.Compile(policies), nil, everydayPlatforms)
	if level == open {
		return wayIn{level: open}
	}
	whateverTheDevice := slices.DeleteFunc(slices.Clone(policies), func(p *policy.Policy) bool { return !p.Blocks() || p.DeviceFilter() != nil })
	if clouds.levelFrom(access.Compile(whateverTheDevice), nil, everydayPlatforms) <= level {
		return wayIn{level: level}
	}

	fleet, blind := j.guardFleet()
	if blind == nil {
		fleet = v.retagged(fleet)
		policies, blind = asFarAsProved(policies, deviceRead{export: fleet})
		level = max(level, j.levelOfFleet(policies, fleet))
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
func (j *judgement) levelOfFleet(policies []*policy.Policy, fleet *inventory.Fleet) wayLevel {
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

	compiled, clouds := access.Compile(policies), j.cloudsOf(policies)
	level := lockedOut
	active := fleet.All().Without(fleet.Inactive(j.options.Clock.Now()))
	for _, row := range active.Representatives(kinds) {
		d := fleet.Device(row)
		level = max(level, clouds.levelFrom(compiled, d, platformsOf(d)))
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

// restsOnItsFilter reports whether a policy plainly blocks all users from
// everything, but for its filter. An identity that writes one must be able to
// read devices; for any other policy, none needs that permission.
func restsOnItsFilter(p *policy.Policy) bool {
	if !enforced(p) || !p.Blocks() {
		return false
	}
	c, users := p.Conditions, p.Conditions.Users
	everyone := slices.ContainsFunc(users.IncludeUsers, func(id string) bool { return strings.EqualFold(id, "All") })
	sparesMembers := len(users.ExcludeGroups)+len(users.ExcludeRoles) > 0 ||
		slices.ContainsFunc(users.ExcludeUsers, func(id string) bool { return id != "GuestsOrExternalUsers" })
	return everyone && !sparesMembers && c.Applications.CoversAllApplications() && c.OtherConditions() == nil
}

const (
	noWayIn = "no Global Administrator could reach the admin portals: not as an excluded user, in an excluded group or role, " +
		"from any location or active device, or without a device identity."
	excludeBreakGlass = "Exclude your break-glass accounts by object id, or set allow_lockout = true if this is intended."
)

func (j *judgement) guardLockout(c change) {
	after := j.findWayIn(c.after)
	if after.level == open {
		return
	}
	if after.blind != nil && c.mustBeChecked != nil {
		if alone := j.findWayIn(view{policies: []*policy.Policy{c.mustBeChecked}, tags: c.after.tags}); alone.blind != nil {
			j.cannotCheck(c.verdict, "allow_lockout = false", alone.blind)
			return
		}
	}

	before := j.findWayIn(c.before)
	switch {
	case after.level == lockedOut && before.level != lockedOut:
		j.object(c.verdict, codeLockout, c.actor+" would lock everyone out",
			"After this change "+noWayIn+" In the way:\n\n"+j.inTheWay(c.after)+"\n\n"+c.advice+excludeBreakGlass)
	case c.incomplete: // it is judged again once everything is known
	case after.blind != nil:
		j.warnOnce(codeLockout, "A lock-out cannot be ruled out", "No administrator gets in without a device identity, and whether one can from some device is not known. "+
			prose.Sentence(after.blind))
	case after.level == undecided && before.level > undecided:
		j.warn(codeLockout, c.actor+" might lock everyone out", "After this change it is undecided whether any Global Administrator could reach the admin portals, "+
			"which may also need Azure management, the directory, Exchange and SharePoint. "+
			"In the way:\n\n"+j.inTheWay(c.after)+"\n\nExclude your break-glass accounts by object id.")
	case after.level == farFetched && before.level == open:
		j.warn(codeLockout, c.actor+" leaves only a far-fetched way in", "After this change a Global Administrator could reach the admin portals only from a retired or "+
			"unrecognized platform, with a false user agent, or from a printer. "+
			"In the way:\n\n"+j.inTheWay(c.after)+"\n\nExclude your break-glass accounts by object id.")
	}
}

// inTheWay lists the policies that could block an administrator, from some device or none.
func (g *Gate) inTheWay(v view) string {
	clouds := g.cloudsOf(barriers(v))
	var lines []string
	for _, p := range barriers(v) {
		bare := access.Compile([]*policy.Policy{p.WithDeviceFilter(nil)})
		blocksThePortal := func(cloud access.Cloud) bool {
			return bare.Evaluate(administrator(cloud.Portal, nil)).Blocked() != access.No
		}
		if !slices.ContainsFunc(clouds, blocksThePortal) && !slices.ContainsFunc(p.Conditions.Users.IncludeUsers, policy.IsID) {
			continue
		}
		line := transition{after: p}.title()
		if f := p.DeviceFilter(); f != nil {
			line += ": " + f.String()
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return indented(lines)
}

func indented(lines []string) string { return block(prose.AtMost(lines, 10)) }
