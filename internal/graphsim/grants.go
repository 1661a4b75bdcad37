package graphsim

import (
	"cmp"
	"slices"
	"strings"
)

// Outcome is what a policy does to a sign-in.
type Outcome int

// The outcomes, in order of strictness.
const (
	DoesNotApply Outcome = iota
	Grants
	Prompts
	Blocks
)

// Judge returns what the policies together would do to a sign-in if all were enabled.
func (s *Server) Judge(in SignIn, policies ...Object) Outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	applying := slices.DeleteFunc(slices.Clone(policies), func(p Object) bool {
		_, notMet := s.conditions(p, in)
		return notMet != 0
	})

	// A strength on registering security information replaces those on all applications.
	isOnAction := func(p Object) bool { return words(at(p, "conditions.applications.includeUserActions")) != nil }
	replaces := func(p Object) bool {
		return in.UserAction == registerSecurityInfo && isOnAction(p) && strengthOf(p) != ""
	}
	someReplaces := slices.ContainsFunc(applying, replaces)

	outcome := DoesNotApply
	for _, p := range applying {
		outcome = max(outcome, s.demand(p, in, someReplaces && !isOnAction(p)))
	}
	return outcome
}

func strengthOf(p Object) string {
	id, _ := at(p, "grantControls.authenticationStrength.id").(string)
	return id
}

// demand is what a policy that applies does.
func (s *Server) demand(p Object, in SignIn, strengthIsReplaced bool) Outcome {
	var each []Outcome
	for _, control := range words(at(p, "grantControls.builtInControls")) {
		if control == "block" {
			return Blocks
		}
		each = append(each, in.facing(control))
	}
	for _, kind := range []string{"termsOfUse", "customAuthenticationFactors"} {
		for _, id := range words(at(p, "grantControls."+kind)) {
			each = append(each, in.promptedFor(kind+":"+id))
		}
	}
	switch combinations := s.combinations(strengthOf(p)); {
	case strengthOf(p) == "":
	case strengthIsReplaced || slices.Contains(combinations, "password"):
		each = append(each, Grants)
	default:
		each = append(each, in.promptedFor(combinations...))
	}

	switch {
	case each == nil:
		return Grants
	case in.isLegacy():
		return Blocks
	case at(p, "grantControls.operator") == "AND":
		return slices.Max(each)
	}
	return slices.Min(each)
}

// facing judges one built-in control.
func (in SignIn) facing(control string) Outcome {
	d := cmp.Or(in.shownDevice(), &Device{})
	onPhone := in.System == "Ios" || in.System == "Android"
	inEdge := in.System == "Windows10" && in.ClientApp == "Browser"
	switch control {
	case "compliantDevice":
		return grantsIf(d.isCompliant() || in.Resource == IntuneEnrollment)
	case "domainJoinedDevice":
		return grantsIf(d.Trust == "ServerAd")
	case "mfa":
		return in.promptedFor(append(multifactor(), "mfa")...)
	case "compliantApplication":
		return max(grantsIf(onPhone || inEdge), in.promptedFor(control))
	case "approvedApplication":
		return max(grantsIf(onPhone), in.promptedFor(control))
	}
	return in.promptedFor(control)
}

func grantsIf(met bool) Outcome {
	if met {
		return Grants
	}
	return Blocks
}

func (d *Device) isCompliant() bool { return d.Compliant != nil && *d.Compliant }

// promptedFor takes the alternatives that would answer a prompt.
func (in SignIn) promptedFor(alternatives ...string) Outcome {
	if in.IsPasswordGrant {
		return Blocks
	}
	if in.Has == nil {
		return Prompts
	}
	for _, held := range in.Has {
		if slices.ContainsFunc(alternatives, func(wanted string) bool { return sameMethods(held, wanted) }) {
			return Prompts
		}
	}
	return Blocks
}

func sameMethods(a, b string) bool {
	methods := func(combination string) []string { return slices.Sorted(strings.SplitSeq(combination, ",")) }
	return slices.Equal(methods(a), methods(b))
}

// combinations returns those of an authentication strength. Any that the tenant lacks allows passkeys only.
func (s *Server) combinations(strengthID string) []string {
	if custom, ok := s.directory.Strengths[strengthID]; ok {
		return custom
	}
	switch strings.TrimPrefix(strengthID, builtInStrengthPrefix) {
	case "2":
		return multifactor()
	case "3":
		return passwordless()
	case "4":
		return phishingResistant()
	}
	return []string{"fido2"}
}

const builtInStrengthPrefix = "00000000-0000-0000-0000-00000000000"

func phishingResistant() []string {
	return []string{"windowsHelloForBusiness", "fido2", "x509CertificateMultiFactor"}
}

func passwordless() []string { return append(phishingResistant(), "deviceBasedPush") }

func multifactor() []string {
	all := append(passwordless(), "temporaryAccessPassOneTime", "temporaryAccessPassMultiUse", "federatedMultiFactor")
	for _, second := range []string{"microsoftAuthenticatorPush", "softwareOath", "hardwareOath", "sms", "voice"} {
		all = append(all, "password,"+second, second+",federatedSingleFactor")
	}
	return all
}
