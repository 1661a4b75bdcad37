package referent

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

var seeds = flag.Int("seeds", 150, "how many seeded tenants to try")

func id(kind string, n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%s%011d", kind, n) }

var (
	users     = []string{id("b", 1), id("b", 2)}
	groups    = []string{id("a", 1), id("a", 2), id("a", 3)}
	role      = access.GlobalAdministrator
	offices   = []string{id("c", 1), id("c", 2), id("c", 3)}
	homeLands = id("c", 4)
	custom    = id("e", 1)

	ranges    = []string{"10.0.0.0/30", "10.0.0.0/31", "10.0.0.2/31", "10.0.0.1/32", "2001:db8::/127", "2001:db8::1/128"}
	addresses = []string{"10.0.0.0", "10.0.0.1", "10.0.0.2", "2001:db8::", "2001:db8::1", "203.0.113.1"}
	countries = []string{"FR", "BE", "US"}
	methods   = []string{"fido2", "password,sms"}
)

type dice struct{ *rand.Rand }

func (d dice) some(of []string, oneIn int) []string {
	return slices.DeleteFunc(slices.Clone(of), func(string) bool { return d.IntN(oneIn) > 0 })
}

func office(id string, isTrusted bool, ranges ...string) *policy.NamedLocation {
	var prefixes []netip.Prefix
	for _, r := range ranges {
		prefixes = append(prefixes, netip.MustParsePrefix(r))
	}
	return &policy.NamedLocation{ID: id, IsTrusted: isTrusted, Addresses: policy.AddressesOf(prefixes)}
}

func (d dice) change(today Directory) Change {
	switch d.IntN(8) {
	case 0, 1:
		id := offices[d.IntN(len(offices))]
		return Change{Kind: Location, ID: id, Location: office(id, d.IntN(2) == 0, d.some(ranges, 3)...), Deletes: d.IntN(8) == 0}
	case 2:
		return Change{Kind: Location, ID: homeLands, Location: &policy.NamedLocation{ID: homeLands, Countries: policy.CountriesOf(d.some(countries[:2], 2), false)}}
	case 3:
		return Change{Kind: Strength, ID: custom, Strength: &policy.Strength{Combinations: append(d.some(methods[1:], 2), methods[0])}}
	case 4:
		return Change{Kind: Role, ID: role, Joining: d.some(slices.Concat(users, groups), 4), Leaving: d.some(today.Members[role].Sorted(), 2)}
	}
	i := d.IntN(len(groups))
	return Change{Kind: Group, ID: groups[i], Joining: d.some(slices.Concat(users, groups[i+1:]), 3), Leaving: d.some(today.Members[groups[i]].Sorted(), 2), Deletes: d.IntN(10) == 0}
}

func (d dice) directory() Directory {
	today := NewDirectory()
	today.HasAllLocations = true
	for _, id := range offices {
		today.Locations[id] = office(id, d.IntN(2) == 0, d.some(ranges, 3)...)
	}
	today.Locations[homeLands] = &policy.NamedLocation{ID: homeLands, Countries: []string{"FR"}}
	today.Strengths[custom] = &policy.Strength{Combinations: append(d.some(methods[1:], 2), methods[0])}
	for _, id := range append(groups, role) {
		today.Groups[id] = id != role
		today.Listed[id] = true
	}
	for range 6 {
		if c := d.change(today); !c.Deletes {
			today = today.With(c)
		}
	}
	return today
}

func (d dice) policy(n int) *policy.Policy {
	p := &policy.Policy{ID: fmt.Sprint(n), DisplayName: fmt.Sprint(n), State: policy.StateEnabled, GrantControls: &policy.GrantControls{Operator: "OR"}}
	switch d.IntN(3) {
	case 0:
		p.GrantControls.AuthenticationStrength = &policy.Reference{ID: custom}
	default:
		p.GrantControls.BuiltIn = []string{[]string{"mfa", "block"}[d.IntN(2)]}
	}
	p.Conditions.Applications.Include = []string{"All"}
	p.Conditions.Users = policy.Users{IncludeGroups: d.some(groups, 4), IncludeRoles: d.some([]string{role}, 4), ExcludeGroups: d.some(groups, 3), ExcludeUsers: d.some(users, 8)}
	if p.Conditions.IncludesNobody() {
		p.Conditions.Users.IncludeUsers = []string{"All"}
	}
	entries := slices.Concat(offices, []string{homeLands, allTrusted})
	p.Conditions.Locations = &policy.Locations{Include: d.some(entries, 8), Exclude: d.some(entries, 3)}
	if len(p.Conditions.Locations.Include) == 0 {
		p.Conditions.Locations.Include = []string{"All"}
	}
	p.Normalize()
	return p
}

// person is a user, or someone else, who is also directly in some groups and roles that the directory does not show.
type person struct {
	id      string
	besides []string
}

// signInAt works out the memberships and the locations directly, with no restating.
func signInAt(d Directory, who person, address, country string, has []string) access.SignIn {
	s := access.SignIn{UserID: who.id, ApplicationID: access.ExchangeOnline, Platform: "windows", LocationsKnown: true, TrustedLocation: new(false), Has: has, HasKnown: true}
	in := Set{}
	var enter func(string)
	enter = func(id string) {
		if in[id] || d.deleted[id] {
			return
		}
		in[id] = true
		for holder, members := range d.Members {
			if members[id] {
				enter(holder)
			}
		}
	}
	for _, id := range append([]string{who.id}, who.besides...) {
		enter(id)
	}
	s.GroupIDs = among(groups, in)
	s.RoleIDs = among([]string{role}, in)

	for id, l := range d.Locations {
		if contains, _ := l.Contains(netip.MustParseAddr(address), country); contains {
			s.LocationIDs = append(s.LocationIDs, id)
			*s.TrustedLocation = *s.TrustedLocation || l.IsTrusted
		}
	}
	return s
}

func eachSignIn(try func(who person, address, country string, has []string)) {
	holders := append(slices.Clone(groups), role)
	for _, user := range append(slices.Clone(users), id("b", 9)) {
		for bits := range 1 << len(holders) {
			who := person{id: user}
			for i, holder := range holders {
				if bits>>i&1 == 1 {
					who.besides = append(who.besides, holder)
				}
			}
			for _, address := range addresses {
				for _, country := range countries {
					for _, has := range [][]string{nil, methods[:1], methods[1:]} {
						try(who, address, country, has)
					}
				}
			}
		}
	}
}

func mapped(policies []*policy.Policy, convert func(*policy.Policy) *policy.Policy) (all []*policy.Policy) {
	for _, p := range policies {
		all = append(all, convert(p))
	}
	return all
}

// The analysis must find whatever moves. Where only locations and strengths change, it must find nothing else.
// It knows less of members: it does not use that someone in a nested group is in the outer one too.
func TestTheRestatedAnalysisAgreesWithEverySignIn(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(*seeds) {
		d := dice{rand.New(rand.NewPCG(seed, 20))}
		today := d.directory()
		changes := []Change{d.change(today), d.change(today)}[:1+d.IntN(2)]
		later := today.With(changes...)
		policies := []*policy.Policy{d.policy(1), d.policy(2), d.policy(3)}[:1+d.IntN(3)]

		evaluator := func(at Directory) *access.Policies {
			return access.Compile(mapped(policies, func(p *policy.Policy) *policy.Policy { return p.WithStrengthFrom(at.Strengths) }))
		}
		before, after := evaluator(today), evaluator(later)
		opens, closes := false, false
		eachSignIn(func(who person, address, country string, has []string) {
			was, is := before.Evaluate(signInAt(today, who, address, country, has)).Blocked(), after.Evaluate(signInAt(later, who, address, country, has)).Blocked()
			opens = opens || was > is
			closes = closes || was < is
		})

		r := Restate(policies, today, later)
		at := func(moment int) []*policy.Policy {
			return mapped(policies, func(p *policy.Policy) *policy.Policy { return r.ForAnalysis(moment, p) })
		}
		result := r.ForSolver().Compare(at(0), at(1))
		saysOpens, saysCloses := result.Opened.IsCertain(), result.Closed.IsCertain()
		missesSome := (opens && !saysOpens) || (closes && !saysCloses)
		isExact := opens == saysOpens && closes == saysCloses
		movesMembers := slices.ContainsFunc(changes, func(c Change) bool { return c.Kind.HasMembers() })
		if result.Relation == analysis.Undecided || missesSome || (!isExact && !movesMembers && !namesMembersOrTrust(policies)) {
			t.Errorf("seed %d: opens %v, closes %v, but got %s", seed, opens, closes, told(r.Words(policies), result))
		}
		seen[fmt.Sprint(result.Relation, isExact)]++
	}
	for _, relation := range []analysis.Relation{analysis.Same, analysis.Weaker, analysis.Stricter, analysis.Both} {
		if seen[fmt.Sprint(relation, true)] == 0 {
			t.Errorf("no tenant was %s: %v", relation, seen)
		}
	}
	t.Log(seen)
}

// namesMembersOrTrust is true if the analysis may count more sign-ins than the enumeration: those from a trusted IP of per-user MFA, for one.
func namesMembersOrTrust(policies []*policy.Policy) bool {
	return slices.ContainsFunc(policies, func(p *policy.Policy) bool {
		l := p.Conditions.Locations
		return len(GroupsOf(p))+len(RolesOf(p)) > 0 || slices.Contains(slices.Concat(l.Include, l.Exclude), allTrusted)
	})
}

// A replay gives a restated policy the constant members and locations. That must come to what the policy makes of the real ones.
func TestARestatedPolicyWithTheConstantDirectoryIsThePolicy(t *testing.T) {
	for seed := range uint64(*seeds) {
		d := dice{rand.New(rand.NewPCG(seed, 21))}
		today := d.directory()
		moments := []Directory{today, today.With(d.change(today), d.change(today), d.change(today))}
		p := d.policy(1)

		r := Restate([]*policy.Policy{p}, moments...)
		constant := r.ConstantMembers()
		constant.Locations = map[string]*policy.NamedLocation{}
		for _, l := range r.ConstantLocations() {
			constant.Locations[l.ID] = &l
		}
		for moment, actual := range moments {
			original, restated := access.Compile([]*policy.Policy{p.WithStrengthFrom(actual.Strengths)}), access.Compile([]*policy.Policy{r.ForReplay(moment, p)})
			eachSignIn(func(who person, address, country string, has []string) {
				if len(who.besides) > 1 || t.Failed() {
					return
				}
				if want, got := original.Evaluate(signInAt(actual, who, address, country, has)), restated.Evaluate(signInAt(constant, who, address, country, has)); got != want {
					t.Errorf("seed %d, moment %d: %v from %s in %s: got %v, want %v", seed, moment, who, address, country, got, want)
				}
			})
		}
	}
}

func told(w analysis.Words, r analysis.Result) string {
	var lines []string
	for _, k := range slices.Concat(r.Opened.List, r.Closed.List) {
		lines = append(lines, k.Label()+": "+w.Summary(k))
	}
	return string(r.Relation) + "\n" + strings.Join(lines, "\n")
}
