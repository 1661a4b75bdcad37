package access

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

const (
	compliantDevice    = "compliantDevice"
	domainJoinedDevice = "domainJoinedDevice"
)

// controls are a policy's grant controls.
type controls struct {
	operator                 string
	block, compliant, hybrid bool
	prompts                  []string // what a user can do on any device, such as mfa
	maybePrompts             bool     // it has a prompt or not, depending on a value that is not known yet
	unread                   []string
}

var promptPaths = []string{"grantControls.authenticationStrength", "grantControls.termsOfUse", "grantControls.customAuthenticationFactors"}

func compileControls(p *policy.Policy) *controls {
	unread := p.UnreadAt("grantControls")
	if p.GrantControls == nil && unread == nil {
		return nil
	}
	g := cmp.Or(p.GrantControls, &policy.GrantControls{})
	c := &controls{}
	for _, path := range unread {
		if slices.Contains(promptPaths, path) {
			c.maybePrompts = true
		} else {
			c.unread = append(c.unread, path)
		}
	}

	c.operator = strings.ToUpper(g.Operator)
	for _, control := range g.BuiltIn {
		switch {
		case control == "block":
			c.block = true
		case control == compliantDevice:
			c.compliant = true
		case control == domainJoinedDevice:
			c.hybrid = true
		case slices.Contains(policy.BuiltInControls, control):
			c.prompts = append(c.prompts, control)
		default:
			c.unread = append(c.unread, control)
		}
	}
	if g.AuthenticationStrength != nil {
		c.prompts = append(c.prompts, "authenticationStrength")
	}
	if len(g.TermsOfUse) > 0 {
		c.prompts = append(c.prompts, "termsOfUse")
	}
	if len(g.CustomFactors) > 0 {
		c.prompts = append(c.prompts, "customAuthenticationFactors")
	}
	slices.Sort(c.prompts)

	// Grant controls are never empty, so the only one is there.
	if c.maybePrompts && p.GrantControls == nil && c.unread == nil {
		c.prompts = []string{strings.TrimPrefix(unread[0], "grantControls.")}
	}
	return c
}

// meetsCompliance allows for Intune enrolment, which is how a device becomes compliant.
func (w *world) meetsCompliance() bool { return w.compliant || w.ApplicationID == intuneEnrollment }

func grantedIf(met bool) Verdict {
	if met {
		return surely(Granted)
	}
	return surely(Blocked)
}

// demand is the verdict of a policy that applies, under its own AND or OR.
func (c *controls) demand(w *world) Verdict {
	known := c.compliant || c.hybrid || c.prompts != nil
	if c.block || known && w.legacy {
		return surely(Blocked)
	}

	all, one := surely(Granted), surely(Blocked)
	add := func(v Verdict) { all, one = all.and(v), one.or(v) }
	if c.compliant {
		add(grantedIf(w.meetsCompliance()))
	}
	if c.hybrid {
		add(grantedIf(w.hybridJoined))
	}
	if c.prompts != nil {
		add(surely(Challenged))
	} else if c.maybePrompts {
		all, one = all.and(Verdict{Best: Granted, Worst: Challenged}), one.or(Verdict{Best: Challenged, Worst: Blocked})
	}
	if c.unread != nil {
		// An unread control may also be a block, which wins under either operator.
		add(anything)
		one.Worst = Blocked
	}

	switch c.operator {
	case "AND":
		return all
	case "OR":
		return one
	}
	return all.including(one)
}

// toDo lists what a challenged user must do. Alternatives are one entry.
func (c *controls) toDo() []string {
	if c.operator == "AND" {
		return c.prompts
	}
	return []string{strings.Join(c.prompts, " or ")}
}

// explain says what the policy asks of a sign-in that it applies to, as a clause.
func (c *controls) explain(w *world) string {
	switch outcome := c.demand(w).Outcome(); {
	case c.block:
		return "it blocks access"
	case outcome == Undecided && c.unread != nil:
		return cannotRead(c.unread).why
	case outcome == Undecided && c.maybePrompts:
		return "one of its controls is not known yet"
	case outcome == Undecided:
		return "its operator is neither AND nor OR"
	case outcome == Challenged:
		return "it requires " + listed(c.toDo(), "and")
	case outcome == Granted && c.compliant && !w.compliant && w.meetsCompliance():
		return "Intune enrolment is exempt from its compliantDevice control"
	case outcome == Granted:
		return "the device meets its control"
	case w.IsLegacy():
		return "it blocks a legacy client, which can meet no grant control"
	}

	var lacking []string
	if c.compliant && !w.meetsCompliance() {
		lacking = append(lacking, "compliant")
	}
	if c.hybrid && !w.hybridJoined {
		lacking = append(lacking, "hybrid joined")
	}
	if w.Device == nil {
		return "it blocks " + w.withoutIdentity() + ", as it requires a " + listed(lacking, strings.ToLower(c.operator)) + " device"
	}
	return "it blocks the device, which is not " + listed(lacking, "or")
}
