package analysis

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

var tenants = flag.Int("tenants", 150, "how many seeded changes each property is tried on")

// dimension is one way in which sign-ins differ: the conditions that test it, and a sign-in for each case that those tell apart.
type dimension struct {
	conditions []string
	cases      []func(*access.SignIn)
}

func casesOf(a access.Aspect, values ...string) []func(*access.SignIn) {
	return mapped(values, func(value string) func(*access.SignIn) {
		return func(s *access.SignIn) {
			if a == access.Applications {
				s.ApplicationID = ""
			}
			*s = with(*s, a, value)
		}
	})
}

func device(values ...string) *devicefilter.Device {
	d := &devicefilter.Device{}
	for pair := range slices.Chunk(values, 2) {
		a, _ := devicefilter.LookupAttribute(pair[0])
		d.Set(a, pair[1])
	}
	return d
}

func userCases() (cases []func(*access.SignIn)) {
	for _, groups := range [][]string{nil, {sales}, {support}, {sales, support}} {
		for _, roles := range [][]string{nil, {access.GlobalAdministrator}} {
			cases = append(cases, func(s *access.SignIn) { s.GroupIDs, s.RoleIDs = groups, roles })
		}
	}
	return cases
}

func identityCases() (cases []func(*access.SignIn)) {
	for _, id := range []string{"", ana} {
		for _, guest := range [][2]string{{}, {"b2bCollaborationGuest", OtherID}, {"serviceProvider", OtherID}, {"serviceProvider", partner}} {
			cases = append(cases, func(s *access.SignIn) { s.UserID, s.GuestType, s.HomeTenantID = id, guest[0], guest[1] })
		}
	}
	return cases
}

func placeCases() (cases []func(*access.SignIn)) {
	for _, places := range [][]string{nil, {office}} {
		for _, trusted := range []bool{false, true} {
			cases = append(cases, func(s *access.SignIn) { s.LocationIDs, s.TrustedLocation = places, &trusted })
		}
	}
	return cases
}

func deviceCases(devices ...*devicefilter.Device) []func(*access.SignIn) {
	return mapped(devices, func(d *devicefilter.Device) func(*access.SignIn) { return func(s *access.SignIn) { s.Device = d } })
}

const providers = `"guestOrExternalUserTypes":"serviceProvider","externalTenants":{"membershipKind":"enumerated","members":["PARTNER"]}`

var dimensions = []dimension{
	{[]string{users("SALES"), users("SALES ADMIN"), users("All -SALES"), users("All -SUPPORT -ADMIN"), users("SALES SUPPORT -ADMIN"), users("ADMIN -SUPPORT")}, userCases()},
	{[]string{
		users("ANA"), users("All -ANA"), users("GuestsOrExternalUsers"), users("All -GuestsOrExternalUsers"),
		`"users":{"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"serviceProvider"}}`,
		`"users":{"includeGuestsOrExternalUsers":{` + providers + `}}`, `"users":{"includeUsers":["All"],"excludeGuestsOrExternalUsers":{` + providers + `}}`,
	}, identityCases()},
	{[]string{
		apps("Office365"), apps("EXCHANGE"), apps("PAYROLL EXCHANGE"), apps("All -Office365"), apps("All -PAYROLL"), apps("AZURE"), apps("MicrosoftAdminPortals"), securityInfo,
		`"applications":{"includeUserActions":["` + access.RegisterDevice + `"]}`, `"applications":{"includeAuthenticationContextClassReferences":["c1"]}`,
	}, casesOf(access.Applications, access.ExchangeOnline, graphsim.Teams, payroll, access.OtherApplication, access.AzureManagement, access.AzurePortal,
		access.IntuneEnrollment, actionPrefix+access.RegisterSecurityInfo, actionPrefix+access.RegisterDevice)},
	{[]string{clients("browser"), clients("browser", "mobileAppsAndDesktopClients"), clients("exchangeActiveSync", "other")},
		casesOf(access.ClientApp, "browser", "mobileAppsAndDesktopClients", "other")},
	{[]string{platforms("all -windows -iOS"), platforms("windows linux"), platforms("iOS")}, casesOf(access.Platform, "windows", "iOS", "linux", access.OtherPlatform)},
	{[]string{locations("All -AllTrusted"), locations("All -OFFICE"), locations("OFFICE"), locations("AllTrusted -OFFICE")}, placeCases()},
	{[]string{`"signInRiskLevels":["high"]`, `"signInRiskLevels":["medium","high"]`}, casesOf(access.SignInRisk, none, "medium", "high")},
	{[]string{`"userRiskLevels":["high"]`}, casesOf(access.UserRisk, none, "high")},
	{[]string{`"insiderRiskLevels":"elevated"`}, casesOf(access.InsiderRisk, none, "elevated")},
	{[]string{`"authenticationFlows":{"transferMethods":"deviceCodeFlow"}`}, casesOf(access.Flow, enumValues[access.Flow]...)},
	{[]string{
		filter("exclude", `device.extensionAttribute1 -eq "SAW"`), filter("include", `device.extensionAttribute1 -ne "SAW"`), filter("include", `device.isCompliant -eq False`),
		filter("exclude", `device.displayName -startsWith "SAW-"`), filter("exclude", `device.isCompliant -eq True -or device.trustType -eq "ServerAD"`),
	}, deviceCases(nil, device("trustType", "Workplace"), device("displayName", "SAW-1", "isCompliant", "False"), device("isCompliant", "True"),
		device("trustType", "ServerAD"), device("isCompliant", "True", "extensionAttribute1", "SAW"))},
}

var (
	controls = []string{
		block, block, mfa, mfa, phishingResistant, strength(policy.MultifactorStrength), grant("OR", "mfa", "compliantDevice"), grant("AND", "mfa", "compliantDevice"),
		grant("OR", "compliantDevice", "domainJoinedDevice"), grant("OR", "compliantApplication"),
	}
	holdings = [][]string{{}, {"mfa"}, {"mfa", "password,sms"}, {"mfa", "fido2"}, {"compliantApplication"}, {"compliantApplication", "fido2", "mfa"}}
)

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// sketch is a policy as its conditions by dimension, and then its controls.
type sketch []string

// world is a small tenant whose policies test three dimensions only.
type world struct {
	*rand.Rand
	t          *testing.T
	dimensions []dimension
}

func newWorld(t *testing.T, seed int) world {
	w := world{Rand: rand.New(rand.NewPCG(uint64(seed), 18)), t: t}
	chosen := w.Perm(len(dimensions))[:3]
	if seed%2 == 0 && !slices.Contains(chosen, 0) {
		chosen[0] = 0
	}
	if slices.Contains(chosen, 0) {
		chosen = without(chosen, 1) // both are the condition on users
	}
	w.dimensions = mapped(chosen, func(i int) dimension { return dimensions[i] })
	return w
}

func (w world) part(i int) string {
	if i == len(w.dimensions) {
		return pick(w.Rand, controls)
	}
	if w.IntN(5) < 2 {
		return ""
	}
	return pick(w.Rand, w.dimensions[i].conditions)
}

func (w world) sketch() (s sketch) {
	for i := range len(w.dimensions) + 1 {
		s = append(s, w.part(i))
	}
	return s
}

func (w world) made(n int, s sketch) *policy.Policy {
	return made(w.t, fmt.Sprint("p", n), s[len(s)-1], s[:len(s)-1]...)
}

func (w world) change() (before, after []*policy.Policy) {
	for n := range 1 + w.IntN(4) {
		s := w.sketch()
		p := w.made(n, s)
		switch edit := w.IntN(10); {
		case edit == 0:
			after = append(after, p)
		case edit == 1:
			before, after = append(before, p), append(after, inState(p, policy.StateReportOnly))
		case edit < 4 || n == 0:
			for range 1 + w.IntN(2) {
				i := w.IntN(len(s))
				s[i] = w.part(i)
			}
			before, after = append(before, p), append(after, w.made(n, s))
		default:
			before, after = append(before, p), append(after, p)
		}
	}
	return before, after
}

func (w world) signIns() (all []access.SignIn) {
	for _, has := range holdings {
		for _, d := range []*devicefilter.Device{nil, device("isCompliant", "True")} {
			s := having()
			s.ApplicationID, s.ClientApp, s.Platform, s.Has, s.HasKnown, s.Device = access.ExchangeOnline, "browser", "windows", has, true, d
			all = append(all, s)
		}
	}
	for _, d := range w.dimensions {
		var more []access.SignIn
		for _, s := range all {
			for _, set := range d.cases {
				varied := s
				set(&varied)
				more = append(more, varied)
			}
		}
		all = more
	}
	return all
}

func forSimulator(s access.SignIn) graphsim.SignIn {
	in := graphsim.SignIn{
		User:     graphsim.User{ID: s.UserID, Groups: s.GroupIDs, Roles: s.RoleIDs, IsGuest: s.GuestType != "", GuestType: s.GuestType, HomeTenant: s.HomeTenantID},
		Resource: s.ApplicationID, UserAction: s.UserAction, AuthenticationContext: s.AuthenticationContext, Locations: slices.Clone(s.LocationIDs),
		ClientApp: map[string]string{
			"browser": "Browser", "mobileAppsAndDesktopClients": "Mobile Apps and Desktop clients", "other": "IMAP4", "exchangeActiveSync": "Exchange ActiveSync", "easSupported": "Exchange ActiveSync",
		}[s.ClientApp],
		System:     map[string]string{"windows": "Windows10", "macOS": "MacOs", "iOS": "Ios", "android": "Android", "linux": "Linux", "windowsPhone": "Windows Phone"}[s.Platform],
		SignInRisk: s.SignInRisk, UserRisk: s.UserRisk, InsiderRisk: s.InsiderRisk, Flow: s.AuthenticationFlow, Has: append([]string{}, s.Has...),
	}
	if *s.TrustedLocation {
		in.Locations = append(in.Locations, "AllTrusted")
	}
	if d := s.Device; d != nil {
		in.Device = &graphsim.Device{Name: d.Get(devicefilter.DisplayName), Trust: strings.Replace(d.Get(devicefilter.TrustType), "AD", "Ad", 1), MDMAppID: d.Get(devicefilter.MDMAppID)}
		in.Device.Tags[0] = d.Get(devicefilter.ExtensionAttribute1)
		if compliance := d.Get(devicefilter.IsCompliant); compliance != "" {
			in.Device.Compliant = new(compliance == "True")
		}
	}
	return in
}

// oracle is the simulator's evaluator, which shares no code with access.
func oracle(t *testing.T, sim *graphsim.Server, policies []*policy.Policy) func(access.SignIn) (allowed bool) {
	var objects []graphsim.Object
	for _, p := range filtered(policies, (*policy.Policy).Enforced) {
		var object graphsim.Object
		if err := json.Unmarshal(p.JSON(), &object); err != nil {
			t.Fatal(err)
		}
		objects = append(objects, object)
	}
	return func(s access.SignIn) bool { return sim.Judge(forSimulator(s), objects...) != graphsim.Blocks }
}

// selects reads a Selection as a user would read its words.
func selects(selection Selection, s access.SignIn) bool {
	has := func(p Principal) bool {
		held := map[PrincipalKind][]string{Group: s.GroupIDs, Role: s.RoleIDs, Guest: {s.GuestType}, User: {s.UserID}, HomeTenant: {s.HomeTenantID}, Location: s.LocationIDs}
		return slices.Contains(held[p.Kind], p.ID) || (p.Kind == TrustedLocation && *s.TrustedLocation)
	}
	hasAll := func(set []Principal) bool { return len(filtered(set, has)) == len(set) }
	hasOne := func(a Alternatives) bool { return a.Sets == nil || a.Others || slices.ContainsFunc(a.Sets, hasAll) }
	return hasOne(selection.AnyOf) && hasOne(selection.Also) && !slices.ContainsFunc(slices.Concat(selection.Excluded, selection.Kept, selection.OtherTenants), has)
}

func covers(scope Scope, s access.SignIn) bool {
	for _, a := range choices {
		values := scope.Values[a]
		if a == access.Applications {
			values = slices.Concat(values, scope.MaybeTargets)
		}
		if a == access.Applications && s.ApplicationID == payroll && !slices.Contains(slices.Concat(values, scope.OtherTargets), payroll) {
			s.ApplicationID = access.OtherApplication
		}
		isIts := func(value string) bool {
			return fmt.Sprint(with(s, a, value)) == fmt.Sprint(s)
		}
		if values != nil && !slices.ContainsFunc(values, isIts) {
			return false
		}
	}
	showsDevice := s.Device != nil && s.CanShowDevice()
	if d := scope.Device; d.Registered != d.Unregistered && d.Registered != showsDevice {
		return false
	}
	return selects(scope.Who, s) && selects(scope.Where, s)
}

func TestAgainstEverySignInOfSmallTenants(t *testing.T) {
	t.Parallel()
	sim := graphsim.New(graphsim.Config{})
	relations := map[Relation]int{}
	for seed := range *tenants {
		w := newWorld(t, seed)
		before, after := w.change()
		r := Compare(before, after)
		relations[r.Relation]++
		fail := func(fault string, s access.SignIn) {
			t.Fatalf("seed %d: %s: %+v %v\nbefore %s\nafter %s\n%s", seed, fault, s, s.Device, mapped(before, (*policy.Policy).JSON), mapped(after, (*policy.Policy).JSON), told(named, r))
		}

		opens, closes := r.Opened.List != nil, r.Closed.List != nil
		want := map[[2]bool]Relation{{}: Same, {true, false}: Weaker, {false, true}: Stricter, {true, true}: Both}[[2]bool{opens, closes}]
		if r.Relation != want || Relate(before, after) != want {
			fail("the relation is "+string(r.Relation), access.SignIn{})
		}

		signIns := w.signIns()
		for _, side := range []struct {
			Kinds
			strict, lenient []*policy.Policy
		}{{r.Opened, before, after}, {r.Closed, after, before}} {
			strict, lenient := oracle(t, sim, side.strict), oracle(t, sim, side.lenient)
			for _, k := range side.List {
				if s := k.Example.SignIn; k.Certain && (strict(s) || !lenient(s)) {
					fail("the example is false", s)
				} else if !covers(k.Scope, s) {
					fail("the example is not of its kind", s)
				}
			}

			hasCertain := slices.ContainsFunc(side.List, func(k Kind) bool { return k.Certain })
			for _, s := range signIns {
				if strict(s) || !lenient(s) {
					continue
				}
				if !side.More && !slices.ContainsFunc(side.List, func(k Kind) bool { return covers(k.Scope, s) }) {
					fail("no kind has a sign-in that moves", s)
				}
				if !hasCertain && access.Compile(side.strict).Evaluate(s).Blocked() == access.Yes && access.Compile(side.lenient).Evaluate(s).Blocked() == access.No {
					fail("no kind is certain, though this is", s)
				}
			}
		}
	}
	if len(relations) != 4 || slices.Min(slices.Collect(maps.Values(relations))) < *tenants/12 {
		t.Errorf("the relations are lopsided: %v", relations)
	}
}

// tighten makes one edit that can only ask more, to a policy that may be full of doubts.
func tighten(r *rand.Rand, p *policy.Policy) {
	c := &p.Conditions
	dropOne := func(list *[]string) { *list = (*list)[min(1, len(*list)):] }
	switch r.IntN(9) {
	case 0:
		c.Users.IncludeGroups = append(c.Users.IncludeGroups, support)
	case 1:
		dropOne(&c.Users.ExcludeGroups)
		dropOne(&c.Users.ExcludeUsers)
	case 2:
		if c.Applications.Include != nil {
			c.Applications.Include = append(c.Applications.Include, pick(r, []string{"Office365", project, payroll, access.AzureManagement, "NewBundle"}))
		}
	case 3:
		dropOne(&c.Applications.Exclude)
	case 4:
		c.ClientAppTypes = append(c.ClientAppTypes, pick(r, []string{"easSupported", "browser", "newClient"}))
	case 5:
		c.Platforms, c.Locations, c.SignInRiskLevels = nil, nil, nil
	case 6:
		c.Devices = nil
	case 7:
		p.GrantControls = &policy.GrantControls{Operator: "OR", BuiltIn: []string{"block"}}
	default:
		p.GrantControls.Operator = "AND"
	}
}

func TestATighteningOpensNothingWhateverTheDoubts(t *testing.T) {
	t.Parallel()
	doubtful := []string{
		"", apps("PROJECT NewBundle -Office365"), apps("All -AZURE -NewBundle"), platforms("windows newSystem"), `"times":{"included":"weekends"}`, locations("All -Elsewhere"),
		`"applications":{"includeApplications":["All"],"applicationFilter":{"mode":"exclude","rule":"x"}}`, filter("include", "device.novel -eq 1"),
		`"users":{"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"internalGuest,newKind","externalTenants":{"membershipKind":"enumerated","members":["PARTNER"]}}}`,
	}
	stricter := 0
	for seed := range *tenants {
		w := newWorld(t, seed)
		var before []*policy.Policy
		for n := range 3 {
			s := w.sketch()
			// A strength on that action replaces others, so to widen it can open something.
			conditions := without(s[:len(s)-1], securityInfo)
			doubt := pick(w.Rand, doubtful)
			key, _, _ := strings.Cut(doubt, ":")
			conditions = append(filtered(conditions, func(c string) bool { return !strings.HasPrefix(c, key+":") }), doubt)
			p := made(t, fmt.Sprint("p", n), pick(w.Rand, []string{s[len(s)-1], strength(custom), grant("OR", "mfa", "newControl")}), conditions...)
			before = append(before, unknownAt(p, pick(w.Rand, [][]string{nil, nil, {"conditions.users.excludeGroups"}})...))
		}

		tighter := &policy.Policy{ID: before[0].ID, Unmodelled: before[0].Unmodelled, Awaited: before[0].Awaited}
		if err := json.Unmarshal(before[0].JSON(), tighter); err != nil {
			t.Fatal(err)
		}
		tighten(w.Rand, tighter)
		switch r := Compare(before, append(all(tighter), before[1:]...)); r.Relation {
		case Stricter:
			stricter++
		case Same:
		default:
			t.Fatalf("seed %d: %s\nfrom %s\nto   %s\n%s", seed, r.Relation, before[0].JSON(), tighter.JSON(), told(named, r))
		}
	}
	if stricter < *tenants/8 {
		t.Errorf("only %d edits closed anything", stricter)
	}
}
