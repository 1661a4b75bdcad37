package analysis

import (
	"cmp"
	"maps"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/sat"
)

// Example is one sign-in, with every field given.
type Example struct {
	access.SignIn
	Who, Where []Principal
	// IsSelfMade is true of a device that a user could register and name for themselves.
	IsSelfMade bool
	// Target is the application, user action or context, as in Scope.Values.
	Target string
}

// commonestMethods are the plainest of what a user can have, the weakest first.
var commonestMethods = []string{"password,sms", "microsoftAuthenticatorPush,password", "deviceBasedPush", "fido2"}

// heldEntries lists the plainest first, and an external method last.
func (s *space) heldEntries() []string {
	all := slices.Sorted(maps.Keys(s.has))
	last := []string{access.ControlMFA}
	return slices.Concat(among(commonestMethods, all), without(without(all, commonestMethods...), last...), among(last, all))
}

// preferPlain orders all sign-ins: the fewest groups and roles, a browser, no risk, no device if none is needed.
func (s *space) preferPlain() []sat.Literal {
	fewestWho, plainestWho := s.fewest(s.who)
	fewestWhere, plainestWhere := s.fewest(s.where)
	targets := s.choices[access.Applications].values
	everyday := without(filtered(targets, isApplication), access.IntuneEnrollment)
	has := mapped(s.heldEntries(), s.holds)

	preferred := fewestWho
	for _, a := range without(enums, access.Platform) {
		preferred = append(preferred, s.is(a, enumValues[a][0]), s.oneOf(a, ordinaryValues[a]))
	}
	preferred = append(preferred, s.withoutApplicationDoubts(), s.oneOf(access.Applications, everyday))
	preferred = append(preferred, s.registered.Not(), s.device.IsSelfMade())
	preferred = append(preferred, sat.Negated(s.AtLeast(3, has...))...)
	preferred = append(preferred, s.oneOf(access.Platform, ordinaryValues[access.Platform]))
	preferred = slices.Concat(preferred, sat.Negated(s.inMoves), fewestWhere)

	// What is left only chooses among equals.
	for _, a := range choices {
		for _, value := range s.choices[a].values {
			preferred = append(preferred, s.is(a, value))
		}
	}
	slices.Reverse(has)
	preferred = slices.Concat(preferred, plainestWho, plainestWhere, sat.Negated(has))
	return append(preferred, s.preferPlainDevice()...)
}

func (s *space) preferPlainDevice() []sat.Literal {
	preferred := []sat.Literal{s.device.IsManaged(), s.device.Is(devicefilter.TrustType, "Workplace")}
	for i := range devicefilter.AttributeCount {
		preferred = append(preferred, s.device.Has(devicefilter.AttributeCount-1-i).Not())
	}
	return preferred
}

func (s *space) valueIn(model sat.Model, a access.Aspect) string {
	values := s.choices[a].values
	return values[slices.IndexFunc(values, func(value string) bool { return model.Holds(s.is(a, value)) })]
}

func (s *space) exampleOf(model sat.Model) Example {
	e := Example{Who: s.who.heldIn(model.Holds), Where: s.where.heldIn(model.Holds), Target: s.valueIn(model, access.Applications)}
	e.SignIn = withTarget(having(slices.Concat(e.Who, e.Where)...), e.Target)
	for _, a := range enums {
		e.SignIn = with(e.SignIn, a, s.valueIn(model, a))
	}
	if s.who.ofKind(HomeTenant) == nil {
		e.HomeTenantID = ""
	}

	if model.Holds(s.registered) {
		e.Device = s.device.Witness(model)
		e.IsSelfMade = model.Holds(s.device.IsSelfMade())
	}

	e.HasKnown = true
	e.Has = filtered(s.heldEntries(), func(entry string) bool { return model.Holds(s.has[entry]) })
	if slices.ContainsFunc(e.Has, access.IsMultifactor) {
		e.Has = distinct(append(e.Has, access.ControlMFA))
	}
	slices.SortFunc(e.Has, cmp.Compare)
	return e
}
