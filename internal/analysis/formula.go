package analysis

import (
	"slices"
	"strconv"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// formula says when one form of one policy applies.
type formula struct {
	policy *policy.Policy
	// judged is the policy as access is asked about it.
	judged *policy.Policy
	probe  *access.Probe

	enforced   sat.Literal
	conditions [access.AspectCount]condition
	applies    sat.Literal
	// devices are those that its filter covers.
	devices DeviceScope
}

// condition is one of a policy's, with what a sentence needs to know of it.
type condition struct {
	holds sat.Literal
	// values are those of a choice that it may cover by itself; nil for all.
	values             []string
	included, excluded listing
}

// listing is one side of a condition on users or on locations.
type listing struct {
	holds sat.Literal
	// sure are the principals that it has. It has those of partly in some cases only, or might.
	sure, partly []Principal
}

func (l listing) all() []Principal { return slices.Concat(l.sure, l.partly) }

// encode gives a policy that is listed twice one formula.
func encode(policies []*policy.Policy, about setting) (*space, map[*policy.Policy]*formula) {
	strengths := policy.StrengthsOf(policies...)
	byPolicy := map[*policy.Policy]*formula{}
	var formulas []*formula
	for _, p := range policies {
		if byPolicy[p] == nil {
			byPolicy[p] = newFormula(p, strengths, about)
			formulas = append(formulas, byPolicy[p])
		}
	}

	e := encoder{space: newSpace(formulas, about), known: map[string]condition{}}
	for _, f := range formulas {
		f.enforced = e.ask(f.probe.IsEnforced)
		needs := []sat.Literal{f.enforced}
		for a := range access.AspectCount {
			f.conditions[a] = e.condition(f, a)
			needs = append(needs, f.conditions[a].holds)
		}
		f.applies = e.And(needs...)
	}
	return e.space, byPolicy
}

// newFormula takes a rule that the prover cannot model for one that cannot be read.
func newFormula(p *policy.Policy, strengths policy.Strengths, about setting) *formula {
	f := &formula{policy: p, judged: p, probe: access.NewProbe(p, strengths)}
	if rule, _ := f.probe.DeviceFilter(); rule != nil && !about.devicesAreGiven && !rule.Provable() {
		judged := *p
		judged.Unmodelled = append(slices.Clip(p.Unmodelled), "conditions.devices")
		f.judged = &judged
		f.probe = access.NewProbe(f.judged, strengths)
	}

	f.devices = DeviceScope{Inside: p.DeviceFilter()}
	if f.probe.IsUnread(access.Device) {
		f.devices = DeviceScope{IsUnread: true}
	}
	return f
}

type encoder struct {
	*space
	// known spares asking again about a condition that several policies share.
	known map[string]condition
}

func (e encoder) condition(f *formula, a access.Aspect) condition {
	switch {
	case !f.probe.Has(a):
		return condition{holds: sat.True}
	case f.probe.IsUnread(a):
		return condition{holds: e.test(f, a, access.SignIn{})}
	case a == access.Users:
		return e.listed(f, e.who)
	case a == access.Location:
		return e.listed(f, e.where)
	case a == access.Device:
		return e.filtered(f.probe.DeviceFilter())
	case len(f.policy.Unread()) > 0:
		return e.chosen(f, a)
	}

	key := contentOf(f.policy.Conditions, a)
	if _, ok := e.known[key]; !ok {
		e.known[key] = e.chosen(f, a)
	}
	return e.known[key]
}

// contentOf is all that a condition on a choice rests on.
func contentOf(c policy.Conditions, a access.Aspect) string {
	var lists [][]string
	switch a {
	case access.ClientApp:
		lists = [][]string{c.ClientAppTypes}
	case access.Flow:
		lists = [][]string{c.AuthenticationFlows.TransferMethods}
	case access.Platform:
		lists = [][]string{c.Platforms.Include, c.Platforms.Exclude}
	case access.SignInRisk:
		lists = [][]string{c.SignInRiskLevels}
	case access.UserRisk:
		lists = [][]string{c.UserRiskLevels}
	case access.InsiderRisk:
		lists = [][]string{c.InsiderRiskLevels}
	default:
		apps := c.Applications
		lists = [][]string{apps.Include, apps.Exclude, apps.UserActions, apps.AuthenticationContexts}
		if apps.Filter != nil {
			lists = append(lists, []string{string(apps.Filter.Mode), apps.Filter.Rule})
		}
	}
	key := strconv.AppendBool([]byte{byte(a)}, c.AuthenticationFlows != nil)
	for _, list := range lists {
		for _, entry := range list {
			key = append(append(key, entry...), 0)
		}
		key = append(key, 1)
	}
	return string(key)
}

func (e encoder) test(f *formula, a access.Aspect, s access.SignIn) sat.Literal {
	return e.ask(func(suppose access.Supposition) bool { return f.probe.Test(a, s, suppose) })
}

func (e encoder) filtered(rule *devicefilter.Rule, excludes bool) condition {
	if excludes {
		return condition{holds: e.matches(rule).Not()}
	}
	return condition{holds: e.matches(rule)}
}

// chosen asks about every value of a choice.
func (e encoder) chosen(f *formula, a access.Aspect) condition {
	c := condition{values: []string{}}
	var ways []sat.Literal
	var sure []string
	all := e.choices[a].values
	byLikeness := map[string]sat.Literal{}
	for _, value := range all {
		switch covered := e.covers(f, a, value, byLikeness); covered {
		case sat.False:
			continue
		case sat.True:
			sure = append(sure, value)
		default:
			ways = append(ways, e.And(e.is(a, value), covered))
		}
		c.values = append(c.values, value)
	}
	ways = append(ways, e.oneOf(a, sure))
	if len(c.values) == len(all) {
		c.values = nil
	}

	if a == access.Applications {
		for _, d := range e.dependencies {
			covered := e.ask(func(suppose access.Supposition) bool { return f.probe.CoversDependency(d.id, suppose) })
			ways = append(ways, e.And(d.reached, covered))
		}
	}
	c.holds = e.Or(ways...)
	return c
}

// covers spares asking about an application that is like an earlier one, whose answer had no doubt in it.
func (e encoder) covers(f *formula, a access.Aspect, value string, byLikeness map[string]sat.Literal) sat.Literal {
	likeness, isApplication := e.likeness[value]
	isUnnamed := isApplication && !slices.Contains(f.probe.Applications(), value)
	if covered, ok := byLikeness[likeness]; ok && isUnnamed {
		return covered
	}

	covered := e.test(f, a, with(access.SignIn{}, a, value))
	if isUnnamed && (covered == sat.True || covered == sat.False) {
		byLikeness[likeness] = covered
	}
	return covered
}

// listed is a condition on users or on locations. Exclusion beats inclusion.
func (e encoder) listed(f *formula, ps *principals) condition {
	c := condition{included: e.listing(f, ps, false), excluded: e.listing(f, ps, true)}
	c.holds = e.And(c.included.holds, c.excluded.holds.Not())
	return c
}

// listing asks about one principal at a time, since any one that a side has suffices.
func (e encoder) listing(f *formula, ps *principals, excluded bool) listing {
	named := f.probe.Named(excluded)
	if f.probe.ListsOnlyIDs(ps.aspect, excluded) {
		sure := principalsNamed(ps.aspect, named)
		return listing{holds: e.Or(ps.literals(sure)...), sure: sure}
	}

	lists := func(principals ...Principal) sat.Literal {
		s := having(principals...)
		return e.ask(func(suppose access.Supposition) bool { return f.probe.Lists(ps.aspect, excluded, s, suppose) })
	}
	anyone := lists()
	if anyone == sat.True {
		return listing{holds: sat.True}
	}

	var l listing
	ways := []sat.Literal{anyone}
	for _, p := range slices.Concat(principalsNamed(ps.aspect, named), unnamed[ps.aspect]) {
		has := lists(p)
		if has == sat.True {
			l.sure = append(l.sure, p)
		} else if has != anyone {
			l.partly = append(l.partly, p)
		}
		if has != anyone {
			ways = append(ways, e.And(e.covering(ps, p), has))
		}
		if p.Kind != Guest || has == sat.True {
			continue
		}

		for _, tenant := range principalsOf(HomeTenant, named.HomeTenants...) {
			if fromThere := lists(p, tenant); fromThere != has {
				l.partly = distinct(append(l.partly, p, tenant))
				ways = append(ways, e.And(ps.is[p], ps.is[tenant], fromThere))
			}
		}
	}
	l.holds = e.Or(ways...)
	return l
}

// unnamed are the principals that a list can have without naming them.
var unnamed = [access.AspectCount][]Principal{
	access.Users:    slices.Concat(principalsOf(Guest, guestTypes...), []Principal{{Group, OtherID}, {Role, OtherID}, {User, OtherID}}),
	access.Location: {{TrustedLocation, ""}, {Location, OtherID}},
}

func principalsNamed(a access.Aspect, named access.Principals) []Principal {
	if a == access.Location {
		return principalsOf(Location, named.Locations...)
	}
	return slices.Concat(principalsOf(Group, named.Groups...), principalsOf(Role, named.Roles...), principalsOf(User, named.Users...))
}
