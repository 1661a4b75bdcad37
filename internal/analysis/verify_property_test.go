package analysis

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

func values(a access.Aspect, words ...string) (c Criteria) {
	c.Values[a] = words
	return c
}

// criteriaByDimension are in the order of dimensions.
var criteriaByDimension = [][]Criteria{
	{{GroupIDs: []string{sales}}, {RoleIDs: []string{access.GlobalAdministrator}}, {GroupIDs: []string{support}, RoleIDs: []string{access.GlobalAdministrator}}},
	{{UserIDs: []string{ana}}, {GuestTypes: []string{"serviceProvider"}}},
	{{ApplicationIDs: []string{access.ExchangeOnline}}, {ApplicationIDs: []string{payroll, access.AzureManagement}}, {UserActions: []string{access.RegisterSecurityInfo}}},
	{values(access.ClientApp, "exchangeActiveSync", "other"), values(access.ClientApp, "browser")},
	{values(access.Platform, "windows", "iOS"), values(access.Platform, "linux", access.OtherPlatform)},
	{{LocationIDs: []string{office}}, {TrustedLocation: new(true)}, {TrustedLocation: new(false)}, {LocationIDs: []string{office}, TrustedLocation: new(false)}},
	{values(access.SignInRisk, "high"), values(access.SignInRisk, none, "medium")},
	{values(access.UserRisk, "high")},
	{{}},
	{values(access.Flow, "deviceCodeFlow")},
	{{Device: `device.displayName -startsWith "SAW-"`}, {Device: `device.isCompliant -eq True`}, {Device: `device.trustType -ne "ServerAD"`}},
}

func (w world) criteria(chance int) Criteria {
	var all Criteria
	for _, d := range w.dimensions {
		if w.IntN(6) >= chance {
			continue
		}
		c := pick(w.Rand, criteriaByDimension[slices.IndexFunc(dimensions, func(other dimension) bool { return other.conditions[0] == d.conditions[0] })])
		all.UserIDs, all.GroupIDs = slices.Concat(all.UserIDs, c.UserIDs), slices.Concat(all.GroupIDs, c.GroupIDs)
		all.RoleIDs, all.GuestTypes = slices.Concat(all.RoleIDs, c.RoleIDs), slices.Concat(all.GuestTypes, c.GuestTypes)
		all.ApplicationIDs, all.UserActions = slices.Concat(all.ApplicationIDs, c.ApplicationIDs), slices.Concat(all.UserActions, c.UserActions)
		all.LocationIDs = slices.Concat(all.LocationIDs, c.LocationIDs)
		all.TrustedLocation, all.Device = cmp.Or(all.TrustedLocation, c.TrustedLocation), all.Device+c.Device
		for a := range all.Values {
			all.Values[a] = slices.Concat(all.Values[a], c.Values[a])
		}
	}
	return all
}

func (w world) requirement() Requirement {
	for {
		r := Requirement{When: w.criteria(3), Except: w.criteria(1), Needs: []string{pick(w.Rand, append([]string{"mfa", "mfa"}, NeedNames...))}}
		if w.IntN(6) == 0 {
			r.Needs = append(r.Needs, pick(w.Rand, NeedNames))
		}
		if !(Referents{}).CoversNothing(r) {
			return r
		}
	}
}

// matchesOf has a result for each criterion that is given. It reads them as the guide does, and shares no code with the formula.
func matchesOf(c Criteria, s access.SignIn) (results []bool) {
	overlap := func(a, b []string) bool { return among(a, b) != nil }
	if c.picksUsers() {
		results = append(results, slices.Contains(c.UserIDs, s.UserID) || overlap(c.GroupIDs, s.GroupIDs) || overlap(c.RoleIDs, s.RoleIDs) || slices.Contains(c.GuestTypes, s.GuestType))
	}
	if c.ApplicationIDs != nil || c.UserActions != nil {
		results = append(results, overlap(c.ApplicationIDs, and(access.FactsOf(s.ApplicationID).CoveredBy, s.ApplicationID)) || slices.Contains(c.UserActions, s.UserAction))
	}
	if c.LocationIDs != nil {
		results = append(results, overlap(c.LocationIDs, s.LocationIDs))
	}
	if c.TrustedLocation != nil {
		results = append(results, *c.TrustedLocation == *s.TrustedLocation)
	}

	client := strings.Replace(s.ClientApp, "easSupported", "exchangeActiveSync", 1)
	for a, value := range map[access.Aspect]string{
		access.ClientApp: client, access.Platform: s.Platform, access.SignInRisk: s.SignInRisk, access.UserRisk: s.UserRisk, access.Flow: s.AuthenticationFlow,
	} {
		if c.Values[a] != nil {
			results = append(results, slices.Contains(c.Values[a], cmp.Or(value, none)))
		}
	}
	if c.Device != "" {
		results = append(results, (&devicefilter.Filter{Rule: c.Device}).Parsed().MatchesFolded(shownDevice(s).Folded(), devicefilter.Reading{}))
	}
	return results
}

func shownDevice(s access.SignIn) *devicefilter.Device {
	if s.Device == nil || !s.CanShowDevice() {
		return &devicefilter.Device{}
	}
	return s.Device
}

// isShort is true of a sign-in that the requirement covers, and that lacks a need.
func isShort(r Requirement, s access.SignIn) bool {
	isOfDefaultTarget := r.When.UserActions != nil || isApplication(s.ApplicationID)
	if !isOfDefaultTarget || slices.Contains(matchesOf(r.When, s), false) || slices.Contains(matchesOf(r.Except, s), true) {
		return false
	}

	isCompliant := shownDevice(s).Get(devicefilter.IsCompliant) == "True" || s.ApplicationID == access.IntuneEnrollment
	resistsPhishing := among(s.Has, []string{"fido2", "windowsHelloForBusiness", "x509CertificateMultiFactor"}) != nil
	met := map[string]bool{
		"mfa": slices.Contains(s.Has, "mfa"), "passwordless_mfa": resistsPhishing || slices.Contains(s.Has, "deviceBasedPush"), "phishing_resistant_mfa": resistsPhishing,
		"compliant_device": isCompliant, "managed_device": isCompliant || shownDevice(s).Get(devicefilter.TrustType) == "ServerAD",
	}
	return s.IsLegacy() || slices.ContainsFunc(r.Needs, func(need string) bool { return !met[need] })
}

// hasExemption reads the definition off the policies' own lists.
func hasExemption(policies []*policy.Policy, r Requirement, s access.SignIn) bool {
	var excluded []string
	included := slices.Concat(r.When.UserIDs, r.When.GroupIDs, r.When.RoleIDs, []string{access.GlobalAdministrator})
	for _, p := range filtered(policies, (*policy.Policy).Enforced) {
		u := p.Conditions.Users
		own := slices.Concat(u.ExcludeUsers, u.ExcludeGroups, u.ExcludeRoles)
		excluded = append(excluded, own...)
		included = append(included, without(slices.Concat(u.IncludeUsers, u.IncludeGroups, u.IncludeRoles), own...)...)
	}
	return among(without(excluded, included...), slices.Concat(s.GroupIDs, s.RoleIDs, []string{s.UserID})) != nil
}

// aimedAt makes it likely that some policy comes near the requirement.
func (w world) aimedAt(r Requirement) *policy.Policy {
	s := w.sketch()
	for i := range w.dimensions {
		if w.IntN(3) > 0 {
			s[i] = ""
		}
	}
	p := w.made(9, s)
	if u := &p.Conditions.Users; w.IntN(2) == 0 {
		u.ExcludeGroups, u.ExcludeUsers = distinct(append(u.ExcludeGroups, support)), distinct(append(u.ExcludeUsers, ana))
	}
	p.GrantControls = r.Policies()[0].GrantControls
	return p
}

func toldGaps(gaps Kinds) string { return told(named, Result{Opened: gaps}) }

func TestVerifyAgainstEverySignInOfSmallTenants(t *testing.T) {
	t.Parallel()
	sim := graphsim.New(graphsim.Config{})
	standings := map[Standing]int{}

	for seed := range *tenants {
		w := newWorld(t, seed)
		r := w.requirement()
		_, policies := w.change()
		policies = append(policies, w.aimedAt(r))
		v := Referents{}.Verify(policies, r)
		standings[v.Standing]++

		fail := func(fault string, s access.SignIn) {
			t.Fatalf("seed %d: %s, and %s: %+v %v\n%+v\n%s\n%s", seed, v.Standing, fault, s, s.Device, r, mapped(policies, (*policy.Policy).JSON), toldGaps(v.Gaps))
		}
		allows, evaluator := oracle(t, sim, policies), access.Compile(policies)

		for _, k := range v.Gaps.List {
			switch s := k.Example.SignIn; {
			case k.Certain && (!isShort(r, s) || !allows(s)):
				fail("the example is no gap", s)
			case !covers(k.Scope, s):
				fail("the example is not of its kind", s)
			case hasExemption(policies, r, s) != v.NeedExemptions:
				fail("the example has the wrong sort of user", s)
			}
		}

		for _, s := range w.signIns() {
			if !isShort(r, s) || !allows(s) {
				continue
			}
			isExempt := hasExemption(policies, r, s)
			isTold := isExempt == v.NeedExemptions
			switch {
			case v.Standing == Holds, v.Standing == Exempted && !isExempt:
				fail("this is a gap", s)
			case isTold && !v.Gaps.More && !slices.ContainsFunc(v.Gaps.List, func(k Kind) bool { return covers(k.Scope, s) }):
				fail("no kind has this gap", s)
			case isTold && v.Standing == Unsettled && evaluator.Evaluate(s).Blocked() == access.No:
				fail("this gap is certain", s)
			}
		}

		isClaimed := v.Standing == Fails || v.Standing == Exempted
		if isClaimed != v.Gaps.IsCertain() || v.Standing != (Referents{}).Judge(policies, r).Standing {
			fail("the gaps or Judge say otherwise", access.SignIn{})
		}
		r.Except.UserIDs = append(r.Except.UserIDs, v.Exempted(User)...)
		r.Except.GroupIDs = append(r.Except.GroupIDs, v.Exempted(Group)...)
		if holds := (Referents{}).Judge(policies, r).Standing == Holds; v.Standing != Holds && holds != v.NeedExemptions {
			fail(fmt.Sprint("with its exemptions excepted, that it holds is ", holds), access.SignIn{})
		}
	}

	delete(standings, Unsettled)
	if len(standings) != 3 || slices.Min(slices.Collect(maps.Values(standings))) < *tenants/15 {
		t.Errorf("the standings are lopsided: %v", standings)
	}
}

func asIs(policies []*policy.Policy) Moment {
	return Moment{Policies: policies, Restate: func(p *policy.Policy) *policy.Policy { return p }}
}

func TestNewGapsAgainstEverySignInOfSmallTenants(t *testing.T) {
	t.Parallel()
	sim := graphsim.New(graphsim.Config{})
	withNewGaps := 0

	for seed := range *tenants {
		w := newWorld(t, seed)
		r := w.requirement()
		before, after := w.change()
		gaps := Referents{}.NewGaps(asIs(before), asIs(after), r)
		withNewGaps += bit(gaps.List != nil)

		fail := func(fault string, s access.SignIn) {
			t.Fatalf("seed %d: %s: %+v %v\n%+v\nbefore %s\nafter %s\n%s", seed, fault, s, s.Device, r,
				mapped(before, (*policy.Policy).JSON), mapped(after, (*policy.Policy).JSON), toldGaps(gaps.Kinds))
		}
		allowedBefore, allowedAfter := oracle(t, sim, before), oracle(t, sim, after)
		isNewGap := func(s access.SignIn) bool { return isShort(r, s) && allowedAfter(s) && !allowedBefore(s) }

		for _, k := range gaps.List {
			if s := k.Example.SignIn; k.Certain && !isNewGap(s) {
				fail("the example is no new gap", s)
			}
		}
		for _, s := range filtered(w.signIns(), isNewGap) {
			if !gaps.More && !slices.ContainsFunc(gaps.List, func(k Kind) bool { return covers(k.Scope, s) }) {
				fail("no kind has this new gap", s)
			}
			if !gaps.IsCertain() && access.Compile(before).Evaluate(s).Blocked() == access.Yes && access.Compile(after).Evaluate(s).Blocked() == access.No {
				fail("no kind is certain, though this is", s)
			}
		}
		if gaps.IsCutShort {
			fail("it was cut short", access.SignIn{})
		}
	}

	if withNewGaps < *tenants/8 || withNewGaps > *tenants*7/8 {
		t.Errorf("%d changes leave a new gap", withNewGaps)
	}
}
