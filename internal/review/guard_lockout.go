package review

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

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

// guardLockout speaks of one cloud at most, and first of one that the change locks out.
func (j *judgement) guardLockout(c change) {
	clouds := j.likelyClouds(c.after)
	if len(clouds) > 1 && !j.newlyLocksOut(clouds[0], c.before, c.after) && j.newlyLocksOut(clouds[1], c.before, c.after) {
		slices.Reverse(clouds)
	}

	findings := len(j.Findings)
	for _, cloud := range clouds {
		j.guardLockoutIn(cloud, c)
		if len(j.Findings) > findings {
			return
		}
	}
}

func (j *judgement) guardLockoutIn(cloud access.Cloud, c change) {
	after := j.findWayIn(cloud, c.after)
	if after.level == open {
		return
	}
	if after.blind != nil && c.mustBeChecked != nil {
		if alone := j.findWayIn(cloud, view{policies: []*policy.Policy{c.mustBeChecked}, tags: c.after.tags}); alone.blind != nil {
			j.cannotCheck(c.verdict, "allow_lockout = false", alone.blind)
			return
		}
	}

	before := j.findWayIn(cloud, c.before)
	switch {
	case after.level == lockedOut && before.level != lockedOut:
		j.object(c.verdict, codeLockout, c.actor+" would lock everyone out",
			"After this change "+noWayIn+" In the way:\n\n"+j.inTheWay(cloud, c.after)+"\n\n"+c.advice+excludeBreakGlass)
	case c.incomplete: // it is judged again once everything is known
	case after.blind != nil:
		j.warnOnce(codeLockout, "A lock-out cannot be ruled out", "No administrator gets in without a device identity, and whether one can from some device is not known. "+
			prose.Sentence(after.blind))
	case before.level == lockedOut: // nothing can make that worse
	case after.level < before.level:
		j.warnOfNarrowerWay(cloud, c, after.level)
	default:
		j.warnOfFurtherDoubt(cloud, c)
	}
}

// warnOfFurtherDoubt keeps a doubt that stands already from hiding what the change adds.
func (j *judgement) warnOfFurtherDoubt(cloud access.Cloud, c change) {
	for _, stance := range wary.OneDoubtAtATime(cloud.Portal) {
		level := j.levelGiven(stance, cloud, c.after)
		if level != open && level < j.levelGiven(stance, cloud, c.before) {
			j.warnOfNarrowerWay(cloud, c, level)
			return
		}
	}
}

func (j *judgement) warnOfNarrowerWay(cloud access.Cloud, c change, level wayLevel) {
	obstacles := " In the way:\n\n" + j.inTheWay(cloud, c.after) + "\n\nExclude your break-glass accounts by object id."
	withoutDoubts := j.levelGiven(wary.WithoutDoubts(), cloud, c.after)
	if level == farFetched && withoutDoubts == farFetched {
		j.warn(codeLockout, c.actor+" leaves only a far-fetched way in", "After this change a Global Administrator could surely reach the admin portals only from a retired or "+
			"unrecognized platform, with a false user agent, from a printer, or without Azure management behind them."+obstacles)
		return
	}

	cause := ""
	if withoutDoubts > level {
		cause = " The portals may also need Azure management, Microsoft Graph, the directory, Exchange and SharePoint."
	}
	if withoutDoubts > level && slices.ContainsFunc(barriers(c.after), (*policy.Policy).NeedsManagedApp) {
		cause += " App protection cannot be met without an Intune policy."
	}
	j.warn(codeLockout, c.actor+" might lock everyone out", "After this change it is undecided whether any Global Administrator could reach the admin portals."+cause+obstacles)
}

// inTheWay lists the policies that could block an administrator, from some device or none.
func (g *Gate) inTheWay(cloud access.Cloud, v view) string {
	portal := adminCenter{cloud: cloud, stance: wary}.signIn(cloud.Portal, nil)
	var lines []string
	for _, p := range barriers(v) {
		bare := access.Compile([]*policy.Policy{p.WithDeviceFilter(nil)})
		if bare.Evaluate(portal).Blocked() == access.No && !slices.ContainsFunc(p.Conditions.Users.IncludeUsers, policy.IsID) {
			continue
		}
		line := transition{after: p}.title()
		if f := p.DeviceFilter(); f != nil {
			line += ": " + f.String()
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	if cloud == g.options.cloud() {
		return indented(lines)
	}
	return indented(lines) + "\n\nThat holds in " + cloud.Name + ", which was judged too because the policies name only its ids. If the tenant is there, set environment (ARM_ENVIRONMENT)."
}

func indented(lines []string) string { return block(prose.AtMost(lines, 10)) }
