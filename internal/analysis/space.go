package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// space has the variables that describe one sign-in, and one for each doubt.
type space struct {
	*sat.Solver
	// isUndecided is set once a question has run out of budget, or access has refused an example.
	isUndecided bool

	// countingIsTooHard is set once the search for the fewest principals has run out of budget. withoutCount
	// has what then stands for each such preference.
	countingIsTooHard bool
	withoutCount      map[sat.Literal]sat.Literal

	choices    [access.AspectCount]*choice // nil for an aspect that is no enum
	who, where *principals
	// hasMaps is false if a sign-in can be in any combination of locations.
	hasMaps bool
	// inMoves has a literal for each of the maps' moves.
	inMoves []sat.Literal
	// inDoubt is as in Referents.
	inDoubt []Principal
	// dependencies hold if the sign-in also meets the policies of an application.
	dependencies []dependency
	likeness     map[string]string // by application

	// namedApplications are the ids that the policies and the setting name.
	namedApplications []string

	// Either the prover describes the device, or it is given.
	device     *devicefilter.Prover
	given      *ruleInputs
	registered sat.Literal
	legacy     sat.Literal
	has        map[string]sat.Literal // by entry of SignIn.Has

	doubts  map[access.Doubt]sat.Literal
	doubtOf map[sat.Literal]access.Doubt

	// These are the state of ask.
	suppose  access.Supposition
	supposed map[access.Doubt]bool
	raised   *access.Doubt
}

// choice is an enum: exactly one of its values holds. The plainest come first.
type choice struct {
	values   []string
	literals []sat.Literal
	is       map[string]sat.Literal
}

type dependency struct {
	id      string
	reached sat.Literal
}

const (
	none = "none"

	// A target is an application's id, or one of these and a name.
	actionPrefix  = "action:"
	contextPrefix = "context:"
)

// enums are the aspects with a fixed set of values, in the order in which a sentence names them.
var enums = []access.Aspect{access.ClientApp, access.Flow, access.Platform, access.SignInRisk, access.UserRisk, access.InsiderRisk}

// choices are those and the target.
var choices = slices.Concat([]access.Aspect{access.Applications}, enums)

var (
	risks      = []string{none, "low", "medium", "high", "hidden"}
	enumValues = [access.AspectCount][]string{
		access.ClientApp:   access.ClientApps,
		access.Flow:        {none, "deviceCodeFlow", "authenticationTransfer"},
		access.Platform:    access.Platforms,
		access.SignInRisk:  risks,
		access.UserRisk:    risks,
		access.InsiderRisk: slices.Concat([]string{none}, policy.InsiderRisks),
	}
	// ordinaryValues are those that a reader takes for granted.
	ordinaryValues = [access.AspectCount][]string{
		access.ClientApp: access.ClientApps[:2], access.Platform: access.Platforms[:4],
		access.Flow: {none}, access.SignInRisk: {none}, access.UserRisk: {none}, access.InsiderRisk: {none},
	}
)

// with returns the sign-in with a value of a choice.
func with(s access.SignIn, a access.Aspect, value string) access.SignIn {
	if value == none {
		value = ""
	}
	switch a {
	case access.ClientApp:
		s.ClientApp = value
	case access.Flow:
		s.AuthenticationFlow = value
	case access.Platform:
		s.Platform = value
	case access.SignInRisk:
		s.SignInRisk = value
	case access.UserRisk:
		s.UserRisk = value
	case access.InsiderRisk:
		s.InsiderRisk = value
	default:
		return withTarget(s, value)
	}
	return s
}

func withTarget(s access.SignIn, target string) access.SignIn {
	if action, ok := strings.CutPrefix(target, actionPrefix); ok {
		s.UserAction = action
	} else if context, ok := strings.CutPrefix(target, contextPrefix); ok {
		s.AuthenticationContext = context
	} else {
		s.ApplicationID = target
	}
	return s
}

// isApplication is false of a user action, a context, and what Entra exempts from ordinary policies.
func isApplication(target string) bool {
	return devicefilter.IsGUID(target) && !access.IsExempt(target)
}

// setting says which sign-ins a space is for.
type setting struct {
	budget int
	// devicesAreGiven is true if each question names its device. Otherwise it is any that the prover can describe.
	devicesAreGiven bool
	// signIns have targets that must be there even if no policy names them.
	signIns   []access.SignIn
	referents Referents
	// later are the policies of a third tenant, if it hasLater.
	later    []*policy.Policy
	hasLater bool
	// others are in no tenant, and get a formula all the same.
	others []*policy.Policy
}

func everySignIn(budget int) setting { return setting{budget: budget} }

// newSpace has what the formulas' policies can tell apart.
func newSpace(formulas []*formula, about setting) *space {
	s := &space{
		Solver: sat.New(about.budget), has: map[string]sat.Literal{}, likeness: map[string]string{}, withoutCount: map[sat.Literal]sat.Literal{},
		doubts: map[access.Doubt]sat.Literal{}, doubtOf: map[sat.Literal]access.Doubt{}, supposed: map[access.Doubt]bool{},
	}
	s.suppose = s.answerDoubt
	for _, a := range enums {
		s.choices[a] = s.newChoice(enumValues[a])
	}
	s.legacy = s.oneOf(access.ClientApp, filtered(access.ClientApps, access.IsLegacy))
	s.addTargets(formulas, about.signIns)
	s.addPrincipals(formulas)
	s.drawPlaces(about.referents)
	s.doubtMembers(about.referents.InDoubt)
	if about.devicesAreGiven {
		s.given = &ruleInputs{solver: s.Solver}
	} else {
		s.addDevice(formulas)
	}
	return s
}

func (s *space) newChoice(values []string) *choice {
	c := &choice{values: values, is: map[string]sat.Literal{}}
	for _, value := range values {
		c.is[value] = s.Fresh()
		c.literals = append(c.literals, c.is[value])
	}
	s.AtMostOne(c.literals...)
	s.Require(c.literals...)
	return c
}

func (s *space) is(a access.Aspect, value string) sat.Literal { return s.choices[a].is[value] }

// oneOf takes distinct values. It names the others if those are fewer, which keeps clauses short.
func (s *space) oneOf(a access.Aspect, values []string) sat.Literal {
	c := s.choices[a]
	own := mapped(values, func(value string) sat.Literal { return c.is[value] })
	if 2*len(own) <= len(c.values) {
		return s.Or(own...)
	}
	return s.Or(without(c.literals, own...)...).Not()
}

func (s *space) addTargets(formulas []*formula, signIns []access.SignIn) {
	var named, others []string
	for _, signIn := range signIns {
		if signIn.ApplicationID == "" {
			others = append(others, targetOf(signIn))
		} else {
			named = slices.Concat(named, []string{signIn.ApplicationID}, access.MainServices(signIn.ApplicationID))
		}
	}
	for _, f := range formulas {
		named = append(named, f.probe.Applications()...)
		for _, action := range f.policy.Conditions.Applications.UserActions {
			others = append(others, actionPrefix+strings.ToLower(action))
		}
		for _, context := range f.policy.Conditions.Applications.AuthenticationContexts {
			others = append(others, contextPrefix+strings.ToLower(context))
		}
	}
	named = sortedSet(named)
	s.namedApplications = named
	others = without(sortedSet(others), actionPrefix, contextPrefix) // an entry that is not known yet
	actions := mapped(access.UserActions, func(action string) string { return actionPrefix + action })

	applications := access.EveryApplication(named)
	s.choices[access.Applications] = s.newChoice(slices.Concat(applications, actions, without(others, actions...)))

	var needed []string
	neededBy := map[string][]string{}
	for _, id := range applications {
		s.likeness[id] = access.Likeness(id)
		for _, service := range access.Dependencies(id, named) {
			needed = append(needed, service)
			neededBy[service] = append(neededBy[service], id)
		}
	}
	for _, service := range sortedSet(needed) {
		doubt := s.doubt(access.Doubt{Kind: access.DoubtDependency, Subject: service})
		s.dependencies = append(s.dependencies, dependency{id: service, reached: s.And(doubt, s.oneOf(access.Applications, neededBy[service]))})
	}
}

func (s *space) addDevice(formulas []*formula) {
	var rules []*devicefilter.Rule
	for _, f := range formulas {
		if rule, _ := f.probe.DeviceFilter(); rule != nil {
			rules = append(rules, rule)
		}
	}

	// The open readings are about registered devices only.
	s.registered = s.Fresh()
	s.device = devicefilter.NewProver(s.Solver, devicefilter.OpenReading{
		HiddenNeverMatches: s.And(s.registered, s.doubt(access.Doubt{Kind: access.DoubtHiddenTag})),
		NullIsNoncompliant: s.And(s.registered, s.doubt(access.Doubt{Kind: access.DoubtNullCompliance})),
	}, rules...)
	for a := range devicefilter.AttributeCount {
		s.Require(s.registered, s.device.Has(a).Not())
	}

	// A device that cannot show its identity is the same as none.
	for _, a := range enums {
		for _, value := range enumValues[a] {
			if signIn := with(access.SignIn{}, a, value); !signIn.CanShowDevice() {
				s.Require(s.is(a, value).Not(), s.registered.Not())
			}
		}
	}
}

func (s *space) holds(entry string) sat.Literal {
	if _, ok := s.has[entry]; !ok {
		s.has[entry] = s.Fresh()
	}
	return s.has[entry]
}

// possible is false if the budget runs out, which leaves the whole result undecided.
func (s *space) possible(assumptions ...sat.Literal) bool { return s.best(nil, assumptions...) }

// best is possible, and leaves the model that has the most of the preferred literals, the earlier first.
func (s *space) best(preferred []sat.Literal, assumptions ...sat.Literal) bool {
	if s.isUndecided {
		return false
	}
	if s.countingIsTooHard {
		preferred = s.withoutCounting(preferred)
	}

	answer := s.SolvePreferring(preferred, assumptions...)
	if answer == sat.OutOfBudget && !slices.Equal(preferred, s.withoutCounting(preferred)) {
		s.countingIsTooHard = true
		return s.best(preferred, assumptions...)
	}
	s.isUndecided = answer == sat.OutOfBudget
	return answer == sat.Satisfiable
}

func (s *space) matches(rule *devicefilter.Rule) sat.Literal {
	if s.given != nil {
		return s.given.matches(rule)
	}
	return s.device.Matches(rule)
}

func (s *space) isCompliant() sat.Literal {
	if s.given != nil {
		return s.given.matches(devicefilter.Compliant.Parsed())
	}
	return s.device.Is(devicefilter.IsCompliant, "True")
}

func (s *space) isHybridJoined() sat.Literal {
	if s.given != nil {
		return s.given.matches(devicefilter.HybridJoined.Parsed())
	}
	return s.device.Is(devicefilter.TrustType, "ServerAD")
}
