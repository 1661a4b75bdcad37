package planfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
)

func TestALocationIsFollowedThroughThePolicies(t *testing.T) {
	byID, byTrust := standing(1, outside(office)), standing(1, outside("AllTrusted"))
	was := network(office, true, officeRange)
	becomes := func(ranges ...string) object { return place(was, network(office, true, ranges...)) }
	typo := becomes("192.0.3.0/24")

	for name, c := range map[string]struct {
		changes     []object
		want, moves string
	}{
		"a typo":                      {[]object{byID, typo}, "both: access-weakened", "+192.0.3.0/24 -192.0.2.0/24"},
		"a split range":               {[]object{byID, becomes("192.0.2.128/25", "192.0.2.0/25")}, "same", ""},
		"a range that it has already": {[]object{byID, becomes(officeRange, "192.0.2.7/32")}, "same", ""},
		"a wider mask":                {[]object{byID, becomes("192.0.2.0/23")}, "weaker: access-weakened", "+192.0.3.0/24"},
		"a narrower mask":             {[]object{byID, becomes("192.0.2.0/25")}, "stricter", "-192.0.2.128/25"},
		"IPv6":                        {[]object{byID, becomes(officeRange, "2001:DB8::/32")}, "weaker: access-weakened", "+2001:db8::/32"},
		"the last address there is":   {[]object{byID, becomes(officeRange, "255.255.255.255/32")}, "weaker: access-weakened", "+255.255.255.255/32"},
		"trust that no policy tests":  {[]object{byID, place(was, network(office, false, officeRange))}, "same", ""},

		"a typo in a trusted location": {[]object{byTrust, typo}, "both?: access-weakened", "+192.0.3.0/24 -192.0.2.0/24"},
		"a network that is now trusted": {
			[]object{byTrust, place(network(branch, false, "198.51.100.0/24"), network(branch, true, "198.51.100.0/24"))}, "weaker?: access-weakened", "+198.51.100.0/24",
		},
		"a new trusted /8": {
			[]object{byTrust, marked(place(nil, plus(network("", true, "11.0.0.0/8"), "id", nil)), "after_unknown", "id")}, "weaker?: access-weakened", "+11.0.0.0/8",
		},
		"a deleted trusted location":       {[]object{byTrust, place(was, nil)}, "stricter?", "-192.0.2.0/24"},
		"a forgotten one":                  {[]object{byTrust, withActions(place(was, nil), "forget")}, "no changes", ""},
		"a range that another has as well": {[]object{byTrust, place(was, nil), stays(locationType, network(branch, true, "192.0.0.0/16"))}, "same", ""},
		"a range that goes to another": {
			[]object{standing(1, outside(office, branch)), becomes("192.0.2.0/25"), place(network(branch, false, "10.0.0.0/8"), network(branch, false, "10.0.0.0/8", "192.0.2.128/25"))}, "same", "",
		},
		"a policy that takes an equal location": {
			[]object{edit(1, outside(office), outside(branch)), stays(locationType, was), stays(locationType, network(branch, false, officeRange))}, "same", "",
		},
		"beside a location that the plan lacks": {[]object{standing(1, outside(office, branch)), typo}, "both?: access-weakened", "+192.0.3.0/24 -192.0.2.0/24"},

		"a further country": {[]object{byID, place(lands("FR"), lands("fr", "BE"))}, "weaker: access-weakened", "+BE"},
		"unknown countries": {
			[]object{byID, place(lands("FR"), withBlock(lands("FR"), "country", "include_unknown_countries_and_regions", true))}, "weaker: access-weakened", "+unknown",
		},
		"a country by GPS": {
			[]object{byID, place(lands("FR"), withBlock(lands("FR"), "country", "country_lookup_method", "authenticatorAppGps"))}, "both: access-weakened", "+FR -FR",
		},

		"ranges that are not known":  {[]object{byID, marked(becomes(), "after_unknown", "ip.ip_ranges")}, "both?: access-weakened", "-192.0.2.0/24"},
		"trust that is not known":    {[]object{byTrust, marked(becomes(officeRange), "after_unknown", "ip.trusted")}, "both?: access-weakened", "-192.0.2.0/24"},
		"a report-only policy":       {[]object{standing(1, plus(outside(office), "state", reportOnly["state"])), typo}, "same", ""},
		"no policy in the plan":      {[]object{typo}, "undecided: unchecked", ""},
		"no policy, and no new part": {[]object{becomes("192.0.2.128/25", "192.0.2.0/25")}, "same", ""},
		"the only way in":            {[]object{standing(1, blocking(outside(office))), typo}, "both: access-weakened, lockout", "+192.0.3.0/24 -192.0.2.0/24"},
		"the only trusted way in":    {[]object{standing(1, blocking(outside("AllTrusted"))), place(was, network(office, false, officeRange))}, "stricter?: lockout", "-192.0.2.0/24"},
		"a part of the only way in":  {[]object{standing(1, blocking(outside(office))), becomes("192.0.2.0/25")}, "stricter", "-192.0.2.128/25"},
	} {
		r := reviewAlone(t, c.changes...)
		if moves := whoAndWhere(r.Access.Opened, r.Access.Closed); r.told() != c.want || moves != c.moves {
			t.Errorf("%s: got %q and %q\n%s", name, r.told(), moves, r.markdown)
		}
		if strings.Contains(r.markdown, "ffffffff") {
			t.Errorf("%s shows a made-up id: %s", name, r.markdown)
		}
	}
}

func TestAFlawedEntryIsNamed(t *testing.T) {
	for entry, want := range map[string]string{
		"192.0.2.300/24": "undecided: error configuration, unchecked", "192.0.2.1": "undecided: error configuration, unchecked",
		"192.0.2.0/33": "undecided: error configuration, unchecked", "192.0.2.9/24": "same: configuration", "0.0.0.0/0": "weaker: access-weakened, configuration",
		"France": "undecided: error configuration, unchecked", "FRA": "undecided: error configuration, unchecked",
		"UK": "weaker: access-weakened, configuration", "QQ": "weaker: access-weakened, configuration", "EU": "weaker: access-weakened, configuration",
	} {
		change := place(lands("FR"), lands("FR", entry))
		if strings.Contains(entry, ".") {
			change = place(network(office, false, officeRange), network(office, false, officeRange, entry))
		}
		doc := reviewIn(t, withoutCredentials(), planOf(t, standing(1, outside(office)), change))
		if r := resultOf(t, doc); r.told() != want || !strings.Contains(doc.Changes[0].Findings[0].Detail, `"`+entry+`"`) {
			t.Errorf("%s: got %q\n%s", entry, r.told(), r.markdown)
		}
	}
}

func TestASensitiveLocationShowsNoAddress(t *testing.T) {
	for _, side := range []string{"before_sensitive", "after_sensitive"} {
		change := marked(place(network(office, true, officeRange), network(office, true, "192.0.2.0/25", "203.0.113.0/24")), side, "ip.ip_ranges")
		r := reviewAlone(t, standing(1, outside(office)), change)
		if all := r.json + r.markdown; r.Access.Relation != "both" || strings.Contains(all, "192.0") || strings.Contains(all, "203.0") {
			t.Error(all)
		}
	}
}

func TestNoGapGivesASensitiveLocationAway(t *testing.T) {
	hidden := marked(stays(locationType, network(office, true, officeRange)), "before_sensitive", "ip.ip_ranges")
	r := reviewAlone(t, standing(1, outside("AllTrusted")), hidden, place(network(branch, false, "192.0.0.0/16"), network(branch, true, "192.0.0.0/16")))
	if all := r.json + r.markdown; r.Access.Relation != "weaker" || strings.Contains(all, "192.0.3") || strings.Contains(all, "192.0.1") {
		t.Error(all)
	}
}

func TestTheOnlyWayInMayMoveWithCredentialsToo(t *testing.T) {
	was := network(office, true, officeRange)
	for name, c := range map[string]struct {
		excluded string
		after    object
		want     string
	}{
		"a typo":                 {office, network(office, true, "192.0.3.0/24"), "both: access-weakened, lockout"},
		"a typo that is trusted": {"AllTrusted", network(office, true, "192.0.3.0/24"), "both: access-weakened, lockout"},
		"no more trust":          {"AllTrusted", network(office, false, officeRange), "stricter: lockout"},
		"a part of it":           {office, network(office, true, "192.0.2.0/25"), "stricter"},
	} {
		sim := graphsim.New(graphsim.Config{Users: 5})
		sim.AddOldPolicy(strings.Replace(mfaInGraphWith(`"locations":{"includeLocations":["All"],"excludeLocations":["`+c.excluded+`"]}`), `"mfa"`, `"block"`, 1))
		if r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, place(was, c.after)))); r.told() != c.want {
			t.Errorf("%s: got %q\n%s", name, r.told(), r.markdown)
		}
	}
}

func TestTheTenantsLocationsAndPoliciesCount(t *testing.T) {
	sim := graphsim.New(graphsim.Config{})
	sim.AddOldPolicy(mfaInGraphWith(`"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}`))
	trust := func(ranges ...string) object {
		return place(network(branch, false, ranges...), network(branch, true, ranges...))
	}
	for name, c := range map[string]struct {
		change      object
		want, moves string
	}{
		"a typo":                       {place(network(office, true, officeRange), network(office, true, "192.0.3.0/24")), "both: access-weakened", "+192.0.3.0/24 -192.0.2.0/24"},
		"a part of the trusted office": {trust("192.0.2.0/25"), "same", ""},
		"more than the office":         {trust("192.0.2.0/23"), "weaker: access-weakened", "+192.0.3.0/24"},
		"a plan that is stale":         {place(network(office, true, "192.0.2.0/25"), network(office, true, "192.0.2.0/26", "192.0.2.64/26")), "undecided: unchecked", ""},
	} {
		r := resultOf(t, reviewIn(t, signedIn(t, sim, graphsim.Token), planOf(t, c.change)))
		if moves := whoAndWhere(r.Access.Opened, r.Access.Closed); r.told() != c.want || moves != c.moves {
			t.Errorf("%s: got %q and %q\n%s", name, r.told(), moves, r.markdown)
		}
	}
	if slices.ContainsFunc(sim.Requests(), func(r graphsim.Request) bool { return strings.Contains(r.Path, "/devices") }) {
		t.Error("a location needs no devices")
	}
}

func mfaInGraphWith(conditions string) string {
	return strings.Replace(mfaInGraph, `"conditions":{`, `"conditions":{`+conditions+",", 1)
}

func TestAReplayUsesThePlannedLocations(t *testing.T) {
	sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 20, Users: 100, SignIns: 600})
	atTheOffice := map[string]bool{}
	for i := range 600 {
		if s := sim.SignIn(i); strings.HasPrefix(s.Address, "192.0.2.") && !s.WrongPassword {
			atTheOffice[s.User.ID] = true
		}
	}

	was := network(office, true, officeRange)
	for name, c := range map[string]struct {
		changes []object
		blocks  bool
	}{
		"a typo":           {[]object{place(was, network(office, true, "192.0.3.0/24")), standing(1, blocking(outside(office)))}, true},
		"a split":          {[]object{place(was, network(office, true, "192.0.2.0/25", "192.0.2.128/25")), standing(1, blocking(outside(office)))}, false},
		"a range moves on": {[]object{place(was, network(office, true)), place(network(branch, true), network(branch, true, officeRange)), standing(1, blocking(outside(office, branch)))}, false},
	} {
		r := resultOf(t, reviewIn(t, withLog(t, withoutCredentials(), sim), planOf(t, c.changes...)))
		want := []string{}
		if c.blocks {
			want = sortedKeys(atTheOffice)
		}
		if got := r.Changes[0].Blocked; got == nil || fmt.Sprint(got) != fmt.Sprint(want) || len(atTheOffice) == 0 {
			t.Errorf("%s: %d users are blocked, want %d\n%s", name, len(got), len(want), r.markdown)
		}
	}
}
