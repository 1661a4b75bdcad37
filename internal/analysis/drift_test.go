package analysis

import (
	"fmt"
	"testing"

	"terraform-provider-entra/internal/policy"
)

func TestWhetherALaterChangeUndoesAnEarlierOne(t *testing.T) {
	but := func(excluded string) []*policy.Policy { return all(made(t, "P", mfa, users("All "+excluded))) }
	for name, c := range map[string]struct {
		recorded, now, planned []*policy.Policy
		want                   string
	}{
		"an opening that is undone": {but(""), but("-ANA"), but(""), "weaker all [all]"},
		"one that stays":            {but(""), but("-ANA"), but("-ANA -SALES"), "weaker none [none]"},
		"a closing that is undone":  {but("-ANA"), but(""), nil, "stricter all [all]"},
		"one of two":                {but("-ANA"), but("-SALES"), but(""), "both part [all none]"},
		"a value that is not known": {but(""), but("-ANA"), all(unknownAt(but("")[0], "conditions.users.excludeUsers")), "weaker part [part]"},
	} {
		r, undoing := Referents{}.CompareDrift(c.recorded, c.now, c.planned)
		each := mapped(and(r.Opened.List, r.Closed.List...), func(k Kind) Undoing { return k.Undoing })
		if got := fmt.Sprint(r.Relation, " ", undoing, " ", each); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAMapSaysWhichLocationsGoTogether(t *testing.T) {
	outside := func(excluded string) []*policy.Policy { return all(made(t, "P", mfa, locations("All "+excluded))) }
	before, after := outside("-AllTrusted"), outside("-AllTrusted -OFFICE")
	for name, c := range map[string]struct {
		m    Map
		want Relation
	}{
		"a trusted office":       {Map{Areas: []Area{{Locations: []string{office}, IsTrusted: true}}}, Same},
		"one that is so in part": {Map{Areas: []Area{{Locations: []string{office}, IsTrusted: true}, {Locations: []string{office}}}}, Weaker},
		"an empty one":           {Map{}, Same},
		"too many areas":         {Map{AreTooMany: true}, Weaker},
	} {
		c.m.Locations = []string{office}
		c.m.IsOfAddresses = true
		if got := (Referents{Maps: []Map{c.m}}).Compare(before, after).Relation; got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
