package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
)

// The grant controls that need more than their name.
const (
	mfa                    = "mfa"
	appProtection          = "compliantApplication"
	approvedApp            = "approvedApplication"
	authenticationStrength = "authenticationStrength"
	termsOfUse             = "termsOfUse"
	customControl          = "customAuthenticationFactors"

	// password is the one combination that every user has.
	password = "password"
)

// prompt is a grant control that a user meets by doing or having something.
type prompt struct {
	// name is as in what_if's remaining_controls. id is that of a strength, of terms of use or of a custom control.
	name, id string
	// metBy are the entries of SignIn.Has of which any one meets it. It is nil if they are not known.
	metBy []string
	// narrowed are those of them that count with certain keys or issuers only.
	narrowed []string
}

// anyMFA has "mfa" itself for an external method, which no strength accepts.
var anyMFA = append([]string{mfa}, policy.MultifactorCombinations...)

func builtInPrompt(control string) prompt {
	if control == mfa {
		return prompt{name: mfa, metBy: anyMFA}
	}
	return prompt{name: control, metBy: []string{control}}
}

func namedPrompt(name, id string) prompt {
	id = strings.ToLower(policy.BareID(id))
	return prompt{name: name, id: id, metBy: []string{name + ":" + id}}
}

// strengthPrompt takes nil for a strength that is not known.
func strengthPrompt(id string, strength *policy.Strength) prompt {
	p := prompt{name: authenticationStrength, id: id}
	if strength != nil {
		p.metBy = strength.Combinations
		p.narrowed = strength.Narrowed
	}
	return p
}

// control tells two forms of one custom strength apart.
func (p *prompt) control() Control {
	c := Control{Name: p.name, ID: p.id}
	if p.name == authenticationStrength && !policy.IsBuiltInStrength(p.id) {
		c.Allows = strings.Join(slices.Sorted(slices.Values(p.metBy)), " ")
	}
	return c
}

// worksOn reports whether the platform and the kind of client could meet the prompt at all.
func (p *prompt) worksOn(w *world) Truth {
	if !p.needsManagedApp() {
		return Yes
	}
	if w.platform < 0 {
		w.noteOpen(factPlatform)
		return Unknown
	}

	switch Platforms[w.platform] {
	case "iOS", "android":
		return Yes
	case "windows":
		return TruthOf(p.name == appProtection && w.ClientApp == browser && !w.IsOutsideEdge)
	}
	return No
}

// isHeld takes a user to have whatever it takes, unless the sign-in says what they have.
func (p *prompt) isHeld(w *world) Truth {
	if !w.HasKnown {
		return Yes
	}
	if p.metBy == nil {
		return Unknown
	}

	held := No
	for _, entry := range w.Has {
		if slices.Contains(p.narrowed, entry) {
			held = max(held, Unknown)
		} else if slices.Contains(p.metBy, entry) {
			return Yes
		}
	}
	return held
}

func (p *prompt) demand(w *world) Verdict {
	if p.takesAPassword() {
		return surely(Granted)
	}
	switch min(p.worksOn(w), p.isHeld(w)) {
	case Yes:
		return surely(Challenged)
	case No:
		return surely(Blocked)
	default:
		return Verdict{Best: Challenged, Worst: Blocked}
	}
}

func (p *prompt) takesAPassword() bool {
	return p.name == authenticationStrength && slices.Contains(p.metBy, password)
}

func (p *prompt) needsManagedApp() bool { return IsManagedApp(p.name) }

func (p *prompt) asksForAMethod() bool { return p.name == mfa || p.name == authenticationStrength }

// Challenge is what a user has left to do: every entry, each by any one of its prompts.
type Challenge [][]prompt

// Implies reports whether whoever meets the challenge meets the other too.
// Phishing-resistant MFA implies MFA, and MFA with terms of use implies either.
func (c Challenge) Implies(other Challenge) Truth {
	all := Yes
	for _, needed := range other {
		some := No
		for _, given := range c {
			some = max(some, eachMeets(given, needed))
		}
		all = min(all, some)
	}
	return all
}

func eachMeets(given, needed []prompt) Truth {
	result := Yes
	for i := range given {
		result = min(result, given[i].meetsOneOf(needed))
	}
	return result
}

// meetsOneOf leaves external methods aside, so that MFA and the multifactor strength come to the same.
func (p *prompt) meetsOneOf(alternatives []prompt) Truth {
	var sure, possible []string
	allAreKnown := p.metBy != nil
	for _, other := range alternatives {
		if other.control() == p.control() {
			return Yes
		}
		if other.asksForAMethod() {
			allAreKnown = allAreKnown && other.metBy != nil
			possible = append(possible, other.metBy...)
			sure = append(sure, without(other.metBy, other.narrowed...)...)
		}
	}

	methods := without(p.metBy, mfa)
	switch {
	case !p.asksForAMethod() || !slices.ContainsFunc(alternatives, func(other prompt) bool { return other.asksForAMethod() }):
		return No
	case p.metBy != nil && len(without(methods, sure...)) == 0:
		return Yes
	case !allAreKnown:
		return Unknown
	case len(without(methods, possible...)) > 0:
		return No
	case p.narrowed != nil:
		return Unknown // the keys that each allows may or may not be the same
	}
	return No
}

func without(list []string, unwanted ...string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(entry string) bool { return slices.Contains(unwanted, entry) })
}
