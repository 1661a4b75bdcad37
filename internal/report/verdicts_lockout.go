package report

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

const (
	noWayIn = "no Global Administrator could reach the admin portals: not as an excluded user, in an excluded group or role, " +
		"from any location or active device, or without a device identity."
	onlyGhosts        = "a Global Administrator could reach the admin portals only through something that is not there:"
	excludeBreakGlass = "Exclude a break-glass account, by object id, from every policy that blocks it."
)

func lockedOutWords(v review.Verdict, b guard.LockedOut) (summary, detail string) {
	if v.Situation == review.IsPermitted {
		return "This plan would lock everyone out, which allow_lockout = true permits", paragraphs("In the way:", obstacleList(b.Obstacles))
	}
	advice := cmp.Or(adviceOnNamesakes(b.Policies), adviceOnRotation(v.Subject))
	if advice == "" {
		advice = sentences(adviceOn(v.Subject), excludeBreakGlass, adviceOnLifting(v.Subject))
	}
	return actorOf(v.Subject) + " would lock everyone out", paragraphs("After this change "+noWayIn+" In the way:", obstacleList(b.Obstacles), idleWords(b), advice)
}

func noAdministratorWords(n review.NoAdministrator) (summary, detail string) {
	const advice = "Keep the role, and an enabled account, for at least one."
	if n.IsSure {
		return "This plan leaves no Global Administrator", "Each one loses the role, or is deleted or disabled. An eligible assignment does not count. " + advice
	}
	return "This plan might leave no Global Administrator",
		"Each one that the plan shows loses the role, or is deleted or disabled. The tenant may have or get others. " + advice
}

func idleWords(b guard.LockedOut) string {
	if !b.HasIdleWay {
		return ""
	}
	return "A device that has not signed in for 90 days would let one in, but may no longer work. If it does, sign in on it to have it count."
}

func adviceOnLifting(s review.Subject) string {
	if s.IsForeign {
		return ""
	}
	return "If the lock-out is intended, set allow_lockout = true."
}

func ghostWords(v review.Verdict, b guard.OnlyGhostsGetIn) (summary, detail string) {
	summary = actorOf(v.Subject) + " would lock everyone out"
	advice := adviceOnGhosts(b.Ghosts)
	switch {
	case v.Situation == review.IsPermitted:
		summary += ", which allow_lockout = true permits"
		advice = ""
	case !b.IsSure():
		summary = actorOf(v.Subject) + " might lock everyone out"
	case b.IsPlanned():
	case v.Level == review.Error:
		advice = sentences(advice, adviceOnLifting(v.Subject))
	case v.Subject.IsForeign:
		advice += " This is only a warning, as the same run may yet create it."
	default:
		advice += " This is only a warning, as the same run may yet create it. If it is still so during apply, the write is refused."
	}
	return summary, paragraphs("After this change "+onlyGhosts, ghostList(b.Ghosts), "In the way:", obstacleList(b.Obstacles), advice)
}

func adviceOnGhosts(ghosts []guard.Ghost) string {
	if (guard.OnlyGhostsGetIn{Ghosts: ghosts}).IsPlanned() {
		return adviceOnLosses(ghosts)
	}
	if slices.ContainsFunc(ghosts, func(g guard.Ghost) bool { return g.IsDisabled }) {
		return "Enable the account, or correct the id. A policy takes the object id."
	}
	return "Correct the id. A policy takes the object id."
}

func adviceOnLosses(ghosts []guard.Ghost) string {
	has := func(loss guard.Loss) bool {
		return slices.ContainsFunc(ghosts, func(g guard.Ghost) bool { return g.Loss == loss })
	}
	switch {
	case has(guard.MayBeEmptied):
		return "This is only a warning, as the group may have or get members that the plan does not show. Keep an administrator in it."
	case has(guard.IsMoved):
		return "This is only a warning, as administrators may sign in from the new places. Check them, or keep the old ones until the new ones are seen to work."
	}
	return "Keep an administrator's way in until another is known to work."
}

var principalWords = map[analysis.PrincipalKind]string{analysis.User: "user", analysis.Group: "group", analysis.Location: "named location"}

func ghostList(ghosts []guard.Ghost) string {
	lines := mapped(ghosts, ghostLine)
	slices.Sort(lines)
	return shortList(lines)
}

func ghostLine(g guard.Ghost) string {
	name := principalWords[g.Kind] + " " + g.ID
	if g.Name != "" {
		name = principalWords[g.Kind] + " " + prose.Quote(g.Name)
	}
	switch {
	case g.Kind == analysis.TrustedLocation:
		return "a trusted location: none of the addresses that are known to be trusted stays so"
	case g.Loss == guard.IsMoved:
		return name + " is known to keep none of its addresses or countries"
	case g.Loss == guard.MayBeEmptied:
		return name + " is not known to keep a member who can sign in"
	case g.Loss == guard.IsEmptied:
		return name + " loses its last member who can sign in"
	case g.IsDisabled:
		return "the account of " + name + " is disabled"
	case g.Loss == guard.IsRemoved:
		return name + " is deleted"
	}
	return name + " does not exist"
}

func obstacleList(o guard.Obstacles) string {
	var lines []string
	for _, p := range o.Policies {
		line := title(p)
		if f := p.DeviceFilter(); f != nil {
			line += ": " + f.String()
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	if o.OtherCloud == nil {
		return shortList(lines)
	}
	return paragraphs(shortList(lines),
		"That holds in "+o.OtherCloud.Name+", which was judged too because the policies name only its ids. If the tenant is there, set environment (ARM_ENVIRONMENT).")
}

func doubtfulWayInWords(v review.Verdict, d guard.DoubtfulWayIn) (summary, detail string) {
	summary = actorOf(v.Subject) + " might lock everyone out"
	advice := excludeBreakGlass
	var cause string
	switch d.Weakness {
	case guard.IsFarFetched:
		summary = actorOf(v.Subject) + " leaves only a far-fetched way in"
		cause = "a Global Administrator could reach the admin portals only from a retired or unrecognized platform, with a false user agent, or from a printer."
	case guard.NeedsService:
		cause = "no Global Administrator could reach both the admin portals and " + access.FactsOf(d.Service).Name + ", which the portals may need."
	case guard.NeedsManagedApp:
		cause = "every Global Administrator needs a protected app to reach the admin portals. App protection cannot be met without an Intune policy."
	case guard.NeedsStrongMethod:
		cause = "every Global Administrator needs a method such as a passkey to reach the admin portals. Whether one of them has registered it is not checked."
		advice = "Make sure that your break-glass accounts have such a method, or exclude them by object id."
	case guard.IsUndocumented:
		cause = "a Global Administrator could reach the admin portals only in a case that Microsoft does not document, or past a setting that this provider cannot read."
	case guard.HasNoAdministrator:
		cause = "only some accounts, groups or roles could reach the admin portals from a location that exists, and no enabled account among them has the role Global Administrator. " +
			"An eligible assignment does not count."
		advice += " It needs that role."
	case guard.HasNoKnownAdministrator:
		cause = "none of the Global Administrators whom the plan shows could reach the admin portals, and one can today. The tenant may have others."
		advice = "Make sure that another has a way in."
	case guard.HasNoPlace:
		cause = "the admin portals could be reached only from a location that the tenant does not have, such as a trusted one where none is trusted or all are blocked. " +
			"The trusted IPs of per-user MFA are not read."
		advice = "Check the named locations. " + excludeBreakGlass
	case guard.HasSeveral:
		cause = "each way into the admin portals has some flaw: it is far-fetched, lacks a service that the portals may need, " +
			"asks for a passkey or a protected app, or is open to no present Global Administrator."
	}
	ghosts := ""
	if d.Ghosts != nil {
		ghosts = paragraphs("Some exclusions let nobody in:", ghostList(d.Ghosts))
		advice = adviceOnGhosts(d.Ghosts)
	}
	return summary, paragraphs("After this change "+cause+" In the way:", obstacleList(d.Obstacles), ghosts, advice)
}
