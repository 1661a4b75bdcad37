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
	prompts                  []prompt // in order of their names
	maybePrompts             bool     // it has a prompt or not, depending on a value that is not known yet
	unread, awaited          []string
	// onSecurityInfo is true if the policy is for the user action of registering security information.
	onSecurityInfo bool
}

var promptPaths = []string{"grantControls." + authenticationStrength, "grantControls." + termsOfUse, "grantControls." + customControl}

func compileControls(p *policy.Policy, strengths policy.Strengths) *controls {
	unread := p.UnreadAt("grantControls")
	if p.GrantControls == nil && unread == nil {
		return nil
	}
	g := cmp.Or(p.GrantControls, &policy.GrantControls{})
	c := &controls{operator: strings.ToUpper(g.Operator), awaited: p.Awaited, onSecurityInfo: hasKeyword(p.Conditions.Applications.UserActions, registerSecurityInfo)}
	for _, path := range unread {
		if slices.Contains(promptPaths, path) {
			c.maybePrompts = true
		} else {
			c.unread = append(c.unread, path)
		}
	}

	for _, control := range g.BuiltIn {
		switch {
		case control == "block":
			c.block = true
		case control == compliantDevice:
			c.compliant = true
		case control == domainJoinedDevice:
			c.hybrid = true
		case slices.Contains(policy.BuiltInControls, control):
			c.prompts = append(c.prompts, builtInPrompt(control))
		default:
			c.unread = append(c.unread, control)
		}
	}
	if g.AuthenticationStrength != nil {
		c.prompts = append(c.prompts, strengthPrompt(p.StrengthID(), strengths.Of(p)))
	}
	for _, id := range g.TermsOfUse {
		c.prompts = append(c.prompts, namedPrompt(termsOfUse, id))
	}
	for _, id := range g.CustomFactors {
		c.prompts = append(c.prompts, namedPrompt(customControl, id))
	}
	slices.SortStableFunc(c.prompts, func(a, b prompt) int { return strings.Compare(a.name, b.name) })

	// Grant controls are never empty, so the only one is there.
	if c.maybePrompts && p.GrantControls == nil && c.unread == nil {
		c.prompts = []prompt{{name: strings.TrimPrefix(unread[0], "grantControls.")}}
	}
	return c
}

func (c *controls) hasStrength() bool {
	return slices.ContainsFunc(c.prompts, func(p prompt) bool { return p.name == authenticationStrength })
}

func (w *world) meetsCompliance() bool { return w.compliant || w.ApplicationID == IntuneEnrollment }

func grantedIf(met bool) Verdict {
	if met {
		return surely(Granted)
	}
	return surely(Blocked)
}

// demand is the verdict of a policy that applies, under its own AND or OR.
func (c *controls) demand(w *world) Verdict {
	hasKnownControl := c.compliant || c.hybrid || c.prompts != nil
	if c.block || (hasKnownControl && w.legacy) {
		return surely(Blocked)
	}

	all, one := surely(Granted), surely(Blocked)
	add := func(v Verdict) {
		all = all.and(v)
		one = one.or(v)
	}
	if c.compliant {
		add(grantedIf(w.meetsCompliance()))
	}
	if c.hybrid {
		add(grantedIf(w.hybridJoined))
	}
	for i := range c.prompts {
		add(c.demandOf(&c.prompts[i], w))
	}
	if c.maybePrompts {
		worst := Challenged
		if w.HasKnown {
			worst = Blocked
		}
		all = all.and(Verdict{Best: Granted, Worst: worst})
		one = one.or(Verdict{Best: Challenged, Worst: Blocked})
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
	return all.Including(one)
}

// demandOf allows for a strength on registering security information, which replaces those on all applications.
func (c *controls) demandOf(p *prompt, w *world) Verdict {
	demand := p.demand(w)
	canBeReplaced := p.name == authenticationStrength && w.UserAction == registerSecurityInfo && !c.onSecurityInfo
	if !canBeReplaced || demand.Worst != Blocked {
		return demand
	}

	replaced := No
	for _, other := range w.securityInfoStrengths {
		replaced = max(replaced, min(other.enforced, other.applies(w)))
	}
	switch replaced {
	case Yes:
		return surely(Granted)
	case No:
		return demand
	default:
		return anything
	}
}

// challenge is what a sign-in that the policy challenges has left to do.
func (c *controls) challenge(w *world) Challenge {
	var open []prompt
	for _, p := range c.prompts {
		if c.demandOf(&p, w).Best == Challenged {
			open = append(open, p)
		}
	}
	if c.operator != "AND" && open != nil {
		return Challenge{open}
	}
	return slices.Collect(slices.Chunk(open, 1))
}

// toDo is the challenge in words. Alternatives are one entry.
func (c *controls) toDo(w *world) (entries []string) {
	for _, alternatives := range c.challenge(w) {
		var names []string
		for _, p := range alternatives {
			names = append(names, p.name)
		}
		entries = append(entries, strings.Join(slices.Compact(names), " or "))
	}
	return slices.Compact(entries)
}
