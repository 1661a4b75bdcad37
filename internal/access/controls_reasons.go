package access

import (
	"slices"
	"strings"
)

// explain says what the policy asks of a sign-in that it applies to, as a clause.
func (c *controls) explain(w *world) string {
	switch outcome := c.demand(w).Outcome(); {
	case c.block:
		return "it blocks access"
	case outcome == Undecided:
		return c.whyUndecided(w)
	case outcome == Challenged:
		return "it requires " + listed(c.toDo(w), "and")
	case outcome == Blocked:
		return c.whyBlocked(w)
	case c.compliant && !w.compliant && w.meetsCompliance():
		return "Intune enrolment is exempt from its compliantDevice control"
	case c.compliant || c.hybrid:
		return "the device meets its control"
	}
	return "its authentication strength asks nothing more of this sign-in"
}

var whereItWorks = map[string]string{
	appProtection: "app protection works on iOS, Android and Edge on Windows only",
	approvedApp:   "approved apps exist for iOS and Android only",
}

// limitOfPlatforms is about the first prompt whose working on the platform is as given, or "".
func (c *controls) limitOfPlatforms(w *world, works Truth) string {
	for _, p := range c.prompts {
		if p.worksOn(w) == works {
			return whereItWorks[p.name]
		}
	}
	return ""
}

func (c *controls) whyUndecided(w *world) string {
	switch limit := c.limitOfPlatforms(w, Unknown); {
	case c.unread != nil:
		return cannotRead(c.unread, c.awaited).why
	case c.maybePrompts:
		return "one of its controls is not known yet"
	case limit != "":
		return limit + ", and platform is not given"
	case c.operator != "AND" && c.operator != "OR":
		return "its operator is neither AND nor OR"
	}
	return "it is not known whether the user can meet " + listed(c.toDo(w), "and")
}

func (c *controls) whyBlocked(w *world) string {
	if w.IsLegacy() {
		return "it blocks a legacy client, which can meet no grant control"
	}

	var causes, lacking []string
	if cause := c.whatTheDeviceLacks(w); cause != "" {
		causes = append(causes, cause)
	}
	if limit := c.limitOfPlatforms(w, No); limit != "" {
		causes = append(causes, "it blocks this client, as "+limit)
	}
	for _, p := range c.prompts {
		if p.isHeld(w) == No {
			lacking = append(lacking, p.name)
		}
	}
	if lacking != nil {
		causes = append(causes, "it blocks a user who cannot meet "+listed(slices.Compact(lacking), "or"))
	}
	return strings.Join(causes, "; ")
}

func (c *controls) whatTheDeviceLacks(w *world) string {
	var lacking []string
	if c.compliant && !w.meetsCompliance() {
		lacking = append(lacking, "compliant")
	}
	if c.hybrid && !w.hybridJoined {
		lacking = append(lacking, "hybrid joined")
	}

	switch {
	case lacking == nil:
		return ""
	case w.Device == nil:
		return "it blocks " + w.withoutIdentity() + ", as it requires a " + listed(lacking, strings.ToLower(c.operator)) + " device"
	}
	return "it blocks the device, which is not " + listed(lacking, "or")
}
