package referent

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/policy"
)

func TestWhatARestatedPolicyExcludes(t *testing.T) {
	today := NewDirectory().With(Change{Kind: Group, ID: fake.Sales, Joining: []string{fake.Bob, fake.Admins}})
	today.Groups[fake.Admins] = true
	p := fake.Policy("P: mfa; users All; groups -sales")
	names := strings.NewReplacer(fake.Ana, "ana", fake.Bob, "bob", fake.Glass, "glass", fake.Sales, "sales", fake.Admins, "admins")

	for name, c := range map[string]struct {
		change Change
		want   string
	}{
		"one who joins":        {Change{Kind: Group, ID: fake.Sales, Joining: []string{fake.Ana}}, "[sales] [sales ana] [sales ana]"},
		"two who join alike":   {Change{Kind: Group, ID: fake.Admins, Joining: []string{fake.Ana, fake.Glass}}, "[sales] [sales ana] [sales ana glass]"},
		"one who is in":        {Change{Kind: Group, ID: fake.Sales, Joining: []string{fake.Bob}}, "[sales] [sales] [sales]"},
		"a group that leaves":  {Change{Kind: Group, ID: fake.Sales, Leaving: []string{fake.Admins}}, "[sales admins] [sales] [sales]"},
		"a deleted group":      {Change{Kind: Group, ID: fake.Sales, Deletes: true}, "[sales admins bob] [] []"},
		"a deleted user":       {Change{Kind: User, ID: fake.Bob, Deletes: true}, "[sales] [sales] [sales]"},
		"a group it never has": {Change{Kind: Group, ID: fake.NoGroup, Joining: []string{fake.Ana}}, "[sales] [sales] [sales]"},
	} {
		r := Restate([]*policy.Policy{p}, today, today.With(c.change))
		excluded := func(p *policy.Policy) []string {
			return slices.Concat(p.Conditions.Users.ExcludeGroups, p.Conditions.Users.ExcludeUsers)
		}
		if got := names.Replace(fmt.Sprint(excluded(r.ForAnalysis(0, p)), excluded(r.ForAnalysis(1, p)), excluded(r.ForReplay(1, p)))); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestWhetherALocationKeepsAnything(t *testing.T) {
	today := NewDirectory().With(Change{Kind: Location, ID: fake.Office, Location: office(fake.Office, true, "192.0.2.0/24")})
	policies := fake.Policies("P: block; locations All -office -AllTrusted")
	for want, l := range map[string]*policy.NamedLocation{
		"false false": office(fake.Office, true, "192.0.2.7/32"),
		"false true":  office(fake.Office, false, "192.0.2.0/24"),
		"true true":   office(fake.Office, true, "192.0.3.0/24"),
	} {
		r := Restate(policies, today, today.With(Change{Kind: Location, ID: fake.Office, Location: l}))
		if got := fmt.Sprint(r.KeepsNothing(fake.Office), r.KeepsNothingTrusted()); got != want {
			t.Errorf("%v: got %s, want %s", l.Ranges(), got, want)
		}
	}
}
