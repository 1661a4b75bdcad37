package review

import (
	"fmt"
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
	case after.level < before.level:
		j.warnOfNarrowerWay(c, after.level)
	default:
		// A dependency that is in doubt already must not hide what this change adds.
		hopefully := func(v view) wayLevel { return j.findWayTo(j.adminCenter(v, access.Hopeful), v).level }
		if level := hopefully(c.after); level < hopefully(c.before) {
			j.warnOfNarrowerWay(c, level)
		}
	}
}

func (j *judgement) warnOfNarrowerWay(c change, level wayLevel) {
	obstacles := " In the way:\n\n" + j.inTheWay(c.after) + "\n\nExclude your break-glass accounts by object id."
	if level == farFetched {
		j.warn(codeLockout, c.actor+" leaves only a far-fetched way in", "After this change a Global Administrator could reach the admin portals only from a retired or "+
			"unrecognized platform, with a false user agent, from a printer, or without Azure management behind them."+obstacles)
		return
	}

	cause := ""
	if j.findWayTo(j.adminCenter(c.after, access.Hopeful), c.after).level > undecided {
		cause = " The portals may also need Azure management, the directory, Exchange and SharePoint, and app protection needs an Intune policy."
	}
	j.warn(codeLockout, c.actor+" might lock everyone out", "After this change it is undecided whether any Global Administrator could reach the admin portals."+cause+obstacles)
}

// inTheWay lists the policies that could block an administrator, from some device or none.
func (g *Gate) inTheWay(v view) string {
	center := g.adminCenter(v, access.Wary)
	var lines []string
	for _, p := range barriers(v) {
		bare := access.Compile([]*policy.Policy{p.WithDeviceFilter(nil)})
		blocksThePortal := func(cloud access.Cloud) bool {
			return bare.Evaluate(center.signIn(cloud.Portal, nil)).Blocked() != access.No
		}
		if !slices.ContainsFunc(center.clouds, blocksThePortal) && !slices.ContainsFunc(p.Conditions.Users.IncludeUsers, policy.IsID) {
			continue
		}
		line := transition{after: p}.title()
		if f := p.DeviceFilter(); f != nil {
			line += ": " + f.String()
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	if len(center.clouds) == 1 {
		return indented(lines)
	}
	return fmt.Sprintf("%s\n\nThe settings are for %s, but the policies name only the ids of %s, so both were judged. If the tenant is in the second, set environment (ARM_ENVIRONMENT).",
		indented(lines), center.clouds[0].Name, center.clouds[1].Name)
}

func indented(lines []string) string { return block(prose.AtMost(lines, 10)) }
